//! The columns of a quadratic form as linear functions of `Z = vv'`, where `v = (1, s)` and each s is a factor
//! scaled to [−1, 1]. A binary of a sparse choice stays in [0, 1], where the zeros of its products are plain bounds.

use crate::expr::{Affine, Bounds, Term};
use crate::index::{Col, IdVec};
use crate::interval::{Ball, Interval};
use crate::reformulate::{LinearRow, StandardForm};
use crate::sdp::{Shape, Slot};

/// A wider variable would swamp the others.
const MAX_MAGNITUDE: f64 = 1e6;
/// A choice is sparse if at most this share of its binaries are 1.
const MAX_CHOSEN: f64 = 0.34;
/// The entries of all images together.
const MAX_ENTRIES: usize = 3_000_000;

/// `Σ a·z`, where slot 0 holds the constant 1.
pub(super) type Image = Vec<(Slot, Ball)>;

/// `x = centre + radius·s`. Both numbers are exact by definition, and cover the range of x.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scaled {
    pub col: Col,
    pub centre: f64,
    pub radius: f64,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Range,
    /// A binary with s = ±1.
    Spin,
    /// A binary with s = x.
    Choice,
}

impl Scaled {
    fn new(form: &StandardForm, col: Col, range: Interval) -> Self {
        let Ball { mid, radius } = Ball::around(range.mid(), range);
        let kind = if form.is_integer(col) && range == Interval::UNIT { Kind::Spin } else { Kind::Range };
        Self { col, centre: mid, radius, kind }
    }

    pub fn is_binary(&self) -> bool {
        self.kind != Kind::Range
    }
}

#[derive(Clone, Debug)]
pub(super) struct Layout {
    /// Factor k stands at `v[k + 1]`.
    pub factors: Vec<Scaled>,
    /// The other variables, as far as they have bounds.
    pub extras: Vec<Scaled>,
    /// A bound on `|v|²`.
    pub trace: f64,
}

impl Layout {
    /// `None` unless the form is quadratic in bounded variables, a good part of which are binary or squared. Without those
    /// the cone says nothing.
    pub fn new(form: &StandardForm, bounds: &Bounds) -> Option<Self> {
        let (is_factor, mut is_squared) = (form.nonlinear_arguments(), form.terms.map(|_| false));
        for (col, term) in form.terms.enumerate().rev() {
            if form.is_nonlinear(col) {
                let (x, y) = term.as_product().filter(|_| !is_factor[col])?;
                is_squared[x] |= x == y;
            } else if is_squared[col] {
                term.arguments().for_each(|argument| is_squared[argument] = true);
            }
        }
        let is_narrow = |col: Col| bounds[col].magnitude() <= MAX_MAGNITUDE;
        form.variable_columns().all(|col| is_narrow(col) || !is_factor[col]).then_some(())?;
        let scaled = form.variable_columns().filter(|&col| is_narrow(col) && !bounds[col].is_point());
        let (factors, extras): (Vec<_>, Vec<_>) =
            scaled.map(|col| Scaled::new(form, col, bounds[col])).partition(|scaled| is_factor[scaled.col]);
        let held = factors.iter().filter(|factor| factor.is_binary() || is_squared[factor.col]).count();
        let mut layout =
            (4 * held > factors.len()).then_some(Self { trace: 1.0 + factors.len() as f64, factors, extras })?;
        form.rows.iter().for_each(|row| layout.mark_choice(row));
        Some(layout)
    }

    /// If the row lets only few of its binaries be 1, those that are not yet choices become so.
    fn mark_choice(&mut self, row: &LinearRow) {
        let place = |&(col, a): &(Col, f64)| {
            let place = self.factors.binary_search_by_key(&col, |factor| factor.col).ok()?;
            (a == 1.0 && self.factors[place].is_binary()).then_some(place)
        };
        let Some(mut places) = row.body.entries.iter().map(place).collect::<Option<Vec<_>>>() else { return };
        places.retain(|&place| self.factors[place].kind == Kind::Spin);
        let (most, count) = (row.limits().hi.ceil(), places.len() as f64);
        if row.body.is_exact() && row.sides.is_point() && most >= 1.0 && most <= MAX_CHOSEN * count {
            self.trace += most - count;
            for place in places {
                self.factors[place] = Scaled { centre: 0.0, radius: 1.0, kind: Kind::Choice, ..self.factors[place] };
            }
        }
    }

    /// The slope and the constant that take `v[place]` to [−1, 1].
    pub fn to_spin(&self, place: usize) -> (f64, f64) {
        if place > 0 && self.factors[place - 1].kind == Kind::Choice { (2.0, -1.0) } else { (1.0, 0.0) }
    }

