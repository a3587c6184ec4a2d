//! The writer of text .nl files, and of the .col and .row files with their names.

mod expression;
mod layout;

use std::collections::BTreeMap;
use std::io::{self, Write};

use expression::Item;
use layout::{Kind, Layout, Use};

use crate::expr::NodeId;
use crate::formats::quote::{excerpt, plain};
use crate::formats::suffix::{Owner, REAL};
use crate::index::{IdVec, Var};
use crate::interval::Interval;
use crate::model::{Problem, Sense, Variable};
use crate::number::exact;

pub(crate) struct NlWriter<'a> {
    problem: &'a Problem,
    layout: Layout,
}

/// Values by the position of their variable or row.
type Entries = BTreeMap<usize, f64>;

impl<'a> NlWriter<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, layout: Layout::new(problem) }
    }

    /// The place of each variable in the file.
    pub fn positions(&self) -> &IdVec<Var, usize> {
        &self.layout.positions
    }

    pub fn write_model(&self, out: &mut dyn Write) -> io::Result<()> {
        let (problem, layout) = (self.problem, &self.layout);
        let jacobian: Vec<_> =
            layout.rows.iter().map(|&row| layout.gradient(problem, &problem.constraints[row].body)).collect();
        let gradient = layout.gradient(problem, &problem.objective);
        self.write_header(out, &jacobian, &gradient)?;
        self.write_suffixes(out)?;
        self.write_expressions(out)?;
        write_entries(out, "x", "", &self.by_position(|variable| variable.start))?;
        self.write_ranges(out)?;

        let mut lengths = vec![0; problem.variables.len()];
        jacobian.iter().flat_map(Entries::keys).for_each(|&position| lengths[position] += 1);
        if lengths.pop().is_some() {
            writeln!(out, "k{}", lengths.len())?;
            lengths.iter().try_fold(0, |total, length| writeln!(out, "{}", total + length).map(|()| total + length))?;
        }
        jacobian
            .iter()
            .enumerate()
            .try_for_each(|(row, entries)| write_entries(out, &format!("J{row} "), "", entries))?;
        write_entries(out, "G0 ", "", &gradient)
    }

    /// The .col file.
    pub fn write_variable_names(&self, out: &mut dyn Write) -> io::Result<()> {
        self.layout
            .variables
            .iter()
            .try_for_each(|&(.., var)| writeln!(out, "{}", plain(&self.problem.variable_name(var))))
    }

    /// The .row file.
    pub fn write_row_names(&self, out: &mut dyn Write) -> io::Result<()> {
        let (problem, rows) = (self.problem, &self.layout.rows);
        let numbers = rows.iter().copied().chain(rows.len()..rows.len() + problem.logical.len());
        let objective = problem.has_objective.then(|| problem.names.objective.as_str().into());
        numbers
            .map(|row| problem.constraint_name(row))
            .chain(objective)
            .try_for_each(|name| writeln!(out, "{}", plain(&name)))
    }

    fn write_header(&self, out: &mut dyn Write, jacobian: &[Entries], gradient: &Entries) -> io::Result<()> {
        let (problem, layout) = (self.problem, &self.layout);
        let count = |wanted: &dyn Fn(Use, Kind) -> bool| {
            layout.variables.iter().filter(|&&(place, kind, _)| wanted(place, kind)).count()
        };
        let up_to = |last: Use| count(&|place, _| place <= last);
        let of_kind = |group: Use, wanted: Kind| count(&|place, kind| (place, kind) == (group, wanted));
        let (in_both, in_constraints) = (up_to(Use::Both), up_to(Use::Constraints));
        // This is the length of a prefix, and no count.
        let in_objective = Some(up_to(Use::Objective)).filter(|&end| end > in_constraints).unwrap_or(in_both);
        let groups = [Use::Both, Use::Constraints, Use::Objective];
        let linear_integers = [Kind::Binary, Kind::Integer].map(|kind| of_kind(Use::Neither, kind));
        let defined = groups.map(|group| layout.defined.iter().filter(|&&(place, _)| place == group).count());

        let sides = || problem.constraints.iter().map(|row| row.sides);
        let ranges =
            sides().filter(|sides| sides.lo.is_finite() && sides.hi.is_finite() && sides.lo != sides.hi).count();
        let equations = sides().filter(|sides| sides.lo == sides.hi).count();
        let pairs = || problem.complementarities.iter();
        let nonlinear_pairs =
            pairs().filter(|pair| problem.constraints[pair.constraint].body.nonlinear.is_some()).count();
        let two_sided_pairs = pairs().filter(|pair| pair.bounds(problem).is_bounded()).count();
        let shifted_pairs =
            pairs().map(|pair| pair.bounds(problem).lo).filter(|lo| lo.is_finite() && *lo != 0.0).count();
        let nonlinear_objectives =
            problem.objective.nonlinear.is_some_and(|root| problem.graph.as_constant(root).is_none()).into();
        let lines: [&[usize]; 9] = [
            &[
                problem.variables.len(),
                jacobian.len(),
                problem.has_objective.into(),
                ranges,
                equations,
                problem.logical.len(),
            ],
            &[
                layout.nonlinear_rows,
                nonlinear_objectives,
                pairs().len() - nonlinear_pairs,
                nonlinear_pairs,
                two_sided_pairs,
                shifted_pairs,
            ],
            &[0, 0],
            &[in_constraints, in_objective, in_both],
            &[0, 0, 0, 1],
            &[&linear_integers[..], &groups.map(|group| of_kind(group, Kind::Integer))].concat(),
            &[jacobian.iter().map(Entries::len).sum(), gradient.len()],
            &[0, 0],
            &[&defined[..], &[0, 0]].concat(),
        ];
        writeln!(out, "g3 1 1 0")?;
        lines
            .iter()
            .try_for_each(|counts| writeln!(out, " {}", Vec::from_iter(counts.iter().map(usize::to_string)).join(" ")))
    }

    fn by_position(&self, value: impl Fn(&Variable) -> Option<f64>) -> Entries {
        let entry = |(var, variable)| Some((self.layout.positions[var], value(variable)?));
        self.problem.variables.enumerate().filter_map(entry).collect()
    }

    fn write_suffixes(&self, out: &mut dyn Write) -> io::Result<()> {
        let (mut set_numbers, mut weights) = (Entries::new(), Entries::new());
        for (number, set) in (1..).zip(&self.problem.sos) {
            for (weight, &var) in (1..).zip(&set.members) {
                let position = self.layout.positions[var];
                weights.insert(position, weight.into());
                if set_numbers.insert(position, f64::from(if set.width == 1 { number } else { -number })).is_some() {
                    let name = excerpt(&self.problem.variable_name(var));
                    return Err(io::Error::other(format!("a .nl file cannot put {name} in two special ordered sets")));
                }
            }
        }
        let is_convex = |&(_, &row): &(usize, &usize)| self.problem.constraints[row].declared_convex;
        let convex = self.layout.rows.iter().enumerate().filter(is_convex).map(|(position, _)| (position, 1.0));
        let priorities = self.by_position(|variable| (variable.priority != 0).then(|| variable.priority.into()));
        let suffixes = [
            ("sosno", Owner::Variable as u8, set_numbers),
            ("ref", Owner::Variable as u8 + REAL, weights),
            ("priority", Owner::Variable as u8, priorities),
            ("alpha", Owner::Variable as u8 + REAL, self.by_position(|variable| variable.alpha)),
            ("convex", Owner::Constraint as u8, convex.collect()),
        ];
        suffixes
            .iter()
            .try_for_each(|(name, kind, values)| write_entries(out, &format!("S{kind} "), &format!(" {name}"), values))
    }

    fn write_expressions(&self, out: &mut dyn Write) -> io::Result<()> {
        let (problem, layout) = (self.problem, &self.layout);
        let mut segment = |head: String, root: Item| {
            writeln!(out, "{head}")?;
            expression::write(out, &problem.graph, layout, root)
        };
        let body = |root: Option<NodeId>| root.map_or(Item::Constant(0.0), Item::Number);
        for (number, &(_, id)) in (problem.variables.len()..).zip(&layout.defined) {
            segment(format!("V{number} 0 0"), Item::Definition(id))?;
        }
        for (number, &row) in layout.rows.iter().enumerate() {
            segment(format!("C{number}"), body(problem.constraints[row].body.nonlinear))?;
        }
        for (number, &root) in problem.logical.iter().enumerate() {
            segment(format!("L{number}"), Item::Condition(root))?;
        }
        if problem.has_objective {
            segment(format!("O0 {}", u8::from(problem.sense == Sense::Maximize)), body(problem.objective.nonlinear))?;
        }
        Ok(())
    }

    fn write_ranges(&self, out: &mut dyn Write) -> io::Result<()> {
        let (problem, layout) = (self.problem, &self.layout);
        let partners: BTreeMap<_, _> =
            problem.complementarities.iter().map(|pair| (pair.constraint, pair.variable)).collect();
        if !layout.rows.is_empty() {
            writeln!(out, "r")?;
        }
        for row in &layout.rows {
            let sides = problem.constraints[*row].sides;
            match partners.get(row) {
                Some(&var) => {
                    let flag = u8::from(sides.hi > 0.0) + 2 * u8::from(sides.lo < 0.0);
                    writeln!(out, "5 {flag} {}", layout.positions[var] + 1)?;
                }
                None => write_range(out, sides)?,
            }
        }
        writeln!(out, "b")?;
        layout.variables.iter().try_for_each(|&(.., var)| write_range(out, problem.variables[var].bounds))
    }
}

/// A segment of pairs, whose count stands between `before` and `after`. An empty one is left out.
fn write_entries(out: &mut dyn Write, before: &str, after: &str, entries: &Entries) -> io::Result<()> {
    if !entries.is_empty() {
        writeln!(out, "{before}{}{after}", entries.len())?;
    }
    entries.iter().try_for_each(|(position, &value)| writeln!(out, "{position} {}", exact(value)))
}

fn write_range(out: &mut dyn Write, range: Interval) -> io::Result<()> {
    let (lo, hi) = (exact(range.lo), exact(range.hi));
    match (range.lo == f64::NEG_INFINITY, range.hi == f64::INFINITY) {
        (true, true) => writeln!(out, "3"),
        (true, false) => writeln!(out, "1 {hi}"),
        (false, true) => writeln!(out, "2 {lo}"),
        _ if lo == hi => writeln!(out, "4 {lo}"),
        _ => writeln!(out, "0 {lo} {hi}"),
    }
}
