//! The report as one page, with no script and nothing to fetch.

use std::io::{self, Write};

use super::{Report, VariableRow, chart};
use crate::formats::result;
use crate::number::{percent, rounded};

/// The most rows of a table. The JSON report has them all.
const MAX_ROWS: usize = 2000;
const DIGITS: usize = 10;

/// Makes text safe inside an element or a quoted attribute.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Escapes the text, and keeps a browser from breaking a line after the `e-` of a number.
fn with_whole_numbers(text: &str) -> String {
    let mark = |word: &str| match word.trim_end_matches([' ', '\n', ',']) {
        number if number.contains("e-") && number.parse::<f64>().is_ok() => {
            format!("<span class=\"number\">{number}</span>{}", &word[number.len()..])
        }
        _ => escape(word),
    };
    text.split_inclusive([' ', '\n']).map(mark).collect()
}

fn finite(value: Option<f64>) -> String {
    value.filter(|value| value.is_finite()).map_or("none".into(), |value| rounded(value, DIGITS))
}

impl Report<'_> {
    pub fn write_html(&self, out: &mut dyn Write) -> io::Result<()> {
        let (model, headline) = (escape(&self.model), result::describe(self.code));
        writeln!(out, "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">")?;
        writeln!(out, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
        writeln!(
            out,
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">"
        )?;
        writeln!(out, "<title>{model}: {headline}</title>\n<style>\n{}</style>", include_str!("style.css"))?;
        writeln!(out, "<h1>{model}</h1>\n<p class=\"muted\">{}</p>", escape(&self.description))?;
        writeln!(out, "<pre class=\"message {}\">{}</pre>", self.result, with_whole_numbers(&self.message.join("\n")))?;
        self.write_figures(out)?;
        if let Some(chart) = chart::draw(&self.history).filter(|_| self.sense.is_some()) {
            writeln!(out, "<h2>Best value and bound</h2>\n{chart}")?;
        }
        self.write_phases(out)?;
        if !self.conflict.is_empty() {
            writeln!(out, "<h2>Constraints and bounds that conflict</h2>")?;
            table(out, &["Member"], self.conflict.iter().map(|member| vec![member.clone()]))?;
        }
        if !self.wide_variables.is_empty() {
            writeln!(out, "<h2>Variables whose wide bounds held the proof back</h2>")?;
            variable_table(out, &self.wide_variables)?;
        }
        if self.objective.is_some() {
            writeln!(out, "<h2>Solution</h2>")?;
            variable_table(out, &self.variables)?;
        }
        let options: Vec<_> = self.options.iter().map(|(name, value)| format!("{name}={value}")).collect();
        writeln!(out, "<p class=\"muted\">{} {}</p>\n</html>", self.solver, escape(&options.join(" ")))
    }

    fn write_figures(&self, out: &mut dyn Write) -> io::Result<()> {
        let gap = if self.is_near_zero {
            ("Absolute gap", rounded(self.absolute_gap, 3))
        } else {
            ("Gap", percent(self.relative_gap))
        };
        let figures = [
            ("Objective", finite(self.objective)),
            ("Bound", finite(Some(self.bound))),
            gap,
            ("Seconds", rounded(self.seconds, 3)),
            ("Nodes", self.statistics.nodes.to_string()),
            ("Largest violation", self.violation.map_or("none".into(), |violation| rounded(violation, 2))),
        ];
        writeln!(out, "<dl>")?;
        let shown = &figures[if self.sense.is_some() { 0 } else { 3 }..];
        shown.iter().try_for_each(|(name, value)| writeln!(out, "<div><dt>{name}</dt><dd>{value}</dd></div>"))?;
        writeln!(out, "</dl>")
    }

    fn write_phases(&self, out: &mut dyn Write) -> io::Result<()> {
        let other = self.seconds - self.phases.iter().map(|phase| phase.seconds).sum::<f64>();
        let mut phases: Vec<_> = self.phases.iter().map(|phase| (phase.name, phase.seconds)).collect();
        phases.sort_by(|a, b| b.1.total_cmp(&a.1));
        phases.push(("other", other));
        // With several threads the phases add up to more than the run's time.
        let total = self.seconds - other.min(0.0);
        writeln!(out, "<h2>Where the time went</h2>\n<table class=\"phases\">")?;
        for (name, seconds) in phases.into_iter().filter(|&(_, seconds)| seconds > 0.0) {
            let bar = format!("<div class=\"bar\" style=\"width:{:.1}%\"></div>", 100.0 * seconds / total);
            writeln!(out, "<tr><td>{name}<td>{seconds:.3} s<td>{bar}")?;
        }
        writeln!(out, "</table>")
    }
}

fn variable_table(out: &mut dyn Write, variables: &[VariableRow<'_>]) -> io::Result<()> {
    let cells = |row: &VariableRow<'_>| {
        let kind = if row.integer { "integer" } else { "continuous" };
        vec![row.name.to_string(), finite(row.value), finite(Some(row.lower)), finite(Some(row.upper)), kind.into()]
    };
    table(out, &["Variable", "Value", "Lower bound", "Upper bound", "Kind"], variables.iter().map(cells))
}

fn table(out: &mut dyn Write, headings: &[&str], rows: impl ExactSizeIterator<Item = Vec<String>>) -> io::Result<()> {
    let left_out = rows.len().saturating_sub(MAX_ROWS);
    writeln!(out, "<div class=\"wide\"><table>\n<tr><th>{}", headings.join("<th>"))?;
    for row in rows.take(MAX_ROWS) {
        writeln!(out, "<tr><td>{}", row.iter().map(|cell| escape(cell)).collect::<Vec<_>>().join("<td>"))?;
    }
    writeln!(out, "</table></div>")?;
    if left_out > 0 {
        writeln!(out, "<p class=\"muted\">{left_out} more rows are left out; a .json report has them all.</p>")?;
    }
    Ok(())
}
