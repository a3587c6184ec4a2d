use std::f64::consts::{FRAC_PI_2, PI};

use fastrand::Rng;
use num_rational::BigRational;

use super::Interval;

/// Zeros, poles, the edges of domains, subnormals and huge numbers.
const SPECIAL: [f64; 18] = [
    0.0,
    1.0,
    2.0,
    0.5,
    3.0,
    FRAC_PI_2,
    PI,
    5e-324,
    1e-310,
    1e-160,
    1e-17,
    20.0,
    709.78,
    745.2,
    1e15,
    1e22,
    1e160,
    f64::MAX,
];

pub(crate) fn number(rng: &mut Rng) -> f64 {
    let size = match rng.u8(..10) {
        0 => SPECIAL[rng.usize(..SPECIAL.len())],
        1 => SPECIAL[rng.usize(..7)] * (1.0 + f64::EPSILON * f64::from(rng.i8(-2..3))),
        2 | 3 => f64::from(rng.u8(..5)),
        4 => 10f64.powf(24.0 * rng.f64() - 12.0),
        5 | 6 => rng.f64(),
        _ => 8.0 * rng.f64(),
    };
    if rng.bool() { size } else { -size }
}

pub(crate) fn interval(rng: &mut Rng) -> Interval {
    let (a, b) = (number(rng), number(rng));
    match rng.u8(..16) {
        0 => Interval::at_least(a),
        1 => Interval::at_most(a),
        2 => a.into(),
        3 => Interval::point(a).widen(1e-9 * rng.f64()),
        4 if rng.bool() => Interval::ALL,
        _ => Interval::new(a.min(b), a.max(b)),
    }
}

pub(crate) fn member(rng: &mut Rng, x: Interval) -> f64 {
    let share = rng.f64();
    let candidate = match rng.u8(..6) {
        0 => x.lo,
        1 => x.hi,
        2 => number(rng),
        _ => share * x.lo + (1.0 - share) * x.hi,
    };
    x.clamp(if candidate.is_finite() { candidate } else { number(rng) })
}

pub(crate) fn exact(value: f64) -> BigRational {
    BigRational::from_float(value).expect("a finite number")
}

pub(crate) fn holds(range: Interval, value: &BigRational) -> bool {
    !range.is_empty()
        && (range.lo == f64::NEG_INFINITY || exact(range.lo) <= *value)
        && (range.hi == f64::INFINITY || *value <= exact(range.hi))
}

#[test]
fn arithmetic_encloses_the_exact_result() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..3000 {
        let (x, y) = (interval(rng), interval(rng));
        let (a, b) = (exact(member(rng, x)), exact(member(rng, y)));
        assert!(holds(x + y, &(&a + &b)), "{x:?} + {y:?}");
        assert!(holds(x - y, &(&a - &b)), "{x:?} - {y:?}");
        assert!(holds(x * y, &(&a * &b)), "{x:?} * {y:?}");
        assert!(b == exact(0.0) || holds(x / y, &(&a / &b)), "{x:?} / {y:?}");
        let n = rng.i32(-3..6);
        assert!((n < 0 && a == exact(0.0)) || holds(x.powf(n.into()), &a.pow(n)), "{x:?} ^ {n}");
        let root = Interval::point(number(rng).abs());
        assert!(exact(root.sqrt().lo).pow(2) <= exact(root.lo) && exact(root.lo) <= exact(root.sqrt().hi).pow(2));
    }
}

#[test]
fn functions_enclose_the_correctly_rounded_value_tightly() {
    type Case = (&'static str, fn(Interval) -> Interval, fn(f64) -> f64);
    let cases: [Case; 17] = [
        ("exp", Interval::exp, core_math::exp),
        ("ln", Interval::ln, core_math::log),
        ("sin", Interval::sin, core_math::sin),
        ("cos", Interval::cos, core_math::cos),
        ("tan", Interval::tan, core_math::tan),
        ("asin", Interval::asin, core_math::asin),
        ("acos", Interval::acos, core_math::acos),
        ("atan", Interval::atan, core_math::atan),
        ("sinh", Interval::sinh, core_math::sinh),
        ("cosh", Interval::cosh, core_math::cosh),
        ("tanh", Interval::tanh, core_math::tanh),
        ("asinh", Interval::asinh, core_math::asinh),
        ("acosh", Interval::acosh, core_math::acosh),
        ("atanh", Interval::atanh, core_math::atanh),
        ("^0.3", |x| x.powf(0.3), |x| core_math::pow(x, 0.3)),
        ("^2.5", |x| x.powf(2.5), |x| core_math::pow(x, 2.5)),
        ("^-101", |x| x.powf(-101.0), |x| core_math::pow(x, -101.0)),
    ];
    let rng = &mut Rng::with_seed(2);
    for (name, enclose, oracle) in cases {
        for _ in 0..20_000 {
            let x = interval(rng);
            let point = member(rng, x);
            let (range, tight, value) = (enclose(x), enclose(point.into()), oracle(point));
            assert!(range.is_empty() || (range.lo < f64::INFINITY && range.hi > f64::NEG_INFINITY), "{name} {x:?}");
            if value.is_nan() {
                assert!(tight.is_empty(), "{name} {point}");
            } else if value.is_finite() {
                assert!(range.contains(value) && tight.contains(value), "{name} {point:e} in {x:?}");
                assert!(tight.width() <= 2e-12 * value.abs() + 1e-300, "{name} {point:e}");
            }
        }
    }
}

#[test]
fn functions_of_two_intervals_enclose_the_correctly_rounded_value() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..100_000 {
        let (x, y) = (interval(rng), interval(rng));
        let (a, b) = (member(rng, x) + 0.0, member(rng, y) + 0.0);
        assert!(x.atan2(y).contains(core_math::atan2(a, b)), "atan2({a:e}, {b:e}) in {x:?} {y:?}");
        let power = core_math::pow(a, b);
        assert!(!power.is_finite() || x.pow(y).contains(power), "{a:e} ^ {b:e} in {x:?} {y:?}");
    }
}

#[test]
fn exact_cases_stay_exact() {
    let point = Interval::point;
    assert_eq!(Interval::ZERO.exp(), Interval::ONE);
    assert_eq!(Interval::ONE.ln(), Interval::ZERO);
    assert_eq!(Interval::new(-3.0, 2.0).powf(5.0), Interval::new(-243.0, 32.0));
    assert_eq!(Interval::new(-1.0, 9.0).powf(1.5), Interval::new(0.0, 27.0));
    assert_eq!(Interval::UNIT.powf(0.3), Interval::UNIT);
    assert_eq!(Interval::new(0.0, 4.0).powf(-2.0), Interval::at_least(0.0625));
    assert_eq!(point(49.0).sqrt(), point(7.0));
    assert_eq!((Interval::ZERO.sin(), Interval::ZERO.cos()), (Interval::ZERO, Interval::ONE));
    assert_eq!(Interval::ONE.acos(), Interval::ZERO);
    assert!(Interval::new(-FRAC_PI_2, FRAC_PI_2).tan().is_bounded());
    assert_eq!(Interval::new(1.0, FRAC_PI_2.next_up()).tan(), Interval::ALL);
    assert!(Interval::INVERSE_E.surrounds(core_math::exp(-1.0)));
}
