//! The root of a convex quadratic or conic model, solved by Clarabel. Tangents at that optimum give the LP the same
//! bound at once, which rounds of cuts would only approach. The point is a hint, and nothing rests on its accuracy.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::Relaxation;
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Bounds, Point, Term};
use crate::index::{Col, Id};
use crate::interval::Interval;
use crate::kkt::Kkt;
use crate::reformulate::{Locks, halves};
use crate::stop::Stop;
use crate::work::{Work, cost};

/// With fewer cones, rounds of cuts are faster.
const MIN_CONES: usize = 30;
/// With more work, one iteration could overrun a time limit.
const MAX_ITERATION_WORK: Work = Work::millis(60);
/// A program with no more nonzeros than this is taken to be within that.
const FEW_ENTRIES: usize = 50_000;
const MAX_ITERATIONS: u32 = 50;

/// `b − Ax` lies in the cones.
#[derive(Default)]
struct Program {
    rows: Vec<usize>,
    cols: Vec<usize>,
    values: Vec<f64>,
    b: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

impl Program {
    /// Adds the coordinate `constant + Σ a·x` to the next cone.
    fn push(&mut self, entries: impl IntoIterator<Item = (Col, f64)>, constant: f64) {
        for (col, a) in entries {
            self.rows.push(self.b.len());
            self.cols.push(col.index());
            self.values.push(-a);
        }
        self.b.push(constant);
    }

    /// An estimate, which leaves out the small blocks of the cones.
    fn factor_work(&self, cols: usize) -> Option<Work> {
        let pattern: Vec<_> = self.rows.iter().zip(&self.cols).map(|(&row, &col)| (row as u32, col as u32)).collect();
        Kkt::new(cols, self.b.len(), &[], &pattern).map(|kkt| kkt.cost)
    }

    fn confine(&mut self, entries: impl Iterator<Item = (Col, f64)> + Clone, sides: Interval) {
        for (sign, limit) in halves(sides).filter(|&(_, limit)| limit < 1e9).take(if sides.is_point() { 1 } else { 2 })
        {
            self.push(entries.clone().map(|(col, a)| (col, -sign * a)), limit);
            self.cones.push(if sides.is_point() {
                SupportedConeT::ZeroConeT(1)
            } else {
                SupportedConeT::NonnegativeConeT(1)
            });
        }
    }

    /// `x² ≤ w·y` as `‖(w − y, 2x)‖ ≤ w + y`, where y is 1 if absent.
    fn rotated_cone(&mut self, x: Col, w: Col, y: Option<Col>) {
        for sign in [1.0, -1.0] {
            self.push([(w, 1.0)].into_iter().chain(y.map(|y| (y, sign))), if y.is_none() { sign } else { 0.0 });
        }
        self.push([(x, 2.0)], 0.0);
        self.cones.push(SupportedConeT::SecondOrderConeT(3));
    }
}

impl Relaxation<'_> {
    /// The optimum of the continuous relaxation, if cones make up most of what the model needs estimated.
    pub fn conic_optimum(&mut self, bounds: &Bounds, stop: &Stop) -> Option<Point> {
        let form = self.form;
        let needed = form.nonlinear_columns().filter(|&col| self.structure.needs[col] != Locks::NONE);
        let mut program = Program::default();
        for col in needed.clone().filter(|&col| self.structure.needs[col] == Locks::UP) {
            match form.terms[col] {
                Term::Unary(Unary::Power(2.0), x) => program.rotated_cone(x, col, None),
                Term::Binary(Binary::SquareOver, x, y) => program.rotated_cone(x, col, Some(y)),
                _ => {}
            }
        }
        let is_conic = program.cones.len() >= MIN_CONES && 10 * program.cones.len() >= 9 * needed.count();
        let has_phasors = self.structure.has_phasors;
        (is_conic || has_phasors).then_some(())?;
        self.lp.rows().take(self.model_rows).for_each(|row| program.confine(self.lp.row(row), self.lp.sides(row)));
        let confined = form.terms.ids().filter(|&col| has_phasors || form.is_variable(col));
        confined.for_each(|col| program.confine([(col, 1.0)].into_iter(), bounds[col]));
        let (n, entries) = (bounds.len(), program.values.len());
        (entries <= FEW_ENTRIES || program.factor_work(n)? <= MAX_ITERATION_WORK).then_some(())?;

        let mut costs = vec![0.0; n];
        form.objective.entries.iter().for_each(|&(col, cost)| costs[col.index()] = cost);
        let matrix = CscMatrix::new_from_triplets(program.b.len(), n, program.rows, program.cols, program.values);
        let settings = DefaultSettings { verbose: false, max_iter: MAX_ITERATIONS, ..DefaultSettings::default() };
        let mut solver =
            DefaultSolver::new(&CscMatrix::zeros((n, n)), &costs, &matrix, &program.b, &program.cones, settings)
                .ok()?;
        let stop = stop.clone();
        solver.set_termination_callback(move |_: &_| stop.is_due());
        solver.solve();
        self.work += cost::conic_solve(entries, solver.solution.iterations as usize);
        matches!(solver.solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved)
            .then(|| solver.solution.x.into())
    }
}
