//! The reader of MPS files, free or fixed, with the sections that CPLEX and Gurobi have added.

mod lines;
#[cfg(test)]
mod tests;

use lines::{Layout, Line, lines};
use rustc_hash::{FxHashMap, FxHashSet};

use super::error::{Place, ReadError, Result};
use super::quadratic::{OrderedSet, Polynomial, QuadraticModel, Row};
use super::quote::excerpt;
use crate::index::Var;
use crate::interval::Interval;
use crate::model::{Problem, Sense};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    /// Rows that follow from the others, by their author's word.
    Cuts,
    Columns,
    RightSides,
    Ranges,
    Bounds,
    Sets,
    Matrix(Matrix),
    Indicators,
    End,
    Refused,
}

/// How a section states quadratic terms.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Matrix {
    /// ½ xᵀQx, where an entry stands for its mirror image too unless that is given.
    Triangle,
    /// ½ xᵀQx.
    Halved,
    /// xᵀQx.
    Whole,
}

fn section(heading: &str) -> Option<Section> {
    Some(match heading.to_ascii_uppercase().as_str() {
        "NAME" => Section::Name,
        "OBJSENSE" | "OBJSENS" => Section::Sense,
        "OBJNAME" => Section::ObjectiveName,
        "ROWS" | "LAZYCONS" => Section::Rows,
        "USERCUTS" => Section::Cuts,
        "COLUMNS" => Section::Columns,
        "RHS" => Section::RightSides,
        "RANGES" => Section::Ranges,
        "BOUNDS" => Section::Bounds,
        "SOS" => Section::Sets,
        "QUADOBJ" | "QSECTION" => Section::Matrix(Matrix::Triangle),
        "QMATRIX" => Section::Matrix(Matrix::Halved),
        "QCMATRIX" => Section::Matrix(Matrix::Whole),
        "INDICATORS" => Section::Indicators,
        "ENDATA" => Section::End,
        "CSECTION" | "GENCONS" | "PWLOBJ" | "PWLNAM" | "PWLCON" | "SETS" | "SCENARIOS" => Section::Refused,
        _ => return None,
    })
}

/// The layouts differ only for names with blanks, which the free one cannot read.
pub(crate) fn parse(text: &str, objective_number: usize) -> Result<Problem> {
    let model = read(text, Layout::Free).or_else(|free| {
        read(text, Layout::Fixed).map_err(|fixed| if fixed.line() > free.line() { fixed } else { free })
    });
    model?.finish(objective_number)
}

fn read(text: &str, layout: Layout) -> Result<QuadraticModel<'_>> {
    let (mut reader, mut current, mut lines) = (Reader::default(), None, lines(text, layout));
    // PuLP states the sense in this comment alone.
    if text.starts_with("*SENSE:Maximize") {
        reader.model.sense = Sense::Maximize;
    }
    while let Some(mut line) = lines.next() {
        let may_be_heading =
            line.fields.len() == 1 || (!line.is_indented && (line.fields.len() == 2 || current.is_none()));
        if let Some(next) = section(line.fields[0]).filter(|_| may_be_heading) {
            reader.close_matrix(current, &line)?;
            current = Some(next);
            let heading = line.fields.remove(0);
            match next {
                Section::Refused => return Err(line.refuse(format_args!("the section {heading}"))),
                Section::End if lines.next().is_some() => return Err(line.error("the file goes on after ENDATA")),
                Section::End => return reader.finish(&line),
                Section::Matrix(kind) => reader.open_matrix(kind, &line)?,
                Section::Sense | Section::ObjectiveName if !line.fields.is_empty() => reader.record(next, &line)?,
                _ => {}
            }
        } else {
            reader.record(current.ok_or_else(|| line.error("expected NAME or ROWS, as an MPS file starts"))?, &line)?;
        }
    }
    Err(ReadError::new(Place::Line(text.lines().count().max(1)), "the file ends without ENDATA; is it cut short?"))
}

struct StatedRow<'a> {
    row: Row<'a>,
    /// N, L, G or E.
    kind: u8,
    is_cut: bool,
    right_side: Option<f64>,
    range: Option<f64>,
}

