//! Reliability branching (Achterberg, Koch and Martin 2005): pseudocosts, and strong branching until they are trusted.

use super::{Decision, Split, fractionality};
use crate::index::Col;
use crate::interval::Interval;
use crate::lp::Snapshot;
use crate::propagate::Empty;
use crate::relax::Solved;
use crate::search::worker::Worker;
use crate::technique::Technique;
use crate::tree::{Origin, PseudocostUpdate, Purpose};

/// Observations in each direction after which a pseudocost is trusted.
const RELIABLE: f64 = 4.0;
/// Strong branching ends after this many candidates in a row that are no better.
const LOOKAHEAD: usize = 8;
/// On an unbounded integer it could move a bound by one for ever, at a single node.
const MAX_REPEATS: usize = 100;
const STRONG_ITERATIONS: usize = 40;
/// Strong branching may take this share of all work, plus a start in rough nanoseconds.
const STRONG_SHARE: f64 = 0.4;
const STRONG_START: f64 = 1e7;

#[derive(Clone, Default)]
pub(super) struct State {
    pub snapshot: Snapshot,
    /// How often in a row strong branching has shrunk the box in place of splitting it.
    repeats: usize,
}

struct Candidate {
    col: Col,
    /// To the floor and to the ceiling.
    distances: [f64; 2],
    sides: [Interval; 2],
    gains: [f64; 2],
    bounds: [f64; 2],
}

/// What a trial of one branch has shown.
struct Trial {
    /// The LP's value, where the solve got that far.
    pub value: Option<f64>,
    pub bound: f64,
}

impl Worker<'_> {
    /// `None` if no integer is further than `tolerance` from a whole number.
    pub(super) fn branch_on_integer(&mut self, value: f64, tolerance: f64) -> Result<Option<Decision>, Empty> {
        let mut candidates = self.fractional_candidates(tolerance);
        let floor = (1e-4 * self.brancher.pseudocosts[0].mean()).max(1e-12);
        let score = |candidate: &Candidate| candidate.gains[0].max(floor) * candidate.gains[1].max(floor);
        candidates.sort_by(|a, b| score(b).total_cmp(&score(a)));
        let (mut best, mut is_saved) = (0, false);
        for index in 0..candidates.len() {
            let reliable = if self.task.budget.purpose == Purpose::Improvement { 1.0 } else { RELIABLE };
            let candidate = &mut candidates[index];
            if self.brancher.pseudocosts[0].observations(candidate.col) < reliable && self.may_branch_strongly() {
                if !std::mem::replace(&mut is_saved, true) {
                    self.relaxation.lp.save(&mut self.brancher.integer.snapshot);
                }
                if self.branch_strongly(candidate, value)? {
                    self.brancher.integer.repeats += 1;
                    return Ok(Some(Decision::SolveAgain));
                }
            }
            if score(&candidates[index]) > score(&candidates[best]) {
                best = index;
            } else if index >= best + LOOKAHEAD {
                break;
            }
        }
        self.brancher.integer.repeats = 0;
        Ok(candidates.get(best).map(|candidate| Decision::Split(candidate.split(value))))
    }

    /// Those of the highest priority, with the gains that their pseudocosts predict.
    fn fractional_candidates(&self, tolerance: f64) -> Vec<Candidate> {
        let (point, bounds, brancher) = (self.relaxation.point(), self.domain.bounds(), &self.brancher);
        let fractional =
            brancher.integers.iter().copied().filter(|&col| fractionality(bounds[col].clamp(point[col])) > tolerance);
        let priority = fractional.clone().map(|col| brancher.priorities[col]).max();
        let candidate = |col: Col| {
            let (x, costs) =
                (point[col], if brancher.uses_pseudocosts { brancher.pseudocosts[0].of(col) } else { [1.0; 2] });
            let distances = [x - x.floor(), x.ceil() - x];
            let sides = [Interval::at_most(x.floor()), Interval::at_least(x.ceil())];
            Candidate {
                col,
                distances,
                sides,
                gains: [0, 1].map(|k| costs[k] * distances[k]),
                bounds: [f64::NEG_INFINITY; 2],
            }
        };
        fractional.filter(|&col| Some(brancher.priorities[col]) == priority).map(candidate).collect()
    }

    fn may_branch_strongly(&self) -> bool {
        let tally = self.tally();
        self.task.settings.uses(Technique::StrongBranching)
            && self.brancher.integer.repeats < MAX_REPEATS
            && (tally.strong_work as f64) < STRONG_START + STRONG_SHARE * tally.work as f64
    }

    /// Tries both branches. Returns whether one is empty, in which case the box has shrunk to the other.
    fn branch_strongly(&mut self, candidate: &mut Candidate, value: f64) -> Result<bool, Empty> {
        for side in [1, 0] {
            let result = self.try_branch(candidate.col, candidate.sides[side]);
            let reached = result.as_ref().map_or(Some(self.domain.cutoff()), |trial| trial.value);
            if let Some(gain) = reached.map(|reached| (reached - value).max(0.0)) {
                candidate.gains[side] = gain;
                self.brancher.pseudocosts[0].record(
                    candidate.col,
                    side == 1,
                    gain / candidate.distances[side].max(1e-3),
                );
            }
            match result {
                Ok(trial) => candidate.bounds[side] = trial.bound,
                Err(Empty) => {
                    return self
                        .domain
                        .tighten(candidate.col, candidate.sides[1 - side], "strong branching")
                        .map(|()| true);
                }
            }
        }
        Ok(false)
    }

    /// Solves one branch briefly, and goes back to the saved LP.
    fn try_branch(&mut self, col: Col, side: Interval) -> Result<Trial, Empty> {
        let (mark, start) = (self.domain.mark(), self.work());

        let (domain, relaxation) = (&mut self.domain, &mut self.relaxation);
        let result = domain.assume(col, side).and_then(|()| domain.propagate()).and_then(|()| {
            relaxation.sync(domain);
            let solved = relaxation.solve(domain, STRONG_ITERATIONS)?;
            let bound = relaxation.prove(domain)?;
            Ok(Trial {
                value: if let Solved::Optimal(value) = solved {
                    Some(value)
                } else {
                    bound.is_finite().then_some(bound)
                },
                bound,
            })
        });
        domain.undo(mark);
        relaxation.lp.restore(&self.brancher.integer.snapshot);
        self.strong_work += self.work() - start;
        result
    }
}

impl Candidate {
    fn split(&self, parent_value: f64) -> Split {
        let mut children = [0, 1].map(|side| {
            let update = PseudocostUpdate {
                is_spatial: false,
                is_up: side == 1,
                unit: self.distances[side].max(1e-3) as f32,
                parent_value,
            };
            (Origin { change: (self.col, self.sides[side]), update: Some(update) }, self.bounds[side])
        });
        // Up decides more than down, so a plunge goes down only from a value close to the floor.
        if self.distances[0] < 0.3 {
            children.reverse();
        }
        Split { children }
    }
}
