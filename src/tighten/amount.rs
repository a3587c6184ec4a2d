//! The precisions and thresholds of a strategy's reductions.

use crate::interval::Interval;

/// A length, or a share of the width that it is compared with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Amount {
    Absolute(f64),
    Percent(f64),
}

impl Amount {
    pub(super) fn of(self, range: Interval) -> f64 {
        match self {
            Self::Absolute(length) => length,
            Self::Percent(percent) => 0.01 * percent * range.width().min(f64::MAX),
        }
    }

    pub(super) fn is_passed(self, old: Interval, new: Interval) -> bool {
        new.lo - old.lo > self.of(old) || old.hi - new.hi > self.of(old)
    }
}
