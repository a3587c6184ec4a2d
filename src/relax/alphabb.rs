//! αBB as a family of cuts, where it is not the relaxation itself.

use super::separator::{Round, Separator, Setup};
use super::whole::Alpha;
use crate::model::Relaxation;
use crate::work::Work;

/// One for each nonconvex function.
#[derive(Clone)]
struct AlphaBb(Vec<Alpha>);

pub(super) fn separator(setup: &Setup) -> Option<Box<dyn Separator>> {
    let count = setup.structure.nonconvex.len();
    let applies = count > 0 && setup.settings.relaxation != Relaxation::AlphaBb;
    applies.then(|| Box::new(AlphaBb(vec![Alpha::default(); count])) as _)
}

impl Separator for AlphaBb {
    /// The scratch space counts the work.
    fn find_cuts(&mut self, round: &mut Round) -> Work {
        for (alpha, whole) in self.0.iter_mut().zip(&round.structure.nonconvex) {
            alpha.separate(whole, &round.structure.given_alphas, &mut round.store, round.scratch);
        }
        Work::ZERO
    }

    fn max_parallelism(&self) -> Option<f64> {
        None
    }
}
