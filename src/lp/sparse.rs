//! Sparse containers. A bit per index tells where a vector may be nonzero, so a triangular solve
//! visits only those places, in order, with no graph search.

use super::dense::visit_above;

/// The variable of a retired slot, and the slot of a variable that has none.
pub(super) const NONE: u32 = u32::MAX;
/// Marking the entries of a typical column takes as long as scanning this many places.
const SCANNED_PER_VECTOR: usize = 100;

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub index: u32,
    pub value: f64,
}

impl Entry {
    #[inline]
    pub fn new(index: usize, value: f64) -> Self {
        Self { index: index as u32, value }
    }

    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }
}

/// Keeps two sums, so that an addition need not wait for the one before.
#[inline]
pub(super) fn dot(entries: &[Entry], dense: &[f64]) -> f64 {
    let term = |entry: &Entry| entry.value * dense[entry.index()];
    let (pairs, rest) = entries.as_chunks::<2>();
    let start = (rest.first().map_or(0.0, term), 0.0);
    let (even, odd) = pairs.iter().fold(start, |(even, odd), [a, b]| (even + term(a), odd + term(b)));
    even + odd
}

#[inline]
pub(super) fn add_multiple(dense: &mut [f64], entries: &[Entry], factor: f64) {
    entries.iter().for_each(|entry| dense[entry.index()] += factor * entry.value);
}

/// [`dot`] with two dense vectors at once.
#[inline]
pub(super) fn dot_pairs(entries: &[Entry], dense: &[[f64; 2]]) -> [f64; 2] {
    entries.iter().fold([0.0; 2], |[first, second], entry| {
        let [a, b] = dense[entry.index()];
        [first + entry.value * a, second + entry.value * b]
    })
}

/// Sparse vectors stored end to end.
#[derive(Clone, Debug)]
pub(super) struct Packed {
    starts: Vec<u32>,
    pub entries: Vec<Entry>,
}

impl Default for Packed {
    fn default() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }
}

impl Packed {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[Entry] {
        &self.entries[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    /// The number of entries before a vector.
    #[inline]
    pub fn start(&self, index: usize) -> usize {
        self.starts[index] as usize
    }

    /// Makes a vector of the entries pushed since the last call.
    #[inline]
    pub fn close(&mut self) {
        self.starts.push(self.entries.len() as u32);
    }

    /// Leaves `len` empty vectors.
    pub fn reset(&mut self, len: usize) {
        self.entries.clear();
        self.starts.clear();
        self.starts.resize(len + 1, 0);
    }

    pub fn copy_from(&mut self, source: &Self) {
        self.starts.clone_from(&source.starts);
        self.entries.clone_from(&source.entries);
    }

    /// Removes the vectors from `first` on that `keep` refuses.
    pub fn retain_from(&mut self, first: usize, keep: impl Fn(usize) -> bool) {
        let mut len = first;
        let mut start = self.starts[first] as usize;
        for index in first..self.len() {
            let end = self.starts[index + 1] as usize;
            if keep(index) {
                let target = self.starts[len];
                self.entries.copy_within(start..end, target as usize);
                len += 1;
                self.starts[len] = target + (end - start) as u32;
            }
            start = end;
        }
        self.starts.truncate(len + 1);
        self.entries.truncate(self.starts[len] as usize);
    }

    /// For each entry the vector that it is in: the last one that starts at or before it.
    pub fn list_owners(&self, owners: &mut Vec<u32>) {
        owners.clear();
        owners.resize(self.entries.len() + 1, 0);
        for (index, &start) in self.starts.iter().enumerate() {
            owners[start as usize] = index as u32;
        }
        owners.pop();
        let mut last = 0;
        for owner in owners {
            last = last.max(*owner);
            *owner = last;
        }
    }

    /// Becomes the transpose of the square matrix `source`, and lists the `owners` of its entries as those of `source` are.
    pub fn transpose_from(&mut self, source: &Self, source_owners: &[u32], owners: &mut Vec<u32>) {
        let len = source.len();
        self.reset(len + 1);
        for entry in &source.entries {
            self.starts[entry.index() + 2] += 1;
        }
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.entries.resize(source.entries.len(), Entry::new(0, 0.0));
        owners.resize(source.entries.len(), 0);
        for (entry, &index) in source.entries.iter().zip(source_owners) {
            let next = &mut self.starts[entry.index() + 1];
            self.entries[*next as usize] = Entry { index, ..*entry };
            owners[*next as usize] = entry.index;
            *next += 1;
        }
        self.starts.pop();
    }
}

/// A set of small integers.
#[derive(Clone, Debug, Default)]
pub(super) struct Marks {
    words: Vec<u64>,
}

impl Marks {
    /// Makes room for the members below `len`.
    pub fn grow(&mut self, len: usize) {
        self.words.resize(self.words.len().max(len.div_ceil(64)), 0);
    }

    pub fn clear(&mut self) {
        self.words.fill(0);
    }

    pub fn copy_from(&mut self, source: &Self) {
        self.clear();
        self.grow(64 * source.words.len());
        self.words[..source.words.len()].copy_from_slice(&source.words);
    }

    #[inline]
    pub fn insert(&mut self, index: usize) {
        self.words[index / 64] |= 1 << (index % 64);
    }

    #[inline]
    pub fn insert_if(&mut self, index: usize, condition: bool) {
        self.words[index / 64] |= u64::from(condition) << (index % 64);
    }

    /// Visits the members in rising order, and keeps those for which `keep` holds.
    #[inline]
    pub fn retain(&mut self, keep: impl FnMut(usize) -> bool) {
        self.retain_some(0, usize::MAX, keep);
    }

