//! A sum of squared deviations that was multiplied out. Its terms are huge and cancel against the constant, so the LP
//! loses the digits that a proof needs. `a·x² + b·x = a·(x + h)² − a·h²` with `h = b/2a`, all with their radii.

use rustc_hash::FxHashMap;

use crate::expr::ops::Unary;
use crate::expr::{Affine, Term};
use crate::index::Col;
use crate::interval::Ball;
use crate::reformulate::builder::Builder;
use crate::reformulate::form::StandardForm;
use crate::technique::Inexact;
use crate::tolerance::{CANCELLATION, FACTORISATION_ERROR};

/// The form with each convex parabola of its objective written about its vertex, if the constant then nearly vanishes.
pub(super) fn centre_parabolas(form: &StandardForm, _: Inexact) -> Option<StandardForm> {
    let mut rest: FxHashMap<Col, Ball> = form.objective.coefficients().collect();
    let (mut parabolas, mut constant) = (Vec::new(), form.objective.offset());
    for (square, a) in form.objective.coefficients().filter(|(_, a)| a.mid > 0.0) {
        let Term::Unary(Unary::Power(2.0), x) = form.terms[square] else { continue };
        if form.is_variable(x)
            && !form.is_integer(x)
            && let Some(b) = rest.remove(&x)
        {
            let shift = b / (a + a);
            rest.remove(&square);
            constant = constant - a * shift * shift;
            parabolas.push((a, Affine::from(x).with_offset(shift)));
        }
    }
    let cancels = form.objective.constant > CANCELLATION * constant.mid.abs().max(1.0);
    (cancels && constant.radius <= FACTORISATION_ERROR * constant.mid.abs().max(1e2)).then_some(())?;
    let mut builder = Builder::extending(form);
    let mut parts: Vec<_> = parabolas.iter().map(|(a, deviation)| (*a, builder.power(deviation, 2.0))).collect();
    parts.extend(
        form.objective.coefficients().filter(|(col, _)| rest.contains_key(col)).map(|(col, a)| (a, col.into())),
    );
    parts.push((1.0.into(), Affine::constant(constant)));
    let objective = builder.sum(parts.iter().map(|(a, part)| (*a, part)));
    Some(builder.finish(objective, form.variables.clone()))
}
