//! Functions of a few discrete variables, as dense tables.

use std::cmp::Reverse;

use crate::interval::round::add_down;
use crate::stop::Stop;

/// Tables are added up among themselves while the sum has at most this many entries, which fit into the first cache.
const SMALL: usize = 1 << 11;
/// Entries between two looks at the clock.
const POLL_INTERVAL: usize = 1 << 12;

/// A variable, by its place in the order of elimination, and its number of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Axis {
    pub rank: usize,
    pub len: usize,
}

/// The axes are in falling order of rank, and the first varies fastest.
#[derive(Clone, Debug)]
pub(super) struct Table<T = f64> {
    axes: Vec<Axis>,
    values: Vec<T>,
}

impl<T: Copy> Table<T> {
    /// The rank of the variable that is eliminated first.
    pub fn first_rank(&self) -> Option<usize> {
        self.axes.last().map(|axis| axis.rank)
    }

    /// The entry where the variable of each rank has the value at `places[rank]`.
    pub fn at(&self, places: &[usize]) -> T {
        self.values[self.axes.iter().rfold(0, |index, axis| index * axis.len + places[axis.rank])]
    }

    /// For each entry of a table over `axes`, the index of its own entry there with all other variables at place 0.
    fn indices_along(&self, axes: &[Axis]) -> Vec<usize> {
        axes.iter().fold(vec![0], |indices, axis| {
            let stride = self.axes.iter().position(|own| own == axis).map_or(0, |k| size(&self.axes[..k]));
            (0..axis.len).flat_map(|place| indices.iter().map(move |index| index + place * stride)).collect()
        })
    }
}

impl Table {
    /// `value` gets the rank and the place of each variable.
    pub fn from_fn(
        axes: Vec<Axis>,
        stop: &Stop,
        mut value: impl FnMut(&mut dyn Iterator<Item = (usize, usize)>) -> f64,
    ) -> Option<Self> {
        let axes = union(&axes, &[]);
        let mut values = Vec::with_capacity(size(&axes));
        for index in 0..size(&axes) {
            if index % POLL_INTERVAL == POLL_INTERVAL - 1 && stop.is_due() {
                return None;
            }
            let digit =
                |rest: &mut usize, axis: &Axis| Some((axis.rank, std::mem::replace(rest, *rest / axis.len) % axis.len));
            values.push(value(&mut axes.iter().scan(index, digit)));
        }
        Some(Self { axes, values })
    }

    /// Subtracts the least entry, rounding down, and returns it. `None` if there is no least.
    pub fn lower_to_zero(&mut self) -> Option<f64> {
        self.values.iter().all(|&value| value > f64::NEG_INFINITY).then_some(())?;
        let least = self.values.iter().copied().filter(|value| value.is_finite()).reduce(f64::min).unwrap_or(0.0);
        self.values.iter_mut().filter(|value| value.is_finite()).for_each(|value| *value = add_down(*value, -least));
        Some(least)
    }

    pub fn sum(mut tables: Vec<Self>, stop: &Stop) -> Option<Self> {
        tables.sort_by_key(|table| Reverse(table.values.len()));
        let mut groups: Vec<(Vec<Axis>, Vec<Self>)> = Vec::new();
        for table in tables {
            let joined = groups.iter().map(|(axes, _)| union(axes, &table.axes)).enumerate();
            let fitting = joined.filter(|(_, axes)| size(axes) <= SMALL);
            match fitting.min_by_key(|(index, axes)| axes.len() - groups[*index].0.len()) {
                Some((index, axes)) => {
                    groups[index].0 = axes;
                    groups[index].1.push(table);
                }
                None => groups.push((table.axes.clone(), vec![table])),
            }
        }
        let sums = groups.into_iter().map(|(_, members)| Self::add_up(members, stop));
        Self::add_up(sums.collect::<Option<_>>()?, stop)
    }

    fn add_up(mut tables: Vec<Self>, stop: &Stop) -> Option<Self> {
        if tables.len() == 1 {
            return tables.pop();
        }
        let axes = tables.iter().fold(Vec::new(), |axes, table| union(&axes, &table.axes));
        let (inner, outer) = axes.split_at(axes.len().div_ceil(2));
        let mut values = vec![0.0; size(&axes)];
        for table in tables {
            if values.len() > POLL_INTERVAL && stop.is_due() {
                return None;
            }
            let offsets = table.indices_along(inner);
            for (sums, start) in values.chunks_mut(offsets.len()).zip(table.indices_along(outer)) {
                sums.iter_mut().zip(&offsets).for_each(|(sum, offset)| *sum += table.values[start + offset]);
            }
        }
        Some(Self { axes, values })
    }

    /// The minimum over the variable that is eliminated first, and the place at which it is taken.
    pub fn eliminate(mut self) -> (Self, Table<u8>) {
        self.axes.pop();
        let (values, others) = self.values.split_at(size(&self.axes));
        let (mut values, mut places) = (values.to_vec(), vec![0; values.len()]);
        for (other, place) in others.chunks(values.len()).zip(1..=u8::MAX) {
            for ((least, best), &value) in values.iter_mut().zip(&mut places).zip(other) {
                (*least, *best) = if value < *least { (value, place) } else { (*least, *best) };
            }
        }
        (Self { axes: self.axes.clone(), values }, Table { axes: self.axes, values: places })
    }
}

fn size(axes: &[Axis]) -> usize {
    axes.iter().map(|axis| axis.len).product()
}

fn union(first: &[Axis], second: &[Axis]) -> Vec<Axis> {
    let mut axes = [first, second].concat();
    axes.sort_unstable_by_key(|axis| Reverse(axis.rank));
    axes.dedup();
    axes
}
