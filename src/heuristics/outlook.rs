//! How much work the heuristics get beyond their shares: much, when the bound gives no hope of a proof.

use super::incumbents::Incumbents;
use crate::work::Work;

/// No verdict is reached before the search has done this much.
const FIRST_VERDICT: Work = Work::millis(300);
/// A proof is out of reach if the work would have to double this often at the bound's present pace. Tuned on MINLPLib.
const HOPELESS_DOUBLINGS: f64 = 8.0;
/// It is not if the open nodes are fewer than this share of those processed. Such a tree may end on a flat bound.
const CLOSING_SHARE: f64 = 0.05;
/// The heuristics' extra work for each unit of the search's: then, and while there is no solution.
const HOPELESS_RATE: f64 = 1.5;
const URGENT_RATE: f64 = 3.0;
/// That rate falls once the search has done this many times the work that it had at the last gain, down to this share.
const PATIENCE: f64 = 2.0;
const LEAST_FRESHNESS: f64 = 0.2;
/// A run that overdraws the balance by more than this does not hold up the others for longer.
const MAX_ADVANCE: Work = Work::millis(1000);
/// An LP of this many columns misses the cache so often that it takes twice its work, and a huge one thrice.
const CACHED_COLUMNS: f64 = 50_000.0;
const MAX_SLOWNESS: f64 = 3.0;
/// Below this relative gap there is little left to find, and the rate shrinks with it.
const SMALL_GAP: f64 = 0.02;

#[derive(Clone, Debug)]
pub(super) struct Outlook {
    /// The search's work and its bound, at steps of √2 in the work.
    history: Vec<(Work, f64)>,
    /// The same work when the best value last fell by more than the gap, and that value.
    last_gain: (Work, f64),
    rate: f64,
    /// How much longer the LP's work takes than it counts for.
    slowness: f64,
    /// The work up to which the rate has been applied.
    counted: Work,
    /// What is owed to the heuristics.
    balance: f64,
}

impl Outlook {
    pub fn new(cols: usize) -> Self {
        let slowness = (1.0 + cols as f64 / CACHED_COLUMNS).min(MAX_SLOWNESS);
        Self {
            history: Vec::new(),
            last_gain: (Work::ZERO, f64::INFINITY),
            rate: 0.0,
            slowness,
            counted: Work::ZERO,
            balance: 0.0,
        }
    }

    /// `tree` has the numbers of nodes that were processed and that are open.
    pub fn observe(&mut self, work: Work, bound: f64, (nodes, open): (u64, usize), incumbents: &Incumbents) {
        if self.history.last().is_none_or(|&(last, _)| work.as_f64() >= std::f64::consts::SQRT_2 * last.as_f64()) {
            self.history.push((work, bound));
        }
        let earlier = self.history.iter().rfind(|&&(then, _)| 2 * then <= work).or(self.history.first());
        let gain = earlier.map_or(0.0, |&(_, then)| bound - then);
        let is_closing = incumbents.best().is_some() && (open as f64) < CLOSING_SHARE * nodes as f64;
        let is_promising = is_closing || incumbents.value() - bound <= HOPELESS_DOUBLINGS * gain;
        self.note_gain(work, incumbents);
        self.accrue(work, self.rate);
        self.rate =
            if work < FIRST_VERDICT || is_promising { 0.0 } else { self.freshness(work) * rate(bound, incumbents) };
    }

    fn note_gain(&mut self, work: Work, incumbents: &Incumbents) {
        if incumbents.improves_on(self.last_gain.1) || incumbents.best().is_none() {
            self.last_gain = (work, incumbents.value());
        }
    }

    /// The share of their extra work that the heuristics keep, which falls once they have long found nothing.
    fn freshness(&self, work: Work) -> f64 {
        (PATIENCE * self.last_gain.0.max(FIRST_VERDICT).as_f64() / work.as_f64()).clamp(LEAST_FRESHNESS, 1.0)
    }

    /// Matches the root's `work` so far, which has left the heuristics waiting.
    pub fn credit(&mut self, work: Work, bound: f64, incumbents: &Incumbents) {
        self.note_gain(work, incumbents);
        self.accrue(work, self.freshness(work) * rate(bound, incumbents));
    }

    fn accrue(&mut self, work: Work, rate: f64) {
        self.balance += rate * self.slowness * work.saturating_sub(self.counted).as_f64();
        self.counted = work;
    }

    pub fn is_owing(&self) -> bool {
        self.balance > 0.0
    }

    pub fn pay(&mut self, work: Work) {
        self.balance = (self.balance - work.as_f64()).max(-MAX_ADVANCE.as_f64());
    }

    pub fn write_off(&mut self) {
        self.balance = 0.0;
    }
}

fn rate(bound: f64, incumbents: &Incumbents) -> f64 {
    match incumbents.value() {
        f64::INFINITY => URGENT_RATE,
        value => HOPELESS_RATE * ((value - bound) / (SMALL_GAP * value.abs())).clamp(0.0, 1.0).max(0.0),
    }
}
