//! The node loop.

use super::elimination::PlannedElimination;
use super::leaf::last_resort;
use super::limits::reason_to_stop;
use super::listing::{aim_at, list_solutions};
use crate::bound::{Bounder, PrimalSide};
use crate::branch::{Brancher, Decision};
use crate::expr::Point;
use crate::heuristics::{Findings, Incumbents, Primal, Schedule, SubSearch, tilted_optimum};
use crate::model::{Statistics, StopReason};
use crate::propagate::{Cutoffs, Empty};
use crate::reformulate::{Lattice, StandardForm, Structure};
use crate::relax::Solved;
use crate::technique::Inexact;
use crate::tree::{Checkpoint, End, Ending, Node, Queue, Task, Tree};
use crate::work::Work;

/// A node is solved again at most this often after its box has shrunk.
const MAX_PASSES: usize = 20;
/// A solution that took this much work is published before its node goes on, since that may take long too.
const PUBLISH_WORK: Work = Work::millis(30);

pub(crate) struct Worker<'a> {
    task: Task<'a>,
    form: &'a StandardForm,
    structure: &'a Structure,
    tree: Tree,
    bounder: Bounder<'a>,
    brancher: Brancher<'a>,
    primal: Primal<'a>,
    schedule: Schedule<'a>,
    elimination: PlannedElimination,
    helpers_work: Work,
    /// What had been done before it was forked, which its original reports.
    counted: Statistics,
}

impl<'a> Worker<'a> {
    pub fn new(
        task: Task<'a>,
        form: &'a StandardForm,
        structure: &'a Structure,
        incumbents: Incumbents<'a>,
        sub_search: SubSearch,
    ) -> Self {
        let lattice = Inexact::under(form.rigour).and_then(|inexact| Lattice::of_objective(form, inexact));
        let primal = Primal::new(task, form, incumbents, lattice, sub_search);
        let bounder = Bounder::new(task, form, structure, primal.cutoffs(f64::INFINITY));
        Self {
            task,
            form,
            structure,
            tree: Tree::new(lattice, bounder.integers().len()),
            bounder,
            brancher: Brancher::new(task, form),
            primal,
            schedule: Schedule::new(form, task.settings),
            elimination: PlannedElimination::default(),
            helpers_work: Work::ZERO,
            counted: Statistics::default(),
        }
    }

    /// Processes nodes for about `work`. Returns why it cannot go on, if it cannot.
    pub fn advance(&mut self, work: Work, node_limit: u64) -> Option<Ending> {
        let end = self.total_work() + work;
        self.schedule.observe(&self.bounder, self.bound(&[]), self.tree.open_nodes(), self.primal.incumbents());
        while self.total_work() < end {
            let cutoff = self.cutoff();
            if self.tree.is_exhausted(cutoff) {
                self.bounder.domain().close(self.tree.bound(&[], f64::INFINITY));
                self.tree.clear();
                return Some(Ending::Exhausted);
            }
            if let Some(reason) = self.reason_to_stop(node_limit) {
                return Some(Ending::Stopped(reason));
            }
            match self.tree.next_node(cutoff) {
                Some(mut node) if node.bound <= cutoff => {
                    self.bounder.count_nodes(1);
                    let result = self.load(&node).and_then(|()| self.process(&mut node));
                    self.settle(node, result);
                }
                Some(node) => self.bounder.domain().close(node.bound),
                None => {}
            }
        }
        None
    }

    /// The algorithm at one node: tighten, relax, look for solutions, and branch.
    pub(super) fn process(&mut self, node: &mut Node) -> Result<Decision, Empty> {
        let mut pass = 0;
        loop {
            self.tighten(node)?;
            let mut solved = self.relax(node, pass)?;
            if self.task.settings.stop.is_due() {
                return Ok(Decision::Postpone);
            }
            let (value, start) = (self.incumbents().value(), self.total_work());
            let mut again = self.look_for_solutions(node, solved);
            self.run_extra_heuristics(node, solved);
            if self.incumbents().value() < value && self.total_work() - start > PUBLISH_WORK {
                return Ok(Decision::Postpone);
            }
            again |= self.reduce_ranges(node, solved)?;
            pass += 1;
            if again && pass < MAX_PASSES {
                continue;
            }
            if node.parent.is_some() {
                solved = self.bounder.obbt_if_worthwhile(node, solved, &mut self.primal)?;
            }
            match self.choose_branch(node, solved)? {
                Decision::SolveAgain => {}
                decision => return Ok(decision),
            }
        }
    }

