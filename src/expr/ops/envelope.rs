//! Supporting lines of the convex and concave envelopes of a function of one column.
//!
//! A slope is chosen in floating point. The constant is then a proved lower bound of
//! `g(x) − slope · x`, where g is the function, negated if it is to be overestimated.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::plane::{Line, MAX_SLOPE};
use super::shape::Shape;
use super::{Argument, Curvature, Plane, Side, Unary, stair};
use crate::interval::Interval;
use crate::interval::round::mul_up;

/// A constant may lose this share of its terms to the uncertainty of a tangent's slope. Beyond that,
/// the touching point is bracketed.
const NEGLIGIBLE_LOSS: f64 = 1e-13;
/// Newton's method needs under ten steps here; bisection, its safeguard, needs more.
const MAX_TOUCH_STEPS: usize = 60;
/// Bisecting the floats this often finds the exponent and a dozen bits of the mantissa.
const FLATTENING_STEPS: usize = 24;

impl Unary {
    /// The best estimator at `x.at`. If `integer`, it need only hold at the integers.
    pub fn estimate(self, side: Side, x: Argument, integer: bool) -> Option<Plane> {
        let x = x.within(if integer { x.bounds.integers() } else { x.bounds }.intersect(self.domain()));
        if x.bounds.is_empty() {
            return None;
        }
        let curve = Curve { op: self, side };
        let line =
            if x.bounds.is_point() { Some(curve.level(x.bounds)) } else { curve.support(x.bounds, x.at, integer) }?;
        Some(Plane::new([(x.col, line.slope)], line.constant)?.facing(side))
    }
}

/// The function g that is to be underestimated.
#[derive(Clone, Copy)]
struct Curve {
    op: Unary,
    side: Side,
}

impl Curve {
    fn value(self, x: f64) -> f64 {
        self.side.sign() * self.op.value(x)
    }

    fn slope(self, x: f64) -> f64 {
        // The one vertical tangent whose formula gives NaN.
        let slope = if self.op == Unary::XLogX && x == 0.0 { f64::NEG_INFINITY } else { self.op.derivative(x) };
        self.side.sign() * slope
    }

    fn range(self, x: Interval) -> Interval {
        self.side.orient(self.op.range(x))
    }

    fn slopes(self, x: f64) -> Interval {
        self.side.orient(self.op.derivative(Interval::point(x)))
    }

    /// A point of the graph.
    fn at(self, x: f64) -> (Interval, Interval) {
        (x.into(), self.range(x.into()))
    }

    fn level(self, x: Interval) -> Line {
        Line::level(self.range(x).lo)
    }

    fn support(self, x: Interval, at: f64, integer: bool) -> Option<Line> {
        let under = self.side == Side::Under;
        let line = match (self.op, self.op.shape(x)) {
            (Unary::Floor { margin }, _) => stair::floor_support(margin, self.side, x, at),
            (Unary::Step { margin }, _) => stair::step_support(margin, self.side, x, at),
            (Unary::Abs, _) => self.abs_support(x, at),
            (Unary::Sin | Unary::Cos, Shape::Uniform(Curvature::Unknown)) => self.wave_support(x, at),
            (_, Shape::Uniform(Curvature::Unknown)) => return None,
            (_, Shape::Uniform(curvature)) if (curvature == Curvature::Convex) == under => {
                integer.then(|| self.chord(x, at)).flatten().or_else(|| self.tangent(x, at))
            }
            (_, Shape::Uniform(_)) => self.secant(x),
            (_, Shape::Inflected { at: turn, convex_above }) => {
                self.inflected_support(x, at, turn, convex_above == under)
            }
        };
        // Along an infinite concave tail, only a level line stays below.
        Some(line.unwrap_or_else(|| self.level(x)))
    }

    fn abs_support(self, x: Interval, at: f64) -> Option<Line> {
        let through_zero =
            |rising: bool| Line { slope: self.side.sign() * if rising { 1.0 } else { -1.0 }, constant: 0.0 };
        match (x.lo.is_finite(), x.hi.is_finite()) {
            _ if !x.surrounds(0.0) => Some(through_zero(x.lo >= 0.0)),
            _ if self.side == Side::Under => Some(through_zero(at >= 0.0)),
            (true, false) => Line::below(-1.0, [self.at(x.lo)]),
            (false, true) => Line::below(1.0, [self.at(x.hi)]),
            _ => self.secant(x),
        }
    }

    /// For g concave on `x`.
    fn secant(self, x: Interval) -> Option<Line> {
        if !x.is_bounded() {
            return None;
        }
        let (left, right) = (self.at(x.lo), self.at(x.hi));
        Line::below((right.1.lo - left.1.lo) / x.width(), [left, right])
    }

