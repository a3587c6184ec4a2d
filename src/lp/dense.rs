//! Loops over dense vectors, compiled for each kind of vector instruction and chosen at run time. Each lane rounds as a
//! scalar would, so the results do not depend on the processor.

use pulp::Arch;

/// Runs `work` on the processor's vector instructions. It must be inlined all the way, and the bound `FnOnce` keeps the
/// compiler from putting a shim in between.
#[inline(always)]
pub(super) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    Arch::new().dispatch(work)
}

/// Visits, in rising order, the items whose `value` is above `drop` in size. They are found 64 at a time, with no branch.
#[inline(always)]
pub(super) fn visit_above<T: Copy>(items: &[T], value: impl Fn(T) -> f64, drop: f64, mut visit: impl FnMut(usize, T)) {
    vectorised(
        #[inline(always)]
        || {
            for (word, chunk) in items.chunks(64).enumerate() {
                let mut bits = 0_u64;
                for (bit, &item) in chunk.iter().enumerate() {
                    bits |= u64::from(value(item).abs() > drop) << bit;
                }
                while bits != 0 {
                    let bit = bits.trailing_zeros() as usize;
                    bits &= bits - 1;
                    visit(64 * word + bit, chunk[bit]);
                }
            }
        },
    );
}
