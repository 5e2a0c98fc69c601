//! Encoding painted frames.

use std::collections::BTreeMap;

use super::embed::embed;
use super::palette::Palette;
use crate::error::{Error, Result};
use crate::hint::{Hint, setting};
use crate::media::av::{
    self, AvError, CodecContext, CodecParameters, ColourTags, Dictionary, FilterGraph, Frame,
    Packet, PixelFormat, Rational, Threading, rescale,
};
use crate::media::details::Details;
use crate::media::negotiate::{Access, Latency, Route, Timing, codecs, familiar};
use crate::media::read::Timed;
use crate::settings::Settings;

pub struct Encoder {
    context: CodecContext,
    pub(super) route: Route,
    /// The time base of the packets' times.
    pub time_base: Rational,
    /// The user's options that the encoder did not take. They may be the container's.
    pub(super) leftovers: Dictionary,
    converter: Option<FilterGraph>,
    palette: Option<Palette>,
    /// The frames inside the encoder, by time.
    inside: BTreeMap<i64, Inside>,
    last: Option<i64>,
    /// The frames that came faster than the output's fixed rate.
    crowded_out: u64,
    /// The header of other encoders, whose packets are written in place of this one's.
    borrowed_extradata: Option<Vec<u8>>,
}

/// What a packet gets from its frame.
struct Inside {
    duration: i64,
    /// Empty, unless the packet is a picture file.
    details: Details,
}

impl Encoder {
    pub fn open(
        route: &Route,
        settings: &Settings,
        threads: usize,
        latency: Latency,
    ) -> Result<Self> {
        let kind = av::codec_name(route.codec.id());
        let mut context = configure(route, threads, latency)?;
        let mut options = codecs::options(route.codec, settings, threads, latency)?;
        if kind == "ffv1" && route.size.0.min(route.size.1) < 16 {
            // Version 3 cuts a frame into slices.
            options.set("level", 1);
        }
        context.open(&mut options).map_err(|fault| refusal(route, &fault))?;
        for (flag, given) in
            [("crf", settings.crf.is_some()), ("preset", settings.preset.is_some())]
        {
            if given && options.get(flag).is_some() {
                let name = route.codec.name();
                let cause = format!("{} does not apply to {}", setting(flag), familiar(&name));
                return Err(Error::Usage(Hint::EncoderOptions.after(cause)));
            }
        }
        options.0.retain(|(key, _)| settings.output_options.iter().any(|own| own.0 == *key));
        Ok(Self {
            time_base: context.time_base.into(),
            context,
            route: route.clone(),
            leftovers: options,
            converter: None,
            palette: (kind == "gif").then(Palette::default),
            inside: BTreeMap::new(),
            last: None,
            crowded_out: 0,
            borrowed_extradata: None,
        })
    }

    pub(super) fn parameters(&self) -> Result<CodecParameters> {
        let mut parameters = self.context.parameters()?;
        if let Some(header) = &self.borrowed_extradata {
            parameters.set_extradata(header)?;
        }
        if self.route.container.edit_lists && av::codec_name(parameters.codec_id) == "hevc" {
            // Apple's players refuse the other tag.
            parameters.codec_tag = u32::from_le_bytes(*b"hvc1");
        }
        Ok(parameters)
    }

    /// What a decoder needs before the first packet.
    pub fn extradata(&self) -> Result<Vec<u8>> {
        Ok(self.parameters()?.extradata().into())
    }

    /// Makes this describe packets that were encoded elsewhere with the same settings.
    pub fn stand_in_for(&mut self, header: Vec<u8>) {
        self.borrowed_extradata = Some(header);
    }

    /// For an output that has no container to offer the options to.
    pub fn refuse_leftovers(&self) -> Result<()> {
        let Some((key, _)) = self.leftovers.0.first() else { return Ok(()) };
        let name = self.route.codec.name();
        Err(Error::Usage(format!("{} has no option '{key}'", familiar(&name))))
    }

    pub(super) fn refuse(&self, untaken: &Dictionary) -> Result<()> {
        let Some((key, _)) = self.leftovers.0.iter().find(|own| untaken.get(&own.0).is_some())
        else {
            return Ok(());
        };
        let encoder = self.route.codec.name();
        let container = self.route.container.name();
        Err(Error::Usage(format!("neither {encoder} nor {container} has an option '{key}'")))
    }

    /// Encodes a frame and hands on the packets that are ready. Where the container has no times,
    /// frames are numbered.
    pub fn encode(
        &mut self,
        frame: Timed<Frame>,
        mut out: impl FnMut(Packet) -> Result<()>,
    ) -> Result<()> {
        let Timed { item: mut frame, time, duration } = frame;
        let route = &self.route;
        let details =
            if route.container.is_picture() { Details::of(&frame) } else { Details::default() };
        route.painted.tag(&mut frame);
        if !route.painted.is_same_as(&route.encoded) {
            let converter = match &mut self.converter {
                Some(converter) => converter,
                empty => empty.insert(FilterGraph::video(
                    &frame,
                    &route.painted.conversion(&route.encoded, route.size),
                    1,
                )?),
            };
            frame = converter.convert(frame)?;
        }
        let numbered = matches!(route.container.timing, Timing::Bare | Timing::Picture);
        let [time, duration] = if numbered {
            [0, 1]
        } else {
            [time, duration].map(|time| rescale(time, route.time_base, self.time_base))
        };
        // Moving frame after frame to the next free place would leave the sound behind.
        if !numbered && self.last.is_some_and(|last| time < last) {
            self.crowded_out += 1;
            return Ok(());
        }
        frame.pts = self.last.map_or(time, |last| time.max(last + 1));
        self.last = Some(frame.pts);
        self.inside.insert(frame.pts, Inside { duration: duration.max(1), details });
        self.send(Some(frame), &mut out, &|| true).map(drop)
    }

