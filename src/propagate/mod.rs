//! The current box, with an undo trail, and feasibility-based bound tightening on it.

mod debug_solution;
mod linear;
mod probe;

use std::cell::Cell;
use std::collections::VecDeque;

use smallvec::SmallVec;

pub(crate) use debug_solution::{DebugSolution, Verdict};
pub(crate) use linear::ROW_NOISE;
pub(crate) use probe::{Implication, probe};

use crate::expr::ops::Binary;
use crate::expr::{Affine, Bounds, Term};
use crate::index::{Col, IdVec, id_type};
use crate::interval::{Interval, Rigour};
use crate::work::{Work, cost};

/// A deduced bound is kept if it removes this share of the width (SCIP asks for 5%).
const MIN_PROGRESS: f64 = 0.03;
/// Nor is a smaller move kept, relative to the bound: convergence may be infinitely slow.
const MIN_STEP: f64 = 1e-10;
/// A larger deduced bound only breeds overflow.
const MAX_BOUND: f64 = 1e100;
/// A smaller one only breeds underflow.
const MIN_BOUND: f64 = 1e-90;
/// The steepest McCormick plane that an LP takes well, since the slopes are the bounds.
const RUNAWAY: f64 = 1e7;
/// Visits per constraint after which one call gives up on the fixed point.
const MAX_VISITS: usize = 12;
/// In tolerant mode, ranges that miss each other by less than this, relative to their size, still meet.
const NOISE: f64 = 1e-9;
/// In tolerant mode, a deduced bound this near an integer is taken for it.
const INTEGER_NOISE: f64 = 1e-6;
/// In tolerant mode, a value is inverted with this relative error, so that rounding rules out no branch of a function.
const INVERSE_NOISE: f64 = 1e-12;

/// Proof that a box holds no feasible point below the cutoff.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Empty;

id_type! {
    ConstraintId
}

/// `Σ a·x ≤ limit + per_cutoff · cutoff`.
#[derive(Clone, Debug)]
struct Inequality {
    pub entries: Box<[(Col, f64)]>,
    pub limit: f64,
    /// The relative error of each coefficient.
    pub blur: f64,
    pub per_cutoff: f64,
    pub tolerance: f64,
}

#[derive(Clone, Debug)]
enum Constraint {
    Inequality(Inequality),
    Definition(Col, Term),
}

/// The constraints to revisit when the lower or the upper bound of a column moves.
#[derive(Clone, Debug, Default)]
struct Watchers {
    lower: SmallVec<[ConstraintId; 4]>,
    upper: SmallVec<[ConstraintId; 4]>,
}

/// A reduction may remove only what is above `cutoff`, while a whole box is closed from `target` on. The bound that is
/// reported is then the least one of a closed box, and not the target.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cutoffs {
    pub cutoff: f64,
    pub target: f64,
}

/// A place on the trail to come back to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mark(usize);

/// A box, and the constraints that shrink it.
#[derive(Clone, Debug)]
pub(crate) struct Domain {
    constraints: IdVec<ConstraintId, Constraint>,
    /// The constraints that involve the cutoff.
    on_cutoff: Vec<ConstraintId>,
    /// The least bound of a box that was closed only for being beyond the target.
    closed: Cell<f64>,
    state: State,
    work: Work,
}

/// All that changes while a constraint is being read.
#[derive(Clone, Debug)]
struct State {
    bounds: Bounds,
    integer: IdVec<Col, bool>,
    watchers: IdVec<Col, Watchers>,
    /// Each change, with the range before it.
    trail: Vec<(Col, Interval)>,
    queue: VecDeque<ConstraintId>,
    queued: IdVec<ConstraintId, bool>,
    cutoff: f64,
    /// A box whose bound is above this, which is at most the cutoff, is within the gap and needs no more work.
    target: f64,
    /// The share of a width that a constraint must remove for the bound to be kept.
    min_progress: f64,
    rigour: Rigour,
    debug_solution: Option<DebugSolution>,
}

