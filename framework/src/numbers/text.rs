//! Reading a floating-point literal exactly.
//!
//! `1.25e-1` is 125 / 5³ / 2³. The powers of two go into the exponent. The digits are made a long
//! integer, shifted left until the quotient will have bits enough, and divided by 5 three times.

use super::{Format, Real};

/// No more digits than this can decide on which side of a tie a number of any format lies.
const MOST_DIGITS: usize = 12_000;
/// A number with a power of ten beyond this is zero or infinite in any format.
const MOST_POWER: i64 = 5_000;

/// A natural number, lowest limb first.
struct Natural {
    limbs: Vec<u32>,
    /// Whether something was cut off, so that the true value is a little more.
    is_cut: bool,
}

impl Natural {
    fn multiply_and_add(&mut self, factor: u32, mut carry: u32) {
        for limb in &mut self.limbs {
            let product = u64::from(*limb) * u64::from(factor) + u64::from(carry);
            (*limb, carry) = (product as u32, (product >> 32) as u32);
        }
        self.limbs.extend((carry > 0).then_some(carry));
    }

    fn divide(&mut self, divisor: u32) {
        let mut rest = 0;
        for limb in self.limbs.iter_mut().rev() {
            let dividend = rest << 32 | u64::from(*limb);
            (*limb, rest) = ((dividend / u64::from(divisor)) as u32, dividend % u64::from(divisor));
        }
        self.limbs.pop_if(|limb| *limb == 0);
        self.is_cut |= rest > 0;
    }

    /// The number of `format` that is nearest to this one times two to the `exponent`.
    fn nearest(&self, exponent: i64, format: Format) -> Real {
        let (low, high) = self.limbs.split_at(self.limbs.len().saturating_sub(4));
        let leading = high.iter().rev().fold(0, |bits, &limb| bits << 32 | u128::from(limb));
        let is_cut = self.is_cut || low.iter().any(|&limb| limb > 0);
        Real::nearest(leading | u128::from(is_cut), exponent + 32 * low.len() as i64, format)
    }
}

/// Factors that fit a limb, whose product is 5 to the `power`.
fn factors_of_five(power: u64) -> impl Iterator<Item = u32> {
    (0..power).step_by(13).map(move |done| 5_u32.pow((power - done).min(13) as u32))
}

/// The value of an exponent such as `-12`, or one as good as infinite.
fn read_exponent(text: &str) -> Option<i64> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let magnitude = digits.parse().unwrap_or(i64::MAX).min(1 << 40);
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}

impl Real {
    /// Reads a number without a sign, such as `1`, `.5`, `2.5e-3` or `0x1.8p3`.
    pub fn parse(text: &str, format: Format) -> Option<Real> {
        let (radix, text, markers) = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
            Some(rest) => (16, rest, ['p', 'P']),
            None => (10, text, ['e', 'E']),
        };
        let (digits, exponent) = text.split_once(markers).unwrap_or((text, "0"));
        let exponent = read_exponent(exponent)?;
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let digits = whole.chars().chain(fraction.chars()).map(|digit| digit.to_digit(radix));
        let digits = digits.collect::<Option<Vec<u32>>>().filter(|digits| !digits.is_empty())?;
        let digits = &digits[digits.iter().take_while(|&&digit| digit == 0).count()..];
        let (kept, dropped) = digits.split_at(digits.len().min(MOST_DIGITS));

        let mut number = Natural { limbs: Vec::new(), is_cut: dropped.iter().any(|&it| it > 0) };
        kept.iter().for_each(|&digit| number.multiply_and_add(radix, digit));
        let places = dropped.len() as i64 - fraction.len() as i64;
        if radix == 16 || kept.is_empty() {
            return Some(number.nearest(exponent + 4 * places, format));
        }
        let power = (exponent + places).clamp(-MOST_POWER - kept.len() as i64, MOST_POWER);
        if power >= 0 {
            factors_of_five(power.unsigned_abs()).for_each(|it| number.multiply_and_add(it, 0));
            return Some(number.nearest(power, format));
        }
        // Each division takes less than a limb, and four must be left.
        let added = factors_of_five(power.unsigned_abs()).count() + 4;
        number.limbs.splice(..0, std::iter::repeat_n(0, added));
        factors_of_five(power.unsigned_abs()).for_each(|factor| number.divide(factor));
        Some(number.nearest(power - 32 * added as i64, format))
    }
}
