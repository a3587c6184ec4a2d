//! The graph of a form's bilinear terms and squares, which the quadratic cuts share.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Term};
use crate::index::{Col, IdVec};
use crate::interval::Ball;
use crate::reformulate::{LinearRow, Locks, StandardForm, Structure};

/// Of the sums that begin with one column. Many do only where all differences of some variables are factors.
const MAX_SUMS_TRIED: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Products {
    /// For each column x, the sorted pairs `(y, x·y)`. A binary is its own square.
    pub partners: IdVec<Col, Vec<(Col, Col)>>,
}

impl Products {
    /// Only terms that the relaxation estimates take part, since the LP leaves the others at any value.
    pub fn new(form: &StandardForm, structure: &Structure) -> Self {
        let mut partners = form.terms.map(|_| Vec::new());
        for (col, term) in form.terms.enumerate().filter(|&(col, _)| structure.needs[col] != Locks::NONE) {
            match *term {
                Term::Unary(Unary::Power(2.0), x) => partners[x].push((x, col)),
                Term::Binary(Binary::Product, x, y) => {
                    partners[x].push((y, col));
                    partners[y].push((x, col));
                }
                _ => {}
            }
        }
        for col in partners.ids() {
            if !partners[col].is_empty() && form.is_binary(col) {
                partners[col].push((col, col));
            }
            partners[col].sort_unstable();
            partners[col].dedup_by_key(|&mut (partner, _)| partner);
        }
        Self { partners }
    }

    /// The rows that hold multiples of sums which are factors, each with the columns of those sums in their place.
    pub fn rows_in_factors(&self, form: &StandardForm) -> Vec<LinearRow> {
        let mut sums: FxHashMap<Col, Vec<(Col, &Affine)>> = FxHashMap::default();
        for (col, term) in form.terms.enumerate().filter(|&(col, _)| !self.partners[col].is_empty()) {
            if let Term::Linear(sum) = term
                && let Some(&(first, _)) = sum.entries.first().filter(|_| sum.is_exact())
            {
                sums.entry(first).or_default().push((col, sum));
            }
        }
        let has_sums =
            |row: &&LinearRow| row.body.is_exact() && row.body.entries.iter().any(|(col, _)| sums.contains_key(col));
        let in_factors = |row: &LinearRow| {
            let (mut entries, mut constant) =
                (BTreeMap::from_iter(row.body.entries.iter().copied()), row.body.offset());
            for &(first, a) in &row.body.entries {
                for &(col, sum) in sums.get(&first).into_iter().flatten().take(MAX_SUMS_TRIED) {
                    let ratio = Ball::from(a / sum.entries[0].1);
                    let is_there =
                        |(other, b): (Col, Ball)| entries.get(&other).is_some_and(|&a| ratio * b == a.into());
                    if !entries.contains_key(&col) && sum.coefficients().all(is_there) {
                        sum.entries.iter().for_each(|(other, _)| _ = entries.remove(other));
                        entries.insert(col, ratio.mid);
                        constant = constant - ratio * sum.offset();
                    }
                }
            }
            let entries: Vec<_> = entries.into_iter().collect();
            (entries != row.body.entries && constant.is_exact())
                .then(|| LinearRow::new(Affine::new(entries, 0.0).with_offset(constant), row.sides))
        };
        form.rows.iter().filter(has_sums).filter_map(in_factors).collect()
    }

    pub fn of(&self, x: Col, y: Col) -> Option<Col> {
        let partners = &self.partners[x];
        partners.binary_search_by_key(&y, |&(partner, _)| partner).ok().map(|position| partners[position].1)
    }
}
