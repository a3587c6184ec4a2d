//! Tests that a box holds a zero of a square system.
//!
//! All work on the mean-value form `g(c + d) ∈ r + M d` of `g = Y f`, where `r` encloses `g(c)`, `M`
//! encloses `Y J` on the box, and d ranges over offsets that are symmetric about 0.

use super::basis::{Basis, Rows};
use crate::interval::Interval;
use crate::interval::round::{add_up, mul_up};
use crate::local::Evaluator;

/// Rump's ε-inflation succeeds in two or three steps or not at all, unless the Jacobian is ill-conditioned.
const MAX_INFLATIONS: usize = 8;
const INFLATION: f64 = 2.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ExistenceTest {
    /// `−r + (I − M) d` maps the offsets into their interior.
    Krawczyk,
    /// A Gauss-Seidel sweep maps them into their interior.
    #[default]
    HansenSengupta,
    /// Each `g_i` has opposite signs on the two faces of its variable.
    Miranda,
    /// On no pair of opposite faces does g point the same way, after Frommer and Lang.
    Borsuk,
}

pub(super) struct MeanValueForm<'a> {
    pub variables: &'a [usize],
    pub residual: &'a [Interval],
    pub slopes: Rows<Interval>,
}

impl MeanValueForm<'_> {
    /// `M_ij`, and `r_i + Σ M_ik d_k` over the other variables k.
    fn split(&self, i: usize, j: usize, offsets: &[Interval]) -> (Interval, Interval) {
        self.slopes.row(i).iter().fold((Interval::ZERO, self.residual[i]), |(own, rest), &(k, slope)| {
            if k == j { (slope, rest) } else { (own, rest + slope * offsets[k]) }
        })
    }

    /// Narrows the offsets, keeping every zero. Returns whether each fell into its interior, or
    /// None if there is no zero.
    pub fn gauss_seidel(&self, offsets: &mut [Interval]) -> Option<bool> {
        let mut is_interior = true;
        for (i, &j) in self.variables.iter().enumerate() {
            let (own, rest) = self.split(i, j, offsets);
            let narrowed = (-rest).divide_within(own, offsets[j]);
            if narrowed.is_empty() {
                return None;
            }
            is_interior &= !own.contains(0.0) && is_inside(narrowed, offsets[j]);
            offsets[j] = narrowed;
        }
        Some(is_interior)
    }

    fn krawczyk(&self, i: usize, offsets: &[Interval]) -> Interval {
        let (own, rest) = self.split(i, self.variables[i], offsets);
        (Interval::ONE - own) * offsets[self.variables[i]] - rest
    }

    /// Encloses `g_i` on the lower and on the upper face of variable j.
    fn on_faces(&self, i: usize, j: usize, offsets: &[Interval]) -> (Interval, Interval) {
        let (own, rest) = self.split(i, j, offsets);
        (rest + own * offsets[j].lo, rest + own * offsets[j].hi)
    }

    fn passes(&self, test: ExistenceTest, offsets: &[Interval]) -> bool {
        let mut basics = self.variables.iter().copied().enumerate();
        match test {
            ExistenceTest::Krawczyk => basics.all(|(i, j)| is_inside(self.krawczyk(i, offsets), offsets[j])),
            ExistenceTest::HansenSengupta => self.gauss_seidel(&mut offsets.to_vec()) == Some(true),
            ExistenceTest::Miranda => {
                basics.map(|(i, j)| self.on_faces(i, j, offsets)).all(|(lower, upper)| lower.hi < 0.0 && upper.lo > 0.0)
            }
            ExistenceTest::Borsuk => {
                // No ratio λ > 0 may have g(c + d) = λ g(c − d) in every component.
                let differs = |(own, j): (usize, usize)| {
                    let mut components = std::iter::once(own).chain(0..self.variables.len());
                    let narrow = |ratios, i| {
                        let (lower, upper) = self.on_faces(i, j, offsets);
                        Some(upper.divide_within(lower, ratios)).filter(|ratios| !ratios.is_empty())
                    };
                    components.try_fold(Interval::NON_NEGATIVE, narrow).is_none()
                };
                // The other tests imply that Y is regular, so that g and f have the same zeros.
                is_regular(self.variables, &self.slopes, offsets) && basics.all(differs)
            }
        }
    }
}

fn is_inside(inner: Interval, outer: Interval) -> bool {
    outer.lo < inner.lo && inner.hi < outer.hi
}

/// Whether all matrices in `slopes` are diagonally dominant when their columns are scaled by the offsets.
pub(super) fn is_regular(variables: &[usize], slopes: &Rows<Interval>, offsets: &[Interval]) -> bool {
    variables.iter().enumerate().all(|(i, &j)| {
        let (own, rest) = slopes.row(i).iter().fold((0.0, 0.0), |(own, rest), &(k, slope)| match k == j {
            true => ((slope.abs() * offsets[k].magnitude()).lo, rest),
            false => (own, add_up(rest, mul_up(slope.magnitude(), offsets[k].magnitude()))),
        });
        own > rest
    })
}

/// A box around `centre` that holds a zero of the basis's equations. Only its variables move.
pub(super) fn enclose_zero(
    evaluator: &mut Evaluator,
    basis: &Basis,
    centre: &[f64],
    test: ExistenceTest,
) -> Option<Vec<Interval>> {
    let shifted = |offsets: &[Interval]| centre.iter().zip(offsets).map(|(&c, &d)| d + c.into()).collect::<Vec<_>>();
    let mut offsets = vec![Interval::ZERO; centre.len()];
    evaluator.enclose(shifted(&offsets));
    if basis.equations.iter().all(|equation| evaluator.range(equation.row) == equation.level.into()) {
        return Some(shifted(&offsets));
    }
    let residual = basis.residual(evaluator)?;
    let mut images = residual.clone();
    for _ in 0..MAX_INFLATIONS {
        // Rounding in Y couples every variable to the widest one.
        let floor = 1e-9 * images.iter().fold(1e-100, |widest: f64, image| widest.max(image.magnitude()));
        for (&j, image) in basis.variables.iter().zip(&images) {
            offsets[j] = Interval::ZERO.widen(INFLATION * image.magnitude() + floor);
        }
        if !offsets.iter().all(|offset| offset.is_bounded()) {
            return None;
        }
        evaluator.enclose_slopes(&shifted(&offsets));
        let slopes = basis.slopes(evaluator, |j| offsets[j] != Interval::ZERO)?;
        let form = MeanValueForm { variables: &basis.variables, residual: &residual, slopes };
        if form.passes(test, &offsets) {
            form.gauss_seidel(&mut offsets)?;
            return Some(shifted(&offsets));
        }
        images = (0..images.len()).map(|i| form.krawczyk(i, &offsets)).collect();
    }
    None
}
