//! All that another rank needs to take part in a search. It reads no file.

use serde::{Deserialize, Serialize};

use crate::heuristics::{Findings, Standards};
use crate::model::{SentOptions, SentProblem};
use crate::reformulate::{StandardForm, Structure};
use crate::search::Worker;
use crate::technique::Techniques;
use crate::tree::Purpose;

#[derive(Serialize, Deserialize)]
pub(crate) struct Order {
    pub problem: SentProblem,
    pub options: SentOptions,
    /// What a second search, or that of a component, may have set otherwise than the options.
    pub techniques: Techniques,
    pub tolerance: f64,
    pub purpose: Purpose,
    pub standards: Standards,
    pub findings: Findings,
    /// After presolve.
    pub form: StandardForm,
    pub structure: Structure,
}

impl Order {
    pub(super) fn new(leader: &Worker) -> Self {
        let task = leader.task();
        Self {
            problem: SentProblem(task.problem.clone()),
            options: SentOptions::new(task.options),
            techniques: task.settings.techniques,
            tolerance: task.settings.tolerance,
            purpose: task.budget.purpose,
            standards: leader.incumbents().standards(),
            findings: leader.incumbents().findings(usize::MAX),
            form: leader.form().clone(),
            structure: leader.structure().clone(),
        }
    }
}
