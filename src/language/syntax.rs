//! Declarations and expressions, with every name resolved.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;

use super::built_in::{Family, Part, Suffix};
use super::functions::{Distribution, Function};
use super::value::{Tuple, Value};
use crate::expr::Op;
use crate::formats::error::{Place, ReadError};
use crate::index::{IdVec, id_type};
use crate::model::Sense;

/// The most subscripts, or components of a member, that AMPL allows.
pub(crate) const MAX_DIMENSION: usize = 20;

id_type! {
    /// A declared set, parameter, variable, objective, constraint or problem.
    Entity
}

/// A member of a declaration.
pub(crate) type Slot = (Entity, Tuple);

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Location {
    /// A position in the program's files.
    pub file: u32,
    pub line: u32,
}

#[derive(Debug)]
pub(crate) struct Error(Box<(Location, ReadError)>);

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Location {
    pub fn error(self, cause: impl Display) -> Error {
        self.wrap(ReadError::new(Place::Line(self.line as usize), cause))
    }

    /// For what AMPL takes and we do not.
    pub fn refuse(self, what: impl Display) -> Error {
        let cause = format!("{what} is beyond what rsglob reads itself; run the model through AMPL");
        self.wrap(ReadError::new(Place::Line(self.line as usize), cause).unsupported())
    }

    /// The file of `write gstub`. The first letter asks for a form of .nl file, and any reader takes text.
    pub fn model_path(self, name: &str) -> Result<PathBuf> {
        match name.strip_prefix(['g', 'b']).filter(|stub| !stub.is_empty()) {
            Some(stub) => Ok(format!("{stub}.nl").into()),
            None => Err(self.refuse("writing anything but a .nl file, as by \"write gmodel\",")),
        }
    }

    pub fn wrap(self, error: ReadError) -> Error {
        Error(Box::new((self, error)))
    }
}

impl Error {
    pub fn located(self, files: &[PathBuf]) -> ReadError {
        let (at, error) = *self.0;
        match files.get(at.file as usize) {
            Some(path) => error.in_file(path),
            None => error,
        }
    }
}

/// What a name stands for, where it can take subscripts and suffixes.
#[derive(Clone, Copy)]
pub(crate) enum Subject {
    Entity(Entity),
    Family(Family),
}

impl Subject {
    pub fn name(self, declarations: &IdVec<Entity, Declaration>) -> &str {
        match self {
            Self::Entity(entity) => &declarations[entity].name,
            Self::Family(family) => family.name(),
        }
    }

    /// The number of its subscripts.
    pub fn dimension(self, declarations: &IdVec<Entity, Declaration>) -> usize {
        if let Self::Entity(entity) = self { declarations[entity].indexing.dimension } else { 1 }
    }

    pub fn family(self, declarations: &IdVec<Entity, Declaration>) -> Option<Family> {
        match self {
            Self::Family(family) => Some(family),
            Self::Entity(entity) => match declarations[entity].class {
                Class::Variable => Some(Family::Variables),
                Class::Constraint => Some(Family::Constraints),
                Class::Objective(_) => Some(Family::Objectives),
                Class::Set(_) | Class::Parameter | Class::Problem => None,
            },
        }
    }
}

/// The members that a command or a problem names.
pub(crate) struct Target {
    pub at: Location,
    pub indexing: Indexing,
    pub subject: Subject,
    /// `None` for all members.
    pub subscripts: Option<Vec<Expr>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Class {
    /// With the number of components of a member.
    Set(usize),
    #[default]
    Parameter,
    Variable,
    Objective(Sense),
    Constraint,
    Problem,
}

#[derive(Default)]
pub(crate) struct Declaration {
    pub name: String,
    pub at: Location,
    /// As it was written.
    pub text: String,
    pub class: Class,
    pub indexing: Indexing,
    /// The formula after `=`, or after the colon of an objective or constraint.
    pub definition: Option<Expr>,
    /// For a variable its starting value, and for a constraint its starting dual.
    pub default: Option<Expr>,
    pub restrictions: Vec<Restriction>,
    /// What follows `complements`.
    pub complement: Option<Expr>,
    pub gathering: Gathering,
    pub entries: Vec<Entry>,
    /// What a problem lists.
    pub members: Vec<Target>,
    pub order: Option<Order>,
    pub is_circular: bool,
    /// Whether its values depend on more than data: on variables, solves or options.
    pub is_volatile: bool,
    /// The declarations that refer to this one and are not volatile.
    pub dependents: Vec<Entity>,
}

impl Declaration {
    /// Whether it is a variable that no formula defines.
    pub fn is_free_variable(&self) -> bool {
        self.class == Class::Variable && self.definition.is_none()
    }
}

/// Which terms an objective or a constraint takes from later variables.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Gathering {
    #[default]
    Nothing,
    Coefficients,
    Flows,
}

/// The terms that a variable's `obj`, `coeff`, `from` or `to` brings to a row. They see the variable's dummy indices.
pub(crate) struct Entry {
    pub variable: Entity,
    pub indexing: Indexing,
    pub subscripts: Vec<Expr>,
    pub coefficient: Expr,
}

/// `ordered by reversed set`.
pub(crate) struct Order {
    /// `None` for the order of numbers and of letters.
    pub by: Option<Expr>,
    pub is_reversed: bool,
}

pub(crate) enum Restriction {
    Integer,
    Compare(Op, Expr),
    In(Expr),
}

