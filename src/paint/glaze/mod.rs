//! The glaze technique.

use std::sync::Arc;

use fearless_simd::{Level, dispatch};

use super::style::{Effects, Palette};
use crate::filter::Filter;
use crate::grid::{Grid, Size, cells, shrink};
use crate::image::rows::RgbRows;
use crate::image::{Depth, PAPER, Picture, PictureMut};

/// The frames between the births of two generations of state. Each lives twice as long.
pub(super) const PERIOD: u64 = 36;

pub(super) struct Glazing {
    level: Level,
    size: Size,
    dilution: f32,
}

pub(super) struct Analysis([Grid; 3]);

pub(super) struct Motion;

/// The first frame of each living generation, the older first.
#[derive(Default)]
pub(super) struct State(Vec<Arc<Analysis>>);

pub(super) struct Snapshot {
    now: Arc<Analysis>,
    oldest: Arc<Analysis>,
}

impl Glazing {
    pub fn new(
        level: Level,
        size: Size,
        _filter: Option<Filter>,
        effects: &Effects,
        palette: &Palette,
        _steadiness: f32,
        _seed: u32,
    ) -> Self {
        let dilution = palette.pigments().map_or(0.0, |_| 0.5 * effects.dilution);
        Self { level, size, dilution }
    }

    pub fn analyse<T: Depth>(&self, frame: &Picture<T>) -> Analysis {
        Analysis(shrink(self.level, frame, self.size))
    }

    pub fn motion(&self, _before: &Analysis, _now: &Analysis) -> Motion {
        Motion
    }

    pub fn advance(
        &self,
        State(births): &mut State,
        number: u64,
        now: &Arc<Analysis>,
        motion: Option<&Motion>,
    ) -> Snapshot {
        if motion.is_none() {
            births.clear();
        }
        if births.is_empty() || number.is_multiple_of(PERIOD) {
            births.drain(..births.len().saturating_sub(1));
            births.push(now.clone());
        }
        Snapshot { now: now.clone(), oldest: births[0].clone() }
    }

    pub fn render<T: Depth>(&self, snapshot: &Snapshot, out: &mut PictureMut<T>) {
        let colours = [0, 1, 2].map(|channel| {
            let (water, paper) = (self.dilution, PAPER[channel]);
            cells!([now = snapshot.now.0[channel], old = snapshot.oldest.0[channel]] => {
                (0.99 * now + 0.01 * old) * (1.0 - water) + paper * water
            })
        });
        let mut rows = RgbRows::new(colours[0].row(0).len());
        for y in 0..self.size.1 {
            for (row, colour) in rows.row(y).iter_mut().zip(&colours) {
                row.copy_from_slice(colour.row(y));
            }
            dispatch!(self.level, simd => rows.write(simd, out, y));
        }
    }

    /// What each frame in flight takes.
    pub fn frame_bytes(&self) -> usize {
        3 * size_of::<f32>() * self.size.0 * self.size.1
    }

    pub fn state_bytes(&self) -> usize {
        2 * self.frame_bytes()
    }
}
