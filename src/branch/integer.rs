//! Reliability branching (Achterberg, Koch and Martin 2005): pseudocosts, and strong branching until they are trusted.

use super::decision::Decision;
use super::pseudocost::Pseudocosts;
use crate::bound::{Bounder, fractionality};
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::propagate::Empty;
use crate::technique::Technique;
use crate::tree::{Children, Origin, PseudocostUpdate, Task};
use crate::work::Work;

/// Observations in each direction after which a pseudocost is trusted.
const RELIABLE: f64 = 4.0;
/// Strong branching ends after this many candidates in a row that are no better.
const LOOKAHEAD: usize = 8;
/// On an unbounded integer it could move a bound by one for ever, at a single node.
const MAX_REPEATS: usize = 100;
const STRONG_ITERATIONS: usize = 40;
/// Strong branching may take this share of all work, plus a start.
const STRONG_SHARE: f64 = 0.4;
const STRONG_START: Work = Work::millis(10);
/// A gain is taken to grow with this power of the distance moved. Under a big M even a short move gains much. Tuned on MINLPLib.
const DISTANCE_POWER: f64 = 0.7;
/// A shorter move would make a pseudocost of rounding error.
const MIN_UNIT: f64 = 0.008;

#[derive(Clone)]
pub(super) struct ReliabilityBranching {
    /// The observations after which a pseudocost is trusted, which is none without strong branching.
    reliable: f64,
    /// How often in a row strong branching has shrunk the box in place of splitting it.
    repeats: usize,
}

pub(super) struct Candidate {
    col: Col,
    /// The distance to the floor.
    fraction: f64,
    /// What the pseudocosts are multiplied by, down and up.
    units: [f64; 2],
    sides: [Interval; 2],
    gains: [f64; 2],
    bounds: [f64; 2],
}

impl ReliabilityBranching {
    pub fn new(task: &Task) -> Self {
        let reliable = if task.is_heuristic() { 1.0 } else { RELIABLE };
        Self { reliable: if task.settings.uses(Technique::StrongBranching) { reliable } else { 0.0 }, repeats: 0 }
    }

    /// `value` is the LP's. Returns the decision with the gains that it promises, or `None` if there are no candidates.
    pub fn choose(
        &mut self,
        mut candidates: Vec<Candidate>,
        value: f64,
        bounder: &mut Bounder,
        pseudocosts: &mut Pseudocosts,
    ) -> Result<Option<(Decision, [f64; 2])>, Empty> {
        let floor = (1e-4 * pseudocosts.mean()).max(1e-12);
        let score = |candidate: &Candidate| candidate.gains[0].max(floor) * candidate.gains[1].max(floor);
        candidates.sort_by(|a, b| score(b).total_cmp(&score(a)));
        let (mut best, mut is_saved) = (0, false);
        for index in 0..candidates.len() {
            let candidate = &mut candidates[index];
            if pseudocosts.observations(candidate.col) < self.reliable && self.may_branch_strongly(bounder) {
                if !std::mem::replace(&mut is_saved, true) {
                    bounder.save_lp();
                }
                if candidate.branch_strongly(value, bounder, pseudocosts)? {
                    self.repeats += 1;
                    return Ok(Some((Decision::SolveAgain, [f64::INFINITY; 2])));
                }
            }
            if score(&candidates[index]) > score(&candidates[best]) {
                best = index;
            } else if index >= best + LOOKAHEAD {
                break;
            }
        }
        let split = candidates.get(best).map(|candidate| (Decision::Split(candidate.split(value)), candidate.gains));
        Ok(split.inspect(|_| self.repeats = 0))
    }

    fn may_branch_strongly(&self, bounder: &Bounder) -> bool {
        let tally = bounder.tally();
        self.repeats < MAX_REPEATS
            && tally.strong_work.as_f64() < STRONG_START.as_f64() + STRONG_SHARE * tally.work.as_f64()
    }
}

/// The integers of the highest priority among those further than `tolerance` from a whole number, with the gains that
/// `pseudocosts` predict. Without those, a gain is the distance moved.
pub(super) fn candidates(
    bounder: &Bounder,
    priorities: &IdVec<Col, i32>,
    pseudocosts: Option<&Pseudocosts>,
    tolerance: f64,
) -> Vec<Candidate> {
    let (point, bounds) = (bounder.relaxation().point(), bounder.domain().bounds());
    let fractional =
        bounder.integers().iter().copied().filter(|&col| fractionality(bounds[col].clamp(point[col])) > tolerance);
    let priority = fractional.clone().map(|col| priorities[col]).max();
    let candidate = |col: Col| {
        let x = point[col];
        let distances = [x - x.floor(), x.ceil() - x];
        let units = distances.map(|distance| distance.powf(DISTANCE_POWER));
        let sides = [Interval::at_most(x.floor()), Interval::at_least(x.ceil())];
        Candidate {
            col,
            fraction: distances[0],
            units,
            sides,
            gains: pseudocosts.map_or(distances, |pseudocosts| [0, 1].map(|k| pseudocosts.of(col)[k] * units[k])),
            bounds: [f64::NEG_INFINITY; 2],
        }
    };
    fractional.filter(|&col| Some(priorities[col]) == priority).map(candidate).collect()
}

impl Candidate {
    /// Tries both branches. Returns whether one is empty, in which case the box has shrunk to the other.
    fn branch_strongly(
        &mut self,
        value: f64,
        bounder: &mut Bounder,
        pseudocosts: &mut Pseudocosts,
    ) -> Result<bool, Empty> {
        for side in [1, 0] {
            let result = bounder.try_child(self.col, self.sides[side], STRONG_ITERATIONS, 0);
            let reached = result.as_ref().map_or(Some(bounder.domain().target()), |trial| trial.value);
            if let Some(gain) = reached.map(|reached| (reached - value).max(0.0)) {
                self.gains[side] = gain;
                pseudocosts.record(self.col, side == 1, gain / self.units[side].max(MIN_UNIT));
            }
            match result {
                Ok(trial) => self.bounds[side] = trial.bound,
                Err(Empty) => {
                    return bounder
                        .domain_mut()
                        .tighten(self.col, self.sides[1 - side], "strong branching")
                        .map(|()| true);
                }
            }
        }
        Ok(false)
    }

    fn split(&self, parent_value: f64) -> Children {
        let mut children = [0, 1].map(|side| {
            let update = PseudocostUpdate {
                is_spatial: false,
                is_up: side == 1,
                unit: self.units[side].max(MIN_UNIT) as f32,
                parent_value,
            };
            (Origin { change: (self.col, self.sides[side]), update: Some(update) }, self.bounds[side])
        });
        // Up decides more than down, so a plunge goes down only from a value close to the floor.
        if self.fraction < 0.3 {
            children.reverse();
        }
        children
    }
}
