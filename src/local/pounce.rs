//! A solve with POUNCE, a port of Ipopt.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use pounce_rs::pounce_algorithm::application::{Ma57Config, default_backend_factory, feral_config_from_options};
use pounce_rs::pounce_restoration::resto_alg_builder::RestoAlgorithmBuilder;
use pounce_rs::pounce_restoration::resto_inner_solver::{
    InnerBackendFactoryFactory, make_default_restoration_factory_provider,
};
use pounce_rs::{
    ApplicationReturnStatus, BoundsInfo, Index, IndexStyle, IpoptApplication, IpoptCq, IpoptData, IterStats, NlpInfo,
    SparsityRequest, StartingPoint, TNLP,
};

use super::LocalSettings;
use super::nlp::Evaluator;
use super::solution::Solution;
use super::subproblem::{Shape, Subproblem};
use crate::interval::Interval;
use crate::stop::Stop;
use crate::work::cost;

/// POUNCE takes bounds of this size as absent.
const INFINITE_BOUND: f64 = 1e20;

/// None if POUNCE gave no point.
pub(super) fn solve(problem: &mut Subproblem<'_>, settings: LocalSettings, stop: &Stop) -> Option<Solution> {
    let shape = &*problem.shape;
    if shape.start.is_none() || shape.bounds.is_empty() || stop.is_due() {
        return None;
    }
    // POUNCE must own what it calls.
    let evaluator = Evaluator { tilt: problem.evaluator.tilt.clone(), ..Evaluator::new(problem.evaluator.nlp.clone()) };
    let adapter =
        Rc::new(RefCell::new(Adapter { evaluator, shape: shape.clone(), stop: stop.clone(), state: State::default() }));
    let run = || {
        application(settings, shape.hessian.is_some()).map(|mut application| application.optimize_tnlp(adapter.clone()))
    };
    let status = catch_unwind(AssertUnwindSafe(run)).ok().flatten();

    let mut adapter = adapter.borrow_mut();
    let entries =
        shape.bounds.len() + shape.sides.len() + shape.jacobian.len() + shape.hessian.as_ref().map_or(0, Vec::len);
    let iterations = adapter.state.iterations;
    problem.evaluator.work += adapter.evaluator.work + cost::pounce_solve(iterations, entries);
    let converged =
        matches!(status?, ApplicationReturnStatus::SolveSucceeded | ApplicationReturnStatus::SolvedToAcceptableLevel);
    let (x, multipliers) = adapter.state.answer.take()?;
    Some(problem.solution(&x, multipliers.into_iter(), converged, iterations))
}

fn application(settings: LocalSettings, has_hessian: bool) -> Option<IpoptApplication> {
    let mut application = IpoptApplication::new();
    // With its default for the rungs, POUNCE can factorise one singular matrix for ever.
    let options = format!(
        "print_level 0\nsb yes\nmu_strategy_fallback no\nbound_relax_factor 0\nmax_iter {iterations}\n\
         perturb_delta_c_max_rungs 0\n\
         constr_viol_tol {tolerance:e}\nacceptable_constr_viol_tol {tolerance:e}\nhessian_approximation {hessian}\n",
        iterations = settings.iterations.min(Index::MAX as usize),
        tolerance = (0.1 * settings.tolerance).max(f64::EPSILON),
        hessian = if has_hessian { "exact" } else { "limited-memory" },
    );
    application.initialize_with_options_str(&options).ok()?;
    let mut config = feral_config_from_options(application.options());
    config.parallel = Some(false);
    let backend = move || default_backend_factory(config.clone(), Ma57Config::default());
    application.set_linear_backend_factory(backend());
    application.set_restoration_factory_provider(make_default_restoration_factory_provider(
        RestoAlgorithmBuilder::new(),
        application.algorithm_builder_from_options(),
        move || Box::new(backend.clone()) as InnerBackendFactoryFactory,
    ));
    Some(application)
}

struct Adapter {
    evaluator: Evaluator,
    shape: Shape,
    stop: Stop,
    state: State,
}

#[derive(Default)]
struct State {
    /// Where the evaluator is, and what is known there.
    x: Vec<f64>,
    is_finite: bool,
    is_differentiated: bool,
    iterations: usize,
    answer: Option<(Vec<f64>, Vec<f64>)>,
}

