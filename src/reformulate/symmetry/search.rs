//! Automorphisms by colour refinement and individualisation, as in saucy (Darga, Sakallah and Markov 2008), but with no
//! backtracking. Colours are hashes and only guide the search: each map that it finds is checked on the graph.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, Vertex};
use crate::index::IdVec;
use crate::work::{Work, cost};

/// A graph that takes more rounds to settle is a long chain, as in a discretised system.
const MAX_ROUNDS: usize = 24;

/// A colour for each vertex. No automorphism that fixes the vertices singled out so far changes one.
#[derive(Clone)]
pub(super) struct Colouring(IdVec<Vertex, u64>);

impl Colouring {
    pub fn of(&self, vertex: Vertex) -> u64 {
        self.0[vertex]
    }

    /// The colours that more than one vertex has.
    pub fn shared(&self) -> FxHashSet<u64> {
        let mut seen = FxHashSet::default();
        self.0.iter().copied().filter(|&colour| !seen.insert(colour)).collect()
    }
}

/// Its steps give `None` once the work has run out.
pub(super) struct Search<'a> {
    graph: &'a Graph,
    work_left: Work,
}

impl<'a> Search<'a> {
    pub fn new(graph: &'a Graph, work: Work) -> Self {
        Self { graph, work_left: work }
    }

    pub fn allow(&mut self, more: Work) {
        self.work_left += more;
    }

    pub fn first_colouring(&mut self) -> Option<Colouring> {
        self.refine(self.graph.colours.map(|&colour| mix(colour.into())))
    }

    pub fn single_out(&mut self, colouring: &Colouring, vertex: Vertex) -> Option<Colouring> {
        let mut colours = colouring.0.clone();
        colours[vertex] = mix(!colours[vertex]);
        self.refine(colours)
    }

    /// Mixes each colour with those of the neighbours, until that tells no more vertices apart.
    fn refine(&mut self, mut colours: IdVec<Vertex, u64>) -> Option<Colouring> {
        let mut distinct = FxHashSet::default();
        for _ in 0..MAX_ROUNDS {
            let work = cost::refine_colours(colours.len(), self.graph.edges.len());
            self.work_left = (self.work_left >= work).then(|| self.work_left - work)?;
            let mut next = colours.map(|&colour| mix(colour));
            for edge in &self.graph.edges {
                let label = 2 * u64::from(edge.label) + 1;
                next[edge.from] = next[edge.from].wrapping_add(mix(colours[edge.to].wrapping_add(label)));
                next[edge.to] = next[edge.to].wrapping_add(mix(colours[edge.from].wrapping_add(label + 1)));
            }
            colours = next;
            let before = distinct.len();
            distinct.clear();
            distinct.extend(colours.iter().copied());
            if distinct.len() == before {
                return Some(Colouring(colours));
            }
        }
        None
    }

    /// An automorphism that takes each vertex to one with the colour in `to` that it has in `from`. It moves few.
    pub fn automorphism(&mut self, mut from: Colouring, mut to: Colouring) -> Option<IdVec<Vertex, Vertex>> {
        loop {
            let moved: Vec<Vertex> = from.0.ids().filter(|&vertex| from.of(vertex) != to.of(vertex)).collect();
            let mut targets: FxHashMap<u64, Vec<Vertex>> = FxHashMap::default();
            moved.iter().rev().for_each(|&vertex| targets.entry(to.of(vertex)).or_default().push(vertex));
            let has_choice = |vertex: &&Vertex| targets.get(&from.of(**vertex)).is_some_and(|list| list.len() > 1);
            let undecided = moved.iter().find(has_choice).copied();
            let mut image: IdVec<Vertex, Vertex> = from.0.ids().collect();
            for &vertex in &moved {
                image[vertex] = targets.get_mut(&from.of(vertex))?.pop()?;
            }
            if self.graph.is_kept_by(&image) {
                return Some(image);
            }
            let vertex = undecided?;
            (from, to) = (self.single_out(&from, vertex)?, self.single_out(&to, image[vertex])?);
        }
    }
}

/// Spreads each bit over all the others.
fn mix(value: u64) -> u64 {
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
    let product = u128::from(value ^ GOLDEN) * u128::from(GOLDEN);
    (product >> 64) as u64 ^ product as u64
}
