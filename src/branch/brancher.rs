//! The choice of a split by the strategy's rules, and what is learnt from its children.

use super::decision::Decision;
use super::geometric::choose_by_shape;
use super::integer::{self, ReliabilityBranching};
use super::point::split_near;
use super::pseudocost::Pseudocosts;
use super::spatial::{Rivalry, affordable_candidates, best_of, needs_splits};
use super::violation::ViolationScores;
use crate::bound::{Bounder, INTEGRAL};
use crate::expr::{Bounds, Point, Term};
use crate::index::{Col, IdVec, Var};
use crate::propagate::Empty;
use crate::reformulate::StandardForm;
use crate::relax::Solved;
use crate::strategy::BranchRule;
use crate::technique::Technique;
use crate::tree::{Children, Node, Origin, PseudocostUpdate, Task};

/// A pseudocost changes a violation score by at most this factor, so that every high score is split in the end.
const MAX_MERIT: f64 = 5.0;

/// What a split is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aim {
    Bound,
    /// All solutions are wanted as well.
    BoundAndList,
    /// The node can neither be pruned nor improve on the best solution, so it only needs to get small.
    List,
}

#[derive(Clone)]
pub(crate) struct Brancher<'a> {
    rules: &'a [BranchRule],
    form: &'a StandardForm,
    priorities: IdVec<Col, i32>,
    /// The variables of nonlinear terms, and the integers.
    candidates: Vec<Col>,
    integer: ReliabilityBranching,
    /// Given if spatial splits are tried out.
    rivalry: Option<Rivalry>,
    violations: ViolationScores,
    /// For integer and for spatial branches.
    pseudocosts: [Pseudocosts; 2],
    /// How often each column has been split spatially.
    splits: IdVec<Col, u32>,
}

impl<'a> Brancher<'a> {
    pub fn new(task: Task<'a>, form: &'a StandardForm) -> Self {
        let variables = &task.problem.variables;
        let priority = |term: &Term| if let Term::Variable(var) = *term { variables[var].priority } else { 0 };
        let is_argument = form.nonlinear_arguments();
        let is_mixed = task.settings.uses(Technique::MixedBranching) && !task.is_heuristic();
        Self {
            rivalry: is_mixed.then(Rivalry::default),
            rules: &task.plan.branching,
            form,
            priorities: form.terms.map(priority),
            candidates: form.variable_columns().filter(|&col| is_argument[col] || form.is_integer(col)).collect(),
            integer: ReliabilityBranching::new(&task),
            violations: ViolationScores::new(form, task.settings.tolerance),
            pseudocosts: [(); 2].map(|()| Pseudocosts::new(form.terms.len())),
            splits: form.terms.map(|_| 0),
        }
    }

    /// The first of the strategy's rules that finds something to split decides.
    pub fn choose(&mut self, bounder: &mut Bounder, node: &Node, solved: Solved, aim: Aim) -> Result<Decision, Empty> {
        for &rule in self.rules {
            let decision = match (rule, solved) {
                (BranchRule::Pseudocost | BranchRule::Violation, Solved::Optimal(value)) => {
                    self.on_lp_point(bounder, value, rule == BranchRule::Pseudocost, aim)?
                }
                (BranchRule::Pseudocost | BranchRule::Violation, _) => self.on_losses(bounder),
                _ => self.bisect(bounder, node, rule, aim),
            };
            if let Some(decision) = decision {
                return Ok(decision);
            }
        }
        if solved == Solved::Unbounded
            && let Some(decision) = self.on_ray(bounder)
        {
            return Ok(decision);
        }
        let last_resort = if aim == Aim::Bound {
            self.on_widest(bounder)
        } else {
            self.bisect(bounder, node, BranchRule::Widest, aim)
        };
        Ok(last_resort.unwrap_or(Decision::GiveUp))
    }

