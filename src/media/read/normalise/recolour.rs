//! Bringing frames from their own colours to the output's, where FFmpeg's filters cannot.

use moxcms::{Transform8BitExecutor, Transform16BitExecutor, TransformExecutor};

use super::tone::ToneMap;
use crate::error::{Error, Result};
use crate::image::Depth;
use crate::media::av::{ColourTags, FilterGraph, Frame, PixelFormat, Primaries, Transfer};
use crate::media::negotiate::{Conversion, Format, Profile, Route, is_hdr};

/// What the work depends on. Each picture of a sequence may have another profile.
#[derive(PartialEq)]
struct Colours {
    size: (usize, usize),
    format: Format,
    alpha: bool,
    profile: Profile,
    /// The curve, if it is HDR.
    hdr: Option<Transfer>,
}

enum Mapping {
    Shallow(Conversion<Transform8BitExecutor>),
    Deep(Conversion<Transform16BitExecutor>),
    Tone(ToneMap),
}

struct Work {
    /// To packed RGB or RGBA.
    graph: FilterGraph,
    mapping: Mapping,
}

pub struct Recolourer {
    to: Profile,
    /// Whether the output is tagged with the frames' own primaries.
    keeps_primaries: bool,
    colours: Option<Colours>,
    /// `None` where frames are right as they are.
    work: Option<Work>,
    /// Why a profile could not be applied.
    pub failure: Option<String>,
    threads: usize,
}

impl Recolourer {
    pub fn new(route: &Route, threads: usize) -> Self {
        Self {
            to: route.profile.clone(),
            keeps_primaries: route.keeps_primaries,
            colours: None,
            work: None,
            failure: None,
            threads,
        }
    }

    pub fn convert(&mut self, mut frame: Frame) -> Result<Frame> {
        let colours = self.colours_of(&frame);
        let format = colours.format;
        if self.colours.as_ref() != Some(&colours) {
            self.work = self.plan(&colours, &mut frame)?;
            self.colours = Some(colours);
        }
        let Some(Work { graph, mapping }) = &mut self.work else { return Ok(frame) };
        format.tag(&mut frame);
        let mut frame = graph.convert(frame)?;
        frame.make_writable()?;
        match mapping {
            Mapping::Shallow(conversion) => convert_rows(conversion, &mut frame)?,
            Mapping::Deep(conversion) => convert_rows(conversion, &mut frame)?,
            Mapping::Tone(map) => {
                let channels = channels(&frame);
                (0..frame.size().1).for_each(|y| map.apply(frame.packed_samples(y), channels));
            }
        }
        frame.set_colour(ColourTags {
            primaries: Primaries::BT709,
            transfer: Transfer::BT709,
            ..frame.colour()
        });
        Ok(frame)
    }

    fn colours_of(&self, frame: &Frame) -> Colours {
        let ColourTags { primaries, transfer, .. } = frame.colour();
        let profile = match (frame.colour_profile(), primaries) {
            (_, Primaries::UNSPECIFIED) if is_hdr(frame) => {
                Profile::of_tags(Primaries::BT2020, transfer)
            }
            _ if is_hdr(frame) => Profile::of_tags(primaries, transfer),
            (Some(bytes), _) => Profile::Icc(bytes.into()),
            _ if self.keeps_primaries => Profile::Srgb,
            _ => Profile::of_tags(primaries, transfer),
        };
        Colours {
            size: frame.size(),
            format: Format::of(frame),
            alpha: frame.may_be_transparent(),
            profile,
            hdr: is_hdr(frame).then_some(transfer),
        }
    }

    fn plan(&mut self, colours: &Colours, frame: &mut Frame) -> Result<Option<Work>> {
        let mapping = self.mapping(colours).map_err(|cause| self.failure = Some(cause));
        let Ok(Some(mapping)) = mapping else { return Ok(None) };
        let pixel = match (&mapping, colours.alpha) {
            (Mapping::Shallow(_), false) => PixelFormat::RGB,
            (Mapping::Shallow(_), true) => PixelFormat::RGBA,
            (_, false) => PixelFormat::DEEP_RGB,
            (_, true) => PixelFormat::DEEP_RGBA,
        };
        let filters = match colours.format.pixel {
            PixelFormat::PALETTE => format!("format={pixel}"),
            _ => colours.format.conversion(&Format { pixel, ..colours.format }, colours.size),
        };
        colours.format.tag(frame);
        Ok(Some(Work { graph: FilterGraph::video(frame, &filters, self.threads)?, mapping }))
    }

    fn mapping(&self, colours: &Colours) -> Result<Option<Mapping>, String> {
        let Colours { profile, format, alpha, .. } = colours;
        let is_for_grey = || profile.shallow_conversion(&self.to, false).map(|own| own.from_grey);
        Ok(match colours.hdr {
            Some(_) if FilterGraph::has_filter("zscale") => None,
            Some(curve) => Some(Mapping::Tone(ToneMap::new(curve, profile))),
            None if !profile.differs_from(&self.to)? => None,
            None if !format.pixel.is_grey() && is_for_grey()? => {
                return Err("it is for a grey picture".into());
            }
            None if format.is_deep() => {
                Some(Mapping::Deep(profile.deep_conversion(&self.to, *alpha)?))
            }
            None => Some(Mapping::Shallow(profile.shallow_conversion(&self.to, *alpha)?)),
        })
    }
}

fn channels(packed: &Frame) -> usize {
    3 + usize::from(packed.pixel().has_alpha())
}

fn convert_rows<T: Depth>(
    conversion: &Conversion<dyn TransformExecutor<T> + Send + Sync>,
    frame: &mut Frame,
) -> Result<()> {
    let channels = channels(frame);
    let mut own = Vec::new();
    for y in 0..frame.size().1 {
        let row = frame.packed_samples::<T>(y);
        own.clear();
        if conversion.from_grey {
            // Blue, and then alpha if there is any.
            own.extend(row.chunks(channels).flat_map(|pixel| &pixel[2..]));
        } else {
            own.extend_from_slice(row);
        }
        let outcome = conversion.executor.transform(&own, row);
        outcome.map_err(|error| Error::Failed(format!("converting colours failed: {error}")))?;
    }
    Ok(())
}
