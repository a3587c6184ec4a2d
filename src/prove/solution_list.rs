//! The list of all solutions: isolated roots, and clusters of boxes that could not be told apart.

use super::Root;
use crate::index::{IdVec, Var};
use crate::interval::Interval;
use crate::model::Solution;

/// After this many boxes, a cluster takes in any neighbour up to its own size; before, in proportion.
/// A continuum would otherwise take a box for each tolerance of its length.
const COARSENING: f64 = 4096.0;

type Ranges = IdVec<Var, Interval>;

#[derive(Clone, Debug)]
pub(crate) struct Cluster {
    pub hull: Ranges,
    /// The best point found in it, which is feasible within the tolerances, and its value.
    pub sample: (Solution, f64),
    /// No point in it has a lower value.
    pub bound: f64,
    pub boxes: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct SolutionList {
    /// Boxes are listed once their [`size`] is below this.
    pub tolerance: f64,
    pub roots: Vec<Root>,
    pub clusters: Vec<Cluster>,
}

/// The largest width, relative to the values where those are above 1.
pub(crate) fn size(ranges: &[Interval]) -> f64 {
    ranges.iter().map(|range| range.width() / range.clamp(0.0).abs().max(1.0)).fold(0.0, f64::max)
}

fn encloses(outer: &[Interval], inner: &[Interval]) -> bool {
    outer.iter().zip(inner).all(|(outer, &inner)| outer.encloses(inner))
}

fn own_box(root: &Root) -> &[Interval] {
    root.solution.enclosure().map_or(&root.region, |enclosure| &enclosure.ranges)
}

impl SolutionList {
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, roots: Vec::new(), clusters: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.roots.len() + self.clusters.len()
    }

    /// Whether the box can hold no solution but a listed root.
    pub fn covers(&self, ranges: &[Interval]) -> bool {
        self.roots.iter().rev().any(|root| encloses(&root.region, ranges))
    }

    /// Whether the box is small enough to be listed.
    pub fn is_small(&self, ranges: &[Interval]) -> bool {
        let own = size(ranges);
        let takes = |cluster: &Cluster| {
            own <= size(&cluster.hull) * cluster.boxes as f64 / COARSENING && self.touch(&cluster.hull, ranges)
        };
        own <= self.tolerance || self.clusters.iter().any(takes)
    }

    /// Whether two boxes are no further apart than their widths and the tolerance. Different integers never are.
    fn touch(&self, a: &[Interval], b: &[Interval]) -> bool {
        a.iter().zip(b).all(|(a, b)| {
            let reach = (a.width().min(b.width()) + self.tolerance * a.magnitude().max(1.0)).min(0.25);
            a.lo - reach <= b.hi && b.lo - reach <= a.hi
        })
    }

    /// Returns false if the root can be neither matched with a listed one nor told apart from it.
    pub fn add_root(&mut self, root: Root) -> bool {
        let is_same = |known: &Root| encloses(&known.region, own_box(&root)) || encloses(&root.region, own_box(known));
        let is_apart =
            |known: &Root| own_box(known).iter().zip(own_box(&root)).any(|(a, &b)| a.intersect(b).is_empty());
        if let Some(known) = self.roots.iter().find(|known| is_same(known)) {
            return encloses(&known.region, own_box(&root));
        }
        let is_new = self.roots.iter().all(is_apart);
        self.roots.extend(is_new.then_some(root));
        is_new
    }

    /// Merges the cluster with those that it touches, and forgets those above `cutoff`.
    /// `count` combines two numbers of boxes.
    pub fn add_cluster(&mut self, mut cluster: Cluster, cutoff: f64, count: fn(usize, usize) -> usize) {
        self.clusters.retain(|other| other.bound <= cutoff);
        while let Some(index) = self.clusters.iter().position(|other| self.touch(&other.hull, &cluster.hull)) {
            let other = self.clusters.remove(index);
            cluster.hull.iter_mut().zip(other.hull.iter()).for_each(|(range, &other)| *range = range.hull(other));
            (cluster.bound, cluster.boxes) = (cluster.bound.min(other.bound), count(cluster.boxes, other.boxes));
            if other.sample.1 <= cluster.sample.1 {
                cluster.sample = other.sample;
            }
        }
        self.clusters.push(cluster);
    }

    /// Takes in another worker's list, which began as a copy of this one.
    pub fn merge(&mut self, other: &Self, cutoff: f64) {
        let shared = self.roots.iter().zip(&other.roots).take_while(|(a, b)| a.region == b.region).count();
        for root in &other.roots[shared..] {
            if !self.add_root(root.clone()) {
                let cluster = Cluster {
                    hull: own_box(root).to_vec().into(),
                    sample: (root.solution.clone(), 0.0),
                    bound: 0.0,
                    boxes: 1,
                };
                self.add_cluster(cluster, cutoff, usize::max);
            }
        }
        other.clusters.iter().for_each(|cluster| self.add_cluster(cluster.clone(), cutoff, usize::max));
    }
}
