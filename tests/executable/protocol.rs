//! The command lines of AMPL, NEOS, Pyomo and JuMP, and what they read back.

use crate::support::{Folder, assert_close, repository, solve};

/// max x·y with x + y ≤ 4 and x, y in [0, 10]; the second objective is min x − y.
const PRODUCT: &str = "g3 1 1 0,2 1 2 0 0,0 1,0 0,0 2 0,0 0 0 1,0 0 0 0 0,2 4,0 0,0 0 0 0 0,C0,n0,O0 1,o2,v0,v1,O1 0,n0,\
                       r,1 4,b,0 0 10,0 0 10,k1,1,J0 2,0 1,1 1,G0 2,0 0,1 0,G1 2,0 1,1 -1,";

fn product(name: &str, first_line: &str) -> Folder {
    Folder::with(name, PRODUCT.replace("g3 1 1 0", first_line).replace(',', "\n"))
}

#[test]
fn ampl_passes_a_binary_file_and_options_in_the_environment() {
    let folder = Folder::with("at1234.nl", std::fs::read(repository("nl-fixtures/formats/ops_numeric_be.nl")).unwrap());
    let stub = folder.path("at1234");
    let environment = [("rsglob_options", " timelim 60\n MipGap = 1e-3 ")];
    let printed = folder.run_with(&[stub.to_str().unwrap(), "-AMPL"], &environment).succeeds();
    assert_eq!(printed, "timelim=60\nMipGap=1e-3\n");
    assert_eq!(folder.files(), ["at1234.nl", "at1234.sol"]);
    assert_eq!(folder.sol("at1234.sol").code, 0);
}

#[test]
fn neos_passes_names_and_ampls_own_options() {
    let folder = Folder::with_stub("papers/yuan1988");
    folder.write("stub.col", "one\r\ntwo\r\n");
    let environment =
        [("rsglob_options", "outlev=1"), ("objective_precision", "3"), ("mip_priorities", "x 1"), ("solver_msg", "0")];
    let printed = folder.run_with(&["stub", "-AMPL"], &environment).succeeds();
    assert!(printed.contains("5 variables (3 integer)") && !printed.contains("outlev"), "{printed}");
    assert!(folder.sol("stub.sol").message.contains("optimal solution; objective 7.67\n"));
}

#[test]
fn pyomo_passes_every_option_twice() {
    let folder = product("tmpab12.pyomo.nl", "g3 1 1 0\t# problem unknown");
    let environment = [("rsglob_options", "logfile=\"my run.log\" debugsol= sol:count=True")];
    let arguments = ["tmpab12.pyomo.nl", "-AMPL", "logfile=my run.log", "debugsol=", "sol:count=True"];
    assert_eq!(folder.run_with(&arguments, &environment).succeeds(), "logfile=my run.log\ndebugsol=\nsol:count=True\n");
    assert!(folder.read("my run.log").contains("optimal solution"));
    assert!(folder.sol("tmpab12.pyomo.sol").suffix("nsol", 3)[&0] >= 1.0);
}

#[test]
fn jump_quotes_strings_and_leaves_empty_ones_bare() {
    let folder = product("model.nl", "g3 1 1 0");
    let model = folder.path("model.nl");
    let options = ["relaxation=\"mccormick\"", "logfile", "iisfind=false", "timelim=60.0", "nodelim=1.0e6"];
    folder.run(&[&[model.to_str().unwrap(), "-AMPL"][..], &options].concat()).succeeds();
    let sol = folder.sol("model.sol");
    assert_eq!((sol.code, sol.objective_index), (0, 0));
}

#[test]
fn casadi_names_the_sol_file_and_reads_its_last_lines() {
    let model = PRODUCT.replace("0 0 0 1,", "0 0 0 0,").replace(',', "\n");
    let folder = Folder::with("a.nl", &model);
    folder.run(&["-ob.sol", "a.nl"]).succeeds();
    assert_eq!(folder.files(), ["a.nl", "b.sol"]);
    let last: Vec<f64> = folder.read("b.sol").lines().rev().take(3).map(|line| line.parse().unwrap()).collect();
    assert_close(&last, &[2.0; 3]);

    folder.write("a.nl", model.replace("r\n1 4", "r\n1 -4"));
    folder.run(&["-o", "b.sol", "a.nl"]).fails_with("infeasible problem");
    folder.run(&["-outlev=1", "a.nl"]).fails_with("unknown switch");
}