impl Domain {
    /// A domain that knows the definitions of the columns. Rows are added afterwards.
    pub fn new(
        terms: &IdVec<Col, Term>,
        bounds: Bounds,
        integer: IdVec<Col, bool>,
        rigour: Rigour,
        debug_solution: Option<DebugSolution>,
    ) -> Self {
        let state = State {
            watchers: IdVec::filled(bounds.len(), Watchers::default()),
            bounds,
            integer,
            trail: Vec::new(),
            queue: VecDeque::new(),
            queued: IdVec::default(),
            cutoff: f64::INFINITY,
            target: f64::INFINITY,
            min_progress: MIN_PROGRESS,
            rigour,
            debug_solution,
        };
        let mut domain = Self {
            constraints: IdVec::default(),
            on_cutoff: Vec::new(),
            closed: Cell::new(f64::INFINITY),
            state,
            work: Work::ZERO,
        };
        for (col, term) in terms.enumerate() {
            if let Some(definition) = term.definition(col) {
                domain.add_row(&definition, Interval::ZERO, NOISE);
            } else if !matches!(term, Term::Variable(_)) {
                let id = domain.add(Constraint::Definition(col, term.clone()));
                for watched in term.arguments().chain([col]) {
                    domain.state.watchers[watched].lower.push(id);
                    domain.state.watchers[watched].upper.push(id);
                }
            }
        }
        domain
    }

    /// Adds `body ∈ sides`. In tolerant mode a box is only empty if it misses the row by more than `tolerance`.
    pub fn add_row(&mut self, body: &Affine, sides: Interval, tolerance: f64) {
        let tolerance = if self.state.rigour == Rigour::Tolerant { tolerance } else { 0.0 };
        let (sides, blur) = (sides - body.offset().enclosure(), body.radius.relative);
        for (sign, limit) in [(1.0, sides.hi), (-1.0, -sides.lo)] {
            if limit < f64::INFINITY {
                let entries = body.entries.iter().map(|&(col, a)| (col, sign * a)).collect();
                self.add_inequality(Inequality { entries, limit, blur, per_cutoff: 0.0, tolerance });
            }
        }
    }

    /// Adds `body ≤ per_cutoff · cutoff`, with `per_cutoff ≥ 0`: the objective, or a bound from LP duals.
    pub fn add_cutoff_row(&mut self, body: &Affine, per_cutoff: f64) {
        let (entries, limit, blur) = (body.entries[..].into(), -body.offset().enclosure().lo, body.radius.relative);
        let id = self.add_inequality(Inequality { entries, limit, blur, per_cutoff, tolerance: 0.0 });
        self.on_cutoff.push(id);
    }

    fn add_inequality(&mut self, inequality: Inequality) -> ConstraintId {
        let id = self.add(Constraint::Inequality(inequality));
        if let Constraint::Inequality(inequality) = &self.constraints[id] {
            for &(col, a) in &inequality.entries {
                let watchers = &mut self.state.watchers[col];
                if a > 0.0 { &mut watchers.lower } else { &mut watchers.upper }.push(id);
            }
        }
        id
    }

    fn add(&mut self, constraint: Constraint) -> ConstraintId {
        self.state.queue.push_back(self.state.queued.push(true));
        self.constraints.push(constraint)
    }

    pub fn bounds(&self) -> &Bounds {
        &self.state.bounds
    }

    pub fn is_integer(&self, col: Col) -> bool {
        self.state.integer[col]
    }

    pub fn rigour(&self) -> Rigour {
        self.state.rigour
    }

    pub fn cutoff(&self) -> f64 {
        self.state.cutoff
    }

    /// All work so far.
    pub fn work(&self) -> Work {
        self.work
    }

    /// Counts work that a contractor has done.
    pub fn charge(&mut self, work: Work) {
        self.work += work;
    }

    /// Takes the work since the count stood at `start` off the count, and returns it.
    pub fn refund_since(&mut self, start: Work) -> Work {
        std::mem::replace(&mut self.work, start) - start
    }

    /// The door for pruning: passes on a proved `bound` of the objective on this box, unless it is beyond the target.
    pub fn bound_objective(&self, bound: f64, step: &'static str) -> Result<f64, Empty> {
        if let Some(debug_solution) = self.debug_solution().filter(|debug_solution| debug_solution.is_below(bound)) {
            debug_solution.report(|| {
                format!("{step} proved the bound {bound} on a box with the value {}", debug_solution.objective)
            });
        }
        if bound == f64::INFINITY || bound > self.state.target {
            self.close(bound);
            return Err(Empty);
        }
        Ok(bound)
    }

    /// Keeps the bound of a box that is not searched any further.
    pub fn close(&self, bound: f64) {
        self.closed.set(self.closed.get().min(bound));
    }