    /// Until one improves the best solution, which should then be published.
    fn run_extra_heuristics(&mut self, node: &Node, solved: Solved) {
        let cutoff = self.cutoff();
        while self.cutoff() == cutoff && !self.task.settings.stop.is_due() && self.run_extra_heuristic(node, solved) {}
    }

    fn load(&mut self, node: &Node) -> Result<(), Empty> {
        let cutoffs = self.cutoffs();
        if self.bounder.tighten_globally(cutoffs).inspect_err(|_| self.tree.clear())? {
            self.tree.prune(cutoffs.cutoff);
        }
        self.bounder.load(node)
    }

    pub(super) fn tighten(&mut self, node: &mut Node) -> Result<(), Empty> {
        self.bounder.tighten(node, self.cutoffs())?;
        list_solutions(node.bound, self.bounder.domain_mut(), &mut self.primal)
    }

    /// Solves the node's relaxation and raises its bound.
    pub(super) fn relax(&mut self, node: &mut Node, pass: usize) -> Result<Solved, Empty> {
        if !self.task.plan.relaxes || self.bounder.stand_in(node)? {
            return Ok(Solved::Unfinished);
        }
        let solved = self.bounder.solve(node, pass, &mut self.primal)?;
        if let Solved::Optimal(value) = solved {
            self.brancher.learn(&mut node.origin, value);
        }
        self.bounder.prove(node, solved)?;
        Ok(solved)
    }

    /// Returns whether the node is worth solving again.
    pub(super) fn look_for_solutions(&mut self, node: &Node, solved: Solved) -> bool {
        self.schedule.run_at_node(node, solved, &mut self.bounder, &mut self.primal)
    }

    /// Runs one heuristic beyond its share, if work is owed to them. Returns whether it has.
    pub(super) fn run_extra_heuristic(&mut self, node: &Node, solved: Solved) -> bool {
        self.schedule.run_extra(node, solved, &mut self.bounder, &mut self.primal)
    }

    /// Returns whether the node is worth solving again.
    pub(super) fn reduce_ranges(&mut self, node: &Node, solved: Solved) -> Result<bool, Empty> {
        self.bounder.reduce_ranges(node, solved, self.cutoffs())
    }

    pub(super) fn choose_branch(&mut self, node: &Node, solved: Solved) -> Result<Decision, Empty> {
        self.brancher.choose(&mut self.bounder, node, solved, aim_at(solved, self.primal.incumbents()))
    }

    /// No node is lost: it is proved empty, split, put back, or kept in the bound.
    pub(super) fn settle(&mut self, node: Node, result: Result<Decision, Empty>) {
        match result {
            Err(Empty) => self.brancher.learn_pruned(node.origin, self.bounder.domain().target()),
            Ok(Decision::Split(children)) => {
                let parent = self.bounder.split(&node);
                self.tree.push_children(node, parent, self.bounder.relaxation().warm_start(), children);
            }
            Ok(Decision::Postpone | Decision::SolveAgain) => self.tree.push(node),
            Ok(Decision::GiveUp) => {
                log::trace!("cannot split {:?}", self.bounder.domain().bounds().to_vec());
                let bound = node.bound.max(last_resort(&self.bounder, &mut self.primal));
                self.bounder.domain_mut().lower_to(self.primal.cutoffs(f64::INFINITY));
                // The box may have shrunk to a point since it was last held against the list.
                if self.bounder.domain().bound_objective(bound, "evaluation").is_ok()
                    && list_solutions(bound, self.bounder.domain_mut(), &mut self.primal).is_ok()
                {
                    log::debug!("gave up on a node with the bound {bound} at depth {}", node.depth());
                    let point = self.form.completed(self.bounder.relaxation().point().clone());
                    self.primal.incumbents_mut().keep_near_miss(bound, self.form.postsolve(&point));
                    self.tree.give_up(bound);
                }
            }
        }
    }

    /// Raises the bound of all nodes, and offers the best point.
    pub fn eliminate_if_due(&mut self) {
        if let Some(minimum) = self.elimination.run_if_due(self.total_work(), self.form, self.task.settings) {
            log::debug!("elimination proved {}", minimum.bound);
            self.primal.offer(&minimum.point);
            self.tree.raise_global_bound(minimum.bound);
        }
    }
}

