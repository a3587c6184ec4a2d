//! The arithmetic against exact fractions, and the functions against the correctly rounded ones of CORE-MATH.

use fastrand::Rng;

use crate::column::{Binary, Column};
use crate::function::Function::{self, *};
use crate::interval::Interval;
use crate::linear::{Rational, enclose, exact};
use crate::plane::height;

const FUNCTIONS: &[Function] = &[
    Power(2.0),
    Power(3.0),
    Power(4.0),
    Power(-1.0),
    Power(-2.0),
    Power(0.5),
    Power(0.3),
    Power(1.5),
    Power(-0.7),
    Power(1e-20),
    Power(1e20),
    SignedPower(0.5),
    SignedPower(1.0),
    SignedPower(2.0),
    Abs,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
];

/// A finite number, often one at which something special happens.
fn number(random: &mut Rng) -> f64 {
    let size = match random.usize(..8) {
        0 => {
            [0.0, 1.0, 2.0, 5e-324, f64::MIN_POSITIVE, f64::MAX, std::f64::consts::FRAC_PI_2, 710.0][random.usize(..8)]
        }
        1 => f64::from_bits(random.u64(..f64::INFINITY.to_bits())),
        2 => 1.0 + (random.f64() - 0.5) * 0.1_f64.powi(random.i32(0..16)),
        3 => f64::from(random.u8(..10)),
        _ => random.f64() * [1.0, 3.0, 10.0][random.usize(..3)],
    };
    if random.bool() { size } else { -size }
}

/// An interval and one of its members.
fn interval(random: &mut Rng) -> (Interval, f64) {
    let mut numbers = [(); 3].map(|()| number(random));
    numbers.sort_by(f64::total_cmp);
    let [lo, member, hi] = numbers;
    let mut end = |usual: f64, infinite: f64| [member, infinite, usual, usual, usual, usual][random.usize(..6)];
    (Interval::new(end(lo, f64::NEG_INFINITY), end(hi, f64::INFINITY)), member)
}

fn holds(range: Interval, value: &Rational) -> bool {
    let is_before = |end: f64, value: &Rational| end == f64::NEG_INFINITY || exact(end).is_ok_and(|end| end <= *value);
    is_before(range.lo, value) && is_before(-range.hi, &-value)
}

/// The correctly rounded value, if there is one.
fn value(function: Function, x: f64) -> Option<f64> {
    let value = match function {
        Power(..0.0) | Log if x == 0.0 => return None,
        Atanh if x.abs() == 1.0 => return None,
        Power(p) => core_math::pow(x, p),
        SignedPower(p) => core_math::pow(x.abs(), p).copysign(x),
        Abs => x.abs(),
        Exp => core_math::exp(x),
        Log => core_math::log(x),
        Sin => core_math::sin(x),
        Cos => core_math::cos(x),
        Tan => core_math::tan(x),
        Asin => core_math::asin(x),
        Acos => core_math::acos(x),
        Atan => core_math::atan(x),
        Sinh => core_math::sinh(x),
        Cosh => core_math::cosh(x),
        Tanh => core_math::tanh(x),
        Asinh => core_math::asinh(x),
        Acosh => core_math::acosh(x),
        Atanh => core_math::atanh(x),
    };
    Some(value).filter(|value| !value.is_nan())
}

#[test]
fn the_four_operations_hold_their_exact_results() {
    let mut random = Rng::with_seed(1);
    for _ in 0..500 {
        let ((a, x), (b, y)) = (interval(&mut random), interval(&mut random));
        let (p, q) = (exact(x).unwrap(), exact(y).unwrap());
        for (a, b) in [(a, b), (Interval::point(x), Interval::point(y))] {
            assert!(holds(a + b, &(&p + &q)) && holds(a - b, &(&p - &q)), "{a:?} {b:?}");
            assert!(holds(a * b, &(&p * &q)) && (y == 0.0 || holds(a / b, &(&p / &q))), "{a:?} {b:?}");
        }
        assert!(y == 0.0 || enclose(&(&p / &q)).ok().is_none_or(|range| holds(range, &(&p / &q))), "{x} {y}");
    }
}

#[test]
fn exact_results_stay_points() {
    let (three, six) = (Interval::point(3.0), Interval::point(6.0));
    assert_eq!((three + three, six / three * three, Interval::ZERO * Interval::ALL), (six, six, Interval::ZERO));
    assert!((three / Interval::ZERO).is_empty() && (three / -Interval::ZERO).is_empty());
    assert_eq!(three / Interval::new(-0.0, 1.0), Interval::at_least(3.0));
}

#[test]
fn a_range_holds_the_correctly_rounded_values() {
    let mut random = Rng::with_seed(2);
    for &function in FUNCTIONS {
        for _ in 0..8000 {
            let (range, x) = interval(&mut random);
            let Some(y) = value(function, x) else { continue };
            assert!(function.domain().contains(x) && function.range(range).contains(y), "{function:?} {range:?} {x}");
            // The library may use only half of the error that it is allowed.
            let at_point = function.range(Interval::point(x));
            let is_rounded = !matches!(function, Abs | Power(2.0)) && (1e-290..1e290).contains(&y.abs());
            let room = if is_rounded { 4.0 * f64::EPSILON * y.abs() } else { 0.0 };
            assert!(at_point.contains(y - room) && at_point.contains(y + room), "{function:?} {x:e}");
        }
    }
}

#[test]
fn powers_and_angles_hold_the_correctly_rounded_values() {
    let mut random = Rng::with_seed(3);
    for _ in 0..40_000 {
        let ((a, x), (b, y)) = (interval(&mut random), interval(&mut random));
        let range = |binary| Column::Binary(binary, 0, 1).range(|argument| [a, b][argument]);
        let power = core_math::pow(x, y);
        assert!(power.is_nan() || (x == 0.0 && y < 0.0) || range(Binary::Power).contains(power), "{a:?} {b:?} {x} {y}");
        assert!(range(Binary::Angle).contains(core_math::atan2(x + 0.0, y + 0.0)), "{a:?} {b:?} {x} {y}");
    }
}

#[test]
fn a_height_holds_at_every_point() {
    let mut random = Rng::with_seed(4);
    for &function in FUNCTIONS {
        for _ in 0..3000 {
            let ((range, x), slope) = (interval(&mut random), number(&mut random));
            let Some(y) = value(function, x).filter(|y| y.is_finite()) else { continue };
            let mut knots = Vec::from_iter((0..random.usize(..4)).map(|_| number(&mut random)));
            knots.sort_by(f64::total_cmp);
            let proved = height(function, slope, range, x.fract() == 0.0 && random.bool(), &knots);
            let truth = Interval::new(y.next_down(), y.next_up()) - Interval::point(slope) * Interval::point(x);
            assert!(!proved.meet(truth).is_empty(), "{function:?} {slope} {range:?} {knots:?} {x}");
        }
    }
}

#[test]
fn a_base_near_one_keeps_its_value_under_a_huge_exponent() {
    let mut random = Rng::with_seed(7);
    for _ in 0..2000 {
        let y = (28.0 + 12.0 * random.f64()).exp2().round() * if random.bool() { 1.0 } else { -1.0 };
        let x = 1.0 + 1400.0 * (random.f64() - 0.5) / y;
        let range = Power(y).range(Interval::point(x));
        assert!((range.lo..=range.hi).contains(&core_math::pow(x, y)), "{x}^{y}: {range:?}");
    }
}
