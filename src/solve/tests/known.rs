//! Models whose answer is known, as the text of a .mod file, and the judge of what the solver says of them.

use std::fmt::Write;

use fastrand::Rng;

use super::{is_shown, options, pick, run_with};
use crate::index::IdVec;
use crate::interval::Interval;
use crate::language::Script;
use crate::model::{Options, Outcome, Problem, Status};
use crate::tolerance::EVALUATION_ERROR;

/// How far a bound may pass the optimum, relative to its size.
const BOUND_ERROR: f64 = 1e-8;

/// A function of `A` and `B`: as text, and for its values.
pub type Shape = (&'static str, fn(f64, f64) -> f64);

/// How the variables are written. The answer is the same in all.
#[derive(Clone, Copy, PartialEq)]
pub enum Coordinates {
    Plain,
    /// Each continuous variable in a power of ten of its own.
    Rescaled,
    /// Each variable moved by a whole number of up to this many digits.
    Shifted(u32),
}

/// Of the objective to minimise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Answer {
    Optimum(f64),
    Infeasible,
    Unbounded,
}

/// A model in the writing.
pub struct Draft {
    pub random: Rng,
    coordinates: Coordinates,
    text: String,
    /// The factor and the shift of each variable.
    images: Vec<(f64, f64)>,
}

impl Draft {
    pub fn new(seed: u64, coordinates: Coordinates) -> Self {
        Self { random: Rng::with_seed(seed), coordinates, text: String::new(), images: Vec::new() }
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        pick(&mut self.random, choices)
    }

    /// A whole number other than 0, of at most this size.
    pub fn whole(&mut self, size: i32) -> f64 {
        f64::from(self.random.i32(1..=size)) * self.pick(&[1.0, -1.0])
    }

    /// Declares a variable, and returns the expression that has these bounds.
    pub fn variable(&mut self, bounds: Interval, is_integer: bool) -> String {
        let name = format!("x{}", self.images.len());
        let (expression, declared, image) = match self.coordinates {
            Coordinates::Rescaled if !is_integer => {
                let unit = f64::from(10_u32.pow(self.random.u32(..10)));
                match self.random.bool() {
                    true => (format!("({name}/{unit:e})"), bounds * unit, (unit, 0.0)),
                    false => (format!("({name}*{unit:e})"), bounds / Interval::point(unit), (1.0 / unit, 0.0)),
                }
            }
            Coordinates::Shifted(digits) if bounds != Interval::UNIT => {
                let size = 10_i32.pow(self.random.u32(digits / 2..=digits));
                let shift = self.whole(size);
                (format!("({name} - {shift})"), bounds + shift.into(), (1.0, shift))
            }
            _ => (name.clone(), bounds, (1.0, 0.0)),
        };
        self.text += &format!("var {name}{}", if is_integer { " integer" } else { "" });
        for (relation, end) in [(">=", declared.lo), ("<=", declared.hi)].iter().filter(|end| end.1.is_finite()) {
            write!(self.text, " {relation} {end:?}").unwrap();
        }
        self.text += ";\n";
        self.images.push(image);
        expression
    }

    pub fn constrain(&mut self, constraint: &str) {
        let number = self.text.lines().count() - self.images.len();
        writeln!(self.text, "s.t. c{number}: {constraint};").unwrap();
    }

    /// `point` attains the optimum, in the values of the expressions that [`Self::variable`] has returned.
    pub fn minimize(mut self, objective: &str, answer: Answer, point: Option<&[f64]>) -> Case {
        let maximizes = self.random.bool();
        let (verb, sign) = if maximizes { ("maximize", "-") } else { ("minimize", "") };
        let expected = match answer {
            Answer::Optimum(value) => format!("{:?}", if maximizes { -value } else { value }),
            _ => format!("{answer:?}").to_lowercase(),
        };
        let declared = |point: &[f64]| point.iter().zip(&self.images).map(|(x, (a, b))| a * x + b).collect();
        let text = format!("# expect: {expected}\n{}{verb} f: {sign}({objective});\n", self.text);
        Case { text, answer, point: point.map(declared), slack: 0.0, coordinates: self.coordinates }
    }
}

