//! The one door for solutions, and the cutoff that follows from the best of them.

use serde::{Deserialize, Serialize};

use super::singularities::{Singularities, neighbours};
use crate::expr::Point;
use crate::index::{IdVec, Var};
use crate::model::{Options, Problem, Proof, SentSolution, Solution};
use crate::prove::{Certifier, ProvedSolutions, SolutionList};
use crate::reformulate::StandardForm;

/// The search aims at this share of the allowed gap, which leaves room for rounding.
const GAP_SHARE: f64 = 0.98;
/// In rigorous mode it also leaves room for what a proof costs the objective.
const RIGOROUS_GAP_SHARE: f64 = 0.9;
/// Two solutions are the same if no variable differs by more than this, relative to its size.
const SAME_POINT: f64 = 1e-3;
/// A point that misses a presolved row by more than this many tolerances is not worth the check on the model.
const HOPELESS: f64 = 100.0;
/// A smaller value most likely stands for 0: it is what an interior-point method leaves of it.
const TINY: f64 = 1e-9;
/// Within this many tolerances of a singularity, a point may owe it to its violation that the model is defined. It
/// is held to this share of the tolerance.
const SINGULAR_REACH: f64 = 10.0;
const SINGULAR_STRICTNESS: f64 = 1e-3;
/// What is tried on each value of a point, until the model agrees with the form. The last two may cross a jump.
const ADJUSTMENTS: [fn(f64) -> f64; 4] = [|x| x, tidied, |x| x * (1.0 + 1e-10), |x| x * (1.0 - 1e-10)];

/// Values here are those of the objective to minimise.
#[derive(Clone, Debug)]
pub(crate) struct Incumbents<'a> {
    problem: &'a Problem,
    options: &'a Options,
    /// Best first.
    solutions: Vec<Solution>,
    /// How often the best solution has changed.
    pub improvements: u64,
    /// The share of the allowed gap that this search may use.
    pub gap_share: f64,
    /// The least bound of the boxes that were closed for being within the gap.
    closed: f64,
    /// A proved bound. A point that passes it owes that to its violation.
    floor: f64,
    has_jumps: bool,
    singularities: Option<Singularities>,
    near_miss: Option<(f64, IdVec<Var, f64>)>,
    /// Points are held to this share of the tolerance, and to less where a row's terms are small.
    strictness: Option<f64>,
    /// In rigorous mode, the proofs.
    pub proofs: Option<ProvedSolutions<'a>>,
    /// The list, if all solutions are wanted.
    pub solution_list: Option<SolutionList>,
}

/// How points are judged, beyond what the options say.
#[derive(Serialize, Deserialize)]
pub(crate) struct Standards {
    gap_share: f64,
    floor: f64,
    strictness: Option<f64>,
    insists_on_proof: bool,
}

/// What the incumbents of one rank tell those of another.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Findings {
    solutions: Vec<SentSolution>,
    closed: f64,
    near_miss: Option<(f64, IdVec<Var, f64>)>,
}

impl<'a> Incumbents<'a> {
    pub fn new(problem: &'a Problem, options: &'a Options) -> Self {
        Self {
            problem,
            options,
            solutions: Vec::new(),
            improvements: 0,
            gap_share: GAP_SHARE,
            closed: f64::INFINITY,
            has_jumps: problem.graph.has_jumps(),
            floor: f64::NEG_INFINITY,
            singularities: None,
            near_miss: None,
            strictness: None,
            proofs: None,
            solution_list: None,
        }
    }

    /// An empty set that takes only points which pass [`Problem::check_strictly`].
    pub fn strict(&self, share: f64) -> Self {
        Self {
            strictness: Some(share),
            singularities: self.singularities.clone(),
            ..Self::new(self.problem, self.options)
        }
    }

    /// From now on a point is passed over if the model's value there is noise. `form` is the model's own.
    pub fn avoid_singularities(&mut self, form: &StandardForm) {
        self.singularities = Singularities::of(form);
    }

    /// From now on candidates are proved. Given a `solution_list`, the cutoff keeps every optimum.
    pub fn make_rigorous(&mut self, certifier: Certifier<'a>, solution_list: Option<SolutionList>) {
        self.proofs = Some(ProvedSolutions::new(certifier, self.problem.sense.sign(), solution_list.is_some()));
        self.gap_share = if solution_list.is_some() { 0.0 } else { RIGOROUS_GAP_SHARE };
        self.solution_list = solution_list;
    }

