//! The interval Newton method of Hansen and Sengupta on the equations of a model.

use std::sync::Arc;

use super::basis::{Basis, Equation};
use super::existence::{MeanValueForm, is_regular};
use crate::expr::{Affine, Bounds, Term};
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::local::{Evaluator, Nlp};
use crate::work::Work;

/// A region of uniqueness is sought among the radii `2^-k`, relative to the root, up to this k.
const MAX_HALVINGS: i32 = 40;

#[derive(Clone, Debug)]
pub(crate) struct Newton {
    evaluator: Evaluator,
    equations: Vec<Equation>,
}

impl Newton {
    /// Keeps the rows that are equations. None if there are none, or they are too large for a tape.
    pub fn new(terms: &IdVec<Col, Term>, rows: &[(Affine, Interval)]) -> Option<Self> {
        let rows: Vec<_> = rows.iter().filter(|row| row.1.is_point()).cloned().collect();
        let equations: Vec<_> =
            rows.iter().enumerate().map(|(row, (_, sides))| Equation { row, level: sides.lo }).collect();
        let evaluator = Evaluator::new(Arc::new(Nlp::new(terms, &Affine::default(), &rows)?));
        (!rows.is_empty()).then_some(Self { evaluator, equations })
    }

    /// The variables of the equations. The boxes here have one range for each.
    pub fn variables(&self) -> &[Col] {
        self.evaluator.nlp.tape.inputs()
    }

    pub fn restrict(&self, bounds: &Bounds) -> Vec<Interval> {
        self.variables().iter().map(|&col| bounds[col]).collect()
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> Work {
        std::mem::take(&mut self.evaluator.work)
    }

    /// For each variable, its share `|slope| · width` of each equation's total, summed over the equations.
    pub fn smears(&mut self, ranges: &[Interval]) -> Vec<f64> {
        self.evaluator.enclose_slopes(ranges);
        let mut smears = vec![0.0; ranges.len()];
        for equation in &self.equations {
            let part = |(j, slope): (usize, Interval)| (j, slope.magnitude().min(1e100) * ranges[j].width().min(1e100));
            let parts = self.evaluator.slope_ranges(equation.row).map(part);
            let total = parts.clone().map(|(_, part)| part).sum::<f64>().max(f64::MIN_POSITIVE);
            parts.for_each(|(j, part)| smears[j] += part / total);
        }
        smears
    }

    /// One preconditioned sweep, which keeps every solution. False if there is none. With more
    /// variables than equations, the widest are narrowed and the others act as parameters.
    pub fn contract(&mut self, ranges: &mut [Interval]) -> bool {
        self.sweep(ranges).unwrap_or(true)
    }

    /// None where the method does not apply.
    fn sweep(&mut self, ranges: &mut [Interval]) -> Option<bool> {
        let centre: Vec<Interval> = ranges.iter().map(|range| range.mid().into()).collect();
        let basis =
            self.basis(ranges, &ranges.iter().map(|range| range.width().min(f64::MAX.sqrt())).collect::<Vec<_>>())?;
        let slopes = basis.slopes(&mut self.evaluator, |j| !ranges[j].is_point())?;
        self.evaluator.enclose(centre.iter().copied());
        let form = MeanValueForm { variables: &basis.variables, residual: &basis.residual(&self.evaluator)?, slopes };
        let mut offsets: Vec<Interval> = ranges.iter().zip(&centre).map(|(&range, &c)| range - c).collect();
        let is_possible = form.gauss_seidel(&mut offsets).is_some();
        basis.variables.iter().for_each(|&j| ranges[j] = ranges[j].intersect(offsets[j] + centre[j]));
        Some(is_possible && ranges.iter().all(|range| !range.is_empty()))
    }

    /// From the middle of the interval Jacobian, which the evaluator then holds.
    fn basis(&mut self, ranges: &[Interval], weights: &[f64]) -> Option<Basis> {
        self.evaluator.enclose_slopes(ranges);
        let slopes = |row| self.evaluator.slope_ranges(row).map(|(j, slope)| (j, slope.mid()));
        Basis::new(&self.equations, weights, slopes, &mut Work::default()).filter(|basis| !basis.variables.is_empty())
    }

    /// A box around `root`, as large as can be proved, in which the equations have at most one
    /// solution. Variables that are fixed in `bounds` stay so.
    pub fn uniqueness_box(&mut self, root: &[Interval], bounds: &[Interval]) -> Option<Vec<Interval>> {
        let weights: Vec<f64> = root
            .iter()
            .zip(bounds)
            .map(|(x, range)| if range.is_point() { 0.0 } else { x.magnitude().max(1.0) })
            .collect();
        let free = weights.iter().filter(|&&weight| weight > 0.0).count();
        if free == 0 {
            return Some(root.to_vec());
        }
        let basis = self.basis(root, &weights).filter(|basis| basis.variables.len() == free)?;
        let scales: Vec<Interval> = weights.iter().map(|&weight| weight.into()).collect();
        let region = |halvings: i32| -> Vec<Interval> {
            (0..root.len()).map(|j| root[j].widen(weights[j] * 0.5f64.powi(halvings)).intersect(bounds[j])).collect()
        };
        // Two solutions would differ by a null vector of a matrix in the interval Jacobian.
        let is_unique = |halvings: &i32| {
            self.evaluator.enclose_slopes(&region(*halvings));
            let slopes = basis.slopes(&mut self.evaluator, |j| weights[j] > 0.0);
            slopes.is_some_and(|slopes| is_regular(&basis.variables, &slopes, &scales))
        };
        (0..=MAX_HALVINGS).find(is_unique).map(region)
    }
}
