//! Reading and arithmetic against this machine's `f32` and `f64`, and known values of the x87.

use super::{Format, Real};

/// A number whose bits are random, or which lies near 1 or near an end of the range.
fn draw(rng: &mut fastrand::Rng) -> f64 {
    let bits = rng.u64(..) << rng.u32(0..52) >> rng.u32(0..2);
    let exponent = match rng.u8(0..5) {
        0 => rng.u64(0..3),
        1 => rng.u64(2044..2047),
        2 => rng.u64(0..2047),
        _ => rng.u64(970..1080),
    };
    let number = f64::from_bits(exponent << 52 | bits & ((1 << 52) - 1));
    let number = rng.choice([0.0, f64::INFINITY]).filter(|_| rng.u8(0..20) == 0).unwrap_or(number);
    if rng.bool() { -number } else { number }
}

fn real(number: f64) -> Real {
    let text = if number.is_finite() { format!("{:e}", number.abs()) } else { "1e999".to_owned() };
    let magnitude = Real::parse(&text, Format::DOUBLE).unwrap();
    if number.is_sign_negative() { -magnitude } else { magnitude }
}

fn assert_same(found: Real, expected: f64, what: &str) {
    let expected = if expected.is_nan() { f64::NAN } else { expected };
    assert_eq!(found.to_bits(Format::DOUBLE), u128::from(expected.to_bits()), "{what}");
}

#[test]
fn arithmetic_is_that_of_the_machine() {
    let mut rng = fastrand::Rng::with_seed(crate::seeds::one(1));
    for _ in 0..5_000 {
        let (a, b) = (draw(&mut rng), draw(&mut rng));
        let (x, y, what) = (real(a), real(b), format!("{a:e} and {b:e}"));
        assert_same(x.plus(y, Format::DOUBLE), a + b, &what);
        assert_same(x.plus(-x, Format::DOUBLE), a + -a, &what);
        assert_same(x.times(y, Format::DOUBLE), a * b, &what);
        assert_same(x.divided_by(y, Format::DOUBLE), a / b, &what);
        assert_eq!(x.partial_cmp(&y), a.partial_cmp(&b), "{what}");
        assert_eq!(x.to_bits(Format::SINGLE), u128::from((a as f32).to_bits()), "{what}");
        assert_eq!(x.to_integer(), (a as i128).max(-i128::MAX), "{what}");
        let integer = rng.i128(..) >> rng.u32(0..128);
        assert_same(Real::from_integer(integer, Format::DOUBLE), integer as f64, &what);
    }
}

#[test]
fn literals_are_read_as_rust_reads_them() {
    let mut rng = fastrand::Rng::with_seed(crate::seeds::one(1));
    for _ in 0..5_000 {
        let mut digits = |most| String::from_iter((0..rng.u8(1..most)).map(|_| rng.digit(10)));
        let text = format!("{}.{}e{}", digits(20), digits(40), rng.i32(-350..330));
        assert_same(Real::parse(&text, Format::DOUBLE).unwrap(), text.parse().unwrap(), &text);
        let single = Real::parse(&text, Format::SINGLE).unwrap().to_bits(Format::SINGLE);
        assert_eq!(single, u128::from(text.parse::<f32>().unwrap().to_bits()), "{text}");
    }
    let above_a_tie = format!("9007199254740993.{}1", "0".repeat(20_000));
    for text in [&above_a_tie, "9007199254740993", "0e99999999999999999999", "1e-99999999999"] {
        assert_same(Real::parse(text, Format::DOUBLE).unwrap(), text.parse().unwrap(), text);
    }
    assert_same(Real::parse("0x1.8p1", Format::DOUBLE).unwrap(), 3.0, "hexadecimal");
    for text in ["", ".", "1e", "1e+", "1.2.3", "0x", "1f", "-1"] {
        assert!(Real::parse(text, Format::DOUBLE).is_none(), "{text}");
    }
}

#[test]
fn the_extended_format_has_its_known_values() {
    let read = |text| Real::parse(text, Format::EXTENDED).unwrap();
    let bits = |real: Real| real.to_bits(Format::EXTENDED);
    let third = read("1").divided_by(read("3"), Format::EXTENDED);
    assert_eq!(bits(third), 0x3ffd_aaaa_aaaa_aaaa_aaab);
    assert_eq!(bits(-read("0.1")), 0xbffb_cccc_cccc_cccc_cccd);
    assert_eq!(bits(read("1.18973149535723176502e4932")), 0x7ffe_ffff_ffff_ffff_ffff);
    assert_eq!(bits(read("3.6452e-4951")), 1);
    assert_eq!(bits(read("1e5000")), 0x7fff_8000_0000_0000_0000);
}
