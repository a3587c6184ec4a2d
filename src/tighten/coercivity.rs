//! Bounds on several free variables at once, where the leading terms leave no direction in which to escape.
//!
//! Let t be the furthest that any of them goes towards an open end. That one is ±t, and each other is `K·t` with
//! |K| ≤ 1: a face of the cube of directions. Each face is bisected until a row or the cutoff refutes every piece for
//! all t ≥ T, and then no variable passes T. This proves any polynomial with a definite leading form to be coercive.

use super::far_ends::is_refuted;
use crate::expr::{Order, Series, Tail};
use crate::index::Col;
use crate::interval::Interval;
use crate::propagate::{Domain, Empty};
use crate::reformulate::{Settings, StandardForm};
use crate::technique::Technique;
use crate::work::Work;

/// The pieces of a face grow exponentially with the number of variables.
const MAX_VARIABLES: usize = 8;
/// A piece this narrow that is not refuted most likely holds a direction in which the leading terms vanish.
const MIN_WIDTH: f64 = 1.0 / 64.0;
/// A box beyond 2^24, about 1e7, would give the estimators slopes that an LP cannot take.
const MAX_DOUBLINGS: u32 = 24;
const MAX_WORK: Work = Work::millis(20);

/// Returns whether some variable has got a bound.
pub(crate) fn bound_by_coercivity(
    form: &StandardForm,
    settings: &Settings,
    domain: &mut Domain,
) -> Result<bool, Empty> {
    let is_argument = form.nonlinear_arguments();
    let open = form.variable_columns().filter(|&col| is_argument[col] && !domain.bounds()[col].is_bounded());
    let (mut cols, end): (Vec<Col>, _) = (open.collect(), domain.work() + MAX_WORK);
    while settings.uses(Technique::Asymptotes) && (2..=MAX_VARIABLES).contains(&cols.len()) && domain.work() < end {
        let mut cube = Cube { form, tolerance: settings.tolerance, cols: &cols, doublings: Tail::FIRST, end };
        // A variable that can take the lead is left in its range. The others may be bounded all the same.
        if let Some(leader) = (0..cols.len()).find(|&leader| !cube.refutes_lead_of(leader, domain)) {
            cols.remove(leader);
            continue;
        }
        let reach = Tail::after(cube.doublings).start();
        for col in cols {
            let reached = directions(domain.bounds()[col]) * reach;
            let ends = [(reached.lo, f64::NEG_INFINITY), (reached.hi, f64::INFINITY)];
            let [lo, hi] = ends.map(|(end, none)| if end == 0.0 { none } else { end });
            domain.tighten(col, Interval::new(lo, hi), "the growth in all directions")?;
        }
        return domain.propagate().map(|()| true);
    }
    Ok(false)
}

/// The factors K with which a range goes on as `K·t`.
fn directions(range: Interval) -> Interval {
    Interval::new(-f64::from(range.lo.is_infinite()), f64::from(range.hi.is_infinite()))
}

/// What is left of a member of the range, if `K·t` takes all that lies on an open side of 0.
fn remainder(range: Interval) -> Interval {
    let [lo, hi] = [range.lo, range.hi].map(|end| if end.is_finite() { end } else { 0.0 });
    Interval::new(lo.min(0.0), hi.max(0.0))
}

struct Cube<'a> {
    form: &'a StandardForm,
    tolerance: f64,
    cols: &'a [Col],
    /// All pieces so far are refuted from this tail on.
    doublings: u32,
    /// The count of the domain's work at which to give up.
    end: Work,
}

impl Cube<'_> {
    fn refutes_lead_of(&mut self, leader: usize, domain: &mut Domain) -> bool {
        let cube: Vec<Interval> = self.cols.iter().map(|&col| directions(domain.bounds()[col])).collect();
        let with = |piece: &[Interval], k: usize, factor: Interval| [&piece[..k], &[factor], &piece[k + 1..]].concat();
        let signs = [cube[leader].lo, cube[leader].hi].into_iter().filter(|&sign| sign != 0.0);
        let mut pieces: Vec<_> = signs.map(|sign| with(&cube, leader, sign.into())).collect();
        while let Some(piece) = pieces.pop() {
            if self.refutes(&piece, Tail::after(MAX_DOUBLINGS), domain) {
                self.doublings =
                    Tail::earliest(self.doublings, MAX_DOUBLINGS, |tail| self.refutes(&piece, tail, domain));
                continue;
            }
            let widest = (0..piece.len()).max_by(|&a, &b| piece[a].width().total_cmp(&piece[b].width())).unwrap_or(0);
            let (factor, middle) = (piece[widest], piece.iter().map(|factor| factor.mid().into()).collect::<Vec<_>>());
            if factor.width() < MIN_WIDTH
                || domain.work() >= self.end
                || !self.refutes(&middle, Tail::after(MAX_DOUBLINGS), domain)
            {
                return false;
            }
            let halves = [Interval::new(factor.lo, factor.mid()), Interval::new(factor.mid(), factor.hi)];
            pieces.extend(halves.map(|half| with(&piece, widest, half)));
        }
        true
    }

    fn refutes(&self, piece: &[Interval], tail: Tail, domain: &mut Domain) -> bool {
        let series = |(&col, &factor): (&Col, &Interval)| {
            let offset = if factor.contains(0.0) { remainder(domain.bounds()[col]) } else { Interval::ZERO };
            (col, Series::new(offset, factor, Order::LINEAR))
        };
        let given: Vec<_> = self.cols.iter().zip(piece).map(series).collect();
        is_refuted(self.form, self.tolerance, domain, tail, given)
    }
}
