//! The commands that end with a semicolon.

use super::expression::Level;
use super::lexer::Token;
use super::parser::Parser;
use crate::formats::quote::excerpt;
use crate::language::built_in::{Family, Suffix, is_known_option};
use crate::language::program::{Change, Check, Flow, Statement};
use crate::language::syntax::{Class, Entity, Expr, Kind, Location, Result, Subject, Target};

const DECLARATIONS: [&str; 10] =
    ["set", "param", "var", "minimize", "maximize", "s.t.", "subject", "subj", "node", "arc"];
/// AMPL's other declarations and commands.
const OTHER_STATEMENTS: &str = "_display call cd csvdisplay delete environ function load purge read redeclare reload remove solution table unload xref";

impl Parser<'_> {
    /// Reads up to the semicolon.
    pub fn simple_command(&mut self) -> Result<()> {
        let (word, at) = (self.token.spelling(), self.lexer.at);
        if self.is_at_data()? {
            let data = self.data_statement(word == "set")?;
            self.program.statements.push((at, Statement::Change(Change::Data(data))));
            return Ok(());
        }
        self.mode.in_data &= word == ";";
        let is_label = |this: &Self| Ok(this.peek()? == Token::Symbol(":"));
        let statement = match word {
            ";" => return Ok(()),
            "model" | "data" | "commands" => return self.read_file(word == "data"),
            "option" | "options" => return self.options(),
            "close" => Statement::Close(self.file_name()?),
            "write" => self.write()?,
            "check" => self.check()?,
            "display" | "print" | "printf" | "expand" | "solexpand" | "show" => self.output(word)?,
            // "subject to" may be left out.
            _ if matches!(self.token, Token::Word(_)) && is_label(self)? => self.declared("")?,
            _ if DECLARATIONS.contains(&word) => self.declared(word)?,
            "suffix" => return self.suffix_declaration(),
            "solve" => return self.solve(at),
            "let" | "fix" | "unfix" | "drop" | "restore" | "objective" => Statement::Change(self.assignment(word)?),
            "problem" => Statement::Change(self.problem()?),
            "reset" | "update" => Statement::Change(self.reset(word == "update")?),
            "break" | "continue" => Statement::Flow(self.advance().and_then(|_| self.leave_pass(word, at))?),
            "exit" | "quit" => {
                self.advance()?;
                Statement::Flow(Flow::Exit(self.is_at_operand().then(|| self.expression(Level::Sum)).transpose()?))
            }
            "shell" => return Err(at.refuse("the statement \"shell\", which runs another program,")),
            _ if OTHER_STATEMENTS.split(' ').any(|other| other == word) => {
                return Err(at.refuse(format_args!("the statement {word:?}")));
            }
            _ if matches!((self.token, self.peek()?), (Token::Word(_), Token::Symbol("{") | Token::Quoted(_))) => {
                self.declared("")?
            }
            _ => return Err(self.expected("a declaration or a command")),
        };
        self.program.statements.push((at, statement));
        Ok(())
    }

    /// A command ends data mode. Data after it is still known by giving values to a name that is declared.
    fn is_at_data(&self) -> Result<bool> {
        if !["set", "param", "var"].contains(&self.token.spelling()) {
            return Ok(false);
        }
        let names_data = |next: Token<'_>| next == Token::Symbol(":") || self.names.contains_key(next.spelling());
        Ok(self.mode.in_data || (self.mode.has_had_data && names_data(self.peek()?)))
    }

    /// Runs `parse` without the dummy indices of the loops around it, which a declaration outlives.
    fn outside_loops<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let dummies = std::mem::take(&mut self.dummies);
        let result = parse(self);
        self.dummies = dummies;
        result
    }

    fn declared(&mut self, keyword: &str) -> Result<Statement> {
        let start = self.lexer.before(self.token);
        if !keyword.is_empty() {
            self.advance()?;
        }
        if keyword.starts_with("subj") {
            self.expect("to")?;
        }
        let entity = self.outside_loops(|this| this.declaration(keyword))?;
        self.program.declarations[entity].text = self.lexer.text_since(start).into();
        Ok(Statement::Change(Change::Declare(entity)))
    }

    fn read_file(&mut self, is_data: bool) -> Result<()> {
        let lexer = self.named_file()?;
        self.mode.in_data = is_data && lexer.is_none();
        self.mode.has_had_data = self.mode.in_data;
        lexer.map_or(Ok(()), |lexer| self.file(lexer, is_data))?;
        self.advance().map(drop)
    }

    /// `option name value, problem.name value`.
    fn options(&mut self) -> Result<()> {
        loop {
            let (name, at) = (self.lexer.argument(",")?.unwrap_or_default(), self.lexer.at);
            let (problem, name) = match name.split_once('.') {
                Some((problem, name)) => (Some(self.scalar_problem(problem, at)?), name.to_owned()),
                None => (None, name),
            };
            if !is_known_option(&name) {
                return Err(at.refuse(format_args!("the option {}", excerpt(&name))));
            }
            let mut value = Vec::new();
            while !self.lexer.is_before(['(', '$'])? {
                let Some(piece) = self.lexer.argument(",")? else { break };
                value.push(Expr::text(at, &piece));
            }
            self.advance()?;
            while self.is_at_operand() {
                value.push(self.expression(Level::Power)?);
            }
            self.program.statements.push((at, Statement::Option { problem, name, value }));
            if self.token != Token::Symbol(",") {
                return Ok(());
            }
        }
    }

    fn scalar_problem(&self, name: &str, at: Location) -> Result<Entity> {
        let is_scalar_problem = |&entity: &Entity| {
            self.program.declarations[entity].class == Class::Problem
                && self.program.declarations[entity].indexing.dimension == 0
        };
        let problem = self.names.get(name).copied().filter(is_scalar_problem);
        problem.ok_or_else(|| {
            at.refuse(format_args!("an option of {}, which is no single declared problem,", excerpt(name)))
        })
    }

    fn suffix_declaration(&mut self) -> Result<()> {
        self.advance()?;
        let name = self.word()?;
        self.suffixes.insert(name);
        while !matches!(self.token, Token::End | Token::Symbol(";")) {
            self.advance()?;
        }
        Ok(())
    }

    fn check(&mut self) -> Result<Statement> {
        let at = self.lexer.at;
        self.advance()?;
        if self.token == Token::Symbol(";") {
            return Ok(Statement::RunChecks);
        }
        let check = self.outside_loops(|this| {
            let indexing = this.optional_indexing()?;
            this.accept(":")?;
            Ok(Check { at, indexing, condition: this.expression(Level::Implication)? })
        })?;
        self.program.checks.push(check);
        Ok(Statement::Change(Change::Check(self.program.checks.len() - 1)))
    }

    /// `{indexing} name[subscripts]`, where the subscripts may be left out. Its dummy indices stay in scope.
    pub fn target(&mut self) -> Result<Target> {
        let indexing = self.optional_indexing()?;
        self.accept(":")?;
        let (at, name) = (self.lexer.at, self.word()?);
        let subject = match Family::find(name).filter(|_| !self.names.contains_key(name)) {
            Some((family, Suffix::Plain)) => Subject::Family(family),
            _ => Subject::Entity(self.entity(name, at)?),
        };
        let is_whole = self.token != Token::Symbol("[") && subject.dimension(&self.program.declarations) > 0;
        Ok(Target { at, indexing, subject, subscripts: (!is_whole).then(|| self.subscripts(subject)).transpose()? })
    }

    pub fn targets(&mut self) -> Result<Vec<Target>> {
        let (mut targets, scope) = (Vec::new(), self.dummies.len());
        while matches!(self.token, Token::Word(_) | Token::Symbol("{")) {
            targets.push(self.target()?);
            self.dummies.truncate(scope);
            self.accept(",")?;
        }
        Ok(targets)
    }

    fn assignment(&mut self, command: &str) -> Result<Change> {
        self.advance()?;
        let (target, declarations) = (self.target()?, &self.program.declarations);
        let family = target.subject.family(declarations);
        let is_defined = matches!(target.subject, Subject::Entity(entity) if declarations[entity].definition.is_some());
        let name = excerpt(target.subject.name(declarations));
        let (fits, needed) = match command {
            "let" => (target.subscripts.is_some(), "can only be set with its subscripts"),
            "fix" | "unfix" => {
                (family == Some(Family::Variables) && !is_defined, "is not a variable that can be fixed")
            }
            "objective" => (family == Some(Family::Objectives), "is not an objective"),
            _ => (
                matches!(family, Some(Family::Constraints | Family::Objectives)),
                "is not a constraint or an objective",
            ),
        };
        if !fits {
            return Err(target.at.error(format_args!("{name} {needed}")));
        }
        match command {
            "objective" => return Ok(Change::Objective(target)),
            "let" => {}
            _ => {
                let has_value = family == Some(Family::Variables) && self.accept(":=")?;
                let value = has_value.then(|| self.expression(Level::Sum)).transpose()?;
                return Ok(Change::Select { target, is_in: command == "unfix" || command == "restore", value });
            }
        }
        let suffix = match self.suffix(target.subject)? {
            Suffix::Stored(name) => Some(name),
            Suffix::Plain if !is_defined || family == Some(Family::Constraints) => None,
            Suffix::Plain => {
                return Err(target.at.error(format_args!("{name} is defined by a formula, so it cannot be set")));
            }
            _ => return Err(target.at.error(format_args!("this suffix of {name} cannot be set"))),
        };
        self.expect(":=")?;
        Ok(Change::Let { target, suffix, value: self.expression(Level::Union)? })
    }

    /// Declares a problem, or makes one current.
    fn problem(&mut self) -> Result<Change> {
        self.advance()?;
        if self.token == Token::Word("Initial") || self.names.contains_key(self.token.spelling()) {
            return self.known_problem();
        }
        self.outside_loops(|this| {
            let entity = this.declare(Class::Problem)?;
            if this.accept(":")? {
                let members = this.targets()?;
                if let Some(odd) =
                    members.iter().find(|member| member.subject.family(&this.program.declarations).is_none())
                {
                    return Err(odd.at.error("a problem lists variables, constraints and objectives"));
                }
                this.program.declarations[entity].members = members;
            }
            Ok(Change::Declare(entity))
        })
    }

    fn known_problem(&mut self) -> Result<Change> {
        if !self.names.contains_key("Initial") && self.accept("Initial")? {
            return Ok(Change::Problem(None));
        }
        match self.target()? {
            target @ Target { subject: Subject::Entity(entity), subscripts: Some(_), .. }
                if self.program.declarations[entity].class == Class::Problem && target.indexing.items.is_empty() =>
            {
                Ok(Change::Problem(Some(target)))
            }
            target => Err(target.at.error("expected one problem")),
        }
    }

    fn solve(&mut self, at: Location) -> Result<()> {
        self.advance()?;
        if self.is_at_operand() {
            let problem = self.known_problem()?;
            self.program.statements.push((at, Statement::Change(problem)));
        }
        let redirection = self.redirection()?;
        self.program.statements.push((at, Statement::Solve(redirection)));
        Ok(())
    }

    fn write(&mut self) -> Result<Statement> {
        let at = self.lexer.at;
        let stub = self.file_name()?.ok_or_else(|| at.error("write needs a name, as in \"write gmodel;\""))?;
        if let Kind::Literal(name) = &stub.kind {
            let path = stub.at.model_path(&name.to_string())?;
            self.program.outputs.extend(["nl", "col", "row"].map(|ending| path.with_extension(ending)));
        }
        Ok(Statement::Write(stub))
    }

    fn reset(&mut self, update: bool) -> Result<Change> {
        self.advance()?;
        if self.accept("data")? {
            return Ok(Change::ResetData { entities: self.entities()?, update });
        }
        match self.token {
            _ if update => Err(self.expected("\"data\"")),
            Token::Word("option" | "options") => self.advance().map(|_| Change::ResetOptions),
            Token::Word(what) => Err(self.lexer.at.refuse(format_args!("the statement \"reset {what}\""))),
            _ => {
                self.names.clear();
                self.mode.has_had_data = false;
                Ok(Change::Reset)
            }
        }
    }

    /// Any number of declared names.
    pub fn entities(&mut self) -> Result<Vec<Entity>> {
        let mut entities = Vec::new();
        while let Token::Word(name) = self.token {
            entities.push(self.entity(name, self.lexer.at)?);
            self.advance()?;
            self.accept(",")?;
        }
        Ok(entities)
    }
}
