//! Budgets for optional steps, which follow how well each has paid.

use super::unit::Work;

/// Lets a step run at every chance while it succeeds, and ever more rarely while it fails.
#[derive(Clone, Debug, Default)]
pub(crate) struct Backoff {
    /// Chances to pass up after a run.
    interval: f64,
    waited: f64,
}

impl Backoff {
    /// How fast the interval follows the payoffs, and the most that one run may count for.
    const RATE: f64 = 0.25;
    const MAX_PAYOFF: f64 = 6.0;
    const MIN_INTERVAL: f64 = 0.3;
    const MAX_INTERVAL: f64 = 2000.0;

    pub fn is_due(&mut self) -> bool {
        self.waited += 1.0;
        self.waited >= self.interval
    }

    /// The interval grows while the mean `payoff` is below 1, and shrinks while it is above.
    pub fn record(&mut self, payoff: f64) {
        self.waited = 0.0;
        let interval = self.interval * (Self::RATE * (1.0 - payoff.clamp(0.0, Self::MAX_PAYOFF))).exp();
        self.interval = interval.clamp(Self::MIN_INTERVAL, Self::MAX_INTERVAL);
    }

    /// Takes over the interval of `other`, and keeps its own place in it.
    pub fn follow(&mut self, other: &Self) {
        self.interval = other.interval;
    }

    /// Changes the interval by the factor that has taken `base` to `other`.
    pub fn absorb(&mut self, other: &Self, base: &Self) {
        let [own, other, base] =
            [self.interval, other.interval, base.interval].map(|interval| interval.max(Self::MIN_INTERVAL));
        self.interval = (own * other / base).clamp(Self::MIN_INTERVAL, Self::MAX_INTERVAL);
    }
}

/// Holds a heuristic to a share of all work, a share that grows with its success.
#[derive(Clone, Debug)]
pub(crate) struct Allowance {
    share: f64,
    spent: Work,
    runs: u32,
    successes: u32,
}

impl Allowance {
    /// After this many fruitless runs the share has halved.
    const PATIENCE: f64 = 10.0;

    pub fn new(share: f64) -> Self {
        Self { share, spent: Work::ZERO, runs: 0, successes: 0 }
    }

    /// Whether a run is affordable when the search proper has done `work`.
    pub fn permits(&self, work: Work) -> bool {
        self.load(Work::ZERO) <= work.as_f64()
    }

    /// The work of the search that would just pay for the runs so far, and for `more`.
    pub fn load(&self, more: Work) -> f64 {
        let merit = Self::PATIENCE * f64::from(1 + 2 * self.successes) / (Self::PATIENCE + f64::from(self.runs));
        (self.spent + more).as_f64() / (self.share * merit.clamp(0.15, 3.0))
    }

    /// The mean work of a run, once there has been one.
    pub fn mean_work(&self) -> Option<Work> {
        (self.runs > 0).then(|| self.spent / u64::from(self.runs))
    }

    pub fn record(&mut self, work: Work, success: bool) {
        self.spent += work;
        self.runs += 1;
        self.successes += u32::from(success);
    }
}
