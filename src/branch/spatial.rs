//! A spatial split in place of one on a fractional integer. Where the terms' envelopes hold the bound back, as under a
//! ratio or a concave cost, no integer moves it.

use super::decision::Decision;
use super::pseudocost::Pseudocosts;
use crate::bound::Bounder;
use crate::propagate::Empty;
use crate::tree::Children;
use crate::work::Backoff;

/// Observations in each direction after which a pseudocost is trusted.
const RELIABLE: f64 = 3.0;
/// An integer can be split only so often, so a spatial split has to gain this many times more, and this share of the gap.
const ADVANTAGE: f64 = 2.0;
const MIN_GAIN: f64 = 0.002;
/// The search for such a split pays if one in this many wins.
const WIN_PAYOFF: f64 = 4.0;
const ITERATIONS: usize = 100;
const CUT_ROUNDS: usize = 2;

#[derive(Clone, Default)]
pub(super) struct SpatialRival {
    backoff: Backoff,
}

/// What a split is worth, from the gains of its children (Linderoth and Savelsbergh 1999).
pub(super) fn merit([a, b]: [f64; 2]) -> f64 {
    (5.0 * a.min(b) + a.max(b)) / 6.0
}

impl SpatialRival {
    pub fn is_due(&mut self) -> bool {
        self.backoff.is_due()
    }

    /// The spatial split, if it beats the `integer_merit`. The LP has the `value`.
    pub fn challenge(
        &mut self,
        children: Option<Children>,
        integer_merit: f64,
        value: f64,
        bounder: &mut Bounder,
        pseudocosts: &mut Pseudocosts,
    ) -> Result<Option<Decision>, Empty> {
        let least = (ADVANTAGE * integer_merit).max(MIN_GAIN * bounder.gap_above(value));
        let rated = children.map(|children| rate(children, value, bounder, pseudocosts));
        let winner = rated.filter(|&(_, merit)| merit > least).map(|(children, _)| Decision::Split(children));
        self.backoff.record(if winner.is_some() { WIN_PAYOFF } else { 0.0 });
        Ok(winner)
    }
}

/// The children with what is proved of them, and their merit. They are solved unless the pseudocosts are reliable.
fn rate(mut children: Children, value: f64, bounder: &mut Bounder, pseudocosts: &mut Pseudocosts) -> (Children, f64) {
    let (mut gains, gap) = ([0.0; 2], bounder.gap_above(value));
    let is_reliable = pseudocosts.observations(children[0].0.change.0) >= RELIABLE;
    if !is_reliable {
        bounder.save_lp();
    }
    for (gain, (origin, bound)) in gains.iter_mut().zip(&mut children) {
        let ((col, side), Some(update)) = (origin.change, origin.update) else { continue };
        if is_reliable {
            *gain = pseudocosts.of(col)[usize::from(update.is_up)] * f64::from(update.unit);
            continue;
        }
        let trial = bounder.try_child(col, side, ITERATIONS, CUT_ROUNDS);
        *gain =
            trial.as_ref().map_or(gap, |trial| trial.value.map_or(0.0, |reached| (reached - value).clamp(0.0, gap)));
        *bound = trial.map_or(*bound, |trial| trial.bound);
        pseudocosts.record(col, update.is_up, *gain / f64::from(update.unit));
    }
    (children, merit(gains))
}