    pub fn warning(&self) -> Option<String> {
        let count = self.crowded_out;
        let rate = f64::from(self.route.rate);
        (count > 0).then(|| {
            Hint::RaiseRate.after(format!("{count} frames were left out, since this output has a fixed rate of {rate:.2} a second"))
        })
    }

    /// Hands on the packets that the encoder has held back, for as long as `go_on` says.
    pub fn drain(
        &mut self,
        mut out: impl FnMut(Packet) -> Result<()>,
        go_on: impl Fn() -> bool,
    ) -> Result<bool> {
        if !self.send(None, &mut out, &go_on)? {
            return Ok(false);
        }
        self.context.send_frame(None).map_err(failure)?;
        while go_on() {
            let Some(packet) = self.receive()? else { return Ok(true) };
            out(packet)?;
        }
        Ok(false)
    }

    fn send(
        &mut self,
        frame: Option<Frame>,
        out: &mut impl FnMut(Packet) -> Result<()>,
        go_on: &dyn Fn() -> bool,
    ) -> Result<bool> {
        let (mut batch, mut single) = match &mut self.palette {
            Some(palette) => (palette.push(frame)?, None),
            None => (None, frame),
        };
        while let Some(mut frame) = batch.as_mut().map_or(Ok(single.take()), FilterGraph::pull)? {
            if !go_on() {
                return Ok(false);
            }
            let in_jpeg_range = frame.pixel().with_jpeg_range();
            if self.context.takes(in_jpeg_range) {
                frame.relabel(in_jpeg_range);
            }
            frame.set_colour(self.context.colour());
            frame.sample_aspect_ratio = self.context.sample_aspect_ratio;
            if let Some(profile) = self.route.profile.rgb_icc() {
                frame.set_colour_profile(profile)?;
            }
            self.context.send_frame(Some(&frame)).map_err(failure)?;
            while let Some(packet) = self.receive()? {
                out(packet)?;
            }
        }
        Ok(true)
    }

    fn receive(&mut self) -> Result<Option<Packet>> {
        let Some(mut packet) = self.context.receive_packet().map_err(failure)? else {
            return Ok(None);
        };
        let Some(Inside { duration, details }) = self.inside.remove(&packet.pts) else {
            return Ok(Some(packet));
        };
        packet.duration = duration;
        let profile = self.route.profile.rgb_icc().filter(|_| self.route.container.is_picture());
        if details == Details::default() && profile.is_none() {
            return Ok(Some(packet));
        }
        let file = embed(&av::codec_name(self.route.codec.id()), packet.bytes(), &details, profile);
        let file = file.ok_or_else(|| Error::bug("adding tags to a picture"))?;
        Ok(Some(packet.with_bytes(&file)?))
    }
}

/// An encoder that is not yet open.
fn configure(route: &Route, threads: usize, latency: Latency) -> Result<CodecContext> {
    let Route { codec, container, .. } = route;
    let kind = av::codec_name(codec.id());
    let mut context = CodecContext::new(*codec)?;
    let pixel = match &*kind {
        "gif" => PixelFormat::PALETTE,
        "mjpeg" => route.encoded.pixel.with_jpeg_range(),
        _ => route.encoded.pixel,
    };
    context.set_picture(route.size, pixel);
    context.sample_aspect_ratio = route.aspect.into();
    context.framerate = route.rate.into();
    context.time_base = match container.timing != Timing::Timed || codecs::needs_grid(*codec) {
        true => route.rate.reduce_with_limit(65_535).unwrap_or_else(|near| near).invert().into(),
        false => route.time_base.into(),
    };

    let (space, range) = route.encoded.tags();
    let mut colour = ColourTags { space, range, ..context.colour() };
    // Viewers would take a video's curve literally, and show a picture lighter than any player.
    if !container.is_picture() && kind != "apng" {
        (colour.primaries, colour.transfer) = (route.primaries, route.transfer);
    }
    context.set_colour(colour);

    // With slices, JPEG reserves 12 bytes for each pixel, in a packet of at most 2 GB.
    let huge_jpeg = kind == "mjpeg" && route.size.0 * route.size.1 > 100_000_000;
    let count = if huge_jpeg { 1 } else { codecs::threads(*codec, threads, latency) };
    context.thread_count = count as i32;
    // The libraries choose by themselves, and have their own options for delay.
    if route.one_frame || latency != Latency::Any && !codec.name().starts_with("lib") {
        context.set_threads(count, Threading::Slices);
    }
    if codec.name().starts_with("libvpx") || codec.name() == "libaom-av1" {
        context.set_frame_duration(rescale(1, route.rate.invert(), context.time_base));
    }
    if latency == Latency::Live || container.access == Access::Playlist {
        // A viewer who joins waits for a keyframe.
        context.gop_size = (2.0 * f64::from(route.rate)).ceil() as i32;
    }
    if container.format()?.needs_global_header() {
        context.use_global_header();
    }
    Ok(context)
}

fn failure(fault: AvError) -> Error {
    Error::Failed(format!("encoding failed: {fault}"))
}

fn refusal(route: &Route, fault: &AvError) -> Error {
    let name = route.codec.name();
    let name = familiar(&name);
    let (width, height) = route.size;
    let reason = fault.logged.clone().unwrap_or_else(|| fault.to_string());
    Error::Usage(match route.codec.is_hardware() {
        true => Hint::SoftwareCodec.after(format!(
            "the hardware encoder {name} cannot start ({reason}): check its device and driver"
        )),
        false => format!(
            "{name} cannot encode {width}x{height} {} with these settings ({reason})",
            route.encoded.pixel
        ),
    })
}
