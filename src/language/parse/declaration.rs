//! The declarations of sets, parameters, variables, objectives and constraints.

use super::expression::{Level, comparison};
use super::lexer::Token;
use super::parser::Parser;
use crate::expr::Op;
use crate::formats::quote::excerpt;
use crate::language::syntax::{Class, Declaration, Entity, Entry, Expr, Gathering, Kind, Location, MAX_DIMENSION};
use crate::language::syntax::{Order, Restriction, Result, Subject};
use crate::model::Sense;

/// The words that can follow a variable's `from` or `to` where a coefficient could.
const PHRASES: [&str; 9] = ["from", "to", "obj", "coeff", "cover", "integer", "binary", "default", "suffix"];

impl Parser<'_> {
    /// What follows the keyword, which is empty for a constraint without one.
    pub fn declaration(&mut self, keyword: &str) -> Result<Entity> {
        let class = match keyword {
            "set" => Class::Set(1),
            "param" => Class::Parameter,
            "var" | "arc" => Class::Variable,
            "minimize" => Class::Objective(Sense::Minimize),
            "maximize" => Class::Objective(Sense::Maximize),
            _ => Class::Constraint,
        };
        self.uses.is_in_model = !matches!(class, Class::Set(_) | Class::Parameter);
        let entity = self.declare(class)?;
        if matches!(class, Class::Objective(_) | Class::Constraint) {
            self.formula(entity, keyword == "node")?;
        } else {
            while self.token != Token::Symbol(";") {
                self.attribute(entity)?;
            }
        }
        self.note_dependencies(entity);
        Ok(entity)
    }

    /// Reads the name, the alias and the indexing. The name is known from here on, so that a definition can be recursive.
    pub fn declare(&mut self, class: Class) -> Result<Entity> {
        let (at, name) = (self.lexer.at, self.word()?);
        if self.names.contains_key(name) {
            return Err(at.error(format_args!("{} is declared already; values go after \"data;\"", excerpt(name))));
        }
        if let Token::Quoted(_alias) = self.token {
            self.advance()?;
        }
        let indexing = self.optional_indexing()?;
        let is_volatile = !matches!(class, Class::Set(_) | Class::Parameter);
        let declaration = Declaration { name: name.into(), at, class, indexing, is_volatile, ..Declaration::default() };
        let entity = self.program.declarations.push(declaration);
        self.names.insert(name.into(), entity);
        Ok(entity)
    }

    fn note_dependencies(&mut self, entity: Entity) {
        let (declarations, mut uses) = (&mut self.program.declarations, std::mem::take(&mut self.uses));
        uses.entities.sort_unstable();
        uses.entities.dedup();
        if uses.state || uses.entities.iter().chain([&entity]).any(|&used| declarations[used].is_volatile) {
            declarations[entity].is_volatile = true;
        } else {
            uses.entities.into_iter().for_each(|used| declarations[used].dependents.push(entity));
        }
    }

    /// The rest of an objective or a constraint.
    fn formula(&mut self, entity: Entity, is_node: bool) -> Result<()> {
        let (at, is_constraint) = (self.lexer.at, self.program.declarations[entity].class == Class::Constraint);
        if is_constraint && (self.accept(":=")? || self.accept("default")?) {
            self.program.declarations[entity].default = Some(self.expression(Level::Sum)?);
        }
        self.uses.row = Some(entity);
        if is_node {
            self.program.declarations[entity].gathering = Gathering::Flows;
        }
        let formula = if self.token == Token::Symbol(";") && (is_node || !is_constraint) {
            let terms = Expr { at, kind: self.gathered(if is_node { "net_in" } else { "to_come" }, at)? };
            if is_node { Expr { at, kind: Kind::Call(Op::Equal, vec![terms, Expr::number(at, 0.0)]) } } else { terms }
        } else {
            self.expect(":")?;
            self.expression(Level::Implication)?
        };
        if is_node && !self.uses.has_gathered {
            return Err(at.error("a node needs net_in or net_out"));
        }
        let complement = (is_constraint && self.accept("complements")?).then(|| self.expression(Level::Implication));
        let declaration = &mut self.program.declarations[entity];
        (declaration.definition, declaration.complement) = (Some(formula), complement.transpose()?);
        Ok(())
    }

    /// `to_come`, `net_in` or `net_out`.
    pub fn gathered(&mut self, word: &str, at: Location) -> Result<Kind> {
        let is_node = |&row: &Entity| self.program.declarations[row].gathering == Gathering::Flows;
        let row = self.uses.row.filter(|row| is_node(row) == (word != "to_come"));
        let place = if word == "to_come" { "an objective or a constraint" } else { "a node" };
        let row = row.ok_or_else(|| at.error(format_args!("{word} can only stand in {place}")))?;
        if word == "to_come" {
            self.program.declarations[row].gathering = Gathering::Coefficients;
        }
        self.uses.has_gathered = true;
        Ok(if word == "net_out" {
            Kind::Call(Op::Negate, vec![Expr { at, kind: Kind::ToCome(row) }])
        } else {
            Kind::ToCome(row)
        })
    }

    /// What follows `obj`, `coeff`, `cover`, `from` or `to`.
    fn entry_of(&mut self, variable: Entity, phrase: &str) -> Result<()> {
        let (scope, indexing) = (self.dummies.len(), self.optional_indexing()?);
        let (at, name) = (self.lexer.at, self.word()?);
        let (row, is_flow) = (self.entity(name, at)?, matches!(phrase, "from" | "to"));
        if self.program.declarations[row].gathering != if is_flow { Gathering::Flows } else { Gathering::Coefficients }
        {
            let needed = if is_flow { "a node" } else { "declared with to_come" };
            return Err(at.error(format_args!("after {phrase:?}, {} must be {needed}", excerpt(name))));
        }
        let subscripts = self.subscripts(Subject::Entity(row))?;
        let has_coefficient =
            if is_flow { self.is_at_operand() && !PHRASES.contains(&self.token.spelling()) } else { phrase != "cover" };
        let mut coefficient = if has_coefficient { self.expression(Level::Sum)? } else { Expr::number(at, 1.0) };
        if phrase == "from" {
            coefficient = Expr { at, kind: Kind::Call(Op::Negate, vec![coefficient]) };
        }
        self.dummies.truncate(scope);
        self.program.declarations[row].entries.push(Entry { variable, indexing, subscripts, coefficient });
        Ok(())
    }

    fn attribute(&mut self, entity: Entity) -> Result<()> {
        let (class, at, word) = (self.program.declarations[entity].class, self.lexer.at, self.token.spelling());
        let mut restrictions = Vec::new();
        let (is_set, mut dimension) = (matches!(class, Class::Set(_)), None);
        let unexpected = self.expected("an attribute or \";\"");
        self.advance()?;
        match word {
            "," | "symbolic" => {}
            "=" | ":=" | "default" => {
                let value = self.expression(Level::Union)?;
                dimension = value.set_dimension(&self.program.declarations);
                let declaration = &mut self.program.declarations[entity];
                let is_default = word == "default" || (word == ":=" && class == Class::Variable);
                *(if is_default { &mut declaration.default } else { &mut declaration.definition }) = Some(value);
            }
            "dimen" if is_set => match self.advance()? {
                Token::Number(number) => dimension = Some(number as usize),
                _ => return Err(at.error("expected a number after \"dimen\"")),
            },
            "in" if !is_set && self.token == Token::Symbol("[") => {
                restrictions.push(Restriction::In(Expr { at, kind: self.interval(false)? }));
            }
            "ordered" | "circular" if is_set => self.order(entity, word == "circular")?,
            "in" | "within" => {
                let set = self.expression(Level::Union)?;
                dimension = set.set_dimension(&self.program.declarations);
                restrictions.push(Restriction::In(set));
            }
            "integer" if !is_set => restrictions.push(Restriction::Integer),
            "binary" | "logical" if !is_set => {
                let bound = |op, value| Restriction::Compare(op, Expr::number(at, value));
                restrictions.extend([Restriction::Integer, bound(Op::GreaterEqual, 0.0), bound(Op::LessEqual, 1.0)]);
            }
            "obj" | "coeff" | "cover" | "from" | "to" if class == Class::Variable => self.entry_of(entity, word)?,
            "suffix" => return Err(at.refuse("a suffix's value in a declaration")),
            _ => {
                let op = comparison(word).filter(|_| !is_set).ok_or(unexpected)?;
                restrictions.push(Restriction::Compare(op, self.expression(Level::Sum)?));
            }
        }
        let declaration = &mut self.program.declarations[entity];
        declaration.restrictions.extend(restrictions);
        if let Some(dimension) = dimension.filter(|_| is_set) {
            if !(1..=MAX_DIMENSION).contains(&dimension) {
                return Err(at.error(format_args!("a set's members must have 1 to {MAX_DIMENSION} components")));
            }
            // The first attribute to say more than the default counts, since `{}` fits every dimension.
            if class == Class::Set(1) {
                declaration.class = Class::Set(dimension);
            }
        }
        Ok(())
    }

    /// What follows `ordered` or `circular`.
    fn order(&mut self, entity: Entity, is_circular: bool) -> Result<()> {
        self.program.declarations[entity].is_circular |= is_circular;
        if self.accept("by")? {
            let is_reversed = self.accept("reversed")?;
            let is_natural = self.accept("ASCII")? || self.accept("Display")?;
            let by = (!is_natural).then(|| self.expression(Level::Union)).transpose()?;
            let by = by.filter(|set| !matches!(set.kind, Kind::Interval { .. }));
            self.program.declarations[entity].order = Some(Order { by, is_reversed });
        }
        Ok(())
    }
}
