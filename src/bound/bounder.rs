//! The box of the present node with its relaxation and its contractors.

use std::sync::Arc;

use super::effort::{Effort, Tally};
use super::integers::Integers;
use super::path::Path;
use super::separation::{PrimalSide, SeparationLoop, gap_above, progress};
use super::stand_in::StandIn;
use crate::expr::Point;
use crate::index::Col;
use crate::interval::Interval;
use crate::lp::Snapshot;
use crate::propagate::{Cutoffs, Domain, Empty, probe};
use crate::reformulate::{StandardForm, Structure};
use crate::relax::{Lifted, Projection, Relaxation, Solved};
use crate::technique::{Inexact, Technique};
use crate::tighten::{
    Contractor, Obbt, Reducer, bound_by_growth, centred_bound, contractors, keep_reduced_costs,
    tighten_by_reduced_costs,
};
use crate::tree::{Ancestor, Node, Task};
use crate::work::{Backoff, Work};

/// Work for probing, per column and at most.
const PROBING_WORK_PER_COLUMN: Work = Work::micros(30);
const MAX_PROBING_WORK: Work = Work::millis(100);
/// OBBT is repeated while the columns lose this share of their width on average.
const OBBT_PROGRESS: f64 = 0.05;
/// OBBT below the root may take the work of this many nodes.
const OBBT_NODES: u64 = 30;
/// A node is solved again if a bound has moved past the LP's point by this share of the old width.
const CUTS_OFF: f64 = 0.05;

/// What a short solve of a child has shown.
pub(crate) struct Trial {
    /// The LP's value, where the solve got that far.
    pub value: Option<f64>,
    pub bound: f64,
}

#[derive(Clone)]
pub(crate) struct Bounder<'a> {
    task: Task<'a>,
    form: &'a StandardForm,
    domain: Domain,
    relaxation: Relaxation<'a>,
    stand_in: Option<StandIn<'a>>,
    /// Those of the stand-in, if it has bounded the present node.
    losses: Option<Vec<(Col, f64)>>,
    integers: Integers,
    reducer: Reducer,
    contractors: Vec<Box<dyn Contractor>>,
    obbt: Obbt,
    obbt_backoff: Backoff,
    path: Path,
    /// The node that was split last, if the LP has not been touched since.
    last_split: Option<Arc<Ancestor>>,
    /// The LP to go back to after trying a child.
    saved_lp: Snapshot,
    effort: Effort,
}

impl<'a> Bounder<'a> {
    pub fn new(task: Task<'a>, form: &'a StandardForm, structure: &'a Structure, cutoffs: Cutoffs) -> Self {
        let settings = task.settings;
        let mut domain = settings.domain(form, cutoffs.cutoff);
        domain.lower_to(cutoffs);
        let relaxation = Relaxation::new(form, structure, settings, domain.bounds());
        let is_convex = || relaxation.has_only_tangents(domain.bounds());
        Self {
            stand_in: Projection::new(form, structure, settings).filter(|_| !is_convex()).map(StandIn::Projection),
            losses: None,
            relaxation,
            integers: Integers::of(form),
            reducer: Reducer::new(settings.stop.clone()),
            contractors: contractors(form, settings),
            obbt: if settings.uses(Technique::Obbt) { Obbt::new(form, structure) } else { Obbt::default() },
            obbt_backoff: Backoff::default(),
            path: Path::new(&domain),
            last_split: None,
            saved_lp: Snapshot::default(),
            effort: Effort::new(&task, form),
            task,
            form,
            domain,
        }
    }

    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    pub fn relaxation(&self) -> &Relaxation<'a> {
        &self.relaxation
    }

    /// For a step that tightens the box.
    pub fn domain_mut(&mut self) -> &mut Domain {
        &mut self.domain
    }

    /// For a heuristic, which may try bounds if it undoes them.
    pub fn lend(&mut self) -> (&mut Domain, &Relaxation<'a>) {
        (&mut self.domain, &self.relaxation)
    }

    pub fn integers(&self) -> &[Col] {
        self.integers.columns()
    }

    /// Whether the LP's point is.
    pub fn is_integral(&self) -> bool {
        self.integers.are_integral(self.relaxation.point())
    }

    pub fn gap_above(&self, value: f64) -> f64 {
        gap_above(&self.domain, value)
    }

    /// What some terms or variables cost the node's bound, if that is from a stand-in.
    pub fn losses(&self) -> Option<&[(Col, f64)]> {
        self.losses.as_deref()
    }

    /// For each column, its share in the widths of the equations. None without equations.
    pub fn smears(&mut self) -> Option<Point> {
        self.reducer.smears(self.form, self.domain.bounds())
    }
}

