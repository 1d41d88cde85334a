//! The larger and the smaller of two numbers, for inner loops.

/// Unlike `f32::max`, which is a call in wasm, this is one instruction. It gives `b` if either is NaN.
#[inline(always)]
pub(crate) fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The same for `f32::min`.
#[inline(always)]
pub(crate) fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}
