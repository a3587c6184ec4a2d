//! The best value and the bound over time, as SVG.

use super::Moment;
use crate::interval::Interval;
use crate::number::rounded;

const WIDTH: f64 = 860.0;
const HEIGHT: f64 = 320.0;
/// The plotting area, leaving room for the labels.
const ACROSS: Interval = Interval::new(90.0, WIDTH - 20.0);
const DOWN: Interval = Interval::new(28.0, HEIGHT - 44.0);

/// `None` if there is nothing finite to draw.
pub(super) fn draw(history: &[Moment]) -> Option<String> {
    let (duration, values) = (history.last()?.seconds.max(1e-6), value_range(history)?);
    let x = |seconds: f64| ACROSS.lo + ACROSS.width() * seconds / duration;
    let y = |value: f64| DOWN.hi - DOWN.width() * (values.clamp(value) - values.lo) / values.width();
    let mut parts =
        vec![format!(r#"<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="Best value and bound over time">"#)];
    for tick in ticks(values) {
        let (left, right, y, label) = (ACROSS.lo, ACROSS.hi, y(tick), rounded(tick, 9));
        parts.push(format!(r#"<path class="grid" d="M{left} {y:.1}H{right}"/>"#));
        parts.push(format!(r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#, left - 8.0, y + 4.0));
    }
    for tick in ticks(Interval::new(0.0, duration)) {
        parts.push(format!(
            r#"<text x="{:.1}" y="{}" text-anchor="middle">{}</text>"#,
            x(tick),
            DOWN.hi + 20.0,
            rounded(tick, 6)
        ));
    }
    parts.push(format!(r#"<text x="{}" y="{}" text-anchor="middle">seconds</text>"#, ACROSS.mid(), HEIGHT - 4.0));
    let best: Vec<_> = history.iter().filter_map(|moment| Some((moment.seconds, moment.best?))).collect();
    let bound = history.iter().map(|moment| (moment.seconds, moment.bound)).filter(|point| point.1.is_finite());
    for (position, (name, series)) in [("best", best), ("bound", bound.collect())].into_iter().enumerate() {
        let points = series.into_iter().map(|(seconds, value)| (x(seconds), y(value)));
        let step = |(count, (x, y)): (usize, (f64, f64))| {
            if count == 0 { format!("M{x:.1} {y:.1}h0") } else { format!("H{x:.1}V{y:.1}") }
        };
        parts.push(format!(r#"<path class="{name}" d="{}"/>"#, points.enumerate().map(step).collect::<String>()));
        let left = ACROSS.lo + 90.0 * position as f64;
        parts
            .push(format!(r#"<path class="{name}" d="M{left} 10h20"/><text x="{}" y="14">{name}</text>"#, left + 26.0));
    }
    Some(parts.join("\n") + "\n</svg>")
}

/// The first values are often orders of magnitude off. They are drawn at the edge, so that the rest can be seen.
fn value_range(history: &[Moment]) -> Option<Interval> {
    let hull = |moments: &[Moment]| {
        let values = moments.iter().flat_map(|moment| [moment.best, Some(moment.bound)]).flatten();
        values.filter(|value| value.abs() < 1e100).fold(Interval::EMPTY, |hull, value| hull.hull(value.into()))
    };
    let (all, later) = (hull(history), hull(&history[history.len() / 2..]));
    let range = if later.is_empty() {
        all
    } else {
        all.intersect(later.widen(2.0 * later.width().max(later.magnitude()).max(1.0)))
    };
    (!range.is_empty()).then(|| range.widen((0.05 * range.width()).max(1e-6 * range.magnitude().max(1.0))))
}

/// About five round values in the range.
fn ticks(range: Interval) -> impl Iterator<Item = f64> {
    let decade = 10.0_f64.powf((range.width() / 6.0).log10().floor());
    let step =
        decade * [1.0, 2.0, 5.0].into_iter().find(|factor| range.width() / (factor * decade) <= 7.0).unwrap_or(10.0);
    ((range.lo / step).ceil() as i64..=(range.hi / step).floor() as i64).map(move |count| count as f64 * step)
}
