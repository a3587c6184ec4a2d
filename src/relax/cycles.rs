//! Odd-cycle cuts on the graph of bilinear terms. Triangle cuts are the shortest of them.
//!
//! With both factors scaled to [0, 1], `d = x + y − 2xy` is the chance that they differ. Going round a cycle they
//! differ an even number of times, so for an odd set F of its edges `Σ_F (1 − d) + Σ_rest d ≥ 1`. A violated one is a
//! short path between the two copies of a vertex in the graph that tracks parity (Barahona and Mahjoub).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cut::CutStore;
use super::products::Products;
use super::separator::{Round, Separator, Setup};
use crate::expr::ops::Scalar;
use crate::index::{Col, Id};
use crate::interval::Interval;
use crate::technique::Technique;
use crate::work::{Work, cost};

const MIN_VIOLATION: f64 = 0.02;
/// Added to each edge's length, so that of two equally violated cycles the shorter wins.
const EDGE_PENALTY: f64 = 1e-4;
/// Edge visits per round.
const MAX_VISITS: usize = 400_000;
/// Narrower or wider factors scale badly.
const WIDTHS: Interval = Interval::new(1e-4, 1e6);

#[derive(Clone, Debug)]
struct Edge {
    ends: [usize; 2],
    product: Col,
}

#[derive(Clone, Debug)]
pub(super) struct OddCycles {
    vertices: Vec<Col>,
    edges: Vec<Edge>,
    /// For each vertex, its neighbours and the edges to them.
    adjacent: Vec<Vec<(usize, usize)>>,
    /// Where the next round starts, so that a limited round still gets everywhere in time.
    next_source: usize,
}

impl OddCycles {
    pub fn new(products: &Products) -> Option<Self> {
        let degree = |x: Col| products.partners[x].iter().filter(|&&(y, _)| y != x).count();
        let vertices: Vec<Col> = products.partners.ids().filter(|&x| degree(x) >= 2).collect();
        let mut graph =
            Self { adjacent: vec![Vec::new(); vertices.len()], vertices, edges: Vec::new(), next_source: 0 };
        for (i, &x) in graph.vertices.iter().enumerate() {
            for &(y, product) in products.partners[x].iter().filter(|(y, _)| y.index() > x.index()) {
                if let Ok(j) = graph.vertices.binary_search(&y) {
                    graph.adjacent[i].push((j, graph.edges.len()));
                    graph.adjacent[j].push((i, graph.edges.len()));
                    graph.edges.push(Edge { ends: [i, j], product });
                }
            }
        }
        (graph.edges.len() >= 3).then_some(graph)
    }

    /// Returns the work done.
    pub fn separate(&mut self, store: &mut CutStore) -> Work {
        let differences: Vec<f64> = self.edges.iter().map(|edge| self.difference_at(edge, store)).collect();
        let mut paths = Paths { lengths: vec![0.0; 2 * self.vertices.len()], ..Paths::default() };
        paths.steps.resize(paths.lengths.len(), (0, 0));
        for _ in 0..self.vertices.len() {
            let source = self.next_source;
            self.next_source = (source + 1) % self.vertices.len();
            let (col, range) = (self.vertices[source], store.bounds[self.vertices[source]]);
            let is_inside = (store.point[col] - range.lo).min(range.hi - store.point[col]) > 1e-3 * range.width();
            if is_inside && paths.find(self, &differences, source) {
                self.offer(&paths, source, store);
            }
            if paths.visits > MAX_VISITS {
                break;
            }
        }
        cost::odd_cycles(paths.visits, self.edges.len())
    }

    /// The edge's d as entries and a constant: in floats for the search, and in intervals for the cut.
    fn difference<S: Scalar>(&self, edge: &Edge, store: &CutStore) -> Option<([(Col, S); 3], S)> {
        let [x, y] = edge.ends.map(|end| self.vertices[end]);
        let (a, b) = (store.bounds[x], store.bounds[y]);
        if !(WIDTHS.contains(a.width()) && WIDTHS.contains(b.width())) {
            return None;
        }
        let [per_x, per_y] = [a, b].map(|range| (S::from(range.hi) - range.lo.into()).recip());
        let cross = per_x * per_y * 2.0;
        let entries = [(x, per_x + cross * b.lo), (y, per_y + cross * a.lo), (edge.product, -cross)];
        Some((entries, per_x * -a.lo - per_y * b.lo - cross * a.lo * b.lo))
    }

    /// NaN for an edge that cannot be used.
    fn difference_at(&self, edge: &Edge, store: &CutStore) -> f64 {
        let value = |(entries, constant): ([(Col, f64); 3], f64)| {
            entries.iter().fold(constant, |sum, &(col, a)| sum + a * store.point[col]).clamp(0.0, 1.0)
        };
        self.difference(edge, store).map_or(f64::NAN, value)
    }

    fn offer(&self, paths: &Paths, source: usize, store: &mut CutStore) {
        let (mut limit, mut state) = (-Interval::ONE, 2 * source + 1);
        while state != 2 * source {
            let (previous, edge) = paths.steps[state];
            let Some((entries, constant)) = self.difference::<Interval>(&self.edges[edge], store) else {
                return store.discard();
            };
            let is_odd = (previous ^ state) & 1 == 1;
            let sign = if is_odd { 1.0 } else { -1.0 };
            entries.into_iter().for_each(|(col, a)| store.put_enclosed(col, a * sign));
            limit = limit + f64::from(is_odd).into() - constant * sign;
            state = previous;
        }
        store.offer(limit.hi, MIN_VIOLATION, "an odd-cycle cut");
    }
}

/// Dijkstra's search over the states `2 · vertex + parity`.
#[derive(Default)]
struct Paths {
    lengths: Vec<f64>,
    /// The state before each, and the edge from it.
    steps: Vec<(usize, usize)>,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    visits: usize,
}

impl Paths {
    /// Whether a path short enough to be a cut leads from `source` to its odd copy.
    fn find(&mut self, graph: &OddCycles, differences: &[f64], source: usize) -> bool {
        self.lengths.fill(1.0 - MIN_VIOLATION);
        self.lengths[2 * source] = 0.0;
        self.queue.clear();
        self.queue.push(Reverse((0, 2 * source)));
        // Lengths are not negative, so their bits sort as they do.
        while let Some(Reverse((bits, state))) = self.queue.pop() {
            if state == 2 * source + 1 {
                return true;
            }
            let length = f64::from_bits(bits);
            if length > self.lengths[state] {
                continue;
            }
            self.visits += graph.adjacent[state / 2].len();
            for &(neighbour, edge) in &graph.adjacent[state / 2] {
                let same = 2 * neighbour + state % 2;
                for (next, step) in [(same, differences[edge]), (same ^ 1, 1.0 - differences[edge])] {
                    let total = length + step + EDGE_PENALTY;
                    if total < self.lengths[next] {
                        self.lengths[next] = total;
                        self.steps[next] = (state, edge);
                        self.queue.push(Reverse((total.to_bits(), next)));
                    }
                }
            }
        }
        false
    }
}

pub(super) fn separator(setup: &Setup) -> Option<Box<dyn Separator>> {
    setup.settings.uses(Technique::OddCycles).then_some(())?;
    Some(Box::new(OddCycles::new(setup.products)?))
}

impl Separator for OddCycles {
    fn find_cuts(&mut self, round: &mut Round) -> Work {
        self.separate(&mut round.store)
    }
}
