//! The exchange on a simulated network: its invariants, and an estimate of its efficiency on more ranks than a test has.
//!
//!     RSGLOB_MODELS="a.nl b.nl" cargo test --release --lib simulated_efficiency -- --ignored --nocapture

mod job;
mod network;
mod recording;
mod replay;

use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use fastrand::Rng;

use super::Site;
use crate::model::Problem;
use job::{Errand, Job};
use recording::{Recording, id_of};

/// The pauses between the probes of both ranks are in it.
const LATENCY_MICROS: RangeInclusive<u64> = 100..=4000;

/// Which nodes have been processed, none of them twice.
fn processed(job: &Job, recording: &Recording) -> Vec<bool> {
    let mut is_done = vec![false; recording.entries.len()];
    for &id in job.sites.iter().flat_map(|site| &site.processed) {
        assert!(!std::mem::replace(&mut is_done[id as usize], true), "node {id} was processed twice");
    }
    is_done
}

/// The least bound of a node that has not been processed, and lies under none of the `saved` ones. Nor do those overlap.
fn least_uncovered(job: &Job, recording: &Recording, saved: &[usize]) -> f64 {
    let (is_done, mut least) = (processed(job, recording), f64::INFINITY);
    let mut copies = vec![0; recording.entries.len()];
    saved.iter().for_each(|&id| copies[id] += 1);
    for (id, entry) in recording.entries.iter().enumerate() {
        assert!(copies[id] <= 1, "node {id} was saved twice");
        entry.children.into_iter().flat_map(|first| [first, first + 1]).for_each(|child| copies[child] += copies[id]);
        if !is_done[id] && copies[id] == 0 {
            least = least.min(entry.bound);
        }
    }
    least
}

/// Runs a job with censuses at random, to its end or to a random stop. Returns how many ranks have had nodes.
fn check_invariants(recording: &Recording, seed: u64) -> usize {
    let mut random = Rng::with_seed(seed);
    let shape = (random.choice([2, 3, 4, 8, 40]).unwrap(), random.choice([1, 1, 3]).unwrap());
    let mut job = Job::new(recording, shape, 0..=random.choice([10, 4000, 100_000]).unwrap(), seed);
    let last_turn = if random.usize(..3) == 0 { random.usize(..200) } else { usize::MAX };
    // What one rank has pruned, the hub has pruned too by the time that it hears of it.
    let check_census = |job: &mut Job| {
        let Some(parts) = job.hub.finish_census() else { return false };
        let saved: Vec<_> = parts.iter().flatten().map(id_of).collect();
        let lost = least_uncovered(job, recording, &saved);
        assert!(lost == f64::INFINITY || lost > job.sites[0].standing().cutoff, "seed {seed}: a census misses a node");
        true
    };
    let check_bound = |job: &Job| {
        let own = job.sites[0].standing();
        let bound = own.bound.min(job.hub.abroad().1).min(own.cutoff);
        assert!(bound <= least_uncovered(job, recording, &[]), "seed {seed}: the bound {bound} is false");
    };
    let (mut turn, mut is_gathering) = (0, false);
    while !job.is_exhausted() && turn < last_turn {
        let begins = !is_gathering && random.usize(..10) == 0;
        job.step(if begins { Errand::Census } else { Errand::None });
        is_gathering = (is_gathering || begins) && !check_census(&mut job);
        check_bound(&job);
        turn += 1;
        assert!(turn < 100_000, "seed {seed}: the search does not end");
    }
    job.step(Errand::Close);
    for turn in 0.. {
        if job.hub.is_over() {
            break;
        }
        job.step(Errand::None);
        assert!(turn < 100_000, "seed {seed}: a rank does not leave");
    }
    check_bound(&job);
    assert!(check_census(&mut job), "seed {seed}: the last census is not complete");
    let (hub, others) = job.sites.split_first().unwrap();
    assert!(
        others.iter().all(|site| site.standing().cutoff >= hub.standing().cutoff),
        "seed {seed}: a solution is lost"
    );
    assert!(job.hub.efforts().map(|effort| effort.nodes).eq(others.iter().map(|site| site.effort().nodes)));
    job.sites.iter().filter(|site| !site.processed.is_empty()).count()
}

#[test]
fn no_node_is_lost_or_searched_twice_and_every_bound_holds() {
    let ranks = (0..300).map(|seed| check_invariants(&Recording::random(&mut Rng::with_seed(seed), 600), seed));
    assert!(ranks.filter(|&ranks| ranks > 1).count() > 200);
}

#[test]
fn the_same_holds_on_a_recorded_tree() {
    let model = Path::new(env!("CARGO_MANIFEST_DIR")).join("nl-fixtures/papers/rump4.nl");
    let recording = Recording::of(&Problem::read(model).unwrap(), 600).repeated(1);
    assert!((0..20).filter(|&seed| check_invariants(&recording, seed) > 1).count() > 10);
}

#[test]
fn sixteen_ranks_share_a_tree_evenly() {
    let recording = Recording::random(&mut Rng::with_seed(1), 2000);
    let mut recording = recording.repeated(6);
    recording.entries.iter_mut().for_each(|entry| entry.cutoff = f64::INFINITY);
    let [one, many] = [1, 16].map(|ranks| finish(&recording, ranks).now);
    assert!(one.div_duration_f64(16 * many) > 0.8, "{one:?} and {many:?} of simulated time");
}

fn finish(recording: &Recording, ranks: usize) -> Job<'_> {
    let mut job = Job::new(recording, (ranks, 1), LATENCY_MICROS, 0);
    while !job.is_exhausted() {
        job.step(Errand::None);
    }
    job
}

fn print_efficiency(name: &str, recording: &Recording) {
    let alone = finish(recording, 1);
    let (one, nodes) = (alone.now, alone.sites[0].processed.len());
    print!("{name:32} {nodes:9} nodes {:6.0} s", one.as_secs_f64());
    for ranks in [16, 128, 1024] {
        let job = finish(recording, ranks);
        let done = processed(&job, recording);
        let guessed =
            done.iter().zip(&recording.entries).filter(|(done, entry)| **done && entry.time.is_none()).count();
        let (efficiency, guessed) = (one.div_duration_f64(ranks as u32 * job.now), guessed as f64 / nodes as f64);
        print!(" | {ranks}: {:3.0}% ({:.1}% unrecorded)", 100.0 * efficiency, 100.0 * guessed);
    }
    println!();
}

/// A model's tree is kept beside it, with the ending `.tree`.
#[test]
#[ignore = "it prints a table"]
fn simulated_efficiency() {
    for model in std::env::var("RSGLOB_MODELS").unwrap().split_whitespace().map(Path::new) {
        let (name, file) = (model.file_stem().unwrap().display(), model.with_extension("tree"));
        if !file.exists() {
            let recording = Recording::of(&Problem::read(model).unwrap(), u64::MAX);
            std::fs::write(&file, postcard::to_extend(&recording, Vec::new()).unwrap()).unwrap();
        }
        let recording: Recording = postcard::from_bytes(&std::fs::read(file).unwrap()).unwrap();
        print_efficiency(&format!("{name}"), &recording);
        for hours in [3, 24] {
            let long = recording.repeated(5).slowed_to(Duration::from_secs(3600 * hours));
            print_efficiency(&format!("{name} as {hours} hours"), &long);
        }
    }
}
