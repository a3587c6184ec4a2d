//! Declarations and commands.

use std::path::Path;

use super::expression::{Level, comparison};
use super::lexer::{Lexer, Token};
use super::parser::{Names, Parser};
use crate::expr::Op;
use crate::formats::quote::excerpt;
use crate::formats::suffix::{Input, Owner};
use crate::formats::text;
use crate::language::syntax::{
    Class, Declaration, Displayed, Entity, Expr, Kind, Location, MAX_DIMENSION, Order, Program,
};
use crate::language::syntax::{Restriction, Result, Statement, Target};
use crate::model::Sense;

/// How many files a program may read. It ends a file that includes itself.
const MAX_FILES: usize = 64;

/// AMPL's other declarations and commands.
const OTHER_STATEMENTS: &str = "arc break call cd close commands continue csvdisplay delete drop environ expand for \
    function if load node objective print printf problem purge read redeclare reload remove repeat reset restore shell \
    show solexpand solution table unload update write xref";
/// Options of AMPL itself that cannot change the answer, by the start of their names.
const HARMLESS_OPTIONS: &str = "auxfiles display_ gentimes omit_zero_ pl_linearize presolve print_ rsglob_auxfiles \
    show_stats solver substout times";

pub(super) fn parse_file(program: &mut Program, names: &mut Names, path: &Path, in_data: bool) -> Result<()> {
    let text = text::read(path).map_err(|error| Location::default().wrap(error))?;
    parse_text(program, names, path, &text, in_data)
}

pub(super) fn parse_text(
    program: &mut Program,
    names: &mut Names,
    path: &Path,
    text: &str,
    in_data: bool,
) -> Result<()> {
    let lexer = Lexer::new(text, program.files.len() as u32);
    program.files.push(path.into());
    let mut parser = Parser {
        program,
        names,
        lexer,
        token: Token::End,
        dummies: Vec::new(),
        uses: Default::default(),
        depth: 0,
        in_data,
        transcript: None,
    };
    parser.advance()?;
    while parser.token != Token::End && !parser.at_end_command() {
        let at = parser.lexer.at;
        let statement = parser.statement()?;
        parser.program.statements.extend(statement.map(|statement| (at, statement)));
        parser.dummies.clear();
        parser.uses = Default::default();
        parser.expect(";")?;
    }
    Ok(())
}

