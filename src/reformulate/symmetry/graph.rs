//! A coloured graph whose automorphisms are symmetries of a form (Liberti 2012; with reflections, Hojny 2024).
//!
//! Each column has a centre c and two vertices, its *literals* `x − c` and `c − x`. A map of the literals may so reflect
//! a column as well as exchange it for another. Colours and labels are equal only where their numbers are.

use rustc_hash::FxHashMap;

use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Point, Term};
use crate::index::{Col, Id, IdVec, id_type};
use crate::interval::{Ball, Interval};
use crate::reformulate::{Integrality, StandardForm};

id_type! {
    Vertex
}

const SIGNS: [f64; 2] = [1.0, -1.0];
/// A wider range has its centre at zero. A reflection could else move the search to where doubles are too coarse.
const MAX_CENTRE: f64 = 1e6;

impl Vertex {
    pub fn literal(col: Col, sign: f64) -> Self {
        Self::new(2 * col.index() + usize::from(sign < 0.0))
    }

    /// The column and the sign of a literal.
    pub fn as_literal(self) -> (Col, f64) {
        (Col::new(self.index() / 2), SIGNS[self.index() % 2])
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub from: Vertex,
    pub to: Vertex,
    pub label: u32,
}

pub(super) struct Graph {
    pub centres: Point,
    pub colours: IdVec<Vertex, u32>,
    /// Sorted.
    pub edges: Vec<Edge>,
}

/// What a vertex or an edge stands for, apart from its numbers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Variable(bool),
    Sum,
    Row,
    Objective,
    Unary(Unary),
    Binary(Binary),
    Select,
    /// Joins the two factors of a product, with one choice of their signs.
    Factors,
    Negation,
    Coefficient,
    Argument(usize),
}

impl Graph {
    /// About the middles of the ranges, or about zero where that would round.
    pub fn of(form: &StandardForm) -> Option<Self> {
        let middle = |range: Interval| if range.magnitude() <= MAX_CENTRE { range.mid() } else { 0.0 };
        Self::about(form, middle).or_else(|| Self::about(form, |_| 0.0))
    }

    fn about(form: &StandardForm, centre_of: impl Fn(Interval) -> f64) -> Option<Self> {
        let (centres, colours) = (Point::default(), IdVec::filled(2 * form.terms.len(), 0));
        let mut drawing = Drawing { graph: Self { centres, colours, edges: Vec::new() }, names: FxHashMap::default() };
        for (col, term) in form.terms.enumerate() {
            let literals = SIGNS.map(|sign| Vertex::literal(col, sign));
            let centre = match term {
                Term::Variable(_) => {
                    let is_integer = form.integrality[col] == Integrality::Required;
                    let range = if is_integer { form.bounds[col].integers() } else { form.bounds[col] };
                    drawing.paint_range(literals, Kind::Variable(is_integer), range, centre_of(range))?;
                    centre_of(range)
                }
                Term::Linear(sum) => drawing.sum(literals, sum)?,
                _ => {
                    drawing.function(literals, term);
                    0.0
                }
            };
            drawing.graph.centres.push(centre);
            drawing.join(literals[0], literals[1], Kind::Negation, [0.0; 2]);
            drawing.join(literals[1], literals[0], Kind::Negation, [0.0; 2]);
        }
        for row in &form.rows {
            let halves = SIGNS.map(|_| drawing.vertex(Kind::Row));
            let centre = drawing.sum(halves, &row.body)?;
            let sides = drawing.pair_over(halves);
            drawing.paint_range(sides, Kind::Row, row.sides, centre)?;
        }
        let objective = SIGNS.map(|_| drawing.vertex(Kind::Objective));
        drawing.sum(objective, &form.objective)?;
        let marker = drawing.vertex(Kind::Objective);
        drawing.join(marker, objective[0], Kind::Objective, [0.0; 2]);
        drawing.graph.edges.sort_unstable();
        Some(drawing.graph)
    }

    /// Whether `image`, which is one to one, keeps all colours and edges.
    pub fn is_kept_by(&self, image: &IdVec<Vertex, Vertex>) -> bool {
        let is_kept = |&edge: &Edge| {
            let mapped = Edge { from: image[edge.from], to: image[edge.to], ..edge };
            mapped == edge || self.edges.binary_search(&mapped).is_ok()
        };
        image.enumerate().all(|(vertex, &to)| self.colours[vertex] == self.colours[to])
            && self.edges.iter().all(is_kept)
    }
}

struct Drawing {
    graph: Graph,
    names: FxHashMap<(Kind, [u64; 2]), u32>,
}

impl Drawing {
    fn name(&mut self, kind: Kind, numbers: [f64; 2]) -> u32 {
        let next = self.names.len() as u32;
        *self.names.entry((kind, numbers.map(|number| (number + 0.0).to_bits()))).or_insert(next)
    }

