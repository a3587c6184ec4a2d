//! A solve that writes a certificate, which `rsglob-check` confirms without trusting any of this.
//!
//! The usual search finds the point, and nothing else of it is used. The bound is then proved on the format's own
//! translation of the model, by the steps of [`ledger::Ledger`] and no others.

mod agenda;
mod branch;
mod column;
mod exact;
mod file;
mod goal;
mod ideal;
mod ledger;
mod lift;
mod plane;
mod polynomial;
mod program;
mod propagate;
mod prover;
mod relaxation;
mod run;
mod search;
mod squares;
mod system;
#[cfg(test)]
mod tests;
mod translate;

pub(crate) use run::{Source, model_copy, solve};
