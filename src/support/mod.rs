//! Small modules that serve all layers. The crate's root names them, so that their paths are short.

pub(crate) mod index;
pub(crate) mod number;
pub(crate) mod post;
pub(crate) mod rank;
pub(crate) mod stop;
pub(crate) mod technique;
pub(crate) mod threads;
pub(crate) mod tolerance;
pub(crate) mod work;
