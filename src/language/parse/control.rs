//! Files and blocks of commands: `for`, `repeat`, `if`, `break` and `continue`, turned into jumps.

use super::expression::Level;
use super::lexer::{Lexer, Token};
use super::parser::{OpenLoop, Parser};
use crate::formats::quote::excerpt;
use crate::language::program::{Flow, Statement};
use crate::language::syntax::{Indexing, Location, Result};

impl<'a> Parser<'a> {
    /// Reads the commands of a file, and returns to the place in the one that named it.
    pub fn file(&mut self, lexer: Lexer<'a>, in_data: bool) -> Result<()> {
        let outer = (self.lexer, self.token, self.mode, std::mem::take(&mut self.includers));
        (self.lexer, self.mode.in_data, self.mode.has_had_data) = (lexer, in_data, in_data);
        self.advance()?;
        while self.token != Token::End {
            if self.is_at_end_command() {
                self.lexer.skip_rest();
                self.advance()?;
            } else {
                self.command()?;
            }
            self.command_ends.extend((self.depth == 0).then_some(self.program.statements.len()));
        }
        (self.lexer, self.token, self.mode, self.includers) = outer;
        Ok(())
    }

    fn is_at_end_command(&self) -> bool {
        let ends =
            self.token == Token::Word("end") || (self.depth == 0 && ["quit", "exit"].contains(&self.token.spelling()));
        ends && matches!(self.peek(), Ok(Token::End | Token::Symbol(";")))
    }

    fn command(&mut self) -> Result<()> {
        let (at, scope, word) = (self.lexer.at, self.dummies.len(), self.token.spelling());
        self.uses = Default::default();
        if ["for", "repeat", "if"].contains(&word) {
            self.mode.in_data = false;
            self.advance()?;
        }
        match word {
            "for" => self.for_loop(at)?,
            "repeat" => self.repeat_loop(at)?,
            "if" => self.branch(at)?,
            "include" => self.include().and_then(|()| self.advance().map(drop))?,
            _ => {
                self.simple_command()?;
                // The last command of a block needs no semicolon.
                if self.depth == 0 || !["}", "else"].contains(&self.token.spelling()) {
                    self.expect(";")?;
                }
            }
        }
        self.dummies.truncate(scope);
        Ok(())
    }

    /// One command, or any number in braces.
    fn block(&mut self) -> Result<()> {
        self.nested(|this| {
            if !this.accept("{")? {
                return this.command();
            }
            while !this.accept("}")? {
                this.command()?;
            }
            Ok(())
        })
    }

    fn branch(&mut self, at: Location) -> Result<()> {
        let condition = self.expression(Level::Or)?;
        self.expect("then")?;
        let mut past = self.add_flow(at, Flow::JumpIf { condition, is: false, to: 0 });
        self.block()?;
        if self.accept("else")? {
            let to_else =
                std::mem::replace(&mut past, self.add_flow(at, Flow::Jump { to: 0, loops: self.loops.len() }));
            self.land(&[to_else]);
            self.block()?;
        }
        self.land(&[past]);
        Ok(())
    }

    fn for_loop(&mut self, at: Location) -> Result<()> {
        let (name, indexing) = (self.loop_name()?, self.indexing()?);
        self.add_loop(at, name, Some(indexing), |this| this.block().map(|()| this.land_continues()))
    }

    fn repeat_loop(&mut self, at: Location) -> Result<()> {
        let name = self.loop_name()?;
        self.add_loop(at, name, None, |this| {
            this.loop_test()?;
            if this.token != Token::Symbol("{") {
                return Err(this.expected("\"{\""));
            }
            this.block()?;
            this.land_continues();
            this.loop_test()
        })
    }

    /// Empty if the loop has none.
    fn loop_name(&mut self) -> Result<&'a str> {
        match self.token {
            Token::Word(name) if name != "while" && name != "until" => self.word(),
            _ => Ok(""),
        }
    }

    fn add_loop(
        &mut self,
        at: Location,
        name: &'a str,
        indexing: Option<Indexing>,
        body: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.add_flow(at, Flow::Loop(indexing));
        let pass = self.add_flow(at, Flow::Pass { end: 0 });
        self.loops.push(OpenLoop { name, breaks: vec![pass], continues: Vec::new() });
        body(self)?;
        self.add_flow(at, Flow::Jump { to: pass, loops: self.loops.len() });
        let breaks = self.loops.pop().map(|open| open.breaks).unwrap_or_default();
        self.land(&breaks);
        self.add_flow(at, Flow::EndLoop);
        Ok(())
    }

    /// `while condition` or `until condition`, if one follows.
    fn loop_test(&mut self) -> Result<()> {
        let (at, is) = (self.lexer.at, self.token == Token::Word("until"));
        if self.accept("while")? || self.accept("until")? {
            let condition = self.expression(Level::Or)?;
            let jump = self.add_flow(at, Flow::JumpIf { condition, is, to: 0 });
            self.loops.last_mut().into_iter().for_each(|open| open.breaks.push(jump));
        }
        Ok(())
    }

    /// What follows `break` or `continue`.
    pub fn leave_pass(&mut self, command: &str, at: Location) -> Result<Flow> {
        let name = if self.token == Token::Word("else") { "" } else { self.loop_name()? };
        let Some(depth) = self.loops.iter().rposition(|open| name.is_empty() || open.name == name) else {
            let named = if name.is_empty() { String::new() } else { format!(" named {}", excerpt(name)) };
            return Err(at.error(format_args!("{command} stands in no loop{named}")));
        };
        let open = &mut self.loops[depth];
        if command == "break" { &mut open.breaks } else { &mut open.continues }.push(self.program.statements.len());
        Ok(Flow::Jump { to: 0, loops: depth + 1 })
    }

    /// Returns the statement's position.
    fn add_flow(&mut self, at: Location, flow: Flow) -> usize {
        self.program.statements.push((at, Statement::Flow(flow)));
        self.program.statements.len() - 1
    }

    fn land_continues(&mut self) {
        let jumps = self.loops.last().map(|open| open.continues.clone()).unwrap_or_default();
        self.land(&jumps);
    }

    /// Makes the jumps at these positions lead to the next statement.
    fn land(&mut self, jumps: &[usize]) {
        let next = self.program.statements.len();
        for &jump in jumps {
            if let Statement::Flow(flow) = &mut self.program.statements[jump].1 {
                flow.destination().into_iter().for_each(|to| *to = next);
            }
        }
    }
}
