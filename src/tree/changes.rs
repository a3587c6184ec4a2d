//! Bounds that differ from those of a parent node, packed into bytes.
//!
//! A change is its column, a byte that tells the kinds of its two ends, and those ends that are not common values.
//! A fixed binary so takes 5 bytes, and any one bound 13.

use serde::{Deserialize, Serialize};

use crate::index::{Col, Id};
use crate::interval::Interval;

pub(crate) type Change = (Col, Interval);

/// An end is of the kind that is its position here, or else of the next kind. One that has not moved is infinite.
const COMMON_ENDS: [f64; 4] = [f64::NEG_INFINITY, 0.0, 1.0, f64::INFINITY];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Changes(Box<[u8]>);

impl Changes {
    pub fn bytes(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = Change> {
        let mut rest = &self.0[..];
        std::iter::from_fn(move || {
            let (col, [kinds]) = (u32::from_le_bytes(take(&mut rest)?), take(&mut rest)?);
            let mut end = |kind: u8| {
                COMMON_ENDS.get(usize::from(kind)).copied().or_else(|| take(&mut rest).map(f64::from_le_bytes))
            };
            Some((Col::new(col as usize), Interval::new(end(kinds >> 4)?, end(kinds & 15)?)))
        })
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (first, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*first)
}

impl FromIterator<Change> for Changes {
    fn from_iter<I: IntoIterator<Item = Change>>(changes: I) -> Self {
        let mut bytes = Vec::new();
        for (col, Interval { lo, hi }) in changes {
            let [lo_kind, hi_kind] =
                [lo, hi].map(|end| COMMON_ENDS.iter().take_while(|&&common| common != end).count() as u8);
            bytes.extend((col.index() as u32).to_le_bytes());
            bytes.push(lo_kind << 4 | hi_kind);
            bytes.extend([lo, hi].into_iter().filter(|end| !COMMON_ENDS.contains(end)).flat_map(f64::to_le_bytes));
        }
        Self(bytes.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changes_come_back_exactly() {
        let ranges = [Interval::ONE, Interval::at_most(0.1), Interval::new(-1e-300, 0.0), Interval::new(0.3, 7.0)];
        let changes: Vec<Change> = [0, 70_000, 3, 2].map(Col::new).into_iter().zip(ranges).collect();
        let packed: Changes = changes.iter().copied().collect();
        assert_eq!((packed.iter().collect::<Vec<_>>(), packed.bytes()), (changes, 5 + 13 + 13 + 21));
    }
}