    /// `v[place]`, taken to [−1, 1].
    pub fn spin(&self, place: usize) -> [(Slot, Ball); 2] {
        let (slope, constant) = self.to_spin(place);
        [(0, constant.into()), (place, slope.into())]
    }

    pub fn shape(&self) -> Shape {
        Shape { order: self.factors.len() + 1, extras: self.extras.len() }
    }

    /// The product of two functions of `v`, whose slots are their places in it.
    pub fn multiply(&self, a: &[(Slot, Ball)], b: &[(Slot, Ball)]) -> Image {
        let shape = self.shape();
        self.merged(a.iter().flat_map(|&(i, a)| b.iter().map(move |&(j, b)| (shape.entry(i, j), a * b))).collect())
    }

    /// Adds up equal slots. The square of a spin is 1, and that of a choice is itself.
    pub fn merged(&self, mut image: Image) -> Image {
        let shape = self.shape();
        for (slot, _) in image.iter_mut().filter(|(slot, _)| *slot > 0 && shape.is_diagonal(*slot)) {
            let place = *slot % shape.order;
            *slot = match self.factors[place - 1].kind {
                Kind::Range => *slot,
                Kind::Spin => 0,
                Kind::Choice => place,
            };
        }
        image.sort_by_key(|&(slot, _)| slot);
        image.dedup_by(|next, kept| {
            kept.1 = if next.0 == kept.0 { kept.1 + next.1 } else { kept.1 };
            next.0 == kept.0
        });
        image.retain(|&(_, a)| a != Ball::default());
        image
    }
}

/// The entries of an image, and an enclosure of the rest: its constant and all errors, since no unknown exceeds 1.
pub(super) fn rounded(image: &[(Slot, Ball)]) -> (Vec<(Slot, f64)>, Interval) {
    let rest =
        |sum: Interval, &(slot, a): &(Slot, Ball)| if slot == 0 { sum + a.enclosure() } else { sum.widen(a.radius) };
    let entries = image.iter().filter(|&&(slot, a)| slot > 0 && a.mid != 0.0).map(|&(slot, a)| (slot, a.mid));
    (entries.collect(), image.iter().fold(Interval::ZERO, rest))
}

pub(super) struct Images<'a> {
    layout: &'a Layout,
    /// `None` for a column that depends on a variable without bounds.
    of_column: IdVec<Col, Option<Image>>,
}

impl<'a> Images<'a> {
    /// `None` if they are too large.
    pub fn new(form: &StandardForm, bounds: &Bounds, layout: &'a Layout) -> Option<Self> {
        let fixed =
            |col: Col| (form.is_variable(col) && bounds[col].is_point()).then(|| vec![(0, bounds[col].lo.into())]);
        let mut images = Self { layout, of_column: form.terms.ids().map(fixed).collect() };
        let extras = (layout.shape().extra(0)..).zip(&layout.extras);
        for (slot, scaled) in (1..).zip(&layout.factors).chain(extras) {
            images.of_column[scaled.col] = Some(vec![(0, scaled.centre.into()), (slot, scaled.radius.into())]);
        }
        let mut is_used = form.terms.map(|_| false);
        let bodies = form.rows.iter().map(|row| &row.body).chain([&form.objective]);
        bodies.flat_map(|body| &body.entries).for_each(|&(col, _)| is_used[col] = true);
        for (col, term) in form.terms.enumerate().rev() {
            term.arguments().for_each(|argument| is_used[argument] |= is_used[col]);
        }
        let mut entries = 0;
        for (col, term) in form.terms.enumerate().filter(|&(col, _)| is_used[col]) {
            if let Term::Linear(sum) = term {
                images.of_column[col] = images.of(sum);
            } else if let Some((x, y)) = term.as_product() {
                let (x, y) = (images.of_column[x].as_ref()?, images.of_column[y].as_ref()?);
                entries += x.len() * y.len();
                (entries <= MAX_ENTRIES).then_some(())?;
                images.of_column[col] = Some(layout.multiply(x, y));
            }
        }
        Some(images)
    }

    pub fn of(&self, sum: &Affine) -> Option<Image> {
        let mut image = vec![(0, sum.offset())];
        for (col, a) in sum.coefficients() {
            image.extend(self.of_column[col].as_ref()?.iter().map(|&(slot, b)| (slot, a * b)));
        }
        Some(self.layout.merged(image)).filter(|image| image.iter().all(|(_, a)| a.is_finite()))
    }
}
