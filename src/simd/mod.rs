//! The choice of instruction set, and the vector arithmetic that filters and paint share.
//!
//! A kernel is written once, generic over [`fearless_simd::Simd`], and marked `#[simd]`, which
//! compiles it for each instruction set. Integer kernels are plain loops over rows that the
//! compiler vectorises; floating-point ones use vector types.

mod aligned;
pub(crate) mod math;

use std::sync::LazyLock;

pub(crate) use aligned::Aligned;
use fearless_simd::Level;

use crate::error::{Error, Result, one_of};

/// The most 32-bit lanes in a vector. Scratch rows are a multiple of this long.
pub(crate) const LANES: usize = 16;

/// The most bytes in a vector.
pub(crate) const BYTE_LANES: usize = 4 * LANES;

const NAMES: [&str; 5] = ["scalar", "sse4.2", "avx2", "avx512", "neon"];

/// The instruction sets that this processor runs, slowest first.
pub(crate) fn available() -> Vec<(&'static str, Level)> {
    let best = Level::new();
    let levels = [
        ("scalar", Some(Level::fallback())),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        ("sse4.2", best.as_sse4_2().map(Level::Sse4_2)),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        ("avx2", best.as_avx2().map(Level::Avx2)),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        ("avx512", best.as_avx512().map(Level::Avx512)),
        #[cfg(target_arch = "aarch64")]
        ("neon", best.as_neon().map(Level::Neon)),
    ];
    levels.into_iter().filter_map(|(name, level)| Some((name, level?))).collect()
}

/// The set called `wanted`, or the best one if this processor lacks it: a cluster can share one
/// setting.
fn choose(wanted: &str) -> Result<(&'static str, Level)> {
    if !wanted.is_empty() && !NAMES.contains(&wanted) {
        let names = one_of(NAMES);
        return Err(Error::Usage(format!("KUWAHARA_SIMD is '{wanted}', but must be {names}")));
    }
    let levels = available();
    let named = levels.iter().find(|(name, _)| *name == wanted);
    Ok(*named.unwrap_or(&levels[levels.len() - 1]))
}

static CHOSEN: LazyLock<Result<(&'static str, Level)>> = LazyLock::new(|| {
    let wanted = std::env::var_os("KUWAHARA_SIMD").unwrap_or_default();
    choose(&wanted.to_string_lossy().to_lowercase())
});

pub(crate) fn level() -> Result<Level> {
    CHOSEN.clone().map(|(_, level)| level)
}

/// The name of the instruction set that the kernels use: the best that this processor has, unless
/// the environment variable `KUWAHARA_SIMD` names a lower one.
///
/// # Errors
///
/// [`Error::Usage`] if the variable names no instruction set.
pub fn instruction_set() -> Result<&'static str> {
    CHOSEN.clone().map(|(name, _)| name)
}
