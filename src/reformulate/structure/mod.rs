//! What the relaxation should know of a presolved form: which sides of which terms it needs, and what is convex.

mod cones;
mod convexity;
mod directions;
mod distances;
mod entropies;
mod geometric;
mod hidden;
mod least_squares;
mod phasors;
mod powers;
mod quadratic;
mod residual;
mod vertices;

use serde::{Deserialize, Serialize};

use super::Settings;
use super::builder::Builder;
use super::choices::tabulate_functions;
use super::form::StandardForm;
use super::locks::{Locks, direct_locks, lock_arguments, row_locks};
use super::presolve::presolve;
use crate::expr::ops::{Binary, Curvature, Side, Unary};
use crate::expr::{Affine, Tape, Term};
use crate::index::{Col, Id, IdVec, Var};
use crate::interval::Interval;
use crate::model::Relaxation;
use crate::propagate::Empty;
use crate::technique::{Inexact, Technique};
use convexity::Analysis;

/// `relaxation=auto` tries αBB on a row of at most this many nonlinear variables. Its gap grows with their square.
const MAX_ALPHA_INPUTS: usize = 12;
/// A vertex envelope on k inputs needs 2^k values.
const MAX_VERTEX_INPUTS: usize = 6;

/// Gives another form with the same optimum, if it finds its pattern.
type Rewrite = fn(&StandardForm) -> Option<StandardForm>;

/// Adds rows that follow from the form.
enum Extension {
    Safe(fn(&StandardForm, &mut Builder)),
    Rounding(fn(&StandardForm, &mut Builder, Inexact)),
}

const REWRITES: [(Technique, Rewrite); 6] = [
    (Technique::Convexity, hidden::substitute_factors),
    (Technique::Convexity, quadratic::complete_squares),
    (Technique::Convexity, |form| least_squares::compress(form, Inexact::under(form.rigour)?)),
    (Technique::Convexity, |form| vertices::centre_parabolas(form, Inexact::under(form.rigour)?)),
    (Technique::Convexity, |form| entropies::collect_logarithms(form, Inexact::under(form.rigour)?)),
    (Technique::Directions, |form| directions::absorb_slopes(form, Inexact::under(form.rigour)?)),
];
const EXTENSIONS: [(Technique, Extension); 6] = [
    (Technique::Directions, Extension::Rounding(directions::link_parallel_sums)),
    (Technique::Geometric, Extension::Rounding(geometric::add_logarithmic_rows)),
    (Technique::Convexity, Extension::Safe(quadratic::link_squares)),
    (Technique::Convexity, Extension::Safe(powers::link_products)),
    (Technique::Convexity, Extension::Safe(powers::link_multiples)),
    (Technique::Distances, Extension::Safe(distances::limit_spread)),
];

/// A function that is estimated as a whole and not term by term.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Whole {
    /// The function's value in terms of columns.
    pub value: Affine,
    pub side: Side,
    pub tape: Tape,
}

impl Whole {
    fn new(form: &StandardForm, value: Affine, side: Side, inputs: &[Col]) -> Option<Self> {
        let tape = Tape::new(&form.terms, std::slice::from_ref(&value), |col| inputs.contains(&col))?;
        Some(Self { value, side, tape })
    }