#[derive(Default)]
struct Reader<'a> {
    model: QuadraticModel<'a>,
    rows: Vec<StatedRow<'a>>,
    row_numbers: FxHashMap<&'a str, usize>,
    objective_name: Option<&'a str>,
    is_between_markers: bool,
    /// The name of the one vector of right sides, of ranges and of bounds.
    vectors: FxHashMap<Section, &'a str>,
    /// The row of the matrix that is being read, and its entries.
    matrix: (usize, Vec<(Var, Var, f64)>),
}

impl<'a> Reader<'a> {
    fn record(&mut self, section: Section, line: &Line<'a>) -> Result<()> {
        let is_comment = |&position: &usize| {
            line.fields.get(position).is_some_and(|&field| {
                field.starts_with('$') && !self.row_numbers.contains_key(field) && self.model.find(field).is_none()
            })
        };
        match (section, &line.fields[..(2..6).find(is_comment).unwrap_or(line.fields.len())]) {
            (Section::Sense, [sense]) => {
                self.model.sense = match sense.to_ascii_uppercase().as_str() {
                    "MIN" | "MINIMIZE" => Sense::Minimize,
                    "MAX" | "MAXIMIZE" => Sense::Maximize,
                    _ => return Err(line.error("expected MIN or MAX")),
                }
            }
            (Section::ObjectiveName, [name]) => self.objective_name = Some(name),
            (Section::Rows | Section::Cuts, [kind, name]) => {
                self.add_row(kind, name, section == Section::Cuts, line)?
            }
            (Section::Rows, ["N", _, _, _, _, _]) => return Err(line.refuse("a file with multi-objectives")),
            (Section::Columns, [.., marker, kind]) if marker.eq_ignore_ascii_case("'MARKER'") => {
                self.is_between_markers = kind.eq_ignore_ascii_case("'INTORG'");
                if !self.is_between_markers && !kind.eq_ignore_ascii_case("'INTEND'") {
                    return Err(line.refuse(format_args!("the marker {}", excerpt(kind))));
                }
            }
            (Section::Columns, [name, entries @ ..]) if [2, 4].contains(&entries.len()) => {
                let var = self.model.find_or_add(name);
                self.model.columns[var].is_integer |= self.is_between_markers;
                for entry in entries.chunks(2) {
                    self.row(entry[0], line)?.row.body.linear.push((var, line.finite(entry[1])?));
                }
            }
            (Section::RightSides | Section::Ranges, fields @ [_, _, ..]) => self.add_sides(section, fields, line)?,
            (Section::Bounds, [kind, fields @ ..]) if (1..=3).contains(&fields.len()) => {
                self.add_bound(kind, fields, line)?
            }
            (Section::Sets, fields) => self.add_to_sets(fields, line)?,
            (Section::Matrix(_), [a, b, value]) => {
                self.matrix.1.push((self.column(a, line)?, self.column(b, line)?, line.finite(value)?));
            }
            (Section::Indicators, [word, row, column, value]) if word.eq_ignore_ascii_case("IF") => {
                let (var, value, stated) = (self.column(column, line)?, line.finite(value)?, self.row(row, line)?);
                let earlier = stated.row.indicator.replace((var, value == 1.0));
                if earlier.is_some() || stated.kind == b'N' || (value != 0.0 && value != 1.0) {
                    return Err(line.error("a constraint may have one indicator, with the value 0 or 1"));
                }
            }
            (_, [word]) if !line.is_indented => return Err(line.error(format_args!("{} is no section", excerpt(word)))),
            _ => return Err(line.error("the fields of this line do not fit its section")),
        }
        Ok(())
    }

    fn row_number(&self, name: &str, line: &Line<'_>) -> Result<usize> {
        self.row_numbers.get(name).copied().ok_or_else(|| line.error(format_args!("there is no row {}", excerpt(name))))
    }

