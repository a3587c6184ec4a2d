//! One property test over all operators, and checks that the estimators are tight.

use fastrand::Rng;
use num_rational::BigRational;

use super::{Binary, Curvature, Monotonicity, Plane, Side, Smoothness, Unary};
use crate::expr::{Bounds, Point, Term};
use crate::index::{Col, Id};
use crate::interval::Interval;
use crate::interval::tests::{exact, interval, member};

pub(crate) const BINARY_OPERATORS: [Binary; 5] =
    [Binary::Product, Binary::Quotient, Binary::SquareOver, Binary::Power, Binary::Atan2];
const SIDES: [Side; 2] = [Side::Under, Side::Over];

pub(crate) fn unary_operators() -> Vec<Unary> {
    use Unary::*;
    let mut all =
        vec![Exp, Log, XLogX, Abs, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh, Logistic];
    all.push(LogMean);
    all.extend([2.0, 3.0, 4.0, 7.0, 0.5, 0.1, 1.5, 2.7, -1.0, -2.0, -3.0, -0.5, -1.3].map(Power));
    all.extend([2.0, 1.852, 0.5, 3.5].map(SignedPower));
    all.extend([0.0, 0.125, 1.0].into_iter().flat_map(|margin| [Floor { margin }, Step { margin }]));
    all
}

fn terms() -> Vec<Term> {
    let [a, b, c] = [0, 1, 2].map(Col::new);
    let mut terms: Vec<Term> = unary_operators().into_iter().map(|op| Term::Unary(op, a)).collect();
    terms.extend(BINARY_OPERATORS.map(|op| Term::Binary(op, a, b)));
    terms.push(Term::Select { condition: c, then: a, otherwise: b });
    terms
}

fn random_box(rng: &mut Rng) -> Bounds {
    let condition = [Interval::UNIT, Interval::UNIT, Interval::ZERO, Interval::ONE][rng.usize(..4)];
    vec![interval(rng), interval(rng), condition].into()
}

/// A point of the box that the term's contract covers, if the draw gives one.
fn random_point(rng: &mut Rng, term: &Term, bounds: &Bounds, integer: bool) -> Option<Point> {
    let draw = |(k, &x)| if integer || k == 2 { member(rng, x).round() } else { member(rng, x) };
    let point: Point = bounds.iter().enumerate().map(draw).collect();
    let x = point[Col::new(0)];
    let is_left_out = match *term {
        Term::Unary(Unary::Floor { margin }, _) => x != x.floor() && x > x.floor() + 1.0 - margin,
        Term::Unary(Unary::Step { margin }, _) => -margin < x && x < 0.0,
        _ => false,
    };
    let is_inside = bounds.iter().zip(point.iter()).all(|(bounds, &x)| bounds.contains(x));
    (is_inside && !is_left_out && term.value(&point).is_finite()).then_some(point)
}

fn enclosure(plane: &Plane, point: &Point) -> Interval {
    plane.entries().iter().fold(plane.constant.into(), |sum, &(col, slope)| sum + Interval::point(point[col]) * slope)
}

#[test]
fn ranges_inverses_and_estimators_keep_every_point() {
    let rng = &mut Rng::with_seed(1);
    for term in terms() {
        let mut planes = 0;
        for _ in 0..4000 {
            let (bounds, integer) = (random_box(rng), rng.u8(..4) == 0);
            let Some(point) = random_point(rng, &term, &bounds, integer) else { continue };
            let (value, tight) = (term.value(&point), term.range(&point.map(|&x| x.into())));
            let case = || format!("{term:?} at {:?} in {:?}", &*point, &*bounds);
            assert!(tight.distance(value) <= 1e-15 * value.abs() + 1e-300, "value: {}", case());
            assert!(!term.range(&bounds).intersect(tight).is_empty(), "range: {}", case());

            let result = if rng.bool() { tight } else { tight.hull(interval(rng)) };
            for (col, narrowed) in term.invert(result, &bounds) {
                assert!(
                    narrowed.contains(point[col]) && bounds[col].encloses(narrowed),
                    "inverse of {result:?}: {}",
                    case()
                );
            }
            for side in SIDES {
                let target = if rng.bool() { point.clone() } else { bounds.map(|&x| member(rng, x)) };
                let Some(plane) = term.estimate(side, result, &bounds, &target, integer) else { continue };
                let slack = side.orient(tight - enclosure(&plane, &point));
                assert!(slack.hi >= 0.0, "{side:?} {plane:?} for {:?}: {}", &*target, case());
                planes += 1;
            }
        }
        assert!(planes > 500, "{term:?} gave {planes} planes");
    }
}

