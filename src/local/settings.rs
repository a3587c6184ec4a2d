//! What a caller chooses of a local solve.

use crate::work::Work;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Methods {
    Barrier,
    /// POUNCE gets a try, with as many iterations again, when the barrier method fails.
    Both,
    Pounce,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LocalSettings {
    pub iterations: usize,
    /// The absolute violation that a row may have. Results aim well below it.
    pub tolerance: f64,
    pub methods: Methods,
    /// The first barrier parameter. A small one keeps the solve near its start.
    pub first_mu: f64,
    /// The first price of a violation. At a low one the objective leads, and the rows follow.
    pub first_penalty: f64,
    /// After [`Self::SURE_ITERATIONS`], the barrier method ends once it has done this much.
    pub work: Work,
    /// No method starts if one factorisation would take more.
    pub factor_work: Work,
}

impl LocalSettings {
    pub const SURE_ITERATIONS: usize = 50;

    /// Settings that lead to different ends from one start, by their `number`. No one of them suits all of MINLPLib.
    pub fn variant(number: usize) -> Self {
        const VARIANTS: [(f64, f64); 6] = [(0.1, 1e4), (1e-4, 1e4), (0.1, 1e2), (1e-3, 1e2), (10.0, 1e2), (1e-2, 1e4)];
        let (first_mu, first_penalty) = VARIANTS[number % VARIANTS.len()];
        Self { iterations: 600, first_mu, first_penalty, ..Self::default() }
    }
}

impl Default for LocalSettings {
    fn default() -> Self {
        Self {
            iterations: 150,
            tolerance: 1e-6,
            methods: Methods::Barrier,
            first_mu: 0.1,
            first_penalty: 1e4,
            work: Work::millis(2500),
            factor_work: Work::UNLIMITED,
        }
    }
}
