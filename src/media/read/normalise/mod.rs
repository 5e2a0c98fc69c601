//! Turning whatever was decoded into upright, progressive, planar frames of one size.

mod filters;
mod recolour;
mod tone;

use std::collections::VecDeque;

use super::cut::Timed;
use super::orientation::Orientation;
use crate::error::Result;
use crate::hint::Hint;
use crate::image::{Depth, PAPER, alpha};
use crate::media::av::{Bars, FilterGraph, Frame, FramePool, PixelFormat, Rational};
use crate::media::negotiate::{Access, Route};
use filters::{FrameProperties, bars, filters};
use recolour::Recolourer;

pub struct Normaliser {
    route: Route,
    threads: usize,
    recolourer: Recolourer,
    shape: Option<FrameProperties>,
    /// `None` where frames are right as they are.
    graph: Option<FilterGraph>,
    /// The times of the frames inside the graph, which gives one frame for each.
    inside: VecDeque<Timed<()>>,
    bars: Bars,
    split: FramePool,
    flat: FramePool,
    /// What frames have had, and the route has no room for.
    losses: Vec<String>,
    /// How many of them have been told.
    told: usize,
}

impl Normaliser {
    pub fn new(route: &Route, threads: usize) -> Result<Self> {
        Ok(Self {
            route: route.clone(),
            threads,
            shape: None,
            graph: None,
            inside: VecDeque::new(),
            bars: Bars::default(),
            split: route.decoded.pool(route.size)?,
            flat: route.work.pool(route.size)?,
            recolourer: Recolourer::new(route, threads),
            told: 0,
            losses: Vec::new(),
        })
    }

    /// What has been lost since the last call. Each kind of loss is told once.
    pub fn new_losses(&mut self) -> Vec<String> {
        let told = std::mem::replace(&mut self.told, self.losses.len());
        self.losses[told..].into()
    }

    fn add_loss(&mut self, loss: String) {
        if !self.losses.contains(&loss) {
            self.losses.push(loss);
        }
    }

    fn note_losses(&mut self, frame: &Frame) {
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
        let paper = self.laid_on_paper(frame);
        [colour, alpha, paper, captions].into_iter().flatten().for_each(|loss| self.add_loss(loss));
    }

    /// An alpha channel may be opaque for a while, or throughout.
    fn laid_on_paper(&self, frame: &Frame) -> Option<String> {
        let container = &self.route.container;
        if !self.route.flattens() || container.access == Access::Nowhere {
            return None;
        }
        let able = match container.is_picture() {
            true => "PNG, WebP and TIFF",
            false => "VP9 in WebM, ProRes in MOV and FFV1 in MKV",
        };
        let loss = format!("transparency is laid over paper in this output; {able} can keep it");
        (!self.losses.contains(&loss) && frame.is_transparent()).then_some(loss)
    }

    pub fn push(
        &mut self,
        frame: Timed<Frame>,
        geometry: (Orientation, Rational),
        out: &mut Vec<Timed<Frame>>,
    ) -> Result<()> {
        let Timed { item: frame, time, duration } = frame;
        self.note_losses(&frame);
        let mut frame = self.recolourer.convert(frame)?;
        if let Some(cause) = self.recolourer.failure.take() {
            self.add_loss(format!("colours may shift: the ICC profile is left out, since {cause}"));
        }
        let was_interlaced = self.shape.is_some_and(|shape| shape.interlaced);
        let shape = FrameProperties::of(&frame, geometry, was_interlaced);
        shape.format.tag(&mut frame);
        if self.shape != Some(shape) {
            self.drain(out)?;
            self.bars = bars(&shape, &self.route);
            let filters = filters(&shape, self.bars, &self.route).join(",");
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
        self.graph = None;
        self.shape = None;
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
        frame.copy_note(&from_graph)?;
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
        let Route { decoded, work, size, .. } = &self.route;
        let mut frame = self.flat.take()?;
        alpha::flatten(
            &clear.picture::<T>(decoded.layout(*size)),
            PAPER,
            &mut frame.picture_mut(work.layout(*size)),
        );
        Ok(frame)
    }
}