/// `Σ coefficient · term`.
pub fn combination(coefficients: &[f64], terms: &[String]) -> String {
    let parts = coefficients.iter().zip(terms).filter(|(a, _)| **a != 0.0).map(|(a, term)| format!("{a:?}*{term}"));
    parts.reduce(|sum, part| format!("{sum} + {part}")).unwrap_or(format!("0*{}", terms[0]))
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub struct Case {
    text: String,
    answer: Answer,
    pub point: Option<Vec<f64>>,
    /// How far the documented rules let the solver's optimum be from the true one.
    pub slack: f64,
    coordinates: Coordinates,
}

impl Case {
    pub fn problem(&self) -> Problem {
        if is_shown() {
            println!("{}# end", self.text);
        }
        let mut script = Script::from_text(&self.text).unwrap();
        script.run_to_solve().unwrap();
        script.problem(1).unwrap()
    }

    /// Solves it as a user would, and for some seeds also with `debugsol` or in rigorous mode.
    /// Returns whether the first run ended with a proof, or what is false.
    pub fn check(&self, seed: u64) -> Result<bool, String> {
        let problem = self.problem();
        let check = |mode: &str, options: Options| {
            let outcome = run_with(&problem, &options);
            let (status, value) = (outcome.status(), outcome.best().map(|best| best.objective()));
            match self.fault(&problem, &outcome, &options) {
                Some(fault) => Err(format!("{mode}: {fault}: {status:?}, {value:?}, bound {}", outcome.bound())),
                None => Ok(!matches!(status, Status::Stopped(_))),
            }
        };
        let is_solved = check("default", options())?;
        match seed % 8 {
            0 | 4 if self.point.is_some() => {
                check("debugsol", Options { debug_solution: self.point.clone(), ..options() })?
            }
            1 => check("rigorous", Options { rigorous: true, node_limit: 20, ..options() })?,
            _ => false,
        };
        Ok(is_solved)
    }

    fn fault(&self, problem: &Problem, outcome: &Outcome, options: &Options) -> Option<String> {
        let sign = problem.sense.sign();
        let (status, bound) = (outcome.status(), sign * outcome.bound());
        let fault = match (self.answer, status) {
            (_, Status::Failed(_)) => "failed",
            (Answer::Infeasible, Status::Infeasible | Status::Stopped(_)) => return None,
            // In small units it may be feasible within the tolerance, and then keeps that answer.
            (Answer::Infeasible, Status::Optimal)
                if self.coordinates == Coordinates::Rescaled && outcome.best()?.violation() > 0.0 =>
            {
                return None;
            }
            (Answer::Unbounded, Status::Unbounded | Status::Stopped(_)) if bound == f64::NEG_INFINITY => return None,
            (Answer::Optimum(optimum), Status::Optimal | Status::Stopped(_)) => {
                let slack = self.slack + self.evaluation_error(problem);
                let gap = options.absolute_gap.max(1.01 * options.relative_gap * optimum.abs());
                if bound > optimum + slack + BOUND_ERROR * optimum.abs().max(1.0) {
                    "the bound passes the optimum"
                } else if *status == Status::Optimal && sign * outcome.best()?.objective() < optimum - slack - gap {
                    "the value beats the optimum"
                } else {
                    return None;
                }
            }
            _ => "wrong status",
        };
        Some(format!("{fault} of {:?}", self.answer))
    }

    /// Of the objective at the optimum.
    fn evaluation_error(&self, problem: &Problem) -> f64 {
        let Some(point) = self.point.clone().map(IdVec::from) else { return 0.0 };
        EVALUATION_ERROR * problem.objective.largest_summand(&problem.graph, &point, &problem.graph.evaluate(&point))
    }
}
