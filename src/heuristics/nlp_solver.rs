//! Local solves with the integers fixed: the sub-NLP, and the cheaper projection onto the rows.

use rustc_hash::FxHashMap;

use super::fix::round_with_propagation;
use crate::expr::{Bounds, Point};
use crate::index::Col;
use crate::local::{LocalResult, LocalSettings, LocalSolver, Methods};
use crate::propagate::Domain;
use crate::reformulate::{Integrality, Settings, StandardForm};
use crate::work::Work;

#[derive(Clone, Debug)]
pub(crate) struct NlpSolver<'a> {
    form: &'a StandardForm,
    settings: &'a Settings,
    /// Made on first use. The inner `None` means that the form is too large for derivatives.
    solver: Option<Option<LocalSolver>>,
    /// How often each assignment of the integers, by its hash, has been solved for.
    visits: FxHashMap<u64, u32>,
    solves: u64,
    work: Work,
}

impl<'a> NlpSolver<'a> {
    pub fn new(form: &'a StandardForm, settings: &'a Settings) -> Self {
        Self { form, settings, solver: None, visits: FxHashMap::default(), solves: 0, work: Work::ZERO }
    }

    pub fn solves(&self) -> u64 {
        self.solves
    }

    pub fn work(&self) -> Work {
        self.work
    }

    fn solver(&mut self) -> Option<&mut LocalSolver> {
        let (form, stop) = (self.form, &self.settings.stop);
        let make = || LocalSolver::new(&form.terms, &form.objective, &form.constraints(), stop.clone());
        self.solver.get_or_insert_with(make).as_mut().filter(|_| !stop.is_due())
    }

    /// `bounds` with each integer fixed at its rounded value in `point`.
    pub fn fixed(&self, bounds: &Bounds, point: &Point) -> Bounds {
        let mut fixed = bounds.clone();
        for col in self.form.variable_columns().filter(|&col| self.form.integrality[col] == Integrality::Required) {
            fixed[col] = bounds[col].clamp(point[col].round()).into();
        }
        fixed
    }

    /// Counts a visit to the point's integers. Returns whether to solve, which is so ever more rarely for the same ones.
    pub fn visit(&mut self, point: &Point) -> bool {
        let mix = |hash: u64, value: f64| {
            (hash.rotate_left(5) ^ value.round() as i64 as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let mut integers = self.form.required_integers().peekable();
        let is_continuous = integers.peek().is_none();
        let visits = self.visits.entry(integers.fold(0, |hash, col| mix(hash, point[col]))).or_default();
        *visits += 1;
        is_continuous || visits.is_power_of_two()
    }

    /// A local solve on `bounds` as they are, integers not fixed, with further `costs` on variables.
    pub fn solve_with(
        &mut self,
        bounds: &Bounds,
        start: &Point,
        costs: &[(Col, f64)],
        settings: LocalSettings,
    ) -> Option<LocalResult> {
        let settings = LocalSettings { tolerance: self.settings.tolerance, ..settings };
        let solver = self.solver()?;
        solver.tilt(costs);
        let result = solver.solve(bounds, start, settings);
        solver.tilt(&[]);
        self.solves += 1;
        self.work += result.work;
        Some(result)
    }

    fn solve_relaxed(&mut self, bounds: &Bounds, start: &Point, thorough: bool) -> Option<LocalResult> {
        let (methods, work) =
            if thorough { (Methods::Both, Work::UNLIMITED) } else { (Methods::Barrier, LocalSettings::default().work) };
        self.solve_with(bounds, start, &[], LocalSettings { methods, work, ..LocalSettings::default() })
    }

    /// Solves from `start` with its integers fixed.
    pub fn solve(&mut self, bounds: &Bounds, start: &Point, thorough: bool) -> Option<LocalResult> {
        self.solve_relaxed(&self.fixed(bounds, start), start, thorough)
    }

    /// Solves with the integers free, rounds them with the help of `domain`, and solves again with them fixed.
    pub fn solve_and_round(&mut self, domain: &mut Domain, start: &Point, thorough: bool) -> Option<LocalResult> {
        let form = self.form;
        let mut relaxed = self.solve_relaxed(&form.bounds, start, thorough)?;
        if form.required_integers().next().is_none() {
            return Some(relaxed);
        }
        let mark = domain.mark();
        if round_with_propagation(domain, form.required_integers(), &relaxed.point) == 0 {
            form.required_integers().for_each(|col| relaxed.point[col] = domain.bounds()[col].lo);
        }
        domain.undo(mark);
        self.solve(&form.bounds, &relaxed.point, thorough)
    }

    /// Projects `start` onto the rows for as long as that gains, with its integers fixed.
    pub fn project(&mut self, start: &Point) -> Option<LocalResult> {
        let bounds = self.fixed(&self.form.bounds, start);
        let result = self.solver()?.repair(&bounds, start, 0.0);
        self.work += result.work;
        Some(result)
    }

    /// Projects `start` onto the rows with its integers fixed. Returns the result if it is feasible.
    pub fn repair(&mut self, bounds: &Bounds, start: &Point) -> Option<Point> {
        let (bounds, tolerance) = (self.fixed(bounds, start), 1e-3 * self.settings.tolerance);
        let result = self.solver()?.repair(&bounds, start, tolerance);
        self.work += result.work;
        (result.violation <= self.settings.tolerance).then_some(result.point)
    }
}