    fn row(&mut self, name: &str, line: &Line<'_>) -> Result<&mut StatedRow<'a>> {
        self.row_number(name, line).map(|number| &mut self.rows[number])
    }

    fn column(&self, name: &str, line: &Line<'_>) -> Result<Var> {
        self.model.find(name).ok_or_else(|| line.error(format_args!("there is no column {}", excerpt(name))))
    }

    fn add_row(&mut self, kind: &str, name: &'a str, is_cut: bool, line: &Line<'_>) -> Result<()> {
        let [kind @ (b'N' | b'L' | b'G' | b'E')] = kind.as_bytes().to_ascii_uppercase()[..] else {
            return Err(line.error(format_args!("{} is no kind of row", excerpt(kind))));
        };
        if self.row_numbers.insert(name, self.rows.len()).is_some() {
            return Err(line.error(format_args!("there is a row {} already", excerpt(name))));
        }
        let row = Row { name, line: line.number, body: Polynomial::default(), sides: Interval::ALL, indicator: None };
        self.rows.push(StatedRow { row, kind, is_cut, right_side: None, range: None });
        Ok(())
    }

    /// Some readers merge further vectors with the first, and others skip them.
    fn check_vector(&mut self, section: Section, name: &[&'a str], line: &Line<'_>) -> Result<()> {
        match name {
            [name] if self.vectors.entry(section).or_insert(name) != name => {
                Err(line.refuse(format_args!("a second vector in one section, {},", excerpt(name))))
            }
            _ => Ok(()),
        }
    }

    fn add_sides(&mut self, section: Section, fields: &[&'a str], line: &Line<'_>) -> Result<()> {
        let (vector, entries) = fields.split_at(fields.len() % 2);
        self.check_vector(section, vector, line)?;
        for entry in entries.chunks(2) {
            let stated = self.row(entry[0], line)?;
            let value = if stated.kind == b'N' { line.finite(entry[1])? } else { line.limit(entry[1])? };
            let side = if section == Section::Ranges { &mut stated.range } else { &mut stated.right_side };
            if side.replace(value).is_some_and(|earlier| earlier != value) {
                return Err(line.error(format_args!("the row {} has another value already", excerpt(entry[0]))));
            }
        }
        Ok(())
    }

    fn add_bound(&mut self, kind: &str, fields: &[&'a str], line: &Line<'_>) -> Result<()> {
        let kind = kind.to_ascii_uppercase();
        // The vector's name may be blank, and some kinds need no value.
        let needs_value = ["UP", "LO", "FX", "LI", "UI"].contains(&kind.as_str());
        let is_named = fields.len() == 3 || (fields.len() == 2 && !needs_value && self.model.find(fields[1]).is_some());
        let (vector, fields) = fields.split_at(is_named.into());
        self.check_vector(Section::Bounds, vector, line)?;
        let (var, value) = (self.column(fields[0], line)?, fields.get(1).map(|field| line.limit(field)).transpose()?);
        let (lower, upper) = match (kind.as_str(), value) {
            ("UP" | "UI", Some(_)) => (None, value),
            ("LO" | "LI", Some(_)) => (value, None),
            ("FX", Some(_)) => (value, value),
            ("FR", _) => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            ("MI", _) => (Some(f64::NEG_INFINITY), None),
            ("PL", _) => (None, Some(f64::INFINITY)),
            ("BV", _) => (Some(0.0), Some(1.0)),
            ("SC" | "SI", Some(0.0)) => {
                return Err(line.error("readers differ on the semicontinuous bound 0; write 1e30"));
            }
            ("SC" | "SI", _) => (None, value.or(Some(f64::INFINITY))),
            _ => return Err(line.error(format_args!("{} is no kind of bound, or lacks its value", excerpt(&kind)))),
        };
        let column = &mut self.model.columns[var];
        (column.lower, column.upper) = (lower.or(column.lower), upper.or(column.upper));
        column.is_integer |= ["BV", "LI", "UI", "SI"].contains(&kind.as_str());
        column.is_semicontinuous |= kind.starts_with('S');
        Ok(())
    }

    /// `S1 name` starts a set, and `column weight` or `column:weight` is a member, perhaps after the set's name.
    fn add_to_sets(&mut self, fields: &[&str], line: &Line<'_>) -> Result<()> {
        let (name, weight) = match fields {
            [.., name, weight] if self.model.find(name).is_some() && line.finite(weight).is_ok() => (*name, *weight),
            [kind @ ("S1" | "S2" | "s1" | "s2"), ..] => {
                let width = if kind.ends_with('1') { 1 } else { 2 };
                self.model.sets.push(OrderedSet { line: line.number, width, members: Vec::new() });
                return Ok(());
            }
            _ => fields[fields.len() - 1]
                .rsplit_once(':')
                .ok_or_else(|| line.error("expected a column and its weight"))?,
        };
        let member = (line.finite(weight)? + 0.0, self.column(name, line)?);
        self.model.sets.last_mut().ok_or_else(|| line.error("expected S1 or S2"))?.members.push(member);
        Ok(())
    }

    fn objective(&self, line: &Line<'_>) -> Result<Option<usize>> {
        let is_free = |&number: &usize| self.rows[number].kind == b'N';
        let Some(name) = self.objective_name else { return Ok((0..self.rows.len()).find(is_free)) };
        let number = Some(self.row_number(name, line)?).filter(is_free);
        number.map(Some).ok_or_else(|| line.error("OBJNAME must name a row of the kind N"))
    }

    fn open_matrix(&mut self, kind: Matrix, line: &Line<'_>) -> Result<()> {
        let row = match line.fields.first() {
            Some(name) => Some(self.row_number(name, line)?),
            None => self.objective(line)?.filter(|_| kind != Matrix::Whole),
        };
        self.matrix.0 = row.ok_or_else(|| line.error("this matrix belongs to no row"))?;
        Ok(())
    }

    fn close_matrix(&mut self, section: Option<Section>, line: &Line<'_>) -> Result<()> {
        let Some(Section::Matrix(kind)) = section else { return Ok(()) };
        let (row, entries) = std::mem::take(&mut self.matrix);
        let given: FxHashSet<_> = entries.iter().map(|&(a, b, value)| (a, b, value.to_bits())).collect();
        let places: FxHashSet<_> = entries.iter().map(|&(a, b, _)| (a, b)).collect();
        for (a, b, value) in entries {
            let has_mirror = places.contains(&(b, a));
            if kind == Matrix::Triangle && has_mirror && !given.contains(&(b, a, value.to_bits())) {
                let (a, b) = (self.model.name(a), self.model.name(b));
                return Err(line.error(format_args!("the matrix above has two different entries for {a} and {b}")));
            }
            let is_halved = kind == Matrix::Halved || (kind == Matrix::Triangle && has_mirror);
            self.rows[row].row.body.products.push((a, b, if is_halved { value / 2.0 } else { value }));
        }
        Ok(())
    }

    fn finish(self, line: &Line<'_>) -> Result<QuadraticModel<'a>> {
        let (objective, mut model) = (self.objective(line)?, self.model);
        for var in model.columns.ids() {
            let column = &mut model.columns[var];
            match (column.lower, column.upper) {
                (None, None) => column.is_binary = column.is_integer,
                (None, Some(upper)) if upper < 0.0 => {
                    let cause = "has a negative upper bound and no lower one, on which readers differ; add MI or LO";
                    return Err(line.error(format_args!("{} {cause}", model.name(var))));
                }
                _ => {}
            }
        }
        for (number, StatedRow { mut row, kind, is_cut, right_side, range }) in self.rows.into_iter().enumerate() {
            let side = right_side.unwrap_or(0.0);
            if kind == b'N' {
                row.body.constant = -side;
                let position = if objective == Some(number) { 0 } else { model.objectives.len() };
                model.objectives.insert(position, (row.name, row.body));
            } else if !is_cut {
                model.rows.push(Row { sides: sides(kind, side, range), ..row });
            }
        }
        Ok(model)
    }
}

fn sides(kind: u8, side: f64, range: Option<f64>) -> Interval {
    let reach = range.unwrap_or(if kind == b'E' { 0.0 } else { f64::INFINITY });
    let reaches_down = kind == b'L' || (kind == b'E' && reach < 0.0);
    let step = if reaches_down { -reach.abs() } else { reach.abs() };
    let other = if step.is_finite() { side + step } else { step };
    if reaches_down { Interval::new(other, side) } else { Interval::new(side, other) }
}
