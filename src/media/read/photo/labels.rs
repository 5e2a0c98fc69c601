//! Putting on each frame what its file says about it.

use std::collections::VecDeque;

use super::{Photo, inks, unusual_tiff};
use crate::error::{Error, Result};
use crate::image::Depth;
use crate::media::av::{
    ColourTags, FilterGraph, Frame, FramePool, Packet, PixelFormat, Rational, Transfer,
};
use crate::media::endpoint::Source;
use crate::media::negotiate::Format;
use crate::media::read::pipe::EXR;

/// More than a decoder's threads hold back.
const MOST_WAITING: usize = 64;

/// A picture whose packet is in the decoder.
struct Waiting {
    time: i64,
    photo: Photo,
    /// Its rows of RGB, where FFmpeg's are not right.
    pixels: Option<Vec<u8>>,
}

pub struct Labeller {
    /// What holds for every frame. Without it, each packet is a file of its own.
    of_stream: Option<Photo>,
    waiting: VecDeque<Waiting>,
    keeps_location: bool,
    /// Whether any picture so far had more pages.
    pub skipped_pages: bool,
}

impl Labeller {
    pub fn new(of_stream: Option<Photo>, keeps_location: bool) -> Self {
        Self { of_stream, waiting: VecDeque::new(), keeps_location, skipped_pages: false }
    }

    /// Reads a packet's tags, and returns it as FFmpeg can decode it.
    pub fn read(&mut self, packet: Packet, source: &Source) -> Result<Packet> {
        if self.of_stream.is_some() {
            return Ok(packet);
        }
        let file = packet.bytes();
        let mut photo = Photo::read(file);
        photo.is_premultiplied |= file.starts_with(EXR);
        let plain = unusual_tiff::rewritten(file, &mut photo).transpose();
        let plain = plain.map_err(|error| match error {
            tiff::TiffError::LimitsExceeded => source.too_large(),
            _ => Error::Input(format!("{source} is a TIFF that cannot be decoded ({error})")),
        })?;
        let pixels = inks::jpeg_to_rgb(file, &mut photo);
        self.skipped_pages |= photo.has_more_pages;
        self.waiting.drain(..self.waiting.len().saturating_sub(MOST_WAITING));
        self.waiting.push_back(Waiting { time: packet.pts, photo, pixels });
        Ok(match plain {
            Some(file) => packet.with_bytes(&file)?,
            None => packet,
        })
    }

    pub fn label(&mut self, mut frame: Frame) -> Result<Frame> {
        frame.spread_float_grey();
        let at = self.waiting.iter().position(|own| own.time == frame.pts);
        let own = at.and_then(|at| self.waiting.drain(..=at).next_back());
        if let Some(pixels) = own.as_ref().and_then(|own| own.pixels.as_deref()) {
            frame = with_pixels(frame, pixels)?;
        }
        let photo = own.as_ref().map(|own| &own.photo).or(self.of_stream.as_ref());
        let Some(photo) = photo else { return Ok(frame) };
        let tags = frame.colour();
        let own_transfer = if frame.is_linear() { Transfer::LINEAR } else { tags.transfer };
        if photo.is_premultiplied && frame.may_be_transparent() {
            frame = unpremultiplied(frame)?;
        }
        frame.set_colour(ColourTags {
            primaries: photo.primaries.unwrap_or(tags.primaries),
            transfer: photo.transfer.unwrap_or(own_transfer),
            ..frame.colour()
        });
        if let Some(profile) = &photo.colour_profile {
            frame.set_colour_profile(profile)?;
        }
        if let Some(orientation) = photo.orientation {
            frame.set_display_matrix(&orientation.matrix())?;
        }
        if photo.details.dpi.is_some() {
            // FFmpeg takes unequal DPIs for a shape of pixel, which no viewer does.
            frame.sample_aspect_ratio = Rational(1, 1).into();
        }
        let mut details = photo.details.clone();
        details.place.take_if(|_| !self.keeps_location);
        details.attach(&mut frame)?;
        Ok(frame)
    }
}

fn with_pixels(own: Frame, rgb: &[u8]) -> Result<Frame> {
    let (width, height) = own.size();
    if rgb.len() != 3 * width * height {
        return Ok(own);
    }
    let mut frame = FramePool::new(PixelFormat::RGB, own.size())?.take()?;
    frame.copy_properties(&own)?;
    frame.forget_colour_profile();
    for (y, row) in rgb.chunks(3 * width).enumerate() {
        frame.packed_samples(y).copy_from_slice(row);
    }
    Ok(frame)
}

/// FFmpeg's filter for this does nothing, from version 8 on, unless the decoder has asked for it.
fn unpremultiplied(mut frame: Frame) -> Result<Frame> {
    fn divide<T: Depth>(frame: &mut Frame) {
        let peak = (1u64 << T::DEPTH) - 1;
        for y in 0..frame.size().1 {
            for [colour @ .., alpha] in frame.packed_samples::<T>(y).as_chunks_mut::<4>().0 {
                let alpha = u64::from((*alpha).into()).max(1);
                let level = |own: T| (u64::from(own.into()) * peak + alpha / 2) / alpha;
                *colour = colour.map(|own| T::truncate(level(own).min(peak) as u32));
            }
        }
    }
    let own = Format::of(&frame);
    own.tag(&mut frame);
    let pixel = if own.is_deep() { PixelFormat::DEEP_RGBA } else { PixelFormat::RGBA };
    let filters = own.conversion(&Format { pixel, ..own }, frame.size());
    let mut frame = FilterGraph::video(&frame, &filters, 1)?.convert(frame)?;
    frame.make_writable()?;
    if own.is_deep() {
        divide::<u16>(&mut frame)
    } else {
        divide::<u8>(&mut frame)
    }
    Ok(frame)
}
