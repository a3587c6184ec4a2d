//! What a script asks of the world. It does none of this itself, so reading a model writes nothing.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::model::Problem;

pub(crate) enum Effect {
    Print(String),
    Warning(String),
    Write {
        path: PathBuf,
        text: String,
        appends: bool,
    },
    /// `write`, with the name of the .nl file.
    WriteModel(PathBuf, Box<Problem>),
}

/// A queue that another thread can empty while the script runs. Clones share it.
#[derive(Clone, Default)]
pub(crate) struct Effects(Arc<Mutex<Vec<Effect>>>);

impl Effects {
    pub fn take(&self) -> Vec<Effect> {
        std::mem::take(&mut self.lock())
    }

    /// Text joins the text before it if both go to the same place.
    pub(super) fn push(&self, effect: Effect) {
        let mut queue = self.lock();
        match (queue.last_mut(), effect) {
            (Some(Effect::Print(earlier)), Effect::Print(text)) => *earlier += &text,
            (Some(Effect::Write { path: same, text: earlier, .. }), Effect::Write { path, text, appends: true })
                if *same == path =>
            {
                *earlier += &text;
            }
            (_, effect) => queue.push(effect),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Effect>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
