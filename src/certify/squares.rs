//! A proof without a tree for a small polynomial model: Lasserre's relaxations, of one order after another.
//!
//! Each is tried once the tree has cost several times as much, so a proof that they cannot help loses little.

use std::collections::BTreeMap;

use faer::Mat;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::polynomial::{Budget, Monomial, Polynomial, times};
use super::program::{Closure, Program, Root};
use crate::model::Problem;
use crate::sdp::interior::{Block, Entry, factors_below, iteration_work};
use crate::stop::Stop;
use crate::work::{Work, cost};

/// The work of the tree before the first look at the model, and the factors of monomials that a look may form.
const FIRST_LOOK: Work = Work::millis(100);
const LOOK_FACTORS: usize = 30_000;
/// The most variables, constraints and nodes of expressions together that get a look.
const MAX_MODEL: usize = 3000;
/// The normal equations are dense, with a row for each monomial.
const MAX_MONOMIALS: usize = 2000;
/// Beyond this degree, monomials are too ill-conditioned a basis.
const MAX_DEGREE: usize = 16;
/// A relaxation is tried when the tree has taken the work of this many of its iterations. It needs 10 to 20.
const PATIENCE: u64 = 60;
/// A quarter of what the format allows.
const PROOF_FACTORS: usize = 5_000_000;
/// The coefficients of the roots are rounded to this share of the root of the objective's largest,
const ROOT_STEP: f64 = 1.0 / (1_u64 << 44) as f64;
/// and the relaxation must pass the target by this share of that coefficient.
const MARGIN: f64 = 1e-11;

pub(super) struct Squares<'a> {
    problem: &'a Problem,
    stop: &'a Stop,
    /// Half the degree of the next identity, at least.
    order: usize,
    /// The work of the tree at which to go on.
    due: Work,
}

impl<'a> Squares<'a> {
    pub fn new(problem: &'a Problem, stop: &'a Stop) -> Self {
        let is_small = problem.variables.len() + problem.constraints.len() + problem.graph.len() <= MAX_MODEL;
        let is_suited = is_small && problem.variables.iter().all(|variable| !variable.integer);
        Self { problem, stop, order: 1, due: if is_suited { FIRST_LOOK } else { Work::UNLIMITED } }
    }

    /// A proof that nothing is below the cutoff, if a relaxation is due after this work of the tree and gives one.
    pub fn close(&mut self, cutoff: f64, tree: Work) -> Option<Closure> {
        (tree >= self.due).then_some(())?;
        self.due = Work::UNLIMITED;
        let budget = |factors| Budget { factors, stop: self.stop };
        let program = Program::new(self.problem, cutoff, &mut budget(LOOK_FACTORS))?;
        self.order = self.order.max(program.objective.degree().div_ceil(2));
        (2 * self.order <= MAX_DEGREE).then_some(())?;
        let monomials = program.ideal.monomials(&program.variables, 2 * self.order, MAX_MONOMIALS)?;
        let relaxation = Relaxation { program: &program, monomials: &monomials, degree: 2 * self.order };
        self.due = PATIENCE * relaxation.iteration_work();
        (tree >= self.due).then_some(())?;
        (self.order, self.due) = (self.order + 1, tree + FIRST_LOOK);
        log::debug!("squares of degree {}, with {} monomials, after work {tree}", relaxation.degree, monomials.len());
        let roots = relaxation.solve(tree, &mut budget(tree / cost::exact_factors(2)))?;
        let closure = program.prove(&roots, &mut budget(PROOF_FACTORS));
        log::debug!("the squares prove {:?}", closure.as_ref().map(|closure| closure.bound));
        closure
    }
}

/// `objective − Σ gᵢ · mᵢ'Xᵢmᵢ` is to be constant, and as large as can be, for vectors mᵢ of monomials and `Xᵢ ⪰ 0`.
struct Relaxation<'a, 'm> {
    program: &'a Program,
    /// Those of the remainders up to the degree, by rising degree. Each has its row.
    monomials: &'m [Monomial],
    degree: usize,
}

