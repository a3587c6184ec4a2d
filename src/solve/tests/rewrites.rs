//! The rewrites on their own. With its radii, each form must hold a feasible point of the model, and its exact value.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::known::{Answer, Coordinates, Draft, combination, dot};
use super::{check_seeds, is_shown, options, quadratics};
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Node, NodeId, Op, Term};
use crate::index::{Col, IdVec, Var};
use crate::interval::Interval;
use crate::interval::tests::exact;
use crate::model::{Function, Problem};
use crate::reformulate::{StandardForm, Structure, presolve, translate};
use crate::stop::Stop;
use crate::strategy::Plan;
use crate::technique::Technique;

/// An interval without rounding, so that it is no wider than the radii make it.
#[derive(Clone)]
struct Span(BigRational, BigRational);

impl Span {
    fn of(range: Interval) -> Self {
        Self(exact(range.lo), exact(range.hi))
    }

    fn size(&self) -> BigRational {
        self.0.abs().max(self.1.abs())
    }

    fn abs(&self) -> Self {
        Self(self.0.clone().max(-&self.1).max(BigRational::zero()), self.size())
    }

    fn times(&self, other: &Self) -> Self {
        let mut ends = [&self.0 * &other.0, &self.0 * &other.1, &self.1 * &other.0, &self.1 * &other.1];
        ends.sort();
        let [lo, _, _, hi] = ends;
        Self(lo, hi)
    }

    fn power(&self, p: i32) -> Option<Self> {
        let base = if p % 2 == 0 { self.abs() } else { self.clone() };
        let ends = (p > 0 || !self.meets(Interval::ZERO)).then(|| [base.0.pow(p), base.1.pow(p)])?;
        Some(Self(ends.iter().min()?.clone(), ends.iter().max()?.clone()))
    }

    fn meets(&self, range: Interval) -> bool {
        !range.is_empty()
            && (range.lo.is_infinite() || exact(range.lo) <= self.1)
            && (range.hi.is_infinite() || self.0 <= exact(range.hi))
    }

    fn holds(&self, value: &BigRational) -> bool {
        self.0 <= *value && *value <= self.1
    }
}

fn enclose(sum: &Affine, columns: &IdVec<Col, Span>) -> Span {
    let (mut total, mut radius) = (Span::of(sum.constant.into()), exact(sum.radius.absolute));
    for &(col, a) in &sum.entries {
        let (ends, a) = (&columns[col], exact(a));
        let term = if a.is_positive() { Span(&ends.0 * &a, &ends.1 * &a) } else { Span(&ends.1 * &a, &ends.0 * &a) };
        if sum.radius.relative > 0.0 {
            radius += term.size() * exact(sum.radius.relative);
        }
        total = Span(total.0 + term.0, total.1 + term.1);
    }
    Span(total.0 - &radius, total.1 + radius)
}

/// `None` if a term is not rational, or may have a pole here.
fn lift(form: &StandardForm, point: &IdVec<Var, f64>) -> Option<IdVec<Col, Span>> {
    let mut columns = IdVec::<Col, Span>::default();
    for term in form.terms.iter().chain(&form.postsolve_terms) {
        columns.push(match *term {
            Term::Variable(var) => Span::of(form.column_of(var, point[var].into())?.1),
            Term::Linear(ref sum) => enclose(sum, &columns),
            Term::Unary(Unary::Abs, x) => columns[x].abs(),
            Term::Unary(Unary::Power(p), x) if p.fract() == 0.0 => columns[x].power(p as i32)?,
            Term::Binary(Binary::Product, x, y) => columns[x].times(&columns[y]),
            Term::Binary(Binary::Quotient, x, y) => columns[x].times(&columns[y].power(-1)?),
            Term::Binary(Binary::SquareOver, x, y) => columns[x].power(2)?.times(&columns[y].power(-1)?),
            Term::Select { condition, then, otherwise } => {
                columns[if columns[condition].meets(Interval::ZERO) { otherwise } else { then }].clone()
            }
            _ => return None,
        });
    }
    Some(columns)
}