    pub fn closed(&self) -> f64 {
        self.closed.get()
    }

    pub fn target(&self) -> f64 {
        self.state.target
    }

    /// Lowers the cutoff and the target, as far as those given are lower.
    pub fn lower_to(&mut self, cutoffs: Cutoffs) {
        let target = self.state.target.min(cutoffs.target);
        if cutoffs.cutoff < self.cutoff() {
            self.set_cutoff(cutoffs.cutoff);
        }
        self.state.target = target;
    }

    /// The debug solution, if this box has to keep it.
    pub fn debug_solution(&self) -> Option<&DebugSolution> {
        self.state.debug_solution()
    }

    /// From now on only points with an objective up to `cutoff` are kept.
    pub fn set_cutoff(&mut self, cutoff: f64) {
        (self.state.cutoff, self.state.target) = (cutoff, cutoff);
        for &id in &self.on_cutoff {
            enqueue(&mut self.state.queue, &mut self.state.queued, id);
        }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.state.trail.len())
    }

    /// The changes since `mark`, oldest first, each with the range before it.
    pub fn changes_since(&self, mark: Mark) -> &[(Col, Interval)] {
        &self.state.trail[mark.0..]
    }

    pub fn undo(&mut self, mark: Mark) {
        self.state.clear_queue();
        for (col, before) in self.state.trail.drain(mark.0..).rev() {
            self.state.bounds[col] = before;
        }
    }

    /// Confines a column by decision, as a branch or a probe does.
    pub fn assume(&mut self, col: Col, range: Interval) -> Result<(), Empty> {
        let range = self.state.bounds[col].intersect(range);
        if range.is_empty() {
            return Err(Empty);
        }
        self.state.change(col, range);
        Ok(())
    }

    /// The door for every deduced bound. `step` names the deduction for `debugsol`.
    pub fn tighten(&mut self, col: Col, range: Interval, step: &'static str) -> Result<(), Empty> {
        self.state.tighten(col, range, 0.0, step)
    }

    /// Tightens by the constraints whose columns have changed, until little more is gained.
    pub fn propagate(&mut self) -> Result<(), Empty> {
        for _ in 0..MAX_VISITS * (self.constraints.len() + 10) {
            let Some(id) = self.state.queue.pop_front() else { return Ok(()) };
            self.state.queued[id] = false;
            self.visit(id)?;
        }
        self.state.clear_queue();
        Ok(())
    }

    /// Visits each queued constraint once, and keeps every gain. With `is_full` it visits them all, there and back.
    pub fn sweep(&mut self, is_full: bool) -> Result<(), Empty> {
        let mut order: Vec<ConstraintId> = self.state.queue.iter().copied().collect();
        self.state.clear_queue();
        if is_full {
            order = self.constraints.ids().chain(self.constraints.ids().rev()).collect();
        }
        self.state.min_progress = 0.0;
        let result = order.into_iter().try_for_each(|id| self.visit(id));
        self.state.min_progress = MIN_PROGRESS;
        result
    }

    #[inline]
    fn visit(&mut self, id: ConstraintId) -> Result<(), Empty> {
        // Its own changes do not queue it again.
        let was_queued = std::mem::replace(&mut self.state.queued[id], true);
        let result = match &self.constraints[id] {
            Constraint::Inequality(inequality) if inequality.per_cutoff > 0.0 && self.state.cutoff == f64::INFINITY => {
                Ok(())
            }
            Constraint::Inequality(inequality) => {
                self.work += cost::propagate_row(inequality.entries.len());
                inequality.propagate(&mut self.state)
            }
            Constraint::Definition(col, term) => {
                self.work += cost::propagate_term();
                self.state.propagate_definition(*col, term)
            }
        };
        self.state.queued[id] = was_queued;
        result.inspect_err(|_| self.state.clear_queue())
    }
}

impl State {
    fn debug_solution(&self) -> Option<&DebugSolution> {
        self.debug_solution.as_ref().filter(|debug_solution| debug_solution.is_wanted(&self.bounds, self.target))
    }

    fn noise(&self, size: f64, old: Interval) -> f64 {
        if self.rigour == Rigour::Tolerant && size.is_finite() {
            NOISE * size.abs().max(old.magnitude().min(1.0))
        } else {
            0.0
        }
    }