/// Its state.
impl<'a> Worker<'a> {
    pub fn task(&self) -> Task<'a> {
        self.task
    }

    pub fn form(&self) -> &'a StandardForm {
        self.form
    }

    pub fn structure(&self) -> &'a Structure {
        self.structure
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    pub fn bounder(&self) -> &Bounder<'a> {
        &self.bounder
    }

    pub fn incumbents(&self) -> &Incumbents<'a> {
        self.primal.incumbents()
    }

    pub fn cutoff(&self) -> f64 {
        self.primal.cutoff()
    }

    pub fn cutoffs(&self) -> Cutoffs {
        self.primal.cutoffs(self.bounder.domain().closed())
    }

    /// A bound on the form, as far as its own nodes and those `lent` to others go.
    pub fn bound(&self, lent: &[&Queue]) -> f64 {
        self.tree.bound(lent, self.cutoffs().cutoff)
    }

    pub fn nodes(&self) -> u64 {
        self.bounder.nodes()
    }

    pub fn total_work(&self) -> Work {
        self.bounder.work() + self.primal.work() + self.helpers_work
    }

    /// The threads that it may use by now.
    pub fn threads(&self) -> usize {
        self.bounder.threads(self.total_work())
    }

    pub fn reason_to_stop(&self, node_limit: u64) -> Option<StopReason> {
        let is_spent = self.nodes() >= node_limit || self.total_work() >= self.task.budget.work;
        reason_to_stop(&self.task, self.incumbents()).or(is_spent.then_some(StopReason::Nodes))
    }

    /// Whether its own nodes and those that it has `lent` fit into the memory.
    pub fn review_memory(&mut self, lent: &[&Queue]) -> bool {
        self.tree.review_memory(lent, self.form, self.bounder.nodes(), self.task.memory_bytes())
    }

    /// `queues` hold all open nodes. `earlier_nodes` were not processed by this worker or its team.
    pub(super) fn checkpoint(&self, queues: &[&Queue], earlier_nodes: u64) -> Checkpoint {
        let Task { problem, options, resumed, .. } = self.task;
        let solutions = self.incumbents().solutions();
        let closed = resumed.map_or(f64::INFINITY, Checkpoint::closed_bound).min(self.tree.closed_bound(self.cutoff()));
        Checkpoint::new(problem, options, self.form, queues, solutions, earlier_nodes + self.nodes(), closed)
    }

    pub(super) fn end(&self, ending: Ending) -> End {
        End {
            wide_variables: self.brancher.wide_variables(),
            has_unresolved: self.tree.has_unresolved(self.cutoff()),
            ..End::new(ending, self.bound(&[]))
        }
    }

    /// Hands over its solutions and statistics.
    pub(super) fn retire(self, incumbents: &mut Incumbents, total: &mut Statistics) {
        incumbents.merge(self.incumbents());
        incumbents.close(self.bounder.domain().closed());
        total.nodes += self.nodes();
        self.report_effort(total);
    }

    /// Adds what it has done since it was made or forked, apart from its nodes.
    pub fn report_effort(&self, total: &mut Statistics) {
        let (own, counted) = (self.effort(), &self.counted);
        total.lp_iterations += own.lp_iterations - counted.lp_iterations;
        total.cuts += own.cuts - counted.cuts;
        total.local_solves += own.local_solves - counted.local_solves;
    }

    fn effort(&self) -> Statistics {
        Statistics {
            lp_iterations: self.bounder.relaxation().lp.iterations(),
            cuts: self.bounder.relaxation().cuts_added,
            local_solves: self.primal.local_solves(),
            ..Statistics::default()
        }
    }
}

