//! Turns an approximately feasible point into a box that holds an exactly feasible one.
//!
//! The equations are solved for some of the variables and the rest stay as they are. An inequality
//! that then fails is made an equation, and a variable that leaves its bounds is pinned to them.
//! If that does not settle, the point is moved further inside and the proof begins again.

use std::fmt;
use std::sync::Arc;

use super::basis::{Basis, Equation};
use super::exact::Consequences;
use super::existence::{ExistenceTest, enclose_zero};
use crate::expr::{Affine, Bounds, Point, Term};
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::local::{Evaluator, LocalSolver};
use crate::stop::Stop;
use crate::work::{Work, cost};

/// A value this close to a bound or an integer, relative to its size, is taken to mean it.
const SNAP: f64 = 1e-7;
const MAX_SNAP_SIZE: f64 = 1e3;
/// A proof that costs the objective less than this share needs no second try.
const NEGLIGIBLE_LOSS: f64 = 1e-10;
/// How far inside the inequalities the later tries begin, as the barrier parameter relative to the objective.
const DEPTHS: [f64; 3] = [1e-11, 1e-8, 1e-6];
const MAX_ROUNDS: usize = 6;
const NEWTON_STEPS: usize = 5;

/// Only a proof makes one.
#[derive(Clone, Debug)]
pub(crate) struct ProvedBox {
    ranges: Bounds,
    objective: Interval,
}

impl ProvedBox {
    /// For every column. The variables' ranges hold a point that satisfies all rows and bounds exactly.
    pub fn ranges(&self) -> &Bounds {
        &self.ranges
    }

    /// Holds the objective's value at that point.
    pub fn objective(&self) -> Interval {
        self.objective
    }
}

/// Why no proof was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    TooLarge,
    Undefined,
    Singular,
    DependentEquation,
    NoInterior,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::TooLarge => "there are too many equations for the existence test",
            Self::Undefined => "a function may be undefined next to the point",
            Self::Singular => "the equations are singular or not smooth at the point",
            Self::DependentEquation => "the equations are degenerate at the point",
            Self::NoInterior => "the inequalities leave no room at the point",
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Prover {
    terms: Arc<IdVec<Col, Term>>,
    rows: Arc<[(Affine, Interval)]>,
    solver: LocalSolver,
    evaluator: Evaluator,
    stop: Stop,
}

/// The state of one proof, over the variables of the rows and the objective.
struct Attempt {
    x: Vec<f64>,
    /// A pinned variable has a single value here.
    bounds: Vec<Interval>,
    equations: Vec<Equation>,
}

