//! The output's size and rate.

use super::Container;
use crate::error::{Error, Result};
use crate::hint::Hint;
use crate::media::av::{self, Rational};
use crate::settings::{FrameRate, MAX_PIXELS, Scale};

pub const SQUARE: Rational = Rational(1, 1);

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dimensions {
    pub size: (usize, usize),
    /// The shape of a pixel.
    pub aspect: Rational,
}

/// A `scale` of another shape than the input's is met with bars.
pub fn resize(input: Dimensions, scale: Option<Scale>, to: &Container) -> Result<Dimensions> {
    let (width, height) = input.size;
    let shape = width as f64 * f64::from(input.aspect) / height as f64;
    let nearest = |length: f64, step: f64| ((length / step).round().max(1.0) * step) as usize;
    let size = match scale {
        Some(Scale { width: Some(width), height }) => (width as usize, height as usize),
        Some(Scale { height: short, .. }) => {
            let long = nearest(f64::from(short) * shape.max(1.0 / shape), 2.0);
            if shape >= 1.0 { (long, short as usize) } else { (short as usize, long) }
        }
        None if to.square_pixels => (nearest(shape * height as f64, 1.0), height),
        None => input.size,
    };
    if (size.0 as u64).saturating_mul(size.1 as u64) > MAX_PIXELS {
        let limit = MAX_PIXELS / 1_000_000;
        return Err(Error::Usage(format!(
            "{}x{} is too large: the limit is {limit} megapixels a frame",
            size.0, size.1
        )));
    }
    let aspect = av::positive(input.aspect).filter(|_| scale.is_none() && !to.square_pixels);
    Ok(Dimensions { size, aspect: aspect.unwrap_or(SQUARE) })
}

/// The rate that frames are dropped and repeated to reach, if any.
pub fn constant_rate(
    input: Rational,
    asked: Option<FrameRate>,
    to: &Container,
) -> Result<Option<Rational>> {
    let asked = asked.map(|FrameRate(frames, seconds)| Rational(frames, seconds));
    match (asked, to.fastest) {
        (Some(asked), Some(fastest)) if asked > fastest => {
            let name = to.name().to_uppercase();
            let cause = format!("a {name} plays at most {} frames a second", f64::from(fastest));
            Err(Error::Usage(Hint::LowerRate.after(cause)))
        }
        (None, Some(fastest)) if input > fastest => Ok(Some(fastest)),
        _ => Ok(asked),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_pixels_are_kept_only_in_video_of_the_same_size() {
        let wide = Dimensions { size: (720, 576), aspect: Rational(64, 45) };
        let resized = |scale: &str, to| {
            resize(wide, scale.parse().ok(), &Container::known(to).unwrap()).unwrap()
        };
        assert_eq!(resized("", "mp4"), wide);
        assert_eq!(resized("", "gif"), Dimensions { size: (1024, 576), aspect: SQUARE });
        assert_eq!(resized("360p", "mp4"), Dimensions { size: (640, 360), aspect: SQUARE });
        assert_eq!(resized("100x100", "mp4"), Dimensions { size: (100, 100), aspect: SQUARE });
    }

    #[test]
    fn only_a_gif_is_slowed_down() {
        let rate = |input, asked: &str, to| {
            constant_rate(Rational(input, 1), asked.parse().ok(), &Container::known(to).unwrap())
        };
        assert_eq!(rate(60, "", "mp4"), Ok(None));
        assert_eq!(rate(30, "", "gif"), Ok(None));
        assert_eq!(rate(60, "", "gif"), Ok(Some(Rational(50, 1))));
        assert_eq!(rate(60, "10", "gif"), Ok(Some(Rational(10, 1))));
        assert!(rate(30, "60", "gif").is_err());
    }
}
