//! Reads a certificate line by line, and hands each step to the proof.

use std::io::{BufRead, Read};
use std::str::{FromStr, SplitAsciiWhitespace};

use num_bigint::BigInt;
use num_traits::Signed;

use crate::Checked;
use crate::column::{Binary, Column};
use crate::function::Function;
use crate::interval::Interval;
use crate::linear::{Form, Rational, accumulate, exact, limited};
use crate::model::translate;
use crate::nl::File;
use crate::point::{Point, evaluate};
use crate::proof::{Proof, Reason};

const MAX_LINE_BYTES: u64 = 64 << 20;
/// Room for the longest fraction.
const MAX_WORD_BYTES: usize = 2500;

/// What a certificate proves.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// Which of the model's objectives it is about, counted from 1. With 0, the objective is the constant 0.
    pub objective: usize,
    /// Whether the model maximises that objective.
    pub is_maximised: bool,
    /// No point that satisfies the model exactly has a better objective.
    pub bound: f64,
    /// The point that comes with the certificate, if any.
    pub point: Option<Point>,
}

impl Verdict {
    /// Whether it is proved that no point satisfies the model exactly.
    pub fn is_infeasible(&self) -> bool {
        self.bound == if self.is_maximised { f64::NEG_INFINITY } else { f64::INFINITY }
    }
}

pub fn check(file: &File, certificate: impl BufRead) -> Checked<Verdict> {
    let mut lines = Lines { reader: certificate, bytes: Vec::new(), number: 0 };
    check_lines(file, &mut lines).map_err(|cause| {
        let start = &lines.bytes[..lines.bytes.len().min(60)];
        format!("the certificate, line {} \"{}\": {cause}", lines.number, start.trim_ascii().escape_ascii())
    })
}

fn check_lines(file: &File, lines: &mut Lines<impl BufRead>) -> Checked<Verdict> {
    let mut words = lines.next()?;
    ensure!(words.word() == Ok("rsglob-certificate"), "this is not a certificate");
    ensure!(words.word() == Ok("1") && words.is_empty(), "only version 1 of the format is known");
    let mut words = lines.next()?;
    ensure!(words.word() == Ok("objective"), "expected the number of the objective");
    let objective = words.last(Words::parse)?;
    let model = translate(file, objective).map_err(|cause| format!("in the model: {cause}"))?;
    let (mut proof, mut point) = (Proof::new(file, &model)?, None);
    loop {
        let mut words = lines.next()?;
        match words.word()? {
            "point" => {
                ensure!(point.is_none(), "there is already a point");
                point = Some(evaluate(file, &model, &words.rest(Words::finite)?)?);
            }
            "bound" => {
                let sign = if model.is_maximised { -1.0 } else { 1.0 };
                let (bound, proved): (f64, f64) = (words.last(Words::parse)?, proof.proved_bound());
                ensure!(sign * bound <= proved, "the bound that is proved is only {:?}", sign * proved + 0.0);
                ensure!(lines.reader.fill_buf().is_ok_and(<[u8]>::is_empty), "the bound must be the last line");
                return Ok(Verdict { objective, is_maximised: model.is_maximised, bound: bound + 0.0, point });
            }
            keyword => {
                step(&mut proof, keyword, &mut words)?;
                ensure!(words.is_empty(), "the line has too many words");
            }
        }
    }
}

fn step(proof: &mut Proof, keyword: &str, words: &mut Words) -> Checked<()> {
    let (columns, rows) = (proof.column_count(), proof.row_count());
    let reason = |words: &mut Words| match words.word()? {
        "r" => words.index(rows).map(Reason::Row),
        "c" => words.index(columns).map(Reason::Column),
        _ => Err("expected r or c".into()),
    };
    match keyword {
        "sum" => proof.define(Column::Sum(words.form(columns)?)),
        "product" => proof.define(match (words.index(columns)?, words.index(columns)?) {
            (a, b) if a == b => Column::Function(Function::Power(2.0), a),
            (a, b) => Column::Binary(Binary::Product, a, b),
        }),
        "identity" => proof.identity(&words.form(columns)?),
        "resume" => proof.resume(words.parse()?),
        _ if proof.is_closed() => Err("the box is closed, so another must be resumed".into()),
        "combine" => proof.combine(&words.rest(|words| Ok((words.index(rows)?, words.finite()?)))?),
        "corner" => proof.corner(words.index(columns)?, words.finite()?, words.finite()?),
        "plane" => proof.plane(words.index(columns)?, words.finite()?, words.half_line()?, &words.rest(Words::finite)?),
        "narrow" => proof.bound(words.index(columns)?, words.half_line()?, reason(words)?),
        "refute" => proof.refute(reason(words)?),
        "cutoff" => words.finite().map(|value| proof.cut_off(value)),
        "split" => proof.split(words.parse()?, words.index(columns)?, words.half_line()?),
        "defer" => proof.defer(words.parse()?),
        _ => Err("there is no such step".into()),
    }
}

