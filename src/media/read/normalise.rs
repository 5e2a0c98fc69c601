//! Turning whatever was decoded into upright, progressive, planar frames of one size.

use std::collections::VecDeque;

use super::cut::Timed;
use super::orientation::Orientation;
use crate::error::{Error, Result};
use crate::hint::Hint;
use crate::image::PAPER;
use crate::image::{Depth, alpha};
use crate::media::av::{
    Bars, ColourRange, FilterGraph, Frame, FramePool, PixelFormat, Primaries, Rational, Transfer,
};
use crate::media::negotiate::{Family, Format, Route, is_hdr};

/// What the graph depends on. A change in mid-stream makes a new graph.
#[derive(Clone, Copy, PartialEq)]
struct FrameProperties {
    size: (usize, usize),
    format: Format,
    /// The transfer curve and the primaries, if it is HDR.
    hdr: Option<(Transfer, Primaries)>,
    geometry: (Orientation, Rational),
    interlaced: bool,
    linear: bool,
    plain: bool,
    /// Grey of limited range, which is stretched: everything else takes grey to be full.
    limited_grey: bool,
}

pub struct Normaliser {
    route: Route,
    threads: usize,
    shape: Option<FrameProperties>,
    /// `None` where frames are right as they are.
    graph: Option<FilterGraph>,
    /// The times of the frames inside the graph, which gives one frame for each.
    inside: VecDeque<Timed<()>>,
    bars: Bars,
    split: FramePool,
    flat: FramePool,
    /// What later frames have had, and the route has no room for.
    losses: Vec<String>,
}

impl Normaliser {
    pub fn new(route: &Route, threads: usize) -> Result<Self> {
        let (split, flat) = (route.decoded.pool(route.size)?, route.work.pool(route.size)?);
        Ok(Self {
            route: route.clone(),
            threads,
            shape: None,
            graph: None,
            inside: VecDeque::new(),
            bars: Bars::default(),
            split,
            flat,
            losses: Vec::new(),
        })
    }

    /// Says, once, what `frame` loses because the first frame lacked it.
    pub fn new_loss(&mut self, frame: &Frame) -> Option<String> {
        let kept = self.route.decoded.pixel;
        let colour = (kept.is_grey() && !frame.pixel().is_grey()).then(|| {
            Hint::ColourPixelFormat.after("colour is lost, because the first frame is grey")
        });
        let alpha = (!kept.has_alpha() && frame.may_be_transparent())
            .then(|| "transparency is lost, because the first frame has none".into());
        let captions = (frame.has_captions()
            && !self.route.keeps_captions()
            && !self.route.container.is_picture())
        .then(|| "closed captions are lost; H.264 at the input's frame rate keeps them".into());
        let loss = colour
            .into_iter()
            .chain(alpha)
            .chain(captions)
            .find(|loss| !self.losses.contains(loss))?;
        self.losses.push(loss.clone());
        Some(loss)
    }

    pub fn push(
        &mut self,
        frame: Timed<Frame>,
        geometry: (Orientation, Rational),
        out: &mut Vec<Timed<Frame>>,
    ) -> Result<()> {
        let Timed { item: mut frame, time, duration } = frame;
        let shape = FrameProperties {
            size: frame.size(),
            format: Format::of(&frame),
            hdr: is_hdr(&frame).then_some((frame.colour().transfer, frame.colour().primaries)),
            geometry,
            // The deinterlacer passes progressive frames through, so once there it stays.
            interlaced: frame.is_interlaced() || self.shape.is_some_and(|shape| shape.interlaced),
            linear: frame.is_linear(),
            plain: frame.is_plain(),
            limited_grey: frame.pixel().is_grey() && frame.colour().range == ColourRange::LIMITED,
        };
        shape.format.tag(&mut frame);
        if self.shape != Some(shape) {
            self.drain(out)?;
            self.bars = bars(&shape, &self.route);
            let filters = filters(&shape, self.bars, &self.route)?.join(",");
            self.graph = (!filters.is_empty())
                .then(|| FilterGraph::video(&frame, &filters, self.threads))
                .transpose()?;
            self.shape = Some(shape);
        }
        self.inside.push_back(Timed { item: (), time, duration });
        let Some(graph) = &mut self.graph else { return self.emit(frame, out) };
        frame.pts = time;
        graph.push(Some(frame))?;
        self.collect(out)
    }

    pub fn drain(&mut self, out: &mut Vec<Timed<Frame>>) -> Result<()> {
        if let Some(graph) = &mut self.graph {
            graph.push(None)?;
            self.collect(out)?;
        }
        (self.graph, self.shape) = (None, None);
        self.inside.clear();
        Ok(())
    }

