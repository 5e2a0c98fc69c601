//! Kuwahara washes at two scales. They say what is there: flat shapes with true edges.

use super::{Focus, People, Photo};
use crate::filter::Filter;
use crate::grid::{Curve, Grid, cells, luma, max, mix, ramp, unit};
use crate::image::{Layout, Model, PictureBuf};

/// At half the plan's size.
pub(super) struct Washes {
    middle: [Grid; 3],
    coarse: [Grid; 3],
}

/// The small shapes. As in video, colour needs only half the resolution.
pub(super) struct Fine {
    pub luma: Grid,
    pub colours: [Grid; 3],
}

impl Washes {
    pub fn new(filter: Option<Filter>, photo: &Photo) -> Self {
        let (half, fineness) = (photo.half_luma.size, photo.fineness);
        let quarter = (half.0.div_ceil(2), half.1.div_ceil(2));
        let middle = wash(filter, fineness, &photo.half);
        let small = middle.each_ref().map(|grid| grid.resize(quarter, Curve::Linear));
        let coarse = wash(filter, fineness, &small).map(|grid| grid.resize(half, Curve::Cubic));
        Self { middle, coarse }
    }

    /// The big shapes: coarser away from what matters, and run together where nothing is in focus.
    pub fn broad(&self, people: &People, focus: &Focus, looseness: f32) -> [Grid; 3] {
        let merged = cells!([sharp = focus.sharp, subject = people.subject, head = people.head, care = focus.care.haze(4.0)] => {
            looseness * unit(1.0 - 0.7 * sharp - 0.75 * subject - 1.4 * head - 2.8 * care)
        });
        let wet = cells!([sharp = focus.sharp] => (1.0 - sharp) * (1.0 - sharp) + 1e-3);
        let (total, running) = (wet.haze(6.0), 0.33 * looseness);
        [0, 1, 2].map(|c| {
            let run = cells!([coarse = self.coarse[c], wet] => coarse * wet).haze(6.0);
            cells!([middle = self.middle[c], coarse = self.coarse[c], merged, run, total, wet] => {
                unit(mix(mix(middle, coarse, merged), run / total, running * wet))
            })
        })
    }

    /// The middle wash, with the bold, thin things that it loses, but none of the faint texture.
    pub fn fine(&self, photo: &Photo, people: &People, focus: &Focus) -> Fine {
        let People { skin, face, features, small, .. } = people;
        let faintest = cells!([care = focus.care, pattern = focus.pattern, skin, face, features, small] => {
            0.25 * pattern + mix(0.075 - 0.045 * care - 0.03 * skin + 0.04 * face, 0.03 - 0.004 * small, max(features, small))
        });
        let kept = |lost: f32, faintest: f32| ramp(0.4, 1.8, lost.abs() / faintest);
        let (plan, washed) = (photo.whole_luma.size, luma(&self.middle));
        let share = cells!([photo = photo.half_luma, washed, faintest] => kept(1.3 * (photo - washed), faintest));
        Fine {
            luma: cells!([photo = photo.whole_luma, soft = photo.soft_luma, washed = washed.stretched(plan, Curve::Cubic), faintest = faintest.stretched(plan, Curve::Linear), features = features.stretched(plan, Curve::Linear)] => {
                // Eyes and lips are made crisper than the lens left them.
                0.9 * features * (photo - soft) + mix(washed, mix(photo, soft, unit(7.0 * faintest - 0.15)), kept(1.2 * (soft - washed), faintest))
            }),
            colours: [0, 1, 2].map(|c| cells!([washed = self.middle[c], photo = photo.half[c], share] => mix(washed, photo, share))),
        }
    }
}

/// Runs the style's filter, with its radius times `scale`.
fn wash(filter: Option<Filter>, scale: f32, colours: &[Grid; 3]) -> [Grid; 3] {
    let Some(mut filter) = filter else { return colours.clone() };
    let largest = filter.kind.max_radius() as usize;
    let scaled =
        |radius: usize| ((radius as f32 * scale).round() as usize).max(radius.min(2)).min(largest);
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
