//! A seeded mutation fuzzer for the readers: any input must give a model or an error, never a panic.
//!
//! `FUZZ_SECONDS` makes each test run for that long, and `FUZZ_SEED` picks other inputs. An input that panics is saved
//! in the temporary folder; one that hangs or exhausts the memory is the last one that `FUZZ_TRACE=FILE` wrote.

use std::panic::{RefUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Instant;

use fastrand::Rng;

use crate::formats::assignments::Assignments;
use crate::formats::{lp, mps, nl, sol, text};
use crate::index::IdVec;
use crate::language::{STACK_BYTES, Script};
use crate::model::{KEYWORDS, Options, Outcome, Problem};
use crate::strategy::Plan;

const QUICK_ROUNDS: usize = 3000;
/// A mutant of a script is often endless.
const MOST_SOLVES: usize = 4;
const MOST_STEPS: usize = 200_000;
const NUMBERS: &str =
    "0 1 2 -1 3 64 0.5 1e308 -1e308 1e-320 Infinity -Infinity NaN 2147483647 4294967296 999999999999999";

fn setting<T: std::str::FromStr>(name: &str) -> Option<T> {
    std::env::var(name).ok()?.parse().ok()
}

fn files(folders: &[&str], ending: &str) -> Vec<Vec<u8>> {
    let entries =
        folders.iter().flat_map(|folder| Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap());
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == ending));
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

fn mutate(input: &mut Vec<u8>, seeds: &[Vec<u8>], words: &[&str], random: &mut Rng) {
    let mut piece_of = |bytes: &[u8]| {
        let start = random.usize(..=bytes.len());
        start..bytes.len().min(start + random.usize(..40))
    };
    let other = &seeds[input.len() % seeds.len()];
    let (piece, foreign) = (piece_of(input), &other[piece_of(other)]);
    let word_len = input[piece.start..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
    let word = words[random.usize(..words.len())];
    let (range, replacement) = match random.u8(..8) {
        0 => (piece, Vec::new()),
        1 => (piece.start..piece.end.min(piece.start + 1), vec![random.u8(..)]),
        2 => (piece.clone(), input[piece].repeat(if random.u8(..20) == 0 { 2000 } else { 2 })),
        3 => (piece.start..piece.start, foreign.to_vec()),
        4 => (piece.start..piece.start, format!(" {word} ").into_bytes()),
        _ => (piece.start..piece.start + word_len, word.into()),
    };
    input.splice(range, replacement);
}

/// `read` tells whether it accepted the input. Accepted mutants become seeds, so that changes add up.
fn fuzz(name: &str, mut seeds: Vec<Vec<u8>>, words: &str, read: impl Fn(&[u8]) -> bool + RefUnwindSafe + Send) {
    let run = move || {
        let words: Vec<_> = words.split(' ').chain(NUMBERS.split(' ')).collect();
        let (seconds, trace) = (setting::<f64>("FUZZ_SECONDS"), setting::<String>("FUZZ_TRACE"));
        let (mut random, started, originals) =
            (Rng::with_seed(setting("FUZZ_SEED").unwrap_or(0)), Instant::now(), seeds.len());
        let (mut rounds, mut accepted, mut slowest) = (0, 0, 0.0_f64);
        while seconds.map_or(rounds < QUICK_ROUNDS, |seconds| started.elapsed().as_secs_f64() < seconds) {
            let mut input = seeds[random.usize(..seeds.len())].clone();
            (0..random.usize(1..4)).for_each(|_| mutate(&mut input, &seeds, &words, &mut random));
            trace.iter().for_each(|path| std::fs::write(path, &input).unwrap());
            let round_started = Instant::now();
            let Ok(is_accepted) = catch_unwind(|| read(&input)) else {
                let path = std::env::temp_dir().join(format!("rsglob-fuzz-{rounds}.{name}"));
                std::fs::write(&path, &input).unwrap();
                panic!("the input is in {}", path.display());
            };
            slowest = slowest.max(round_started.elapsed().as_secs_f64());
            (rounds, accepted) = (rounds + 1, accepted + usize::from(is_accepted));
            if is_accepted && input.len() < 4000 && round_started.elapsed().as_millis() < 5 && seconds.is_some() {
                seeds.push(input);
                if seeds.len() > 4 * originals {
                    seeds.swap_remove(random.usize(originals..seeds.len()));
                }
            }
        }
        println!("{name}: {rounds} inputs, {accepted} accepted, the slowest in {slowest:.2} s");
        assert!(0 < accepted && accepted < rounds);
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run).unwrap().join().unwrap()
    });
}