    fn on_lp_point(
        &mut self,
        bounder: &mut Bounder,
        value: f64,
        uses_pseudocosts: bool,
        aim: Aim,
    ) -> Result<Option<Decision>, Empty> {
        let on_integer = |brancher: &mut Self, bounder: &mut Bounder, tolerance| {
            let pseudocosts = &mut brancher.pseudocosts[0];
            let predictor = uses_pseudocosts.then_some(&*pseudocosts);
            let candidates = integer::candidates(bounder, &brancher.priorities, predictor, tolerance);
            brancher.integer.choose(candidates, value, bounder, pseudocosts)
        };
        match on_integer(self, bounder, INTEGRAL)? {
            Some((Decision::Split(children), gains)) if uses_pseudocosts && aim != Aim::List => {
                return Ok(Some(Decision::Split(self.rival_of(gains, bounder, value).unwrap_or(children))));
            }
            Some((decision, _)) => return Ok(Some(decision)),
            None if aim == Aim::List => return Ok(None),
            None => {}
        }
        match self.on_violation(bounder, value, uses_pseudocosts) {
            None => Ok(on_integer(self, bounder, 0.0)?.map(|(decision, _)| decision)),
            Some(children) => Ok(Some(self.counted(children))),
        }
    }

    /// A spatial split that beats the `gains` of one on an integer, if it is time to look for one.
    fn rival_of(&mut self, gains: [f64; 2], bounder: &mut Bounder, value: f64) -> Option<Children> {
        // OBBT has work exactly where some estimator depends on a range that is not binary.
        (bounder.has_obbt() && self.rivalry.as_mut()?.is_due()).then_some(())?;
        let mut splits = self.splits_by_score(bounder, value, true, affordable_candidates(bounder));
        let is_hopeful = needs_splits(bounder.relaxation());
        splits.retain(|children| is_hopeful && !self.form.is_binary(children[0].0.change.0));
        let rated = best_of(splits, value, bounder, &mut self.pseudocosts[1]);
        self.rivalry.as_mut()?.winner(rated, gains, bounder.gap_above(value))
    }

    /// The best of the splits with the highest violation scores. `None` if no column has a score.
    fn on_violation(&mut self, bounder: &mut Bounder, value: f64, uses_pseudocosts: bool) -> Option<Children> {
        let count = if uses_pseudocosts && self.rivalry.is_some() { affordable_candidates(bounder) } else { 1 };
        let mut splits = self.splits_by_score(bounder, value, uses_pseudocosts, count);
        if splits.len() <= 1 {
            return splits.pop();
        }
        best_of(splits, value, bounder, &mut self.pseudocosts[1]).map(|rated| rated.children)
    }

    /// Up to `count` splits of the highest priority, by their violation scores weighted with pseudocosts.
    fn splits_by_score(
        &mut self,
        bounder: &mut Bounder,
        value: f64,
        uses_pseudocosts: bool,
        count: usize,
    ) -> Vec<Children> {
        bounder.find_violations(value);
        let (relaxation, bounds) = (bounder.relaxation(), bounder.domain().bounds());
        let (gap, pseudocosts) = (bounder.gap_above(value), &self.pseudocosts[1]);
        let scores = self.violations.at_point(relaxation, bounds, gap);
        let weighted = |col: Col| {
            let [down, up] = pseudocosts.of(col);
            let merit = (0.5 * (down + up) / pseudocosts.mean().max(1e-300)).clamp(1.0 / MAX_MERIT, MAX_MERIT);
            (scores[col] * if uses_pseudocosts { merit } else { 1.0 }, col)
        };
        let scored = scores.ids().filter(|&col| scores[col] > 0.0);
        let priority = scored.clone().map(|col| self.priorities[col]).max();
        let mut ranked: Vec<_> = scored.filter(|&col| Some(self.priorities[col]) == priority).map(weighted).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let split = |&(_, col): &(f64, Col)| {
            let unit = (gap * scores[col]) as f32;
            let update = PseudocostUpdate { is_spatial: true, is_up: false, unit, parent_value: value };
            split_near(relaxation, col, bounds[col], relaxation.point()[col], Some(update))
        };
        ranked.iter().rev().take(count).map(split).collect()
    }

