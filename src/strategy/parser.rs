//! Reads a strategy. The grammar is in `docs/strategy.md`; commas between items may be left out.

use super::lexer::{Lexer, Result};
use super::plan::{Goal, LocalCall, Plan, Start};
use super::words::{METHODS, RULES, SEARCH_SECTIONS, SECTIONS, STARTS, Section, TESTS, techniques_of};
use crate::interval::is_integer;
use crate::reformulate::Quadrification;
use crate::tighten::{Amount, Reduction};

/// How deep `slice`, `fp` and `lfp` may be nested.
const MAX_DEPTH: usize = 16;
const MAX_COUNT: f64 = 1e9;
/// The tolerance of a `search` that gives none, as in ICOS.
const DEFAULT_WIDTH: f64 = 1e-6;

/// `gap` is the tolerance of an `optimize` that gives none.
pub(super) fn parse(text: &str, gap: f64) -> Result<Plan> {
    let mut lexer = Lexer::new(text);
    let goals = &[("optimize", (Goal::Optimum, SECTIONS)), ("search", (Goal::AllSolutions, SEARCH_SECTIONS))];
    let (goal, sections) = lexer.choose(goals).ok_or_else(|| lexer.unexpected())?;
    let plan = Plan::bare(goal, if goal == Goal::Optimum { gap } else { DEFAULT_WIDTH });
    let mut parser = Parser { lexer, plan, quadrification: None };
    let mut seen = Vec::new();
    parser.list("(", ")", |parser| {
        let position = parser.lexer.position();
        let section = parser.lexer.choose(sections).ok_or_else(|| parser.lexer.unexpected())?;
        if seen.contains(&section) {
            return Err(parser.lexer.error_at(position, "expected each section only once"));
        }
        seen.push(section);
        parser.lexer.expect(":")?;
        parser.section(section)
    })?;
    parser.lexer.accept(";");
    if !parser.lexer.token.is_empty() {
        return Err(parser.lexer.mismatch("the end of the file"));
    }
    let proof = parser.plan.proof.or(parser.plan.local_calls.iter().find_map(|call| call.test));
    Ok(Plan { proof, quadrification: parser.quadrification.unwrap_or_default(), ..parser.plan })
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    plan: Plan,
    /// As the first `quad` or `quadopt` gave it.
    quadrification: Option<Quadrification>,
}

