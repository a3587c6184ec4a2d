//! The rows and terms that propagation has yet to visit, each once and in the order of their coming.

use std::collections::VecDeque;

use super::system::System;
use crate::index::{Col, Id};

#[derive(Clone, Copy)]
pub(super) enum Task {
    Row(usize),
    Term(Col),
}

#[derive(Clone)]
pub(super) struct Agenda {
    tasks: VecDeque<Task>,
    /// For the rows, and after them the columns.
    is_waiting: Vec<bool>,
    rows: usize,
}

impl Agenda {
    pub fn new(system: &System) -> Self {
        let rows = system.rows.len();
        Self { tasks: VecDeque::new(), is_waiting: vec![false; rows + system.columns().len()], rows }
    }

    pub fn push(&mut self, task: Task) {
        if !std::mem::replace(self.flag(task), true) {
            self.tasks.push_back(task);
        }
    }

    /// Adds all that a change in the column's range bears on.
    pub fn follow(&mut self, system: &System, col: Col) {
        system.terms_of[col].iter().for_each(|&term| self.push(Task::Term(term)));
        system.rows_of[col].iter().for_each(|&row| self.push(Task::Row(row)));
    }

    pub fn pop(&mut self) -> Option<Task> {
        let task = self.tasks.pop_front()?;
        *self.flag(task) = false;
        Some(task)
    }

    pub fn clear(&mut self) {
        while self.pop().is_some() {}
    }

    fn flag(&mut self, task: Task) -> &mut bool {
        &mut self.is_waiting[match task {
            Task::Row(row) => row,
            Task::Term(col) => self.rows + col.index(),
        }]
    }
}
