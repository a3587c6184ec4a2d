//! Where each column of a form is used, and the neighbourhoods that this gives.

use std::collections::VecDeque;

use fastrand::Rng;

use crate::expr::Term;
use crate::index::{Col, Id, IdVec};
use crate::reformulate::StandardForm;

/// A walk crosses a row or a sum to at most this many of its columns, or one long row would make all neighbours.
const MAX_FAN: usize = 30;

pub(super) struct Incidence {
    /// The terms that take each column, with its coefficient if they are sums.
    pub terms: IdVec<Col, Vec<(Col, f64)>>,
    /// The rows that hold it. The objective comes after the last row.
    pub rows: IdVec<Col, Vec<(usize, f64)>>,
}

impl Incidence {
    pub fn new(form: &StandardForm) -> Self {
        let (mut terms, mut rows) = (form.terms.map(|_| Vec::new()), form.terms.map(|_| Vec::new()));
        for (col, term) in form.terms.enumerate() {
            match term {
                Term::Linear(sum) => sum.entries.iter().for_each(|&(argument, a)| terms[argument].push((col, a))),
                _ => term.arguments().for_each(|argument| terms[argument].push((col, 0.0))),
            }
        }
        for (row, body) in form.rows.iter().map(|row| &row.body).chain([&form.objective]).enumerate() {
            body.entries.iter().for_each(|&(col, a)| rows[col].push((row, a)));
        }
        Self { terms, rows }
    }

    /// About `count` variables that rows and terms connect closely, breadth first from random ones.
    pub fn region(&self, form: &StandardForm, count: usize, random: &mut Rng) -> Vec<Col> {
        let variables = form.variable_columns().count();
        let (mut is_seen, mut is_crossed) = (form.terms.map(|_| false), vec![false; form.rows.len()]);
        let (mut region, mut queue) = (Vec::new(), VecDeque::new());
        while region.len() < count.min(variables) {
            let col = queue.pop_front().unwrap_or_else(|| Col::new(random.usize(..variables)));
            if std::mem::replace(&mut is_seen[col], true) {
                continue;
            }
            region.extend(form.is_variable(col).then_some(col));
            self.neighbours(form, col, |row| !std::mem::replace(&mut is_crossed[row], true), random, &mut queue);
        }
        region
    }

    /// About `count` integers, taken together where they share a continuous variable, as all that place one machine on a
    /// floor or one job in time.
    pub fn integers_around(&self, form: &StandardForm, count: usize, random: &mut Rng) -> Vec<Col> {
        let (mut integers, mut is_seen) = (Vec::new(), form.terms.map(|_| false));
        let mut frontier: Vec<Col> = Vec::new();
        let mut starts: Vec<Col> = form.variable_columns().collect();
        while integers.len() < count {
            let pool = if frontier.is_empty() { &mut starts } else { &mut frontier };
            if pool.is_empty() {
                break;
            }
            let centre = pool.swap_remove(random.usize(..pool.len()));
            let mut reached = vec![centre];
            self.neighbours(form, centre, |_| true, random, &mut reached);
            for col in reached.into_iter().filter(|&col| !std::mem::replace(&mut is_seen[col], true)) {
                if form.is_variable(col) && form.is_integer(col) { &mut integers } else { &mut frontier }.push(col);
            }
        }
        integers
    }

    /// Appends the columns that share a term with `col`, or a row that `crosses` accepts.
    fn neighbours(
        &self,
        form: &StandardForm,
        col: Col,
        mut crosses: impl FnMut(usize) -> bool,
        random: &mut Rng,
        out: &mut impl Extend<Col>,
    ) {
        let arguments: Vec<Col> = form.terms[col].arguments().collect();
        out.extend(some_of(&arguments, random));
        out.extend(some_of(&self.terms[col], random).map(|(user, _)| user));
        for &(row, _) in self.rows[col].iter().filter(|&&(row, _)| row < form.rows.len() && crosses(row)) {
            out.extend(some_of(&form.rows[row].body.entries, random).map(|(other, _)| other));
        }
    }
}

/// A run of the items from a random place.
fn some_of<'a, T: Copy>(items: &'a [T], random: &mut Rng) -> impl Iterator<Item = T> + use<'a, T> {
    items.iter().copied().cycle().skip(random.usize(..items.len().max(1))).take(items.len().min(MAX_FAN))
}
