//! Runs under Open MPI's `mpirun`.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use crate::fixtures::check_on;
use crate::limits::{SPREAD, assert_true_and_unproved};
use crate::long_runs::{MODEL, OPTIMUM};
use crate::rigorous::enclosure;
use crate::support::{Folder, Sol, assert_close};

/// Has rank 0 tell how many nodes the others have processed.
const TELLING: (&str, &str) = ("RUST_LOG", "rsglob::parallel::ranks=debug");

fn on_ranks(ranks: usize, mut folder: Folder) -> Folder {
    folder.ranks = Some(ranks);
    folder
}

/// Halves two lists of weights as nearly as possible. Its optimum is found late, in a tree of many thousand nodes.
fn partition(items: usize) -> (Folder, f64) {
    let model = format!(
        "var x{{1..{items}}} binary;
        minimize excess: sum{{r in 1..2}} abs(sum{{i in 1..{items}}} ((i + 2)^3 * (2*r + 35) mod 9973) * (2*x[i] - 1));"
    );
    let add_item = |sums: Vec<[i64; 2]>, item: i64| -> Vec<[i64; 2]> {
        let [a, b] = [1, 2].map(|row| (item + 2).pow(3) * (2 * row + 35) % 9973);
        sums.iter().flat_map(|&[x, y]| [[x + a, y + b], [x - a, y - b]]).collect()
    };
    let sums = (2..=items as i64).fold(add_item(vec![[0, 0]], 1)[..1].to_vec(), add_item);
    (Folder::with("stub.mod", model), sums.iter().map(|[x, y]| x.abs() + y.abs()).min().unwrap() as f64)
}

/// Another rank must have had a part in it.
fn solve_together(folder: &Folder, options: &[&str]) -> Sol {
    let model = if folder.path("stub.mod").exists() { "stub.mod" } else { "stub" };
    let log = folder.run_with(&[&[model, "-AMPL", "timelim=120"], options].concat(), &[TELLING]).stderr;
    let mut counts = log.lines().filter_map(|line| line.split_once("processed [")).map(|(_, counts)| counts);
    assert!(counts.any(|counts| counts.contains(|digit| ('1'..='9').contains(&digit))), "{log}");
    folder.sol("stub.sol")
}

/// Returns once the log has a row with more than one node.
fn start(folder: &Folder, arguments: &[&str]) -> Child {
    let arguments = [arguments, &["-AMPL", "threads=1", "outlev=1", "timelim=120"]].concat();
    let mut child = folder.command(&arguments).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let nodes = |line: String| line.strip_prefix(' ')?.split_whitespace().nth(1)?.parse::<u64>().ok();
    let lines = BufReader::new(child.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
    assert!(lines.filter_map(nodes).any(|nodes| nodes > 1));
    child
}

fn process_of_rank(mpirun: &Child, rank: usize) -> u32 {
    let is_wanted = |process: &u32| {
        let read = |file| fs::read_to_string(format!("/proc/{process}/{file}")).unwrap_or_default();
        read("status").contains(&format!("PPid:\t{}\n", mpirun.id()))
            && read("environ").contains(&format!("OMPI_COMM_WORLD_RANK={rank}\0"))
    };
    let processes = fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    processes.into_iter().find(is_wanted).unwrap()
}

fn send_signal(signal: &str, process: u32) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {process}")]).status().unwrap().success());
}

fn assert_stopped_with_a_true_bound(sol: &Sol, code: u32) {
    assert_eq!(sol.code, code, "{}", sol.message);
    assert_true_and_unproved(sol);
}

fn check_papers_and_traps(ranks: usize) {
    ["papers", "traps"].into_iter().for_each(|folder| check_on(Some(ranks), folder, |_| true, &[]));
}

#[test]
fn papers_and_traps_on_one_rank() {
    check_papers_and_traps(1);
}

#[test]
fn papers_and_traps_on_two_ranks() {
    check_papers_and_traps(2);
}

#[test]
fn papers_and_traps_on_four_ranks() {
    check_papers_and_traps(4);
}

#[test]
fn ranks_find_an_optimum_together() {
    for (ranks, threads) in [(2, "threads=1"), (2, "threads=2"), (4, "threads=1")] {
        let (folder, optimum) = partition(22);
        let sol = solve_together(&on_ranks(ranks, folder), &[threads]);
        assert_eq!((sol.code, sol.objective()), (0, optimum));
    }
}

