//! The contractors that a strategy can name, and their combinators.

use super::affine::AffineFilter;
use super::amount::Amount;
use super::box_consistency::BoxConsistency;
use super::quad::contract_by_lp;
use crate::expr::{Bounds, Point};
use crate::index::Col;
use crate::interval::Interval;
use crate::propagate::{Domain, Empty, Mark};
use crate::prove::Newton;
use crate::reformulate::StandardForm;
use crate::relax::Relaxation;
use crate::stop::Stop;

/// A fixed point can be approached infinitely slowly, so its loop ends after this many rounds.
const MAX_ROUNDS: usize = 200;
/// Newton's steps go on while one takes this share off some width.
const NEWTON_PROGRESS: Amount = Amount::Percent(20.0);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Reduction {
    /// Propagation by the queue of changed constraints, until little more is gained.
    Propagate,
    /// One pass of propagation over the constraints.
    Natural,
    /// Box consistency on each row, to this precision.
    Narrow(Amount),
    /// Interval Newton, down to this width.
    Newton(Amount),
    /// Refutes slices at the ends of each variable, from this width on.
    Slice(Amount, Vec<Reduction>),
    /// Repeats until no variable's bound moves by more than this. A lazy round looks only at what has changed.
    FixedPoint { progress: Amount, is_lazy: bool, steps: Vec<Reduction> },
    /// Minimises and maximises each variable over the linear relaxation.
    Linear,
    /// The same over the few dense equations that affine arithmetic gives.
    Affine,
}

/// Applies reductions. Each tool is made on first use.
#[derive(Clone)]
pub(crate) struct Reducer {
    affine: AffineFilter,
    box_consistency: Option<BoxConsistency>,
    /// The inner `None` means that the form has no equations.
    newton: Option<Option<Newton>>,
    stop: Stop,
}

impl Reducer {
    pub fn new(stop: Stop) -> Self {
        Self { affine: AffineFilter::default(), box_consistency: None, newton: None, stop }
    }

    pub fn apply(
        &mut self,
        steps: &[Reduction],
        domain: &mut Domain,
        relaxation: &mut Relaxation,
    ) -> Result<(), Empty> {
        steps.iter().try_for_each(|step| self.step(step, None, domain, relaxation))
    }

    /// A lazy step is told where the trail stood when it last began.
    fn step(
        &mut self,
        step: &Reduction,
        since: Option<Mark>,
        domain: &mut Domain,
        relaxation: &mut Relaxation,
    ) -> Result<(), Empty> {
        let form = relaxation.form;
        match step {
            Reduction::Propagate => domain.propagate(),
            _ if since == Some(domain.mark()) || self.stop.is_due() => Ok(()),
            Reduction::Natural => domain.sweep(since.is_none()),
            Reduction::Narrow(precision) => self
                .box_consistency
                .get_or_insert_with(|| BoxConsistency::new(form))
                .contract(domain, *precision, since, &self.stop),
            Reduction::Newton(width) => self.contract_by_newton(form, domain, *width),
            Reduction::Affine => self.affine.contract(form, domain),
            Reduction::Linear => contract_by_lp(relaxation, domain, &self.stop),
            Reduction::Slice(width, steps) => {
                let mut ends = form.variable_columns().flat_map(|col| [(col, 1.0), (col, -1.0)]);
                ends.try_for_each(|end| self.shave(end, *width, steps, domain, relaxation))
            }
            Reduction::FixedPoint { progress, is_lazy, steps } => {
                let mut starts = vec![None; steps.len()];
                for _ in 0..MAX_ROUNDS {
                    let before: Vec<_> = form.variable_columns().map(|col| (col, domain.bounds()[col])).collect();
                    for (step, start) in steps.iter().zip(&mut starts) {
                        let since = start.replace(domain.mark()).filter(|_| *is_lazy);
                        self.step(step, since, domain, relaxation)?;
                    }
                    if !before.into_iter().any(|(col, old)| progress.is_passed(old, domain.bounds()[col])) {
                        break;
                    }
                }
                Ok(())
            }
        }
    }

    /// Cuts slices off the lower end of `sign · col`, each twice as wide, for as long as `steps` refute them.
    fn shave(
        &mut self,
        (col, sign): (Col, f64),
        first: Amount,
        steps: &[Reduction],
        domain: &mut Domain,
        relaxation: &mut Relaxation,
    ) -> Result<(), Empty> {
        let whole = domain.bounds()[col];
        let mut width = first.of(whole).max(f64::EPSILON * whole.width());
        loop {
            // What the queue holds would be lost with the slice.
            domain.propagate()?;
            let range = domain.bounds()[col] * sign;
            let cut = range.lo + width;
            if !range.surrounds(cut) || self.stop.is_due() {
                return Ok(());
            }
            let mark = domain.mark();
            let result =
                domain.assume(col, Interval::at_most(cut) * sign).and_then(|()| self.apply(steps, domain, relaxation));
            let least = result.map_or(cut, |()| (domain.bounds()[col] * sign).lo);
            domain.undo(mark);
            domain.tighten(col, Interval::at_least(least) * sign, "a refuted slice")?;
            if result.is_ok() {
                return Ok(());
            }
            width *= 2.0;
        }
    }

    fn newton(&mut self, form: &StandardForm) -> Option<&mut Newton> {
        self.newton.get_or_insert_with(|| Newton::new(&form.terms, &form.constraints())).as_mut()
    }

    fn contract_by_newton(&mut self, form: &StandardForm, domain: &mut Domain, width: Amount) -> Result<(), Empty> {
        let Some(newton) = self.newton(form) else { return Ok(()) };
        let mut ranges = newton.restrict(domain.bounds());
        let first = ranges.clone();
        let mut is_possible = true;
        while is_possible && ranges.iter().zip(&first).any(|(range, &first)| range.width() > width.of(first)) {
            let before = ranges.clone();
            is_possible = newton.contract(&mut ranges);
            if !before.iter().zip(&ranges).any(|(&old, &new)| NEWTON_PROGRESS.is_passed(old, new)) {
                break;
            }
        }
        domain.charge(newton.take_work());
        let mut narrowed = newton.variables().iter().zip(ranges);
        narrowed.try_for_each(|(&col, range)| {
            domain.tighten(col, if is_possible { range } else { Interval::EMPTY }, "interval Newton")
        })
    }

    /// For each column, its share in the widths of the equations, summed over them. None without equations.
    pub fn smears(&mut self, form: &StandardForm, bounds: &Bounds) -> Option<Point> {
        let newton = self.newton(form)?;
        let mut smears = bounds.map(|_| 0.0);
        for (smear, &col) in newton.smears(&newton.restrict(bounds)).into_iter().zip(newton.variables()) {
            smears[col] = smear;
        }
        Some(smears)
    }
}
