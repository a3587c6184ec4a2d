//! The tree of a search, with the bound, the work and the solutions of each node.

use std::cell::RefCell;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use fastrand::Rng;
use serde::{Deserialize, Serialize};

use crate::heuristics::Incumbents;
use crate::index::{Col, Id};
use crate::interval::Interval;
use crate::model::{Event, Options, Problem, StopReason};
use crate::post::Post;
use crate::reformulate::translate;
use crate::relax::WarmStart;
use crate::search::{Monitor, Review, Worker, search};
use crate::solve::settings;
use crate::stop::Stop;
use crate::strategy::Plan;
use crate::tree::{Ancestor, Budget, Ending, Node, Origin, Task, Tree};
use crate::work::Work;

/// The schedule's limit on one run of a heuristic.
const LONGEST_NODE: Duration = Duration::from_secs(2);

#[derive(Clone, Serialize, Deserialize)]
pub struct Entry {
    pub bound: f64,
    /// `None` if the search never got to it.
    pub time: Option<Duration>,
    /// The cutoff that it has led to, or infinity.
    pub cutoff: f64,
    /// The first of two.
    pub children: Option<usize>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Recording {
    /// The time up to the end of the root, the cutoff then, and how many of the first entries were open.
    pub root_time: Duration,
    pub cutoff: f64,
    pub roots: usize,
    pub entries: Vec<Entry>,
}

thread_local! {
    static RECORDED: RefCell<Recording> = RefCell::default();
}

impl Recording {
    /// Of one thread, with a unit of work taken for a nanosecond.
    pub fn of(problem: &Problem, node_limit: u64) -> Self {
        // The search hands its tree over when it has other ranks.
        let ranks = Some(Arc::new(Post::new(0, 1, Vec::new(), mpsc::channel().1)));
        let options = &Options { threads: 1, node_limit, ranks, ..Options::default() };
        let plan = &Plan::new(problem, options).unwrap();
        let settings = &settings(problem, options, plan, &Stop::default());
        let task = Task { problem, options, plan, settings, budget: Budget::whole(options), resumed: None };
        let (form, mut incumbents) = (translate(problem, options).unwrap(), Incumbents::new(problem, options));
        search(task, form, &mut incumbents, &mut Monitor::new(problem.sense, &mut |_: Event<'_>| {}), Some(record));
        RECORDED.take()
    }

    /// Lopsided, with ties among the bounds, nodes of very unequal length, and late solutions.
    pub fn random(random: &mut Rng, size: usize) -> Self {
        let root_time = Duration::from_micros(random.u64(..20_000));
        let cutoff = if random.bool() { f64::INFINITY } else { 30.0 };
        let mut recording = Self { root_time, cutoff, roots: 2, entries: Vec::new() };
        let mut open = Vec::from([0.0, 1.0].map(|bound| recording.add(bound)));
        while !open.is_empty() {
            let id = open.remove(if random.bool() { open.len() - 1 } else { random.usize(..open.len()) });
            let bound = recording.entries[id].bound;
            recording.entries[id].time = Some(Duration::from_micros(10 << random.u32(..11)));
            if random.usize(..100) == 0 {
                recording.entries[id].cutoff = bound + 5.0 + 10.0 * random.f64();
            }
            if recording.entries.len() < size && (open.len() < 2 || random.f64() < 0.6) {
                let children = [(); 2].map(|()| recording.add(bound + f64::from(random.u8(..3)) * 0.25));
                recording.entries[id].children = Some(children[0]);
                open.extend(children);
            }
        }
        recording
    }

    pub fn mean_time(&self) -> Duration {
        let times = self.entries.iter().filter_map(|entry| entry.time);
        times.clone().sum::<Duration>() / times.count() as u32
    }

    /// A tree this many levels higher, with a copy of this one at each of its leaves.
    pub fn repeated(&self, levels: u32) -> Self {
        let (least, time) =
            (self.entries.iter().map(|entry| entry.bound).fold(f64::INFINITY, f64::min), self.mean_time());
        let (copies, mut whole) = (1 << levels, Self { roots: 1, entries: Vec::new(), ..*self });
        let tops = copies * self.roots;
        let branch = |id| Entry { bound: least, time: Some(time), cutoff: f64::INFINITY, children: Some(2 * id + 1) };
        whole.entries.extend((0..tops - 1).map(branch));
        let below = |copy: usize, entry: &Entry| {
            let start = 2 * tops - 1 + copy * (self.entries.len() - self.roots);
            Entry { children: entry.children.map(|first| start + first - self.roots), ..entry.clone() }
        };
        for part in [&self.entries[..self.roots], &self.entries[self.roots..]] {
            whole.entries.extend((0..copies).flat_map(|copy| part.iter().map(move |entry| below(copy, entry))));
        }
        whole
    }

    /// With all nodes slower by one factor, so that they take about `total`. None gets longer than a heuristic may run.
    pub fn slowed_to(mut self, total: Duration) -> Self {
        let slowed = |entry: &Entry, factor| entry.time.map(|time| time.mul_f64(factor).min(LONGEST_NODE));
        let sum = |factor| self.entries.iter().filter_map(|entry| slowed(entry, factor)).sum();
        let factor = (0..3).fold(1.0, |factor, _| factor * total.div_duration_f64(sum(factor)));
        self.entries.iter_mut().for_each(|entry| entry.time = slowed(entry, factor));
        self
    }

    /// The entry as an open node.
    pub fn node(&self, id: usize) -> Node {
        Node { origin: Some(origin(id)), parent: Some(any_parent()), ..Node::root(self.entries[id].bound) }
    }

    /// Replaces the node by its children, if it has any.
    pub fn expand(&self, node: Node, tree: &mut Tree) {
        if let Some((first, parent)) = self.entries[id_of(&node)].children.zip(node.parent.clone()) {
            let children = [first, first + 1].map(|id| (origin(id), self.entries[id].bound));
            tree.push_children(node, parent, WarmStart::default(), children);
        }
    }

    fn add(&mut self, bound: f64) -> usize {
        self.entries.push(Entry { bound, time: None, cutoff: f64::INFINITY, children: None });
        self.entries.len() - 1
    }
}

/// A node carries its number as the column of its branch.
fn origin(id: usize) -> Origin {
    Origin { change: (Col::new(id), Interval::ALL), update: None }
}

pub fn id_of(node: &Node) -> usize {
    node.origin.unwrap().change.0.index()
}

fn any_parent() -> Arc<Ancestor> {
    Arc::new(Ancestor { parent: None, changes: Default::default(), depth: 0 })
}

/// Hands the worker one node at a time, in the order of a tree of its own.
fn record(worker: &mut Worker, node_limit: u64, _: &mut Review) -> Ending {
    let time = |work: Work| Duration::from_nanos(work.as_f64() as u64);
    let take_nodes = |worker: &mut Worker| {
        let nodes: Vec<Node> = worker.tree().queue().iter().cloned().collect();
        worker.tree_mut().clear();
        nodes
    };
    let mut recording =
        Recording { root_time: time(worker.total_work()), cutoff: worker.cutoff(), ..Recording::default() };
    let (mut real, mut tree) = (Vec::from_iter(take_nodes(worker).into_iter().map(Some)), Tree::new(None, 0));
    recording.roots = real.len();
    for node in real.iter().flatten() {
        let id = recording.add(node.bound);
        tree.push(recording.node(id));
    }
    while !tree.is_exhausted(worker.cutoff()) && worker.nodes() < node_limit {
        let Some(node) = tree.next_node(worker.cutoff()).filter(|node| node.bound <= worker.cutoff()) else { continue };
        let (id, work, cutoff) = (id_of(&node), worker.total_work(), worker.cutoff());
        worker.plant(real[id].take().unwrap());
        // A node that was put back is still the same one.
        while worker.advance(Work::LEAST, u64::MAX).is_none() && worker.tree().queue().len() == 1 {}
        let children = take_nodes(worker);
        recording.entries[id] = Entry {
            time: Some(time(worker.total_work() - work)),
            cutoff: if worker.cutoff() < cutoff { worker.cutoff() } else { f64::INFINITY },
            children: (!children.is_empty()).then_some(real.len()),
            bound: node.bound,
        };
        children.iter().for_each(|child| _ = recording.add(child.bound));
        real.extend(children.into_iter().map(Some));
        recording.expand(node, &mut tree);
    }
    RECORDED.set(recording);
    Ending::Stopped(StopReason::Nodes)
}
