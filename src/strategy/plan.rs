//! A strategy as the search reads it.

use crate::model::Options;
use crate::technique::{Technique, Techniques};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plan {
    pub techniques: Techniques,
}

impl Plan {
    /// The plan for these options.
    pub fn new(options: &Options) -> Result<Self, String> {
        let mut techniques = Techniques::all();
        if options.all_solutions || options.debug_solution.is_some() || options.resume.is_some() {
            techniques = techniques.without(&[Technique::DualReductions, Technique::Components]);
        }
        for &t in Technique::ALL {
            if crate::tune::tune(t.word(), 1.0) == 0.0 {
                techniques = techniques.without(&[t]);
            }
        }
        Ok(Self { techniques })
    }
}