#[test]
fn planes_of_rational_functions_hold_in_exact_arithmetic() {
    let [a, b, c] = [0, 1, 2].map(Col::new);
    let truth = |term: &Term, point: &Point| match *term {
        Term::Unary(Unary::Power(p), _) if p.fract() == 0.0 => Some(exact(point[a]).pow(p as i32)),
        Term::Binary(Binary::Product, ..) => Some(exact(point[a]) * exact(point[b])),
        Term::Binary(Binary::Quotient, ..) => Some(exact(point[a]) / exact(point[b])),
        Term::Binary(Binary::SquareOver, ..) if point[b] > 0.0 => Some(exact(point[a]).pow(2) / exact(point[b])),
        Term::Select { .. } => Some(exact(point[if point[c] == 1.0 { a } else { b }])),
        Term::Unary(Unary::Abs | Unary::Floor { .. } | Unary::Step { .. }, _) => Some(exact(term.value(point))),
        _ => None,
    };
    let rng = &mut Rng::with_seed(2);
    for term in terms() {
        for _ in 0..600 {
            let (bounds, integer) = (random_box(rng), rng.u8(..4) == 0);
            let Some(point) = random_point(rng, &term, &bounds, integer) else { continue };
            let Some(truth) = truth(&term, &point) else { continue };
            let side = SIDES[rng.usize(..2)];
            let Some(plane) = term.estimate(side, term.range(&bounds), &bounds, &point, integer) else { continue };
            let products = plane.entries().iter().map(|&(col, slope)| exact(slope) * exact(point[col]));
            let height = products.sum::<BigRational>() + exact(plane.constant);
            assert!(
                if side == Side::Under { height <= truth } else { height >= truth },
                "{term:?} {bounds:?} {point:?}"
            );
        }
    }
}

/// A bounded interval of moderate size on which `op` is continuous.
fn tame_interval(rng: &mut Rng, op: Unary) -> Option<Interval> {
    let scale = [1.0, 3.0, 9.0][rng.usize(..3)];
    let [a, b] = [(); 2].map(|()| scale * (2.0 * rng.f64() - 1.0));
    let x = Interval::new(a.min(b), a.max(b));
    (op.smoothness(x) >= Smoothness::Continuous && op.range(x).magnitude() < 1e3).then_some(x)
}

#[test]
fn estimators_reach_the_envelope() {
    const SAMPLES: u32 = 200;
    let rng = &mut Rng::with_seed(3);
    for op in unary_operators() {
        for _ in 0..60 {
            let Some(x) = tame_interval(rng, op) else { continue };
            let grid: Vec<f64> =
                (0..=SAMPLES).map(|k| x.clamp(x.lo + x.width() * f64::from(k) / f64::from(SAMPLES))).collect();
            let (side, middle) = (SIDES[rng.usize(..2)], rng.usize(1..SAMPLES as usize));
            let heights: Vec<f64> = grid.iter().map(|&x| side.sign() * op.value(x)).collect();
            let chord =
                |i: usize, j: usize| heights[i] + (heights[j] - heights[i]) * (middle - i) as f64 / (j - i) as f64;
            let chords = (0..=middle).flat_map(|i| (middle + 1..grid.len()).map(move |j| chord(i, j)));
            let envelope = chords.fold(f64::INFINITY, f64::min);
            let point: Point = vec![grid[middle]].into();
            let plane = Term::Unary(op, Col::new(0)).estimate(side, Interval::ALL, &vec![x].into(), &point, false);
            let gap = envelope - side.sign() * plane.expect("a bounded function has planes").value(&point);
            assert!(gap <= 1e-3 * op.range(x).width() + 1e-12, "{op} {side:?} on {x:?} at {point:?}: {gap}");
        }
    }
}

#[test]
fn convex_sides_have_usable_tangents_on_infinite_boxes() {
    let cases = [
        (Unary::Exp, Side::Under, 1.0, 1f64.exp() - 1e-12),
        (Unary::Exp, Side::Under, 700.0, 1e9),
        (Unary::Log, Side::Over, 3.0, -3f64.ln() - 1e-12),
        (Unary::Log, Side::Over, 0.0, 15.0),
        (Unary::Power(0.5), Side::Over, 0.0, -1e-7),
        (Unary::XLogX, Side::Under, 0.0, -1e-7),
        (Unary::Power(4.0), Side::Under, -0.3, 0.0081 - 1e-12),
        (Unary::Power(-0.5), Side::Under, 0.0, 300.0),
        (Unary::Cosh, Side::Under, 0.0, 1.0),
    ];
    for (op, side, at, reaches) in cases {
        let point: Point = vec![at].into();
        let plane =
            Term::Unary(op, Col::new(0)).estimate(side, Interval::ALL, &vec![Interval::ALL].into(), &point, false);
        let plane = plane.unwrap_or_else(|| panic!("{op} at {at}"));
        assert!(plane.entries().iter().all(|entry| entry.1.abs() <= 1e7), "{op} {plane:?}");
        assert!(side.sign() * plane.value(&point) >= reaches, "{op} {plane:?}");
    }
}