/// What only the root needs.
impl<'a> Worker<'a> {
    pub(super) fn bounder_mut(&mut self) -> &mut Bounder<'a> {
        &mut self.bounder
    }

    pub(super) fn incumbents_mut(&mut self) -> &mut Incumbents<'a> {
        self.primal.incumbents_mut()
    }

    pub(super) fn begin_root(&mut self) -> Result<(), Empty> {
        self.bounder.prepare_root()?;
        let is_convex = self.bounder.is_convex();
        if !(is_convex && self.primal.has_solution())
            && let Some(optimum) = self.bounder.solve_cones()
            && is_convex
            && !self.primal.offer(&optimum)
        {
            self.primal.project(&optimum);
        }
        self.schedule.run_before_root(&self.bounder, &mut self.primal);
        if self.incumbents().solution_list.is_none() {
            self.elimination = PlannedElimination::new(&self.task, self.form, self.bounder.domain().bounds());
        }
        Ok(())
    }

    /// Tries to prove a convex model by the duals of its optimum.
    pub(super) fn prove_by_local_solve(&mut self, node: &mut Node) -> Result<(), Empty> {
        if let Some(optimum) = tilted_optimum(&mut self.primal, self.bounder.domain().bounds()) {
            self.primal.offer(&optimum.point);
            let cutoffs = self.cutoffs();
            self.bounder.domain_mut().lower_to(cutoffs);
            self.bounder.prove_optimum(node, &optimum.point, &optimum.duals)?;
            log::debug!("the duals of the optimum leave the bound {}", node.bound);
        } else if let Some(best) = self.primal.best_point() {
            self.bounder.add_tangents(&self.form.completed(best));
        }
        Ok(())
    }

    /// Rounds the integers of a point as far as propagation allows, and offers it.
    pub(super) fn offer_rounded(&mut self, point: Point) {
        self.primal.offer_rounded(point);
    }

    pub(super) fn credit_heuristics(&mut self, bound: f64) {
        self.schedule.credit(self.bounder.work(), bound, self.primal.incumbents());
    }

    /// Runs the heuristics that need no tree, for about `work`.
    pub(super) fn run_heuristics(mut self, work: Work) -> Self {
        self.schedule.run_concurrently(work, &mut self.bounder, &mut self.primal);
        self
    }

    pub(super) fn end_root(&mut self) {
        self.bounder.end_root();
        self.brancher.set_reference(self.bounder.domain().bounds());
    }

    /// Replaces what the root has left by the open nodes of another process.
    pub(super) fn resume(&mut self, nodes: impl Iterator<Item = Node>) {
        self.bounder.forget_path();
        self.tree.resume(nodes, self.bounder.relaxation().warm_start());
    }
}

/// A leader and its helpers.
impl<'a> Worker<'a> {
    /// A copy with no nodes and a random stream of its own, to work beside this one.
    pub fn fork(&self, number: u64) -> Self {
        let mut helper = Self {
            tree: self.tree.fork(),
            bounder: self.bounder.clone(),
            brancher: self.brancher.clone(),
            primal: self.primal.clone(),
            schedule: self.schedule.clone(),
            elimination: PlannedElimination::default(),
            counted: self.effort(),
            ..*self
        };
        let seed = self.task.settings.seed.wrapping_add(number + 1);
        helper.primal.random().seed(seed);
        helper.schedule.reseed(seed);
        helper.brancher.forget_splits();
        helper
    }

    pub fn schedule(&mut self) -> &mut Schedule<'a> {
        &mut self.schedule
    }

    /// The parts that learn about the model as they go.
    pub fn learners(&mut self) -> (&mut Bounder<'a>, &mut Brancher<'a>) {
        (&mut self.bounder, &mut self.brancher)
    }

    /// Gives `helper` the solutions and the best `count` nodes.
    pub fn lend(&mut self, helper: &mut Self, count: usize) {
        self.tree.lend(&mut helper.tree, count);
        helper.primal.incumbents_mut().clone_from(self.incumbents());
    }

    #[cfg(test)]
    pub fn plant(&mut self, node: Node) {
        self.tree.push(node);
    }

    pub fn count_help(&mut self, nodes: u64, work: Work) {
        self.bounder.count_nodes(nodes);
        self.helpers_work += work;
    }

    /// Takes over the solutions of `helper`, and its nodes as [`Tree::take_back`] does.
    pub fn take_back(&mut self, helper: &mut Self, enough: usize) {
        let cutoff = self.cutoff();
        self.incumbents_mut().merge(helper.incumbents());
        self.incumbents_mut().close(helper.bounder.domain().closed());
        self.tree.take_back(&mut helper.tree, enough);
        self.prune_if_below(cutoff);
    }

    /// Takes over all that `helper` has left.
    pub fn dismiss(&mut self, helper: Self, total: &mut Statistics) {
        helper.report_effort(total);
        self.brancher.count_splits_of(&helper.brancher);
        self.tree.take_all(helper.tree);
    }
}

/// Between ranks.
impl Worker<'_> {
    /// For the nodes that come and go.
    pub fn tree_mut(&mut self) -> &mut Tree {
        &mut self.tree
    }

    /// With its best `count` solutions.
    pub fn findings(&mut self, count: usize) -> Findings {
        let closed = self.bounder.domain().closed();
        self.incumbents_mut().close(closed);
        self.incumbents().findings(count)
    }

    pub fn learn(&mut self, findings: Findings) {
        let cutoff = self.cutoff();
        self.incumbents_mut().learn(findings);
        self.prune_if_below(cutoff);
    }

    fn prune_if_below(&mut self, earlier_cutoff: f64) {
        if self.cutoff() < earlier_cutoff {
            self.tree.prune(self.cutoffs().cutoff);
        }
    }
}
