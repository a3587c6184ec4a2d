//! Rows that keep few of the copies which a symmetry makes of each solution.
//!
//! Put the variables in any order. Of the copies of a solution one is the lexicographically largest, and it is at least its
//! image under every symmetry. Each row follows from one such comparison, so together they keep that copy.

mod graph;
mod search;

use std::cell::LazyCell;
use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{LinearRow, Settings, StandardForm};
use crate::expr::Affine;
use crate::index::{Col, IdVec};
use crate::interval::{Ball, Interval};
use crate::technique::{Inexact, Technique};
use crate::work::Work;
use graph::{Graph, Vertex};
use search::Search;

/// The search starts with the first, and each row that it finds earns it the second, up to so many rows. A model with
/// 2,000 variables takes about that much for a row.
const FIRST_WORK: Work = Work::millis(20);
const WORK_PER_ROW: Work = Work::millis(12);
const REWARDED_ROWS: usize = 30;
const MAX_ENTRIES: usize = 50_000;
/// The symmetries that are looked for to move one variable.
const MAX_IMAGES: usize = 8;
/// One row compares this many binaries, with weights that halve from each to the next.
const COMPARED_BINARIES: usize = 8;

/// Rows that some optimum of the form satisfies, if it has one.
pub(crate) fn symmetry_breaking_rows(form: &StandardForm, settings: &Settings) -> Vec<LinearRow> {
    let entries = form.sites().map(|(_, value)| value.entries.len()).sum::<usize>() + form.terms.len();
    let is_wanted = settings.uses(Technique::Symmetry) && settings.uses(Technique::DualReductions);
    let mut rows = Vec::new();
    if is_wanted
        && Inexact::under(form.rigour).is_some()
        && entries <= MAX_ENTRIES
        && let Some(graph) = Graph::of(form)
    {
        add_comparisons(form, &graph, &mut rows);
    }
    if let Some(known) = &settings.known {
        let point = form.lift(&known.values);
        rows.retain(|row| row.sides.contains(row.body.value(&point)));
    }
    rows
}

/// Takes each variable in turn, and compares it with its images under the symmetries that fix all before it
/// (Liberti and Ostrowski 2014). Ends early if the work runs out.
fn add_comparisons(form: &StandardForm, graph: &Graph, rows: &mut Vec<LinearRow>) -> Option<()> {
    let (order, parts) = (branching_order(form), LazyCell::new(|| form.connected_parts()));
    let mut search = Search::new(graph, FIRST_WORK);
    let mut colouring = search.first_colouring()?;
    let mut shared = colouring.shared();
    for (place, &leader) in order.iter().enumerate() {
        let own = Vertex::literal(leader, 1.0);
        if !shared.contains(&colouring.of(own)) {
            continue;
        }
        let literals = order[place..].iter().flat_map(|&col| [1.0, -1.0].map(|sign| Vertex::literal(col, sign)));
        let alike: Vec<Vertex> = literals.skip(1).filter(|&other| colouring.of(other) == colouring.of(own)).collect();
        if alike.is_empty() {
            continue;
        }
        let fixed = search.single_out(&colouring, own)?;
        // Literals that still look alike get their rows later. A row between independent parts would join them.
        let mut seen = FxHashSet::default();
        let is_new = |other: &Vertex| parts[other.as_literal().0] == parts[leader] && seen.insert(fixed.of(*other));
        for other in alike.into_iter().filter(is_new).take(MAX_IMAGES) {
            let exchanged = search.single_out(&colouring, other)?;
            let image = search.automorphism(fixed.clone(), exchanged);
            if let Some(row) = image.and_then(|image| comparison(form, graph, &order, &image)) {
                rows.push(row);
                search.allow(if rows.len() <= REWARDED_ROWS { WORK_PER_ROW } else { Work::ZERO });
            }
        }
        (shared, colouring) = (fixed.shared(), fixed);
    }
    Some(())
}

/// The variables that a search splits: the integers, and then those of nonlinear terms.
fn branching_order(form: &StandardForm) -> Vec<Col> {
    let is_argument = form.nonlinear_arguments();
    let mut order: Vec<Col> = form.variable_columns().filter(|&col| form.is_integer(col) || is_argument[col]).collect();
    order.sort_by_key(|&col| !form.is_integer(col));
    order
}

/// The first variable that moves is at least its image. A run of binaries is compared as the digits of a number.
fn comparison(form: &StandardForm, graph: &Graph, order: &[Col], image: &IdVec<Vertex, Vertex>) -> Option<LinearRow> {
    let mut pairs: Vec<(Vertex, Vertex)> = Vec::new();
    for (own, other) in order.iter().map(|&col| Vertex::literal(col, 1.0)).map(|own| (own, image[own])) {
        // Where an earlier pair is equal, so is its reverse.
        if own == other || pairs.contains(&(other, own)) {
            continue;
        }
        let (col, other_col) = (own.as_literal().0, other.as_literal().0);
        if pairs.is_empty() || form.is_binary(col) {
            pairs.push((own, other));
        }
        if !form.is_binary(col) || col == other_col || pairs.len() == COMPARED_BINARIES {
            break;
        }
    }
    let mut coefficients = BTreeMap::<Col, f64>::new();
    for (digit, &(own, other)) in pairs.iter().rev().enumerate() {
        for ((col, sign), side) in [(own.as_literal(), 1.0), (other.as_literal(), -1.0)] {
            *coefficients.entry(col).or_default() += side * sign * f64::from(1 << digit);
        }
    }
    let entries: Vec<_> = coefficients.into_iter().filter(|&(_, a)| a != 0.0).collect();
    let least = entries.iter().fold(Ball::default(), |sum, &(col, a)| sum + Ball::from(a) * graph.centres[col].into());
    (!entries.is_empty()).then(|| LinearRow::new(Affine::new(entries, 0.0), Interval::at_least(least.enclosure().lo)))
}
