//! A product of two integers with a fixed value: the bounds of each factor move to divisors of it.
//!
//! The divisions are made in integers, on numbers that doubles hold exactly.

use super::contractor::Contractor;
use crate::expr::Term;
use crate::expr::ops::Binary;
use crate::index::Col;
use crate::propagate::{Domain, Empty};
use crate::reformulate::{Settings, StandardForm};
use crate::technique::Technique;
use crate::work::cost;

/// Up to 2^53 all integers are doubles.
const MAX_PRODUCT: f64 = (1u64 << 53) as f64;
/// Divisions for one bound at one node: a few milliseconds, in which the tree would rule out far fewer values.
const MAX_TRIALS: usize = 1 << 20;

/// Each factor with the size of its product.
#[derive(Clone)]
struct Divisors(Vec<(Col, u64)>);

pub(super) fn contractor(form: &StandardForm, settings: &Settings) -> Option<Box<dyn Contractor>> {
    settings.uses(Technique::Divisors).then_some(())?;
    let factors = |(col, term): (Col, &Term)| {
        let Term::Binary(Binary::Product, x, y) = *term else { return None };
        let size = form.bounds[col].abs();
        let is_fixed = size.is_point() && size.lo.fract() == 0.0 && (2.0..MAX_PRODUCT).contains(&size.lo);
        (is_fixed && form.is_integer(x) && form.is_integer(y)).then(|| [x, y].map(|factor| (factor, size.lo as u64)))
    };
    let factors: Vec<_> = form.terms.enumerate().filter_map(factors).flatten().collect();
    (!factors.is_empty()).then(|| Box::new(Divisors(factors)) as _)
}

/// The first of the `candidates` that divides the product or is left untried.
fn first_possible(product: u64, candidates: impl Iterator<Item = u64>, domain: &mut Domain) -> Option<f64> {
    let mut trials = 0;
    let found =
        candidates.inspect(|_| trials += 1).enumerate().find(|&(k, d)| k == MAX_TRIALS || product.is_multiple_of(d));
    domain.charge(cost::trial_divisions(trials));
    found.map(|(_, divisor)| divisor as f64)
}

impl Contractor for Divisors {
    /// Only sizes up to the root are tried. Propagation passes the gain on to the larger factor.
    fn contract(&mut self, domain: &mut Domain) -> Result<(), Empty> {
        for &(col, product) in &self.0 {
            let range = domain.bounds()[col];
            if range.contains(0.0) {
                continue;
            }
            let (mut size, root) = (range.abs().integers(), product.isqrt());
            let candidates = size.lo as u64..=root.min(size.hi as u64);
            size.lo = first_possible(product, candidates.clone(), domain).unwrap_or(size.lo.max(root as f64 + 1.0));
            if size.hi <= root as f64 && !size.is_empty() {
                size.hi = first_possible(product, candidates.rev(), domain).unwrap_or(size.hi);
            }
            domain.tighten(col, size * range.lo.signum(), "trial division")?;
            domain.propagate()?;
        }
        Ok(())
    }
}
