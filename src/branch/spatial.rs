//! Reliability branching for spatial splits, among themselves and against a split on a fractional integer. Where the
//! terms' envelopes hold the bound back, as under a ratio or a concave cost, no integer moves it.

use super::pseudocost::Pseudocosts;
use crate::bound::Bounder;
use crate::tree::Children;
use crate::work::{Backoff, Work};

// These are tuned on MINLPLib.
/// Splits that are compared, and the observations in each direction after which a pseudocost is trusted.
const CANDIDATES: usize = 4;
const RELIABLE: f64 = 4.0;
/// They are compared once the search has done this much, while strong branching has less than this share of its work.
const WARM_UP: Work = Work::millis(50);
const STRONG_SHARE: f64 = 0.3;
/// A split with a lower score has to gain this many times more.
const ADVANTAGE: f64 = 1.2;
/// A smaller share of the gap counts for nothing.
const MIN_GAIN: f64 = 0.002;
/// The search for a split that beats an integer pays if one in this many does.
const WIN_PAYOFF: f64 = 4.0;
const ITERATIONS: usize = 100;
const CUT_ROUNDS: usize = 2;

/// When to look for a split that beats an integer.
#[derive(Clone, Default)]
pub(super) struct Rivalry(Backoff);

impl Rivalry {
    pub fn is_due(&mut self) -> bool {
        self.0.is_due()
    }

    /// The `rated` split, if it beats the integer's `gains` at a node with this `gap`.
    pub fn winner(&mut self, rated: Option<Rated>, gains: [f64; 2], gap: f64) -> Option<Children> {
        let winner = rated.filter(|rated| rated.merit > merit(gains).max(MIN_GAIN * gap));
        self.0.record(if winner.is_some() { WIN_PAYOFF } else { 0.0 });
        winner.map(|rated| rated.children)
    }
}

/// A split with what is proved of its children.
pub(super) struct Rated {
    pub children: Children,
    merit: f64,
}

/// How many splits the search can afford to compare.
pub(super) fn affordable_candidates(bounder: &Bounder) -> usize {
    let tally = bounder.tally();
    if tally.work > WARM_UP && tally.strong_work.as_f64() < STRONG_SHARE * tally.work.as_f64() { CANDIDATES } else { 1 }
}

/// Of `splits` in the order of their scores. The LP has the `value`.
pub(super) fn best_of(
    splits: Vec<Children>,
    value: f64,
    bounder: &mut Bounder,
    pseudocosts: &mut Pseudocosts,
) -> Option<Rated> {
    let least = 0.5 * MIN_GAIN * bounder.gap_above(value);
    let rated = splits.into_iter().map(|children| rate(children, value, bounder, pseudocosts));
    rated.reduce(|best, next| if next.merit > ADVANTAGE * best.merit + least { next } else { best })
}

/// What a split is worth, from the gains of its children (Linderoth and Savelsbergh 1999).
fn merit([a, b]: [f64; 2]) -> f64 {
    (5.0 * a.min(b) + a.max(b)) / 6.0
}

/// The children are solved unless their pseudocosts are reliable.
fn rate(mut children: Children, value: f64, bounder: &mut Bounder, pseudocosts: &mut Pseudocosts) -> Rated {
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
    Rated { children, merit: merit(gains) }
}