/// `None` at a pole.
fn exact_value(problem: &Problem, function: &Function, point: &IdVec<Var, f64>) -> Option<BigRational> {
    fn of(problem: &Problem, id: NodeId, point: &IdVec<Var, f64>) -> Option<BigRational> {
        let (op, operands) = match problem.graph.node(id) {
            Node::Constant(value) => return Some(exact(value)),
            Node::Variable(var) => return Some(exact(point[var])),
            Node::Call(op, operands) => (op, operands.iter().map(|&operand| of(problem, operand, point))),
        };
        match (op, &operands.collect::<Option<Vec<_>>>()?[..]) {
            (Op::Sum, all) => Some(all.iter().sum()),
            (Op::Min, all) => all.iter().min().cloned(),
            (Op::Max, all) => all.iter().max().cloned(),
            (Op::Negate, [a]) => Some(-a),
            (Op::Abs, [a]) => Some(a.abs()),
            (Op::Subtract, [a, b]) => Some(a - b),
            (Op::Multiply, [a, b]) => Some(a * b),
            (Op::Divide, [a, b]) => (!b.is_zero()).then(|| a / b),
            (Op::Power, [a, p]) => Some(a.pow(p.to_i32()?)),
            (Op::Equal, [a, b]) => Some(exact(f64::from(a == b))),
            (Op::IfThenElse, [condition, a, b]) => Some(if condition.is_zero() { b } else { a }.clone()),
            _ => panic!("{op:?} is not generated"),
        }
    }
    let linear: BigRational = function.linear.iter().map(|&(var, a)| exact(a) * exact(point[var])).sum();
    function.nonlinear.map_or(Some(linear.clone()), |root| Some(of(problem, root, point)? + linear))
}

/// The first variable is binary.
fn expression(draft: &mut Draft, x: &[String], depth: usize) -> String {
    let [a, b] = [(); 2].map(|()| draft.pick(&[1.0, 1.0, -1.0, 3.0, 0.1, -0.3, 0.7, 1.0 / 3.0, 1e8, -1e8, 1e-9]));
    let Some(below) = depth.checked_sub(1) else {
        let variable = &x[draft.random.usize(..x.len())];
        return if draft.random.bool() { variable.clone() } else { format!("({a:?}*{variable} + {b:?})") };
    };
    let [f, g] = [below, draft.random.usize(..depth)].map(|depth| expression(draft, x, depth));
    match draft.random.u8(..12) {
        0..=2 => format!("({a:?}*{f} + {b:?}*{g})"),
        3 => format!("({a:?}*({f} + {g}) - {a:?}*{f})"),
        4..=6 => format!("({f}*{g})"),
        7 => format!("({f}/{})", if draft.random.bool() { g } else { "7".into() }),
        8 => format!("({f}^{})", draft.pick(&[2, 2, 3])),
        9 => format!("abs({f})"),
        10 => format!("{}({f}, {g})", draft.pick(&["min", "max"])),
        _ => format!("(if {} = 1 then {f} else {g})", x[0]),
    }
}