impl<'m> Relaxation<'_, 'm> {
    /// Each gᵢ with its mᵢ, which is empty if gᵢ alone is beyond the degree.
    fn bases(&self) -> impl Iterator<Item = (&Polynomial, &'m [Monomial])> {
        self.program.inequalities.iter().map(|inequality| {
            let room = self.degree.checked_sub(inequality.polynomial.degree());
            let count = self.monomials.partition_point(|monomial| Some(2 * monomial.len()) <= room);
            (&inequality.polynomial, &self.monomials[..count])
        })
    }

    /// As if no product had to be divided.
    fn iteration_work(&self) -> Work {
        let sizes = self.bases().map(|(g, basis)| (basis.len(), basis.len().pow(2) * g.terms().len()));
        iteration_work(self.monomials.len(), sizes)
    }

    /// For each inequality, the polynomials whose squares add up to `mᵢ'Xᵢmᵢ`.
    fn solve(&self, work: Work, budget: &mut Budget) -> Option<Vec<Vec<Root<'m>>>> {
        let rows = BTreeMap::from_iter(self.monomials.iter().zip(0..));
        let in_rows = |polynomial: &Polynomial, scale: f64| -> Option<Vec<(usize, f64)>> {
            polynomial.terms().map(|(monomial, a)| Some((*rows.get(monomial)?, a.to_f64()? / scale))).collect()
        };
        let mut blocks = Vec::new();
        for (g, basis) in self.bases().filter(|pair| !pair.1.is_empty()) {
            let mut places = BTreeMap::<Monomial, Vec<_>>::new();
            for (i, j) in (0..basis.len()).flat_map(|i| (0..basis.len()).map(move |j| (i, j))) {
                places.entry(times(&basis[i], &basis[j])).or_default().push((i, j));
            }
            let (mut entries, scale) = (Vec::new(), size(g.terms()));
            for (monomial, places) in places {
                let remainder = self.program.ideal.remainder(g.times(&monomial.into(), budget)?, budget)?;
                for (row, value) in in_rows(&remainder, scale)? {
                    entries.extend(places.iter().map(|&place| Entry { row, place, value }));
                }
            }
            blocks.push(Block::new(basis.len(), entries));
        }
        let scale = size(self.program.objective.terms().filter(|term| !term.0.is_empty()));
        let mut sides = vec![0.0; self.monomials.len()];
        in_rows(&self.program.objective, scale)?.into_iter().for_each(|(row, value)| sides[row] = value);
        let goal = std::mem::take(&mut sides[0]) - self.program.target / scale - MARGIN;
        let mut factors = factors_below(&blocks, &sides, goal, work, budget.stop)?.into_iter();
        let roots_of = |(g, basis): (&Polynomial, &'m [Monomial])| match basis {
            [] => Some(Vec::new()),
            _ => roots(&factors.next()?, basis, (scale / size(g.terms())).sqrt()),
        };
        self.bases().map(roots_of).collect()
    }
}

/// The least power of four that no coefficient exceeds, so that its root is exact. 1 if there is none.
fn size<'a>(terms: impl Iterator<Item = (&'a Monomial, &'a BigRational)>) -> f64 {
    let largest = terms.filter_map(|term| term.1.to_f64()).map(f64::abs).reduce(f64::max).unwrap_or(1.0);
    (2.0 * (0.5 * largest.log2()).ceil()).exp2()
}

/// The columns of `scale · factor`, rounded.
fn roots<'m>(factor: &Mat<f64>, basis: &'m [Monomial], scale: f64) -> Option<Vec<Root<'m>>> {
    let rounded = |entry: &f64| (entry / ROOT_STEP).round() * ROOT_STEP * scale;
    let roots =
        Vec::from_iter(factor.col_iter().map(|column| Root::from_iter(basis.iter().zip(column.iter().map(rounded)))));
    roots.iter().flatten().all(|term| term.1.is_finite()).then_some(roots)
}
