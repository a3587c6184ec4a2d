//! The dual ratio test, with Harris's tolerance and bound flipping.

use super::sparse::Entry;
use super::variable::Variable;

/// A pivot below this share of the largest one passed makes the step stop earlier, as in HiGHS.
const PIVOT_SHARE: f64 = 0.1;
/// With more breakpoints than this it pays to discard the far ones first.
const MANY_BREAKPOINTS: usize = 32;

/// A nonbasic variable whose dual reaches zero as the dual step grows.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Breakpoint {
    pub index: u32,
    pub rises: bool,
    /// The absolute entry of the pivot row.
    pivot: f64,
    /// The step at which the dual is zero, and the step at which it has used up its tolerance.
    step: f64,
    loose_step: f64,
    /// How much of the violation goes if the variable flips to its other bound.
    pub relief: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct RatioTest {
    /// The entries of the pivot row whose variables can move, with their rates.
    movable: Vec<Entry>,
    breakpoints: Vec<Breakpoint>,
    /// For each group of near ties: where it starts, and its breakpoint with the largest pivot.
    groups: Vec<(usize, Breakpoint)>,
    passed: usize,
}

impl RatioTest {
    /// Collects the variables that can move the leaving one in the direction of `sign`.
    pub fn load(&mut self, row: &[Entry], sign: f64, variables: &[Variable], min_pivot: f64, tolerance: f64) {
        // Half of them can, at random, so each is written and then counted or not.
        self.movable.resize(row.len().max(self.movable.len()), Entry::new(0, 0.0));
        let (movable, mut len) = (&mut self.movable[..], 0);
        for entry in row {
            let rate = sign * entry.value;
            movable[len] = Entry { value: rate, ..*entry };
            len += usize::from(variables[entry.index()].can_move(rate) & (rate.abs() > min_pivot));
        }
        self.breakpoints.clear();
        self.breakpoints.extend(movable[..len].iter().map(|&Entry { index, value: rate }| {
            let (variable, pivot) = (&variables[index as usize], rate.abs());
            let inverse = 1.0 / pivot;
            let step = variable.dual * inverse.copysign(rate);
            let step = if step > 0.0 { step } else { 0.0 };
            let slack = variable.dual * 1.0_f64.copysign(rate) + tolerance;
            let loose_step = (slack * inverse).max(step);
            Breakpoint { index, rises: rate > 0.0, pivot, step, loose_step, relief: pivot * variable.room(rate) }
        }));
    }

    /// The entering variable, or none if more than `tolerance` of the violation outlasts all flips.
    pub fn choose(&mut self, violation: f64, tolerance: f64) -> Option<usize> {
        let mut slope = violation - tolerance;
        if self.breakpoints.len() > MANY_BREAKPOINTS {
            self.discard_far(slope);
        }
        self.groups.clear();
        let mut start = 0;
        while slope > 0.0 || self.groups.is_empty() {
            let rest = &mut self.breakpoints[start..];
            let (len, relief) = gather(rest, least_loose_step(rest));
            let best = rest[..len].iter().reduce(|best, other| if other.pivot > best.pivot { other } else { best })?;
            self.groups.push((start, *best));
            slope -= relief;
            start += len;
        }
        let largest = self.groups.iter().fold(0.0, |largest, (_, best)| best.pivot.max(largest));
        let &(start, best) = self.groups.iter().rfind(|(_, best)| best.pivot >= (PIVOT_SHARE * largest).min(1.0))?;
        self.passed = start;
        Some(best.index as usize)
    }

    /// The variables that the chosen step flips.
    pub fn flips(&self) -> &[Breakpoint] {
        &self.breakpoints[..self.passed]
    }

    /// Keeps the breakpoints up to a step, found by quadrupling, that is sure to end the search.
    fn discard_far(&mut self, mut slope: f64) {
        let (mut len, mut limit) = (0, 0.0_f64);
        while slope > 0.0 && len < self.breakpoints.len() {
            let rest = &mut self.breakpoints[len..];
            limit = (4.0 * limit).max(least_loose_step(rest));
            let (more, relief) = gather(rest, limit);
            len += more.max(1);
            slope -= relief;
        }
        self.breakpoints.truncate(len.max(1));
    }
}

fn least_loose_step(breakpoints: &[Breakpoint]) -> f64 {
    breakpoints
        .iter()
        .fold(f64::INFINITY, |least, point| if point.loose_step < least { point.loose_step } else { least })
}

/// Brings the breakpoints up to `limit` to the front, and returns their number and total relief.
fn gather(breakpoints: &mut [Breakpoint], limit: f64) -> (usize, f64) {
    let (mut len, mut relief) = (0, 0.0);
    for index in 0..breakpoints.len() {
        if breakpoints[index].step <= limit {
            relief += breakpoints[index].relief;
            breakpoints.swap(len, index);
            len += 1;
        }
    }
    (len, relief)
}
