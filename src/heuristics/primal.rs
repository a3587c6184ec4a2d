//! What all heuristics share: the incumbents with their cutoff, the local solver, random numbers and a count of work.

use std::sync::Arc;

use super::fix::round_to_point;
use super::incidence::Incidence;
use super::incumbents::Incumbents;
use super::nlp_solver::NlpSolver;
use crate::bound::PrimalSide;
use crate::expr::Point;
use crate::propagate::{Cutoffs, Domain};
use crate::reformulate::{Lattice, StandardForm};
use crate::tree::{End, Task};
use crate::work::Work;

/// The tree search, for a heuristic's sub-problem.
pub(crate) type SubSearch = fn(Task, StandardForm, &mut Incumbents) -> End;

#[derive(Clone)]
pub(crate) struct Primal<'a> {
    task: Task<'a>,
    form: &'a StandardForm,
    incumbents: Incumbents<'a>,
    lattice: Option<Lattice>,
    nlp_solver: NlpSolver<'a>,
    domain: Option<Domain>,
    incidence: Option<Arc<Incidence>>,
    sub_search: SubSearch,
    random: fastrand::Rng,
    needs_local_solves: bool,
    /// A local optimum whose tangents the LP has not seen yet.
    local_optimum: Option<Point>,
    /// Work done outside the bounder's own domain and relaxation, apart from local solves.
    side_work: Work,
}

impl<'a> Primal<'a> {
    pub fn new(
        task: Task<'a>,
        form: &'a StandardForm,
        incumbents: Incumbents<'a>,
        lattice: Option<Lattice>,
        sub_search: SubSearch,
    ) -> Self {
        let is_argument = form.nonlinear_arguments();
        Self {
            task,
            form,
            incumbents,
            lattice,
            nlp_solver: NlpSolver::new(form, task.settings),
            domain: None,
            incidence: None,
            sub_search,
            random: fastrand::Rng::with_seed(task.settings.seed),
            needs_local_solves: form.variable_columns().any(|col| is_argument[col] && !form.is_integer(col)),
            local_optimum: None,
            side_work: Work::ZERO,
        }
    }

    pub fn task(&self) -> Task<'a> {
        self.task
    }

    pub fn form(&self) -> &'a StandardForm {
        self.form
    }

    pub fn incumbents(&self) -> &Incumbents<'a> {
        &self.incumbents
    }

    pub fn incumbents_mut(&mut self) -> &mut Incumbents<'a> {
        &mut self.incumbents
    }

    pub fn nlp_solver(&mut self) -> &mut NlpSolver<'a> {
        &mut self.nlp_solver
    }

    pub fn random(&mut self) -> &mut fastrand::Rng {
        &mut self.random
    }

    pub fn cutoff(&self) -> f64 {
        let cutoff = self.task.cutoff(self.incumbents.cutoff());
        self.lattice().map_or(cutoff, |lattice| lattice.lower_cutoff(cutoff))
    }

    /// Given the least bound of the boxes that this worker has `closed`. A heuristic's search reports no bound.
    pub fn cutoffs(&self, closed: f64) -> Cutoffs {
        let (target, proved) = (self.cutoff(), self.incumbents.best_bound().min(closed));
        let cutoff = self.lattice().map_or(proved, |lattice| lattice.below(proved));
        Cutoffs { cutoff: if self.task.is_heuristic() { target } else { cutoff.max(target) }, target }
    }

    /// The objective's values, unless a box that they close would keep a bound outside the gap.
    fn lattice(&self) -> Option<Lattice> {
        self.lattice.filter(|lattice| lattice.resolves(self.incumbents.allowed_gap(self.incumbents.value())))
    }

    pub fn has_solution(&self) -> bool {
        self.incumbents.best().is_some()
    }

    /// The best solution in the form's columns.
    pub fn best_point(&self) -> Option<Point> {
        self.incumbents.best().map(|best| self.form.lift(best.values()))
    }

    /// Whether fixing the integers leaves a nonlinear problem.
    pub fn needs_local_solves(&self) -> bool {
        self.needs_local_solves
    }

    /// Returns whether the point is the best solution so far.
    pub fn offer(&mut self, point: &Point) -> bool {
        self.incumbents.offer(self.form, point)
    }

    /// Projects a point onto the rows, and offers that.
    pub fn project(&mut self, start: &Point) {
        self.nlp_solver.project(start).inspect(|result| _ = self.offer(&result.point));
    }

    /// A local solve on the whole box with the integers fixed.
    pub fn solve_sub_nlp(&mut self, start: &Point) {
        let (value, thorough) = (self.cutoff(), !self.has_solution() && self.nlp_solver.solves() % 4 == 3);
        let Some(result) = self.nlp_solver.solve(&self.form.bounds, start, thorough) else { return };
        self.offer(&result.point);
        if result.converged && self.cutoff() < value {
            self.local_optimum = Some(result.point);
        }
    }

    /// Offers a point whose integers are whole, and then the optimum of its continuous variables.
    pub fn complete(&mut self, point: &Point) {
        self.offer(point);
        if self.form.variable_columns().any(|col| !self.form.is_integer(col)) && self.nlp_solver.visit(point) {
            self.solve_sub_nlp(point);
        }
    }

    /// The same for any point, once its integers are rounded as far as propagation allows.
    pub fn offer_rounded(&mut self, point: Point) {
        let rounded = self.with_domain(|primal, domain| round_to_point(primal.form, domain, point));
        self.offer(&self.form.completed(rounded));
    }

    /// Lends `search` a domain on the whole box with no cutoff, and takes it back to that afterwards.
    pub fn with_domain<T>(&mut self, search: impl FnOnce(&mut Self, &mut Domain) -> T) -> T {
        let mut domain = self.domain.take().unwrap_or_else(|| {
            let mut domain = self.form.domain(self.task.settings.tolerance, None);
            _ = domain.propagate();
            domain
        });
        let (mark, work) = (domain.mark(), domain.work());
        let result = search(self, &mut domain);
        domain.undo(mark);
        self.side_work += domain.work() - work;
        self.domain = Some(domain);
        result
    }

    /// Which columns use which, made on first use.
    pub(super) fn incidence(&mut self) -> Arc<Incidence> {
        self.incidence.get_or_insert_with(|| Arc::new(Incidence::new(self.form))).clone()
    }

    /// The last local optimum that has lowered the cutoff, once.
    pub fn take_local_optimum(&mut self) -> Option<Point> {
        self.local_optimum.take()
    }

    /// Searches a sub-problem, whose solutions and work count as its own.
    pub fn search(&mut self, task: Task, form: StandardForm) -> End {
        let end = (self.sub_search)(task, form, &mut self.incumbents);
        self.side_work += end.work;
        end
    }

    pub fn charge(&mut self, work: Work) {
        self.side_work += work;
    }

    pub fn local_solves(&self) -> u64 {
        self.nlp_solver.solves()
    }
}

impl PrimalSide for Primal<'_> {
    fn prunes_with(&mut self, point: &Point) -> bool {
        self.offer(point) && self.cutoff() < self.form.objective.value(point)
    }

    fn work(&self) -> Work {
        self.side_work + self.nlp_solver.work()
    }
}