/// Moving from node to node.
impl Bounder<'_> {
    /// Propagates a lower cutoff on the box of all nodes. Returns whether it was lower.
    pub fn tighten_globally(&mut self, cutoffs: Cutoffs) -> Result<bool, Empty> {
        self.path.tighten_globally(&mut self.domain, cutoffs).inspect_err(|_| self.last_split = None)
    }

    /// Sets the domain and the LP to those of the node.
    pub fn load(&mut self, node: &Node) -> Result<(), Empty> {
        let has_parents_lp =
            self.last_split.take().zip(node.parent.as_ref()).is_some_and(|(last, parent)| Arc::ptr_eq(&last, parent));
        self.path.switch_to(node, &mut self.domain)?;
        if let Some(warm) = node.warm_start().filter(|_| !has_parents_lp) {
            self.relaxation.restore(warm);
        }
        Ok(())
    }

    /// The present node as the parent of its children.
    pub fn split(&mut self, node: &Node) -> Arc<Ancestor> {
        self.last_split.insert(self.path.extend(node, self.form, &self.domain)).clone()
    }

    pub fn forget_path(&mut self) {
        self.path.clear();
    }
}

/// The steps at every node.
impl Bounder<'_> {
    /// Runs the contractors, and raises the node's bound to what the box alone gives.
    pub fn tighten(&mut self, node: &mut Node, cutoffs: Cutoffs) -> Result<(), Empty> {
        self.domain.lower_to(cutoffs);
        self.reducer.apply(&self.task.plan.reduction, &mut self.domain, &mut self.relaxation)?;
        self.contractors.iter_mut().try_for_each(|contractor| contractor.contract(&mut self.domain))?;
        let least = self.form.objective.range(self.domain.bounds()).lo;
        node.bound = self.domain.bound_objective(node.bound.max(least), "propagation")?;
        Ok(())
    }

    /// Raises the node's bound by a relaxation that stands in for the LP, if there is one. Returns whether it has.
    pub fn stand_in(&mut self, node: &mut Node) -> Result<bool, Empty> {
        let Some(stand_in) = &mut self.stand_in else { return Ok(false) };
        self.losses = None;
        if let Some(estimate) = stand_in.estimate(&mut self.domain, node.parent.is_none(), &self.task.settings.stop)? {
            node.bound = node.bound.max(estimate.bound);
            self.relaxation.lp.set_point(estimate.point);
            self.losses = Some(estimate.losses);
        }
        Ok(self.losses.is_some())
    }

    /// Solves the node's relaxation, with the rounds of cuts that suit the `pass`.
    pub fn solve(&mut self, node: &Node, pass: usize, primal: &mut dyn PrimalSide) -> Result<Solved, Empty> {
        SeparationLoop::new(&self.domain, &mut self.relaxation, &self.integers, &mut self.effort, primal)
            .run(&self.task, node, pass)
    }

    /// Raises the node's bound to what the LP's duals prove.
    pub fn prove(&mut self, node: &mut Node, solved: Solved) -> Result<(), Empty> {
        if solved != Solved::Unbounded {
            node.bound = node.bound.max(self.relaxation.prove(&self.domain)?);
        }
        Ok(())
    }

    /// Adds the tangents at a local optimum. Returns whether there were any, so that the LP needs solving again.
    pub fn add_tangents(&mut self, point: &Point) -> bool {
        let cuts = self.relaxation.cut_count();
        self.relaxation.support_at(point, &self.domain);
        self.relaxation.cut_count() > cuts
    }

    /// Brings the relaxation's list of violated terms up to date. Their cuts enter the LP, which has the `value`.
    pub fn find_violations(&mut self, value: f64) {
        self.relaxation.separate(&self.domain, 1e-3 * self.gap_above(value));
    }

    /// Shrinks the box by the LP's reduced costs. Returns whether the node is worth solving again.
    pub fn reduce_ranges(&mut self, node: &Node, solved: Solved, cutoffs: Cutoffs) -> Result<bool, Empty> {
        self.domain.lower_to(cutoffs);
        self.domain.bound_objective(node.bound, "the node")?;
        let mark = self.domain.mark();
        if matches!(solved, Solved::Optimal(_))
            && self.task.settings.uses(Technique::ReducedCosts)
            && self.domain.cutoff().is_finite()
        {
            let bound = self.relaxation.prove(&self.domain)?;
            tighten_by_reduced_costs(&self.relaxation, &mut self.domain, bound)?;
        }
        self.domain.propagate()?;
        let point = self.relaxation.point();
        let cuts_off = |&(col, before): &(_, Interval)| {
            let distance = self.domain.bounds()[col].distance(point[col]);
            distance > CUTS_OFF * before.width().min(1e6) || (distance > 1e-6 && self.domain.is_integer(col))
        };
        Ok(self.domain.changes_since(mark).iter().any(cuts_off))
    }

    /// OBBT and a new bound, at a node that is about to be split spatially.
    pub fn obbt_if_worthwhile(
        &mut self,
        node: &mut Node,
        solved: Solved,
        primal: &mut dyn PrimalSide,
    ) -> Result<Solved, Empty> {
        let Solved::Optimal(before) = solved else { return Ok(solved) };
        if !(self.has_obbt() && self.is_integral() && self.obbt_backoff.is_due()) {
            return Ok(solved);
        }
        let (start, work) = (self.work(), OBBT_NODES * Work::from_f64(self.tally().plain_node_work()));
        let lost = self.obbt.tighten(&mut self.relaxation, &mut self.domain, work, false);
        let mut solve_again =
            || self.solve(node, 1, primal).and_then(|solved| self.prove(node, solved).map(|()| solved));
        let result = lost.and_then(|lost| if lost > 0.0 { solve_again() } else { Ok(solved) });
        let progress = progress(&self.domain, before, result) + lost.unwrap_or(0.0) / self.obbt.len() as f64;
        self.obbt_backoff.record(self.effort.book_optional(progress, start, self.work()));
        result
    }

    pub fn has_obbt(&self) -> bool {
        !self.obbt.is_idle() && self.losses.is_none()
    }

    /// Call before the first [`Self::try_child`] on an LP.
    pub fn save_lp(&mut self) {
        self.relaxation.lp.save(&mut self.saved_lp);
    }

    /// Solves a child for some `iterations` and `rounds` of estimators, and goes back to the box and the saved LP.
    pub fn try_child(&mut self, col: Col, side: Interval, iterations: usize, rounds: usize) -> Result<Trial, Empty> {
        let (mark, start, cuts) = (self.domain.mark(), self.work(), self.relaxation.cut_count());
        let result = self.domain.assume(col, side).and_then(|()| self.domain.propagate());
        let result = result.and_then(|()| self.solve_briefly(iterations, rounds));
        self.domain.undo(mark);
        self.relaxation.go_back(&self.saved_lp, cuts);
        self.effort.book_strong_branching(self.work() - start);
        result
    }

    fn solve_briefly(&mut self, iterations: usize, rounds: usize) -> Result<Trial, Empty> {
        let (domain, relaxation) = (&self.domain, &mut self.relaxation);
        relaxation.sync(domain);
        let mut solved = relaxation.solve(domain, iterations)?;
        for _ in 0..rounds {
            let Solved::Optimal(value) = solved else { break };
            if relaxation.separate(domain, 1e-3 * gap_above(domain, value)) > 0 {
                solved = relaxation.solve(domain, iterations)?;
            }
        }
        let bound = relaxation.prove(domain)?;
        let value = if let Solved::Optimal(value) = solved { Some(value) } else { bound.is_finite().then_some(bound) };
        Ok(Trial { value, bound })
    }
}

