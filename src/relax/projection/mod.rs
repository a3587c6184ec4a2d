//! A relaxation in the variables alone, for a few parameters in many terms, as in a fit to data. Kelley's cutting
//! planes minimise it in an LP whose size does not grow with the terms.

mod sweep;
#[cfg(test)]
mod tests;

use crate::expr::{Bounds, Point};
use crate::index::{Col, Id};
use crate::interval::Interval;
use crate::lp::{Limits, Lp, LpStatus};
use crate::model;
use crate::propagate::{Domain, Empty};
use crate::reformulate::{LinearRow, Settings, StandardForm, Structure};
use crate::stop::Stop;
use crate::work::cost;
use sweep::Sweep;

/// Cutting planes converge slowly in more variables. With fewer terms for each, the whole LP is quick, and tighter.
const MAX_VARIABLES: usize = 10;
const MIN_TERMS_PER_VARIABLE: usize = 60;
/// The most planes at a node, for each variable.
const ROUNDS_PER_VARIABLE: usize = 5;
/// They end once further ones could close no more than this share of the gap.
const MIN_PROGRESS: f64 = 0.1;
/// A box of this relative width can soon be split no further. Its best point needs the precision of the whole LP.
const TINY: f64 = 1e-10;
/// A plane is taken this share of the way from the best point so far to the LP's, which would zigzag.
const STEP: f64 = 0.5;

#[derive(Clone)]
pub(crate) struct Projection<'a> {
    form: &'a StandardForm,
    structure: &'a Structure,
    sweep: Sweep,
    /// The least point of the last relaxation, where the next one starts.
    centre: Vec<f64>,
    /// What each term has cost the bound there.
    losses: Vec<(Col, f64)>,
    stop: Stop,
}

impl<'a> Projection<'a> {
    /// None unless the form has few variables, all continuous, and many terms, all in the objective.
    pub fn new(form: &'a StandardForm, structure: &'a Structure, settings: &Settings) -> Option<Self> {
        let variables = form.variable_columns().count();
        let is_linear = |row: &LinearRow| row.body.entries.iter().all(|&(col, _)| form.is_variable(col));
        let applies = (1..=MAX_VARIABLES).contains(&variables)
            && form.nonlinear_columns().count() >= MIN_TERMS_PER_VARIABLE * variables
            && form.required_integers().next().is_none()
            && form.rows.iter().all(is_linear)
            && structure.convex.is_empty()
            && settings.relaxation == model::Relaxation::Auto;
        applies.then(|| Self {
            form,
            structure,
            sweep: Sweep::new(form),
            centre: form.variable_columns().map(|col| form.bounds[col].mid()).collect(),
            losses: Vec::new(),
            stop: settings.stop.clone(),
        })
    }

    pub fn point(&self) -> Point {
        self.form.completed(self.form.terms.ids().map(|col| *self.centre.get(col.index()).unwrap_or(&0.0)).collect())
    }

    pub fn losses(&self) -> &[(Col, f64)] {
        &self.losses
    }

    /// Proves a bound on the box, and shrinks that to where the planes stay below the cutoff. None if there is no
    /// plane, and on a box that is infinite or tiny.
    pub fn bound(&mut self, domain: &mut Domain) -> Result<Option<f64>, Empty> {
        let ranges = || self.form.variable_columns().map(|col| domain.bounds()[col]);
        if !ranges().all(Interval::is_bounded) || ranges().all(|range| range.width() <= TINY * range.magnitude()) {
            return Ok(None);
        }
        let mut lp = self.master(domain.bounds());
        let Some(bound) = self.minimise(&mut lp, domain)? else { return Ok(None) };
        self.shrink(&mut lp, domain)?;
        Ok(Some(bound))
    }

    /// The column for the objective's value, which follows the variables.
    fn height(&self) -> Col {
        Col::new(self.centre.len())
    }

    fn master(&self, bounds: &Bounds) -> Lp {
        let (form, heights) = (self.form, Interval::at_least(self.form.objective.range(bounds).lo));
        let columns = form.variable_columns().map(|col| bounds[col]).chain([heights]).collect();
        let rows = form.rows.iter().map(|row| (&row.body.entries[..], row.limits()));
        let mut lp = Lp::new(&columns, rows, self.stop.clone());
        lp.set_errors(form.rows.iter().map(|row| row.body.radius).collect(), 0.0);
        lp.set_costs(&[(self.height(), 1.0)]);
        lp
    }

    fn minimise(&mut self, lp: &mut Lp, domain: &mut Domain) -> Result<Option<f64>, Empty> {
        let form = self.form;
        let mut at: Vec<f64> =
            self.centre.iter().zip(domain.bounds().iter()).map(|(&x, range)| range.clamp(x)).collect();
        let (mut least, mut bound) = (f64::INFINITY, f64::NEG_INFINITY);
        for round in 0..ROUNDS_PER_VARIABLE * (at.len() + 1) {
            domain.charge(cost::projected_plane(form.terms.len()));
            let Some(mut plane) = self.sweep.plane(form, &self.structure.needs, domain.bounds(), &at) else { break };
            let point: Point = at.iter().copied().collect();
            let is_feasible = form.rows.iter().all(|row| row.sides.distance(row.body.value(&point)) <= 1e-9);
            if plane.value(&point) < least {
                least = if is_feasible { plane.value(&point) } else { least };
                self.centre.clone_from(&at);
                self.losses = self.sweep.losses(form);
            }
            plane.entries.push((self.height(), -1.0));
            lp.add_row(&plane.entries, Interval::at_most(-plane.constant));
            let status = lp.solve(Limits::default());
            if matches!(status, LpStatus::Optimal | LpStatus::Infeasible) {
                bound = domain.bound_objective(bound.max(lp.prove_bound(domain.rigour())), "the projection")?;
            }
            let gap = (domain.target() - bound).min(bound.abs().max(least.abs()));
            let has_converged = round > 0 && least.is_finite() && least - bound <= MIN_PROGRESS * gap;
            if status != LpStatus::Optimal || has_converged || self.stop.is_due() {
                break;
            }
            let step = if least.is_finite() { STEP } else { 1.0 };
            at = self.centre.iter().zip(lp.point().iter()).map(|(from, to)| from + step * (to - from)).collect();
        }
        Ok(bound.is_finite().then_some(bound))
    }

    /// OBBT on the planes.
    fn shrink(&self, lp: &mut Lp, domain: &mut Domain) -> Result<(), Empty> {
        lp.set_bounds(self.height(), lp.bounds(self.height()).intersect(Interval::at_most(domain.cutoff())));
        for (col, sign) in self.form.variable_columns().flat_map(|col| [(col, 1.0), (col, -1.0)]) {
            lp.set_costs(&[(col, sign)]);
            if lp.solve(Limits::default()) == LpStatus::Optimal {
                domain.tighten(col, Interval::at_least(lp.prove_bound(domain.rigour())) * sign, "the projection")?;
            }
        }
        domain.charge(lp.work());
        domain.propagate()
    }
}
