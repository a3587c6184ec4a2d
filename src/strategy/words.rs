//! The vocabulary, shared by the parser and the printer. The first word for a meaning is the one printed.

use super::plan::{BranchRule, LocalMethod, Start};
use crate::prove::ExistenceTest;
use crate::technique::Technique;

pub(super) type Words<T> = &'static [(&'static str, T)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Tolerance,
    Find,
    Proof,
    Preprocessing,
    Reduction,
    LowerBounding,
    UpperBounding,
    Branching,
}

/// `search` takes the first six.
pub(super) const SECTIONS: Words<Section> = &[
    ("tolerance", Section::Tolerance),
    ("proof", Section::Proof),
    ("reduction", Section::Reduction),
    ("branching", Section::Branching),
    ("options", Section::Branching),
    ("lower_bounding", Section::LowerBounding),
    ("find", Section::Find),
    ("preprocessing", Section::Preprocessing),
    ("upper_bounding", Section::UpperBounding),
];
pub(super) const SEARCH_SECTIONS: Words<Section> = SECTIONS.split_at(6).0;

pub(super) const TESTS: Words<ExistenceTest> = &[
    ("hansen_sengupta", ExistenceTest::HansenSengupta),
    ("krawczyk", ExistenceTest::Krawczyk),
    ("miranda", ExistenceTest::Miranda),
    ("borsuk3", ExistenceTest::Borsuk),
    ("borsuk", ExistenceTest::Borsuk),
];

pub(super) const RULES: Words<BranchRule> = &[
    ("pseudocost", BranchRule::Pseudocost),
    ("large", BranchRule::Violation),
    ("pgd", BranchRule::Widest),
    ("rr", BranchRule::RoundRobin),
    ("smear", BranchRule::Smear),
];

pub(super) const METHODS: Words<LocalMethod> = &[
    ("unewton", LocalMethod::Projection),
    ("ipopt", LocalMethod::InteriorPoint),
    ("loqo", LocalMethod::InteriorPoint),
];

/// Copies of the ICOS paper show `lb` as `1b`.
pub(super) const STARTS: Words<Start> = &[
    ("mid", Start::Middle),
    ("lb", Start::Relaxation),
    ("1b", Start::Relaxation),
    ("init", Start::Given),
    ("empty", Start::Zero),
];

pub(super) fn word<T: PartialEq>(words: Words<T>, meaning: T) -> &'static str {
    words.iter().find(|entry| entry.1 == meaning).map_or("", |entry| entry.0)
}

pub(super) fn techniques_of(section: Section) -> impl Iterator<Item = Technique> + Clone {
    Technique::ALL.iter().copied().filter(move |&technique| section_of(technique) == section)
}

fn section_of(technique: Technique) -> Section {
    use Technique::*;
    match technique {
        Presolve | DualReductions | Probing | Restarts | Components | Elimination => Section::Preprocessing,
        Obbt | ReducedCosts | Monotonicity => Section::Reduction,
        Convexity | AlphaBb | Perspective | VertexEnvelopes | Rlt | OddCycles | Semidefinite => Section::LowerBounding,
        Sdp | Phasors | Distances | CentredForm | Shaving => Section::LowerBounding,
        Gomory | Mir | Cover | Clique | ImpliedBound | Disjunctions => Section::LowerBounding,
        SubNlp | Multistart | Diving | Pump | Neighbourhoods | TabuSearch => Section::UpperBounding,
        StrongBranching | MixedBranching => Section::Branching,
        Periods | Symmetry | Choices | Directions | Curves => Section::Preprocessing,
        Asymptotes | Divisors => Section::Reduction,
        Geometric => Section::LowerBounding,
    }
}