impl Parser<'_> {
    fn list(
        &mut self,
        open: &'static str,
        close: &'static str,
        mut item: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.lexer.expect(open)?;
        while !self.lexer.accept(close) {
            item(self)?;
            self.lexer.accept(",");
        }
        Ok(())
    }

    fn section(&mut self, section: Section) -> Result<()> {
        match section {
            Section::Tolerance => self.plan.tolerance = self.lexer.number("a number", |_| true)?,
            Section::Find => {
                let goals = &[("best", Goal::Optimum), ("all", Goal::AllOptima)];
                self.plan.goal = self.lexer.choose(goals).ok_or_else(|| self.lexer.unexpected())?;
            }
            Section::Proof => self.plan.proof = Some(self.lexer.choose(TESTS).ok_or_else(|| self.lexer.unexpected())?),
            Section::Preprocessing => self.list("[", "]", |parser| parser.technique(section))?,
            Section::Reduction => self.plan.reduction = self.reductions(0)?,
            Section::LowerBounding => {
                self.lexer.expect("quadopt")?;
                self.quad_options(Some(section))?;
                self.plan.relaxes = true;
            }
            Section::UpperBounding => self.list("[", "]", Self::local_call)?,
            Section::Branching => {
                let mut rules = Vec::new();
                self.list("[", "]", |parser| match parser.lexer.choose(RULES) {
                    Some(rule) => {
                        rules.push(rule);
                        Ok(())
                    }
                    None => parser.technique(section),
                })?;
                if !rules.is_empty() {
                    self.plan.branching = rules;
                }
            }
        }
        Ok(())
    }

    /// One of the solver's own parts. A `search` takes only those of the relaxation.
    fn technique(&mut self, section: Section) -> Result<()> {
        let is_allowed = self.plan.optimises() || section == Section::LowerBounding;
        let found = techniques_of(section).find(|technique| is_allowed && self.lexer.accept(technique.word()));
        self.plan.techniques = self.plan.techniques.with(found.ok_or_else(|| self.lexer.unexpected())?);
        Ok(())
    }

    fn reductions(&mut self, depth: usize) -> Result<Vec<Reduction>> {
        let mut steps = Vec::new();
        loop {
            match self.reduction(depth)? {
                Some(step) => steps.push(step),
                None if depth == 0 => self.technique(Section::Reduction)?,
                None => return Err(self.lexer.unexpected()),
            }
            if !self.lexer.accept("+") {
                return Ok(steps);
            }
        }
    }

    fn reduction(&mut self, depth: usize) -> Result<Option<Reduction>> {
        let position = self.lexer.position();
        let words = ["propagate", "nat", "affine", "quad", "box", "newton", "slice", "fp", "lfp"];
        let word = match words.into_iter().find(|word| self.lexer.accept(word)) {
            None => return Ok(None),
            Some("propagate") => return Ok(Some(Reduction::Propagate)),
            Some("nat") => return Ok(Some(Reduction::Natural)),
            Some("affine") => return Ok(Some(Reduction::Affine)),
            Some("quad") => return self.quad_options(None).map(|()| Some(Reduction::Linear)),
            Some("box") if self.lexer.token != "(" => return Ok(Some(Reduction::Narrow(Amount::Absolute(0.0)))),
            Some(word) => word,
        };
        self.lexer.expect("(")?;
        let number = self.lexer.number("a number", |_| true)?;
        let amount = if self.lexer.accept("%") { Amount::Percent(number) } else { Amount::Absolute(number) };
        let step = match word {
            "box" => Reduction::Narrow(amount),
            "newton" => Reduction::Newton(amount),
            _ if depth == MAX_DEPTH => {
                return Err(self
                    .lexer
                    .error_at(position, &format!("expected reductions nested at most {MAX_DEPTH} deep")));
            }
            _ => {
                self.lexer.accept(",");
                let steps = self.reductions(depth + 1)?;
                match word {
                    "slice" => Reduction::Slice(amount, steps),
                    _ => Reduction::FixedPoint { progress: amount, is_lazy: word == "lfp", steps },
                }
            }
        };
        self.lexer.expect(")")?;
        Ok(Some(step))
    }

    /// Also takes the techniques of `section`.
    fn quad_options(&mut self, section: Option<Section>) -> Result<()> {
        let position = self.lexer.position();
        let mut given = Quadrification { halves_products: false, expands_powers: true };
        self.list("(", ")", |parser| {
            match parser.lexer.choose(&[("quad_mid", true), ("quad_left", false)]) {
                Some(halves) => given.halves_products = halves,
                None if parser.lexer.accept("rlt_xn") => given.expands_powers = false,
                None => parser.technique(section.ok_or_else(|| parser.lexer.unexpected())?)?,
            }
            Ok(())
        })?;
        if *self.quadrification.get_or_insert(given) != given {
            let cause = "expected the same of quad_mid, quad_left and rlt_xn as before, since there is one relaxation";
            return Err(self.lexer.error_at(position, cause));
        }
        Ok(())
    }

    fn local_call(&mut self) -> Result<()> {
        let Some(method) = self.lexer.choose(METHODS) else { return self.technique(Section::UpperBounding) };
        let mut call = LocalCall { method, is_initial: false, period: None, test: None, starts: Vec::new() };
        self.lexer.expect("(")?;
        self.list("[", "]", |parser| {
            match parser.lexer.choose(TESTS) {
                Some(test) => call.test = Some(test),
                None if parser.lexer.accept("initialization") => call.is_initial = true,
                None => call.period = Some(parser.count("period")?),
            }
            Ok(())
        })?;
        self.lexer.accept(",");
        self.list("[", "]", |parser| {
            let start = parser.lexer.choose(STARTS);
            call.starts.push(start.map_or_else(|| parser.count("rand").map(Start::Random), Ok)?);
            Ok(())
        })?;
        call.period = call.period.or((!call.is_initial).then_some(1));
        self.plan.local_calls.push(call);
        self.lexer.expect(")")
    }

    /// `word(count)`.
    fn count(&mut self, word: &'static str) -> Result<u64> {
        self.lexer.expect(word)?;
        self.lexer.expect("(")?;
        let is_count = |value| is_integer(value) && (1.0..=MAX_COUNT).contains(&value);
        let count = self.lexer.number("a whole number from 1 to 1e9", is_count)?;
        self.lexer.expect(")").map(|()| count as u64)
    }
}