impl Parser<'_> {
    fn at_end_command(&self) -> bool {
        ["end", "quit", "exit"].contains(&self.token.spelling())
            && matches!(self.peek(), Ok(Token::End | Token::Symbol(";")))
    }

    /// Reads up to the semicolon.
    fn statement(&mut self) -> Result<Option<Statement>> {
        let (word, at) = (self.token.spelling(), self.lexer.at);
        if self.in_data && ["set", "param", "var"].contains(&word) {
            return self.data_statement(word == "set").map(Some);
        }
        self.in_data &= word == ";";
        let statement = match word {
            ";" => return Ok(None),
            "model" | "data" | "include" => return self.include(word).map(|()| None),
            "option" | "options" => return self.option(),
            "suffix" => return self.skip_suffix_declaration().map(|()| None),
            "set" | "param" | "var" | "minimize" | "maximize" | "s.t." | "subject" | "subj" => {
                self.declaration(word)?
            }
            "let" | "fix" | "unfix" => self.assignment(word)?,
            "check" => self.check()?,
            "display" => self.display()?,
            "solve" => self.advance().map(|_| Statement::Solve)?,
            _ if OTHER_STATEMENTS.split(' ').any(|other| other == word) => {
                return Err(at.refuse(format_args!("the statement {word:?}")));
            }
            // "subject to" may be left out.
            _ if matches!((self.token, self.peek()?), (Token::Word(_), Token::Symbol(":" | "{"))) => {
                self.declare(Class::Constraint)?
            }
            _ => return Err(self.expected("a declaration or a command")),
        };
        Ok(Some(statement))
    }

    fn include(&mut self, command: &str) -> Result<()> {
        let (name, at) = (self.lexer.argument()?, self.lexer.at);
        self.in_data = command == "data" && name.is_empty();
        if !name.is_empty() {
            if self.program.files.len() >= MAX_FILES {
                return Err(at.error(format_args!("more than {MAX_FILES} files; does one include itself?")));
            }
            let beside = self.program.files[at.file as usize].with_file_name(&name);
            let path = [beside, name.clone().into()].into_iter().find(|path| path.is_file());
            let path = path.ok_or_else(|| at.error(format_args!("there is no file {name:?}")))?;
            parse_file(self.program, self.names, &path, command == "data")?;
        }
        // `include` needs no semicolon.
        self.token = Token::Symbol(";");
        if command == "include" { Ok(()) } else { self.advance().map(drop) }
    }

    fn option(&mut self) -> Result<Option<Statement>> {
        let (name, at) = (self.lexer.argument()?, self.lexer.at);
        let mut value = String::new();
        while let Some(piece) = Some(self.lexer.argument()?).filter(|piece| !piece.is_empty()) {
            value += &piece;
        }
        self.advance()?;
        if name == "rsglob_options" {
            return Ok(Some(Statement::SolverOptions(value)));
        }
        let harmless = name.ends_with("_options") || HARMLESS_OPTIONS.split(' ').any(|start| name.starts_with(start));
        if harmless { Ok(None) } else { Err(at.refuse(format_args!("the option {}", excerpt(&name)))) }
    }

    /// The suffixes that rsglob knows need no declaration.
    fn skip_suffix_declaration(&mut self) -> Result<()> {
        while !matches!(self.token, Token::End | Token::Symbol(";")) {
            self.advance()?;
        }
        Ok(())
    }

    fn declaration(&mut self, keyword: &str) -> Result<Statement> {
        self.advance()?;
        if keyword.starts_with("subj") {
            self.expect("to")?;
        }
        self.declare(match keyword {
            "set" => Class::Set(1),
            "param" => Class::Parameter,
            "var" => Class::Variable,
            "minimize" => Class::Objective(Sense::Minimize),
            "maximize" => Class::Objective(Sense::Maximize),
            _ => Class::Constraint,
        })
    }

    fn declare(&mut self, class: Class) -> Result<Statement> {
        let (at, name) = (self.lexer.at, self.word()?);
        if self.names.contains_key(name) {
            return Err(at.error(format_args!("{} is declared already; values go after \"data;\"", excerpt(name))));
        }
        if let Token::Quoted(_alias) = self.token {
            self.advance()?;
        }
        let indexing = self.optional_indexing()?;
        let declaration = Declaration { name: name.into(), at, class, indexing, ..Declaration::default() };
        // The name is known from here on, so that a definition can be recursive.
        let entity = self.program.declarations.push(declaration);
        self.names.insert(name.into(), entity);
        if matches!(class, Class::Objective(_) | Class::Constraint) {
            self.expect(":")?;
            self.program.declarations[entity].definition = Some(self.expression(Level::Implication)?);
        } else {
            while self.token != Token::Symbol(";") {
                self.attribute(entity)?;
            }
        }
        self.note_dependencies(entity);
        Ok(Statement::Declare(entity))
    }

    fn note_dependencies(&mut self, entity: Entity) {
        let (declarations, mut uses) = (&mut self.program.declarations, std::mem::take(&mut self.uses));
        let is_data = matches!(declarations[entity].class, Class::Set(_) | Class::Parameter);
        if !is_data || uses.state || uses.entities.iter().any(|&used| declarations[used].is_volatile) {
            declarations[entity].is_volatile = true;
        } else {
            uses.entities.sort_unstable();
            uses.entities.dedup();
            uses.entities.into_iter().for_each(|used| declarations[used].dependents.push(entity));
        }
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
            "coeff" | "cover" | "obj" | "suffix" => return Err(at.refuse(format_args!("{word:?}"))),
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

    fn assignment(&mut self, command: &str) -> Result<Statement> {
        self.advance()?;
        let indexing = self.optional_indexing()?;
        let (at, name) = (self.lexer.at, self.word()?);
        let entity = self.entity(name, at)?;
        let target = Target { indexing, entity, subscripts: self.subscripts(entity)? };
        let Declaration { class, ref definition, .. } = self.program.declarations[entity];
        let is_free = definition.is_none();
        if command != "let" {
            if class != Class::Variable || !is_free {
                return Err(at.error(format_args!("{} is not a variable that can be fixed", excerpt(name))));
            }
            let value = if self.accept(":=")? { Some(self.expression(Level::Sum)?) } else { None };
            return Ok(Statement::Fix { target, fixed: command == "fix", value });
        }
        let mut suffix = None;
        if self.accept(".")? {
            let (owner, name) =
                (if class == Class::Constraint { Owner::Constraint } else { Owner::Variable }, self.word()?);
            let known =
                Input::find(owner, name.as_bytes()).filter(|_| matches!(class, Class::Variable | Class::Constraint));
            suffix = Some(known.ok_or_else(|| at.refuse(format_args!("the suffix {}", excerpt(name))))?);
        } else if !is_free {
            return Err(at.error(format_args!("{} is defined by a formula, so it cannot be set", excerpt(name))));
        }
        self.expect(":=")?;
        Ok(Statement::Let { target, suffix, value: self.expression(Level::Union)? })
    }

    fn check(&mut self) -> Result<Statement> {
        self.advance()?;
        let indexing = self.optional_indexing()?;
        self.accept(":")?;
        Ok(Statement::Check(indexing, self.expression(Level::Implication)?))
    }

    fn display(&mut self) -> Result<Statement> {
        let mut items = Vec::new();
        while items.is_empty() || self.token == Token::Symbol(",") {
            self.advance()?;
            if self.token == Token::Symbol("{") {
                return Err(self.lexer.at.refuse("an indexed display"));
            }
            let stands_alone = matches!(self.peek()?, Token::Symbol("," | ";"));
            items.push(match self.names.get(self.token.spelling()).copied().filter(|_| stands_alone) {
                Some(entity) => self.advance().map(|_| Displayed::Whole(entity))?,
                None => {
                    self.transcript = Some(String::new());
                    Displayed::Value(self.expression(Level::Union)?, self.transcript.take().unwrap_or_default())
                }
            });
        }
        Ok(Statement::Display(items))
    }
}
