//! ICC profiles, and the way from one to another.

use std::sync::Arc;

use moxcms::{
    CicpProfile, CmsError, ColorProfile, DataColorSpace, Layout, MatrixCoefficients,
    TransferCharacteristics, Transform8BitExecutor, Transform16BitExecutor, TransformOptions,
};

use crate::media::av::{Primaries, Transfer};

/// What a frame's red, green and blue mean.
#[derive(Debug, Clone, PartialEq)]
pub enum Profile {
    Srgb,
    Icc(Arc<[u8]>),
    /// Primaries that are wider than sRGB's, with its curve or with none.
    Wide {
        primaries: Primaries,
        is_linear: bool,
    },
}

/// Takes rows of RGB or RGBA to rows of the same.
pub struct Conversion<E: ?Sized> {
    pub executor: Arc<E>,
    /// If so, its input is grey, with or without alpha.
    pub from_grey: bool,
}

impl Profile {
    /// What tags say. Players take the primaries of SD and HD for the screen's, and so does this.
    pub fn of_tags(primaries: Primaries, transfer: Transfer) -> Self {
        match primaries {
            Primaries::BT2020 | Primaries::DCI_P3 | Primaries::DISPLAY_P3 => {
                Self::Wide { primaries, is_linear: transfer == Transfer::LINEAR }
            }
            _ => Self::Srgb,
        }
    }

    /// Its bytes, if it is an ICC profile of red, green and blue.
    pub fn rgb_icc(&self) -> Option<&[u8]> {
        match self {
            Self::Icc(bytes) if bytes.get(16..19) == Some(b"RGB") => Some(bytes),
            _ => None,
        }
    }

    fn parsed(&self) -> Result<ColorProfile, CmsError> {
        match *self {
            Self::Srgb => Ok(ColorProfile::new_srgb()),
            Self::Icc(ref bytes) => ColorProfile::new_from_slice(bytes),
            Self::Wide { primaries, is_linear } => Ok(ColorProfile::new_from_cicp(CicpProfile {
                color_primaries: (primaries.code() as u8).try_into()?,
                transfer_characteristics: match is_linear {
                    true => TransferCharacteristics::Linear,
                    false => TransferCharacteristics::Srgb,
                },
                matrix_coefficients: MatrixCoefficients::Identity,
                full_range: true,
            })),
        }
    }

    /// The matrix from its linear light to sRGB's.
    pub fn matrix_to_srgb(&self) -> Option<[[f64; 3]; 3]> {
        Some(self.parsed().ok()?.transform_matrix(&ColorProfile::new_srgb()).v)
    }

    fn conversion<E: ?Sized>(
        &self,
        to: &Self,
        alpha: bool,
        create: Create<E>,
    ) -> Result<Conversion<E>, String> {
        let damaged = |_| "it is damaged, or of a kind that is not supported".to_owned();
        let from = self.parsed().map_err(damaged)?;
        let [grey, rgb] =
            if alpha { [Layout::GrayAlpha, Layout::Rgba] } else { [Layout::Gray, Layout::Rgb] };
        let layout = match from.color_space {
            DataColorSpace::Gray => grey,
            DataColorSpace::Rgb => rgb,
            _ => return Err("it is not for red, green and blue".into()),
        };
        let executor = create(&from, layout, &to.parsed().map_err(damaged)?, rgb, options());
        Ok(Conversion { executor: executor.map_err(damaged)?, from_grey: layout == grey })
    }

    /// For 8 bits. The error says why there is none.
    pub fn shallow_conversion(
        &self,
        to: &Self,
        alpha: bool,
    ) -> Result<Conversion<Transform8BitExecutor>, String> {
        self.conversion(to, alpha, ColorProfile::create_transform_8bit)
    }

    /// For 16 bits.
    pub fn deep_conversion(
        &self,
        to: &Self,
        alpha: bool,
    ) -> Result<Conversion<Transform16BitExecutor>, String> {
        self.conversion(to, alpha, ColorProfile::create_transform_16bit)
    }

    /// Rows of CMYK as rows of sRGB, if it is a profile of those inks.
    pub fn inks_to_srgb(&self, inks: &[u8]) -> Option<Vec<u8>> {
        let from = self.parsed().ok().filter(|own| own.color_space == DataColorSpace::Cmyk)?;
        let to = ColorProfile::new_srgb();
        // Any four channels have this layout.
        let executor =
            from.create_transform_8bit(Layout::Rgba, &to, Layout::Rgb, options()).ok()?;
        let mut rgb = vec![0; inks.len() / 4 * 3];
        let mut darkest = [0; 3];
        executor.transform(inks, &mut rgb).ok()?;
        executor.transform(&[255; 4], &mut darkest).ok()?;
        let levels = black_point_levels(darkest);
        rgb.iter_mut().for_each(|level| *level = levels[usize::from(*level)]);
        Some(rgb)
    }

    /// Whether any colour would change by more than rounding. sRGB has many spellings.
    pub fn differs_from(&self, other: &Self) -> Result<bool, String> {
        if self == other {
            return Ok(false);
        }
        let Conversion { executor, from_grey } = self.shallow_conversion(other, false)?;
        let greys = [0, 8, 24, 64, 128, 192, 255];
        let mut own = greys.map(|level| [level; 3]).to_vec();
        if !from_grey {
            own.extend([[200, 70, 50], [70, 200, 90], [60, 70, 200], [220, 200, 60]]);
        }
        let own = own.as_flattened();
        let mut converted = vec![0; own.len()];
        let outcome = executor.transform(if from_grey { &greys } else { own }, &mut converted);
        outcome.map_err(|error| error.to_string())?;
        Ok(own.iter().zip(converted).any(|(own, converted)| own.abs_diff(converted) > 1))
    }
}

/// Black point compensation: the sRGB levels in which the `darkest` that a press gives is black.
fn black_point_levels(darkest: [u8; 3]) -> [u8; 256] {
    let curve = TransferCharacteristics::Srgb;
    let light = |level: u8| curve.linearize(f64::from(level) / 255.0);
    let [red, green, blue] = darkest.map(light);
    // A press with no dark ink is not made to have one.
    let black = (0.2126 * red + 0.7152 * green + 0.0722 * blue).min(0.18);
    let stretched = |level| ((light(level) - black) / (1.0 - black)).max(0.0);
    std::array::from_fn(|level| (255.0 * curve.gamma(stretched(level as u8))).round() as u8)
}

/// Viewers go by a profile's curves, whatever its video tags say.
fn options() -> TransformOptions {
    TransformOptions {
        allow_use_cicp_transfer: false,
        prefer_fixed_point: false,
        ..TransformOptions::default()
    }
}

type Create<E> =
    fn(&ColorProfile, Layout, &ColorProfile, Layout, TransformOptions) -> Result<Arc<E>, CmsError>;
