//! The patterns that reformulation looks for, with random data. At any point of the model, the form must have the
//! model's objective and satisfy its implied rows.

use super::known::{Answer, Coordinates, Draft, combination};
use super::{check_seeds, options};
use crate::expr::ops::Unary;
use crate::expr::{Affine, Term};
use crate::index::IdVec;
use crate::interval::Interval;
use crate::reformulate::{StandardForm, Structure, translate};
use crate::solve::optimum::settings;
use crate::stop::Stop;
use crate::strategy::Plan;
use crate::technique::Technique;

/// A model in the writing, with a feasible point.
struct Planted {
    draft: Draft,
    point: Vec<f64>,
}

impl Planted {
    fn variable(&mut self, lo: f64, hi: f64) -> (String, f64) {
        let inside = lo + (hi - lo) * self.draft.random.f64();
        let value = self.draft.pick(&[lo, hi, inside, inside, inside]);
        self.point.push(value);
        (self.draft.variable(Interval::new(lo, hi), false), value)
    }

    fn names<const N: usize>(&mut self, lo: f64, hi: f64) -> [String; N] {
        [(); N].map(|()| self.variable(lo, hi).0)
    }

    fn number(&mut self) -> f64 {
        0.1 * self.draft.whole(50)
    }

    /// A binary factor, or none.
    fn switch(&mut self) -> String {
        if self.draft.random.bool() {
            return "1".into();
        }
        self.point.push(f64::from(self.draft.random.bool()));
        self.draft.variable(Interval::UNIT, true)
    }
}

/// Writes a model, and returns its objective. The test tells whether a form shows the pattern.
type Pattern = (fn(&mut Planted) -> String, fn(&StandardForm) -> bool);

const PATTERNS: [Pattern; 10] = [
    (polar_flow, has_implied_rows),
    (rectangular_flow, has_implied_rows),
    (spread_points, has_implied_rows),
    (potential, has_implied_rows),
    (log_mean, |form| has(form, Unary::LogMean)),
    (likelihood, |form| !has(form, Unary::Power(-1.0))),
    (guarded_entropy, |form| has(form, Unary::XLogX)),
    (gibbs_energy, |form| has(form, Unary::XLogX)),
    (hidden_quadratic, |form| has(form, Unary::SQUARE)),
    (expanded_deviations, |form| form.objective.constant.abs() < 1e3),
];

fn has_implied_rows(form: &StandardForm) -> bool {
    !form.implied_rows.is_empty()
}

fn has(form: &StandardForm, wanted: Unary) -> bool {
    form.terms.iter().any(|term| matches!(*term, Term::Unary(function, _) if function == wanted))
}

fn polar_flow(model: &mut Planted) -> String {
    let ([u, v], [a, b], z) = (model.names(-0.2, 1.1), model.names(-2.0, 2.0), model.switch());
    let [g, h] = [(); 2].map(|()| model.number());
    let flow = |u, v, a, b| format!("{z}*({g}*{u}^2 - {u}*{v}*({g}*cos({a} - {b}) + {h}*sin({a} - {b})))");
    format!("{} + 2*{}", flow(&u, &v, &a, &b), flow(&v, &u, &b, &a))
}

fn rectangular_flow(model: &mut Planted) -> String {
    let ([a, b, c, d, reference], z) = (model.names(-1.0, 1.0), model.switch());
    [(&a, &b), (&c, &d)].iter().for_each(|(x, y)| model.draft.constrain(&format!("{x}^2 + {y}^2 <= 1.9")));
    // The point must lie in those discs.
    model.point[0] *= 0.9;
    model.point[2] *= 0.9;
    let [g, h, k] = [(); 3].map(|()| model.number());
    format!(
        "{z}*({g}*{a}*{c} + {g}*{b}*{d} + {h}*{a}*{d} - {h}*{b}*{c}) + {k}*{reference}*({c} + 2*{d}) - {reference}^2"
    )
}

fn spread_points(model: &mut Planted) -> String {
    let x: [String; 5] = model.names(-1.0, 2.0);
    let pairs = (0..5).flat_map(|i| (0..i).map(move |j| (i, j))).skip(model.draft.random.usize(..3));
    let terms: Vec<_> = pairs
        .map(|(i, j)| format!("1/(1 + ({} - {})^2)", x[i], x[j]))
        .chain(x.iter().map(|x| format!("{x}^2")))
        .collect();
    terms.join(" + ")
}

fn potential(model: &mut Planted) -> String {
    let ([x], p) = (model.names(0.2, 3.0), model.draft.pick(&[-6.0, -1.5, 0.25, 2.0, 3.0]));
    format!("{x}^({}) - {}*{x}^({p})", 2.0 * p, model.number().abs())
}

