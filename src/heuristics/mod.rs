//! Ways to find solutions. None of them proves anything.

mod as_written;
mod dive;
mod feasibility;
mod fix;
mod guess;
mod heuristic;
mod hopping;
mod incidence;
mod incumbents;
mod jump;
mod linkage;
mod lp_copy;
mod multistart;
mod neighbourhood;
mod nlp_dive;
mod nlp_solver;
mod optimum;
mod outlook;
mod penalty;
mod primal;
mod pump;
mod region;
mod repair;
mod rounding;
mod sample;
mod schedule;
mod scripted;
mod singularities;
mod starts;
mod subnlp;
mod subsearch;
mod tabu;
mod undercover;
mod vns;
mod walk;

pub(crate) use as_written::solve_before_presolve;
pub(crate) use incumbents::{Findings, Incumbents, Standards};
pub(crate) use linkage::Linkage;
pub(crate) use nlp_solver::NlpSolver;
pub(crate) use optimum::tilted_optimum;
pub(crate) use primal::{Primal, SubSearch};
pub(crate) use sample::start_point;
pub(crate) use schedule::Schedule;
pub(crate) use vns::Neighbourhoods;

use crate::technique::Technique;
use heuristic::Registration;

/// In the order in which they run.
const HEURISTICS: &[Registration] = &[
    Registration { name: "tabu search", technique: Technique::TabuSearch, share: 0.03, new: tabu::new },
    Registration { name: "repair", technique: Technique::SubNlp, share: 0.03, new: repair::new },
    Registration { name: "the sub-NLP", technique: Technique::SubNlp, share: 0.07, new: subnlp::new },
    Registration { name: "rounding", technique: Technique::Diving, share: 0.02, new: rounding::new },
    Registration { name: "diving", technique: Technique::Diving, share: 0.05, new: dive::new },
    Registration { name: "the pump", technique: Technique::Pump, share: 0.03, new: pump::new },
    Registration { name: "multistart", technique: Technique::Multistart, share: 0.03, new: multistart::new },
    Registration { name: "LNS", technique: Technique::Neighbourhoods, share: 0.12, new: neighbourhood::new },
    Registration { name: "undercover", technique: Technique::Neighbourhoods, share: 0.04, new: undercover::new },
    Registration { name: "a solve as written", technique: Technique::SubNlp, share: 0.15, new: as_written::new },
    Registration { name: "guessing", technique: Technique::Diving, share: 0.05, new: guess::new },
    Registration { name: "jumping", technique: Technique::TabuSearch, share: 0.04, new: jump::new },
    Registration { name: "NLP diving", technique: Technique::Diving, share: 0.09, new: nlp_dive::new },
    Registration { name: "a region", technique: Technique::Neighbourhoods, share: 0.08, new: region::new },
    Registration { name: "basin hopping", technique: Technique::Multistart, share: 0.08, new: hopping::new },
    Registration { name: "no objective", technique: Technique::Neighbourhoods, share: 0.05, new: feasibility::new },
    Registration { name: "the penalty method", technique: Technique::Pump, share: 0.05, new: penalty::new },
];
