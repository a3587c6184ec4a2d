//! Convex and concave functions of several columns, which their decomposition would not show to be so.

use crate::expr::ops::{Binary, Curvature, Monotonicity, Side, Unary};
use crate::expr::{Bounds, Term};
use crate::index::Col;
use crate::interval::{Interval, Rigour};
use crate::reformulate::form::StandardForm;

/// Terms that one question may visit. It also bounds the depth of the recursion.
const FUEL: usize = 200;

pub(super) struct Analysis<'a> {
    pub form: &'a StandardForm,
    /// They hold each column wherever those before it are within their bounds, feasible or not, as the point of a
    /// tangent may be.
    ranges: Bounds,
}

/// The side on which tangents are valid.
fn tangent_side(curvature: Curvature, side: Side) -> bool {
    curvature == Curvature::Linear
        || curvature == if side == Side::Under { Curvature::Convex } else { Curvature::Concave }
}

fn flipped_if(side: Side, flips: bool) -> Side {
    if flips == (side == Side::Under) { Side::Over } else { Side::Under }
}

impl<'a> Analysis<'a> {
    pub fn new(form: &'a StandardForm) -> Self {
        let mut ranges = form.bounds.clone();
        for col in form.terms.ids().filter(|&col| !form.is_variable(col)) {
            ranges[col] = ranges[col].hull(form.terms[col].range(&ranges));
        }
        Self { form, ranges }
    }

    /// The columns in which `col` is convex (for `Side::Under`) or concave, if it matches a known pattern. None of them
    /// is also an inner column of the pattern, which would then be taken for an input.
    pub fn arguments_of_convex(&self, col: Col, side: Side) -> Option<Vec<Col>> {
        self.monomial(col, side).or_else(|| self.perspective(col, side)).or_else(|| self.log_sum_exp(col, side))
    }

    /// The columns along each of which `col` is concave (for `Side::Under`) or convex, if that says more than its
    /// decomposition does.
    pub fn arguments_of_edge_concave(&self, col: Col, side: Side) -> Option<Vec<Col>> {
        let factors = self.form.factors(col);
        let is_positive = factors.iter().all(|&(x, _)| self.form.bounds[x].lo >= 0.0);
        let fits = |&(_, a): &(Col, f64)| a == 1.0 || (is_positive && (0.0..1.0).contains(&a) == (side == Side::Under));
        let continuous = factors.iter().filter(|&&(x, _)| !self.form.is_binary(x)).count();
        let is_monomial = continuous > 2 && factors.iter().all(fits);
        if is_monomial {
            Some(factors.iter().map(|&(x, _)| x).collect())
        } else {
            self.arguments_of_convex(col, side.opposite())
        }
    }

    /// Whether the composition rules show `col` to be convex (for `Side::Under`) or concave in the variables.
    pub fn composes(&self, col: Col, side: Side) -> bool {
        self.composes_over(col, side, &mut FUEL.clone(), &mut |col, _| self.form.is_variable(col))
    }

    /// f(g) is convex if f is convex on the range of g, and g is affine, or convex with f rising, or concave with f
    /// falling. `accepts` takes over at the columns that are known to have the curvature asked for.
    fn composes_over(
        &self,
        col: Col,
        side: Side,
        fuel: &mut usize,
        accepts: &mut impl FnMut(Col, Side) -> bool,
    ) -> bool {
        if accepts(col, side) {
            return true;
        }
        let Some(left) = fuel.checked_sub(1) else { return false };
        *fuel = left;
        let mut inner = |col: Col, flips: bool| self.composes_over(col, flipped_if(side, flips), fuel, accepts);
        match self.form.terms[col] {
            Term::Linear(ref sum) => sum.is_precise() && sum.entries.iter().all(|&(col, a)| inner(col, a < 0.0)),
            Term::Unary(function, x) if tangent_side(function.curvature(self.ranges[x]), side) => {
                match function.monotonicity(self.ranges[x]) {
                    Monotonicity::Increasing => inner(x, false),
                    Monotonicity::Decreasing => inner(x, true),
                    Monotonicity::Unknown => inner(x, false) && inner(x, true),
                }
            }
            _ => false,
        }
    }

    /// On x ≥ 0, `Π x^a` is convex if no a is positive, or only one is and they sum to 1 or more. It is concave if
    /// none is negative and they sum to 1 or less. An even power of any sign counts as that of its absolute value.
    fn monomial(&self, col: Col, side: Side) -> Option<Vec<Col>> {
        let (factors, total) = if self.form.rigour == Rigour::Tolerant {
            let factors = self.form.factors(col);
            let total: f64 = factors.iter().map(|&(_, a)| a).sum();
            (factors, total.into())
        } else {
            let factors = self.form.exact_factors(col)?;
            let total = factors.iter().fold(Interval::ZERO, |sum, &(_, a)| sum + a.into());
            (factors, total)
        };
        let rising = factors.iter().filter(|&&(_, a)| a > 0.0).count();
        let has_sign =
            |&(x, a): &(Col, f64)| self.form.bounds[x].lo >= 0.0 || (side == Side::Under && a > 0.0 && a % 2.0 == 0.0);
        let has_curvature = match side {
            Side::Under => rising == 0 || (rising == 1 && total.lo >= 1.0),
            Side::Over => rising == factors.len() && total.hi <= 1.0,
        };
        (factors.len() > 1 && has_curvature && factors.iter().all(has_sign))
            .then(|| factors.iter().map(|f| f.0).collect())
    }

    /// `s · f(x/s)` has the curvature of f for s > 0. This includes `s · log(s/x)`.
    fn perspective(&self, col: Col, side: Side) -> Option<Vec<Col>> {
        let terms = &self.form.terms;
        let Term::Binary(Binary::Product, a, b) = terms[col] else { return None };
        [(a, b), (b, a)].into_iter().filter(|&(s, _)| self.form.bounds[s].lo >= 0.0).find_map(|(s, f)| {
            let (mut arguments, mut inner) = (vec![s], Vec::new());
            let mut accepts = |col: Col, side: Side| {
                inner.push(col);
                let argument = match terms[col] {
                    Term::Binary(Binary::Quotient, x, y) if y == s => Some(x),
                    Term::Unary(Unary::Power(-1.0), y) if y == s => Some(s),
                    Term::Unary(Unary::Log, ratio) if side == Side::Under => match terms[ratio] {
                        Term::Binary(Binary::Quotient, x, y) if x == s && self.form.bounds[y].lo >= 0.0 => {
                            inner.push(ratio);
                            Some(y)
                        }
                        _ => None,
                    },
                    _ => None,
                };
                arguments.extend(argument);
                argument.is_some()
            };
            let composes = self.composes_over(f, side, &mut FUEL.clone(), &mut accepts);
            (composes && !inner.iter().any(|col| arguments.contains(col))).then_some(arguments)
        })
    }

    /// `log(c + Σ a·exp x)` is convex for positive a and c.
    fn log_sum_exp(&self, col: Col, side: Side) -> Option<Vec<Col>> {
        let terms = &self.form.terms;
        let (Term::Unary(Unary::Log, inner), Side::Under) = (&terms[col], side) else { return None };
        let Term::Linear(sum) = &terms[*inner] else { return None };
        let exponent = |&(col, a): &(Col, f64)| match terms[col] {
            Term::Unary(Unary::Exp, x) if a > 0.0 && sum.entries.binary_search_by_key(&x, |entry| entry.0).is_err() => {
                Some(x)
            }
            _ => None,
        };
        sum.entries.iter().map(exponent).collect::<Option<_>>().filter(|_| sum.constant >= 0.0 && sum.is_precise())
    }
}
