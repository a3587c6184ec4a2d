//! The relaxations that stand in for the LP on the models that suit them.

use crate::expr::Point;
use crate::index::Col;
use crate::propagate::{Domain, Empty};
use crate::relax::{Lifted, Projection};
use crate::stop::Stop;

/// A node goes on while its bound may close it within this many rounds.
const NODE_PATIENCE: usize = 15;

#[derive(Clone)]
pub(super) enum StandIn<'a> {
    Projection(Projection<'a>),
    Lifted(Box<Lifted<'a>>),
}

/// What a stand-in says of a box.
pub(super) struct Estimate {
    pub bound: f64,
    pub point: Point,
    /// What some terms or variables cost the bound.
    pub losses: Vec<(Col, f64)>,
}

impl StandIn<'_> {
    /// `None` if the box is left to the LP.
    pub fn estimate(&mut self, domain: &mut Domain, is_root: bool, stop: &Stop) -> Result<Option<Estimate>, Empty> {
        match self {
            Self::Projection(projection) => Ok(projection.bound(domain)?.map(|bound| Estimate {
                bound,
                point: projection.point(),
                losses: projection.losses().to_vec(),
            })),
            Self::Lifted(lifted) if lifted.open_binaries(domain.bounds()).next().is_none() => Ok(None),
            Self::Lifted(lifted) => {
                // The root has had its rounds by the time that it stands in.
                if !is_root {
                    lifted.load(domain.bounds());
                    while lifted.may_reach(domain.target(), NODE_PATIENCE) && !stop.is_due() {
                        lifted.advance(domain)?;
                    }
                }
                let bounds = domain.bounds();
                Ok(Some(Estimate { bound: lifted.bound(), point: lifted.point(bounds), losses: lifted.doubts(bounds) }))
            }
        }
    }
}
