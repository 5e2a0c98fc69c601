//! Styles: a filter, the paint over it, and steadiness over time.
//!
//! A [`Style`] names a [`technique`]: [`glaze`], [`wash`], or the filter alone. A [`Sequence`] walks
//! frames through the technique's stages, for the pipeline and for [`Painter`] alike.

mod cue;
mod glaze;
mod in_order;
mod painter;
mod sequence;
mod sheet;
mod sizes;
mod steady;
mod style;
mod technique;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod wash;

pub(crate) use cue::Cue;
pub use cue::Matte;
pub(crate) use in_order::InOrder;
pub use painter::Painter;
pub(crate) use sequence::{Host, Render, Sequence, Step, Turn};
pub(crate) use style::Effort;
pub use style::Style;
pub(crate) use technique::Memory;
