//! The semidefinite relaxation of a quadratic model, with triangle and RLT cuts. On dense and binary quadratics it
//! gives a far better bound than the LP, and then stands in for it.

mod cuts;
mod images;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::expr::{Bounds, Point, Term};
use crate::index::Col;
use crate::interval::round::add_down;
use crate::interval::{Ball, Interval};
use crate::propagate::{Domain, Empty};
use crate::reformulate::{LinearRow, StandardForm, halves};
use crate::sdp::{Equation, Sdp};
use crate::technique::Inexact;
use crate::work::{Work, cost};
use images::{Image, Images, Kind, Layout, Scaled, rounded};

/// The LP with its own cuts does as well on fewer factors. With more, a round takes seconds.
const FACTORS: std::ops::RangeInclusive<usize> = 15..=1500;
/// Iterations between two proofs, each followed by cuts.
const ROUND: usize = 20;
/// New cuts in a round, for each factor.
const CUTS_PER_FACTOR: usize = 10;
/// The pace of the bound is taken over this many rounds.
const PACE_ROUNDS: usize = 4;
/// A row that varies by less than this share of its terms is left out. Rows are scaled to length 1, which would make a
/// constraint of its rounding errors.
const MIN_VARIATION: f64 = 1e-6;

/// A point takes a continuous factor to its bound from this share of the way there.
const NEAR_END: f64 = 0.8;

/// What holds on the root's box.
struct Program {
    layout: Layout,
    /// What the objective has beyond the program's.
    offset: f64,
    equations: Vec<Equation>,
    /// Linear functions of the factors that are not negative.
    half_spaces: Vec<Image>,
    /// The rows that are no cuts.
    model_rows: usize,
}

#[derive(Clone)]
pub(crate) struct Lifted<'a> {
    form: &'a StandardForm,
    program: Arc<Program>,
    sdp: Sdp,
    /// The best bound after each round on the present box.
    history: Vec<f64>,
    /// The objective at the last iterate.
    estimate: f64,
}

impl<'a> Lifted<'a> {
    /// Roughly the work of a round, if the form suits and its objective has products.
    pub fn round_work(form: &StandardForm, bounds: &Bounds) -> Option<Work> {
        let is_product = |&&(col, _): &&(Col, f64)| matches!(form.terms[col], Term::Binary(..));
        (form.objective.entries.iter().filter(is_product).count() >= *FACTORS.start()).then_some(())?;
        let order = Layout::new(form, bounds)?.shape().order;
        FACTORS.contains(&(order - 1)).then(|| ROUND as u64 * cost::sdp_iteration(order, order.isqrt(), 0))
    }

    /// The `bounds` must hold on every box that it will see.
    pub fn new(form: &'a StandardForm, bounds: &Bounds, _: Inexact) -> Option<Self> {
        let layout = Layout::new(form, bounds)?;
        let (shape, images) = (layout.shape(), Images::new(form, bounds, &layout)?);
        let (objective, rest) =
            Some(rounded(&images.of(&form.objective)?)).filter(|(entries, _)| !entries.is_empty())?;
        let mut sdp = Sdp::new(shape, &objective, layout.trace);
        sdp.add_row(&[(0, 1.0)], Interval::ONE);
        for (place, factor) in (1..).zip(&layout.factors) {
            let square = (shape.entry(place, place), 1.0);
            match factor.kind {
                Kind::Range => sdp.add_row(&[square], Interval::at_most(1.0)),
                Kind::Spin => sdp.add_row(&[square], Interval::ONE),
                Kind::Choice => sdp.add_row(&[square, (place, -1.0)], Interval::ZERO),
            }
        }
        (0..shape.extras).for_each(|index| sdp.add_row(&[(shape.extra(index), 1.0)], Interval::SIGNED_UNIT));
        let mut program = Program {
            layout: layout.clone(),
            offset: rest.lo,
            equations: Vec::new(),
            half_spaces: Vec::new(),
            model_rows: 0,
        };
        for (row, mut image) in form.rows.iter().filter_map(|row| Some((row, images.of(&row.body)?))) {
            let (size, variation) =
                (row.body.size(bounds), rounded(&image).0.iter().map(|(_, a)| a.abs()).sum::<f64>());
            if variation > MIN_VARIATION * size {
                // Decimal data, as in 0.1 + 0.2 = 0.3, may miss the row by their rounding.
                image.push((0, Ball { mid: 0.0, radius: f64::EPSILON * size }));
                program.add_row(&mut sdp, row.sides, &layout.merged(image), two_values(form, bounds, row));
            }
        }
        program.model_rows = sdp.row_count();
        cuts::add_mccormick(&mut sdp, &layout, &objective);
        Some(Self { form, program: Arc::new(program), sdp, history: Vec::new(), estimate: 0.0 })
    }

    /// Moves to a box, of which it sees only the binaries that are fixed.
    pub fn load(&mut self, bounds: &Bounds) {
        let factors = (1..).zip(&self.program.layout.factors);
        let fixed = factors.filter(|(_, factor)| factor.is_binary() && bounds[factor.col].is_point());
        let fixing = |(place, factor): (usize, &Scaled)| Equation {
            entries: vec![(0, factor.centre - bounds[factor.col].lo), (place, factor.radius)],
            error: 0.0,
        };
        self.sdp.set_equations(&self.program.equations.iter().cloned().chain(fixed.map(fixing)).collect::<Vec<_>>());
        self.history.clear();
    }

