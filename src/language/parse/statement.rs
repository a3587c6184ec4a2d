//! Declarations and commands.

use std::path::Path;

use super::expression::Level;
use super::lexer::{Lexer, Token};
use super::parser::{Names, Parser};
use crate::formats::quote::excerpt;
use crate::formats::suffix::{Input, Owner};
use crate::formats::text;
use crate::language::syntax::{Class, Declaration, Displayed, Location, Program, Result, Statement, Target};

/// How many files a program may read. It ends a file that includes itself.
const MAX_FILES: usize = 64;

/// AMPL's other declarations and commands.
const OTHER_STATEMENTS: &str = "break call cd close commands continue csvdisplay delete drop environ expand for \
    function if load objective print printf problem purge read redeclare reload remove repeat reset restore shell \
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
            "set" | "param" | "var" | "minimize" | "maximize" | "s.t." | "subject" | "subj" | "node" | "arc" => {
                self.advance()?;
                if word.starts_with("subj") {
                    self.expect("to")?;
                }
                Statement::Declare(self.declaration(word)?)
            }
            "let" | "fix" | "unfix" => self.assignment(word)?,
            "check" => self.check()?,
            "display" => self.display()?,
            "solve" => self.advance().map(|_| Statement::Solve)?,
            _ if OTHER_STATEMENTS.split(' ').any(|other| other == word) => {
                return Err(at.refuse(format_args!("the statement {word:?}")));
            }
            // "subject to" may be left out.
            _ if matches!(
                (self.token, self.peek()?),
                (Token::Word(_), Token::Symbol(":" | "{") | Token::Quoted(_))
            ) =>
            {
                Statement::Declare(self.declaration("")?)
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
