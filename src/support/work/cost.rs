//! The cost model: the [`Work`] of each operation, from its sizes.
//!
//! Every budget is spent in these figures, so a change to one changes the course of a search.

use super::unit::Work;

/// Makes a function of each line. Its arguments are counts.
macro_rules! costs {
    ($($(#[$doc:meta])* $operation:ident($($size:ident),*) = $formula:expr;)*) => {$(
        $(#[$doc])*
        #[inline]
        pub(crate) fn $operation($($size: usize),*) -> Work {
            $(let $size = $size as u64;)*
            Work($formula)
        }
    )*};
}

costs! {
    // The simplex.
    add_row(entries) = 30 + 10 * entries;
    remove_rows(renumbered) = 40 * renumbered;
    set_basis(variables) = 4 * variables;
    restore_snapshot(variables) = 100 + 5 * variables;
    row_activities(variables, entries) = 5 * variables + 2 * entries;
    compute_duals(variables) = variables;
    perturb_costs(cols) = 10 * cols;
    start_pricing(cols) = 3 * cols;
    place_nonbasic(cols) = 4 * cols;
    pricing(seen, variables) = 4 * seen + variables / 64;
    dual_ratio_test(pivot_row) = 10 * pivot_row;
    primal_ratio_test(rates) = 6 * rates;
    sparse_rates(flops, direction, rates, variables) = 2 * flops + 10 * direction + 10 * rates + variables / 32;
    dense_rates(entries, rows, direction) = entries + 8 * rows + 5 * direction;
    edge_weights(rates) = 12 * rates;
    perturb_bounds(variables) = 5 * variables;
    pivot(pivot_row) = 100 + 8 * pivot_row;
    finish_solve(cols) = 100 + 2 * cols;
    proof_columns(cols) = 8 * cols;
    proof_row(entries) = 15 + 2 * entries;
    interior_lp(size) = 5_000 * size;

    // Its factors.
    factorise(variables, pivots, entries) = 300 + 8 * variables + 80 * pivots + 15 * entries;
    markowitz(rows, steps) = 150 * rows + 4 * steps;
    recompute_vertex(entries) = 4 * entries;
    lu_solve(size, visits, flops) = 30 + size / 32 + 12 * visits + 2 * flops;
    lu_pass(size, links, visits) = 40 + size / 2 + links + 5 * visits;
    /// What the updates so far add to the two or three solves of a pivot.
    lu_updates(entries, updates) = 4 * (entries + 6 * updates);
    inverse_reset(entries) = entries / 8;
    inverse_eliminate(stride, weights) = 10 + stride / 4 + weights * (3 + stride / 4);
    inverse_solve(size, entries) = 20 + size * (2 + entries) / 2;
    inverse_solve_transposed(stride, entries) = 20 + stride + entries * (4 + stride / 8);
    inverse_edge(stride) = 10 + stride / 2;

    // Propagation and the contractors. `steps` are those of a tape.
    propagate_row(entries) = 20 + 4 * entries;
    propagate_term() = 120;
    refine_colours(vertices, edges) = 6 * vertices + 3 * edges;
    scan_for_motion(items) = 200 + 10 * items;
    expand_term() = 400;
    expand_sum(entries, parts) = 300 + 10 * entries + 30 * parts;
    trial_divisions(count) = 4 * count;
    box_consistency(steps, pieces) = 60 * steps * pieces;
    monotonicity_test(steps) = 100 * steps;
    centred_form(terms) = 80 * terms;
    affine_forms(cols) = 400 * cols;
    zonotope_pivot(entries, width) = entries + 10 * width;
    fill_table(entries, terms) = 30 * entries * terms;
    add_tables(entries, tables) = 2 * entries * (2 + tables.isqrt());

    // The relaxation and its cuts.
    /// Apart from its factorisation.
    interior_iteration(variables, entries) = 250 * variables + 60 * entries;
    set_bounds(cols) = 2 * cols;
    warm_start(variables) = 5 * variables;
    add_cuts(cuts) = 150 * cuts;
    scan_pool(entries) = 3 * entries;
    check_estimators(terms) = 60 * terms;
    projected_plane(cols) = 200 * cols;
    function_error(steps) = 10 * steps;
    enclosed_gradient(steps) = 60 * steps;
    alphabb_hessian(steps, hessian_steps) = 60 * steps + 30 * hessian_steps;
    conic_solve(entries, iterations) = 150 * entries * iterations;
    surroundings(rows) = 200 + 60 * rows;
    vertex_check() = 200;
    vertex_facet(inputs) = 500 << inputs;
    rlt(entries) = 15 * entries;
    odd_cycles(visits, edges) = 8 * visits + 30 * edges;
    semidefinite_check(size) = 10 * size * size;
    eigenvectors(size) = 500 + 15 * size.pow(3);
    classify_columns(cols, variable_bounds) = 20 * (cols + variable_bounds);
    classify_row(entries) = 20 + 3 * entries;
    aggregation_row(entries) = 10 * entries;
    gomory_row(entries) = 20 + 5 * entries;
    make_knapsack(entries) = 30 + 15 * entries;
    cut_knapsack(integers) = 100 + 60 * integers;
    expand_cut(entries) = 100 + 25 * entries;
    enclose_terms(terms) = 100 + 50 * terms;
    cliques(visits, literals) = 2 * visits + 4 * literals;

    // The semidefinite relaxation. `width` is the number of eigenvectors that it tracks.
    sdp_iteration(order, width, equations) = 20_000
        + order * order * (16 + width) / 6
        + order * width * (30 + width + equations / 2)
        + 280 * width * width;
    sdp_sweep(entries) = 100 + 6 * entries;
    sdp_proof(order, equations, entries) = order * order * (10 + equations / 4) + 5 * entries;
    sdp_face(order, equations) = order * (2000 + equations * equations / 2);
    sdp_cuts(order, entries, cuts) = order.pow(3) / 10 + 40 * order * order + entries * order + 200 * cuts;
    /// What one block adds to an iteration of the interior-point method.
    sdp_normal_block(order, entries, rows) =
        20_000 + 80 * order.pow(3) + entries * (order * order / 8 + 4 * order + entries.min(rows) / 2);
    dense_cholesky(order) = order.pow(3) / 80 + 2 * order * order;

    // Local solves and proofs.
    values(steps) = 2 * steps;
    gradients(steps) = 4 * steps;
    hessian(hessian_steps) = 6 * hessian_steps;
    enclosures(steps) = 20 * steps;
    reduce_nlp(steps) = 2 * steps;
    kkt_factorise(products, entries, size) = products / 2 + 20 * entries + 40 * size;
    supernodal_factorise(products, stored, entries, size) = products / 16 + 6 * stored + 25 * entries + 200 * size;
    barrier_iteration(unknowns) = 100 * unknowns;
    pounce_solve(iterations, entries) = 1_500_000 + iterations * (100_000 + 800 * entries);
    basis_row_operation(entries) = entries;
    basis_table(entries) = 4 * entries;
    interval_product() = 15;
    rational_arithmetic(word_operations) = 500 * word_operations;

    // The search and its heuristics.
    presolve(cols, rows) = 2000 * (cols + rows);
    simplify(cols, rows) = 500 * (cols + rows);
    /// Its bookkeeping.
    node(cols) = 2000 + 15 * cols;
    copy_lp(rows) = 100 * rows;
    choose_neighbourhood(cols) = 100 * cols;
    samples(count, cols, rows) = 60 * count * (cols + rows);
    distance(dimensions) = 2 * dimensions;
    /// The terms and rows that one trial move changes.
    trial_move(terms, rows) = 40 + 40 * terms + 10 * rows;
    tabu_step(variables, entries, factors) = 5 * (variables + entries) + 20 * factors / variables;

    // Certificates.
    certified_row(terms) = 20 + 10 * terms;
    certified_term() = 150;
    certified_plane() = 500;
    /// The factors of monomials that a product of polynomials forms, with their fractions.
    exact_factors(count) = 400 * count;
    certified_text(bytes) = 5 * bytes;
}