struct Lines<R> {
    reader: R,
    bytes: Vec<u8>,
    number: u64,
}

impl<R: BufRead> Lines<R> {
    fn next(&mut self) -> Checked<Words<'_>> {
        self.bytes.clear();
        self.number += 1;
        let read = self.reader.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut self.bytes);
        let length = read.map_err(|error| format!("it cannot be read: {error}"))? as u64;
        ensure!(length < MAX_LINE_BYTES, "the line is longer than {} MB", MAX_LINE_BYTES >> 20);
        ensure!(self.bytes.ends_with(b"\n"), "the file ends before its bound; is it cut short?");
        Ok(Words(str::from_utf8(&self.bytes).map_err(|_| "the line is not text")?.split_ascii_whitespace()))
    }
}

struct Words<'a>(SplitAsciiWhitespace<'a>);

impl<'a> Words<'a> {
    fn is_empty(&self) -> bool {
        self.0.clone().next().is_none()
    }

    fn word(&mut self) -> Checked<&'a str> {
        let word = self.0.next().ok_or("the line has too few words")?;
        ensure!(word.len() <= MAX_WORD_BYTES, "a word is longer than {MAX_WORD_BYTES} bytes");
        Ok(word)
    }

    fn parse<T: FromStr>(&mut self) -> Checked<T> {
        parse(self.word()?)
    }

    fn last<T>(&mut self, item: impl Fn(&mut Self) -> Checked<T>) -> Checked<T> {
        let item = item(self)?;
        ensure!(self.is_empty(), "the line has too many words");
        Ok(item)
    }

    fn rest<T>(&mut self, item: impl Fn(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        std::iter::from_fn(|| (!self.is_empty()).then(|| item(self))).collect()
    }

    fn index(&mut self, end: usize) -> Checked<usize> {
        let index = self.parse()?;
        ensure!(index < end, "{index} names no row or column: there are {end} of its kind");
        Ok(index)
    }

    fn finite(&mut self) -> Checked<f64> {
        let value: f64 = self.parse()?;
        ensure!(value.is_finite(), "expected a finite number");
        Ok(value)
    }

    fn half_line(&mut self) -> Checked<Interval> {
        match self.word()? {
            ">=" => self.finite().map(Interval::at_least),
            "<=" => self.finite().map(Interval::at_most),
            _ => Err("expected >= or <=".into()),
        }
    }

    /// A double, or a quotient of whole numbers.
    fn rational(&mut self) -> Checked<Rational> {
        let word = self.word()?;
        let Some((numerator, denominator)) = word.split_once('/') else { return exact(parse(word)?) };
        let (numerator, denominator): (BigInt, BigInt) = (parse(numerator)?, parse(denominator)?);
        ensure!(denominator.is_positive(), "a denominator must be positive");
        limited(Rational::new(numerator, denominator))
    }

    fn form(&mut self, columns: usize) -> Checked<Form> {
        let mut form = Form::constant(self.rational()?);
        while !self.is_empty() {
            accumulate(&mut form.terms, self.index(columns)?, self.rational()?)?;
        }
        Ok(form)
    }
}

fn parse<T: FromStr>(word: &str) -> Checked<T> {
    let start = || word.as_bytes()[..word.len().min(30)].escape_ascii();
    word.parse().map_err(|_| format!("\"{}\" is not the kind of number that is due", start()))
}
