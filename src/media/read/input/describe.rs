//! What the first frame tells of an input.

use super::Input;
use crate::media::av::{self, Frame, Rational, Transfer};
use crate::media::details::Details;
use crate::media::endpoint::Source;
use crate::media::negotiate::{Container, Format, Profile, Video, is_hdr};
use crate::media::read::orientation::Orientation;

impl Input {
    /// What a route is chosen from. It is asked before any frame is read.
    pub fn describe(&self) -> Video {
        let first = self.first();
        let (orientation, aspect) = self.geometry(first);
        Video {
            size: orientation.turn(first.size()),
            aspect: orientation.turn((aspect.0, aspect.1)).into(),
            transposed: orientation.transposed,
            format: Format::of(first),
            alpha: first.may_be_transparent(),
            hdr: is_hdr(first),
            primaries: first.colour().primaries,
            transfer: if first.is_linear() {
                Transfer::UNSPECIFIED
            } else {
                first.colour().transfer
            },
            profile: first.colour_profile().map_or(Profile::Srgb, |own| Profile::Icc(own.into())),
            is_picture: self.is_pictures(),
            is_sequence: matches!(self.source(), Source::Sequence(_)),
            rate: self.rate,
            time_base: self.time_base,
        }
    }

    /// How `frame` is to be turned, and the shape of its pixels before that.
    pub fn geometry(&self, frame: &Frame) -> (Orientation, Rational) {
        let matrix = frame.display_matrix().or(self.stream().display_matrix.as_deref());
        let declared = self.stream().aspect.filter(|_| !self.is_pictures());
        let aspect = declared.or(av::positive(frame.sample_aspect_ratio));
        let aspect = aspect.filter(|&aspect| (0.1..=10.0).contains(&f64::from(aspect)));
        let exif = || Orientation::from_exif(frame.tags().get("Orientation")?.trim().parse().ok()?);
        (
            matrix.and_then(Orientation::from_matrix).or_else(exif).unwrap_or_default(),
            aspect.unwrap_or(Rational(1, 1)),
        )
    }

    /// Those of a picture. A video's own tags carry over as tags.
    pub fn picture_details(&self) -> Details {
        let is_picture = self.is_pictures() || self.container() == "apng";
        if is_picture { Details::of(self.first()) } else { Details::default() }
    }

    /// A warning about the details that `container` has no place for.
    pub fn lost_details(&self, container: &Container) -> Option<String> {
        let details = match container.is_picture() {
            true => Details::of(self.first()),
            false => self.picture_details(),
        };
        let names = details.names();
        (!container.holds_details && !names.is_empty())
            .then(|| format!("left out of the {} output: {}", container.name(), names.join(", ")))
    }

    pub fn has_profile(&self) -> bool {
        self.first().colour_profile().is_some()
    }
}
