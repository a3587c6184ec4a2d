//! Encloses the height `h(x) = f(x) − slope · x` of a function above a line.

use crate::function::Function;
use crate::interval::Interval;

/// Encloses h on `x`, piece by piece between the rising `knots`. For an integer x only the whole numbers count.
pub fn height(function: Function, slope: f64, x: Interval, is_integer: bool, knots: &[f64]) -> Interval {
    let starts = [f64::NEG_INFINITY].into_iter().chain(knots.iter().copied());
    let ends = knots.iter().copied().chain([f64::INFINITY]);
    let pieces = starts.zip(ends).map(|(start, end)| Interval::new(start, end).meet(x).meet(function.domain()));
    let pieces = pieces.map(|piece| if is_integer { piece.integers() } else { piece });
    pieces.fold(Interval::EMPTY, |hull, piece| hull.hull(on_piece(function, Interval::point(slope), piece)))
}

fn on_piece(function: Function, slope: Interval, piece: Interval) -> Interval {
    let height = |x: Interval| function.range(x) - slope * x;
    if piece.lo >= piece.hi || function.has_pole_within(piece) {
        return height(piece);
    }
    // The height at an end is empty unless the end is finite and the function has a value there.
    let at = |end: f64| if end.is_finite() { height(Interval::point(end)) } else { Interval::EMPTY };
    let ends = [piece.lo, piece.hi].map(|end| (end, at(end)));
    let (mut enclosure, rise) = (height(piece), function.slopes(piece) - slope);
    for (end, at_end) in ends.into_iter().filter(|(_, at_end)| !at_end.is_empty() && !rise.is_empty()) {
        // The mean value theorem.
        enclosure = enclosure.meet(at_end + rise * (piece - Interval::point(end)));
    }
    if ends.iter().all(|(_, at_end)| !at_end.is_empty()) {
        // A concave function is least at an end, and a convex one largest.
        let (at_ends, bend) = (ends[0].1.hull(ends[1].1), function.bend(piece));
        if bend.hi <= 0.0 {
            enclosure = enclosure.meet(Interval::at_least(at_ends.lo));
        }
        if bend.lo >= 0.0 {
            enclosure = enclosure.meet(Interval::at_most(at_ends.hi));
        }
    }
    enclosure
}
