//! The search on several threads and ranks, seen from inside.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};

use super::share_out;
use crate::heuristics::Incumbents;
use crate::index::{Col, Id};
use crate::interval::Interval;
use crate::model::{Event, Options, Outcome, Problem, Sense, Status};
use crate::post::Post;
use crate::reformulate::translate;
use crate::search::{Monitor, Review, Worker, search};
use crate::solve::{serve, settings, solve};
use crate::stop::Stop;
use crate::strategy::Plan;
use crate::tree::{Ancestor, Budget, Node, Task};

const ITEMS: usize = 20;

fn weight(row: usize, item: usize) -> f64 {
    ((item + 3).pow(3) * (2 * row + 37) % 9973) as f64
}

/// Halves two lists of weights as nearly as possible, which takes a tree of some thousand nodes.
fn partition() -> Problem {
    let mut problem = Problem::new();
    let chosen: Vec<_> = (0..ITEMS).map(|item| problem.integer(format!("x{item}"), 0..=1)).collect();
    let excess =
        |row| chosen.iter().enumerate().map(|(item, &x)| weight(row, item) * (2.0 * x - 1.0)).sum::<crate::Expr>();
    problem.minimize(excess(0).abs() + excess(1).abs());
    problem
}

fn optimum() -> f64 {
    let excess = |row, set: u32| {
        (0..ITEMS).map(|item| weight(row, item) * (2.0 * f64::from(set >> item & 1) - 1.0)).sum::<f64>()
    };
    (0..1 << ITEMS).map(|set| excess(0, set).abs() + excess(1, set).abs()).fold(f64::INFINITY, f64::min)
}

fn solve_with_bounds(problem: &Problem, options: &Options) -> (Outcome, Vec<f64>) {
    let mut bounds = Vec::new();
    let outcome = solve(problem, options, &Stop::default(), &mut |event| {
        if let Event::Progress(progress) = event {
            bounds.push(progress.bound);
        }
    });
    (outcome, bounds)
}

#[test]
fn every_bound_that_a_team_reports_holds() {
    let (outcome, bounds) = solve_with_bounds(&partition(), &Options { threads: 4, ..Options::default() });
    let optimum = optimum();
    assert_eq!((outcome.status(), outcome.best().unwrap().objective()), (&Status::Optimal, optimum));
    assert!(bounds.len() > 20 && bounds.iter().all(|&bound| bound <= optimum), "{bounds:?}");
}

/// From there the executable's supervisor writes what has been reported.
#[test]
fn a_panic_in_a_helper_reaches_the_caller() {
    let (problem, options) = (partition(), Options { threads: 2, ..Options::default() });
    let plan = Plan::new(&problem, &options).unwrap();
    let settings = settings(&problem, &options, &plan, &Stop::default());
    let form = translate(&problem, &options).unwrap();
    let (options, plan, settings) = (&options, &plan, &settings);
    let task = Task { problem: &problem, options, plan, settings, budget: Budget::whole(options), resumed: None };
    let mut incumbents = Incumbents::new(&problem, options);
    let mut ignore = |_: Event<'_>| {};
    let mut monitor = Monitor::new(Sense::Minimize, &mut ignore);
    let with_a_broken_node = |leader: &mut Worker, node_limit, review: &mut Review| {
        let changes = [(Col::new(1_000_000), Interval::ZERO)].into_iter().collect();
        leader.plant(Node { parent: Some(Ancestor { parent: None, changes, depth: 0 }.into()), ..Node::root(-1.0) });
        share_out(leader, node_limit, review)
    };
    let run = || search(task, form, &mut incumbents, &mut monitor, Some(with_a_broken_node));
    let panic = catch_unwind(AssertUnwindSafe(run)).err().unwrap();
    assert!(panic.downcast_ref::<String>().unwrap().contains("1000000"));
}

/// Solves with threads for ranks. Returns the outcome, and each bound that was reported.
fn solve_on_ranks(problem: &Problem, options: Options, ranks: usize) -> (Outcome, Vec<f64>) {
    let (outboxes, inboxes): (Vec<_>, Vec<_>) = (0..ranks).map(|_| mpsc::channel()).unzip();
    // Each rank but the first writes only to the first, and so sees its inbox close with the first rank's post.
    let post = |(rank, inbox)| {
        let outboxes = if rank == 0 { outboxes.clone() } else { vec![outboxes[0].clone(); ranks] };
        Arc::new(Post::new(rank, 1, outboxes, inbox))
    };
    let posts: Vec<_> = inboxes.into_iter().enumerate().map(post).collect();
    posts[1..].iter().cloned().for_each(|post| _ = std::thread::spawn(move || serve(&post)));
    solve_with_bounds(problem, &Options { ranks: Some(posts[0].clone()), ..options })
}

#[test]
fn every_bound_that_ranks_report_holds() {
    let optimum = optimum();
    for (ranks, threads) in [(2, 1), (3, 2), (34, 1)] {
        let (outcome, bounds) = solve_on_ranks(&partition(), Options { threads, ..Options::default() }, ranks);
        assert_eq!((outcome.status(), outcome.best().unwrap().objective()), (&Status::Optimal, optimum));
        // How many reports there are depends on the clock, since ranks do not wait for each other.
        assert!(bounds[0] < optimum && bounds.iter().all(|&bound| bound <= optimum), "{bounds:?}");
    }
}

#[test]
fn a_failure_on_another_rank_reaches_the_caller() {
    // No other rank can take this value.
    let options = Options { threads: 1, want_solution: 16, ..Options::default() };
    let panic = catch_unwind(|| solve_on_ranks(&partition(), options, 2)).err().unwrap();
    assert!(panic.downcast_ref::<String>().unwrap().starts_with("rank 1: "));
}
