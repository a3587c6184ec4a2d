//! Soundness on random models with conditions, jumps, complementarity and special ordered sets.

use fastrand::Rng;

use super::{grid, run};
use crate::expr::{NodeId, Op};
use crate::index::{Id, IdVec, Var};
use crate::interval::Interval;
use crate::model::{Complementarity, Constraint, Function, Options, Problem, Sos, Status, Variable};
use crate::reformulate::show_standard_form;

const VARIABLES: usize = 3;
const COMPARISONS: [Op; 6] = [Op::Less, Op::LessEqual, Op::Equal, Op::NotEqual, Op::GreaterEqual, Op::Greater];

struct Generator {
    random: Rng,
    problem: Problem,
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn constant(&mut self, choices: &[f64]) -> NodeId {
        let value = self.pick(choices);
        self.problem.graph.constant(value)
    }

    fn number(&mut self, depth: usize) -> NodeId {
        if depth == 0 || self.random.u8(..6) == 0 {
            return match self.random.usize(..VARIABLES + 1) {
                VARIABLES => self.constant(&[-2.0, -0.5, 0.0, 1.0, 1.5, 2.0]),
                index => self.problem.graph.variable(Var::new(index)),
            };
        }
        let a = self.number(depth - 1);
        let (op, operands) = match self.random.u8(..11) {
            0..=2 => (self.pick(&[Op::Sum, Op::Subtract, Op::Multiply, Op::Excess]), vec![a, self.number(depth - 1)]),
            3 | 4 => (Op::IfThenElse, vec![self.condition(depth - 1), a, self.number(depth - 1)]),
            5 => (self.pick(&[Op::Floor, Op::Ceil, Op::Sqrt, Op::Log, Op::Asin, Op::Acosh, Op::Atanh]), vec![a]),
            6 => (self.pick(&[Op::Round, Op::Truncate, Op::Precision]), vec![a, self.constant(&[0.0, 0.0, 1.0, -1.0])]),
            7 => {
                let op = self.pick(&[Op::IntegerDivide, Op::Remainder, Op::Power, Op::SignedPower]);
                (op, vec![a, self.constant(&[-1.0, 0.5, 2.0, 3.0])])
            }
            8 => (self.pick(&[Op::Divide, Op::Remainder, Op::NumberOf, Op::SignedPower]), vec![a, self.number(0)]),
            9 => (Op::Count, vec![a, self.condition(depth - 1)]),
            _ => {
                let [slopes, low, high] = [&[-2.0, 0.5, 1.0][..], &[-1.0, 0.0], &[0.5, 2.0]];
                let constants = [slopes, low, slopes, high, slopes].map(|choices| self.constant(choices));
                (Op::PiecewiseLinear, constants.into_iter().chain([a]).collect())
            }
        };
        self.problem.graph.call(op, &operands)
    }

    fn condition(&mut self, depth: usize) -> NodeId {
        let (op, count) = self.pick(&[(Op::Not, 1), (Op::And, 2), (Op::Or, 3), (Op::Iff, 2), (Op::IfThenElse, 3)]);
        let (op, operands): (_, Vec<_>) = match self.random.u8(..8) {
            0..=2 if depth > 0 => (op, (0..count).map(|_| self.condition(depth - 1)).collect()),
            3 => (Op::AllDifferent, (0..3).map(|_| self.number(0)).collect()),
            _ => (self.pick(&COMPARISONS), vec![self.number(depth), self.number(0)]),
        };
        self.problem.graph.call(op, &operands)
    }

    fn function(&mut self, depth: usize) -> Function {
        let linear = (0..VARIABLES).map(|index| (Var::new(index), self.pick(&[-1.0, -0.25, 0.5, 1.0]))).collect();
        Function { linear, nonlinear: Some(self.number(depth)) }
    }
}

fn random_problem(seed: u64) -> Problem {
    let mut generator = Generator { random: Rng::with_seed(seed), problem: Problem::default() };
    for _ in 0..VARIABLES {
        let bounds = Interval::new(generator.pick(&[-2.0, -1.0, 0.0]), generator.pick(&[1.0, 2.0, 3.0]));
        generator.problem.variables.push(Variable::new(bounds, generator.random.bool()));
    }
    (generator.problem.objective, generator.problem.has_objective) = (generator.function(3), true);
    let (condition, body, kind) = (generator.condition(2), generator.function(1), generator.random.usize(..6));
    let mut problem = generator.problem;
    match kind {
        0 => {
            let sides = Complementarity::sides(problem.variables[Var::new(0)].bounds);
            problem.constraints.push(Constraint::new(body, sides));
            problem.complementarities.push(Complementarity { constraint: 0, variable: Var::new(0) });
        }
        1 | 2 => problem.sos.push(Sos { width: kind, members: problem.variables.ids().collect() }),
        _ => problem.logical.push(condition),
    }
    problem
}

/// The best feasible point among the multiples of ¼, which land on the jumps and are exact in floating point.
fn best_on_grid(problem: &Problem) -> Option<(f64, Vec<f64>)> {
    let axes = problem.variables.map(|variable| {
        let step = if variable.integer { 1.0 } else { 0.25 };
        (0..=(variable.bounds.width() / step) as u32)
            .map(|k| variable.bounds.lo + step * f64::from(k))
            .collect::<Vec<_>>()
    });
    let exact = Options { feasibility_tolerance: 0.0, ..Options::default() };
    let solutions = grid(&axes).into_iter().filter_map(|x| problem.check(&IdVec::from(x), &exact));
    solutions
        .min_by(|a, b| a.objective().total_cmp(&b.objective()))
        .map(|best| (best.objective(), best.point().to_vec()))
}

#[test]
fn random_models_with_conditions_keep_their_best_points() {
    super::check_seeds(0.8, |seed| {
        let problem = random_problem(seed);
        let best = best_on_grid(&problem);
        if std::env::var_os("RSGLOB_SHOW").is_some() {
            println!("{}best on the grid: {best:?}", show_standard_form(&problem, &Options::default()));
        }
        let outcome = run(&problem, best.as_ref().map(|best| &best.1[..]));
        match (outcome.status(), best) {
            (Status::Failed(cause), _) => Err(cause.clone()),
            (status, Some((value, point))) if outcome.bound() > value + 1e-5 * (1.0 + value.abs()) => {
                Err(format!("{status:?} with the bound {}, but {point:?} has {value}", outcome.bound()))
            }
            (status, _) => Ok(!matches!(status, Status::Stopped(_))),
        }
    });
}
