//! A local optimum whose duals can prove a convex model.

use super::primal::Primal;
use crate::expr::Bounds;
use crate::index::Col;
use crate::local::{LocalResult, LocalSettings};

/// The share of the allowed gap that the tilt may cost.
const GAP_SHARE: f64 = 0.3;

/// Solves again from the best point, with a slight pull on each variable away from its nearer bound. The true reduced
/// cost then points to that bound despite the solver's error, which the other bound would multiply.
pub(crate) fn tilted_optimum(primal: &mut Primal, bounds: &Bounds) -> Option<LocalResult> {
    let (best, incumbents) = (primal.best_point()?, primal.incumbents());
    let to_nearer = |col: Col| {
        let (down, up) = (bounds[col].lo - best[col], bounds[col].hi - best[col]);
        Some(if -down <= up { (col, -1.0, -down) } else { (col, 1.0, up) }).filter(|nearer| nearer.2.is_finite())
    };
    let nearer: Vec<_> = primal.form().variable_columns().filter_map(to_nearer).collect();
    let distance: f64 = nearer.iter().map(|&(_, _, distance)| distance).sum();
    let pull = GAP_SHARE * incumbents.allowed_gap(incumbents.value()) / distance.max(1.0);
    let costs: Vec<_> = nearer.iter().map(|&(col, sign, _)| (col, sign * pull)).collect();
    let settings = LocalSettings { first_mu: 1e-4, ..LocalSettings::default() };
    primal.nlp_solver().solve_with(bounds, &best, &costs, settings).filter(|result| result.converged)
}
