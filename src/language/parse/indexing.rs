//! Braces: indexings, and sets whose members are listed.

use std::sync::Arc;

use super::expression::Level;
use super::lexer::Token;
use super::parser::{Dummy, Parser};
use crate::language::syntax::{Expr, Indexing, Item, Kind, Location, MAX_DIMENSION, Result};
use crate::number::counted;

impl<'a> Parser<'a> {
    /// `{…}` as a set: its members listed, or an indexing.
    pub fn braces(&mut self) -> Result<Kind> {
        let scope = self.dummies.len();
        let kind = self.members_or_indexing()?;
        self.dummies.truncate(scope);
        Ok(kind)
    }

    /// `{…}` as an indexing. Its dummy indices stay in scope.
    pub fn indexing(&mut self) -> Result<Indexing> {
        let (at, braces) = (self.lexer.at, self.members_or_indexing()?);
        self.as_indexing(braces, at)
    }

    pub fn optional_indexing(&mut self) -> Result<Indexing> {
        if self.token == Token::Symbol("{") { self.indexing() } else { Ok(Indexing::default()) }
    }

    pub fn as_indexing(&mut self, braces: Kind, at: Location) -> Result<Indexing> {
        match braces {
            Kind::Indexed(indexing) => Ok(indexing),
            kind => {
                let mut indexing = Indexing::default();
                self.add_item(&mut indexing, Vec::new(), Expr { at, kind })?;
                Ok(indexing)
            }
        }
    }

    pub fn members_or_indexing(&mut self) -> Result<Kind> {
        self.expect("{")?;
        let (mut members, mut indexing) = (Vec::new(), Indexing::default());
        let mut more = self.token != Token::Symbol("}");
        while more {
            let (pattern, at) = (self.pattern()?, self.lexer.at);
            let value = if pattern.is_empty() && members.is_empty() && indexing.items.is_empty() && self.accept("if")? {
                let condition = self.expression(Level::Or)?;
                if self.accept("}")? {
                    return Ok(Kind::Indexed(Indexing { condition: Some(condition.into()), ..indexing }));
                }
                Expr { at, kind: self.branches(condition)? }
            } else {
                self.expression(Level::Union)?
            };
            let is_set = !pattern.is_empty() || value.set_dimension(&self.program.declarations).is_some();
            if indexing.items.is_empty() && (!is_set || !members.is_empty()) && pattern.is_empty() {
                members.push(value);
            } else if members.is_empty() {
                self.add_item(&mut indexing, pattern, value)?;
            } else {
                return Err(value.at.error("a list of members cannot have a dummy index"));
            }
            more = self.accept(",")?;
        }
        if !indexing.items.is_empty() && self.accept(":")? {
            indexing.condition = Some(self.expression(Level::Implication)?.into());
        }
        if let Some(odd) = members.iter().find(|member| member.components().len() != members[0].components().len()) {
            return Err(odd.at.error("the members of this set differ in their numbers of components"));
        }
        self.expect("}")?;
        Ok(if indexing.items.is_empty() { Kind::Members(members) } else { Kind::Indexed(indexing) })
    }

    /// The `i in` or `(i, j) in` before a set, if there is one. Each component is a new name or an expression.
    fn pattern(&mut self) -> Result<Vec<(&'a str, Option<Expr>)>> {
        if let (Token::Word(name), Token::Word("in")) = (self.token, self.peek()?) {
            self.advance()?;
            return self.advance().map(|_| vec![(name, None)]);
        }
        let mut pattern = Vec::new();
        if self.token == Token::Symbol("(") && self.token_after_group(10 * MAX_DIMENSION)? == Token::Word("in") {
            while pattern.is_empty() || self.token == Token::Symbol(",") {
                self.advance()?;
                pattern.push(match self.token {
                    Token::Word(name) if self.is_new(name) && self.peek()? != Token::Symbol("(") => {
                        self.advance().map(|_| (name, None))?
                    }
                    _ => ("", Some(self.expression(Level::Join)?)),
                });
            }
            self.expect(")")?;
            self.expect("in")?;
        }
        Ok(pattern)
    }

    fn is_new(&self, name: &str) -> bool {
        self.dummies.iter().all(|dummy| dummy.name != name) && !self.names.contains_key(name)
    }

    /// The token after the brackets that open here, or the end of the file if they hold more than `most`.
    pub fn token_after_group(&self, most: usize) -> Result<Token<'a>> {
        let mut ahead = self.lexer;
        if ahead.skip_group(most, |_| {})? { ahead.token() } else { Ok(Token::End) }
    }

    fn add_item(
        &mut self,
        indexing: &mut Indexing,
        mut pattern: Vec<(&'a str, Option<Expr>)>,
        set: Expr,
    ) -> Result<()> {
        let dimension = set
            .set_dimension(&self.program.declarations)
            .filter(|&dimension| dimension > 0)
            .ok_or_else(|| set.at.error("expected a set"))?;
        if pattern.is_empty() {
            pattern.resize_with(dimension, || ("", None));
        }
        if pattern.len() != dimension {
            let components = counted(dimension, "component");
            return Err(set.at.error(format_args!("the members of this set have {components}, not {}", pattern.len())));
        }
        let new_dummies = pattern.iter().filter(|(_, value)| value.is_none()).map(|&(name, _)| name);
        indexing.dimension += new_dummies.clone().count();
        if indexing.dimension.max(indexing.items.len() + 1) > MAX_DIMENSION {
            return Err(set.at.error(format_args!("an indexing can have at most {MAX_DIMENSION} components")));
        }
        let set = Arc::new(set);
        self.dummies.extend(new_dummies.map(|name| Dummy { name, set: (dimension == 1).then(|| set.clone()) }));
        indexing.items.push(Item { pattern: pattern.into_iter().map(|(_, value)| value).collect(), set });
        Ok(())
    }
}