/// Uses every index in the problem, and reads back its .nl file.
fn exercise(problem: &Problem) {
    let point = IdVec::filled(problem.variables.len(), 1.0);
    problem.graph.evaluate(&point);
    let mut written = Vec::new();
    if nl::NlWriter::new(problem).write_model(&mut written).is_ok() {
        // Repeated coefficients may add up to Infinity.
        let error = nl::parse(written, 1).err().filter(|error| !error.cause().contains("finite"));
        assert!(error.is_none(), "{error:?}");
    }
    problem.check(&point, &Options { feasibility_tolerance: f64::INFINITY, ..Options::default() });
}

#[test]
fn nl_reader() {
    let words = "o54 o64 o11 o35 o60 o75 o77 o57 v0 v9 n1 s1 h1:a f0 C0 O0 L0 V2 J0 G0 S0 x1 d1 k1 r b 5 sosno ref alpha b3 z3 h3";
    let seeds = files(&["nl-fixtures/formats", "nl-fixtures/traps"], "nl");
    fuzz("nl", seeds, words, |input| nl::parse(input.to_vec(), 1).inspect(exercise).is_ok());
}

#[test]
fn lp_reader() {
    let words =
        "max min st bounds gen bin semi sos end free inf S1 S2 x lot [ ] / ^ * + - -> <= >= = : :: \\ \n \nend\n é 1e";
    let seeds = files(&["tests/matrices"], "lp");
    fuzz("lp", seeds, words, |input| lp::parse(&text::decode(input), 1).inspect(exercise).is_ok());
}

#[test]
fn mps_reader() {
    let words = "\nRHS\n \nRANGES\n \nQMATRIX\n \nQCMATRIX \nOBJNAME \nOBJSENSE \nSOS\n \nENDATA\n N E UP MI FX BV SI S1 IF \
        MAX 'MARKER' cost need lot lot:1 $ * \n é \t";
    let seeds = files(&["tests/matrices"], "mps");
    fuzz("mps", seeds, words, |input| mps::parse(&text::decode(input), 1).inspect(exercise).is_ok());
}

#[test]
fn mod_reader() {
    let words = "set param var minimize s.t. let fix check display solve data model default dimen within in by if then \
        else sum prod min setof card union cross diff and not exists alldiff integer binary i x I ( ) [ ] { } {} , ; : \
        := .. . * ^ <= = ==> << >> (tr) 'a' (i,j) .priority .sosno 1..3 {1,2}";
    let commands = "for repeat while until break continue problem drop restore objective reset update printf print expand show \
        write close option exit complements node arc from to obj coeff to_come net_in ordered circular next prev ord first \
        numberof exactly interval Uniform01() Gamma gsub substr & $ > >> _var _con[1] _nvars .lb .body .rc .astatus '%*.*g' +";
    let seeds = [files(&["ampl-scripts", "tests/models"], "mod"), files(&["ampl-scripts"], "run")].concat();
    fuzz("mod", seeds, &format!("{words} {commands}"), |input| {
        let run = || {
            let mut script = Script::from_text(&text::decode(input))?;
            for _ in 0..MOST_SOLVES {
                if script.with_steps_left(MOST_STEPS).run_to_solve()? {
                    exercise(&script.problem(1)?);
                    script.accept(&Outcome::default());
                }
            }
            Ok::<_, crate::ReadError>(())
        };
        run().is_ok()
    });
}

#[test]
fn option_readers() {
    let names: Vec<_> =
        KEYWORDS.iter().flat_map(|keyword| keyword.names).filter(|name| !name.contains("file")).copied().collect();
    let seeds = [
        "timelim=5 mipgap = 1e-3 outlev 1 version",
        "logfile='it''s a.log' report=\"r.json\" debugsol= seed=?\n# remark\nrigorous=True method=vns",
        "message\n\nOptions\n5\n1\n3\n0\n1\n1\n2\n2\n1e-7\n-0.25\n1.5\n2.5\nobjno 0 0\n",
    ];
    fuzz("options", seeds.map(Vec::from).into(), &(names.join(" ") + " = ? ' \" # é \u{a0}"), |input| {
        let text = text::decode(input);
        sol::primal_values(&text);
        let words: Vec<_> = text.split(' ').map(String::from).collect();
        let mut assignments = Assignments::new(Options::default());
        assignments.read_words(&words).is_ok() | assignments.read_text(&text).is_ok()
    });
}

#[test]
fn strategy_reader() {
    let words = "optimize search tolerance reduction options proof find all nat box newton slice fp lfp quad quadopt \
        rlt_xn quad_left obbt rlt ipopt unewton period rand init rr strong ( ) [ ] , : ; + % # 1e 1e+ . é fp(1,";
    fuzz("strategy", files(&["tests/strategies"], "cfg"), words, |input| {
        let read = |text| Plan::new(&Problem::default(), &Options { strategy: Some(text), ..Options::default() });
        read(text::decode(input)).inspect(|plan| assert_eq!(read(plan.to_string()).as_ref(), Ok(plan))).is_ok()
    });
}
