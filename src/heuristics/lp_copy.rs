//! The frame of a heuristic that looks for an integral point of the relaxation.

use super::heuristic::Call;
use super::primal::Primal;
use crate::expr::Point;
use crate::propagate::Domain;
use crate::relax::Relaxation;
use crate::work::{Work, cost};

/// The LP is stopped at this multiple of a run's ordinary work, but not before this much.
const OVERRUN: u64 = 6;
const LEAST_WORK: Work = Work::millis(50);

/// Runs `find` on a copy of the LP, takes the domain back to where it was, and makes a solution of the point.
pub(super) fn search_on_copy(
    call: Call,
    primal: &mut Primal,
    find: impl FnOnce(&mut Relaxation, &mut Domain) -> Option<Point>,
) {
    let (mut relaxation, domain) = (call.relaxation.clone(), call.domain);
    let (mark, lp_work, domain_work) = (domain.mark(), relaxation.work(), domain.work());
    relaxation.lp.allow_work(Some((OVERRUN * call.work).max(LEAST_WORK)));
    let found = find(&mut relaxation, domain);
    domain.undo(mark);
    primal.charge(
        relaxation.work() - lp_work + domain.refund_since(domain_work) + cost::copy_lp(relaxation.lp.row_count()),
    );
    if let Some(point) = found {
        primal.offer(&point);
        if primal.needs_local_solves() && primal.nlp_solver().visit(&point) {
            primal.solve_sub_nlp(&point);
        }
    }
}
