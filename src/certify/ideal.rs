//! Division of polynomials by equations.
//!
//! Each equation is a rule that replaces one monomial, its lead. The first rules each remove a variable for good, and the
//! others lower a monomial in the graded order, so division ends. The rules are not completed to a Gröbner basis: a
//! multiple of the equations may keep a remainder, which costs strength and no more.

use num_rational::BigRational;
use num_traits::{One, Signed};

use super::polynomial::{Budget, Monomial, Polynomial, quotient, times};
use crate::index::Col;

struct Rule {
    lead: Monomial,
    /// The lead's coefficient in `reduced`.
    coefficient: BigRational,
    /// The equation less these `multiples` of the rules before it.
    reduced: Polynomial,
    multiples: Vec<Polynomial>,
    /// The column that is the equation's left side. A change of coordinates has none, since it is an identity.
    column: Option<Col>,
}

#[derive(Default)]
pub(super) struct Ideal {
    rules: Vec<Rule>,
}

impl Ideal {
    /// Replaces `variable` by `centre + radius · unit`. These come before all equations.
    pub fn change_coordinate(&mut self, variable: Col, centre: BigRational, radius: BigRational, unit: Col) {
        let (lead, coefficient) = (vec![variable], -BigRational::one());
        let reduced =
            [(lead.clone(), coefficient.clone()), (vec![], centre), (vec![unit], radius)].into_iter().collect();
        self.rules.push(Rule { lead, coefficient, reduced, multiples: Vec::new(), column: None });
    }

    /// Adds all the equations `polynomial = 0`, each with its column. A variable that `must_go` is removed before others.
    pub fn add_equations(
        &mut self,
        equations: Vec<(Col, Polynomial)>,
        must_go: impl Fn(Col) -> bool,
        budget: &mut Budget,
    ) -> Option<()> {
        let lone_variable = |reduced: &Polynomial| {
            let occurs_once = |variable| reduced.terms().filter(|term| term.0.contains(variable)).count() == 1;
            let lone = reduced.terms().filter(|term| matches!(&term.0[..], [variable] if occurs_once(variable)));
            lone.max_by_key(|term| (must_go(term.0[0]), term.1.abs())).map(|term| (term.0.clone(), term.1.clone()))
        };
        let highest = |reduced: &Polynomial| {
            let terms = reduced.terms().filter(|term| !term.0.is_empty());
            terms.max_by_key(|term| (term.0.len(), term.0)).map(|term| (term.0.clone(), term.1.clone()))
        };
        let others = self.add_rules(equations, lone_variable, budget)?;
        self.add_rules(others, highest, budget).map(drop)
    }

    /// Returns the equations in which no lead is found.
    fn add_rules(
        &mut self,
        equations: Vec<(Col, Polynomial)>,
        find_lead: impl Fn(&Polynomial) -> Option<(Monomial, BigRational)>,
        budget: &mut Budget,
    ) -> Option<Vec<(Col, Polynomial)>> {
        let mut others = Vec::new();
        for (column, equation) in equations {
            let (reduced, multiples) = self.divide_by_rules(equation.clone(), budget)?;
            match find_lead(&reduced) {
                Some((lead, coefficient)) => {
                    self.rules.push(Rule { lead, coefficient, reduced, multiples, column: Some(column) });
                }
                None => others.push((column, equation)),
            }
        }
        Some(others)
    }

    /// Whether a remainder can hold the monomial.
    pub fn keeps(&self, monomial: &[Col]) -> bool {
        self.rules.iter().all(|rule| quotient(monomial, &rule.lead).is_none())
    }

    /// The monomials in these variables that it keeps, by rising degree up to `degree`, unless there are over `most`.
    pub fn monomials(&self, variables: &[Col], degree: usize, most: usize) -> Option<Vec<Monomial>> {
        let (mut monomials, mut next) = (vec![Monomial::new()], 0);
        while let Some(stem) = monomials.get(next).filter(|stem| stem.len() < degree).cloned() {
            let factors = variables.iter().filter(|&variable| Some(variable) >= stem.last());
            monomials.extend(factors.map(|&factor| times(&stem, &[factor])).filter(|monomial| self.keeps(monomial)));
            (monomials.len() <= most).then_some(())?;
            next += 1;
        }
        Some(monomials)
    }

    /// It is linear in the polynomial, since each monomial goes by the first rule that fits it.
    pub fn remainder(&self, polynomial: Polynomial, budget: &mut Budget) -> Option<Polynomial> {
        Some(self.divide_by_rules(polynomial, budget)?.0)
    }

    /// The remainder, and the multiple of each equation's column that makes up the rest.
    pub fn divide(&self, polynomial: Polynomial, budget: &mut Budget) -> Option<(Polynomial, Vec<(Col, Polynomial)>)> {
        let (remainder, mut multiples) = self.divide_by_rules(polynomial, budget)?;
        let mut by_column = Vec::new();
        for rule in self.rules.iter().rev() {
            let (Some(column), Some(multiple)) = (rule.column, multiples.pop()) else { break };
            for ((total, share), earlier) in multiples.iter_mut().zip(&rule.multiples).zip(&self.rules) {
                if earlier.column.is_some() {
                    total.subtract_product(share, &multiple, budget)?;
                }
            }
            by_column.extend((!multiple.is_zero()).then_some((column, multiple)));
        }
        Some((remainder, by_column))
    }

    fn divide_by_rules(&self, mut rest: Polynomial, budget: &mut Budget) -> Option<(Polynomial, Vec<Polynomial>)> {
        let mut multiples = vec![Polynomial::default(); self.rules.len()];
        loop {
            let multiple_of = |rule: &Rule| -> Polynomial {
                let divided =
                    |(monomial, a): (&Monomial, _)| Some((quotient(monomial, &rule.lead)?, a / &rule.coefficient));
                rest.terms().filter_map(divided).collect()
            };
            let Some((place, multiple)) = self.rules.iter().map(multiple_of).enumerate().find(|pair| !pair.1.is_zero())
            else {
                return Some((rest, multiples));
            };
            rest.subtract_product(&multiple, &self.rules[place].reduced, budget)?;
            multiples[place].add(&BigRational::one(), &[], &multiple, budget)?;
        }
    }
}
