use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::complex::*;
use crate::exact::*;
use crate::int::*;
use crate::parse::*;
use crate::text::text_find;
use crate::write::{complex_text, float_text};
use crate::{Primitive, Routine, Scalar, evaluate};

fn text(text: &str) -> Vec<char> {
    text.chars().collect()
}

fn rational(digits: &str) -> RBig {
    text_to_rational(&text(digits)).unwrap()
}

#[test]
fn floats_print_as_in_python_and_read_back() {
    for printed in
        ["2.0", "-0.0", "0.0001", "1e-05", "1.5e-07", "1000000000000000.0", "1e+16", "5e-324", "-inf", "nan"]
    {
        assert_eq!(float_text(text_to_float(&text(printed)).unwrap()), printed);
    }
}

#[test]
fn complex_numbers_print_and_read_back() {
    for printed in ["1+2i", "0.5-1.5i", "0+1i", "-1e-07+1e+16i", "inf-infi"] {
        assert_eq!(complex_text(text_to_complex(&text(printed)).unwrap()), printed);
    }
    assert_eq!(complex_text(Complex { re: -0.0, im: -0.0 }), "0+0i");
    assert_eq!(text_to_complex(&text(" -2i ")), Ok(Complex { re: 0.0, im: -2.0 }));
}

#[test]
fn whole_numbers_are_read_strictly() {
    for (written, value) in
        [(" 42 ", 42), ("-1_000", -1000), ("0xff", 255), ("-9223372036854775808", i64::MIN)]
    {
        assert_eq!(text_to_int(&text(written)), Ok(value));
    }
    for written in ["", "-", "--1", "+-1", "1_", "2.5", "0x", "1 2", "9223372036854775808", "π"] {
        assert!(text_to_int(&text(written)).is_err(), "{written}");
    }
    assert!(text_to_rational(&text("1/0")).is_err());
}

#[test]
fn a_float_becomes_the_simplest_rational_that_converts_back() {
    assert_eq!(float_to_rational(0.1), Ok(rational("1/10")));
    assert_eq!(float_to_rational(-1.0 / 3.0), Ok(rational("-1/3")));
    let mut random = fastrand::Rng::with_seed(1);
    let floats = std::iter::repeat_with(|| f64::from_bits(random.u64(..))).take(2000);
    for x in floats.chain([5e-324, 0.5, f64::MAX]).filter(|x| x.is_finite()) {
        assert_eq!(rational_to_float(&float_to_rational(x).unwrap()), x);
    }
}

#[test]
fn exact_arithmetic_truncates_and_rounds_away_from_zero() {
    assert_eq!(big_remainder(&IBig::from(-7), &IBig::from(3)), Ok(IBig::from(-1)));
    assert_eq!(rational_remainder(&rational("-7/2"), &rational("1")), Ok(rational("-1/2")));
    assert_eq!(rational_power(&rational("-2/3"), -3), Ok(rational("-27/8")));
    assert_eq!(rational_round(&rational("-5/2")), rational("-3"));
    assert_eq!(rational_fixed(&rational("-1/8"), 2).unwrap(), "-0.13");
    assert_eq!(rational_fixed(&rational("5/2"), 0).unwrap(), "3");
    assert!(rational_power(&rational("0"), -1).is_err());
    assert!(big_power(&IBig::from(2), 1 << 40).is_err());
    assert!(rational_power(&rational("-2"), i64::MIN).is_err());
}

#[test]
fn ranges_are_counted_without_overflow() {
    assert_eq!(int_range_count(1, 10, 3, true), Ok(4));
    assert_eq!(int_range_count(10, 1, -3, false), Ok(3));
    assert_eq!(int_range_count(3, 3, 1, false), Ok(0));
    assert_eq!(int_range_count(i64::MAX, i64::MIN, i64::MIN, true), Ok(2));
    assert!(int_range_count(0, i64::MAX, 1, true).is_err());
    assert!(int_range_count(0, 1, 0, true).is_err());
}

#[test]
fn finding_a_text() {
    let find = |needle, from| text_find(&text("abcabc"), &text(needle), from);
    assert_eq!([find("bc", 0), find("bc", 2), find("bc", 5), find("", 6), find("", 7)], [1, 4, -1, 6, -1]);
}

#[test]
fn only_what_is_sure_is_evaluated() {
    let power = |a, b| evaluate(Primitive::IntPower, &[Scalar::Int(a), Scalar::Int(b)]);
    assert_eq!(
        [power(2, 10), power(2, -1), power(2, 63)],
        [Some(Scalar::Int(1024)), Some(Scalar::Int(0)), None]
    );
    assert_eq!(evaluate(Primitive::RandomFloat, &[]), None);
    assert_eq!(evaluate(Primitive::IntToBig, &[Scalar::Int(1)]), None);
    assert_eq!(evaluate(Primitive::FloatSin, &[Scalar::Int(1)]), None);
}

#[test]
fn every_routine_has_a_symbol_of_its_own() {
    let symbols: std::collections::HashSet<_> = Routine::all().map(Routine::symbol).collect();
    assert_eq!(symbols.len(), Routine::all().count());
}