impl Adapter {
    /// The problem at `x`, or None if a function is undefined there.
    fn at(&mut self, x: &[f64], with_derivatives: bool) -> Option<Subproblem<'_>> {
        let (mut problem, state) =
            (Subproblem { evaluator: &mut self.evaluator, shape: &mut self.shape }, &mut self.state);
        if state.x != x {
            x.clone_into(&mut state.x);
            (state.is_finite, state.is_differentiated) = (problem.move_to(x), false);
        }
        if with_derivatives && !std::mem::replace(&mut state.is_differentiated, true) {
            problem.evaluator.differentiate();
        }
        state.is_finite.then_some(problem)
    }
}

fn write_ends(ranges: &[Interval], lower: &mut [f64], upper: &mut [f64]) {
    for (k, range) in ranges.iter().enumerate() {
        (lower[k], upper[k]) = (range.lo.max(-INFINITE_BOUND), range.hi.min(INFINITE_BOUND));
    }
}

fn write_pattern(pattern: &[(u32, u32)], rows: &mut [Index], columns: &mut [Index]) -> bool {
    for (k, &(i, j)) in pattern.iter().enumerate() {
        (rows[k], columns[k]) = (i as Index, j as Index);
    }
    true
}

impl TNLP for Adapter {
    fn get_nlp_info(&mut self) -> Option<NlpInfo> {
        Some(NlpInfo {
            n: self.shape.bounds.len().try_into().ok()?,
            m: self.shape.sides.len().try_into().ok()?,
            nnz_jac_g: self.shape.jacobian.len().try_into().ok()?,
            nnz_h_lag: self.shape.hessian.as_ref().map_or(0, Vec::len).try_into().ok()?,
            index_style: IndexStyle::C,
        })
    }

    fn get_bounds_info(&mut self, bounds: BoundsInfo<'_>) -> bool {
        write_ends(&self.shape.bounds, bounds.x_l, bounds.x_u);
        write_ends(&self.shape.sides, bounds.g_l, bounds.g_u);
        true
    }

    fn get_starting_point(&mut self, start: StartingPoint<'_>) -> bool {
        self.shape.start.as_ref().map(|x| start.x.copy_from_slice(x)).is_some()
    }

    fn eval_f(&mut self, x: &[f64], _: bool) -> Option<f64> {
        Some(self.at(x, false)?.evaluator.objective())
    }

    fn eval_grad_f(&mut self, x: &[f64], _: bool, gradient: &mut [f64]) -> bool {
        self.at(x, true).map(|problem| problem.gradient(gradient)).is_some()
    }

    fn eval_g(&mut self, x: &[f64], _: bool, rows: &mut [f64]) -> bool {
        self.at(x, false).map(|problem| problem.row_values().zip(rows).for_each(|(value, row)| *row = value)).is_some()
    }

    fn eval_jac_g(&mut self, x: Option<&[f64]>, _: bool, request: SparsityRequest<'_>) -> bool {
        match request {
            SparsityRequest::Structure { irow, jcol } => write_pattern(&self.shape.jacobian, irow, jcol),
            SparsityRequest::Values { values } => {
                x.and_then(|x| self.at(x, true)).map(|at| at.jacobian(values)).is_some()
            }
        }
    }

    fn eval_h(
        &mut self,
        x: Option<&[f64]>,
        _: bool,
        objective_weight: f64,
        multipliers: Option<&[f64]>,
        _: bool,
        request: SparsityRequest<'_>,
    ) -> bool {
        match request {
            SparsityRequest::Structure { irow, jcol } => {
                self.shape.hessian.as_ref().is_some_and(|pattern| write_pattern(pattern, irow, jcol))
            }
            SparsityRequest::Values { values } => {
                let multipliers = multipliers.unwrap_or_default().iter().copied();
                x.and_then(|x| self.at(x, true))
                    .map(|mut at| at.hessian(objective_weight, multipliers, values))
                    .is_some()
            }
        }
    }

    fn intermediate_callback(&mut self, _: IterStats, _: &IpoptData, _: &IpoptCq) -> bool {
        self.state.iterations += 1;
        !self.stop.is_due()
    }

    fn finalize_solution(&mut self, solution: pounce_rs::Solution<'_>, _: &IpoptData, _: &IpoptCq) {
        self.state.answer = Some((solution.x.to_vec(), solution.lambda.to_vec()));
    }
}
