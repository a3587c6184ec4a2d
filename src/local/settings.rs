//! What a caller chooses of a local solve.

#[derive(Clone, Copy, Debug)]
pub(crate) struct LocalSettings {
    pub iterations: usize,
    /// The absolute violation that a row may have. Results aim well below it.
    pub tolerance: f64,
    /// Whether POUNCE gets a try, with as many iterations again, when the first method fails.
    pub thorough: bool,
}

impl Default for LocalSettings {
    fn default() -> Self {
        Self { iterations: 150, tolerance: 1e-6, thorough: false }
    }
}
