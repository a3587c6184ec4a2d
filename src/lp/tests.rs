//! Random LPs, cold and through sequences of edits, against an interior-point solver.

use clarabel::solver::SolverStatus;
use fastrand::Rng;

use super::*;
use crate::interval::Rigour;

type Terms = Vec<(Col, f64)>;

/// The LP as plain data.
#[derive(Clone, Debug)]
struct Model {
    bounds: IdVec<Col, Interval>,
    rows: Vec<(Terms, Interval)>,
    costs: Terms,
    /// Most rows and bounds hold here, many of them tightly.
    centre: Vec<f64>,
}

fn value(terms: &[(Col, f64)], point: &[f64]) -> f64 {
    terms.iter().map(|&(col, coefficient)| coefficient * point[col.index()]).sum()
}

fn range_around(rng: &mut Rng, centre: f64, unbounded: f64) -> Interval {
    let mut reach = || if rng.f64() < unbounded { f64::INFINITY } else { f64::from(rng.i32(-1..4).max(0)) };
    Interval::new(centre - reach(), centre + reach())
}

impl Model {
    fn random(rng: &mut Rng, size: usize) -> Self {
        let centre: Vec<f64> = (0..rng.usize(1..=size)).map(|_| f64::from(rng.i32(-3..4))).collect();
        let unbounded = [0.0, 0.2, 0.7][rng.usize(..3)];
        let bounds = centre.iter().map(|&centre| range_around(rng, centre, unbounded)).collect();
        let mut model = Self { bounds, rows: Vec::new(), costs: Vec::new(), centre };
        model.rows = (0..rng.usize(..=2 * size)).map(|_| model.random_row(rng)).collect();
        model.costs = model.random_terms(rng, size);
        model
    }

    fn random_terms(&self, rng: &mut Rng, most: usize) -> Terms {
        let mut cols: Vec<Col> = self.bounds.ids().collect();
        rng.shuffle(&mut cols);
        cols.truncate(rng.usize(1..=most));
        let whole = rng.bool();
        cols.iter()
            .map(|&col| (col, f64::from(if whole { 8 * rng.i32(-2..3) } else { rng.i32(-40..40) }) / 8.0))
            .collect()
    }

    fn random_row(&self, rng: &mut Rng) -> (Terms, Interval) {
        let terms = self.random_terms(rng, 6);
        let miss = if rng.usize(..2 * self.centre.len() + 10) == 0 { 5.0 } else { 0.0 };
        let sides = range_around(rng, value(&terms, &self.centre) + miss, 0.5);
        (terms, sides)
    }

    fn lp(&self) -> Lp {
        let mut lp =
            Lp::new(&self.bounds, self.rows.iter().map(|(terms, sides)| (&terms[..], *sides)), Stop::default());
        lp.set_costs(&self.costs);
        lp
    }

    /// The optimum by the interior-point solver, `+∞` if infeasible, or none if it is unsure or finds a ray.
    fn reference(&self) -> Option<f64> {
        let rows =
            self.rows.iter().map(|(terms, sides)| (terms.iter().map(|&(col, a)| (col.index(), a)).collect(), *sides));
        let bounds = self.bounds.enumerate().map(|(col, &bounds)| (vec![(col.index(), 1.0)], bounds));
        let mut costs = vec![0.0; self.bounds.len()];
        for &(col, cost) in &self.costs {
            costs[col.index()] = cost;
        }
        let answer = second_opinion::solve(&costs, rows.chain(bounds))?;
        match answer.status {
            SolverStatus::Solved => Some(value(&self.costs, &answer.point)),
            SolverStatus::PrimalInfeasible => Some(f64::INFINITY),
            _ => None,
        }
    }

    fn assert_feasible(&self, point: &[f64]) {
        for (bounds, &x) in self.bounds.iter().zip(point) {
            assert!(bounds.distance(x) <= 1e-7 + 1e-9 * x.abs(), "{x} is outside {bounds:?}");
        }
        for (terms, sides) in &self.rows {
            let size: f64 = terms.iter().map(|&(col, a)| (a * point[col.index()]).abs() + 0.1 * a.abs()).sum();
            assert!(sides.distance(value(terms, point)) <= 1e-7 + 1e-9 * size, "{terms:?} is outside {sides:?}");
        }
    }