#[test]
fn ranks_enclose_an_optimum_rigorously() {
    let sol = solve_together(&on_ranks(3, Folder::with_stub("papers/rump3")), &["rigorous=1", "threads=1"]);
    let (least, most) = enclosure(&sol);
    assert!(sol.code == 0 && least <= 1.0 / 9.0 && 1.0 / 9.0 <= most, "{}", sol.message);
    assert_close(&[least], &[most]);
}

#[test]
fn only_the_first_rank_prints_and_the_ranks_share_the_cores() {
    let folder = on_ranks(2, Folder::with_stub("papers/rump3"));
    let share = (std::thread::available_parallelism().unwrap().get() / 2).max(1);
    for (option, threads) in [("seed=1", share), ("threads=0", share), ("tech:threads=3", 3)] {
        let log = folder.run(&["stub", "nodelim=5", option]).succeeds();
        assert_eq!(log.matches(&format!("2 ranks of {threads} thread")).count(), 1, "{log}");
    }
    let output = folder.run(&["absent.nl"]);
    assert!(output.status == 1 && output.stderr.matches("absent.nl").count() == 1, "{}", output.stderr);
}

#[test]
fn limits_end_all_ranks_with_a_true_bound() {
    let folder = on_ranks(4, Folder::with("stub.mod", SPREAD));
    // The memory leaves the nodes 50 kB, which even a depth-first search soon fills.
    for (limit, code) in [("timelim=4", 402), ("nodelim=500", 404), ("memlim=8.5", 410)] {
        assert_stopped_with_a_true_bound(&folder.solve(&["threads=1", "timelim=120", limit]), code);
    }
}

#[test]
fn a_signal_to_any_rank_or_to_mpirun_ends_with_a_true_bound() {
    for rank in [Some(0), Some(1), None] {
        let folder = on_ranks(2, Folder::with("stub.mod", SPREAD));
        let mut mpirun = start(&folder, &["stub.mod"]);
        send_signal("TERM", rank.map_or(mpirun.id(), |rank| process_of_rank(&mpirun, rank)));
        assert!(mpirun.wait().unwrap().success() || rank.is_none());
        assert_stopped_with_a_true_bound(&folder.sol("stub.sol"), 401);
    }
}

#[test]
fn a_search_resumes_on_any_number_of_ranks() {
    let (mut folder, optimum) = partition(22);
    let mut sol = folder.solve(&["threads=1", "nodelim=20", "checkpoint=state"]);
    for (ranks, limit) in [(Some(4), 3000), (None, 4000), (Some(2), 6000), (Some(1), 7000), (Some(3), u64::MAX)] {
        folder.ranks = ranks;
        let bound = sol.bound();
        sol = folder.solve(&["threads=1", &format!("nodelim={limit}"), "checkpoint=state", "resume=state"]);
        assert!(bound <= sol.bound() && sol.bound() <= optimum, "{}", sol.message);
    }
    assert_eq!((sol.code, sol.objective()), (0, optimum));
}

/// The checkpoint that it waits for is the first one with nodes from other ranks.
#[test]
fn a_job_that_has_lost_a_rank_resumes_from_its_checkpoint() {
    let mut folder = on_ranks(4, Folder::with_stub(MODEL));
    let mut mpirun = start(&folder, &["stub", "mipgap=0", "mipgapabs=0", "checkpoint=state"]);
    let first = fs::read(folder.path("state")).unwrap();
    while fs::read(folder.path("state")).unwrap() == first {
        assert!(mpirun.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    send_signal("KILL", process_of_rank(&mpirun, 2));
    assert!(!mpirun.wait().unwrap().success());
    for ranks in [None, Some(2)] {
        folder.ranks = ranks;
        let sol = folder.solve(&["threads=1", "resume=state", "timelim=120"]);
        assert!(sol.code == 0 && sol.bound() <= OPTIMUM, "{}", sol.message);
        assert_close(&[sol.objective()], &[OPTIMUM]);
    }
}

#[test]
fn options_that_do_not_work_across_ranks_are_refused_by_name() {
    let folder = on_ranks(2, Folder::with_stub("papers/rump3"));
    folder.write("point", "");
    for option in ["allsolutions=1", "method=vns", "debugsol=point", "certificate=proof"] {
        let sol = folder.solve(&[option]);
        let name = option.split_once('=').unwrap().0;
        assert!(sol.code == 500 && sol.message.contains(name) && sol.message.contains("MPI ranks"), "{}", sol.message);
    }
}
