//! Semidefinite cuts. For a clique of factors, `X − xx'` must have no negative eigenvalue, so an eigenvector v that
//! has one gives the cut `v'Xv ≥ 2t·v'x − t²`: the tangent of `(v'x)²` at the point's `t = v'x`.

use std::sync::Arc;

use nalgebra::DMatrix;
use rustc_hash::FxHashSet;

use super::cut::CutStore;
use super::products::Products;
use super::separator::{Round, Separator, Setup};
use crate::index::Col;
use crate::reformulate::StandardForm;
use crate::technique::Technique;
use crate::work::{Work, cost};

/// A cut on k factors has about k²/2 entries.
const MAX_CLIQUE: usize = 14;
const MAX_CLIQUES: usize = 500;
const CUTS_PER_CLIQUE: usize = 3;
/// The least violation, with each factor measured in units of its width.
const MIN_VIOLATION: f64 = 1e-4;

#[derive(Clone, Debug)]
struct Clique {
    factors: Vec<Col>,
    products: DMatrix<Col>,
}

#[derive(Clone, Debug)]
pub(super) struct Semidefinite {
    cliques: Vec<Clique>,
}

impl Semidefinite {
    /// Covers the products greedily with cliques of factors that have squares.
    pub fn new(form: &StandardForm, products: &Products) -> Option<Self> {
        let has_square = |x: Col| products.of(x, x).is_some();
        let mut covered = FxHashSet::default();
        let mut cliques = Vec::new();
        for x in products.partners.ids().filter(|&x| has_square(x)) {
            let partners = &products.partners[x];
            for (position, &(y, product)) in partners.iter().enumerate() {
                if y <= x || !has_square(y) || covered.contains(&product) || cliques.len() == MAX_CLIQUES {
                    continue;
                }
                let mut factors = vec![x, y];
                for &(z, _) in partners[position + 1..].iter().chain(&partners[..position]) {
                    let joins = z != x && factors.iter().chain([&z]).all(|&member| products.of(member, z).is_some());
                    if joins && factors.len() < MAX_CLIQUE {
                        factors.push(z);
                    }
                }
                let product = |i: usize, j: usize| products.of(factors[i], factors[j]).unwrap_or(product);
                let products = DMatrix::from_fn(factors.len(), factors.len(), product);
                covered.extend(products.iter().copied());
                // On a few binaries the odd-cycle cuts say more.
                if factors.len() > 4 || !factors.iter().all(|&col| form.is_binary(col)) {
                    cliques.push(Clique { factors, products });
                }
            }
        }
        (!cliques.is_empty()).then_some(Self { cliques })
    }

    /// Returns the work done.
    pub fn separate(&self, store: &mut CutStore) -> Work {
        self.cliques.iter().map(|clique| clique.separate(store)).sum()
    }
}

impl Clique {
    fn separate(&self, store: &mut CutStore) -> Work {
        let (point, size) = (store.point, self.factors.len());
        let unit = |&col: &Col| match store.bounds[col].width() {
            width if width < 1e-6 => 0.0,
            width => 1.0 / width.min(100.0 * (1.0 + point[col].abs())),
        };
        let units: Vec<f64> = self.factors.iter().map(unit).collect();
        let errors = DMatrix::from_fn(size, size, |i, j| {
            units[i] * units[j] * (point[self.products[(i, j)]] - point[self.factors[i]] * point[self.factors[j]])
        });
        let eigen = (errors.amax() > MIN_VIOLATION).then(|| errors.try_symmetric_eigen(1e-9, 30 * size)).flatten();
        let Some(eigen) = eigen else { return cost::semidefinite_check(size) };
        let mut order: Vec<usize> = (0..size).filter(|&k| eigen.eigenvalues[k] < -MIN_VIOLATION).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
        for &k in order.iter().take(CUTS_PER_CLIQUE) {
            let vector = eigen.eigenvectors.column(k);
            let v: Vec<(usize, f64)> =
                (0..size).filter(|&i| vector[i].abs() > 0.03).map(|i| (i, vector[i] * units[i])).collect();
            let t: f64 = v.iter().map(|&(i, vi)| vi * point[self.factors[i]]).sum();
            for (position, &(i, vi)) in v.iter().enumerate() {
                store.put_product(self.factors[i], 2.0 * t, vi);
                store.put_product(self.products[(i, i)], -vi, vi);
                v[..position].iter().for_each(|&(j, vj)| store.put_product(self.products[(i, j)], -2.0 * vi, vj));
            }
            // The cut holds for any v and t, and each of its numbers is one rounded product.
            let margin = f64::EPSILON * (t * t + store.size_on_box()) + f64::MIN_POSITIVE;
            store.offer(t * t + margin, MIN_VIOLATION, "a semidefinite cut");
        }
        cost::eigenvectors(size)
    }
}

pub(super) fn separator(setup: &Setup) -> Option<Box<dyn Separator>> {
    setup.settings.uses(Technique::Semidefinite).then_some(())?;
    Some(Box::new(Arc::new(Semidefinite::new(setup.form, setup.products)?)))
}

impl Separator for Arc<Semidefinite> {
    fn find_cuts(&mut self, round: &mut Round) -> Work {
        self.separate(&mut round.store)
    }
}