    fn assert_ray(&self, ray: &[f64]) {
        let noise = 1e-9 * ray.iter().fold(0.0, |largest, rate| rate.abs().max(largest));
        let recedes = |range: Interval, rate: f64| {
            (rate <= noise || range.hi == f64::INFINITY) && (rate >= -noise || range.lo == f64::NEG_INFINITY)
        };
        assert!(value(&self.costs, ray) < 0.0);
        assert!(self.bounds.iter().zip(ray).all(|(&bounds, &rate)| recedes(bounds, rate)));
        assert!(self.rows.iter().all(|(terms, sides)| recedes(*sides, value(terms, ray))));
    }

    /// Solves `lp`, which holds this model, and checks the answer with its certificate.
    fn check(&self, lp: &mut Lp, reference: Option<f64>) -> LpStatus {
        let status = lp.solve(Limits::default());
        let bound = lp.prove_bound(Rigour::Tolerant);
        match status {
            LpStatus::Optimal => {
                self.assert_feasible(lp.point());
                let objective = value(&self.costs, lp.point());
                let tolerance = 1e-6 * (1.0 + objective.abs());
                assert!((lp.objective() - objective).abs() <= tolerance);
                assert!((bound - objective).abs() <= tolerance, "proved {bound} of {objective}");
                assert!(reference.is_none_or(|optimum| (optimum - objective).abs() <= 10.0 * tolerance));
                assert!(lp.prove_bound(Rigour::Rigorous) <= objective + tolerance);
            }
            LpStatus::Infeasible => {
                assert_eq!(bound, f64::INFINITY);
                assert!(reference.is_none_or(|optimum| optimum == f64::INFINITY));
            }
            LpStatus::Unbounded => {
                assert_eq!((reference, bound), (None, f64::NEG_INFINITY));
                self.assert_feasible(lp.point());
                self.assert_ray(&lp.ray());
            }
            _ => panic!("{status:?} on {self:?}"),
        }
        status
    }

    /// Makes one random change to both the model and `lp`.
    fn edit(&mut self, lp: &mut Lp, rng: &mut Rng) {
        match rng.usize(..8) {
            0 => {
                self.costs = self.random_terms(rng, 4);
                lp.set_costs(&self.costs);
            }
            1 | 2 => {
                let (terms, sides) = self.random_row(rng);
                lp.add_row(&terms, sides);
                self.rows.push((terms, sides));
            }
            3 => {
                let keep: Vec<bool> = self
                    .rows
                    .iter()
                    .map(|(terms, sides)| sides.contains(value(terms, &self.centre)) && rng.usize(..12) > 0)
                    .collect();
                lp.retain_rows(|row| keep[row.index()]);
                let mut keep = keep.iter();
                self.rows.retain(|_| keep.next() == Some(&true));
            }
            4 if !self.rows.is_empty() => {
                let row = rng.usize(..self.rows.len());
                self.rows[row].1 = range_around(rng, value(&self.rows[row].0, &self.centre), 0.4);
                lp.set_sides(Row::new(row), self.rows[row].1);
            }
            5 if rng.bool() => {
                let all = [Position::Basic, Position::Basic, Position::Lower, Position::Upper, Position::Free];
                let positions: Vec<_> = (0..lp.col_count() + lp.row_count()).map(|_| all[rng.usize(..5)]).collect();
                lp.set_basis(|col| positions[col.index()], |row| positions[self.bounds.len() + row.index()]);
            }
            _ => {
                let col = Col::new(rng.usize(..self.bounds.len()));
                self.bounds[col] = range_around(rng, self.centre[col.index()], 0.2);
                lp.set_bounds(col, self.bounds[col]);
            }
        }
    }

