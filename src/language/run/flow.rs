//! The place of a run in its program: the next statement, and the loops that are open.

use super::evaluate::Evaluator;
use super::sets::within_limit;
use crate::language::program::Flow;
use crate::language::syntax::{Location, Result};
use crate::language::value::{Atom, Tuple};

/// How often a `repeat` loop may come round to a solve. One without solves meets the limit on operations.
const MAX_SOLVING_PASSES: usize = 10_000;

#[derive(Default)]
pub(super) struct Place {
    pub next: usize,
    loops: Vec<Loop>,
}

struct Loop {
    at: Location,
    /// `None` in a `repeat` loop.
    members: Option<std::vec::IntoIter<Tuple>>,
    current: Tuple,
    has_solved: bool,
    solving_passes: usize,
}

impl Place {
    pub fn dummies(&self) -> Vec<Atom> {
        self.loops.iter().flat_map(|open| open.current.iter().cloned()).collect()
    }

    pub fn is_in_loop(&self) -> bool {
        !self.loops.is_empty()
    }

    /// The innermost loop that could be endless.
    pub fn open_repeat(&self) -> Option<Location> {
        self.loops.iter().rfind(|open| open.members.is_none()).map(|open| open.at)
    }

    pub fn note_solve(&mut self) {
        self.loops.iter_mut().for_each(|open| open.has_solved = true);
    }

    pub fn follow(&mut self, flow: &Flow, evaluator: &mut Evaluator<'_>, at: Location) -> Result<()> {
        match flow {
            Flow::Loop(indexing) => {
                let mut count = 0;
                let mut member = |_: &mut Evaluator<'_>, key: &[Atom]| {
                    count += 1;
                    within_limit(count, at).map(|()| key.into())
                };
                let members = indexing.as_ref().map(|indexing| evaluator.map(indexing, &mut member)).transpose()?;
                let members = members.map(Vec::into_iter);
                self.loops.push(Loop { at, members, current: Tuple::new(), has_solved: false, solving_passes: 0 });
            }
            Flow::Pass { end } => {
                let open = self.loops.last_mut().expect("a pass follows the start of its loop");
                open.solving_passes += usize::from(std::mem::take(&mut open.has_solved));
                match open.members.as_mut().map(Iterator::next) {
                    Some(Some(member)) => open.current = member,
                    Some(None) => self.next = *end,
                    None if open.solving_passes < MAX_SOLVING_PASSES => {}
                    None => {
                        return Err(at.error(format_args!(
                            "this loop has not ended after {MAX_SOLVING_PASSES} solves; is it endless?"
                        )));
                    }
                }
            }
            Flow::EndLoop => _ = self.loops.pop(),
            Flow::Jump { to, loops } => {
                self.loops.truncate(*loops);
                self.next = *to;
            }
            Flow::JumpIf { condition, is, to } => {
                if (evaluator.number(condition)? != 0.0) == *is {
                    self.next = *to;
                }
            }
            Flow::Exit(status) => match status.as_ref().map_or(Ok(0.0), |status| evaluator.number(status))? {
                0.0 => self.next = usize::MAX,
                status => return Err(at.error(format_args!("the script gives up with exit {status}"))),
            },
        }
        Ok(())
    }
}
