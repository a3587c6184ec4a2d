//! Cuts that hold everywhere, waiting outside the LP until a point violates them.

use std::sync::Arc;

use super::cut::Cut;
use crate::expr::Point;

/// A cut is forgotten after this many scans in which it was neither violated nor tight.
const MAX_AGE: u32 = 400;
/// The least distance by which a point must miss a cut for it to return (SCIP's minimum efficacy).
const MIN_EFFICACY: f64 = 1e-4;

#[derive(Clone, Debug)]
struct Member {
    cut: Arc<Cut>,
    norm: f64,
    age: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Pool {
    members: Vec<Member>,
}

impl Pool {
    pub fn add(&mut self, cut: Arc<Cut>) {
        self.members.push(Member { norm: cut.norm(), cut, age: 0 });
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.members.truncate(len);
    }

    /// Appends the violated cuts with their efficacy, and returns the number of entries read.
    pub fn scan(&mut self, point: &Point, found: &mut Vec<(f64, Arc<Cut>)>) -> usize {
        let mut entries = 0;
        self.members.retain_mut(|member| {
            entries += member.cut.entries.len();
            let efficacy = member.cut.violation(point) / member.norm;
            if efficacy > MIN_EFFICACY {
                found.push((efficacy, member.cut.clone()));
            }
            member.age = if efficacy > -1e-9 { 0 } else { member.age + 1 };
            member.age < MAX_AGE
        });
        entries
    }
}