    /// The same LP with its rows and columns in wildly different units.
    fn badly_scaled(&self, rng: &mut Rng) -> Self {
        let mut unit = || 2.0_f64.powi(rng.i32(-10..14));
        let units: IdVec<Col, f64> = self.bounds.map(|_| unit());
        let scale = |terms: &Terms, factor: f64| terms.iter().map(|&(col, a)| (col, a * factor / units[col])).collect();
        let row = |(terms, sides): &(Terms, Interval)| {
            let factor = unit();
            (scale(terms, factor), *sides * factor)
        };
        Self {
            bounds: self.bounds.enumerate().map(|(col, &bounds)| bounds * units[col]).collect(),
            rows: self.rows.iter().map(row).collect(),
            costs: scale(&self.costs, 1.0),
            centre: Vec::new(),
        }
    }
}

#[test]
fn cold_solves_agree_with_the_interior_point_solver() {
    let mut seen = Vec::new();
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let model = Model::random(rng, if seed % 50 == 0 { 150 } else { 15 });
        let reference = model.reference();
        let status = model.check(&mut model.lp(), reference);
        let scaled = model.badly_scaled(rng);
        assert_eq!(scaled.check(&mut scaled.lp(), reference), status, "seed {seed}");
        seen.push(status);
    }
    for status in [LpStatus::Optimal, LpStatus::Infeasible, LpStatus::Unbounded] {
        assert!(seen.iter().filter(|&&other| other == status).count() > 50);
    }
}

#[test]
fn warm_solves_agree_with_the_interior_point_solver() {
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let mut model = Model::random(rng, if seed % 20 == 0 { 90 } else { 20 });
        let mut lp = model.lp();
        for _ in 0..40 {
            for _ in 0..rng.usize(1..4) {
                model.edit(&mut lp, rng);
            }
            model.check(&mut lp, model.reference());
        }
        for (row, (terms, sides)) in lp.rows().zip(&model.rows) {
            assert!(lp.row(row).eq(terms.iter().copied().filter(|&(_, a)| a != 0.0)));
            assert_eq!(lp.sides(row), *sides);
        }
    }
}

/// Random models with an optimum, each with its solved LP.
fn solved_models(count: u64) -> impl Iterator<Item = (Model, Lp, Rng)> {
    (0..count).filter_map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let model = Model::random(&mut rng, 30);
        let mut lp = model.lp();
        (lp.solve(Limits::default()) == LpStatus::Optimal).then_some((model, lp, rng))
    })
}

#[test]
fn unfinished_solves_prove_true_bounds() {
    let mut cutoffs = 0;
    for (model, solved, mut rng) in solved_models(400) {
        let optimum = solved.objective();
        let cutoff = optimum + 2.0 - 8.0 * rng.f64();
        let mut lp = model.lp();
        let status = lp.solve(Limits { iterations: rng.usize(..30), cutoff });
        let bound = lp.prove_bound(Rigour::Tolerant);
        assert!(bound <= optimum + 1e-7);
        assert!(status != LpStatus::Cutoff || bound >= cutoff);
        cutoffs += usize::from(status == LpStatus::Cutoff);
        model.check(&mut lp, Some(optimum));
    }
    assert!(cutoffs > 20);
}

#[test]
fn reduced_costs_bound_the_children_and_a_snapshot_undoes_them() {
    let mut snapshot = Snapshot::default();
    for (model, mut lp, mut rng) in solved_models(200) {
        let (bound, point) = (lp.prove_bound(Rigour::Tolerant), lp.point().clone());
        lp.save(&mut snapshot);
        for (col, slope) in lp.proved_reduced_costs().to_vec() {
            let mut child = model.clone();
            let bounds = model.bounds[col];
            child.bounds[col] = Interval::point(if slope > 0.0 { bounds.lo + 0.5 } else { bounds.hi - 0.5 });
            lp.set_bounds(col, child.bounds[col]);
            let (terms, sides) = model.random_row(&mut rng);
            lp.add_row(&terms, sides);
            child.rows.push((terms, sides));
            if child.check(&mut lp, None) == LpStatus::Optimal {
                assert!(lp.objective() >= bound + 0.5 * slope.abs() - 1e-7);
            }
            lp.restore(&snapshot);
            assert_eq!((lp.point(), lp.bounds(col), lp.row_count()), (&point, bounds, model.rows.len()));
        }
        let iterations = lp.iterations();
        assert_eq!((lp.solve(Limits::default()), lp.iterations()), (LpStatus::Optimal, iterations));
        model.check(&mut lp, Some(bound));
    }
}

