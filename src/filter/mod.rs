//! The Kuwahara filters.

#[cfg(test)]
mod reference;
mod run;
mod sector;
mod settings;
#[cfg(test)]
mod tests;
mod tile;
mod window;

use std::ops::RangeInclusive;

use crate::error::{Error, Result, one_of};
use crate::image::{Image, ImageMut, Sample};
pub use settings::{Guide, Kind};
use tile::Tile;

/// A Kuwahara filter with its settings.
///
/// ```
/// use kuwahara::{Channels, Filter, Image, ImageMut, Kind};
///
/// // A noisy step from dark to light.
/// let noisy: [u8; 8] = [10, 12, 10, 12, 200, 202, 200, 202];
/// let mut clean = [0; 8];
/// Filter::new(Kind::Classic).with_radius(1)?.apply(
///     &Image::new(&noisy, 8, 1, Channels::Grey)?,
///     &mut ImageMut::new(&mut clean, 8, 1, Channels::Grey)?,
/// )?;
/// assert_eq!(clean, [11, 11, 11, 11, 201, 201, 201, 201]);
/// # Ok::<(), kuwahara::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Filter {
    pub(crate) kind: Kind,
    pub(crate) radius: (usize, usize),
    pub(crate) guide: Guide,
    pub(crate) sharpness: f32,
    pub(crate) eccentricity: f32,
    pub(crate) uniformity: f32,
}

impl Filter {
    pub(crate) const SHARPNESS: RangeInclusive<f32> = 0.0..=32.0;
    pub(crate) const ECCENTRICITY: RangeInclusive<f32> = 0.0..=4.0;
    pub(crate) const UNIFORMITY: RangeInclusive<f32> = 0.0..=16.0;

    /// The filter with its usual settings. The radius is 4, or 16 for `multiscale`.
    pub fn new(kind: Kind) -> Self {
        Self {
            kind,
            radius: if kind == Kind::Multiscale { (16, 16) } else { (4, 4) },
            guide: if kind == Kind::Range { Guide::Rgb } else { Guide::Luma },
            sharpness: 8.0,
            eccentricity: if kind.follows_edges() { 1.0 } else { 0.0 },
            uniformity: 2.0,
        }
    }

    /// Sets the radius, in pixels.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] unless it is from 1 to [`Kind::max_radius`].
    pub fn with_radius(self, radius: u32) -> Result<Self> {
        self.with_radii(radius, radius)
    }

    /// Sets the radius across and the radius down.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] if one is out of range, or if they differ and the filter is not `classic`,
    /// `range` or `mlv`.
    pub fn with_radii(mut self, x: u32, y: u32) -> Result<Self> {
        let (kind, most) = (self.kind, self.kind.max_radius());
        if let Some(wrong) = [x, y].into_iter().find(|r| !(1..=most).contains(r)) {
            return Err(Error::Usage(format!(
                "the radius of {kind} must be from 1 to {most}, not {wrong}"
            )));
        }
        if x != y {
            self.require("a rectangular radius", Kind::takes_rectangle)?;
        }
        self.radius = (x as usize, y as usize);
        Ok(self)
    }

    /// Sets whose spread chooses the window. The default is luma, and RGB for `range`.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] for the filters that blend sectors.
    pub fn with_guide(mut self, guide: Guide) -> Result<Self> {
        self.require("guide", |kind| !kind.blends_sectors())?;
        self.guide = guide;
        Ok(self)
    }

    /// Sets how strongly the calmest sector wins: from 0 (a blur) to 32, by default 8.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] if it is out of range, or the filter does not blend sectors.
    pub fn with_sharpness(mut self, sharpness: f32) -> Result<Self> {
        self.require("sharpness", Kind::blends_sectors)?;
        self.sharpness = within("sharpness", sharpness, Self::SHARPNESS)?;
        Ok(self)
    }

    /// Sets how far the ellipse stretches along an edge: from 0 (a disc) to 4, by default 1.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] if it is out of range, or the filter does not follow edges.
    pub fn with_eccentricity(mut self, eccentricity: f32) -> Result<Self> {
        self.require("eccentricity", Kind::follows_edges)?;
        self.eccentricity = within("eccentricity", eccentricity, Self::ECCENTRICITY)?;
        Ok(self)
    }

    /// Sets over how many pixels edge directions are smoothed: from 0 to 16, by default 2.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] if it is out of range, or the filter does not follow edges.
    pub fn with_uniformity(mut self, uniformity: f32) -> Result<Self> {
        self.require("uniformity", Kind::follows_edges)?;
        self.uniformity = within("uniformity", uniformity, Self::UNIFORMITY)?;
        Ok(self)
    }

    /// Which filter this is.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The radius across and the radius down, in pixels.
    pub fn radii(&self) -> (u32, u32) {
        (self.radius.0 as u32, self.radius.1 as u32)
    }

    /// Whose spread chooses the window, unless the filter blends sectors.
    pub fn guide(&self) -> Option<Guide> {
        (!self.kind.blends_sectors()).then_some(self.guide)
    }

    /// How strongly the calmest sector wins, if the filter blends sectors.
    pub fn sharpness(&self) -> Option<f32> {
        self.kind.blends_sectors().then_some(self.sharpness)
    }

    /// How far the ellipse stretches along an edge, if the filter follows edges.
    pub fn eccentricity(&self) -> Option<f32> {
        self.kind.follows_edges().then_some(self.eccentricity)
    }

    /// Over how many pixels edge directions are smoothed, if the filter follows edges.
    pub fn uniformity(&self) -> Option<f32> {
        self.kind.follows_edges().then_some(self.uniformity)
    }

    /// Filters `input` into `output`, on the current rayon pool. Alpha is copied, and transparent
    /// pixels lend no colour to their neighbours.
    ///
    /// # Errors
    ///
    /// [`Error::Buffer`] if the two differ in size or channels.
    pub fn apply<T: Sample>(&self, input: &Image<T>, output: &mut ImageMut<T>) -> Result<()> {
        Ok(self.run_interleaved(crate::simd::level()?, input, output)?)
    }

    fn require(&self, setting: &str, applies: fn(Kind) -> bool) -> Result<()> {
        if applies(self.kind) {
            return Ok(());
        }
        let takers = Kind::ALL.iter().filter(|&&kind| applies(kind));
        Err(Error::Usage(format!(
            "{setting} does not apply to the {} filter, only to {}",
            self.kind,
            one_of(takers.map(|kind| kind.name()))
        )))
    }

    /// Whether YUV video must be converted for this filter.
    pub(crate) fn needs_rgb(&self) -> bool {
        self.guide != Guide::Luma
    }
}

/// `value`, if it is in `range`.
pub(crate) fn within(name: &str, value: f32, range: RangeInclusive<f32>) -> Result<f32> {
    if range.contains(&value) {
        return Ok(value);
    }
    let (least, most) = range.into_inner();
    Err(Error::Usage(format!("{name} must be from {least} to {most}, not {value}")))
}