/// The steps that are valid only at the root.
impl<'a> Bounder<'a> {
    /// From now on the semidefinite relaxation stands in for the LP.
    pub fn prefer(&mut self, lifted: Lifted<'a>) {
        self.stand_in = Some(StandIn::Lifted(Box::new(lifted)));
    }

    /// Lets the LP take `work` from now on, or any amount. Returns whether it had used up the last allowance.
    pub fn allow_lp_work(&mut self, work: Option<Work>) -> bool {
        let was_out = self.relaxation.lp.is_out_of_work();
        self.relaxation.lp.allow_work(work);
        was_out
    }

    /// Raises the node's bound by the interior-point method, as [`Relaxation::solve_interior`] says.
    pub fn solve_interior(&mut self, node: &mut Node, work: Work) -> Result<bool, Empty> {
        self.relaxation.sync(&self.domain);
        let has_run = self.relaxation.solve_interior(&self.domain, work);
        if has_run {
            self.prove(node, Solved::Unfinished)?;
        }
        Ok(has_run)
    }

    /// Raises the node's bound to what a local optimum proves with its `duals`.
    pub fn prove_optimum(&mut self, node: &mut Node, optimum: &Point, duals: &[f64]) -> Result<(), Empty> {
        self.relaxation.sync(&self.domain);
        self.relaxation.adopt_optimum(optimum, duals, &self.domain);
        self.prove(node, Solved::Unfinished)
    }

