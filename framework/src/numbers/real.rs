//! Binary floating-point arithmetic with up to 64 bits of precision.
//!
//! Each operation finds the leading bits of its exact result in a `u128`, with the lowest bit set
//! if anything was cut off below it. That is all that rounding needs: with 3 bits of precision,
//! `100|10` is a tie and goes to the even `100`, but `100|11` lies above the tie and goes to `101`.

use std::cmp::Ordering;
use std::ops::Neg;

/// How a floating-point type is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format {
    precision: u32,
    exponent_bits: u32,
    stores_leading_bit: bool,
}

impl Format {
    /// IEEE 754's 32 bits.
    pub const SINGLE: Format =
        Format { precision: 24, exponent_bits: 8, stores_leading_bit: false };
    /// IEEE 754's 64 bits.
    pub const DOUBLE: Format = Format { precision: 53, exponent_bits: 11, ..Format::SINGLE };
    /// The 80 bits of the x87.
    pub const EXTENDED: Format =
        Format { precision: 64, exponent_bits: 15, stores_leading_bit: true };

    /// The power of two of the leading bit of its greatest numbers, which is also its bias.
    fn greatest_power(self) -> i64 {
        (1 << (self.exponent_bits - 1)) - 1
    }

    /// The power of two of its least number above zero.
    fn least_power(self) -> i64 {
        2 - self.greatest_power() - i64::from(self.precision)
    }
}

/// A floating-point number. It compares as one does: a NaN equals nothing, and -0 equals 0.
///
/// ```
/// use pleach_framework::numbers::{Format, Real};
///
/// let [one, three] = [1, 3].map(|value| Real::from_integer(value, Format::DOUBLE));
/// let third = one.divided_by(three, Format::DOUBLE);
/// assert_eq!(third.to_bits(Format::DOUBLE), u128::from((1.0_f64 / 3.0).to_bits()));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Real {
    /// The number is this times two to the `exponent`. If it is not 0, its top bit is set.
    mantissa: u64,
    exponent: i32,
    is_negative: bool,
    class: Class,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Class {
    Zero,
    Finite,
    Infinite,
    NotANumber,
}

impl Real {
    const NOT_A_NUMBER: Real = Real::special(Class::NotANumber, false);

    const fn special(class: Class, is_negative: bool) -> Real {
        Real { mantissa: 0, exponent: 0, is_negative, class }
    }

    /// The number of `format` that is nearest to `magnitude` times two to the `exponent`.
    pub(super) fn nearest(magnitude: u128, exponent: i64, format: Format) -> Real {
        let length = i64::from(128 - magnitude.leading_zeros());
        let lowest_kept =
            (exponent + length - i64::from(format.precision)).max(format.least_power());
        let cut = (lowest_kept - exponent).max(0);
        if cut > length || magnitude == 0 {
            return Real::special(Class::Zero, false);
        }
        let mut kept = magnitude.checked_shr(cut as u32).unwrap_or(0);
        // What is cut off, moved to the top, where a half is the highest bit alone.
        let rest = magnitude.checked_shl(128 - cut as u32).unwrap_or(0);
        if rest > 1 << 127 || rest == 1 << 127 && kept % 2 == 1 {
            kept += 1;
        }
        let leading_power = exponent + cut + 127 - i64::from(kept.leading_zeros());
        if kept == 0 {
            return Real::special(Class::Zero, false);
        }
        if leading_power > format.greatest_power() {
            return Real::special(Class::Infinite, false);
        }
        let mantissa = (kept << kept.leading_zeros() >> 64) as u64;
        let exponent = (leading_power - 63) as i32;
        Real { mantissa, exponent, is_negative: false, class: Class::Finite }
    }

    fn signed(self, is_negative: bool) -> Real {
        Real { is_negative, ..self }
    }

    /// The number of `format` that is nearest to `integer`.
    pub fn from_integer(integer: i128, format: Format) -> Real {
        Real::nearest(integer.unsigned_abs(), 0, format).signed(integer < 0)
    }

    /// It without its fraction, or the nearest that an `i128` can hold. A NaN gives 0.
    pub fn to_integer(self) -> i128 {
        let magnitude = match (self.class, self.exponent) {
            (Class::Infinite, _) | (_, 64..) => i128::MAX,
            (_, 0..) => i128::from(self.mantissa) << self.exponent,
            _ => self.mantissa.checked_shr(self.exponent.unsigned_abs()).unwrap_or(0).into(),
        };
        if self.is_negative { -magnitude } else { magnitude }
    }

    /// Whether it is 0 or -0.
    pub fn is_zero(self) -> bool {
        self.class == Class::Zero
    }

    /// The number of `format` that is nearest to it.
    #[must_use]
    pub fn rounded(self, format: Format) -> Real {
        if self.class != Class::Finite {
            return self;
        }
        Real::nearest(self.mantissa.into(), self.exponent.into(), format).signed(self.is_negative)
    }

