//! Clique cuts: of literals that exclude each other in pairs, at most one is true.

use rustc_hash::FxHashSet;

use super::numerics::TOLERANCE;
use super::{Context, Effort, IntegerCut};
use crate::expr::Point;
use crate::index::{Col, Id, IdVec, id_type};
use crate::interval::Interval;
use crate::lp::{Lp, Row};
use crate::work::{Work, cost};

/// The search is among this many literals of the largest values, at the root and in the tree.
const NODES: (usize, usize) = (1024, 256);
/// The entries of cliques that one call may read.
const BUDGET: (usize, usize) = (2_000_000, 100_000);
const MIN_VIOLATION: f64 = 0.01;
/// Literals of value zero that may be added to a cut.
const MAX_EXTENSION: usize = 30;

id_type! {
    /// A binary column or its complement.
    Literal
}

impl Literal {
    /// True when `col` takes `value`.
    fn of(col: Col, value: bool) -> Self {
        Self::new(2 * col.index() + usize::from(value))
    }

    fn col(self) -> Col {
        Col::new(self.index() / 2)
    }

    fn is_plain(self) -> bool {
        self.index() % 2 == 1
    }

    fn value(self, point: &Point) -> f64 {
        if self.is_plain() { point[self.col()] } else { 1.0 - point[self.col()] }
    }
}

/// The conflict graph, as a union of cliques.
pub(super) struct Cliques {
    members: Vec<Vec<Literal>>,
    /// The cliques of each literal.
    memberships: IdVec<Literal, Vec<u32>>,
}

impl Cliques {
    pub fn new(lp: &Lp, rows: &[Row], binary: &IdVec<Col, bool>, context: &Context) -> Self {
        let mut members = Vec::new();
        for &row in rows {
            let sides = lp.sides(row).widen(lp.row_error(row, context.bounds));
            for (sign, side) in [(1.0, sides.hi), (-1.0, -sides.lo)] {
                let entries = lp.row(row).map(|(col, a)| (col, sign * a));
                let room = entries.clone().fold(Interval::point(side), |room, (col, a)| room - context.bounds[col] * a);
                if side.is_finite() && room.hi.is_finite() {
                    let binaries = entries.filter(|&(col, _)| binary[col]);
                    members.extend(heavy_clique(
                        binaries.map(|(col, a)| (a.abs(), Literal::of(col, a > 0.0))).collect(),
                        room.hi,
                    ));
                }
            }
        }
        for implication in
            context.implications.iter().filter(|it| binary[it.binary] && binary[it.col] && it.binary != it.col)
        {
            for value in [false, true] {
                if implication.bounds.distance(f64::from(value)) > TOLERANCE {
                    let (a, b) =
                        (Literal::of(implication.binary, implication.value), Literal::of(implication.col, value));
                    members.push(vec![a.min(b), a.max(b)]);
                }
            }
        }
        members.sort_unstable();
        members.dedup();
        let mut memberships = IdVec::filled(2 * binary.len(), Vec::new());
        for (index, clique) in members.iter().enumerate() {
            clique.iter().for_each(|&literal| memberships[literal].push(index as u32));
        }
        Self { members, memberships }
    }

    /// With repeats, and with `literal` itself.
    fn neighbours(&self, literal: Literal) -> impl Iterator<Item = Literal> {
        self.memberships[literal].iter().flat_map(|&clique| self.members[clique as usize].iter().copied())
    }

    /// Grows a clique greedily from each fractional literal, and returns the work done.
    pub fn separate(&self, point: &Point, effort: Effort, out: &mut Vec<IntegerCut>) -> Work {
        if self.members.is_empty() {
            return Work::ZERO;
        }
        let fractional = |&literal: &Literal| {
            !self.memberships[literal].is_empty() && (TOLERANCE..1.0 - TOLERANCE).contains(&literal.value(point))
        };
        let mut nodes: Vec<Literal> = self.memberships.ids().filter(fractional).collect();
        nodes.sort_by(|a, b| b.value(point).total_cmp(&a.value(point)));
        nodes.truncate(effort.pick(NODES.0, NODES.1));
        let mut search = Search { cliques: self, stamps: self.memberships.map(|_| 0), clock: 0, visits: 0 };
        let budget = effort.pick(BUDGET.0, BUDGET.1);
        let mut seen = FxHashSet::default();
        for &start in &nodes {
            let mut clique = vec![start];
            search.grow(&mut clique, nodes.clone(), usize::MAX);
            clique.sort_unstable();
            let total: f64 = clique.iter().map(|literal| literal.value(point)).sum();
            if total > 1.0 + MIN_VIOLATION && seen.insert(clique.clone()) {
                let mut others: Vec<Literal> = self.neighbours(start).collect();
                others.retain(|other| other.value(point) < TOLERANCE);
                search.grow(&mut clique, others, MAX_EXTENSION);
                let entries = clique.iter().map(|literal| (literal.col(), if literal.is_plain() { 1.0 } else { -1.0 }));
                let complements = clique.iter().filter(|literal| !literal.is_plain()).count();
                out.push((entries.collect(), 1.0 - complements as f64));
            }
            if search.visits > budget {
                break;
            }
        }
        cost::cliques(search.visits, self.memberships.len())
    }
}

/// The heaviest literals, as long as any two of them need more than `room`.
fn heavy_clique(mut weights: Vec<(f64, Literal)>, room: f64) -> Option<Vec<Literal>> {
    weights.sort_by(|a, b| b.0.total_cmp(&a.0));
    let conflicts =
        weights.windows(2).take_while(|pair| pair[0].0 + pair[1].0 > room + TOLERANCE * (1.0 + room.abs())).count();
    (conflicts > 0).then(|| weights[..=conflicts].iter().map(|&(_, literal)| literal).collect())
}

struct Search<'a> {
    cliques: &'a Cliques,
    /// When each literal was last found to be a neighbour.
    stamps: IdVec<Literal, u32>,
    clock: u32,
    visits: usize,
}

impl Search<'_> {
    /// Adds up to `most` of the `candidates` to `clique`, the earlier ones first.
    fn grow(&mut self, clique: &mut Vec<Literal>, mut candidates: Vec<Literal>, most: usize) {
        for &member in clique.iter() {
            self.keep_neighbours(member, &mut candidates);
        }
        for _ in 0..most {
            let Some(&next) = candidates.first() else { break };
            clique.push(next);
            self.keep_neighbours(next, &mut candidates);
        }
    }

    fn keep_neighbours(&mut self, literal: Literal, candidates: &mut Vec<Literal>) {
        if candidates.is_empty() {
            return;
        }
        self.clock += 1;
        for neighbour in self.cliques.neighbours(literal) {
            self.stamps[neighbour] = self.clock;
            self.visits += 1;
        }
        self.visits += candidates.len();
        candidates.retain(|&other| self.stamps[other] == self.clock && other.col() != literal.col());
    }
}
