//! The values that expressions take.

use std::fmt;
use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use crate::expr::NodeId;
use crate::formats::plain;
use crate::number::exact;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Number(f64),
    Text(Arc<str>),
    Set(Arc<Set>),
    /// An expression in the variables.
    Node(NodeId),
}

/// A component of a set's member.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    /// The bits of a number other than −0, in reverse byte order so that small integers hash well.
    Number(u64),
    Text(Arc<str>),
}

pub(crate) type Tuple = SmallVec<[Atom; 2]>;

impl Atom {
    pub fn number(value: f64) -> Self {
        Self::Number((value + 0.0).to_bits().swap_bytes())
    }

    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Number(bits) => Some(f64::from_bits(bits.swap_bytes())),
            Self::Text(_) => None,
        }
    }

    pub fn value(&self) -> Value {
        match self {
            Self::Number(bits) => Value::Number(f64::from_bits(bits.swap_bytes())),
            Self::Text(text) => Value::Text(text.clone()),
        }
    }
}

impl Value {
    pub fn truth(holds: bool) -> Self {
        Self::Number(holds.into())
    }

    pub fn as_atom(&self) -> Option<Atom> {
        match self {
            Self::Number(value) => Some(Atom::number(*value)),
            Self::Text(text) => Some(Atom::Text(text.clone())),
            _ => None,
        }
    }

    /// What kind of value it is, for an error message.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Number(_) => "a number",
            Self::Text(_) => "a string",
            Self::Set(_) => "a set",
            Self::Node(_) => "an expression in the variables",
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) => out.write_str(&exact(*value)),
            Self::Text(text) => out.write_str(&plain(text)),
            Self::Set(set) => {
                let show =
                    |member: Tuple| if member.len() == 1 { listed(&member) } else { format!("({})", listed(&member)) };
                write!(out, "{{{}}}", set.members().map(show).collect::<Vec<_>>().join(", "))
            }
            Self::Node(_) => out.write_str(self.kind()),
        }
    }
}

/// `name[1,'a']`, as AMPL writes it in .row and .col files.
pub(crate) fn subscripted(name: &str, key: &[Atom]) -> String {
    if key.is_empty() { name.into() } else { format!("{name}[{}]", listed(key)) }
}

fn listed(atoms: &[Atom]) -> String {
    let show = |atom: &Atom| match atom {
        Atom::Text(text) => format!("'{}'", plain(text).replace('\'', "''")),
        Atom::Number(_) => atom.value().to_string(),
    };
    atoms.iter().map(show).collect::<Vec<_>>().join(",")
}

/// An ordered set, whose members have the same number of components.
#[derive(Debug)]
pub(crate) enum Set {
    Range {
        from: f64,
        step: f64,
        len: usize,
    },
    List {
        members: IndexSet<Tuple, FxBuildHasher>,
        slices: OnceLock<Slices>,
    },
    /// Of two sets that are not empty.
    Product(Arc<Set>, Arc<Set>),
}

/// The positions of the members that have an atom as a certain component.
type Slices = FxHashMap<(usize, Atom), Vec<usize>>;

impl Set {
    pub fn product(a: Arc<Self>, b: Arc<Self>) -> Self {
        if a.len() == 0 || b.len() == 0 { Self::from_iter([]) } else { Self::Product(a, b) }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Range { len, .. } => *len,
            Self::List { members, .. } => members.len(),
            Self::Product(a, b) => a.len().saturating_mul(b.len()),
        }
    }

    /// The number of components of a member, or 0 if there is none.
    pub fn width(&self) -> usize {
        match self {
            Self::Range { len, .. } => (*len).min(1),
            Self::List { members, .. } => members.first().map_or(0, Tuple::len),
            Self::Product(a, b) => a.width() + b.width(),
        }
    }

    pub fn member(&self, position: usize) -> Tuple {
        match self {
            Self::Range { from, step, .. } => smallvec![Atom::number(from + step * position as f64)],
            Self::List { members, .. } => members[position].clone(),
            Self::Product(a, b) => {
                a.member(position / b.len()).into_iter().chain(b.member(position % b.len())).collect()
            }
        }
    }

    pub fn members(&self) -> impl Iterator<Item = Tuple> {
        (0..self.len()).map(|position| self.member(position))
    }

    pub fn position(&self, member: &[Atom]) -> Option<usize> {
        match (self, member) {
            (Self::List { members, .. }, _) => members.get_index_of(member),
            (&Self::Range { from, step, len }, [atom]) => {
                let value = atom.as_number()?;
                let position = ((value - from) / step).round();
                ((0.0..len as f64).contains(&position) && from + step * position == value).then_some(position as usize)
            }
            (Self::Range { .. }, _) => None,
            (Self::Product(a, b), _) => {
                let (first, second) = member.split_at_checked(a.width())?;
                Some(a.position(first)?.saturating_mul(b.len()).saturating_add(b.position(second)?))
            }
        }
    }

    pub fn contains(&self, member: &[Atom]) -> bool {
        self.position(member).is_some()
    }

    /// The positions of the members with this atom as this component, if the set is a list.
    pub fn slice(&self, component: usize, atom: &Atom) -> Option<&[usize]> {
        let Self::List { members, slices } = self else { return None };
        let slices = slices.get_or_init(|| {
            let mut slices = Slices::default();
            for (position, member) in members.iter().enumerate() {
                member.iter().cloned().enumerate().for_each(|entry| slices.entry(entry).or_default().push(position));
            }
            slices
        });
        Some(slices.get(&(component, atom.clone())).map_or(&[], Vec::as_slice))
    }
}

/// Keeps the first of equal members.
impl FromIterator<Tuple> for Set {
    fn from_iter<Members: IntoIterator<Item = Tuple>>(members: Members) -> Self {
        Self::List { members: members.into_iter().collect(), slices: OnceLock::new() }
    }
}
