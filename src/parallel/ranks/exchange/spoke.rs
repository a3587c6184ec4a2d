//! A rank other than the first: it follows the hub's requests, and reports when the hub would want to know.

use std::time::Duration;

use super::line::{Letter, Line, Transport};
use super::message::{Answer, Report, Request, Site, Standing, report_interval};

/// The hub hears at once when the open nodes have grown by this factor, since it may be looking for some.
const GROWTH: usize = 4;

pub(crate) trait Up<N, S>: Transport<Letter<Report<N, S>>, Letter<Request<N, S>>> {}

impl<N, S, T: Transport<Letter<Report<N, S>>, Letter<Request<N, S>>>> Up<N, S> for T {}

pub(crate) struct Spoke<N, S> {
    line: Line<Request<N, S>>,
    threads: usize,
    interval: Duration,
    next_report: Duration,
    /// `None` while the hub does not know how it stands: at first, and after a loan.
    reported: Option<Standing>,
    /// Of the best solution that the hub is known to have.
    shared_value: f64,
    is_closed: bool,
}

impl<N, S> Spoke<N, S> {
    pub fn new(ranks: usize, threads: usize) -> Self {
        Self {
            line: Line::new(),
            threads,
            interval: report_interval(ranks),
            next_report: Duration::ZERO,
            reported: None,
            shared_value: f64::INFINITY,
            is_closed: false,
        }
    }

    /// Call between nodes, and whenever a letter has come.
    pub fn tend(&mut self, now: Duration, site: &mut impl Site<N, S>, transport: &mut impl Up<N, S>) {
        while let Some((_, letter)) = transport.receive() {
            self.line.deliver(letter);
        }
        while let Some(request) = self.line.read() {
            if let Some(answer) = self.follow(request, site) {
                self.report(Some(answer), site, transport);
            }
        }
        if !self.is_closed && self.is_report_due(now, site.standing()) {
            self.next_report = now + self.interval;
            self.report(None, site, transport);
        }
    }

    /// Whether the hub has ended the search. It then waits for [`Self::leave`].
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn leave(mut self, site: &mut impl Site<N, S>, transport: &mut impl Up<N, S>) {
        self.report(Some(Answer::Closed), site, transport);
    }

    fn follow(&mut self, request: Request<N, S>, site: &mut impl Site<N, S>) -> Option<Answer<N>> {
        match request {
            Request::Take(nodes) => {
                site.take(nodes);
                self.reported = None;
            }
            Request::Give { count, limit } => {
                let spare = site.standing().open.saturating_sub(self.threads);
                return Some(Answer::Given(site.give(count.min(spare), limit)));
            }
            Request::Learn(news) => {
                let own = site.standing().value;
                site.learn(news);
                self.shared_value = Some(site.standing().value).filter(|&best| best < own).unwrap_or(self.shared_value);
            }
            Request::Copy => return Some(Answer::Copied(site.copy())),
            Request::Close => self.is_closed = true,
        }
        None
    }

    fn is_report_due(&self, now: Duration, standing: Standing) -> bool {
        let Some(reported) = self.reported else { return true };
        let has_fallen_below = |count| standing.open < count && reported.open >= count;
        has_fallen_below(1)
            || has_fallen_below(self.threads)
            || standing.open >= GROWTH * reported.open.max(1)
            || standing.value < self.shared_value
            || standing.is_out_of_memory != reported.is_out_of_memory
            || (standing.open > 0 && now >= self.next_report)
    }

    /// The solutions go with the bound that rests on them.
    fn report(&mut self, answer: Option<Answer<N>>, site: &mut impl Site<N, S>, transport: &mut impl Up<N, S>) {
        let standing = site.standing();
        let wants_all = matches!(answer, Some(Answer::Closed | Answer::Copied(_)));
        let news = site.news(if wants_all { usize::MAX } else { usize::from(standing.value < self.shared_value) });
        (self.reported, self.shared_value) = (Some(standing), standing.value);
        let report = Report { followed: self.line.letters_read(), standing, effort: site.effort(), news, answer };
        transport.send(0, self.line.write(report));
    }
}
