//! The commands that print, and where they print to.

use super::expression::{Level, starts_operand};
use super::lexer::Token;
use super::parser::Parser;
use crate::language::built_in::{Family, Suffix};
use crate::language::program::{Displayed, Output, Redirection, Statement};
use crate::language::syntax::{Expr, Indexing, Kind, Result, Subject};
use crate::language::value::Value;

impl Parser<'_> {
    pub fn output(&mut self, command: &str) -> Result<Statement> {
        let scope = self.dummies.len();
        self.advance()?;
        let output = match command {
            "display" => Output::Display(self.displayed_list()?),
            "show" => Output::Show(self.entities()?),
            "printf" => {
                let indexing = self.optional_indexing()?;
                self.accept(":")?;
                Output::Printf(indexing, self.items(Level::Union)?)
            }
            "print" => {
                let has_indexing =
                    self.token == Token::Symbol("{") && self.token_after_group(usize::MAX)?.spelling() == ":";
                let indexing = if has_indexing { self.indexing()? } else { Indexing::default() };
                self.accept(":")?;
                Output::Print(indexing, if self.is_at_operand() { self.items(Level::Union)? } else { Vec::new() })
            }
            _ => Output::Expand(self.targets()?),
        };
        self.dummies.truncate(scope);
        Ok(Statement::Output(output, self.redirection()?))
    }

    pub fn redirection(&mut self) -> Result<Option<Redirection>> {
        let Token::Symbol(arrow @ (">" | ">>")) = self.token else { return Ok(None) };
        let file = self.file_name()?.ok_or_else(|| self.expected("the name of a file"))?;
        if let Kind::Literal(Value::Text(name)) = &file.kind {
            self.program.outputs.push(name.to_string().into());
        }
        Ok(Some(Redirection { file, appends: arrow == ">>" }))
    }

    /// The name after the current token: bare, quoted, or an expression in brackets.
    pub fn file_name(&mut self) -> Result<Option<Expr>> {
        if self.lexer.is_before(['('])? {
            self.advance()?;
            return self.expression(Level::Power).map(Some);
        }
        let name = self.lexer.argument("}")?.map(|name| Expr::text(self.lexer.at, &name));
        self.advance().map(|_| name)
    }

    fn displayed_list(&mut self) -> Result<Vec<Displayed>> {
        let mut items = vec![self.nested(Self::displayed)?];
        while self.accept(",")? {
            items.push(self.nested(Self::displayed)?);
        }
        Ok(items)
    }

    fn displayed(&mut self) -> Result<Displayed> {
        let scope = self.dummies.len();
        if self.token == Token::Symbol("{")
            && self.token_after_group(usize::MAX).map(|next| next.spelling() == ":" || starts_operand(next))?
        {
            let indexing = self.indexing()?;
            let items = if self.accept(":")? { self.displayed_list()? } else { vec![self.nested(Self::displayed)?] };
            self.dummies.truncate(scope);
            return Ok(Displayed::Each(indexing, items));
        }
        if self.token == Token::Symbol("(") && self.group_is_list()? {
            self.advance()?;
            let items = self.displayed_list()?;
            return self.expect(")").map(|()| Displayed::Each(Indexing::default(), items));
        }
        if let Some((subject, name)) = self.whole_subject()? {
            self.advance()?;
            let suffix = if name == Suffix::Name { name } else { self.suffix(subject)? };
            return Ok(Displayed::Whole(subject, suffix));
        }
        self.transcript = Some(String::new());
        Ok(Displayed::Value(self.expression(Level::Union)?, self.transcript.take().unwrap_or_default()))
    }

    /// The name that stands here alone, or with a suffix but without the subscripts that it needs.
    fn whole_subject(&self) -> Result<Option<(Subject, Suffix)>> {
        let Token::Word(name) = self.token else { return Ok(None) };
        let named = self.names.get(name).map(|&entity| (Subject::Entity(entity), Suffix::Plain));
        let named = named.or_else(|| Family::find(name).map(|(family, suffix)| (Subject::Family(family), suffix)));
        let mut ahead = self.lexer;
        let mut next = ahead.token()?;
        if next == Token::Symbol(".") {
            next = ahead.token().and_then(|_| ahead.token())?;
        }
        let is_dummy = self.dummies.iter().any(|dummy| dummy.name == name);
        Ok(named.filter(|_| !is_dummy && [",", ";", ")", "}", ">", ">>"].contains(&next.spelling())))
    }

    /// Whether the brackets that open here hold a list, or one name and nothing follows them.
    fn group_is_list(&self) -> Result<bool> {
        let (mut ahead, mut tokens) = (self.lexer, Vec::new());
        ahead.skip_group(usize::MAX, |token| tokens.push(token))?;
        let is_one_name = matches!(tokens[..], [Token::Word(_)]) && ahead.token()? == Token::Symbol(";");
        Ok(is_one_name || tokens.contains(&Token::Symbol(",")))
    }
}