    /// Probes the binaries, sets up the families of cuts, and gives the LP its first cuts.
    pub fn prepare_root(&mut self) -> Result<(), Empty> {
        let (form, settings) = (self.form, self.task.settings);
        self.domain.propagate()?;
        let work = (form.terms.len() as u64 * PROBING_WORK_PER_COLUMN).min(MAX_PROBING_WORK);
        let binaries = form.required_integers().filter(|_| settings.uses(Technique::Probing));
        let probed = probe(&mut self.domain, binaries, work, &settings.stop)?;
        self.relaxation.add_families(settings, &probed.implications);
        self.relaxation.seed(&self.domain);
        Ok(())
    }

    /// The optimum of a relaxation that is mostly cones. The LP gets its tangents.
    pub fn solve_cones(&mut self) -> Option<Point> {
        let settings = self.task.settings;
        (settings.uses(Technique::Convexity) && !self.task.is_heuristic()).then_some(())?;
        let optimum = self.relaxation.conic_optimum(self.domain.bounds(), &settings.stop)?;
        self.relaxation.support_at(&optimum, &self.domain);
        Some(optimum)
    }

    /// Whether the model is continuous and tangents are all that its terms need.
    pub fn is_convex(&self) -> bool {
        self.integers().is_empty() && self.relaxation.has_only_tangents(self.domain.bounds())
    }

    pub fn bound_by_centred_form(&mut self, node: &mut Node) -> Result<(), Empty> {
        let is_wanted = self.task.settings.uses(Technique::CentredForm) && !self.task.is_heuristic();
        if let Some(bound) = is_wanted.then(|| centred_bound(self.form, &mut self.domain)).flatten() {
            node.bound = node.bound.max(self.domain.bound_objective(bound, "the centred form")?);
        }
        Ok(())
    }

    pub fn bound_by_growth(&mut self) -> Result<(), Empty> {
        Inexact::under(self.form.rigour).map_or(Ok(()), |inexact| bound_by_growth(self.form, &mut self.domain, inexact))
    }

    /// A round of OBBT that may take `work` on each thread. Returns whether it has gained enough for another.
    pub fn obbt_at_root(&mut self, work: Work, threads: usize) -> Result<bool, Empty> {
        let lost = self.obbt.tighten_on_threads(&mut self.relaxation, &mut self.domain, work, threads)?;
        Ok(lost > (OBBT_PROGRESS * self.obbt.len() as f64).min(1.0))
    }

    /// Keeps the reduced costs of the LP's optimum, which tighten the box further whenever the cutoff falls.
    pub fn keep_root_reduced_costs(&mut self) -> Result<(), Empty> {
        if self.task.settings.uses(Technique::ReducedCosts) {
            let bound = self.relaxation.prove(&self.domain)?;
            keep_reduced_costs(&self.relaxation, &mut self.domain, bound);
        }
        Ok(())
    }

    /// The present box holds for all nodes.
    pub fn end_root(&mut self) {
        self.path.make_global(&self.domain);
        self.effort.end_root(self.work());
    }
}

/// Its counts, and what a team pools of them.
impl Bounder<'_> {
    pub fn nodes(&self) -> u64 {
        self.effort.nodes()
    }

    pub fn count_nodes(&mut self, count: u64) {
        self.effort.count_nodes(count);
    }

    /// The work of the search proper, without the heuristics.
    pub fn work(&self) -> Work {
        self.effort.work(&self.domain, &self.relaxation)
    }

    pub fn mean_node_work(&self) -> f64 {
        self.effort.mean_node_work(self.work())
    }

    /// The threads that the search may use once it has done `total_work`.
    pub fn threads(&self, total_work: Work) -> usize {
        self.effort.threads(total_work)
    }

    /// Of the whole team, as far as it is known here.
    pub fn tally(&self) -> Tally {
        self.effort.tally(self.work())
    }

    /// Takes over the team's tally, which includes its own.
    pub fn set_tally(&mut self, team: Tally) {
        self.effort.count_elsewhere(team - self.tally());
    }

    /// Of OBBT and of each family of cuts.
    pub fn backoffs(&mut self) -> impl Iterator<Item = &mut Backoff> {
        std::iter::once(&mut self.obbt_backoff).chain(self.relaxation.backoffs())
    }
}
