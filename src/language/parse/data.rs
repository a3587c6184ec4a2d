//! Data statements: lists, tables and slices.

use std::sync::Arc;

use super::lexer::{Lexer, Token, unquote};
use super::parser::Parser;
use crate::formats::quote::excerpt;
use crate::language::program::Datum;
use crate::language::syntax::{Class, Entity, Location, Result};
use crate::language::value::{Atom, Set, Tuple, Value};
use crate::number::counted;

/// A key with gaps, as in `[a, *, *]`.
type Template = Vec<Option<Atom>>;

impl Parser<'_> {
    /// Reads from `set`, `param` or `var` up to the semicolon.
    pub fn data_statement(&mut self, is_set: bool) -> Result<Vec<Datum>> {
        self.next_datum()?;
        let mut data = Vec::new();
        if is_set {
            self.set_data(&mut data)?;
        } else if matches!(self.token, Token::Symbol(":") | Token::Word("default")) {
            self.columns(&mut data)?;
        } else {
            self.parameter_data(&mut data)?;
        }
        Ok(data)
    }

    /// Moves to the next token. Commas mean nothing in data.
    fn next_datum(&mut self) -> Result<()> {
        loop {
            self.token = self.read_token(Lexer::data_token)?;
            if self.token != Token::Symbol(",") {
                return Ok(());
            }
        }
    }

    fn skip_datum(&mut self, spelling: &str) -> Result<bool> {
        if self.token.spelling() == spelling { self.next_datum().map(|()| true) } else { Ok(false) }
    }

    fn at_atom(&self) -> bool {
        matches!(self.token, Token::Number(_) | Token::Word(_) | Token::Quoted(_))
    }

    fn atom(&mut self) -> Result<Atom> {
        let atom = match self.token {
            Token::Number(value) => Atom::number(value),
            Token::Word(word) => Atom::Text(word.into()),
            Token::Quoted(text) => Atom::Text(unquote(text).into()),
            _ => return Err(self.lexer.at.error(format_args!("expected a number or a name, found {}", self.token))),
        };
        self.next_datum().map(|()| atom)
    }

    fn data_entity(&mut self, is_set: bool) -> Result<Entity> {
        let Token::Word(name) = self.token else { return Err(self.expected("a name")) };
        let (entity, at) = (self.entity(name, self.lexer.at)?, self.lexer.at);
        let declaration = &self.program.declarations[entity];
        if declaration.definition.is_some() {
            return Err(at.error(format_args!("{} is defined by a formula, so it takes no data", excerpt(name))));
        }
        if matches!(declaration.class, Class::Set(_)) != is_set {
            return Err(at.error(format_args!("{} is {}a set", excerpt(name), if is_set { "not " } else { "" })));
        }
        self.next_datum().map(|()| entity)
    }

    fn member_dimension(&self, set: Entity) -> usize {
        if let Class::Set(dimension) = self.program.declarations[set].class { dimension } else { 0 }
    }

    /// The entries up to `closing`, of which there must be `dimension`.
    fn template(&mut self, closing: &str, dimension: usize) -> Result<Template> {
        let (mut template, at) = (Vec::new(), self.lexer.at);
        while !self.skip_datum(closing)? {
            template.push(if self.skip_datum("*")? { None } else { Some(self.atom()?) });
        }
        if template.len() != dimension {
            return Err(at.error(format_args!("expected {} in the brackets", counted(dimension, "component"))));
        }
        Ok(template)
    }

    /// Fills the template's gaps from the input.
    fn key(&mut self, template: &[Option<Atom>]) -> Result<Tuple> {
        template.iter().map(|given| given.clone().map_or_else(|| self.atom(), Ok)).collect()
    }

    /// Reads a value, or a `.` for none.
    fn entry(&mut self, data: &mut Vec<Datum>, entity: Entity, key: Option<Tuple>) -> Result<()> {
        let at = self.lexer.at;
        if !self.skip_datum(".")? {
            data.push(Datum { at, entity, key, value: self.atom()?.value() });
        }
        Ok(())
    }

    fn set_data(&mut self, data: &mut Vec<Datum>) -> Result<()> {
        let (at, entity) = (self.lexer.at, self.data_entity(true)?);
        let (subscripts, dimension) =
            (self.program.declarations[entity].indexing.dimension, self.member_dimension(entity));
        let key = if self.skip_datum("[")? { self.template("]", subscripts)? } else { vec![None; subscripts] };
        let key = key.into_iter().collect::<Option<_>>().ok_or_else(|| at.error("this set needs its subscripts"))?;
        let (mut template, mut transposed, mut members) = (vec![None; dimension], false, Vec::new());
        while self.token != Token::Symbol(";") {
            if self.skip_table_start(&mut transposed)? {
                self.table(&template, transposed, |this, member| {
                    match this.token {
                        Token::Word("+") => members.push(member),
                        Token::Word("-") => {}
                        _ => return Err(this.expected("+ or -")),
                    }
                    this.next_datum()
                })?;
            } else if self.skip_datum("(")? {
                let entries = self.template(")", dimension)?;
                match entries.iter().cloned().collect() {
                    Some(member) => members.push(member),
                    None => (template, transposed) = (entries, false),
                }
            } else if !self.skip_assignment()? {
                members.push(self.key(&template)?);
            }
        }
        data.push(set_datum(at, entity, key, members)?);
        Ok(())
    }

    /// `param name [default value]`, then lists and tables.
    fn parameter_data(&mut self, data: &mut Vec<Datum>) -> Result<()> {
        let entity = self.data_entity(false)?;
        let dimension = self.program.declarations[entity].indexing.dimension;
        if self.skip_datum("default")? {
            self.entry(data, entity, None)?;
        }
        let (mut template, mut transposed) = (vec![None; dimension], false);
        while self.token != Token::Symbol(";") {
            if self.skip_datum("[")? {
                (template, transposed) = (self.template("]", dimension)?, false);
            } else if self.skip_table_start(&mut transposed)? {
                self.table(&template, transposed, |this, key| this.entry(data, entity, Some(key)))?;
            } else if !self.skip_assignment()? {
                let key = self.key(&template)?;
                self.entry(data, entity, Some(key))?;
            }
        }
        Ok(())
    }

    /// Lines of column labels, `:=`, and rows, whose entries `cell` reads. The labels fill the template's last gaps,
    /// or its first if transposed.
    fn table(
        &mut self,
        template: &Template,
        transposed: bool,
        mut cell: impl FnMut(&mut Self, Tuple) -> Result<()>,
    ) -> Result<()> {
        let (mut labels, at) = (vec![Vec::new()], self.lexer.at);
        while !self.skip_assignment()? {
            let line = labels.len() - 1;
            if self.skip_datum(":")? { labels.push(Vec::new()) } else { labels[line].push(self.atom()?) }
        }
        let gaps: Vec<_> = (0..template.len()).filter(|&position| template[position].is_none()).collect();
        if gaps.len() <= labels.len() {
            return Err(at.error(format_args!("this table needs at least {} free subscripts", labels.len() + 1)));
        }
        if labels.iter().any(|line| line.is_empty() || line.len() != labels[0].len()) {
            return Err(at.error("each line of a table's head needs one label for each column"));
        }
        let places = if transposed { &gaps[..labels.len()] } else { &gaps[gaps.len() - labels.len()..] };
        let mut row_template = template.clone();
        places.iter().for_each(|&place| row_template[place] = Some(labels[0][0].clone()));
        while self.at_atom() {
            let mut key = self.key(&row_template)?;
            for column in 0..labels[0].len() {
                places.iter().zip(&labels).for_each(|(&place, line)| key[place] = line[column].clone());
                cell(self, key.clone())?;
            }
        }
        Ok(())
    }

    /// Whether a table starts here. `(tr)` holds for the tables after it too.
    fn skip_table_start(&mut self, transposed: &mut bool) -> Result<bool> {
        let mut ahead = self.lexer;
        if self.token == Token::Symbol("(")
            && ahead.data_token()? == Token::Word("tr")
            && ahead.data_token()?.spelling() == ")"
        {
            (self.lexer, *transposed) = (ahead, true);
            self.next_datum()?;
            return self.skip_datum(":").map(|_| true);
        }
        self.skip_datum(":")
    }

    fn skip_assignment(&mut self) -> Result<bool> {
        Ok(self.skip_datum(":=")? || self.skip_datum("=")?)
    }

    /// `param [default value] : [set :] names :=`, then a key and a value for each name on every row.
    fn columns(&mut self, data: &mut Vec<Datum>) -> Result<()> {
        let at = self.lexer.at;
        let default = if self.skip_datum("default")? { Some(self.atom()?.value()) } else { None };
        self.skip_datum(":")?;
        let mut set = None;
        if self.lexer.clone().data_token()? == Token::Symbol(":") {
            set = Some(self.data_entity(true)?);
            self.next_datum()?;
        }
        let mut entities = vec![self.data_entity(false)?];
        while !self.skip_assignment()? {
            entities.push(self.data_entity(false)?);
        }
        let subscripts = |entity: Entity| self.program.declarations[entity].indexing.dimension;
        let dimension = subscripts(entities[0]);
        if entities.iter().any(|&entity| subscripts(entity) != dimension)
            || set.is_some_and(|set| subscripts(set) > 0 || self.member_dimension(set) != dimension)
        {
            return Err(at.error("the names in this table differ in their numbers of subscripts"));
        }
        data.extend(
            entities.iter().filter_map(|&entity| Some(Datum { at, entity, key: None, value: default.clone()? })),
        );
        let (mut template, mut members) = (vec![None; dimension], Vec::new());
        while self.token != Token::Symbol(";") {
            if self.skip_datum("[")? {
                template = self.template("]", dimension)?;
            }
            let key = self.key(&template)?;
            entities.iter().try_for_each(|&entity| self.entry(data, entity, Some(key.clone())))?;
            members.push(key);
        }
        data.extend(set.map(|set| set_datum(at, set, Tuple::new(), members)).transpose()?);
        Ok(())
    }
}

fn set_datum(at: Location, entity: Entity, key: Tuple, members: Vec<Tuple>) -> Result<Datum> {
    let (count, set) = (members.len(), Set::from_iter(members));
    if set.len() < count {
        return Err(at.error("this set has the same member twice"));
    }
    Ok(Datum { at, entity, key: Some(key), value: Value::Set(Arc::new(set)) })
}