fn log_mean(model: &mut Planted) -> String {
    let sign = model.draft.pick(&[1.0, -1.0_f64]);
    let ([a], [b], [c]) = (model.names(1.0, 9.0), model.names(1.5, 8.0), model.names(1.0, 2.0));
    let difference = if sign > 0.0 { format!("({a} - {b})") } else { format!("({b} - {a})") };
    let log = if model.draft.random.bool() { format!("log({a}/{b})") } else { format!("(log({a}) - log({b}))") };
    if model.draft.random.bool() { format!("{c}*{difference}/{log}") } else { format!("{c}*{log}/{difference}") }
}

fn likelihood(model: &mut Planted) -> String {
    let ([a, b], [s, t]) = (model.names(-2.0, 2.0), [(); 2].map(|()| model.number()));
    format!("-log(1/(1 + exp({a} + {s}*{b}))) - log(1 - 1/(1 + exp({t}*{a} - {b})))")
}

fn guarded_entropy(model: &mut Planted) -> String {
    let ([x], guard, k) = (model.names(0.0, 2.0), model.draft.pick(&[1e-9, 1e-3, 1.0]), model.number());
    format!("{k}*{x}*(log({x} + {guard}) + {})", model.number())
}

fn gibbs_energy(model: &mut Planted) -> String {
    let x: [String; 3] = model.names(1e-3, 5.0);
    let (sizes, k) = ([(); 3].map(|()| model.number().abs()), model.number());
    let total = format!("({})", combination(&sizes, &x));
    let shares: Vec<_> = x.iter().map(|x| format!("{x}*log({x}/{total})")).collect();
    let logs: Vec<_> = x.iter().map(|x| format!("{x}*log({total})")).collect();
    let weights = sizes.map(|size| size * k + model.draft.pick(&[0.0, 0.0, 0.0, 0.0, 1e-13, 1e-3]));
    format!("{} + {}", combination(&sizes, &shares), combination(&weights, &logs))
}

fn hidden_quadratic(model: &mut Planted) -> String {
    let x = [(); 3].map(|()| model.variable(0.0, 1.0));
    let (names, off) = (x.each_ref().map(|x| x.0.clone()), [(); 3].map(|()| model.number()));
    let product = |i: usize| {
        let row: Vec<f64> = (0..3).map(|j| if i == j { 11.0 } else { off[3 - i - j] }).collect();
        let y = model.draft.variable(Interval::ALL, false);
        model.point.push(row.iter().zip(&x).map(|(q, x)| q * x.1).sum());
        model.draft.constrain(&format!("{y} = {}", combination(&row, &names)));
        format!("{}*{y}", names[i])
    };
    let objective = (0..3).map(product).collect::<Vec<_>>().join(" + ");
    model.draft.constrain(&format!("{} <= 3", names.join(" + ")));
    objective
}

fn expanded_deviations(model: &mut Planted) -> String {
    let parabola = |_| {
        let (vertex, a) = (1e3 * model.number(), model.number().abs());
        let [x] = model.names(vertex - 3.0, vertex + 5.0);
        format!("{a}*{x}^2 - {}*{x} + {}", 2.0 * a * vertex, a * vertex * vertex)
    };
    (0..3).map(parabola).collect::<Vec<_>>().join(" + ")
}

/// Returns whether the form shows the pattern, or what is false.
fn check(seed: u64, (write, is_shown): Pattern) -> Result<bool, String> {
    let mut model = Planted { draft: Draft::new(seed, Coordinates::Plain), point: Vec::new() };
    let objective = write(&mut model);
    let problem = model.draft.minimize(&objective, Answer::Unbounded, None).problem();
    let (values, options) = (IdVec::from(model.point), options());
    let truth = problem.sense.sign() * problem.objective.value(&values, &problem.graph.evaluate(&values));
    let mut settings = settings(&problem, &options, &Plan::new(&problem, &options)?, &Stop::default());
    settings.techniques = settings.techniques.without(&[Technique::DualReductions]);
    let (form, _) =
        Structure::prepare(translate(&problem, &options)?, &settings, f64::INFINITY).map_err(|_| "empty")?;
    let point = form.lift(&values);
    let error = |body: &Affine| 1e-9 * (1.0 + body.size(&point.map(|&value| value.into()))) + body.error_at(&point);
    let value = form.objective.value(&point);
    // The model's own value is no more precise than its largest summand.
    let blur = 1e-14 * problem.objective.largest_summand(&problem.graph, &values, &problem.graph.evaluate(&values));
    if (value - truth).abs() > error(&form.objective) + blur || value.is_nan() {
        return Err(format!("the objective is {value}, not {truth}"));
    }
    match form.implied_rows.iter().find(|row| !row.sides.widen(error(&row.body)).contains(row.body.value(&point))) {
        Some(row) => Err(format!("{row:?} has the value {}", row.body.value(&point))),
        None => Ok(is_shown(&form)),
    }
}

#[test]
fn random_models_with_known_patterns_keep_their_points() {
    check_seeds(0.93, |seed| check(seed, PATTERNS[seed as usize % PATTERNS.len()]));
}
