//! The small functions that formulas are made of.

// Unlike `f32::min` and `f32::max`, these two are one instruction each.
#[inline(always)]
pub(crate) fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(crate) fn unit(x: f32) -> f32 {
    min(max(x, 0.0), 1.0)
}

/// Goes a `share` of the way from `from` to `to`.
#[inline(always)]
pub(crate) fn mix(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

/// Near 0 this is `x`, and it never passes -1 or 1.
#[inline(always)]
pub(crate) fn squash(x: f32) -> f32 {
    x / (1.0 + x * x).sqrt()
}

/// Rises smoothly from 0 at `from` to 1 at `to`, which may be the lower of the two.
#[inline(always)]
pub(crate) fn ramp(from: f32, to: f32, x: f32) -> f32 {
    let t = unit((x - from) * (1.0 / (to - from)));
    t * t * (3.0 - 2.0 * t)
}
