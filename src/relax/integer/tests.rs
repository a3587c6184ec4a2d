//! Cuts on small random MILPs, checked against every assignment of the integers.

use fastrand::Rng;
use num_rational::BigRational;

use super::*;
use crate::index::Id;
use crate::interval::Rigour;
use crate::interval::tests::{exact, holds};
use crate::lp::{Limits, LpStatus};
use crate::propagate::Implication;
use crate::stop::Stop;

type Terms = Vec<(Col, f64)>;

const NONE: Families = Families { gomory: false, mir: false, cover: false, clique: false, implied_bound: false };
const EACH: [Families; 5] = [
    Families { gomory: true, ..NONE },
    Families { mir: true, ..NONE },
    Families { cover: true, ..NONE },
    Families { clique: true, ..NONE },
    Families { implied_bound: true, ..NONE },
];

/// The integer columns come first.
struct Milp {
    integers: usize,
    bounds: Bounds,
    rows: Vec<(Terms, Interval)>,
    implications: Vec<Implication>,
    costs: Terms,
}

impl Milp {
    fn random(rng: &mut Rng, most_binaries: usize, most_continuous: usize) -> Self {
        let (binaries, general) = (rng.usize(3..=most_binaries), rng.usize(..3) / 2);
        let continuous = rng.usize(..=most_continuous);
        let integers = binaries + general;
        let mut bounds = Bounds::filled(binaries, Interval::UNIT);
        for index in binaries..integers + continuous {
            let lo = f64::from(rng.i32(-2..6).min(0));
            let width = if index < integers { 3.0 } else { [2.5, 10.0, f64::INFINITY][rng.usize(..3)] };
            bounds.push(Interval::new(lo, lo + width));
        }
        let binary = |rng: &mut Rng| Col::new(rng.usize(..binaries));
        let mut rows = Vec::new();
        for col in bounds.ids().skip(integers) {
            let slope = 1.0 + 7.0 * rng.f64();
            rows.push((vec![(col, 1.0), (binary(rng), -slope)], Interval::at_most(f64::from(rng.u8(..4) / 3))));
        }
        for _ in 0..rng.usize(2..7) {
            rows.push(random_row(rng, &bounds, binaries));
        }
        let mut implications = Vec::new();
        for _ in 0..rng.usize(..3) {
            let (binary, col) = (binary(rng), Col::new(rng.usize(..bounds.len())));
            let bounds = if rng.bool() { Interval::at_most(0.0) } else { Interval::at_least(1.0) };
            implications.push(Implication { binary, value: rng.bool(), col, bounds });
        }
        let costs = bounds.ids().map(|col| (col, rng.f64() - 0.8)).collect();
        Self { integers, bounds, rows, implications, costs }
    }

    fn lp(&self) -> Lp {
        let mut lp =
            Lp::new(&self.bounds, self.rows.iter().map(|(terms, sides)| (&terms[..], *sides)), Stop::default());
        lp.set_costs(&self.costs);
        lp
    }

    /// Separates and solves again, a few times, and returns the cuts.
    fn cut(&self, lp: &mut Lp, families: Families, rigour: Rigour) -> Vec<IntegerCut> {
        let mut separator =
            IntegerCuts::new(self.rows.len(), self.bounds.ids().map(|col| col.index() < self.integers).collect());

        let context = Context {
            bounds: &self.bounds,
            threads: 1,
            implications: &self.implications,
            families,
            effort: Effort::Root,
            rigour,
        };
        let mut cuts = Vec::new();
        for _ in 0..4 {
            let known = cuts.len();
            if lp.solve(Limits::default()) == LpStatus::Optimal {
                separator.separate(lp, &context, &mut cuts);
            }
            for (terms, side) in &cuts[known..] {
                assert!(terms.iter().map(|&(col, a)| a * lp.point()[col]).sum::<f64>() > *side);
                lp.add_row(terms, Interval::at_most(*side));
            }
        }
        cuts
    }

    /// The box of each assignment of the integers.
    fn assignments(&self) -> impl Iterator<Item = Bounds> {
        let sizes = self.bounds.iter().take(self.integers).map(|bounds| bounds.width() as usize + 1);
        (0..sizes.clone().product()).map(move |mut code| {
            let mut bounds = self.bounds.clone();
            for (bounds, size) in bounds.iter_mut().zip(sizes.clone()) {
                *bounds = Interval::point(bounds.lo + (code % size) as f64);
                code /= size;
            }
            for implication in &self.implications {
                if bounds[implication.binary].contains(f64::from(implication.value)) {
                    bounds[implication.col] = bounds[implication.col].intersect(implication.bounds);
                }
            }
            bounds
        })
    }

    /// All vertices of the feasible set in exact arithmetic, if at most one column is continuous. A far point stands for
    /// an infinite end.
    fn vertices(&self) -> Vec<IdVec<Col, BigRational>> {
        let (last, mut vertices) = (Col::new(self.bounds.len() - 1), Vec::new());
        for bounds in self.assignments().filter(|bounds| !bounds.iter().any(|range| range.is_empty())) {
            let mut point = bounds.map(|range| exact(range.lo));
            point[last] = exact(0.0);
            let mut ends = vec![exact(bounds[last].lo), exact(bounds[last].hi.min(1e30))];
            for (terms, sides) in self.rows.iter().filter(|_| !bounds[last].is_point()) {
                let Some(&(_, a)) = terms.iter().find(|&&(col, a)| col == last && a != 0.0) else { continue };
                let sides = [sides.lo, sides.hi].into_iter().filter(|side| side.is_finite());
                ends.extend(sides.map(|side| (exact(side) - activity(terms, &point)) / exact(a)));
            }
            ends.dedup();
            for end in ends.into_iter().filter(|end| holds(bounds[last], end)) {
                point[last] = end;
                let is_feasible = self.rows.iter().all(|(terms, sides)| holds(*sides, &activity(terms, &point)));
                vertices.extend(is_feasible.then(|| point.clone()));
            }
        }
        vertices
    }