    /// The same from the word `start` on, going round, until about `enough` members have been kept. Returns the word
    /// at which to carry on.
    #[inline]
    pub fn retain_some(&mut self, start: usize, mut enough: usize, mut keep: impl FnMut(usize) -> bool) -> usize {
        for position in (start..self.words.len()).chain(0..start) {
            let (mut rest, mut kept) = (self.words[position], 0);
            while rest != 0 {
                let bit = rest.trailing_zeros();
                rest &= rest - 1;
                let stays = keep(64 * position + bit as usize);
                kept |= u64::from(stays) << bit;
                enough = enough.saturating_sub(stays.into());
            }
            self.words[position] = kept;
            if enough == 0 {
                return position + 1;
            }
        }
        start
    }
}

/// A dense vector that marks where it may be nonzero, until that has cost more than a scan of it
/// would. It is all zero between uses.
#[derive(Clone, Debug, Default)]
pub(super) struct Scatter {
    pub values: Vec<f64>,
    marks: Marks,
    /// The length in use, and the additions since the last sweep.
    len: usize,
    additions: usize,
}

impl Scatter {
    #[inline]
    pub fn set_len(&mut self, len: usize) {
        self.len = len;
        if len > self.values.len() {
            self.values.resize(len, 0.0);
            self.marks.grow(len);
        }
    }

    #[inline]
    fn is_marked(&self) -> bool {
        2 * self.additions <= self.len
    }

    #[inline]
    pub fn add(&mut self, index: usize, value: f64) {
        self.values[index] += value;
        self.marks.insert(index);
    }

    #[inline]
    pub fn add_multiple(&mut self, entries: &[Entry], factor: f64) {
        self.additions += entries.len();
        let is_marked = self.is_marked();
        let (values, words) = (&mut self.values[..], &mut self.marks.words[..]);
        if is_marked {
            for entry in entries {
                values[entry.index()] += factor * entry.value;
                words[entry.index() / 64] |= 1 << (entry.index() % 64);
            }
        } else {
            add_multiple(values, entries, factor);
        }
    }

    /// Takes out the entries in rising order, visits those above `drop`, and returns the number of
    /// additions. `visit` may add to later entries.
    #[inline]
    pub fn sweep_up(&mut self, drop: f64, mut visit: impl FnMut(&mut Self, usize, f64)) -> usize {
        let mut next = 0;
        while next < self.len {
            let mut index = next;
            if self.is_marked() {
                let word = &mut self.marks.words[next / 64];
                if *word == 0 {
                    next = (next | 63) + 1;
                    continue;
                }
                index = (next & !63) + word.trailing_zeros() as usize;
                *word &= *word - 1;
            }
            next = index + 1;
            let value = std::mem::take(&mut self.values[index]);
            if value.abs() > drop {
                visit(self, index, value);
            }
        }
        self.finish_sweep()
    }

    /// The same in falling order. `visit` may add to earlier entries.
    #[inline]
    pub fn sweep_down(&mut self, drop: f64, mut visit: impl FnMut(&mut Self, usize, f64)) -> usize {
        let mut index = self.len;
        while index > 0 {
            index -= 1;
            if self.is_marked() {
                let word = &mut self.marks.words[index / 64];
                index &= !63;
                let Some(bit) = word.checked_ilog2() else { continue };
                *word ^= 1 << bit;
                index += bit as usize;
            }
            let value = std::mem::take(&mut self.values[index]);
            if value.abs() > drop {
                visit(self, index, value);
            }
        }
        self.finish_sweep()
    }

    /// For a caller that goes through the values itself, and leaves them zero.
    pub fn unmarked(&mut self) -> &mut [f64] {
        self.marks.clear();
        self.additions = 0;
        &mut self.values[..self.len]
    }

    /// Adds up multiples of `vectors`, and visits the sum as [`Self::sweep_up`] does.
    #[inline]
    pub fn visit_sum<'a>(
        &mut self,
        vectors: impl ExactSizeIterator<Item = (&'a [Entry], f64)>,
        drop: f64,
        mut visit: impl FnMut(usize, f64),
    ) -> usize {
        if self.len > SCANNED_PER_VECTOR * vectors.len() {
            vectors.for_each(|(entries, factor)| self.add_multiple(entries, factor));
            return self.sweep_up(drop, |_, index, value| visit(index, value));
        }
        let (values, mut additions) = (self.unmarked(), 0);
        for (entries, factor) in vectors {
            add_multiple(values, entries, factor);
            additions += entries.len();
        }
        visit_above(values, |value| value, drop, visit);
        values.fill(0.0);
        additions
    }

    fn finish_sweep(&mut self) -> usize {
        if !self.is_marked() {
            self.marks.clear();
        }
        std::mem::take(&mut self.additions)
    }
}

/// Two dense vectors side by side, which know where they are nonzero if that is in few places.
#[derive(Clone, Debug, Default)]
pub(super) struct Pairs {
    pub values: Vec<[f64; 2]>,
    places: Vec<u32>,
    is_full: bool,
}

impl Pairs {
    pub fn zeros(len: usize) -> Self {
        Self { values: vec![[0.0; 2]; len], ..Self::default() }
    }

    /// For a caller that writes every value.
    pub fn overwrite(&mut self) -> &mut [[f64; 2]] {
        self.is_full = true;
        &mut self.values
    }

    pub fn set(&mut self, first: &[Entry], second: &[Entry]) {
        if std::mem::take(&mut self.is_full) {
            self.values.fill([0.0; 2]);
        }
        self.places.drain(..).for_each(|index| self.values[index as usize] = [0.0; 2]);
        for (lane, entries) in [first, second].into_iter().enumerate() {
            entries.iter().for_each(|entry| self.values[entry.index()][lane] = entry.value);
            self.places.extend(entries.iter().map(|entry| entry.index));
        }
    }
}