    /// The sum, in `format`. For a difference, add the negative.
    #[must_use]
    pub fn plus(self, other: Real, format: Format) -> Real {
        let (large, small) =
            if self.size() >= other.size() { (self, other) } else { (other, self) };
        let is_difference = large.is_negative != small.is_negative;
        match (large.class, small.class) {
            (Class::Infinite, Class::Infinite) if is_difference => return Real::NOT_A_NUMBER,
            (Class::Zero, _) => return large.signed(large.is_negative && small.is_negative),
            (Class::Finite, Class::Finite) => {}
            _ => return large.rounded(format),
        }
        // The top bit is left free for a carry.
        let widened = |real: Real| u128::from(real.mantissa) << 63;
        let distance = large.exponent.abs_diff(small.exponent).min(127);
        let is_cut = widened(small).trailing_zeros() < distance;
        let aligned = widened(small) >> distance | u128::from(is_cut);
        let sum = if is_difference { widened(large) - aligned } else { widened(large) + aligned };
        Real::nearest(sum, i64::from(large.exponent) - 63, format)
            .signed(large.is_negative && sum > 0)
    }

    /// The product, in `format`.
    #[must_use]
    pub fn times(self, other: Real, format: Format) -> Real {
        let product = match (self.class.min(other.class), self.class.max(other.class)) {
            (_, Class::NotANumber) | (Class::Zero, Class::Infinite) => return Real::NOT_A_NUMBER,
            (_, Class::Infinite) => Real::special(Class::Infinite, false),
            _ => {
                let magnitude = u128::from(self.mantissa) * u128::from(other.mantissa);
                Real::nearest(magnitude, (self.exponent + other.exponent).into(), format)
            }
        };
        product.signed(self.is_negative != other.is_negative)
    }

    /// The quotient, in `format`.
    #[must_use]
    pub fn divided_by(self, other: Real, format: Format) -> Real {
        let quotient = match (self.class, other.class) {
            (Class::NotANumber, _)
            | (_, Class::NotANumber)
            | (Class::Zero, Class::Zero)
            | (Class::Infinite, Class::Infinite) => return Real::NOT_A_NUMBER,
            (Class::Infinite, _) | (_, Class::Zero) => Real::special(Class::Infinite, false),
            (Class::Zero, _) | (_, Class::Infinite) => Real::special(Class::Zero, false),
            (Class::Finite, Class::Finite) => {
                // Long division in two steps, since the first may give only 64 bits.
                let dividend = u128::from(self.mantissa) << 64;
                let divisor = u128::from(other.mantissa);
                let rest = (dividend % divisor) << 8;
                let bits = (dividend / divisor) << 8 | (rest / divisor);
                let exponent = i64::from(self.exponent - other.exponent) - 72;
                Real::nearest(bits | u128::from(rest % divisor != 0), exponent, format)
            }
        };
        quotient.signed(self.is_negative != other.is_negative)
    }

    /// How `format` stores it, from the lowest bit on.
    pub fn to_bits(self, format: Format) -> u128 {
        let real = self.rounded(format);
        let leading_bit = 1_u128 << (format.precision - 1);
        let all_ones = (1 << format.exponent_bits) - 1;
        let (biased, significand) = match real.class {
            Class::Zero => (0, 0),
            Class::Infinite => (all_ones, leading_bit),
            Class::NotANumber => (all_ones, leading_bit | leading_bit >> 1),
            Class::Finite => {
                let biased = i64::from(real.exponent) + 63 + format.greatest_power();
                // Below the least exponent, the leading bit moves down instead.
                let shift = i64::from(64 - format.precision) + (1 - biased).max(0);
                (biased.max(0) as u128, u128::from(real.mantissa) >> shift)
            }
        };
        let stored = format.precision - u32::from(!format.stores_leading_bit);
        let head = u128::from(real.is_negative) << format.exponent_bits | biased;
        head << stored | significand & ((1 << stored) - 1)
    }

    /// Orders numbers by their distance from zero, with NaN last.
    fn size(self) -> (Class, i32, u64) {
        (self.class, self.exponent, self.mantissa)
    }
}

impl Neg for Real {
    type Output = Real;

    fn neg(self) -> Real {
        self.signed(!self.is_negative)
    }
}

impl PartialEq for Real {
    fn eq(&self, other: &Real) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Real) -> Option<Ordering> {
        if self.class.max(other.class) == Class::NotANumber {
            return None;
        }
        let is_below_zero = |real: &Real| real.is_negative && !real.is_zero();
        Some(match (is_below_zero(self), is_below_zero(other)) {
            (false, false) => self.size().cmp(&other.size()),
            (true, true) => other.size().cmp(&self.size()),
            (true, false) => Ordering::Less,
            (false, true) => Ordering::Greater,
        })
    }
}
