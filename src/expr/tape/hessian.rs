//! The Hessian of a weighted sum of a tape's outputs.

use rustc_hash::FxHashMap;

use super::{HessianLayout, Kind, Node, Tape, TapeWork, or_unknown};
use crate::expr::ops::{Binary, Scalar, Smoothness};

/// A Hessian that takes more products than this is not built. Every one is stored as four bytes.
const MAX_PRODUCTS: usize = 1 << 23;

/// The pairs of operands by which a node can have a second derivative.
fn curved_pairs(kind: Kind) -> &'static [(usize, usize)] {
    match kind {
        Kind::Input | Kind::Linear { .. } => &[],
        Kind::Unary(_) => &[(0, 0)],
        Kind::Select => &[(0, 0), (0, 1), (0, 2)],
        Kind::Binary(Binary::Product) => &[(0, 1)],
        Kind::Binary(Binary::Quotient) => &[(0, 1), (1, 1)],
        Kind::Binary(_) => &[(0, 0), (0, 1), (1, 1)],
    }
}

impl Tape {
    /// The entries `(i, j)` with `i ≥ j`, as positions among the inputs, each once and in no order.
    /// None if the Hessian would take more than [`MAX_PRODUCTS`].
    pub fn hessian_pattern(&self) -> Option<&[(u32, u32)]> {
        Some(&self.hessian_layout()?.pattern)
    }

    /// The number of steps in one Hessian.
    pub fn hessian_steps(&self) -> usize {
        self.hessian_layout().map_or(0, |layout| self.operands.len() + layout.targets.len())
    }

    fn hessian_layout(&self) -> Option<&HessianLayout> {
        let build = || {
            let blocks =
                self.nodes.iter().flat_map(|node| curved_pairs(node.kind).iter().map(move |&pair| (node, pair)));
            let size = |node: &Node, k: usize| self.operand(node, k).gradient.len();
            let products =
                blocks.clone().map(|(node, (p, q))| size(node, p) * size(node, q) / (1 + usize::from(p == q)));
            if products.sum::<usize>() > MAX_PRODUCTS {
                return None;
            }
            let (mut layout, mut entry_of) = (HessianLayout::default(), FxHashMap::default());
            for (node, pair) in blocks {
                self.for_each_product(node, pair, |a, b| {
                    let (i, j) = (self.patterns[a], self.patterns[b]);
                    layout.targets.push(*entry_of.entry((i.max(j), i.min(j))).or_insert_with_key(|&key| {
                        layout.pattern.push(key);
                        layout.pattern.len() as u32 - 1
                    }));
                });
            }
            Some(layout)
        };
        self.hessian.get_or_init(build).as_ref()
    }

    fn operand(&self, node: &Node, k: usize) -> &Node {
        &self.nodes[self.operands[node.operands.start + k].node]
    }

    /// Visits the pairs of gradient entries of two operands; of one operand, its lower triangle.
    #[inline]
    fn for_each_product(&self, node: &Node, (p, q): (usize, usize), mut visit: impl FnMut(usize, usize)) {
        let second = &self.operand(node, q).gradient;
        for a in self.operand(node, p).gradient.clone() {
            (second.start..if p == q { a + 1 } else { second.end }).for_each(|b| visit(a, b));
        }
    }

    /// After [`Self::differentiate`]: the entries that go with [`Self::hessian_pattern`].
    pub fn hessian<'a, S: Scalar>(&self, work: &'a mut TapeWork<S>, weights: &[f64]) -> Option<&'a [S]> {
        let (layout, zero) = (self.hessian_layout()?, S::from(0.0));
        self.set_adjoints(work, weights);
        work.hessian.clear();
        work.hessian.resize(layout.pattern.len(), zero);
        let mut targets = layout.targets.iter();
        for (node, &adjoint) in self.nodes.iter().zip(&work.adjoints).take(self.first_output) {
            let second = if adjoint == zero { [zero; 3] } else { self.second_partials(node, &work.values) };
            for &(p, q) in curved_pairs(node.kind) {
                let factor = adjoint * or_unknown(second[p + q]);
                self.for_each_product(node, (p, q), |a, b| {
                    let entry = &mut work.hessian[*targets.next().expect("one target for each product") as usize];
                    if factor != zero {
                        let (left, right) = (work.gradients[a], work.gradients[b]);
                        // ∇a ∇bᵀ + ∇b ∇aᵀ has each product twice on its diagonal.
                        let product = match () {
                            () if self.patterns[a] != self.patterns[b] => left * right,
                            () if p == q => left.square(),
                            () => left * right * 2.0,
                        };
                        *entry = *entry + factor * product;
                    }
                });
            }
        }
        Some(&work.hessian)
    }

    fn set_adjoints<S: Scalar>(&self, work: &mut TapeWork<S>, weights: &[f64]) {
        work.adjoints.clear();
        work.adjoints.resize(self.first_output, 0.0.into());
        work.adjoints.extend(weights.iter().map(|&weight| S::from(weight)));
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let adjoint = work.adjoints[index];
            if adjoint == 0.0.into() {
                continue;
            }
            for edge in node.operands.clone().filter(|&edge| self.operands[edge].node >= self.inputs.len()) {
                let operand = self.operands[edge].node;
                work.adjoints[operand] = work.adjoints[operand] + adjoint * work.partials[edge];
            }
        }
    }

    /// That by the operands p and q has the place p + q.
    #[inline]
    fn second_partials<S: Scalar>(&self, node: &Node, values: &[S]) -> [S; 3] {
        let x = |k: usize| values[self.operands[node.operands.start + k].node];
        match node.kind {
            _ if self.own_smoothness(node, values) < Smoothness::Smooth => [S::UNKNOWN; 3],
            Kind::Unary(op) => [op.second_derivative(x(0)); 3],
            Kind::Binary(op) => op.hessian(x(0), x(1)),
            Kind::Input | Kind::Linear { .. } | Kind::Select => [0.0.into(); 3],
        }
    }
}