    /// The column as a convex function of the t, if it is `√(Σ a·t² + c)` with a > 0 and c ≥ 0.
    pub fn norm(form: &StandardForm, col: Col) -> Option<Self> {
        let Term::Unary(Unary::Power(0.5), inner) = form.terms[col] else { return None };
        let Term::Linear(sum) = &form.terms[inner] else { return None };
        let base = |&(square, a): &(Col, f64)| match form.terms[square] {
            Term::Unary(Unary::Power(2.0), t) if a > 0.0 => Some(t),
            _ => None,
        };
        let bases: Vec<Col> = sum.entries.iter().map(base).collect::<Option<_>>()?;
        // A square that is also a base would enter the sum as an input, and so not squared.
        let is_norm = sum.is_precise()
            && sum.offset().enclosure().lo >= 0.0
            && sum.entries.iter().all(|(square, _)| !bases.contains(square));
        is_norm.then(|| Self::new(form, col.into(), Side::Under, &bases))?
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Structure {
    /// The sides from which each term has to be estimated on its own.
    pub needs: IdVec<Col, Locks>,
    /// Functions whose tangents are valid on their side.
    pub convex: Vec<Whole>,
    /// Functions whose envelope on their side is spanned by the vertices of the box.
    pub edge_concave: Vec<Whole>,
    /// Functions to be made convex by αBB.
    pub nonconvex: Vec<Whole>,
    /// The user's own α for some variables.
    pub given_alphas: Vec<(Col, f64)>,
    /// Whether it has the cones of a power flow, which say more than all other estimators.
    pub has_phasors: bool,
}

/// Whether it is an integer with two values. Its own functions have then become chords, which takes from a sum the
/// curvature that the user may have counted on.
fn has_chords(form: &StandardForm, col: Col) -> bool {
    form.is_integer(col) && form.bounds[col].width() <= 1.0
}

/// What the objective and the rows need. The implied row of a cone stands in for its squares and its product, and
/// needs only their factors.
fn direct_needs(form: &StandardForm, is_cone: &[bool]) -> IdVec<Col, Locks> {
    let (cones, others): (Vec<_>, Vec<_>) = (0..form.rows.len()).partition(|&row| is_cone.get(row) == Some(&true));
    let mut needs = direct_locks(form, others.iter().map(|&row| &form.rows[row]), Locks::UP);
    for &(col, _) in cones.iter().flat_map(|&row| &form.rows[row].body.entries) {
        form.terms[col].arguments().chain(form.is_binary(col).then_some(col)).for_each(|x| needs[x] = Locks::BOTH);
    }
    needs
}

impl Structure {
    /// Presolves the form, rewrites and extends it where that shows convexity, and finds its structure.
    pub fn prepare(form: StandardForm, settings: &Settings, cutoff: f64) -> Result<(StandardForm, Self), Empty> {
        // Before presolve, which may drop or disguise the rows that make a choice.
        let tabulates = Inexact::under(form.rigour)
            .filter(|_| settings.uses(Technique::Choices) && !settings.declares_curvature(&form));
        let form = tabulates.and_then(|inexact| tabulate_functions(&form, inexact)).unwrap_or(form);
        let mut form = settings.quadrification.apply(presolve(form, settings, cutoff)?);
        let detects = settings.uses(Technique::Convexity) && settings.relaxation != Relaxation::AlphaBb;
        let (detects, inexact) = (detects && !settings.stop.is_due(), Inexact::under(form.rigour));
        let (mut is_cone, mut has_phasors) = (Vec::new(), false);
        if detects {
            for (_, rewrite) in REWRITES.iter().filter(|entry| settings.uses(entry.0)) {
                if let Some(rewritten) = rewrite(&form) {
                    form = presolve(rewritten, &settings.without(Technique::Probing), cutoff)?;
                }
            }
            let mut builder = Builder::extending(&form);
            for (_, extension) in EXTENSIONS.iter().filter(|entry| settings.uses(entry.0)) {
                match (extension, inexact) {
                    (Extension::Safe(extend), _) => extend(&form, &mut builder),
                    (Extension::Rounding(extend), Some(inexact)) => extend(&form, &mut builder, inexact),
                    (Extension::Rounding(_), None) => {}
                }
            }
            has_phasors = settings.uses(Technique::Phasors)
                && inexact.is_some_and(|inexact| phasors::add_cones(&form, &mut builder, inexact));
            is_cone = cones::disaggregate(&form, &mut builder);
            form = builder.finish(form.objective, form.variables);
        }

        let structure = Self { has_phasors, ..Self::of(&form, &is_cone, settings, detects) };
        Ok((form, structure))
    }

    fn of(form: &StandardForm, is_cone: &[bool], settings: &Settings, detects: bool) -> Self {
        let alpha_of = |col: Col| match form.terms[col] {
            Term::Variable(var) => {
                Some((col, (*settings.alphas.get(&var)?) * form.variables[var].entries[0].1.powi(2)))
            }
            _ => None,
        };
        // A variable that has been replaced by others has passed its curvature on to them.
        let is_replaced = |(var, image): (Var, &Affine)| {
            let is_linear = |&(col, _): &(Col, f64)| col.index() >= form.terms.len() || !form.is_nonlinear(col);
            let is_other = |&(col, _): &(Col, f64)| form.terms.get(col.index()) != Some(&Term::Variable(var));
            image.entries.iter().all(is_linear) && image.entries.iter().any(is_other)
        };
        let keeps_alphas = !settings.alphas.is_empty()
            && !form.variables.enumerate().any(is_replaced)
            && !form.nonlinear_arguments().enumerate().any(|(col, &is_argument)| is_argument && has_chords(form, col));
        let given_alphas = form.variable_columns().filter(|_| keeps_alphas).filter_map(alpha_of).collect();
        let mut structure = Self {
            needs: direct_needs(form, is_cone),
            given_alphas,
            has_phasors: false,
            convex: Vec::new(),
            edge_concave: Vec::new(),
            nonconvex: Vec::new(),
        };
        let analysis = Analysis::new(form);
        // The implied rows exist for the tangents of their convex terms.
        for &(col, a) in form.implied_rows.iter().flat_map(|row| &row.body.entries) {
            let is_convex = match form.terms[col] {
                Term::Unary(function, x) => function.curvature(form.bounds[x]) == Curvature::Convex,
                ref term => matches!(term, Term::Binary(Binary::SquareOver, ..)),
            };
            structure.needs[col].up |= is_convex && a > 0.0;
            // A monomial that is to be maximised lies below the secant of its exponential.
            structure.needs[col].down |= matches!(form.terms[col], Term::Unary(Unary::Exp, _)) && a < 0.0;
        }
        for (col, term) in form.terms.enumerate().rev() {
            for side in structure.needs[col].sides().filter(|_| form.is_nonlinear(col)) {
                if settings.relaxation == Relaxation::AlphaBb {
                    structure.claim_for_alpha(&analysis, col, side);
                } else if detects {
                    structure.claim_if_convex(&analysis, col, side);
                }
            }
            let locks = structure.needs[col];
            match *term {
                // The divisor of a cone is a norm or made of a row's factors, and the model says what those need.
                Term::Binary(Binary::SquareOver, base, _) => structure.needs[base].add(locks.through(Interval::ALL)),
                _ => lock_arguments(&mut structure.needs, term, locks, &form.bounds),
            }
        }
        structure.add_rows_whole(form, settings);
        structure
    }

    fn claim_if_convex(&mut self, analysis: &Analysis, col: Col, side: Side) {
        let Some(inputs) = analysis.arguments_of_convex(col, side) else {
            let inputs =
                analysis.arguments_of_edge_concave(col, side).filter(|inputs| inputs.len() <= MAX_VERTEX_INPUTS);
            return self
                .edge_concave
                .extend(inputs.and_then(|inputs| Whole::new(analysis.form, col.into(), side, &inputs)));
        };
        let Some(whole) = Whole::new(analysis.form, col.into(), side, &inputs) else { return };
        self.needs[col].remove(side);
        inputs.iter().for_each(|&input| self.needs[input] = Locks::BOTH);
        self.convex.push(whole);
    }

    /// As in the αBB paper: bilinear and convex terms keep their own estimators, and any other is taken whole.
    fn claim_for_alpha(&mut self, analysis: &Analysis, col: Col, side: Side) {
        let form = analysis.form;
        let is_bilinear = quadratic::factors_of(form, col).is_some_and(|(x, y)| x != y);
        let term = &form.terms[col];
        let is_smooth = !(term.jumps() || matches!(term, Term::Select { .. } | Term::Unary(Unary::Abs, _)));
        if is_smooth
            && !is_bilinear
            && !analysis.composes(col, side)
            && let Some(whole) = Whole::new(form, col.into(), side, &[])
        {
            self.needs[col].remove(side);
            self.nonconvex.push(whole);
        }
    }

    /// Takes the nonlinear part of a row whole if the user calls it convex, or if it repeats a few variables often.
    fn add_rows_whole(&mut self, form: &StandardForm, settings: &Settings) {
        let tries_alpha = settings.relaxation == Relaxation::Auto && settings.uses(Technique::AlphaBb);
        let rows = form.rows.iter().map(|row| (&row.body, row_locks(row), row.declared_convex));
        for (body, locks, declared_convex) in rows.chain([(&form.objective, Locks::UP, false)]) {
            let entries: Vec<_> = body.entries.iter().copied().filter(|&(col, _)| !form.is_variable(col)).collect();
            let is_simple = |&(col, _): &(Col, f64)| !form.terms[col].arguments().any(|x| form.is_nonlinear(x));
            let is_quadratic = entries.iter().all(|&(col, _)| quadratic::factors_of(form, col).is_some());
            let is_repetitive = !is_quadratic && (entries.len() > 1 || !entries.iter().all(is_simple));
            if entries.is_empty() || !(declared_convex || (tries_alpha && is_repetitive)) || settings.stop.is_due() {
                continue;
            }
            for side in locks.sides() {
                let Some(whole) = Whole::new(form, Affine::new(entries.clone(), 0.0), side, &[]) else {
                    continue;
                };
                let is_intact = !whole.tape.inputs().iter().any(|&col| has_chords(form, col));
                if declared_convex && is_intact && locks != Locks::BOTH && Inexact::under(form.rigour).is_some() {
                    self.convex.push(whole);
                } else if tries_alpha && whole.tape.inputs().len() <= MAX_ALPHA_INPUTS && !whole.tape.has_jumps() {
                    self.nonconvex.push(whole);
                }
            }
        }
    }
}
