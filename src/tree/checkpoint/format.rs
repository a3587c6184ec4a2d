//! The bytes of a checkpoint file, as `docs/long-runs.md` describes them.

use super::fingerprint::hash;
use crate::index::{Id, IdVec, Var};
use crate::interval::Interval;

const MAGIC: &[u8; 16] = b"rsglob search\r\n\x1a";
const VERSION: u64 = 1;
const DAMAGED: &str = "the file is damaged";

/// A box within that of an earlier one.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct SavedBox {
    /// Its position among the boxes. The first box is its own parent.
    pub parent: usize,
    pub ranges: Vec<(Var, Interval)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Contents {
    pub model: u64,
    pub nodes: u64,
    /// A bound for all that lies outside the open boxes.
    pub closed_bound: f64,
    pub solutions: Vec<IdVec<Var, f64>>,
    /// The first is what presolve left of the model's box.
    pub boxes: Vec<SavedBox>,
    /// Positions among the boxes, each with its bound.
    pub open: Vec<(usize, f64)>,
}

pub(super) fn encode(contents: &Contents) -> Vec<u8> {
    let mut words = vec![VERSION, contents.model, contents.nodes, contents.closed_bound.to_bits()];
    words.push(contents.solutions.len() as u64);
    for values in &contents.solutions {
        words.push(values.len() as u64);
        words.extend(values.iter().map(|value| value.to_bits()));
    }
    words.push(contents.boxes.len() as u64);
    for saved in &contents.boxes {
        words.extend([saved.parent as u64, saved.ranges.len() as u64]);
        words.extend(
            saved.ranges.iter().flat_map(|(var, range)| [var.index() as u64, range.lo.to_bits(), range.hi.to_bits()]),
        );
    }
    words.push(contents.open.len() as u64);
    words.extend(contents.open.iter().flat_map(|&(position, bound)| [position as u64, bound.to_bits()]));
    words.push(hash(words.iter().copied()));
    let mut bytes = MAGIC.to_vec();
    words.iter().for_each(|word| bytes.extend(word.to_le_bytes()));
    bytes
}

pub(super) fn decode(bytes: &[u8]) -> Result<Contents, String> {
    let (words, []) = bytes.strip_prefix(MAGIC).ok_or("it is not a checkpoint file")?.as_chunks() else {
        return Err(DAMAGED.into());
    };
    let words: Vec<u64> = words.iter().copied().map(u64::from_le_bytes).collect();
    match words.split_last() {
        Some((&checksum, body)) if checksum == hash(body.iter().copied()) => match body {
            [VERSION, rest @ ..] => Words(rest).contents().ok_or_else(|| DAMAGED.into()),
            [version, ..] => Err(format!("it has format version {version}, and this release reads up to {VERSION}")),
            [] => Err(DAMAGED.into()),
        },
        _ => Err(DAMAGED.into()),
    }
}

struct Words<'a>(&'a [u64]);

impl Words<'_> {
    fn contents(&mut self) -> Option<Contents> {
        let (model, nodes, closed_bound) = (self.word()?, self.word()?, self.real()?);
        let solutions = self.list(|words, _| words.list(|words, _| words.real()).map(Into::into))?;
        let range = |words: &mut Self, _| {
            Some((Var::new(words.below(u32::MAX as usize)?), Interval::new(words.real()?, words.real()?)))
        };
        let boxes = self.list(|words, position| {
            Some(SavedBox { parent: words.below(position.max(1))?, ranges: words.list(range)? })
        })?;
        let open = self.list(|words, _| Some((words.below(boxes.len())?, words.real()?)))?;
        (self.0.is_empty() && !boxes.is_empty()).then_some(Contents {
            model,
            nodes,
            closed_bound,
            solutions,
            boxes,
            open,
        })
    }

    fn word(&mut self) -> Option<u64> {
        self.0.split_off_first().copied()
    }

    fn real(&mut self) -> Option<f64> {
        self.word().map(f64::from_bits).filter(|value| !value.is_nan())
    }

    fn below(&mut self, limit: usize) -> Option<usize> {
        self.word().filter(|&word| word < limit as u64).map(|word| word as usize)
    }

    /// A count and that many items. `item` gets each one's position.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self, usize) -> Option<T>) -> Option<Vec<T>> {
        (0..self.below(self.0.len())?).map(|position| item(self, position)).collect()
    }
}
