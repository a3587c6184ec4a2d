//! Proofs about the model as read, made on its standard form before any presolve.

use super::{ExistenceTest, Newton, Obstacle, ProvedBox, Prover, as_read};
use crate::expr::Bounds;
use crate::index::{IdVec, Var};
use crate::interval::{Interval, Rigour};
use crate::model::{Enclosure, Options, Problem, Proof, Solution};
use crate::reformulate::{Integrality, StandardForm};
use crate::stop::Stop;
use crate::work::Work;

/// A solution that is alone in a wider box.
#[derive(Clone, Debug)]
pub(crate) struct Root {
    pub solution: Solution,
    pub region: IdVec<Var, Interval>,
}

#[derive(Clone, Debug)]
pub(crate) struct Certifier<'a> {
    problem: &'a Problem,
    options: &'a Options,
    form: &'a StandardForm,
    prover: Option<Prover>,
    newton: Option<Newton>,
    pub test: ExistenceTest,
}

impl<'a> Certifier<'a> {
    /// None unless the form is rigorous.
    pub fn new(
        problem: &'a Problem,
        options: &'a Options,
        form: &'a StandardForm,
        test: ExistenceTest,
        stop: &Stop,
    ) -> Option<Self> {
        (form.rigour == Rigour::Rigorous).then(|| {
            let rows = form.constraints();
            let newton = options.all_solutions.then(|| Newton::new(&form.terms, &rows)).flatten();
            Self {
                problem,
                options,
                form,
                prover: Prover::new(&form.terms, &form.objective, &rows, stop.clone()),
                newton,
                test,
            }
        })
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> Work {
        self.prover.as_mut().map_or(Work::ZERO, Prover::take_work)
    }

    /// A solution near `values` whose box is proved to hold a feasible point.
    pub fn certify(&mut self, values: &IdVec<Var, f64>) -> Result<Solution, Obstacle> {
        let (bounds, point) = (self.with_integers_fixed(values), self.form.lift(values));
        let proved = self.prover.as_mut().ok_or(Obstacle::TooLarge)?.prove_feasible(&bounds, &point, self.test)?;
        self.solution(&proved, Proof::Feasible)
    }

    /// The solution near `values`, if it can be proved to exist and to have no neighbour.
    pub fn isolate(&mut self, values: &IdVec<Var, f64>) -> Option<Root> {
        let (mut region, point) = (self.with_integers_fixed(values), self.form.lift(values));
        let proved = self.prover.as_mut()?.prove_near(&region, &point, self.test).ok()?;
        let solved = self.newton.as_ref().map_or(&[][..], Newton::variables);
        if self.form.variable_columns().any(|col| !region[col].is_point() && solved.binary_search(&col).is_err()) {
            return None;
        }
        if let Some(newton) = &mut self.newton {
            let unique = newton.uniqueness_box(&newton.restrict(proved.ranges()), &newton.restrict(&region))?;
            newton.variables().iter().zip(unique).for_each(|(&col, range)| region[col] = range);
        }
        Some(Root { solution: self.solution(&proved, Proof::Unique).ok()?, region: self.form.variable_ranges(&region) })
    }

    fn with_integers_fixed(&self, values: &IdVec<Var, f64>) -> Bounds {
        let (mut bounds, point) = (self.form.bounds.clone(), self.form.lift(values));
        for col in self.form.variable_columns().filter(|&col| self.form.integrality[col] != Integrality::Continuous) {
            bounds[col] = bounds[col].clamp(point[col].round()).into();
        }
        bounds
    }

    fn solution(&self, proved: &ProvedBox, proof: Proof) -> Result<Solution, Obstacle> {
        let ranges = self.form.variable_ranges(proved.ranges());
        let objective =
            as_read::confirm(self.problem, &ranges, self.options.equation_tolerance).ok_or(Obstacle::Undefined)?;
        let sign = self.problem.sense.sign();
        let worst = Some((objective * sign).intersect(proved.objective()))
            .filter(|range| range.is_bounded() && !range.is_empty());
        let middle = self.problem.check(&ranges.map(|range| range.mid()), self.options).ok_or(Obstacle::Singular)?;
        Ok(middle.enclosed(Enclosure { ranges, proof }, sign * worst.ok_or(Obstacle::Undefined)?.hi + 0.0))
    }
}

impl StandardForm {
    /// The ranges of the model's variables on a box of the columns.
    pub fn variable_ranges(&self, bounds: &Bounds) -> IdVec<Var, Interval> {
        let mut bounds = bounds.clone();
        self.postsolve_terms.iter().for_each(|term| _ = bounds.push(term.range(&bounds)));
        self.variables.map(|image| image.range(&bounds))
    }
}
