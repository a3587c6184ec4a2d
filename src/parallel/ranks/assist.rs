//! One search on a rank other than the first: it solves the root, and then works on what it is lent.

use std::time::Instant;

use super::exchange::{Site, Spoke};
use super::site::{News, Search, work};
use super::wire::Uplink;
use crate::heuristics::Incumbents;
use crate::model::{Statistics, StopReason};
use crate::reformulate::{StandardForm, Structure};
use crate::search::{Overseer, Worker, join};
use crate::tree::{Ending, Queue, Subtrees, Task};

pub(crate) fn assist<'a>(
    task: Task<'a>,
    form: &'a StandardForm,
    structure: &'a Structure,
    incumbents: Incumbents<'a>,
    uplink: Uplink,
) {
    let Some(mut worker) = join(task, form, structure, incumbents) else { return };
    let spoke = Spoke::new(uplink.ranks(), task.options.threads);
    let mut assistant =
        Assistant { spoke, uplink, start: Instant::now(), retired: Statistics::default(), is_out_of_memory: false };
    work(&mut worker, u64::MAX, true, &mut assistant);
    let Assistant { spoke, mut uplink, retired, is_out_of_memory, .. } = assistant;
    spoke.leave(&mut Search { leader: &mut worker, lent: &[], retired: &retired, is_out_of_memory }, &mut uplink);
}

struct Assistant {
    spoke: Spoke<Subtrees, News>,
    uplink: Uplink,
    start: Instant,
    retired: Statistics,
    is_out_of_memory: bool,
}

impl Overseer for Assistant {
    /// Waits while there is nothing to do. Only rank 0 ends the search, also when a limit was met here.
    fn hold(&mut self, leader: &mut Worker, lent: &[&Queue], _: Option<Ending>) -> Option<Ending> {
        self.is_out_of_memory |= !leader.review_memory(lent);
        let mut search = Search { leader, lent, retired: &self.retired, is_out_of_memory: self.is_out_of_memory };
        loop {
            self.spoke.tend(self.start.elapsed(), &mut search, &mut self.uplink);
            let may_work = !self.is_out_of_memory && search.leader.reason_to_stop(u64::MAX).is_none();
            if !self.spoke.is_closed() && may_work && search.standing().open > 0 {
                return None;
            }
            if self.spoke.is_closed() || !self.uplink.wait() {
                return Some(Ending::Stopped(StopReason::Interrupt));
            }
        }
    }

    fn statistics(&mut self) -> &mut Statistics {
        &mut self.retired
    }
}
