//! A problem whose variables and constraints go by their positions.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rsglob::{Expr, Sense, Variable};

use crate::node::Node;

pyo3::create_exception!(rsglob, ReadError, PyValueError, "A model file is malformed, or uses an unsupported feature.");

#[pyclass(module = "_rsglob.native")]
#[derive(Default)]
pub struct Problem {
    /// Shared with running searches, so that a change from a callback or another thread goes to a copy.
    problem: Arc<rsglob::Problem>,
    variables: Vec<Variable>,
}

impl Problem {
    pub fn snapshot(&self) -> Arc<rsglob::Problem> {
        self.problem.clone()
    }

    fn edit(&mut self) -> &mut rsglob::Problem {
        Arc::make_mut(&mut self.problem)
    }
}

#[pymethods]
impl Problem {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let problem =
            py.detach(|| rsglob::Problem::read(path)).map_err(|error| ReadError::new_err(error.to_string()))?;
        let variables = problem.variables().map(|(variable, _)| variable).collect();
        Ok(Self { problem: Arc::new(problem), variables })
    }

    /// Those of the variables, the constraints with sides, and the conditions.
    fn names(&self) -> (Vec<String>, Vec<String>, Vec<String>) {
        let variables = self.problem.variables().map(|(_, name)| name).collect();
        (variables, self.problem.constraints().collect(), self.problem.conditions().collect())
    }

    fn add_variable(&mut self, name: String, lower: f64, upper: f64, integer: bool) -> usize {
        let problem = self.edit();
        let variable = if integer { problem.integer(name, ..) } else { problem.continuous(name, ..) };
        problem.set_bounds(variable, lower..=upper);
        self.variables.push(variable);
        variable.index()
    }

    fn node(&self, variable: usize) -> Node {
        Expr::from(self.variables[variable]).into()
    }

    fn is_integer(&self, variable: usize) -> bool {
        self.problem.is_integer(self.variables[variable])
    }

    fn bounds(&self, variable: usize) -> (f64, f64) {
        self.problem.bounds(self.variables[variable]).into_inner()
    }

    fn set_bounds(&mut self, variable: usize, lower: f64, upper: f64) {
        let variable = self.variables[variable];
        self.edit().set_bounds(variable, lower..=upper);
    }

    fn set_start(&mut self, variable: usize, value: f64) {
        let variable = self.variables[variable];
        self.edit().set_start(variable, value);
    }

    fn constrain(&mut self, name: String, body: &Node, lower: f64, upper: f64) -> usize {
        self.edit().constrain(name, body.expr(), lower..=upper)
    }

    fn set_sides(&mut self, constraint: usize, lower: f64, upper: f64) {
        self.edit().set_sides(constraint, lower..=upper);
    }

    fn require(&mut self, name: String, condition: &Node) -> PyResult<()> {
        self.edit().require(name, condition.condition()?);
        Ok(())
    }

    /// Returns the number of constraints that there are now.
    fn complement(&mut self, name: String, a: &Node, b: &Node) -> usize {
        self.edit().complement(name, a.expr(), b.expr());
        self.problem.constraints().len()
    }

    fn add_ordered_set(&mut self, members: Vec<usize>, width: usize) {
        let members: Vec<_> = members.into_iter().map(|member| self.variables[member]).collect();
        if width == 1 { self.edit().sos1(members) } else { self.edit().sos2(members) }
    }

    fn minimize(&mut self, objective: &Node) {
        self.edit().minimize(objective.expr());
    }

    fn maximize(&mut self, objective: &Node) {
        self.edit().maximize(objective.expr());
    }

    fn sense(&self) -> Option<&'static str> {
        self.problem.sense().map(|sense| if sense == Sense::Minimize { "minimize" } else { "maximize" })
    }
}
