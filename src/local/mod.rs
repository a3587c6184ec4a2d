//! Local solves in the space of the variables. They find points and prove nothing.

mod barrier;
mod nlp;
mod pounce;
mod reduce;
mod repair;
mod settings;
mod solution;
mod subproblem;
#[cfg(test)]
pub(crate) mod tests;

use std::sync::Arc;

use crate::expr::{Affine, Bounds, Point, Term};
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::stop::Stop;
use crate::work::Work;
pub(crate) use nlp::{Evaluator, Nlp};
use reduce::Reduction;
use repair::Projector;
pub(crate) use settings::{LocalSettings, Methods};
use solution::Solution;
use subproblem::{Shape, Subproblem};

/// A solve that ends with no larger violation is worth a projection onto the rows.
const REPAIRABLE_VIOLATION: f64 = 1e-2;
/// The last barrier parameter, relative to the objective, follows the tolerance down from Ipopt's.
const MAX_DEPTH: f64 = 1e-9;
const DEPTH_PER_TOLERANCE: f64 = 1e-3;
const CENTRE_TOLERANCE: f64 = 1e-8;

#[derive(Clone, Debug)]
pub(crate) struct LocalResult {
    /// The variables lie within their bounds, and the other columns are evaluated from them.
    pub point: Point,
    /// After a solve, the point is feasible and stationary; after a repair, it is feasible.
    pub converged: bool,
    /// The largest of any row, and infinite where a function is undefined.
    pub violation: f64,
    /// For each row, the derivative of the least objective by its side. Zero after a repair.
    pub duals: Vec<f64>,
    pub iterations: usize,
    pub work: Work,
}

/// Minimises an objective over rows, locally. Only the bounds of variables count.
#[derive(Clone, Debug)]
pub(crate) struct LocalSolver {
    terms: Arc<IdVec<Col, Term>>,
    evaluator: Evaluator,
    projector: Projector,
    stop: Stop,
}

impl LocalSolver {
    /// None if the derivatives are too large for a tape.
    pub fn new(terms: &IdVec<Col, Term>, objective: &Affine, rows: &[(Affine, Interval)], stop: Stop) -> Option<Self> {
        let evaluator = Evaluator::new(Arc::new(Nlp::new(terms, objective, rows)?));
        Some(Self { terms: Arc::new(terms.clone()), evaluator, projector: Projector::default(), stop })
    }

    pub fn solve(&mut self, bounds: &Bounds, start: &Point, settings: LocalSettings) -> LocalResult {
        self.solve_to_depth(bounds, start, settings, (DEPTH_PER_TOLERANCE * settings.tolerance).min(MAX_DEPTH))
    }

    /// A nearly optimal point that keeps off every bound and inequality that leaves it room. Each
    /// active one costs the share `depth` of the objective.
    pub fn centre(&mut self, bounds: &Bounds, start: &Point, depth: f64) -> LocalResult {
        self.solve_to_depth(
            bounds,
            start,
            LocalSettings { tolerance: CENTRE_TOLERANCE, ..LocalSettings::default() },
            depth,
        )
    }

    /// From now on the objective has these further `costs` on variables.
    pub fn tilt(&mut self, costs: &[(Col, f64)]) {
        let inputs = self.evaluator.nlp.tape.inputs();
        self.evaluator.tilt =
            costs.iter().filter_map(|&(col, cost)| Some((inputs.binary_search(&col).ok()?, cost))).collect();
    }

    /// A fresh evaluator of the same functions.
    pub fn evaluator(&self) -> Evaluator {
        Evaluator::new(self.evaluator.nlp.clone())
    }

