//! Kuwahara washes at three scales. They say what is there: flat shapes with true edges.

use super::{Focus, People, Photo};
use crate::filter::Filter;
use crate::grid::{Curve, Grid, cells, max, mix, unit};
use crate::image::{Layout, Model, PictureBuf};

pub(super) struct Washes {
    /// At the plan's size.
    fine: [Grid; 3],
    /// These two are at half of it.
    middle: [Grid; 3],
    coarse: [Grid; 3],
}

impl Washes {
    pub fn new(filter: Option<Filter>, photo: &Photo) -> Self {
        let half = photo.half_luma.size;
        let quarter = (half.0.div_ceil(2), half.1.div_ceil(2));
        let small = photo.half.each_ref().map(|grid| grid.resize(quarter, Curve::Linear));
        Self {
            fine: wash(filter, 0.7, &photo.whole),
            middle: wash(filter, 1.2, &photo.half),
            coarse: wash(filter, 1.0, &small).map(|grid| grid.resize(half, Curve::Cubic)),
        }
    }

    /// The big shapes: coarser away from what matters.
    pub fn broad(&self, people: &People, focus: &Focus, looseness: f32) -> [Grid; 3] {
        let merged = cells!([subject = people.subject, head = people.head, care = focus.care.haze(4.0)] => {
            looseness * unit(1.0 - 0.8 * subject - 1.4 * head - 2.8 * care)
        });
        [0, 1, 2].map(|c| {
            cells!([middle = self.middle[c], coarse = self.coarse[c], merged] => unit(mix(middle, coarse, merged)))
        })
    }

    /// The small shapes, with the thin things that even the fine wash loses, and clear skin.
    pub fn fine(&self, photo: &Photo, people: &People, focus: &Focus) -> [Grid; 3] {
        let enlarge = |grid: Grid| grid.resize(photo.whole_luma.size, Curve::Linear);
        let People { skin, features, small, .. } = people;
        let exact = enlarge(
            cells!([care = focus.care, skin, small] => 0.5 * max(small, care * (1.0 - skin))),
        );
        let clear = enlarge(cells!([skin, features] => 0.7 * skin * (1.0 - features)));
        [0, 1, 2].map(|c| {
            let middle = self.middle[c].resize(clear.size, Curve::Cubic);
            cells!([fine = self.fine[c], photo = photo.whole[c], middle, exact, clear] => {
                mix(mix(fine, middle, clear), photo, exact)
            })
        })
    }
}

/// Runs the style's filter, with its radius times `scale`.
fn wash(filter: Option<Filter>, scale: f32, colours: &[Grid; 3]) -> [Grid; 3] {
    let Some(mut filter) = filter else { return colours.clone() };
    let largest = filter.kind.max_radius() as usize;
    let scaled = |radius: usize| ((radius as f32 * scale).round() as usize).min(largest);
    filter.radius = (scaled(filter.radius.0), scaled(filter.radius.1));

    let (level, size, peak) = (colours[0].level, colours[0].size, f32::from(u16::MAX));
    let layout =
        Layout { width: size.0, height: size.1, model: Model::Rgb, depth: 16, alpha: false };
    let [mut before, mut after] = [(); 2].map(|()| PictureBuf::<u16>::new(layout));
    for (grid, plane) in colours.iter().zip(&mut before.view_mut().planes) {
        grid.to_samples(plane, peak, 0.0);
    }
    filter.run(level, &before.view(), &mut after.view_mut());
    let planes = after.view().planes;
    [0, 1, 2]
        .map(|c| Grid::from_samples(level, size, [planes[c]; 3], [peak.recip(), 0.0, 0.0, 0.0]))
}
