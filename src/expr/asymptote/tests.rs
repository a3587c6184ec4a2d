use fastrand::Rng;

use super::*;
use crate::expr::ops::Unary;
use crate::index::{Id, Var};

const FUNCTIONS: [Unary; 18] = [
    Unary::Power(2.0),
    Unary::Power(3.0),
    Unary::Power(-1.0),
    Unary::Power(-2.0),
    Unary::Power(0.5),
    Unary::Power(0.3),
    Unary::Power(-1.7),
    Unary::SignedPower(1.852),
    Unary::Exp,
    Unary::Exp,
    Unary::Log,
    Unary::Log,
    Unary::XLogX,
    Unary::Abs,
    Unary::Sinh,
    Unary::Cosh,
    Unary::Atan,
    Unary::Floor { margin: 0.0 },
];

fn random_range(random: &mut Rng) -> Interval {
    let lo = f64::from(random.i8(-6..=6)) / 2.0;
    match random.u8(..8) {
        0 => Interval::at_least(lo),
        1 => Interval::at_most(lo),
        2..5 => Interval::new(lo, lo + f64::from(random.u8(1..8)) / 2.0),
        _ => lo.into(),
    }
}

fn member(random: &mut Rng, range: Interval) -> Interval {
    range.clamp(range.mid() + (random.f64() - 0.5) * 10f64.powi(random.i32(-1..3))).into()
}

fn random_term(random: &mut Rng, count: usize) -> Term {
    let [x, y] = [random.usize(..count - 1), count - 1].map(Col::new);
    let mut number = || f64::from(random.i8(1..=4)) * if random.bool() { 0.5 } else { -0.5 };
    let sum = Affine::new(vec![(x, number()), (y, number())], number());
    match random.u8(..8) {
        0 | 1 => Term::Linear(sum),
        2 => Term::Binary(Binary::Product, x, y),
        3 => Term::Binary(Binary::Quotient, x, y),
        k => Term::Unary(FUNCTIONS[random.usize(..FUNCTIONS.len())], if k == 4 { x } else { y }),
    }
}

#[test]
fn a_series_holds_its_column_on_the_whole_tail() {
    let mut bounded = 0;
    for seed in 0..20_000 {
        let random = &mut Rng::with_seed(seed);
        let mut terms: IdVec<Col, Term> = (0..2).map(|var| Term::Variable(Var::new(var))).collect();
        (2..7).for_each(|count| _ = terms.push(random_term(random, count)));
        let motions = [(); 2].map(|()| {
            (random_range(random), random_range(random), Order::power([1.0, -1.0, 2.0, 0.5][random.usize(..4)]))
        });
        let (doublings, bounds) = (random.u32(2..8), terms.map(|_| Interval::ALL));
        let given = motions.map(|(offset, factor, order)| Series::new(offset, factor, order));
        let tail = Tail::after(doublings);
        let expansion = Expansion::new(&terms, &bounds, tail, terms.ids().zip(given));
        for later in [0, 1, 4, 30].map(|more| Tail::after(doublings + more)) {
            let at_t =
                |&(offset, factor, order)| member(random, offset) + member(random, factor) * later.at_start(order);
            let mut values: Bounds = motions.iter().map(at_t).collect();
            for (col, term) in terms.enumerate().skip(2) {
                let value = term.range(&values);
                values.push(value);
                assert!(!value.is_empty() || expansion.smoothness == Smoothness::Partial, "seed {seed}: {term:?}");
                let series = expansion.of(col);
                let enclosure = series.parts().fold(Interval::ZERO, |sum, (order, k)| sum + k * later.at_start(order));
                for range in [enclosure, tail.range(&series)] {
                    let meets = value.is_empty() || !range.intersect(value).is_empty();
                    assert!(meets, "seed {seed}: {term:?} is {value:?}, outside {range:?} of {series:?}");
                }
                bounded += u32::from(enclosure.is_bounded());
            }
        }
    }
    assert!(bounded > 100_000, "only {bounded} enclosures were finite");
}

#[test]
fn each_order_outgrows_the_lower_ones() {
    let (tail, t) = (Tail::after(30), Series::new(Interval::ZERO, Interval::ONE, Order::LINEAR));
    let ladder = [Unary::Atan, Unary::Log, Unary::Power(0.3), Unary::XLogX, Unary::Power(9.0), Unary::Exp];
    for pair in ladder.windows(2) {
        let (slow, fast) = (tail.unary(pair[0], &t), tail.unary(pair[1], &t));
        assert!(tail.falls_for_ever(&tail.collect(slow.parts().chain((-&fast).parts()).collect())), "{pair:?}");
    }
}