#[test]
fn estimators_of_two_columns_close_in_quadratically() {
    let rng = &mut Rng::with_seed(4);
    for op in BINARY_OPERATORS {
        let term = Term::Binary(op, Col::new(0), Col::new(1));
        for _ in 0..200 {
            let point: Point = (0..2).map(|_| (1.0 + rng.f64()) * if rng.bool() { 1.0 } else { -1.0 }).collect();
            let bounds = point.map(|&x| Interval::new(x - 1e-3 * rng.f64(), x + 1e-3 * rng.f64()));
            for side in SIDES.into_iter().filter(|_| term.value(&point).is_finite()) {
                let plane = term.estimate(side, Interval::ALL, &bounds, &point, false).expect("a smooth function");
                assert!((plane.value(&point) - term.value(&point)).abs() < 3e-5, "{op:?} {side:?} {bounds:?}");
            }
        }
    }
}

#[test]
fn inverses_of_single_values_are_narrow() {
    let rng = &mut Rng::with_seed(5);
    for op in unary_operators() {
        for _ in 0..200 {
            let Some(x) = tame_interval(rng, op) else { continue };
            let point = x.mid();
            if op.monotonicity(x) != Monotonicity::Unknown && op.derivative(point).abs() > 1e-2 {
                assert!(op.inverse(op.range(point.into()), x).width() < 1e-8, "{op} at {point} in {x:?}");
            }
        }
    }
}

#[test]
fn derivatives_curvature_and_monotonicity_are_true() {
    let rng = &mut Rng::with_seed(6);
    for op in unary_operators() {
        for _ in 0..2000 {
            let x = interval(rng);
            let mut points = [(); 3].map(|()| member(rng, x));
            points.sort_by(f64::total_cmp);
            let [a, b, c] = points.map(Interval::point);
            let [fa, fb, fc] = [a, b, c].map(|x| op.range(x.intersect(op.domain())));
            let (left, right) = ((fb - fa) / (b - a), (fc - fb) / (c - b));
            if left.is_empty() || right.is_empty() {
                continue;
            }
            let agrees = match op.curvature(x) {
                Curvature::Linear => !left.intersect(right).is_empty(),
                Curvature::Convex => left.lo <= right.hi,
                Curvature::Concave => left.hi >= right.lo,
                Curvature::Unknown => true,
            };
            assert!(agrees, "curvature of {op} on {x:?}");
            match op.monotonicity(x) {
                Monotonicity::Increasing => assert!(left.hi >= 0.0 && right.hi >= 0.0, "{op} on {x:?}"),
                Monotonicity::Decreasing => assert!(left.lo <= 0.0 && right.lo <= 0.0, "{op} on {x:?}"),
                Monotonicity::Unknown => {}
            }
            if op.smoothness(x) >= Smoothness::Continuous {
                assert!(!op.derivative(x).intersect(left).is_empty(), "slope of {op} on {x:?}");
            }
            if op.smoothness(x) == Smoothness::Smooth {
                let bend = (right - left) / (c - a) * 2.0;
                assert!(!op.second_derivative(x).intersect(bend).is_empty(), "bend of {op} on {x:?}");
            }
            assert!(op.breakpoint(x, b.lo).is_none_or(|point| x.surrounds(point)));
        }
        for x in [-2.3, -0.6, 0.4, 1.7].into_iter().filter(|&x| op.value(x).is_finite()) {
            let difference = |f: &dyn Fn(f64) -> f64| (f(x + 1e-6) - f(x - 1e-6)) / 2e-6;
            let is_close = |a: f64, b: f64| (a - b).abs() <= 1e-6 * (1.0 + b.abs());
            assert!(is_close(difference(&|x| op.value(x)), op.derivative(x)), "{op} at {x}");
            assert!(is_close(difference(&|x| op.derivative(x)), op.second_derivative(x)), "{op} at {x}");
        }
    }
}