#[test]
fn tableau_multipliers_isolate_a_basic_column() {
    let mut multipliers = Vec::new();
    for (model, mut lp, _) in solved_models(100) {
        let basic: Vec<Col> = model.bounds.ids().filter(|&col| lp.col_position(col) == Position::Basic).collect();
        for &col in &basic {
            lp.tableau_multipliers(col, &mut multipliers);
            let mut combined = model.bounds.map(|_| 0.0);
            for &(row, multiplier) in &multipliers {
                lp.row(row).for_each(|(col, a)| combined[col] += multiplier * a);
            }
            assert!(basic.iter().all(|&other| (combined[other] - f64::from(other == col)).abs() < 1e-9));
        }
    }
}

/// `min w` over the tangent of `w ≥ −log x` at `x = at`.
fn logarithm_tangent(at: f64, upper: f64) -> Model {
    let (x, w) = (Col::new(0), Col::new(1));
    Model {
        bounds: vec![Interval::new(1.0, upper), Interval::ALL].into(),
        rows: vec![(vec![(x, 1.0 / at), (w, 1.0)], Interval::at_least(1.0 - at.ln()))],
        costs: vec![(w, 1.0)],
        centre: Vec::new(),
    }
}

#[test]
fn a_tiny_slope_counts_over_a_wide_range() {
    for at in [1e9, 1e12, 1e15] {
        let model = logarithm_tangent(at, 10.0 * at);
        assert_eq!(model.check(&mut model.lp(), Some(-9.0 - at.ln())), LpStatus::Optimal);
        let mut lp = logarithm_tangent(at, f64::INFINITY).lp();
        lp.solve(Limits::default());
        assert_eq!(lp.prove_bound(Rigour::Tolerant), f64::NEG_INFINITY);
    }
}

#[test]
fn rigorous_proofs_cope_with_one_infinite_bound() {
    let (mut proved, mut solved) = (0, 0);
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let mut model = Model::random(rng, 20);
        model.bounds = model.centre.iter().map(|&centre| Interval::at_least(centre - 1.0)).collect();
        model.costs = model.bounds.ids().map(|col| (col, 0.1 + rng.f64())).collect();
        let mut lp = model.lp();
        let optimum = if model.check(&mut lp, None) == LpStatus::Optimal { lp.objective() } else { f64::INFINITY };
        solved += 1;
        proved += usize::from(lp.prove_bound(Rigour::Rigorous) >= optimum - 1e-6);
    }
    assert!(proved >= solved * 98 / 100, "{proved} of {solved}");
}

#[test]
fn the_interior_point_method_proves_no_more_than_the_optimum_and_leaves_a_basis_that_solves() {
    let (mut optimal, mut proved) = (0, 0);
    for seed in 0..600 {
        let model = Model::random(&mut Rng::with_seed(seed), 30);
        let (reference, mut lp) = (model.reference(), model.lp());
        if !lp.solve_interior(Work::UNLIMITED, f64::INFINITY) {
            continue;
        }
        let bound = lp.prove_bound(Rigour::Tolerant);
        match model.check(&mut lp, reference) {
            LpStatus::Optimal => {
                let tolerance = 1e-6 * (1.0 + lp.objective().abs());
                assert!(bound <= lp.objective() + tolerance, "seed {seed}");
                if model.bounds.iter().all(|range| range.is_bounded()) {
                    (optimal, proved) = (optimal + 1, proved + usize::from(bound >= lp.objective() - tolerance));
                }
            }
            LpStatus::Unbounded => assert_eq!(bound, f64::NEG_INFINITY, "seed {seed}"),
            _ => {}
        }
    }
    assert!(optimal > 50 && 100 * proved >= 95 * optimal, "{proved} of {optimal}");
}