    /// For g convex on `x`.
    fn tangent(self, x: Interval, at: f64) -> Option<Line> {
        let (touch, slope) = self.flattened(x, at);
        if self.op == Unary::SQUARE {
            return Some(Line { slope, constant: -mul_up(touch, touch) });
        }
        self.below_convex(x, touch, slope)
    }

    /// For g convex on `x`: the line through two neighbouring integers, valid at all integers.
    fn chord(self, x: Interval, at: f64) -> Option<Line> {
        let k = at.floor().min(x.hi - 1.0);
        let (left, right) = (self.at(k), self.at(k + 1.0));
        let slope = right.1.lo - left.1.lo;
        // The differences of g grow, so those next to the chord decide whether it stays below.
        let holds_beyond = |inner: Interval, outer: f64, direction: f64| {
            !x.contains(outer) || (self.range(outer.into()) - inner).lo >= direction * slope
        };
        let holds = k.abs() < 1.0 / f64::EPSILON
            && slope.abs() <= MAX_SLOPE
            && holds_beyond(left.1, k - 1.0, -1.0)
            && holds_beyond(right.1, k + 2.0, 1.0);
        holds.then(|| Line::below(slope, [left, right])).flatten()
    }

    /// For g convex on `x`: the point nearest to `at` with a usable tangent, and the slope there.
    fn flattened(self, x: Interval, at: f64) -> (f64, f64) {
        // A zero that is an upper end is approached from below.
        let at =
            if at == 0.0 && x.hi == 0.0 && !self.op.is_defined_on(Interval::ZERO) { -f64::MIN_POSITIVE } else { at };
        let slope = self.slope(at);
        if slope.abs() <= MAX_SLOPE {
            return (at, slope);
        }
        let is_steep = |point: f64| self.slope(point) * slope.signum() > MAX_SLOPE;
        let far = if slope > 0.0 { x.lo.max(f64::MIN) } else { x.hi.min(f64::MAX) };
        let (mut steep, mut flat) = (at, far);
        if is_steep(far) {
            let touch = if (slope * at + self.value(at)).is_finite() { at } else { far };
            return (touch, self.slope(touch));
        }
        for _ in 0..FLATTENING_STEPS {
            let middle = float_between(steep, flat);
            *(if is_steep(middle) { &mut steep } else { &mut flat }) = middle;
        }
        (flat, self.slope(flat))
    }

    /// For g convex on `x`, with `g'(touch) ≈ slope` or `touch` at the end where `h = g − slope · x`
    /// is least. Uses `h(x) ≥ h(touch) + h'(touch) · (x − touch)` on a part that holds the least h.
    fn below_convex(self, x: Interval, touch: f64, slope: f64) -> Option<Line> {
        let line = Line::below(slope, [self.at(touch)])?;
        let excess = self.slopes(touch) - slope.into();
        let loss = |part: Interval| (excess * (part - touch.into())).lo;
        if excess.is_empty() {
            return None;
        }
        let mut least = loss(x);
        if -least > NEGLIGIBLE_LOSS * (line.constant.abs() + (slope * touch).abs()) {
            let end = |direction: f64, limit: f64| {
                let reaches = [1e-7 * touch.abs(), 1e-3 * touch.abs(), 1.0 + touch.abs()].into_iter();
                let mut inside = reaches.map(|reach| touch + direction * reach).take_while(|&end| x.surrounds(end));
                inside.find(|&end| ((self.slopes(end) - slope.into()) * direction).lo >= 0.0).unwrap_or(limit)
            };
            let lo = if excess.hi > 0.0 { end(-1.0, x.lo) } else { touch };
            let hi = if excess.lo < 0.0 { end(1.0, x.hi) } else { touch };
            least = loss(Interval::new(lo, hi));
        }
        least.is_finite().then(|| line.lower((Interval::point(line.constant) + least.into()).lo))
    }

    /// For g convex on one side of `turn` and concave on the other.
    fn inflected_support(self, x: Interval, at: f64, turn: Interval, convex_above: bool) -> Option<Line> {
        let (anchor, convex) =
            if convex_above { (x.lo, Interval::new(turn.hi, x.hi)) } else { (x.hi, Interval::new(x.lo, turn.lo)) };
        if !self.value(anchor).is_finite() || anchor.is_infinite() || convex.is_empty() {
            return None;
        }
        let (touch, slope) = match self.touching_point(anchor, convex, at) {
            Touch::Inside(touch) => self.flattened(convex, touch),
            Touch::End(end) => (end, (self.value(end) - self.value(anchor)) / (end - anchor)),
        };
        let concave = Line::below(slope, [self.at(anchor), (turn, self.range(turn))])?;
        Some(self.below_convex(convex, touch, slope)?.lower(concave.constant))
    }

