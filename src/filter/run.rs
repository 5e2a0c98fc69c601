//! Running a filter over a picture.
//!
//! The picture is cut into bands, which run in parallel, and each band into tiles that fit the
//! cache. A filter is a function from one [`Tile`] to another.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::sector::{Sectors, multiscale};
use super::{Filter, Guide, Kind, Tile, sector, window};
use crate::error::BufferError;
use crate::image::{
    Depth, Image, ImageMut, Layout, Model, Picture, PictureMut, Plane, Sample, alpha,
};

impl Filter {
    /// How far from a pixel, across and down, its result can look, if it needs no pyramid.
    pub(crate) fn reach(&self) -> (usize, usize) {
        let (x, y) = self.radius;
        match self.kind {
            Kind::Mlv | Kind::Bakker => (2 * x, 2 * y),
            kind if kind.blends_sectors() => [sector::reach(self, x as f32); 2].into(),
            _ => (x, y),
        }
    }

    fn needs_pyramid(&self) -> bool {
        self.kind == Kind::Multiscale && self.radius.0 > multiscale::RADIUS
    }

    /// Filters between two pictures of one layout.
    pub(crate) fn run<T: Depth>(&self, level: Level, input: &Picture<T>, out: &mut PictureMut<T>) {
        let filled = alpha::hide_transparent(input);
        let view = filled.as_ref().map(|filled| filled.view());
        let input = view.as_ref().unwrap_or(input);
        if self.guide == Guide::Channel {
            for plane in 0..input.layout.colours() {
                self.run_tiles(level, &input.single(plane), None, &mut out.single(plane));
            }
        } else {
            self.run_tiles(level, input, None, out);
        }
        if let Some(alpha) = input.alpha() {
            out.fill_plane(input.layout.colours(), alpha);
        }
    }

    /// With no filter, copies the picture.
    pub(crate) fn run_or_copy<T: Depth>(
        filter: Option<Self>,
        level: Level,
        input: &Picture<T>,
        out: &mut PictureMut<T>,
    ) {
        match filter {
            Some(filter) => filter.run(level, input, out),
            None => (0..input.planes.len()).for_each(|at| out.fill_plane(at, input.planes[at])),
        }
    }

    /// Filters the colour planes. The sector filters shrink their radius at each pixel by the
    /// factor in `brush`, which is at most 1 and whose rows are a whole number of vectors. A
    /// pyramid finds the detail for itself, and takes no brush.
    pub(crate) fn run_tiles<T: Depth>(
        &self,
        level: Level,
        input: &Picture<T>,
        brush: Option<Plane<f32>>,
        out: &mut PictureMut<T>,
    ) {
        if self.needs_pyramid() {
            return multiscale::filter(self, level, input, out);
        }
        let bands = out.bands(self.tile_size(input.layout.width).1).into_iter();
        self.each_tile(
            (level, &input.layout, brush),
            bands.map(|(top, band)| (top..top + band.layout.height, band)).collect(),
            |tile| dispatch!(level, simd => tile.load(simd, input)),
            |tile, band, left| dispatch!(level, simd => tile.store(simd, band, left)),
        );
    }

    /// Filters between callers' buffers.
    pub(super) fn run_interleaved<T: Sample>(
        &self,
        level: Level,
        input: &Image<T>,
        out: &mut ImageMut<T>,
    ) -> Result<(), BufferError> {
        let layout = input.shared_layout(out)?;
        let by_planes = self.guide == Guide::Channel || self.needs_pyramid();
        if layout.model != Model::Rgb || layout.alpha || by_planes {
            return input.redraw(level, out, |before, after| {
                self.run(level, &before.view(), &mut after.view_mut());
            });
        }
        // Whole planes would take longer to allocate and fill than `classic` takes to filter them.
        self.each_tile(
            (level, &layout, None),
            out.bands(self.tile_size(layout.width).1),
            |tile| dispatch!(level, simd => tile.load_rgb(simd, input.rows(), layout.height)),
            |tile, band, left| dispatch!(level, simd => tile.store_rgb(simd, band, left)),
        );
        Ok(())
    }

    fn each_tile<T: Depth, Band: Send>(
        &self,
        (level, layout, brush): (Level, &Layout, Option<Plane<f32>>),
        bands: Vec<(Range<usize>, Band)>,
        load: impl Fn(&mut Tile<T>) + Sync,
        store: impl Fn(&Tile<T>, &mut Band, usize) + Sync,
    ) {
        let (reach, columns) = (self.reach(), self.tile_size(layout.width).0);
        let guide =
            (layout.model == Model::Rgb && !self.kind.blends_sectors()).then_some(self.guide);
        let sectors =
            self.kind.blends_sectors().then(|| Sectors::new(self, self.radius.0 as f32, brush));
        bands.into_par_iter().for_each_init(
            || (Tile::default(), Tile::default()),
            |(before, after), (rows, mut band)| {
                for left in (0..layout.width).step_by(columns) {
                    let size = (columns.min(layout.width - left), rows.len());
                    before.reshape(size, reach, layout.colours());
                    after.reshape(size, (0, 0), layout.colours());
                    before.origin = (left, rows.start);
                    load(before);
                    dispatch!(level, simd => {
                        before.choose_guides(simd, guide);
                        match &sectors {
                            Some(sectors) => sectors.filter(simd, layout, before, after),
                            None => window::filter(simd, self, before, after),
                        }
                    });
                    store(after, &mut band, left);
                }
            },
        );
    }

    /// Tiles are as small as the cache asks, but large beside their margin.
    fn tile_size(&self, width: usize) -> (usize, usize) {
        let reach = self.reach();
        let columns = match self.kind {
            Kind::Classic | Kind::Range | Kind::Mlv | Kind::Bakker => 1024,
            _ => sector::WIDEST_TILE,
        };
        let count = width.div_ceil(columns.max(4 * reach.0));
        let columns = width.div_ceil(count).next_multiple_of(crate::simd::LANES);
        (columns, (6 * reach.1).clamp(64, 400))
    }
}
