//! A dual reduction: a variable that occurs only under sin, cos and tan is confined to one period.
//!
//! If its coefficients there are whole multiples of g, a shift by `2π/g` changes no term. The multiples are tested
//! exactly, and the period is rounded up.

use crate::expr::ops::Unary;
use crate::expr::{Point, Term};
use crate::index::{Col, IdVec};
use crate::interval::{Ball, Interval};
use crate::reformulate::form::StandardForm;
use crate::technique::Inexact;

/// Any two doubles have a common divisor. With more waves than this in the period, that is all there is to it.
const MAX_WAVES: f64 = 1e4;
/// A range is left alone unless it is this many times wider than the period, so that one written as [0, 6.3] stays.
const MIN_GAIN: f64 = 1.25;
/// Further out, the doubles within a period are too few.
const MAX_START: f64 = 1e6;

/// The coefficients with which a column enters the arguments of periodic functions.
#[derive(Clone, Copy)]
enum Frequencies {
    Unused,
    /// All are multiples of `base`, and none is larger than `most`.
    Multiples {
        base: Ball,
        most: f64,
    },
    NotPeriodic,
}

impl Frequencies {
    fn with(self, a: Ball) -> Self {
        let a = Ball { mid: a.mid.abs(), ..a };
        match self {
            Self::Unused => Self::Multiples { base: a, most: a.mid },
            Self::Multiples { base, most } if base.is_exact() && a.is_exact() => {
                Self::Multiples { base: common_divisor(base.mid, a.mid).into(), most: most.max(a.mid) }
            }
            _ => Self::NotPeriodic,
        }
    }
}

/// By Euclid's algorithm. The remainder of two doubles is exact.
fn common_divisor(mut a: f64, mut b: f64) -> f64 {
    while b > 0.0 {
        (a, b) = (b, a % b);
    }
    a
}

fn is_wave(term: &Term) -> bool {
    matches!(term, Term::Unary(Unary::Sin | Unary::Cos | Unary::Tan, _))
}

/// It is made only where it keeps the `known` solution of `debugsol`.
pub(super) fn confine_to_periods(form: &mut StandardForm, known: Option<&Point>, _: Inexact) {
    if !form.terms.iter().any(is_wave) {
        return;
    }
    let mut frequencies = IdVec::filled(form.terms.len(), Frequencies::Unused);
    let bodies = form.rows.iter().map(|row| &row.body).chain([&form.objective]);
    bodies.flat_map(|body| &body.entries).for_each(|&(col, _)| frequencies[col] = Frequencies::NotPeriodic);
    for (col, term) in form.terms.enumerate().rev() {
        match (term, frequencies[col]) {
            (&Term::Unary(_, x), _) if is_wave(term) => frequencies[x] = frequencies[x].with(1.0.into()),
            (Term::Linear(sum), Frequencies::Multiples { base, .. }) if base == Ball::from(1.0) => {
                sum.coefficients().for_each(|(x, a)| frequencies[x] = frequencies[x].with(a));
            }
            _ => term.arguments().for_each(|x| frequencies[x] = Frequencies::NotPeriodic),
        }
    }
    for col in form.variable_columns().filter(|&col| !form.is_integer(col)).collect::<Vec<Col>>() {
        let Frequencies::Multiples { base, most } = frequencies[col] else { continue };
        let (range, period) = (form.bounds[col], (Interval::TWO_PI / base.enclosure()).hi);
        let start = (-0.5 * period).min(range.hi - MIN_GAIN.sqrt() * period).max(range.lo);
        let window = Interval::point(start) + Interval::new(0.0, period);
        let pays =
            range.width() > MIN_GAIN * period && most <= MAX_WAVES * base.mid && start.abs() <= MAX_START * period;
        if pays
            && window.is_bounded()
            && range.encloses(window)
            && known.is_none_or(|known| window.contains(known[col]))
        {
            form.bounds[col] = window;
        }
    }
}
