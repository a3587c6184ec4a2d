//! The parts of the solver that a strategy can leave out.

use serde::{Deserialize, Serialize};

use crate::interval::Rigour;

/// Declares [`Technique`] together with the word for each in the strategy language.
macro_rules! techniques {
    ($($(#[$doc:meta])* $variant:ident = $word:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Technique {
            $($(#[$doc])* $variant,)*
        }

        impl Technique {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }
    };
}

techniques! {
    Presolve = "presolve",
    /// Reductions that keep one optimum but may lose others.
    DualReductions = "dual_reductions",
    /// One period for a variable that occurs only under sin, cos and tan. It is a dual reduction.
    Periods = "periods",
    /// Rows that break permutations and reflections. It is a dual reduction.
    Symmetry = "symmetry",
    /// Functions of a size from a catalogue as sums over its binaries.
    Choices = "choices",
    /// Squares completed in unbounded sums, and rows between parallel ones.
    Directions = "directions",
    /// Proofs of unboundedness along a curve.
    Curves = "curves",
    /// Bounds from orders of growth.
    Asymptotes = "asymptotes",
    Divisors = "divisors",
    /// The rows of a geometric program in logarithms.
    Geometric = "geometric",
    Probing = "probing",
    Restarts = "restarts",
    Components = "components",
    Elimination = "elimination",
    /// Quadratic blocks, cones, monomials and other convex functions of several columns.
    Convexity = "convexity",
    Obbt = "obbt",
    ReducedCosts = "marginals",
    Monotonicity = "monotonicity",
    AlphaBb = "alphabb",
    Perspective = "perspective",
    VertexEnvelopes = "multilinear",
    Rlt = "rlt",
    OddCycles = "odd_cycle",
    Semidefinite = "semidefinite",
    /// The semidefinite relaxation as a whole, in place of the LP.
    Sdp = "sdp",
    Phasors = "phasors",
    Distances = "distances",
    CentredForm = "centred",
    Shaving = "shaving",
    Gomory = "gomory",
    Mir = "mir",
    Cover = "cover",
    Clique = "clique",
    ImpliedBound = "implied_bound",
    Disjunctions = "disjunctive",
    StrongBranching = "strong",
    /// Spatial splits are tried out, and compete with those on fractional integers.
    MixedBranching = "mixed",
    SubNlp = "subnlp",
    Multistart = "multistart",
    Diving = "diving",
    Pump = "pump",
    /// RENS and RINS.
    Neighbourhoods = "neighbourhoods",
    TabuSearch = "flip",
}

/// A set of techniques.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Techniques(u64);

impl Techniques {
    pub fn all() -> Self {
        Technique::ALL.iter().fold(Self::default(), |set, &technique| set.with(technique))
    }

    pub fn has(self, technique: Technique) -> bool {
        self.0 >> technique as u8 & 1 == 1
    }

    pub fn with(self, technique: Technique) -> Self {
        Self(self.0 | 1 << technique as u8)
    }

    pub fn without(self, techniques: &[Technique]) -> Self {
        Self(techniques.iter().fold(self.0, |bits, &technique| bits & !(1 << technique as u8)))
    }
}

/// Leave to round without proof. Each step that has no safe form takes one as an argument, and rigorous mode has no
/// way to make one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inexact(());

impl Inexact {
    pub fn under(rigour: Rigour) -> Option<Self> {
        (rigour == Rigour::Tolerant).then_some(Self(()))
    }
}