    /// Maximises each cut over the continuous columns, for each assignment of the integers.
    fn assert_valid(&self, cuts: &[IntegerCut]) {
        let mut lp = self.lp();
        for bounds in self.assignments() {
            bounds.enumerate().for_each(|(col, &bounds)| lp.set_bounds(col, bounds));
            for (terms, side) in cuts {
                lp.set_costs(&terms.iter().map(|&(col, a)| (col, -a)).collect::<Terms>());
                match lp.solve(Limits::default()) {
                    LpStatus::Infeasible => break,
                    status => assert_eq!(status, LpStatus::Optimal),
                }
                let size: f64 = terms.iter().map(|(_, a)| a.abs()).sum();
                assert!(-lp.objective() <= side + 1e-10 * size, "{terms:?} ≤ {side} cuts off {:?}", lp.point());
            }
        }
    }
}

fn activity(terms: &Terms, point: &IdVec<Col, BigRational>) -> BigRational {
    terms.iter().map(|&(col, a)| exact(a) * &point[col]).sum()
}

fn random_row(rng: &mut Rng, bounds: &Bounds, binaries: usize) -> (Terms, Interval) {
    let packing = rng.usize(..3) == 0;
    let mut cols: Vec<Col> = bounds.ids().take(if packing { binaries } else { bounds.len() }).collect();
    rng.shuffle(&mut cols);
    cols.truncate(rng.usize(2..if packing { 4 } else { 7 }));
    if packing {
        return (cols.iter().map(|&col| (col, 1.0)).collect(), Interval::at_most(1.0));
    }
    let unit = [1.0, 0.1, 137.3][rng.usize(..3)];
    let terms = cols.iter().map(|&col| (col, unit * f64::from(rng.i32(-4..10)))).collect();
    let side = unit * f64::from(rng.i32(2..30)) / 2.0;
    let sides = [Interval::point(side), Interval::at_least(side / 4.0), Interval::new(0.0, side)];
    (terms, sides.get(rng.usize(..7)).copied().unwrap_or(Interval::at_most(side)))
}

#[test]
fn no_family_cuts_off_a_solution() {
    let mut counts = [0; 5];
    for seed in 0..1000 {
        let rng = &mut Rng::with_seed(seed);
        let milp = Milp::random(rng, 6, 4);
        for (count, families) in counts.iter_mut().zip(EACH) {
            let mut lp = milp.lp();
            if seed % 4 == 0 {
                // A bound of the LP alone, which the cuts must not rely on.
                lp.set_bounds(Col::new(0), Interval::point(f64::from(rng.bool())));
            }
            let cuts = milp.cut(&mut lp, families, Rigour::Tolerant);
            milp.assert_valid(&cuts);
            *count += cuts.len();
        }
    }
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn rigorous_cuts_hold_exactly_at_every_vertex() {
    let mut counts = [0; 5];
    for seed in 0..400 {
        let milp = Milp::random(&mut Rng::with_seed(seed), 4, 1);
        let mut cuts = Vec::new();
        for (count, families) in counts.iter_mut().zip(EACH) {
            let found = milp.cut(&mut milp.lp(), families, Rigour::Rigorous);
            *count += found.len();
            cuts.extend(found);
        }
        for vertex in if cuts.is_empty() { Vec::new() } else { milp.vertices() } {
            assert!(cuts.iter().all(|(terms, side)| activity(terms, &vertex) <= exact(*side)), "seed {seed}");
        }
    }
    let [gomory, mir, cover, clique, implied_bound] = counts;
    assert!(gomory > 200 && mir > 200 && cover == 0 && clique > 5 && implied_bound > 5, "{counts:?}");
}

#[test]
fn rounding_along_a_path_closes_the_gap_of_lot_sizing() {
    // Two periods with demands 3 and 4: set-ups y, production x ≤ 20 y, and the stock between them.
    let [y0, y1, x0, x1, stock] = [0, 1, 2, 3, 4].map(Col::new);
    let milp = Milp {
        integers: 2,
        bounds: [[Interval::UNIT; 2].as_slice(), &[Interval::NON_NEGATIVE; 3]].concat().into(),
        rows: vec![
            (vec![(x0, 1.0), (y0, -20.0)], Interval::NON_POSITIVE),
            (vec![(x1, 1.0), (y1, -20.0)], Interval::NON_POSITIVE),
            (vec![(x0, 1.0), (stock, -1.0)], Interval::point(3.0)),
            (vec![(x1, 1.0), (stock, 1.0)], Interval::point(4.0)),
        ],
        implications: Vec::new(),
        costs: vec![(y0, 10.0), (y1, 10.0), (stock, 1.0)],
    };
    let mut lp = milp.lp();
    milp.assert_valid(&milp.cut(&mut lp, Families { mir: true, ..NONE }, Rigour::Tolerant));
    assert_eq!(lp.solve(Limits::default()), LpStatus::Optimal);
    assert!((lp.objective() - 14.0).abs() < 1e-6, "{}", lp.objective());
}