    fn propagate_definition(&mut self, col: Col, term: &Term) -> Result<(), Empty> {
        let range = term.range(&self.bounds);
        self.tighten(col, range, self.min_progress, "the range of a term")?;
        let own = self.bounds[col];
        let is_informative = !own.encloses(range) || !range.is_bounded();
        if !is_informative || own.intersect(range).is_empty() {
            return Ok(());
        }
        let is_exact = self.rigour == Rigour::Rigorous || matches!(term, Term::Binary(Binary::Product, ..));
        let blur = if is_exact { 0.0 } else { INVERSE_NOISE };
        let own =
            Interval::new(own.lo - blur * own.lo.abs().min(MAX_BOUND), own.hi + blur * own.hi.abs().min(MAX_BOUND));
        for (argument, range) in term.invert(own, &self.bounds) {
            self.tighten(argument, range, self.min_progress, "the inverse of a term")?;
        }
        Ok(())
    }

    #[inline]
    fn tighten(&mut self, col: Col, range: Interval, min_progress: f64, step: &'static str) -> Result<(), Empty> {
        let old = self.bounds[col];
        if range.encloses(old) {
            return Ok(());
        }
        let mut new = old.intersect(range);
        if self.integer[col] {
            let noise = if self.rigour == Rigour::Tolerant { INTEGER_NOISE } else { 0.0 };
            new = Interval::new((new.lo - noise).ceil() + 0.0, (new.hi + noise).floor());
        }
        if let Some(debug_solution) =
            self.debug_solution.as_ref().filter(|debug_solution| debug_solution.is_outside(col, new))
            && self.debug_solution().is_some()
        {
            debug_solution
                .report(|| format!("{step} cut {col:?} = {} from {old:?} to {new:?}", debug_solution.point[col]));
        }
        if new.is_empty() {
            let is_noise = !range.is_empty() && !self.integer[col] && new.lo - new.hi <= self.noise(new.lo, old);
            return if is_noise { Ok(()) } else { Err(Empty) };
        }
        if !new.is_point() {
            let may_skip = min_progress > 0.0;
            let min_progress = if self.integer[col] && old.width() < 100.0 { 0.0 } else { min_progress };
            if !is_progress(old.lo, new.lo, old.width(), min_progress) || (may_skip && is_runaway(old.lo, new)) {
                new.lo = old.lo;
            }
            if !is_progress(-old.hi, -new.hi, old.width(), min_progress) || (may_skip && is_runaway(-old.hi, -new)) {
                new.hi = old.hi;
            }
        }
        self.change(col, new);
        Ok(())
    }

    fn change(&mut self, col: Col, new: Interval) {
        let old = std::mem::replace(&mut self.bounds[col], new);
        if old == new {
            return;
        }
        self.trail.push((col, old));
        let watchers = &self.watchers[col];
        let lower = if new.lo > old.lo { &watchers.lower[..] } else { &[] };
        let upper = if new.hi < old.hi { &watchers.upper[..] } else { &[] };
        for &id in lower.iter().chain(upper) {
            enqueue(&mut self.queue, &mut self.queued, id);
        }
    }

    fn clear_queue(&mut self) {
        for id in self.queue.drain(..) {
            self.queued[id] = false;
        }
    }
}

fn enqueue(queue: &mut VecDeque<ConstraintId>, queued: &mut IdVec<ConstraintId, bool>, id: ConstraintId) {
    if !std::mem::replace(&mut queued[id], true) {
        queue.push_back(id);
    }
}

/// Whether raising a lower bound from `old` to `new` is worth the work that follows. A gained sign always is.
fn is_progress(old: f64, new: f64, width: f64, min_progress: f64) -> bool {
    if new.abs() > MAX_BOUND {
        return false;
    }
    let scale = if width.is_finite() { width } else { new.abs().max(1.0) };
    let min_step = if min_progress == 0.0 { 0.0 } else { MIN_STEP * new.abs().max(MIN_BOUND) };
    new - old > (min_progress * scale).max(min_step) || (old < 0.0 && new >= 0.0) || (old == 0.0 && new > min_step)
}

/// Whether a lower bound is chasing others to infinity, which would only leave the LP numbers that it cannot take.
fn is_runaway(old: f64, new: Interval) -> bool {
    old > 1.0 && new.lo > RUNAWAY && new.hi == f64::INFINITY
}
