//! Lebbah, Michel and Rueher's quad filter: the least and greatest value of each variable over the linear
//! relaxation of the constraints. Unlike OBBT it takes every variable, and refines the relaxation for each.

use crate::index::Col;
use crate::interval::Interval;
use crate::lp::{Limits, LpStatus, Snapshot};
use crate::propagate::{Domain, Empty};
use crate::relax::Relaxation;
use crate::stop::Stop;

/// Rounds of estimators for one bound.
const MAX_ROUNDS: usize = 4;
/// A bound that a point of the relaxation comes this close to, as a share of the width, is not tried.
const FILTER: f64 = 0.01;

/// Leaves the LP as it was, since the box may be a passing one.
pub(super) fn contract_by_lp(relaxation: &mut Relaxation, domain: &mut Domain, stop: &Stop) -> Result<(), Empty> {
    let (mut snapshot, cuts) = (Snapshot::default(), relaxation.cut_count());
    relaxation.lp.save(&mut snapshot);
    let result = sweep(relaxation, domain, stop);
    relaxation.go_back(&snapshot, cuts);
    result
}

fn sweep(relaxation: &mut Relaxation, domain: &mut Domain, stop: &Stop) -> Result<(), Empty> {
    let free = relaxation.form.variable_columns().filter(|&col| !domain.bounds()[col].is_point());
    let mut goals: Vec<(Col, f64)> = free.flat_map(|col| [(col, 1.0), (col, -1.0)]).collect();
    while let Some((col, sign)) = goals.pop().filter(|_| !stop.is_due()) {
        relaxation.sync(domain);
        relaxation.lp.set_costs(&[(col, sign)]);
        let limits = Limits { iterations: 200 + 5 * relaxation.lp.row_count(), cutoff: f64::INFINITY };
        let mut status = relaxation.lp.solve(limits);
        for _ in 0..MAX_ROUNDS {
            if status != LpStatus::Optimal {
                break;
            }
            if relaxation.separate(domain, 0.0) == 0 {
                goals.retain(|&(col, sign)| {
                    let range = domain.bounds()[col] * sign;
                    !range.is_bounded() || sign * relaxation.point()[col] - range.lo > FILTER * range.width()
                });
                break;
            }
            status = relaxation.lp.solve(limits);
        }
        if matches!(status, LpStatus::Optimal | LpStatus::Infeasible) {
            let least = relaxation.lp.prove_bound(domain.rigour());
            let range = if least == f64::INFINITY { Interval::EMPTY } else { Interval::at_least(least) * sign };
            domain.tighten(col, range, "the quad filter")?;
            domain.propagate()?;
        }
    }
    Ok(())
}