    /// In rigorous mode, drops the solutions without a proof and takes no more. Returns the best if it was one.
    pub fn keep_proved(&mut self) -> Option<Solution> {
        let proofs = self.proofs.as_mut()?;
        proofs.insists = true;
        let unproved = self.solutions.first().filter(|best| best.proof() == Proof::Unproved).cloned();
        unproved.iter().for_each(|candidate| drop(proofs.prove(candidate)));
        let proved = proofs.proved.clone();
        self.solutions.retain(|solution| solution.proof() != Proof::Unproved);
        proved.into_iter().for_each(|solution| _ = self.insert(solution));
        unproved
    }

    pub fn best(&self) -> Option<&Solution> {
        self.solutions.first()
    }

    pub fn solutions(&self) -> &[Solution] {
        &self.solutions
    }

    fn value_of(&self, solution: &Solution) -> f64 {
        self.problem.sense.sign() * solution.objective()
    }

    /// The best solution's value, or infinity.
    pub fn value(&self) -> f64 {
        self.best().map_or(f64::INFINITY, |best| self.value_of(best))
    }

    /// Whether the best value is below an `earlier` one by more than the allowed gap.
    pub fn improves_on(&self, earlier: f64) -> bool {
        self.value() + self.allowed_gap(self.value()) < earlier
    }

    /// How far a bound may stay below `value`.
    pub fn allowed_gap(&self, value: f64) -> f64 {
        self.options.allowed_gap(value)
    }

    /// Nothing above this needs to be searched.
    pub fn cutoff(&self) -> f64 {
        let given = self.given_cutoff();
        self.best().map_or(given, |_| given.min(self.value() - self.gap_share * self.allowed_gap(self.value())))
    }

    fn given_cutoff(&self) -> f64 {
        self.options.cutoff.map_or(f64::INFINITY, |cutoff| self.problem.sense.sign() * cutoff)
    }

    /// The highest bound that the search can still end with.
    pub fn best_bound(&self) -> f64 {
        self.value().min(self.closed).min(self.given_cutoff()).max(self.cutoff())
    }

    pub fn set_floor(&mut self, bound: f64) {
        self.floor = bound;
    }

    pub fn close(&mut self, bound: f64) {
        self.closed = self.closed.min(bound);
    }

    /// Offers the values that `point` gives the form's variables. Returns whether they are the best so far.
    pub fn offer(&mut self, form: &StandardForm, point: &Point) -> bool {
        let point = form.completed(point.clone());
        let worst_kept =
            self.solutions.get(self.options.pool_limit - 1).map_or(f64::INFINITY, |last| self.value_of(last));
        let expected = form.objective.value(&point);
        if !(expected < worst_kept && form.violation(&point) <= HOPELESS * self.options.feasibility_tolerance) {
            return false;
        }
        // A point that is much better than the form says has dodged a jump, by a violation or by rounding.
        let slack = 0.5 * self.allowed_gap(expected);
        let values = self.off_singularities(form.postsolve(&point));
        let (has_objective, mut is_best) = (!form.objective.entries.is_empty(), false);
        for adjust in ADJUSTMENTS.iter().take(if self.has_jumps { ADJUSTMENTS.len() } else { 2 }) {
            let Some(found) = self.check(&values.map(|&value| adjust(value))) else { continue };
            let excess = if self.has_jumps && has_objective { self.value_of(&found) - expected } else { 0.0 };
            is_best |= excess >= -slack && self.admit(found);
            if excess.abs() <= slack {
                break;
            }
        }
        is_best
    }

    fn is_noisy(&self, values: &IdVec<Var, f64>) -> bool {
        self.singularities.as_ref().is_some_and(|singularities| singularities.is_noisy(values))
    }

    /// The point, or a solution next to it if the model's value there is noise.
    fn off_singularities(&self, values: IdVec<Var, f64>) -> IdVec<Var, f64> {
        let moved =
            self.is_noisy(&values).then(|| neighbours(self.problem, &values).find(|near| self.check(near).is_some()));
        moved.flatten().unwrap_or(values)
    }

    /// Keeps the best of the points that stand for a node with this `bound`, but are no solution.
    pub fn keep_near_miss(&mut self, bound: f64, values: IdVec<Var, f64>) {
        if self.near_miss.as_ref().is_none_or(|&(known, _)| bound < known) {
            self.near_miss = Some((bound, values));
        }
    }

    pub fn near_miss(&self) -> Option<&IdVec<Var, f64>> {
        self.near_miss.as_ref().map(|(_, values)| values)
    }

    /// Offers a point of the model. Returns whether it is the best so far.
    pub fn offer_values(&mut self, values: IdVec<Var, f64>) -> bool {
        self.check(&values).is_some_and(|found| self.admit(found))
    }