    fn vertex(&mut self, kind: Kind) -> Vertex {
        let colour = self.name(kind, [0.0; 2]);
        self.graph.colours.push(colour)
    }

    fn paint(&mut self, vertex: Vertex, kind: Kind, numbers: [f64; 2]) {
        self.graph.colours[vertex] = self.name(kind, numbers);
    }

    fn join(&mut self, from: Vertex, to: Vertex, kind: Kind, numbers: [f64; 2]) {
        let label = self.name(kind, numbers);
        self.graph.edges.push(Edge { from, to, label });
    }

    /// A second vertex for each of two, to carry further numbers.
    fn pair_over(&mut self, vertices: [Vertex; 2]) -> [Vertex; 2] {
        vertices.map(|vertex| {
            let over = self.vertex(Kind::Row);
            self.join(over, vertex, Kind::Row, [0.0; 2]);
            over
        })
    }

    /// Colours a value and its negative by their ranges about the centre. Fails if those round.
    fn paint_range(&mut self, vertices: [Vertex; 2], kind: Kind, range: Interval, centre: f64) -> Option<()> {
        let shifted = |end: f64| if end.is_finite() { exact(Ball::from(end) - centre.into()) } else { Some(end) };
        let (lo, hi) = (shifted(range.lo)?, shifted(range.hi)?);
        self.paint(vertices[0], kind, [lo, hi]);
        self.paint(vertices[1], kind, [-hi, -lo]);
        Some(())
    }

    /// Draws a sum and its negative, and returns its value at the centres. Fails if that rounds.
    fn sum(&mut self, vertices: [Vertex; 2], sum: &Affine) -> Option<f64> {
        for (vertex, sign) in vertices.into_iter().zip(SIGNS) {
            self.paint(vertex, Kind::Sum, [sum.radius.relative, sum.radius.absolute]);
            for &(col, a) in &sum.entries {
                self.join(vertex, Vertex::literal(col, sign * a), Kind::Coefficient, [a.abs(), 0.0]);
            }
        }
        let at_centre = |(col, a): (Col, Ball)| a * self.graph.centres[col].into();
        exact(sum.coefficients().map(at_centre).fold(sum.constant.into(), |total, term| total + term))
    }

    /// Draws a nonlinear term. An edge to an argument says which constant makes the literal that argument, or its negative.
    fn function(&mut self, literals: [Vertex; 2], term: &Term) {
        let kind = match *term {
            Term::Unary(function, _) => Kind::Unary(function),
            Term::Binary(function, ..) => Kind::Binary(function),
            _ => Kind::Select,
        };
        let parity = if let Term::Unary(function, _) = *term { parity(function) } else { None };
        let takes_either_sign = parity == Some(-1.0) || kind == Kind::Binary(Binary::Product);
        self.paint(literals[0], kind, [1.0, 0.0]);
        self.paint(literals[1], kind, [if takes_either_sign { 1.0 } else { -1.0 }, 0.0]);
        let literal = |sign: f64| literals[usize::from(sign < 0.0)];
        if let Term::Binary(Binary::Product, x, y) = *term {
            for (x_sign, y_sign) in SIGNS.into_iter().flat_map(|x_sign| SIGNS.map(|y_sign| (x_sign, y_sign))) {
                let factors = self.vertex(Kind::Factors);
                self.join(literal(x_sign * y_sign), factors, Kind::Factors, [0.0; 2]);
                self.argument(factors, 0, x, x_sign);
                self.argument(factors, 0, y, y_sign);
            }
            return;
        }
        for (place, argument) in term.arguments().enumerate() {
            self.argument(literals[0], place, argument, 1.0);
            parity.inspect(|&parity| self.argument(literal(parity), place, argument, -1.0));
        }
    }

    fn argument(&mut self, from: Vertex, place: usize, col: Col, sign: f64) {
        self.join(from, Vertex::literal(col, sign), Kind::Argument(place), [sign * self.graph.centres[col], 0.0]);
    }
}

fn exact(value: Ball) -> Option<f64> {
    (value.is_exact() && value.is_finite()).then_some(value.mid)
}

/// The factor s with `f(−x) = s·f(x)`, if there is one.
fn parity(function: Unary) -> Option<f64> {
    use Unary::*;
    match function {
        Power(p) if p.fract() == 0.0 => Some(if p % 2.0 == 0.0 { 1.0 } else { -1.0 }),
        Abs | Cos | Cosh => Some(1.0),
        SignedPower(_) | Sin | Tan | Asin | Atan | Sinh | Tanh | Asinh | Atanh => Some(-1.0),
        _ => None,
    }
}
