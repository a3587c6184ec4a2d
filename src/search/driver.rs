//! One search from presolve to the last node. Sub-problems of heuristics and components run through it too.

use super::explore::explore;
use super::monitor::Monitor;
use super::root::Root;
use super::worker::Worker;
use crate::heuristics::Incumbents;
use crate::propagate::Empty;
use crate::reformulate::{StandardForm, Structure};
use crate::tree::{End, Ending, Purpose, Task};

pub(crate) fn search(task: Task, mut form: StandardForm, incumbents: &mut Incumbents, monitor: &mut Monitor) -> End {
    // Presolve may put a long expression in the place of a slack, and rounding would then hide the slack's sign.
    let mut bound =
        Some(form.objective.range(&form.bounds).lo).filter(|lo| lo.is_finite()).unwrap_or(f64::NEG_INFINITY);
    let mut work = 0;
    for restarts in 0.. {
        // The first presolve ignores the cutoff, which would turn the bound of an objective variable into a dense row.
        let is_first = restarts == 0 && task.budget.purpose != Purpose::Improvement;
        let cutoff = if is_first { f64::INFINITY } else { task.cutoff(incumbents.cutoff()) };
        work += 2000 * (form.terms.len() + form.rows.len()) as u64;
        let Ok((prepared, structure)) = Structure::prepare(form, task.settings, cutoff) else { break };
        monitor.end_phase("presolve");
        log::debug!("presolved to {} columns and {} rows", prepared.terms.len(), prepared.rows.len());
        let mut worker = Worker::new(task, &prepared, &structure, incumbents.clone());
        let root = worker.solve_root(bound, restarts, monitor);
        monitor.end_phase("root");
        let mut end = match root {
            Ok(Root::Restart(tightened, proved)) => {
                (form, bound) = (*tightened, proved);
                work += worker.total_work();
                worker.retire(incumbents, monitor);
                continue;
            }
            Ok(Root::Ray) => End::new(Ending::Ray, f64::NEG_INFINITY),
            Ok(Root::Open) if task.resumed.is_some() => {
                worker.resume();
                explore(&mut worker, monitor)
            }
            Ok(Root::Open) | Err(Empty) => explore(&mut worker, monitor),
        };
        monitor.end_phase("tree");
        end.work = work + worker.total_work();
        worker.retire(incumbents, monitor);
        return end;
    }
    End { work, ..End::new(Ending::Exhausted, task.cutoff(incumbents.cutoff())) }
}