/// A model with a point that meets its equations exactly and its inequalities within one rounding.
fn model(seed: u64) -> Option<(Problem, IdVec<Var, f64>)> {
    if seed.is_multiple_of(4) {
        let case = quadratics::expanded(seed, Coordinates::Plain);
        let (mut problem, mut point) = (case.problem(), IdVec::<Var, f64>::from(case.point?));
        for var in point.ids() {
            // None is fixed, as below, or beyond `FAR`, where a residual within the error of evaluation is dropped.
            let bounds = problem.variables[var].bounds.widen(1.0).intersect(Interval::new(-2000.0, 2000.0));
            (problem.variables[var].bounds, point[var]) = (bounds, bounds.clamp(3.0 * point[var]));
        }
        return Some((problem, point));
    }
    let mut draft = Draft::new(seed, Coordinates::Plain);
    let (mut x, mut point) = (vec![draft.variable(Interval::UNIT, true)], vec![f64::from(draft.random.bool())]);
    for _ in 0..draft.random.usize(1..=3) {
        let unit = f64::from(draft.pick(&[0, 0, -3, -3, -16, 16])).exp2();
        let value = unit * draft.whole(40);
        let [below, above] = [(); 2].map(|()| unit * draft.pick(&[0.0, 1.0, 10.0, 1000.0]));
        // A variable that its bounds fix is a constant of the model, and those are folded as the client computes them.
        let above = if below + above == 0.0 { unit } else { above };
        x.push(draft.variable(Interval::new(value - below, value + above), unit == 1.0));
        point.push(value);
    }
    for _ in 0..draft.random.usize(..x.len()) {
        let row: Vec<f64> = x.iter().map(|_| draft.pick(&[0.0, 0.0, 1.0, 3.0, -7.0, 10.0, 82.0])).collect();
        draft.constrain(&format!("{} = {:?}", combination(&row, &x), dot(&row, &point)));
    }
    for _ in 0..draft.random.usize(..=2) {
        let body = expression(&mut draft, &x, 2);
        draft.constrain(&format!("{body} <= 0"));
    }
    let depth = draft.random.usize(1..=3);
    let objective = expression(&mut draft, &x, depth);
    let (mut problem, point) = (draft.minimize(&objective, Answer::Infeasible, None).problem(), IdVec::from(point));
    for k in (0..problem.constraints.len()).rev() {
        if !problem.constraints[k].sides.is_point() {
            let near = exact_value(&problem, &problem.constraints[k].body, &point)?.to_f64()?;
            problem.constraints[k].sides =
                if k % 2 == 0 { Interval::at_most(near.next_up()) } else { Interval::at_least(near.next_down()) };
        }
    }
    Some((problem, point))
}

/// Returns whether the form could be evaluated, or what has lost the point. A relaxation may lower the objective.
fn check_form(
    form: &StandardForm,
    is_relaxed: bool,
    point: &IdVec<Var, f64>,
    objective: &BigRational,
) -> Result<bool, String> {
    if is_shown() {
        println!("{form:?}\nat {point:?}");
    }
    let Some(columns) = lift(form, point) else { return Ok(false) };
    if let Some(col) = form.terms.ids().find(|&col| !columns[col].meets(form.bounds[col])) {
        return Err(format!("the bounds {:?} of {:?}", form.bounds[col], form.terms[col]));
    }
    if let Some(row) =
        form.rows.iter().chain(&form.implied_rows).find(|row| !enclose(&row.body, &columns).meets(row.sides))
    {
        return Err(format!("{row:?}"));
    }
    if let Some(var) = point.ids().find(|&var| !enclose(&form.variables[var], &columns).holds(&exact(point[var]))) {
        return Err(format!("the image of {var:?}"));
    }
    let value = enclose(&form.objective, &columns);
    (value.holds(objective) || (is_relaxed && value.0 <= *objective)).then_some(true).ok_or("the objective".into())
}

fn check(seed: u64) -> Result<bool, String> {
    let Some((problem, point)) = model(seed) else { return Ok(false) };
    let Some(objective) = exact_value(&problem, &problem.objective, &point) else { return Ok(false) };
    let objective = objective * exact(problem.sense.sign());
    let plan = Plan::new(&problem, &options())?;
    let mut settings = crate::solve::settings(&problem, &options(), &plan, &Stop::default());
    settings.techniques = settings.techniques.without(&[Technique::DualReductions]);
    let check = |step: &str, is_relaxed: bool, form: Option<StandardForm>| {
        let checked = form
            .map_or(Err("a proof of infeasibility".into()), |form| check_form(&form, is_relaxed, &point, &objective));
        checked.map_err(|place| format!("after {step}, the point is lost in {place}"))
    };
    let form = translate(&problem, &options())?;
    Ok(check("translation", false, Some(form.clone()))?
        & check("presolve", false, presolve(form.clone(), &settings, f64::INFINITY).ok())?
        & check("detection", true, Structure::prepare(form, &settings, f64::INFINITY).ok().map(|(form, _)| form))?)
}

#[test]
fn random_models_are_rewritten_within_their_radii() {
    check_seeds(0.7, check);
}
