//! From the model as written to a standard form.

use crate::model::{Options, Problem};

pub(crate) fn show_standard_form(_: &Problem, _: &Options) -> String {
    "the standard form is not built yet".into()
}
