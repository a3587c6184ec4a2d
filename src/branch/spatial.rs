//! Reliability branching for spatial splits, among themselves and against a split on a fractional integer. Where the
//! terms' envelopes hold the bound back, as under a ratio or a concave cost, no integer moves it.

use super::pseudocost::Pseudocosts;
use crate::bound::Bounder;
use crate::interval::Interval;
use crate::relax::{Gap, Relaxation};
use crate::tree::{Children, Origin};
use crate::work::{Backoff, Work};

// These are tuned on MINLPLib.
/// Splits that are compared, and the observations in each direction after which a pseudocost is trusted.
const CANDIDATES: usize = 4;
const RELIABLE: f64 = 4.0;
/// They are compared once the search has done this much, while strong branching has less than this share of its work.
const WARM_UP: Work = Work::millis(50);
const STRONG_SHARE: f64 = 0.3;
/// A split has to gain this many times more than an integer, or than one with a higher score.
const ADVANTAGE: f64 = 1.25;
/// To beat an integer, it must also gain this share of the gap. Among spatial splits, a lead of the second is a tie.
const MIN_GAIN: f64 = 0.005;
const TIE: f64 = 0.02;
/// It has no hope if cuts alone can remove all but this share of the errors that the LP's value depends on.
const MIN_RESIDUAL: f64 = 0.1;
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
        let winner = rated.filter(|rated| rated.merit > (ADVANTAGE * merit(gains)).max(MIN_GAIN * gap));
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

/// Whether the violated terms that have a price need splits, and not just more cuts.
pub(super) fn needs_splits(relaxation: &Relaxation) -> bool {
    let priced =
        |part: fn(&Gap) -> f64| relaxation.gaps.iter().map(|gap| part(gap) * relaxation.price(gap.col)).sum::<f64>();
    priced(|gap| gap.residual) >= MIN_RESIDUAL * priced(|gap| gap.error)
}

/// Of `splits` in the order of their scores. The LP has the `value`.
pub(super) fn best_of(
    splits: Vec<Children>,
    value: f64,
    bounder: &mut Bounder,
    pseudocosts: &mut Pseudocosts,
) -> Option<Rated> {
    let is_reliable =
        |children: &Children, pseudocosts: &Pseudocosts| pseudocosts.observations(children[0].0.change.0) >= RELIABLE;
    let mut unsplit = value;
    if let Some(children) = splits.iter().find(|children| !is_reliable(children, pseudocosts)) {
        // What the cuts of a trial gain on the whole box is no merit of a split.
        bounder.save_lp();
        let trial = bounder.try_child(children[0].0.change.0, Interval::ALL, ITERATIONS, CUT_ROUNDS);
        unsplit = trial.ok().and_then(|trial| trial.value).map_or(value, |reached| reached.max(value));
    }
    let least = TIE * bounder.gap_above(value);
    let rated = splits.into_iter().map(|children| match is_reliable(&children, pseudocosts) {
        true => predict(children, pseudocosts),
        false => try_out(children, unsplit, bounder, pseudocosts),
    });
    rated.reduce(|best, next| if next.merit > ADVANTAGE * best.merit + least { next } else { best })
}

/// What a split is worth, from the gains of its children (Linderoth and Savelsbergh 1999).
fn merit([a, b]: [f64; 2]) -> f64 {
    (5.0 * a.min(b) + a.max(b)) / 6.0
}

fn predict(children: Children, pseudocosts: &Pseudocosts) -> Rated {
    let gain = |(origin, _): (Origin, f64)| {
        origin
            .update
            .map_or(0.0, |update| pseudocosts.of(origin.change.0)[usize::from(update.is_up)] * f64::from(update.unit))
    };
    Rated { children, merit: merit(children.map(gain)) }
}

/// Solves both children briefly, and learns what they gain over `value`.
fn try_out(mut children: Children, value: f64, bounder: &mut Bounder, pseudocosts: &mut Pseudocosts) -> Rated {
    let gap = bounder.gap_above(value);
    let gains = children.each_mut().map(|(Origin { change: (col, side), update }, bound)| {
        let trial = bounder.try_child(*col, *side, ITERATIONS, CUT_ROUNDS);
        let gain =
            trial.as_ref().map_or(gap, |trial| trial.value.map_or(0.0, |reached| (reached - value).clamp(0.0, gap)));
        *bound = trial.map_or(*bound, |trial| trial.bound);
        update.inspect(|update| pseudocosts.record(*col, update.is_up, gain / f64::from(update.unit)));
        gain
    });
    Rated { children, merit: merit(gains) }
}