    fn solve_to_depth(&mut self, bounds: &Bounds, start: &Point, settings: LocalSettings, depth: f64) -> LocalResult {
        let (ranges, mut x) = self.evaluator.nlp.restrict(bounds, start);
        let reduction = Reduction::new(&mut self.evaluator, &ranges, settings.tolerance);
        x.iter_mut().zip(&reduction.bounds).for_each(|(x, range)| *x = range.clamp(*x));
        let mut solution = Solution::unsolved(x, self.evaluator.nlp.sides.len());
        if !reduction.is_infeasible {
            solution = self.minimise(&reduction, solution.x, settings, depth);
            reduction.recover_multipliers(&mut self.evaluator, &mut solution, settings.tolerance);
        }
        let result = self.finish(bounds, start, solution, settings.tolerance);
        let LocalResult { converged, violation, iterations, work, .. } = result;
        log::trace!(
            "{} rows: converged {converged}, violation {violation:.1e}, {iterations} iterations, work {work}",
            reduction.rows.len()
        );
        result
    }

    fn minimise(&mut self, reduction: &Reduction, start: Vec<f64>, settings: LocalSettings, depth: f64) -> Solution {
        let shape = &mut Shape::new(&mut self.evaluator, reduction, &start, settings.first_mu);
        let mut attempt = |method: &dyn Fn(&mut Subproblem<'_>) -> Option<Solution>| {
            let mut solution = method(&mut Subproblem { evaluator: &mut self.evaluator, shape })?;
            let violation = self.evaluator.violation_at(&solution.x);
            if 1e-2 * settings.tolerance < violation && violation < REPAIRABLE_VIOLATION {
                let (bounds, x) = (&reduction.bounds, &mut solution.x);
                self.projector.project(&mut self.evaluator, bounds, x, 1e-3 * settings.tolerance, &self.stop);
            }
            let excess = self.evaluator.violation_at(&solution.x).max(settings.tolerance);
            solution.converged &= excess == settings.tolerance;
            Some(((excess, self.evaluator.objective()), solution))
        };
        let first = (settings.methods != Methods::Pounce)
            .then(|| attempt(&|problem| barrier::solve(problem, settings, depth, &self.stop)))
            .flatten();
        // Factors that are too dense for the caller's limit would be so for POUNCE as well.
        let is_settled = first.as_ref().map_or(settings.factor_work < Work::UNLIMITED, |(_, solution)| {
            solution.converged || settings.methods == Methods::Barrier
        });
        let second = if is_settled { None } else { attempt(&|problem| pounce::solve(problem, settings, &self.stop)) };
        let iterations = first.iter().chain(&second).map(|(_, solution)| solution.iterations).sum();
        let best =
            first.into_iter().chain(second).reduce(|first, second| if second.0 < first.0 { second } else { first });
        best.map_or_else(
            || Solution::unsolved(start, self.evaluator.nlp.sides.len()),
            |(_, best)| Solution { iterations, ..best },
        )
    }

    /// Takes a few shortest steps onto the violated rows, without regard to the objective.
    pub fn repair(&mut self, bounds: &Bounds, start: &Point, tolerance: f64) -> LocalResult {
        let (ranges, mut x) = self.evaluator.nlp.restrict(bounds, start);
        let iterations = self.projector.project(&mut self.evaluator, &ranges, &mut x, tolerance, &self.stop);
        let solution =
            Solution { iterations, converged: true, ..Solution::unsolved(x, self.evaluator.nlp.sides.len()) };
        self.finish(bounds, start, solution, tolerance)
    }

    fn finish(&mut self, bounds: &Bounds, start: &Point, solution: Solution, tolerance: f64) -> LocalResult {
        let violation = self.evaluator.violation_at(&solution.x);
        let mut solved = self.evaluator.nlp.tape.inputs().iter().zip(solution.x).peekable();
        let mut point = IdVec::filled(self.terms.len(), 0.0);
        for (col, term) in self.terms.enumerate() {
            point[col] = match (term, solved.next_if(|(input, _)| **input == col)) {
                (_, Some((_, value))) => value,
                (Term::Variable(_), None) => nlp::nearest_member(bounds[col], start[col]),
                _ => term.value(&point),
            };
        }
        LocalResult {
            point,
            converged: solution.converged && violation <= tolerance,
            violation,
            duals: solution.multipliers.iter().map(|y| 0.0 - y).collect(),
            iterations: solution.iterations,
            work: std::mem::take(&mut self.evaluator.work),
        }
    }
}