    /// A round of iterations, a proof, and cuts. Returns the best bound on the box that was loaded.
    pub fn advance(&mut self, domain: &mut Domain) -> Result<f64, Empty> {
        let Program { layout, offset, half_spaces, model_rows, .. } = &*self.program;
        self.sdp.iterate(ROUND);
        let proved = self.sdp.prove_bound();
        self.sdp.weigh_proof(proved);
        let bound = self.bound().max(if proved.is_finite() { add_down(proved, *offset) } else { proved });
        self.history.push(bound);
        self.estimate = self.sdp.objective() + offset;
        log::trace!("bound {bound} and estimate {} with {} rows", self.estimate, self.sdp.row_count());
        domain.charge(self.sdp.take_work());
        domain.bound_objective(bound, "the semidefinite relaxation")?;
        self.sdp.drop_slack_rows(*model_rows);
        domain.charge(cuts::separate(&mut self.sdp, layout, half_spaces, CUTS_PER_FACTOR * layout.factors.len()));
        Ok(bound)
    }

    pub fn bound(&self) -> f64 {
        self.history.last().copied().unwrap_or(f64::NEG_INFINITY)
    }

    /// Whether the bound may reach `goal` within so many `rounds`, at its present pace. While it is far from the
    /// iterate's own value, its pace says little, and it gets twice as many rounds in all.
    pub fn may_reach(&self, goal: f64, rounds: usize) -> bool {
        let Some(earlier) = self.history.len().checked_sub(PACE_ROUNDS + 1) else { return true };
        let pace = (self.bound() - self.history[earlier]) / PACE_ROUNDS as f64;
        let is_settled = 2.0 * (self.estimate - self.bound()).abs() < goal - self.bound();
        self.bound() + rounds as f64 * pace >= goal || (!is_settled && self.history.len() < 2 * rounds)
    }

    /// The binary factors that are not fixed.
    pub fn open_binaries(&self, bounds: &Bounds) -> impl Iterator<Item = (usize, Col)> {
        let factors = (1..).zip(&self.program.layout.factors);
        factors
            .filter(|(_, factor)| factor.is_binary() && !bounds[factor.col].is_point())
            .map(|(place, factor)| (place, factor.col))
    }

    /// For each open binary, how undecided it is. Of those that symmetry leaves at one half, the one goes first that
    /// decides most others.
    pub fn doubts(&mut self, bounds: &Bounds) -> Vec<(Col, f64)> {
        let open: Vec<_> = self.open_binaries(bounds).collect();
        let matrix = self.sdp.matrix();
        let doubt = |(place, col): (usize, Col)| {
            let covariance = |other: usize| matrix[(other, place)] - matrix[(other, 0)] * matrix[(place, 0)];
            (col, (1..matrix.nrows()).map(|other| covariance(other).powi(2)).sum::<f64>().max(1e-12))
        };
        open.into_iter().map(doubt).collect()
    }

    /// A random point with the mean and the covariance that the matrix gives (Goemans and Williamson 1995).
    pub fn point(&mut self, bounds: &Bounds) -> Point {
        let Layout { factors, extras, .. } = &self.program.layout;
        let (mut point, sample) = (bounds.map(|range| range.clamp(0.0)), self.sdp.sample());
        for (place, factor) in (1..).zip(factors) {
            let mean = self.sdp.value(place);
            let s = mean + sample[place] - mean * sample[0];
            point[factor.col] = match factor.kind {
                Kind::Range if s > NEAR_END => bounds[factor.col].hi,
                Kind::Range if s < -NEAR_END => bounds[factor.col].lo,
                _ => factor.centre + factor.radius * s,
            };
        }
        for (slot, extra) in (self.program.layout.shape().extra(0)..).zip(extras) {
            point[extra.col] = extra.centre + extra.radius * self.sdp.value(slot);
        }
        self.form.variable_columns().for_each(|col| point[col] = bounds[col].clamp(point[col]));
        self.form.completed(point)
    }
}

impl Program {
    /// `values` are the only two that the row's body can take, if it has so few.
    fn add_row(&mut self, sdp: &mut Sdp, sides: Interval, image: &Image, values: Option<[f64; 2]>) {
        let above = |sign: f64, limit: f64| {
            self.layout.multiply(&[(0, sign.into())], &[&image[..], &[(0, Ball::from(-limit))]].concat())
        };
        if image.iter().any(|&(slot, _)| slot >= self.layout.shape().order) {
            let (entries, rest) = rounded(image);
            return sdp.add_row(&entries, sides - rest);
        }
        if sides.is_point() {
            let (mut entries, rest) = rounded(&above(1.0, sides.lo));
            let constant = Ball::around(rest.mid(), rest);
            entries.push((0, constant.mid));
            return self.equations.push(Equation { entries, error: constant.radius });
        }
        if let Some([low, high]) = values {
            let (entries, rest) = rounded(&self.layout.multiply(&above(1.0, low), &above(1.0, high)));
            sdp.add_row(&entries, -rest);
        }
        let half_spaces: Vec<Image> = halves(sides).map(|(sign, limit)| above(-sign, sign * limit)).collect();
        self.half_spaces.extend(half_spaces);
    }
}

/// The values of a short integer row that has only two, as the transitivity of an order has.
fn two_values(form: &StandardForm, bounds: &Bounds, row: &LinearRow) -> Option<[f64; 2]> {
    /// The product of a longer row with itself is too dense.
    const MAX_LENGTH: usize = 10;
    let body = &row.body;
    let is_whole = |&(col, a): &(Col, f64)| form.is_integer(col) && a.fract() == 0.0;
    let is_integer = body.is_exact() && body.constant.fract() == 0.0 && body.entries.iter().all(is_whole);
    let range = body.range(bounds).intersect(row.sides.widen(1e-6)).integers();
    (is_integer && body.entries.len() <= MAX_LENGTH && range.width() == 1.0).then_some([range.lo, range.hi])
}