    /// Splits a variable of the terms that grow along the ray of an unbounded LP.
    fn on_ray(&mut self, bounder: &Bounder) -> Option<Decision> {
        let scores = self.violations.along_ray(bounder.relaxation(), bounder.domain().bounds());
        let col = highest(scores)?;
        Some(self.split(bounder, col, bounder.relaxation().point()[col]))
    }

    /// Splits a variable of the terms that cost most, where something stands in for the LP.
    fn on_losses(&mut self, bounder: &Bounder) -> Option<Decision> {
        let col = highest(self.violations.of_losses(self.form, bounder.losses()?, bounder.domain().bounds()))?;
        Some(self.split(bounder, col, bounder.relaxation().point()[col]))
    }

    /// The last resort, which needs no LP: the widest integer or nonlinear variable.
    fn on_widest(&mut self, bounder: &Bounder) -> Option<Decision> {
        let bounds = bounder.domain().bounds();
        let widths = self.candidates.iter().map(|&col| (self.violations.relative_width(col, bounds), col));
        let (_, col) = widths.filter(|&(width, _)| width > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(self.split(bounder, col, bounder.relaxation().point()[col]))
    }

    fn bisect(&mut self, bounder: &mut Bounder, node: &Node, rule: BranchRule, aim: Aim) -> Option<Decision> {
        // To bound the objective, linear variables need no split. To list solutions, all do.
        let candidates =
            if aim == Aim::Bound { self.candidates.clone() } else { self.form.variable_columns().collect() };
        let col = choose_by_shape(rule, candidates, node.origin.map(|origin| origin.change.0), bounder)?;
        Some(self.split(bounder, col, bounder.domain().bounds()[col].mid()))
    }

    fn split(&mut self, bounder: &Bounder, col: Col, near: f64) -> Decision {
        self.counted(split_near(bounder.relaxation(), col, bounder.domain().bounds()[col], near, None))
    }

    fn counted(&mut self, children: Children) -> Decision {
        self.splits[children[0].0.change.0] += 1;
        Decision::Split(children)
    }

    /// Learns from the value of a node's LP, once.
    pub fn learn(&mut self, origin: &mut Option<Origin>, value: f64) {
        if let Some(Origin { change: (col, _), update }) = origin
            && let Some(update) = update.take()
        {
            let gain = (value - update.parent_value).max(0.0) / f64::from(update.unit);
            self.pseudocosts[usize::from(update.is_spatial)].record(*col, update.is_up, gain);
        }
    }

    /// A pruned node has gained the whole gap.
    pub fn learn_pruned(&mut self, mut origin: Option<Origin>, cutoff: f64) {
        if cutoff.is_finite() {
            self.learn(&mut origin, cutoff);
        }
    }

    /// Widths are measured against this box from now on.
    pub fn set_reference(&mut self, bounds: &Bounds) {
        self.violations.set_reference(bounds);
    }

    pub fn forget_splits(&mut self) {
        self.splits.fill(0);
    }

    pub fn count_splits_of(&mut self, other: &Self) {
        self.splits.iter_mut().zip(other.splits.iter()).for_each(|(own, other)| *own += other);
    }

    /// The variables that were split most often, those without bounds first.
    pub fn wide_variables(&self) -> Vec<Var> {
        let splits = &self.splits;
        let mut cols: Vec<Col> = self.form.variable_columns().filter(|&col| splits[col] > 0).collect();
        cols.sort_by_key(|&col| (self.form.bounds[col].is_bounded(), std::cmp::Reverse(splits[col])));
        let var = |col: Col| if let Term::Variable(var) = self.form.terms[col] { Some(var) } else { None };
        cols.into_iter().filter_map(var).take(20).collect()
    }

    /// For a team to pool.
    pub fn pseudocosts(&mut self) -> &mut [Pseudocosts; 2] {
        &mut self.pseudocosts
    }
}

fn highest(scores: &Point) -> Option<Col> {
    scores.ids().filter(|&col| scores[col] > 0.0).max_by(|&a, &b| scores[a].total_cmp(&scores[b]))
}