    /// Where the envelope's support at `at` meets g on `convex`, given that g is concave from there
    /// to `anchor`: at `at` itself, or else where the tangent passes through the anchor.
    fn touching_point(self, anchor: f64, convex: Interval, at: f64) -> Touch {
        let height = self.value(anchor);
        // How far the tangent at t passes above the anchor. It falls as t moves away from it.
        let overshoot = |t: f64| self.value(t) + self.slope(t) * (anchor - t) - height;
        let mut near = convex.clamp(at);
        if overshoot(near) <= 0.0 && near == at {
            return Touch::Inside(near);
        }
        let end = if anchor <= convex.lo { convex.hi } else { convex.lo };
        if end.is_finite() && overshoot(end) >= 0.0 {
            return Touch::End(end);
        }
        // Every curve here is symmetric about its inflection, so the touch is before the anchor's image.
        let turn = convex.clamp(anchor);
        let mut far = convex.clamp(turn + (turn - anchor));
        let mut t = 0.5 * near + 0.5 * far;
        for _ in 0..MAX_TOUCH_STEPS {
            let error = overshoot(t);
            *(if error > 0.0 { &mut near } else { &mut far }) = t;
            let step = error / (self.side.sign() * self.op.second_derivative(t) * (t - anchor));
            if step.abs() <= 1e-10 * (t - turn).abs() {
                return Touch::Inside(convex.clamp(t + step));
            }
            let is_bracketed = (t + step - near) * (t + step - far) < 0.0;
            t = if is_bracketed { t + step } else { 0.5 * near + 0.5 * far };
        }
        Touch::Inside(t)
    }

    /// For a sine wave. Between the troughs around `at`, the envelope leaves the lower end along g
    /// and runs straight to the higher end.
    fn wave_support(self, x: Interval, at: f64) -> Option<Line> {
        let quarters = match (self.op, self.side) {
            (Unary::Sin, side) => -side.sign(),
            (_, Side::Under) => 2.0,
            (_, Side::Over) => 0.0,
        };
        let trough = Interval::HALF_PI * quarters;
        let before = trough.lo + TAU * ((at - trough.lo) / TAU).floor();
        let span = Interval::new(before, before + TAU);
        let part = span.intersect(x);
        if part == span || part.width() <= 0.0 {
            return None;
        }
        let (anchor, convex) = if self.value(part.lo) <= self.value(part.hi) {
            (part.hi, Interval::new(part.lo, part.hi.min(span.lo + FRAC_PI_2)))
        } else {
            (part.lo, Interval::new(part.lo.max(span.hi - FRAC_PI_2), part.hi))
        };
        let slope = match (!convex.is_empty()).then(|| self.touching_point(anchor, convex, at)) {
            Some(Touch::Inside(touch)) => self.slope(touch),
            _ => (self.value(part.hi) - self.value(part.lo)) / part.width(),
        };
        self.below_wave(x, trough, slope)
    }

    /// `g − slope · x` is least at an end or at a point `trough + asin(slope) + 2πk`, where g is
    /// `−√(1 − slope²)`. Of those points, the last in the direction of the slope is the lowest.
    fn below_wave(self, x: Interval, trough: Interval, slope: f64) -> Option<Line> {
        let (end, other) = if slope > 0.0 { (x.hi, x.lo) } else { (x.lo, x.hi) };
        if end.is_infinite() || slope.is_nan() {
            return None;
        }
        let line = Line::below(slope, [self.at(end), self.at(if other.is_finite() { other } else { end })])?;
        let first = trough + Interval::point(slope).asin();
        let periods = ((x - first) / Interval::TWO_PI).integers();
        if periods.is_empty() {
            return Some(line);
        }
        let touch = first + Interval::TWO_PI * if slope > 0.0 { periods.hi } else { periods.lo };
        let height = -(Interval::ONE - Interval::point(slope).square()).sqrt();
        Some(Line::below(slope, [(touch, height)])?.lower(line.constant))
    }
}

enum Touch {
    /// The support is the tangent there.
    Inside(f64),
    /// The support is the secant from the anchor to this end.
    End(f64),
}

/// The float that has as many floats between it and `a` as between it and `b`.
fn float_between(a: f64, b: f64) -> f64 {
    let rank = |x: f64| x.abs().to_bits() as i64 * if x < 0.0 { -1 } else { 1 };
    let middle = rank(a).midpoint(rank(b));
    f64::from_bits(middle.unsigned_abs()).copysign(middle as f64)
}