    /// Offers a point of the model. Returns its value, which is infinite if it is not feasible.
    pub fn evaluate(&mut self, values: IdVec<Var, f64>) -> f64 {
        let Some(found) = self.check(&values) else { return f64::INFINITY };
        let value = self.value_of(&found);
        self.admit(found);
        value
    }

    fn check(&self, values: &IdVec<Var, f64>) -> Option<Solution> {
        let reach = SINGULAR_REACH * self.options.feasibility_tolerance;
        let is_near = self.singularities.as_ref().is_some_and(|singularities| singularities.is_within(reach, values));
        let check = |values| match self.strictness.or(is_near.then_some(SINGULAR_STRICTNESS)) {
            Some(share) => self.problem.check_strictly(values, self.options, share),
            None => self.problem.check(values, self.options),
        };
        if self.is_noisy(values) {
            return None;
        }
        // An eliminated variable may end up just outside its bounds, and may be wanted either way.
        let clamped = self.problem.variables.enumerate().map(|(var, variable)| variable.bounds.clamp(values[var]));
        let clamped: IdVec<Var, f64> = clamped.collect();
        check(&clamped).or_else(|| (clamped != *values).then(|| check(values))?)
    }

    fn admit(&mut self, found: Solution) -> bool {
        let gap = self.allowed_gap(found.objective());
        if found.violation() > 0.0 && self.value_of(&found) < self.floor - gap {
            return false;
        }
        let admitted = if let Some(proofs) = &mut self.proofs { proofs.review(found, gap) } else { Some(found) };
        admitted.is_some_and(|solution| self.insert(solution))
    }

    /// Returns whether the solution is the best so far.
    pub fn insert(&mut self, solution: Solution) -> bool {
        let value = self.value_of(&solution);
        if self.options.cutoff.is_some_and(|cutoff| value > self.problem.sense.sign() * cutoff) {
            return false;
        }
        let is_same = |other: &Solution| {
            let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= SAME_POINT * a.abs().clamp(1.0, 100.0);
            other.point().iter().zip(solution.point()).all(is_close)
        };
        let place = self.solutions.partition_point(|other| self.value_of(other) <= value);
        if self.solutions[..place].iter().any(is_same) {
            return false;
        }
        self.solutions.retain(|other| !is_same(other));
        self.solutions.insert(place, solution);
        self.solutions.truncate(self.options.pool_limit);
        self.improvements += u64::from(place == 0);
        place == 0
    }

    pub fn merge(&mut self, other: &Incumbents) {
        let cutoff = self.cutoff();
        self.close(other.closed);
        other.near_miss.iter().for_each(|(bound, values)| self.keep_near_miss(*bound, values.clone()));
        self.proofs.iter_mut().zip(&other.proofs).for_each(|(own, other)| own.merge(other));
        self.solution_list.iter_mut().zip(&other.solution_list).for_each(|(own, other)| own.merge(other, cutoff));
        other.solutions.iter().for_each(|solution| _ = self.insert(solution.clone()));
    }
}

/// Between ranks.
impl Incumbents<'_> {
    pub fn standards(&self) -> Standards {
        let insists_on_proof = self.proofs.as_ref().is_some_and(|proofs| proofs.insists);
        Standards { gap_share: self.gap_share, floor: self.floor, strictness: self.strictness, insists_on_proof }
    }

    pub fn adopt_standards(&mut self, standards: &Standards) {
        (self.gap_share, self.floor, self.strictness) = (standards.gap_share, standards.floor, standards.strictness);
        self.proofs.iter_mut().for_each(|proofs| proofs.insists = standards.insists_on_proof);
    }

    /// With the best `count` solutions. The best proved one and the near miss come with any.
    pub fn findings(&self, count: usize) -> Findings {
        let proved = self.proofs.iter().flat_map(|proofs| &proofs.proved).filter(|_| count > 0);
        Findings {
            solutions: self.solutions.iter().take(count).chain(proved).cloned().map(SentSolution).collect(),
            closed: self.closed,
            near_miss: self.near_miss.as_ref().filter(|_| count > 0).cloned(),
        }
    }

    /// The other rank has checked its solutions on the same model, by the same standards.
    pub fn learn(&mut self, findings: Findings) {
        self.close(findings.closed);
        findings.near_miss.into_iter().for_each(|(bound, values)| self.keep_near_miss(bound, values));
        for SentSolution(solution) in findings.solutions {
            self.proofs.iter_mut().for_each(|proofs| _ = proofs.note(&solution));
            self.insert(solution);
        }
    }
}

/// The value to twelve digits, or 0 if it is tiny: what rounding has most likely moved it from.
fn tidied(value: f64) -> f64 {
    if value.abs() < TINY { 0.0 } else { format!("{value:.11e}").parse().unwrap_or(value) }
}
