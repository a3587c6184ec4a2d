//! The .sol file, in the text form that every client reads.

use std::io::{self, Write};

use super::nl::Header;
use super::plain;
use super::result::{self, Gap};
use super::suffix::{Owner, REAL};
use crate::index::Id;
use crate::model::{Conflict, Options, Outcome, Proof, Solution};
use crate::number::exact;

/// What a client expects when its own file gave no options.
const DEFAULT_OPTIONS: [i64; 3] = [1, 1, 0];

/// The contents of a .sol file.
pub(crate) struct Sol<'a> {
    pub header: &'a Header,
    pub options: &'a Options,
    pub outcome: &'a Outcome,
    pub message: &'a [String],
    /// Which of the outcome's solutions to write. Only the best one has duals, and suffixes other than its box.
    pub rank: usize,
    /// False if the run ended before the objective's sense was read, when no bound can be stated.
    pub knows_sense: bool,
    /// AMPL computes the suffix `rc` itself, and keeps that name from solvers.
    pub may_write_rc: bool,
}

impl Sol<'_> {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        for line in self.message {
            // An empty line ends the message, and Pyomo ends it at the word Options.
            let indent = if line.trim().is_empty() || line.starts_with("Options") { " " } else { "" };
            writeln!(out, "{indent}{}", plain(line))?;
        }
        let (header, is_best) = (self.header, self.rank == 0);
        let echo = if header.options.is_empty() { &DEFAULT_OPTIONS } else { &header.options[..] };
        writeln!(out, "\nOptions\n{}", echo.len() + if header.bound_tolerance.is_some() { 2 } else { 0 })?;
        echo.iter().try_for_each(|option| writeln!(out, "{option}"))?;

        let primals = self.outcome.solutions.get(self.rank).map_or(&[][..], |solution| solution.point());
        let usable = |duals: &&[f64]| duals.len() == header.constraints && duals.iter().all(|dual| dual.is_finite());
        // CasADi counts lines from the end of the file, and would take the sizes for duals if there were none.
        let zeros = vec![0.0; if header.wants_suffixes || primals.is_empty() { 0 } else { header.constraints }];
        let duals = self.outcome.duals().filter(|duals| is_best && usable(duals)).unwrap_or(&zeros);
        writeln!(out, "{}\n{}\n{}\n{}", header.constraints, duals.len(), header.variables, primals.len())?;
        let mut numbers = header.bound_tolerance.iter().chain(duals).chain(primals);
        numbers.try_for_each(|&value| writeln!(out, "{}", exact(value)))?;
        if !header.wants_suffixes {
            return Ok(());
        }
        writeln!(out, "objno {} {}", self.objective_index(), result::code(self.outcome))?;
        if is_best {
            self.write_suffixes(out)?;
            self.write_reduced_costs(out)?;
        }
        self.outcome.solutions.get(self.rank).map_or(Ok(()), |solution| self.write_proof(out, solution))
    }

    /// Pyomo reads them whole, and JuMP by the bound that they belong to.
    fn write_reduced_costs(&self, out: &mut dyn Write) -> io::Result<()> {
        let costs: Vec<_> = self.outcome.reduced_costs().unwrap_or_default().iter().copied().enumerate().collect();
        if self.may_write_rc {
            write_suffix(out, "rc", Owner::Variable as u8 + REAL, &costs)?;
        }
        for (name, side) in [("lower_bound_duals", 1.0), ("upper_bound_duals", -1.0)] {
            let held = costs.iter().copied().filter(|(_, cost)| side * self.outcome.sense.sign() * cost > 0.0);
            write_suffix(out, name, Owner::Variable as u8 + REAL, &Vec::from_iter(held))?;
        }
        Ok(())
    }

    fn write_proof(&self, out: &mut dyn Write, solution: &Solution) -> io::Result<()> {
        let ranges = solution.enclosure().map_or(&[][..], |enclosure| &enclosure.ranges);
        let (lower, upper): (Vec<_>, Vec<_>) =
            ranges.iter().zip(0..).map(|(range, k)| ((k, range.lo), (k, range.hi))).unzip();
        write_suffix(out, "boxlb", Owner::Variable as u8 + REAL, &lower)?;
        write_suffix(out, "boxub", Owner::Variable as u8 + REAL, &upper)?;
        let level = match solution.proof() {
            Proof::Unproved => 0.0,
            Proof::Feasible => 1.0,
            Proof::Unique => 2.0,
        };
        write_suffix(out, "proved", Owner::Problem as u8, self.outcome.is_rigorous.then_some((0, level)).as_slice())
    }

    fn objective_index(&self) -> usize {
        self.options.objective_number.saturating_sub(1)
    }

    fn write_suffixes(&self, out: &mut dyn Write) -> io::Result<()> {
        let (outcome, gap) = (self.outcome, Gap::of(self.outcome));
        let mut scalars = vec![("absmipgap", REAL, gap.absolute), ("relmipgap", REAL, gap.relative)];
        if self.knows_sense {
            scalars.insert(0, ("bestbound", REAL, outcome.bound));
        }
        if self.options.count_solutions || self.options.solution_stub.is_some() || self.options.all_solutions {
            scalars.extend(["nsol", "npool"].map(|name| (name, 0, outcome.solutions.len() as f64)));
        }
        for (name, real, value) in scalars {
            if self.header.objectives > 0 {
                write_suffix(out, name, Owner::Objective as u8 + real, &[(self.objective_index(), value)])?;
            }
            write_suffix(out, name, Owner::Problem as u8 + real, &[(0, value)])?;
        }
        outcome.iis.as_ref().map_or(Ok(()), |conflict| write_conflict(out, conflict))
    }
}

fn write_suffix(out: &mut dyn Write, name: &str, kind: u8, entries: &[(usize, f64)]) -> io::Result<()> {
    if !entries.is_empty() {
        writeln!(out, "suffix {kind} {} {} 0 0\n{name}", entries.len(), name.len() + 1)?;
    }
    entries.iter().try_for_each(|&(index, value)| writeln!(out, "{index} {}", exact(value)))
}

/// The values are those of AMPL's table for `iis`: 1 the lower bound, 2 both bounds, 3 the upper bound, 4 a member.
fn write_conflict(out: &mut dyn Write, conflict: &Conflict) -> io::Result<()> {
    let mut bounds = std::collections::BTreeMap::new();
    bounds.extend(conflict.lower_bounds.iter().map(|var| (var.index(), 1.0)));
    for var in &conflict.upper_bounds {
        bounds.entry(var.index()).and_modify(|value| *value = 2.0).or_insert(3.0);
    }
    write_suffix(out, "iis", Owner::Variable as u8, &Vec::from_iter(bounds))?;
    let members: Vec<_> = conflict.constraints.iter().map(|&index| (index, 4.0)).collect();
    write_suffix(out, "iis", Owner::Constraint as u8, &members)
}

/// The primal values in a text .sol file.
pub(crate) fn primal_values(text: &str) -> Option<Vec<f64>> {
    let lines = text.lines().map(str::trim).skip_while(|&line| line != "Options").skip(1);
    let numbers: Vec<f64> = lines.map_while(|line| line.parse().ok()).collect();
    let has_tolerance = usize::from(numbers.get(2) == Some(&3.0));
    let options = (*numbers.first()? as usize).checked_sub(2 * has_tolerance)?;
    let ([_, duals, _, primals], values) = numbers[1..].get(options..)?.split_first_chunk()?;
    Some(values.get(has_tolerance..)?.get(*duals as usize..)?.get(..*primals as usize)?.to_vec())
}
