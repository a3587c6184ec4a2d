//! Letters between two ranks, read in the order in which they were sent.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Delivers each message once, in any order and after any time. Neither call waits.
pub(crate) trait Transport<Out, In> {
    fn send(&mut self, to: usize, message: Out);

    /// With its sender.
    fn receive(&mut self) -> Option<(usize, In)>;
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Letter<T> {
    /// Counted from 1.
    number: u64,
    pub body: T,
}

/// One end of the line. It receives a `T`.
pub(super) struct Line<T> {
    written: u64,
    read: u64,
    unread: BTreeMap<u64, T>,
}

impl<T> Line<T> {
    pub fn new() -> Self {
        Self { written: 0, read: 0, unread: BTreeMap::new() }
    }

    pub fn write<U>(&mut self, body: U) -> Letter<U> {
        self.written += 1;
        Letter { number: self.written, body }
    }

    pub fn deliver(&mut self, letter: Letter<T>) {
        self.unread.insert(letter.number, letter.body);
    }

    /// The next letter, if it has come.
    pub fn read(&mut self) -> Option<T> {
        self.unread.remove(&(self.read + 1)).inspect(|_| self.read += 1)
    }

    pub fn letters_written(&self) -> u64 {
        self.written
    }

    pub fn letters_read(&self) -> u64 {
        self.read
    }
}
