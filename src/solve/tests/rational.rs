//! Small linear programs in exact arithmetic, by the criss-cross method with fraction-free pivots.

use super::known::Answer;

/// A number of the tableau has outgrown 128 bits.
pub struct Overflow;

/// Row i says `basic i = (last entry − Σ entry · nonbasic) / denominator`. The last row is the objective.
struct Tableau {
    rows: Vec<Vec<i128>>,
    denominator: i128,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
}

impl Tableau {
    /// The free variables are differences `u[j] − v` of non-negative ones.
    fn new(costs: &[f64], inequalities: &[(Vec<f64>, f64)]) -> Self {
        let row = |a: &[f64], side: f64| {
            let numbers = a.iter().copied().chain([-a.iter().sum::<f64>(), side]);
            numbers.inspect(|number| assert_eq!(number.fract(), 0.0)).map(|number| number as i128).collect()
        };
        let objective = row(&costs.iter().map(|cost| -cost).collect::<Vec<_>>(), 0.0);
        let width = costs.len() + 1;
        Self {
            rows: inequalities.iter().map(|(a, side)| row(a, *side)).chain([objective]).collect(),
            denominator: 1,
            basic: (width..width + inequalities.len()).collect(),
            nonbasic: (0..width).collect(),
        }
    }

    fn pivot(&mut self, r: usize, s: usize) -> Option<()> {
        let pivot_row = self.rows[r].clone();
        let pivot = pivot_row[s];
        for (_, row) in self.rows.iter_mut().enumerate().filter(|&(i, _)| i != r) {
            let factor = row[s];
            for (entry, other) in row.iter_mut().zip(&pivot_row) {
                *entry = entry.checked_mul(pivot)?.checked_sub(factor.checked_mul(*other)?)? / self.denominator;
            }
            row[s] = -factor;
        }
        self.rows[r][s] = self.denominator;
        self.rows.iter_mut().flatten().for_each(|entry| *entry *= pivot.signum());
        self.denominator = pivot.abs();
        std::mem::swap(&mut self.basic[r], &mut self.nonbasic[s]);
        Some(())
    }

    /// Terlaky's least-index rule. `Unbounded` says only that an improving ray exists.
    fn solve(&mut self) -> Result<Answer, Overflow> {
        let (height, width) = (self.basic.len(), self.nonbasic.len());
        loop {
            let row_with = |test: &dyn Fn(&[i128]) -> bool| {
                (0..height).filter(|&i| test(&self.rows[i])).min_by_key(|&i| self.basic[i])
            };
            let column_with = |i: usize, sign: i128| {
                (0..width).filter(|&j| self.rows[i][j].signum() == sign).min_by_key(|&j| self.nonbasic[j])
            };
            let violated = row_with(&|row| row[width] < 0);
            let improving =
                column_with(height, 1).filter(|&s| violated.is_none_or(|r| self.nonbasic[s] < self.basic[r]));
            let (r, s) = match (improving, violated) {
                (Some(s), _) => match row_with(&|row| row[s] > 0) {
                    Some(r) => (r, s),
                    None => return Ok(Answer::Unbounded),
                },
                (None, Some(r)) => match column_with(r, -1) {
                    Some(s) => (r, s),
                    None => return Ok(Answer::Infeasible),
                },
                (None, None) => return Ok(Answer::Optimum(self.value(height))),
            };
            self.pivot(r, s).ok_or(Overflow)?;
        }
    }

    fn value(&self, row: usize) -> f64 {
        self.rows[row][self.nonbasic.len()] as f64 / self.denominator as f64
    }

    fn point(&self) -> Vec<f64> {
        let width = self.nonbasic.len();
        let numerator = |j: usize| self.basic.iter().position(|&k| k == j).map_or(0, |i| self.rows[i][width]);
        (0..width - 1).map(|j| (numerator(j) - numerator(width - 1)) as f64 / self.denominator as f64).collect()
    }
}

/// Minimises `costs · x` subject to each `a · x ≤ side`, all in whole numbers. Only the results are rounded.
pub fn minimize(costs: &[f64], inequalities: &[(Vec<f64>, f64)]) -> Result<(Answer, Vec<f64>), Overflow> {
    let mut tableau = Tableau::new(costs, inequalities);
    let mut answer = tableau.solve()?;
    if answer == Answer::Unbounded && minimize(&vec![0.0; costs.len()], inequalities)?.0 == Answer::Infeasible {
        answer = Answer::Infeasible;
    }
    Ok((answer, tableau.point()))
}
