//! The names of AMPL's functions.

use std::ops::RangeInclusive;

use crate::expr::Op;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Function {
    /// One that may take variables.
    Operator(Op),
    Card,
    Ordered(Ordered),
    Text(Text),
    Random(Distribution),
}

/// A function of an ordered set.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ordered {
    First,
    Last,
    Member,
    Position,
    PositionOrZero,
    Next { backward: bool, wraps: bool },
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Text {
    Join,
    Format,
    Length,
    Substring,
    Number,
    LeadingNumber,
    Character,
    Code,
    Find,
    Replace { all: bool },
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Distribution {
    Uniform,
    Normal,
    Exponential,
    Cauchy,
    Gamma,
    Beta,
    Poisson,
    Integer24,
}

const ANY: usize = usize::MAX;

/// With how many arguments each takes.
const FUNCTIONS: &[(&str, Function, RangeInclusive<usize>)] = &[
    ("abs", Function::Operator(Op::Abs), 1..=1),
    ("sqrt", Function::Operator(Op::Sqrt), 1..=1),
    ("exp", Function::Operator(Op::Exp), 1..=1),
    ("log", Function::Operator(Op::Log), 1..=1),
    ("log10", Function::Operator(Op::Log10), 1..=1),
    ("sin", Function::Operator(Op::Sin), 1..=1),
    ("cos", Function::Operator(Op::Cos), 1..=1),
    ("tan", Function::Operator(Op::Tan), 1..=1),
    ("asin", Function::Operator(Op::Asin), 1..=1),
    ("acos", Function::Operator(Op::Acos), 1..=1),
    ("atan", Function::Operator(Op::Atan), 1..=1),
    ("sinh", Function::Operator(Op::Sinh), 1..=1),
    ("cosh", Function::Operator(Op::Cosh), 1..=1),
    ("tanh", Function::Operator(Op::Tanh), 1..=1),
    ("asinh", Function::Operator(Op::Asinh), 1..=1),
    ("acosh", Function::Operator(Op::Acosh), 1..=1),
    ("atanh", Function::Operator(Op::Atanh), 1..=1),
    ("logistic", Function::Operator(Op::Logistic), 1..=1),
    ("floor", Function::Operator(Op::Floor), 1..=1),
    ("ceil", Function::Operator(Op::Ceil), 1..=1),
    ("atan2", Function::Operator(Op::Atan2), 2..=2),
    ("signpow", Function::Operator(Op::SignedPower), 2..=2),
    ("round", Function::Operator(Op::Round), 1..=2),
    ("trunc", Function::Operator(Op::Truncate), 1..=2),
    ("precision", Function::Operator(Op::Precision), 2..=2),
    ("min", Function::Operator(Op::Min), 1..=ANY),
    ("max", Function::Operator(Op::Max), 1..=ANY),
    ("alldiff", Function::Operator(Op::AllDifferent), 1..=ANY),
    ("count", Function::Operator(Op::Count), 1..=ANY),
    ("card", Function::Card, 1..=1),
    ("first", Function::Ordered(Ordered::First), 1..=1),
    ("last", Function::Ordered(Ordered::Last), 1..=1),
    ("member", Function::Ordered(Ordered::Member), 2..=2),
    ("ord", Function::Ordered(Ordered::Position), 1..=2),
    ("ord0", Function::Ordered(Ordered::PositionOrZero), 1..=2),
    ("next", Function::Ordered(Ordered::Next { backward: false, wraps: false }), 1..=3),
    ("nextw", Function::Ordered(Ordered::Next { backward: false, wraps: true }), 1..=3),
    ("prev", Function::Ordered(Ordered::Next { backward: true, wraps: false }), 1..=3),
    ("prevw", Function::Ordered(Ordered::Next { backward: true, wraps: true }), 1..=3),
    ("sprintf", Function::Text(Text::Format), 1..=ANY),
    ("length", Function::Text(Text::Length), 1..=1),
    ("substr", Function::Text(Text::Substring), 2..=3),
    ("num", Function::Text(Text::Number), 1..=1),
    ("num0", Function::Text(Text::LeadingNumber), 1..=1),
    ("char", Function::Text(Text::Character), 1..=1),
    ("ichar", Function::Text(Text::Code), 1..=1),
    ("match", Function::Text(Text::Find), 2..=2),
    ("sub", Function::Text(Text::Replace { all: false }), 3..=3),
    ("gsub", Function::Text(Text::Replace { all: true }), 3..=3),
    ("Uniform", Function::Random(Distribution::Uniform), 2..=2),
    ("Uniform01", Function::Random(Distribution::Uniform), 0..=0),
    ("Normal", Function::Random(Distribution::Normal), 2..=2),
    ("Normal01", Function::Random(Distribution::Normal), 0..=0),
    ("Exponential", Function::Random(Distribution::Exponential), 0..=0),
    ("Cauchy", Function::Random(Distribution::Cauchy), 0..=0),
    ("Gamma", Function::Random(Distribution::Gamma), 1..=1),
    ("Beta", Function::Random(Distribution::Beta), 2..=2),
    ("Poisson", Function::Random(Distribution::Poisson), 1..=1),
    ("Irand224", Function::Random(Distribution::Integer24), 0..=0),
];

impl Function {
    pub fn name(self) -> &'static str {
        FUNCTIONS.iter().find(|entry| entry.1 == self).map_or("", |entry| entry.0)
    }

    /// With how many arguments it takes.
    pub fn find(name: &str) -> Option<(Self, RangeInclusive<usize>)> {
        FUNCTIONS.iter().find(|entry| entry.0 == name).map(|entry| (entry.1, entry.2.clone()))
    }
}
