//! What the hub knows of another rank.

use super::line::{Letter, Line, Transport};
use super::message::{Answer, Effort, Nodes, Report, Request, Standing};

pub(crate) trait Down<N, S>: Transport<Letter<Request<N, S>>, Letter<Report<N, S>>> {}

impl<N, S, T: Transport<Letter<Request<N, S>>, Letter<Report<N, S>>>> Down<N, S> for T {}

/// Nodes that no report accounts for yet.
#[derive(Clone, Copy)]
struct Loan {
    letter: u64,
    count: usize,
    bound: f64,
}

pub(super) struct Account<N, S> {
    rank: usize,
    line: Line<Report<N, S>>,
    /// `None` until it is ready.
    standing: Option<Standing>,
    effort: Effort,
    loan: Option<Loan>,
    /// Whether it has been asked for nodes, and has not answered.
    is_asked: bool,
    /// The letter that has asked for a copy of its nodes, until that has come.
    copy_letter: Option<u64>,
    /// From its first loan to its last report.
    is_involved: bool,
    /// Of the best solution that it has, or has been sent.
    value: f64,
}

impl<N: Nodes, S> Account<N, S> {
    pub fn new(rank: usize) -> Self {
        Self {
            rank,
            line: Line::new(),
            standing: None,
            effort: Effort::default(),
            loan: None,
            is_asked: false,
            copy_letter: None,
            is_involved: false,
            value: f64::INFINITY,
        }
    }

    /// The number of its nodes, with those on their way to it.
    pub fn open(&self) -> usize {
        self.standing.map_or(0, |standing| standing.open) + self.loan.map_or(0, |loan| loan.count)
    }

    /// Holds for those nodes, and for all that it makes of them.
    pub fn bound(&self) -> f64 {
        let reported = self.standing.map_or(f64::INFINITY, |standing| standing.bound);
        self.loan.map_or(reported, |loan| loan.bound.min(reported))
    }

    pub fn effort(&self) -> Effort {
        self.effort
    }

    pub fn is_out_of_memory(&self) -> bool {
        self.standing.is_some_and(|standing| standing.is_out_of_memory)
    }

    /// Whether it is ready, and no nodes are on their way in either direction.
    pub fn is_available(&self) -> bool {
        self.standing.is_some() && self.loan.is_none() && !self.is_asked
    }

    pub fn is_asked(&self) -> bool {
        self.is_asked
    }

    pub fn owes_copy(&self) -> bool {
        self.copy_letter.is_some()
    }

    pub fn is_involved(&self) -> bool {
        self.is_involved
    }

    /// Returns the letter's number.
    pub fn send(&mut self, request: Request<N, S>, transport: &mut impl Down<N, S>) -> u64 {
        transport.send(self.rank, self.line.write(request));
        self.line.letters_written()
    }

    /// It must be available. Returns whether there were any nodes.
    pub fn lend(&mut self, nodes: N, transport: &mut impl Down<N, S>) -> bool {
        let (count, bound) = (nodes.bounds().count(), nodes.bounds().fold(f64::INFINITY, f64::min));
        if count > 0 {
            self.loan = Some(Loan { letter: self.send(Request::Take(nodes), transport), count, bound });
            self.is_involved = true;
        }
        count > 0
    }

    pub fn ask(&mut self, count: usize, limit: f64, transport: &mut impl Down<N, S>) {
        self.send(Request::Give { count, limit }, transport);
        self.is_asked = true;
    }

    pub fn ask_for_copy(&mut self, transport: &mut impl Down<N, S>) {
        self.copy_letter = (self.open() > 0).then(|| self.send(Request::Copy, transport));
    }

    /// Passes on a solution of this `value`, if it is ready and has none as good.
    pub fn tell(&mut self, value: f64, news: impl FnOnce() -> S, transport: &mut impl Down<N, S>) {
        if self.standing.is_some() && value < self.value {
            self.value = value;
            self.send(Request::Learn(news()), transport);
        }
    }

    pub fn deliver(&mut self, letter: Letter<Report<N, S>>) {
        self.line.deliver(letter);
    }

    /// Books its next report, if that has come. A copy for an earlier census is left out.
    pub fn read(&mut self) -> Option<(S, Option<Answer<N>>)> {
        let Report { followed, standing, effort, news, answer } = self.line.read()?;
        (self.standing, self.effort, self.value) = (Some(standing), effort, self.value.min(standing.value));
        self.loan.take_if(|loan| loan.letter <= followed);
        match answer {
            Some(Answer::Given(_)) => self.is_asked = false,
            Some(Answer::Copied(_)) if self.copy_letter == Some(followed) => self.copy_letter = None,
            Some(Answer::Copied(_)) => return Some((news, None)),
            Some(Answer::Closed) => self.is_involved = false,
            None => {}
        }
        Some((news, answer))
    }
}