/// `{i in I, (j, k) in A, B: condition}`. Without items it has one member, the empty tuple.
#[derive(Default)]
pub(crate) struct Indexing {
    pub items: Vec<Item>,
    pub condition: Option<Box<Expr>>,
    /// The number of components of a member.
    pub dimension: usize,
}

pub(crate) struct Item {
    /// One entry for each component of the set's members. An expression selects the members that equal it there;
    /// `None` makes the component the next dummy index.
    pub pattern: Vec<Option<Expr>>,
    pub set: Arc<Expr>,
}

pub(crate) struct Expr {
    pub at: Location,
    pub kind: Kind,
}

pub(crate) enum Kind {
    Literal(Value),
    /// A position among the dummy indices in scope.
    Dummy(usize),
    Reference(Entity, Vec<Expr>),
    /// Constant even within a constraint.
    Suffixed(Subject, Vec<Expr>, Suffix),
    BuiltIn(BuiltIn),
    /// The sum of the row's entries.
    ToCome(Entity),
    Call(Op, Vec<Expr>),
    /// Operators of equal precedence, applied from the left.
    Chain(Box<Expr>, Vec<(Op, Expr)>),
    /// `low <= middle < high`.
    Between([Op; 2], Box<[Expr; 3]>),
    Function(Function, Vec<Expr>),
    /// With a number that no other call has.
    Random {
        distribution: Distribution,
        call: usize,
        arguments: Vec<Expr>,
    },
    /// The breakpoints, the slopes, and the argument with perhaps the place where the term is 0.
    PiecewiseLinear(Box<[Vec<Expr>; 3]>),
    /// `{…} item` in a list.
    Each(Indexing, Box<Expr>),
    /// `sum {…} operand` and its like.
    Iterated(Op, Indexing, Box<Expr>),
    Tuple(Vec<Expr>),
    In(Box<[Expr; 2]>),
    /// How each end compares with a member, and the end.
    Interval {
        ends: Box<[(Op, Expr); 2]>,
        is_integer: bool,
    },
    /// The set of the dummy index at this position, which sees only those before it.
    Enclosing(usize, Arc<Expr>),
    IteratedSets(SetOp, Indexing, Box<Expr>),
    /// `from .. to by step`.
    Range(Box<[Expr; 3]>),
    Members(Vec<Expr>),
    Indexed(Indexing),
    SetOf(Indexing, Box<Expr>),
    SetChain(Box<Expr>, Vec<(SetOp, Expr)>),
}

pub(crate) enum BuiltIn {
    LastSolve(Part),
    TotalSeconds,
    /// Outside the solves.
    OwnSeconds,
    Count(Family),
    /// `$name`.
    Option(String),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SetOp {
    Union,
    Difference,
    SymmetricDifference,
    Intersection,
    Product,
}

impl Expr {
    pub fn number(at: Location, value: f64) -> Self {
        Self { at, kind: Kind::Literal(Value::Number(value)) }
    }

    pub fn text(at: Location, text: &str) -> Self {
        Self { at, kind: Kind::Literal(Value::Text(text.into())) }
    }

    /// The components of a tuple, or the expression itself.
    pub fn components(&self) -> &[Expr] {
        match &self.kind {
            Kind::Tuple(components) => components,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn is_condition(&self) -> bool {
        let op = match &self.kind {
            Kind::Call(op, _) | Kind::Iterated(op, ..) => *op,
            Kind::Chain(_, rest) => rest[0].0,
            _ => return matches!(self.kind, Kind::In(_) | Kind::Between(..)),
        };
        op.is_condition()
    }

    /// An implication is an `if` on conditions.
    pub fn may_be_condition(&self) -> bool {
        self.is_condition() || matches!(self.kind, Kind::Call(Op::IfThenElse, _))
    }

    /// Whether its value is sure not to depend on the dummy index at this position, nor on later ones.
    pub fn is_settled_before(&self, dummy: usize) -> bool {
        let all = |parts: &[Expr]| parts.iter().all(|part| part.is_settled_before(dummy));
        match &self.kind {
            Kind::Literal(_) => true,
            Kind::Dummy(position) => *position < dummy,
            Kind::Reference(_, parts) | Kind::Call(_, parts) | Kind::Function(_, parts) | Kind::Members(parts) => {
                all(parts)
            }
            Kind::Range(parts) => all(&parts[..]),
            Kind::Chain(first, rest) => {
                first.is_settled_before(dummy) && rest.iter().all(|link| link.1.is_settled_before(dummy))
            }
            _ => false,
        }
    }

    /// The number of components of a member, if this is a set.
    pub fn set_dimension(&self, declarations: &IdVec<Entity, Declaration>) -> Option<usize> {
        match &self.kind {
            &Kind::Reference(entity, _) => match declarations[entity].class {
                Class::Set(dimension) => Some(dimension),
                _ => None,
            },
            Kind::Call(Op::IfThenElse, operands) => operands[1].set_dimension(declarations),
            Kind::Range(_) | Kind::Interval { .. } => Some(1),
            Kind::IteratedSets(.., set) => set.set_dimension(declarations),
            Kind::Members(members) => Some(members.first().map_or(1, |first| first.components().len())),
            Kind::Indexed(indexing) => Some(indexing.dimension),
            Kind::SetOf(_, member) => Some(member.components().len()),
            Kind::SetChain(first, rest) => {
                let factors = rest.iter().filter(|(op, _)| *op == SetOp::Product).map(|(_, set)| set);
                factors.chain([&**first]).map(|set| set.set_dimension(declarations)).sum()
            }
            _ => None,
        }
    }
}
