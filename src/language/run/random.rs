//! Random numbers. Each is a function of its place and its indices, so a formula has the same value whenever it is
//! evaluated: for the solver, and for a `display` afterwards.

use std::f64::consts::PI;
use std::hash::BuildHasher;

use fastrand::Rng;
use rustc_hash::FxBuildHasher;

use super::evaluate::Evaluator;
use crate::language::functions::Distribution;
use crate::language::syntax::{Expr, Location, Result};

impl Evaluator<'_> {
    pub fn draw(&mut self, distribution: Distribution, call: usize, arguments: &[Expr], at: Location) -> Result<f64> {
        let arguments = arguments.iter().map(|argument| self.number(argument)).collect::<Result<Vec<_>>>()?;
        let seeder = &mut self.memory.seeder;
        let seed = *match self.scope.owner {
            Some(entity) => self.memory.seeds.entry(entity).or_insert_with(|| seeder.u64(..)),
            None => self.command_seed.get_or_insert_with(|| seeder.u64(..)),
        };
        let random = &mut Rng::with_seed(FxBuildHasher.hash_one((seed, call, &self.scope.dummies)));
        let is_shape = |shape: f64| shape > 0.0 && shape.is_finite();
        let value = match (distribution, &arguments[..]) {
            (Distribution::Uniform, []) => random.f64(),
            (Distribution::Uniform, &[low, high]) => low + (high - low) * random.f64(),
            (Distribution::Normal, []) => normal(random),
            (Distribution::Normal, &[mean, variance]) => mean + variance.sqrt() * normal(random),
            (Distribution::Exponential, _) => exponential(random),
            (Distribution::Cauchy, _) => (PI * (random.f64() - 0.5)).tan(),
            (Distribution::Integer24, _) => random.u32(..1 << 24).into(),
            (Distribution::Gamma, &[shape]) if is_shape(shape) => gamma(random, shape),
            (Distribution::Beta, &[a, b]) if is_shape(a) && is_shape(b) => {
                1.0 / (1.0 + gamma(random, b) / gamma(random, a))
            }
            (Distribution::Poisson, &[mean]) if mean >= 0.0 => {
                self.spend(mean as usize, at)?;
                let arrivals = std::iter::successors(Some(0.0), |time| Some(time + exponential(random)));
                arrivals.skip(1).take_while(|&time| time < mean).count() as f64
            }
            _ => f64::NAN,
        };
        if value.is_finite() { Ok(value) } else { Err(at.error("this distribution cannot take these arguments")) }
    }
}

fn exponential(random: &mut Rng) -> f64 {
    -(1.0 - random.f64()).ln()
}

/// By the method of Box and Muller.
fn normal(random: &mut Rng) -> f64 {
    (2.0 * exponential(random)).sqrt() * (2.0 * PI * random.f64()).cos()
}

/// By the method of Marsaglia and Tsang, which needs a shape of 1 or more.
fn gamma(random: &mut Rng, shape: f64) -> f64 {
    let (shape, factor) = if shape < 1.0 { (shape + 1.0, random.f64().powf(1.0 / shape)) } else { (shape, 1.0) };
    let base = shape - 1.0 / 3.0;
    loop {
        let z = normal(random);
        let cube = (1.0 + z / (3.0 * base.sqrt())).powi(3);
        if cube > 0.0 && -exponential(random) < z * z / 2.0 + base * (1.0 - cube + cube.ln()) {
            return factor * base * cube;
        }
    }
}
