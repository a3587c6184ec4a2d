//! Writes a plan as a strategy that reads back as the same plan.

use std::fmt;

use super::plan::{Goal, LocalCall, Plan, Start};
use super::words::{METHODS, RULES, SECTIONS, STARTS, Section, TESTS, techniques_of, word};
use crate::number::exact;
use crate::tighten::{Amount, Reduction};

impl fmt::Display for Plan {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let with_techniques = |section: Section, first: Vec<String>, separator: &str| {
            let used = techniques_of(section).filter(|&technique| self.techniques.has(technique));
            first.into_iter().chain(used.map(|technique| technique.word().into())).collect::<Vec<_>>().join(separator)
        };
        let list = |section, first| format!("[{}]", with_techniques(section, first, ", "));
        let content = |section: Section| match section {
            Section::Tolerance => Some(exact(self.tolerance)),
            Section::Proof => self.proof.map(|test| word(TESTS, test).into()),
            Section::Reduction => Some(with_techniques(section, self.steps(&self.reduction), " + ")),
            Section::Branching => {
                Some(list(section, self.branching.iter().map(|&rule| word(RULES, rule).into()).collect()))
            }
            Section::LowerBounding => {
                self.relaxes.then(|| format!("quadopt({})", with_techniques(section, vec![self.quad_options()], ", ")))
            }
            _ if !self.optimises() => None,
            Section::Find => (self.goal == Goal::AllOptima).then(|| "all".into()),
            Section::Preprocessing => Some(list(section, Vec::new())),
            Section::UpperBounding => Some(list(section, self.local_calls.iter().map(local_call).collect())),
        };
        use Section::*;
        let sections = [Tolerance, Find, Proof, Preprocessing, Reduction, LowerBounding, UpperBounding, Branching];
        let line = |section| Some(format!("  {}: {}", word(SECTIONS, section), content(section)?));
        let lines: Vec<String> = sections.into_iter().filter_map(line).collect();
        write!(out, "{}(\n{}\n);", if self.optimises() { "optimize" } else { "search" }, lines.join(",\n"))
    }
}

impl Plan {
    fn steps(&self, steps: &[Reduction]) -> Vec<String> {
        let nested =
            |word: &str, given: Amount, steps| format!("{word}({}, {})", amount(given), self.steps(steps).join(" + "));
        let step = |step| match step {
            &Reduction::Propagate => "propagate".into(),
            Reduction::Affine => "affine".into(),
            Reduction::Natural => "nat".into(),
            Reduction::Narrow(precision) => format!("box({})", amount(*precision)),
            Reduction::Newton(width) => format!("newton({})", amount(*width)),
            Reduction::Slice(width, steps) => nested("slice", *width, steps),
            Reduction::FixedPoint { progress, is_lazy, steps } => {
                nested(if *is_lazy { "lfp" } else { "fp" }, *progress, steps)
            }
            Reduction::Linear => format!("quad({})", self.quad_options()),
        };
        steps.iter().map(step).collect()
    }

    fn quad_options(&self) -> String {
        let order = if self.quadrification.halves_products { "quad_mid" } else { "quad_left" };
        format!("{order}{}", if self.quadrification.expands_powers { "" } else { ", rlt_xn" })
    }
}

fn amount(amount: Amount) -> String {
    match amount {
        Amount::Absolute(length) => exact(length),
        Amount::Percent(percent) => format!("{}%", exact(percent)),
    }
}

fn local_call(call: &LocalCall) -> String {
    let options = [
        call.is_initial.then(|| "initialization".into()),
        call.test.map(|test| word(TESTS, test).into()),
        call.period.map(|period| format!("period({period})")),
    ];
    let start = |&start: &Start| {
        if let Start::Random(count) = start { format!("rand({count})") } else { word(STARTS, start).into() }
    };
    let (options, starts): (Vec<String>, Vec<String>) =
        (options.into_iter().flatten().collect(), call.starts.iter().map(start).collect());
    format!("{}([{}], [{}])", word(METHODS, call.method), options.join(", "), starts.join(", "))
}
