//! Tests on the objective's interval gradient in the original variables.

use super::contractor::Contractor;
use crate::expr::ops::Smoothness;
use crate::expr::{Tape, TapeWork};
use crate::index::Col;
use crate::interval::Interval;
use crate::propagate::{Domain, Empty};
use crate::reformulate::{Locks, Settings, StandardForm};
use crate::technique::Technique;
use crate::work::{Backoff, cost};

/// On more variables than this, interval gradients are too wide to pay.
const MAX_INPUTS: usize = 50;
/// The tests are cheap enough to pay if one in this many succeeds.
const SUCCESS_PAYOFF: f64 = 6.0;

#[derive(Clone, Debug)]
struct Monotonicity {
    tape: Tape,
    /// For each input, the directions in which some row stops it.
    locks: Vec<Locks>,
    scratch: TapeWork<Interval>,
    backoff: Backoff,
}

pub(super) fn contractor(form: &StandardForm, settings: &Settings) -> Option<Box<dyn Contractor>> {
    settings.uses(Technique::Monotonicity).then_some(())?;
    // Its dual step cannot take the known solution of `debugsol` along.
    let may_lose_optima = settings.uses(Technique::DualReductions) && settings.known.is_none();
    Some(Box::new(Monotonicity::new(form, may_lose_optima)?))
}

impl Monotonicity {
    /// `may_lose_points` allows the test that keeps only minimisers, and not all points below the cutoff.
    fn new(form: &StandardForm, may_lose_points: bool) -> Option<Self> {
        let is_nonlinear = form.objective.entries.iter().any(|&(col, _)| !form.is_variable(col));
        let tape = is_nonlinear.then(|| Tape::new(&form.terms, std::slice::from_ref(&form.objective), |_| false))??;
        let all = form.safe_locks(Locks::NONE);
        let locks = tape.inputs().iter().map(|&col| if may_lose_points { all[col] } else { Locks::BOTH }).collect();
        (tape.inputs().len() <= MAX_INPUTS).then(|| Self {
            tape,
            locks,
            scratch: TapeWork::default(),
            backoff: Backoff::default(),
        })
    }

    fn test_slopes(&mut self, domain: &mut Domain) -> Result<(), Empty> {
        let tape = &self.tape;
        domain.charge(cost::monotonicity_test(tape.steps()));
        tape.evaluate(&mut self.scratch, |col| domain.bounds()[col]);
        if tape.smoothness(&self.scratch, 0) < Smoothness::Continuous {
            return Ok(());
        }
        tape.differentiate(&mut self.scratch);
        let slopes: Vec<(Col, Interval)> =
            tape.inputs().iter().copied().zip(tape.gradient(&self.scratch, 0).to_vec()).collect();
        if !slopes.iter().all(|(_, slope)| slope.is_bounded()) {
            return Ok(());
        }
        // Where the objective strictly rises and no row stops the way down, a minimiser is at the box's lower end.
        for (&(col, slope), locks) in slopes.iter().zip(&self.locks) {
            let range = domain.bounds()[col];
            if slope.lo > 0.0 && !locks.down && range.lo.is_finite() {
                domain.tighten(col, range.lo.into(), "the monotonicity test")?;
            } else if slope.hi < 0.0 && !locks.up && range.hi.is_finite() {
                domain.tighten(col, range.hi.into(), "the monotonicity test")?;
            }
        }
        self.mean_value_test(domain, &slopes)
    }

    /// `f(x) ≥ f(c) + Σ slope·(x − c)`, about the centre c that makes this bound largest (Baumann).
    fn mean_value_test(&mut self, domain: &mut Domain, slopes: &[(Col, Interval)]) -> Result<(), Empty> {
        let centre = |&(col, slope): &(Col, Interval)| {
            let range = domain.bounds()[col];
            let share = if slope.contains(0.0) {
                -slope.lo / slope.width().max(f64::MIN_POSITIVE)
            } else {
                f64::from(slope.hi < 0.0)
            };
            Interval::point(if range.is_bounded() {
                range.clamp(range.lo + share * range.width())
            } else {
                range.mid()
            })
        };
        self.tape.evaluate_at(&mut self.scratch, slopes.iter().map(centre));
        let rise = |input: &(Col, Interval)| input.1 * (domain.bounds()[input.0] - centre(input));
        let range = slopes.iter().map(rise).fold(self.tape.value(&self.scratch, 0), |sum, rise| sum + rise);
        domain.bound_objective(range.lo, "the mean-value form").map(drop)
    }
}

impl Contractor for Monotonicity {
    fn contract(&mut self, domain: &mut Domain) -> Result<(), Empty> {
        if !self.backoff.is_due() {
            return Ok(());
        }
        let mark = domain.mark();
        let result = self.test_slopes(domain).and_then(|()| domain.propagate());
        self.backoff.record(if result.is_err() || domain.mark() != mark { SUCCESS_PAYOFF } else { 0.0 });
        result
    }
}