#[test]
fn reduced_costs_come_whole_for_pyomo_and_by_bound_for_jump() {
    for (sense, sign) in [("minimize f: ", 1.0), ("maximize f: -", -1.0)] {
        let variables = "var low in [1, 5]; var high in [0, 2]; var inner; var held in [3, 3]; var k binary;";
        let rest = "(low^2 - 3*high + inner^2 + held^2 - 4*k^2); c: inner >= high - 1;";
        let sol = solve(&format!("{variables} {sense}{rest}"), &[]);
        let costs = |name| Vec::from_iter(sol.suffix(name, 4).values().map(|cost| sign * cost));
        assert_close(&costs("rc"), &[2.0, -1.0, 0.0, 6.0, -8.0]);
        assert_close(&costs("lower_bound_duals"), &[2.0, 6.0]);
        assert!(sol.suffix("upper_bound_duals", 4).keys().eq(&[1, 4]));
    }
    let for_ampl = product("stub.nl", "g3 1 1 0").solve(&[]);
    assert!(for_ampl.suffixes.keys().all(|(name, _)| name != "rc"));
}

#[test]
fn duals_do_not_vanish_without_a_word() {
    let model = "var x in [-10, 10]; var y in [-10, 10]; minimize f: abs(x) + abs(y); c: x + 2*y >= 4;";
    let sol = solve(model, &[]);
    assert_eq!(sol.duals.is_empty(), sol.message.contains("There are no duals"), "{}", sol.message);
    sol.duals.iter().for_each(|&dual| assert_close(&[dual], &[0.5]));
    let printed = Folder::with("a.mod", model).run(&["a.mod", "wantsol=4", "allsolutions=1", "nodelim=50"]).succeeds();
    assert!(printed.contains("There are no duals"), "{printed}");
}

#[test]
fn the_sol_file_of_a_maximum_has_duals_and_suffixes() {
    let sol = product("stub.nl", "g3 0 1 0").solve(&["mipgap=1e-9"]);
    assert_eq!(sol.options, [0.0, 1.0, 0.0]);
    assert!(sol.message.contains(" branching nodes"));
    assert_close(&[sol.objective(), sol.bound(), sol.primals[0] + sol.primals[1]], &[4.0, 4.0, 4.0]);
    // The maximum is b²/4 for x + y ≤ b.
    assert_close(&sol.duals, &[2.0]);
    assert_eq!(sol.suffix("bestbound", 6), sol.suffix("bestbound", 7));
    assert!(sol.suffix("absmipgap", 6)[&0] <= 1e-6 && sol.suffix("relmipgap", 6)[&0] <= 1e-6);
}

#[test]
fn the_clients_options_are_echoed() {
    assert_eq!(product("stub.nl", "g3 1 3 0 1.5e-7").solve(&[]).options, [1.0, 3.0, 0.0, 1.5e-7]);
    assert_eq!(product("stub.nl", "g0").solve(&[]).options, [1.0, 1.0, 0.0]);
}

#[test]
fn objno_chooses_the_objective() {
    let folder = product("stub.nl", "g3 1 1 0");
    let sol = folder.solve(&["objno=2"]);
    assert_eq!(sol.objective_index, 1);
    assert_close(&[sol.objective(), sol.suffix("bestbound", 6)[&1]], &[-4.0, -4.0]);
    assert!(folder.solve(&["objno=0"]).message.contains(": feasible solution\n"));
    folder.run(&["stub", "objno=3"]).fails_with("objno is 3, but the number of objectives is 2");
}

#[test]
fn a_terminal_shows_the_size_the_progress_and_the_solution_by_name() {
    let folder = product("stub.nl", "g3 1 1 0");
    folder.write("stub.col", "width\nheight['a b']\n");
    folder.write("stub.row", "fence\narea\n");
    let printed = folder.run(&["stub.nl"]).succeeds();
    for expected in
        ["2 variables, 1 constraint; maximize area", "nodes      open", "optimal solution", "\nheight['a b']  "]
    {
        assert!(printed.contains(expected), "{printed}");
    }
    assert!(!folder.path("stub.sol").exists());

    let printed = folder.run(&["-e", "stub", "outlev", "0", "wantsol=13"]).succeeds();
    assert!(printed.trim().starts_with("fence.dual  ") && folder.path("stub.sol").exists(), "{printed}");
}