    fn collect(&mut self, out: &mut Vec<Timed<Frame>>) -> Result<()> {
        while let Some(frame) = self.graph.as_mut().map(FilterGraph::pull).transpose()?.flatten() {
            self.emit(frame, out)?;
        }
        Ok(())
    }

    fn emit(&mut self, from_graph: Frame, out: &mut Vec<Timed<Frame>>) -> Result<()> {
        let mut frame = match from_graph.pixel() {
            PixelFormat::RGBA => self.split_channels(&from_graph)?,
            _ => from_graph.share()?,
        };
        if self.route.flattens() {
            let flatten =
                if self.route.work.is_deep() { Self::flatten::<u16> } else { Self::flatten::<u8> };
            frame = flatten(self, &frame)?;
        }
        frame.copy_captions(&from_graph)?;
        frame.set_bars(self.bars);
        let times = self.inside.pop_front();
        out.extend(times.map(|Timed { time, duration, .. }| Timed { item: frame, time, duration }));
        Ok(())
    }

    /// FFmpeg 5 would go through YUV for this, and lose levels.
    fn split_channels(&self, packed: &Frame) -> Result<Frame> {
        let mut frame = self.split.take()?;
        let mut picture = frame.picture_mut::<u8>(self.route.decoded.layout(self.route.size));
        for y in 0..self.route.size.1 {
            for (channel, plane) in picture.planes.iter_mut().enumerate() {
                plane
                    .row(y)
                    .iter_mut()
                    .zip(packed.packed_row(y))
                    .for_each(|(to, from)| *to = from[channel]);
            }
        }
        Ok(frame)
    }

    fn flatten<T: Depth>(&self, clear: &Frame) -> Result<Frame> {
        let (mut frame, Route { decoded, work, size, .. }) = (self.flat.take()?, &self.route);
        alpha::flatten(
            &clear.picture::<T>(decoded.layout(*size)),
            PAPER,
            &mut frame.picture_mut(work.layout(*size)),
        );
        Ok(frame)
    }
}

/// What is left around a frame that is fitted into the output. Chroma starts on an even pixel.
fn bars(shape: &FrameProperties, route: &Route) -> Bars {
    let (orientation, aspect) = shape.geometry;
    let room_aspect = orientation.turn((route.aspect.0, route.aspect.1));
    let (width, height) =
        orientation.turn(fit(shape.size, aspect, orientation.turn(route.size), room_aspect));
    let (across, down) = (route.size.0 - width, route.size.1 - height);
    let (left, top) = (across / 4 * 2, down / 4 * 2);
    Bars { left, right: across - left, top, bottom: down - top }
}

fn filters(shape: &FrameProperties, bars: Bars, route: &Route) -> Result<Vec<String>> {
    let (orientation, _) = shape.geometry;
    let (mut from, mut to, mut filters) = (shape.format, route.decoded, Vec::new());
    if shape.interlaced && shape.size.0.min(shape.size.1) >= 8 {
        filters.push("bwdif=mode=send_frame:deint=interlaced".into());
    }
    if shape.limited_grey && !from.pixel.has_alpha() && from.pixel.depth() <= 16 {
        let (step, peak) =
            (1 << from.pixel.depth().saturating_sub(8), (1 << from.pixel.depth()) - 1);
        filters.push(format!("lut=c0=(val-16*{step})*{peak}/219/{step}+0.5"));
    }
    if from.pixel == PixelFormat::PALETTE {
        from.pixel = if to.pixel.has_alpha() {
            PixelFormat::RGBA
        } else {
            PixelFormat::named("rgb24").unwrap_or(PixelFormat::RGBA)
        };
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
        filters.extend([from.conversion(&wide, size), tone_map(curve, primaries)?]);
        (from, resized) = (wide, true);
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
    Ok(filters)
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

/// From HDR to BT.709. Reference white (203 nits, BT.2408) lands a little below white, and the
/// highlights up to 1000 nits are eased into the rest. The peak is fixed, so nothing pumps.
fn tone_map(curve: Transfer, primaries: Primaries) -> Result<String> {
    if !FilterGraph::has_filter("zscale") {
        return Err(Error::Input(
            "HDR video needs an FFmpeg with the zscale filter (libzimg)".into(),
        ));
    }
    let primaries = match primaries {
        Primaries::UNSPECIFIED => Primaries::BT2020,
        known => known,
    };
    let (curve, primaries) = (curve.code(), primaries.code());
    Ok(format!(
        "setparams=color_trc={curve}:color_primaries={primaries}:colorspace=gbr:range=pc,\
         zscale=t=linear:npl=203:p=bt709,format=gbrpf32,tonemap=mobius:param=0.4:desat=0:peak=4.9,\
         zscale=t=bt709,format=gbrp16"
    ))
}