impl Prover {
    /// None if the derivatives are too large for a tape.
    pub fn new(terms: &IdVec<Col, Term>, objective: &Affine, rows: &[(Affine, Interval)], stop: Stop) -> Option<Self> {
        let solver = LocalSolver::new(terms, objective, rows, stop.clone())?;
        Some(Self { terms: Arc::new(terms.clone()), rows: rows.into(), evaluator: solver.evaluator(), solver, stop })
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> Work {
        std::mem::take(&mut self.evaluator.work)
    }

    /// Only the bounds of variables count. The caller fixes integers by their bounds.
    pub fn prove_feasible(
        &mut self,
        bounds: &Bounds,
        point: &Point,
        test: ExistenceTest,
    ) -> Result<ProvedBox, Obstacle> {
        let mut outcome = self.prove_near(bounds, point, test);
        for depth in DEPTHS {
            if matches!(outcome, Ok(_) | Err(Obstacle::TooLarge)) || self.stop.is_due() {
                break;
            }
            let inside = self.solver.centre(bounds, point, depth);
            self.evaluator.work += inside.work;
            outcome = self.prove_near(bounds, &inside.point, test);
        }
        outcome
    }

    /// Moves the point no further than Newton's method does.
    pub fn prove_near(&mut self, bounds: &Bounds, point: &Point, test: ExistenceTest) -> Result<ProvedBox, Obstacle> {
        let (ranges, x) = self.evaluator.nlp.restrict(bounds, point);
        let snapped = |to_integers: bool| -> (Vec<f64>, Vec<Interval>) {
            let snap = |(&x, &range): (&f64, &Interval)| {
                let mut targets = [range.lo, range.hi].into_iter().chain(to_integers.then(|| range.clamp(x.round())));
                targets
                    .find(|target| (x - target).abs() <= SNAP * x.abs().clamp(1.0, MAX_SNAP_SIZE))
                    .map_or((x, range), |to| (to, to.into()))
            };
            x.iter().zip(&ranges).map(snap).unzip()
        };
        let mut starts = vec![snapped(true), snapped(false), (x.clone(), ranges.clone())];
        starts.dedup();
        self.evaluator.move_to(&x);
        let good_enough = self.evaluator.objective() + NEGLIGIBLE_LOSS * self.evaluator.objective().abs().max(1.0);
        let value =
            |outcome: &Result<ProvedBox, _>| outcome.as_ref().map_or(f64::INFINITY, |proved| proved.objective.hi);
        let mut best = Err(Obstacle::TooLarge);
        for (x, pinned) in starts {
            let outcome = self.settle(Attempt { x, bounds: pinned, equations: self.equations() }, bounds, test);
            if best.is_err() || value(&outcome) < value(&best) {
                best = outcome;
            }
            if value(&best) <= good_enough || self.stop.is_due() {
                break;
            }
        }
        best
    }

    /// The shortest first, which keeps the inverse sparse.
    fn equations(&self) -> Vec<Equation> {
        let rows = self.rows.iter().enumerate().filter(|(_, row)| row.1.is_point());
        let mut equations: Vec<_> = rows.map(|(row, (_, sides))| Equation { row, level: sides.lo }).collect();
        equations.sort_by_key(|equation| self.evaluator.nlp.tape.pattern(equation.row).len());
        equations
    }

    fn settle(&mut self, mut attempt: Attempt, bounds: &Bounds, test: ExistenceTest) -> Result<ProvedBox, Obstacle> {
        let mut obstacle = Obstacle::NoInterior;
        for _ in 0..MAX_ROUNDS {
            let basis = self.solve_equations(&mut attempt)?;
            let enclosure = enclose_zero(&mut self.evaluator, &basis, &attempt.x, test).ok_or(Obstacle::Singular)?;
            let mut ranges = self.enclose_columns(&enclosure, bounds)?;
            let Doubts { rows, variables } = self.doubts(&basis, &ranges, bounds);
            if rows.is_empty() && variables.is_empty() {
                let inputs = self.evaluator.nlp.tape.inputs();
                inputs.iter().for_each(|&col| ranges[col] = ranges[col].intersect(bounds[col]));
                return Ok(ProvedBox { ranges, objective: self.evaluator.range(self.rows.len()) });
            }
            let has_equation = rows.iter().any(|&row| self.rows[row].1.is_point());
            obstacle = if has_equation { Obstacle::DependentEquation } else { Obstacle::NoInterior };
            if !self.revise(&mut attempt, &rows, &variables) || self.stop.is_due() {
                break;
            }
        }
        Err(obstacle)
    }

    /// Chooses the variables to solve for, away from their bounds, and takes Newton steps in them.
    fn solve_equations(&mut self, attempt: &mut Attempt) -> Result<Basis, Obstacle> {
        let weight = |(&x, range): (&f64, &Interval)| (x - range.lo).min(range.hi - x).min(x.abs().max(1.0)).max(0.0);
        let weights: Vec<f64> = attempt.x.iter().zip(&attempt.bounds).map(weight).collect();
        self.evaluator.move_to(&attempt.x);
        self.evaluator.differentiate();
        let mut work = Work::ZERO;
        let basis = Basis::new(&attempt.equations, &weights, |row| self.evaluator.slopes(row), &mut work);
        let basis = basis.ok_or(Obstacle::TooLarge)?;
        self.evaluator.work += work;
        for _ in 0..NEWTON_STEPS {
            basis
                .variables
                .iter()
                .zip(basis.correction(&self.evaluator))
                .for_each(|(&j, change)| attempt.x[j] -= change);
            self.evaluator.move_to(&attempt.x);
        }
        if attempt.x.iter().all(|x| x.is_finite()) { Ok(basis) } else { Err(Obstacle::Undefined) }
    }

    /// The ranges of all columns. Leaves the evaluator on the box.
    fn enclose_columns(&mut self, enclosure: &[Interval], bounds: &Bounds) -> Result<Bounds, Obstacle> {
        self.evaluator.enclose(enclosure.iter().copied());
        if !(0..=self.rows.len()).all(|output| self.evaluator.is_defined(output)) {
            return Err(Obstacle::Undefined);
        }
        let mut enclosed = self.evaluator.nlp.tape.inputs().iter().zip(enclosure).peekable();
        let mut ranges = bounds.clone();
        for (col, term) in self.terms.enumerate() {
            ranges[col] = match (term, enclosed.next_if(|(input, _)| **input == col)) {
                (_, Some((_, &range))) => range,
                (Term::Variable(_), None) => bounds[col].clamp(0.0).into(),
                _ => term.range(&ranges),
            };
        }
        Ok(ranges)
    }

    /// What is not proved to hold at the zero of the basis's equations within `ranges`.
    fn doubts(&mut self, basis: &Basis, ranges: &Bounds, bounds: &Bounds) -> Doubts {
        let inputs = self.evaluator.nlp.tape.inputs();
        let mut holds: Vec<bool> =
            self.rows.iter().enumerate().map(|(i, row)| row.1.encloses(self.evaluator.range(i))).collect();
        basis.equations.iter().for_each(|equation| holds[equation.row] = true);
        let mut rows: Vec<usize> = (0..holds.len()).filter(|&row| !holds[row]).collect();
        let mut variables: Vec<usize> =
            (0..inputs.len()).filter(|&j| !bounds[inputs[j]].encloses(ranges[inputs[j]])).collect();

        let is_refuted = rows.iter().any(|&row| self.rows[row].1.intersect(self.evaluator.range(row)).is_empty())
            || variables.iter().any(|&j| bounds[inputs[j]].intersect(ranges[inputs[j]]).is_empty());
        if !is_refuted && rows.len() + variables.len() > 0 {
            let mut exact = Consequences::new(&self.terms, ranges);
            rows.retain(|&row| !exact.implies(&self.rows[row].0, self.rows[row].1));
            if rows.len() + variables.len() > 0 {
                basis
                    .equations
                    .iter()
                    .try_for_each(|equation| exact.assume(&self.rows[equation.row].0, equation.level));
                rows.retain(|&row| !exact.implies(&self.rows[row].0, self.rows[row].1));
                variables.retain(|&j| !exact.implies(&inputs[j].into(), bounds[inputs[j]]));
            }
            self.evaluator.work += cost::rational_arithmetic(exact.operations);
        }
        Doubts { rows, variables }
    }

    /// Makes doubtful inequalities equations and pins doubtful variables. False if nothing changes.
    fn revise(&mut self, attempt: &mut Attempt, rows: &[usize], variables: &[usize]) -> bool {
        let nearest_end = |range: Interval, x: f64| if x - range.lo <= range.hi - x { range.lo } else { range.hi };
        let known = attempt.equations.len();
        for &row in rows {
            if attempt.equations[..known].iter().all(|equation| equation.row != row) {
                attempt
                    .equations
                    .push(Equation { row, level: nearest_end(self.rows[row].1, self.evaluator.value(row)) });
            }
        }
        for &j in variables {
            attempt.x[j] = nearest_end(attempt.bounds[j], attempt.x[j]);
            attempt.bounds[j] = attempt.x[j].into();
        }
        // A variable that alone satisfies an equation exactly needs no enclosure.
        self.evaluator.enclose(attempt.x.iter().map(|&x| x.into()));
        let mut has_pinned = !variables.is_empty();
        for equation in
            attempt.equations.iter().filter(|equation| self.evaluator.range(equation.row) == equation.level.into())
        {
            let mut free =
                self.evaluator.slopes(equation.row).filter(|&(j, slope)| slope != 0.0 && !attempt.bounds[j].is_point());
            if let (Some((j, _)), None) = (free.next(), free.next()) {
                drop(free);
                attempt.bounds[j] = attempt.x[j].into();
                has_pinned = true;
            }
        }
        has_pinned || attempt.equations.len() > known
    }
}

struct Doubts {
    rows: Vec<usize>,
    /// Those that may be outside their bounds.
    variables: Vec<usize>,
}