#[test]
fn later_options_win() {
    let folder = product("stub.nl", "g3 1 1 0");
    folder.write("my.opt", "# limits\nseed 2\nnodelim = 7  # plenty\n");
    let arguments = ["-s", "-e", "--", "stub", "seed=?", "optionfile=my.opt", "seed=?", "lim:nodes=?", "version"];
    let printed = folder.run_with(&arguments, &[("rsglob_options", "seed=1")]).succeeds();
    assert!(printed.starts_with("seed=1\nseed=2\nlim:nodes=7\nrsglob "), "{printed}");
    assert!(folder.path("stub.sol").exists());
}

#[test]
fn the_informational_switches_need_no_model() {
    let print = |switch| Folder::new().run(&[switch]).succeeds();
    assert!(print("-v").starts_with(concat!("rsglob ", env!("CARGO_PKG_VERSION"), " ")));
    assert!(print("-?").starts_with("usage: "));
    assert!(print("-=").contains("timelim, timelimit, lim:time"));
    assert!(print("-=gap").contains("mipgapabs") && !print("-=gap").contains("timelim"));
    assert!(print("-!").contains("402  time limit, feasible solution"));
    assert_eq!(Folder::new().run(&[]).status, 1);
}

#[test]
fn show_prints_the_standard_form_and_solves_nothing() {
    let folder = product("stub.nl", "g3 1 1 0");
    folder.write("stub.col", "width\nheight\n");
    let printed = folder.run(&["stub", "-s", "show=standard"]).succeeds();
    assert!(printed.contains("width") && !folder.path("stub.sol").exists(), "{printed}");
}

#[test]
fn a_known_solution_is_read_from_either_kind_of_file() {
    let folder = product("stub.nl", "g3 1 1 0");
    folder.write("known.sol", "by hand\n\nOptions\n3\n1\n1\n0\n1\n1\n2\n2\n2\n2\n2\nobjno 0 0\n");
    folder.write("known.txt", "# the optimum\n_svar[1] 2\n_svar[2] = 2\n");
    folder.write("wrong.txt", "_svar[1] 2\nz 1\n");
    assert_eq!([folder.solve(&["debugsol=known.sol"]).code, folder.solve(&["debugsol=known.txt"]).code], [0, 0]);
    folder.run(&["stub", "debugsol=wrong.txt"]).fails_with("wrong.txt, line 2: there is no variable \"z\"");
}

#[test]
fn further_solutions_go_to_numbered_files() {
    let folder = Folder::with_stub("papers/haverly1");
    let best = folder.solve(&["sol:stub=pool", "poollimit=3"]);
    let count = best.suffix("nsol", 3)[&0] as usize;
    let pool: Vec<_> = (1..=count).map(|number| folder.sol(&format!("pool{number}.sol"))).collect();
    assert!((1..=3).contains(&count) && folder.files().len() == count + 2);
    assert_eq!(pool[0].primals, best.primals);
    assert!(pool.is_sorted_by(|a, b| a.objective() >= b.objective() && a.primals != b.primals));
}

#[test]
fn a_conflict_is_named_and_returned_in_the_suffix_iis() {
    let folder = Folder::with("stub.mod", std::fs::read(repository("ampl-scripts/conflict.run")).unwrap());
    let sol = folder.solve(&[]);
    assert!(sol.code == 202 && sol.message.ends_with("\n  disc\n  far\n  y >= 1"), "{}", sol.message);
    assert_eq!((sol.suffix("iis", 0), sol.suffix("iis", 1)), (&[(1, 1.0)].into(), &[(0, 4.0), (1, 4.0)].into()));
}

#[test]
fn cbc_takes_a_linear_integer_model_if_it_is_built_in() {
    let folder = Folder::with(
        "stub.mod",
        "var k{1..2} integer >= 0; maximize f: 5*k[1] + 4*k[2] + 1; c: 6*k[1] + 4*k[2] <= 23;",
    );
    if cfg!(feature = "cbc") {
        let sol = folder.solve(&["milpsolver=cbc"]);
        assert!(sol.code == 0 && sol.message.contains("Solved by Cbc"), "{}", sol.message);
        assert_eq!((sol.bound(), sol.primals), (22.0, vec![1.0, 4.0]));
    } else {
        folder.run(&["stub.mod", "milpsolver=cbc"]).fails_with("lacks the cargo feature cbc");
    }
}

#[test]
fn a_heuristic_method_lists_its_local_optima_and_claims_nothing() {
    let folder = Folder::with("stub.mod", std::fs::read(repository("ampl-scripts/camel.mod")).unwrap());
    let sol = folder.solve(&["method=multistart"]);
    assert!(sol.code == 422 && sol.message.contains("distinct points have the objectives -1.03162"), "{}", sol.message);
}
