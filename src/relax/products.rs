//! The graph of a form's bilinear terms and squares, which the quadratic cuts share.

use crate::expr::Term;
use crate::expr::ops::{Binary, Unary};
use crate::index::{Col, IdVec};
use crate::reformulate::{Locks, StandardForm, Structure};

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

    pub fn of(&self, x: Col, y: Col) -> Option<Col> {
        let partners = &self.partners[x];
        partners.binary_search_by_key(&y, |&(partner, _)| partner).ok().map(|position| partners[position].1)
    }
}
