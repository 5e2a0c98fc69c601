//! The filters that take a frame to the route's size and format.

use super::tone;
use crate::media::av::{Bars, ColourRange, Frame, PixelFormat, Primaries, Rational, Transfer};
use crate::media::negotiate::{Family, Format, Route, is_hdr};
use crate::media::read::orientation::Orientation;

/// What the graph depends on. A change in mid-stream makes a new graph.
#[derive(Clone, Copy, PartialEq)]
pub struct FrameProperties {
    size: (usize, usize),
    pub format: Format,
    /// The transfer curve and the primaries, if it is HDR.
    hdr: Option<(Transfer, Primaries)>,
    geometry: (Orientation, Rational),
    pub interlaced: bool,
    linear: bool,
    plain: bool,
    /// Grey of limited range, which is stretched: everything else takes grey to be full.
    limited_grey: bool,
}

impl FrameProperties {
    pub fn of(frame: &Frame, geometry: (Orientation, Rational), was_interlaced: bool) -> Self {
        Self {
            size: frame.size(),
            format: Format::of(frame),
            hdr: is_hdr(frame).then_some((frame.colour().transfer, frame.colour().primaries)),
            geometry,
            // The deinterlacer passes progressive frames through, so once there it stays.
            interlaced: frame.is_interlaced() || was_interlaced,
            linear: frame.is_linear(),
            plain: frame.is_plain(),
            limited_grey: frame.pixel().is_grey() && frame.colour().range == ColourRange::LIMITED,
        }
    }
}

/// What is left around a frame that is fitted into the output. Chroma starts on an even pixel.
pub fn bars(shape: &FrameProperties, route: &Route) -> Bars {
    let (orientation, aspect) = shape.geometry;
    let room_aspect = orientation.turn((route.aspect.0, route.aspect.1));
    let (width, height) =
        orientation.turn(fit(shape.size, aspect, orientation.turn(route.size), room_aspect));
    let (across, down) = (route.size.0 - width, route.size.1 - height);
    let (left, top) = (across / 4 * 2, down / 4 * 2);
    Bars { left, right: across - left, top, bottom: down - top }
}

pub fn filters(shape: &FrameProperties, bars: Bars, route: &Route) -> Vec<String> {
    let (orientation, _) = shape.geometry;
    let mut from = shape.format;
    let mut to = route.decoded;
    let mut filters = Vec::new();
    if shape.interlaced && shape.size.0.min(shape.size.1) >= 8 {
        filters.push("bwdif=mode=send_frame:deint=interlaced".into());
    }
    if shape.limited_grey && !from.pixel.has_alpha() && from.pixel.depth() <= 16 {
        let step = 1 << from.pixel.depth().saturating_sub(8);
        let peak = (1 << from.pixel.depth()) - 1;
        filters.push(format!("lut=c0=(val-16*{step})*{peak}/219/{step}+0.5"));
    }
    if from.pixel == PixelFormat::PALETTE {
        from.pixel = if to.pixel.has_alpha() { PixelFormat::RGBA } else { PixelFormat::RGB };
        filters.push(format!("format={}", from.pixel));
    }
    if to.family() == Family::Rgb && to.pixel.has_alpha() && !to.is_deep() {
        to.pixel = PixelFormat::RGBA;
    }
    let size = orientation
        .turn((route.size.0 - bars.left - bars.right, route.size.1 - bars.top - bars.bottom));
    let mut resized = shape.size == size;
    if let Some((curve, primaries)) = shape.hdr {
        let wide = Format { pixel: PixelFormat::named("gbrp16").unwrap_or(from.pixel), ..from };
        filters.extend([from.conversion(&wide, size), tone::filters(curve, primaries)]);
        from = wide;
        resized = true;
    }
    if shape.linear {
        let wide = if from.pixel.has_alpha() { "gbrap16" } else { "gbrp16" };
        let srgb = "'0.5+maxval*if(lt(val/maxval,0.0031308),12.92*val/maxval,1.055*pow(val/maxval,1/2.4)-0.055)'";
        filters.push(format!("format={wide},lutrgb=r={srgb}:g={srgb}:b={srgb}"));
        from.pixel = PixelFormat::named(wide).unwrap_or(from.pixel);
    }
    if !resized || !from.is_same_as(&to) {
        filters.push(from.conversion(&to, size));
    }
    filters.extend(orientation.filters().iter().map(|&filter| filter.into()));
    if bars != Bars::default() {
        filters.push(format!("pad={}:{}:{}:{}", route.size.0, route.size.1, bars.left, bars.top));
    }

    if !shape.plain {
        filters.push("copy".into());
    }
    if !filters.is_empty() {
        filters.push(format!("format={}", to.pixel));
    }
    filters
}

/// The size at which a picture fills `room` as far as it can without being stretched.
fn fit(
    size: (usize, usize),
    aspect: Rational,
    room: (usize, usize),
    room_aspect: (i32, i32),
) -> (usize, usize) {
    let shape =
        |size: (usize, usize), aspect: Rational| size.0 as f64 / size.1 as f64 * f64::from(aspect);
    let wider = shape(size, aspect) / shape(room, room_aspect.into());
    let shorten = |side: usize, by: f64| match (side as f64 * by) as usize {
        // A few pixels are only rounding.
        short if by > 0.96 || side - short <= 2 => side,
        short => short.max(1).next_multiple_of(2),
    };
    if wider > 1.0 {
        (room.0, shorten(room.1, 1.0 / wider))
    } else {
        (shorten(room.0, wider), room.1)
    }
}
