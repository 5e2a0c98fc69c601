//! What a picture's numbers mean. The codes are those of ITU-T H.273.

use ffi::AVColorPrimaries::*;
use ffi::AVColorRange::*;
use ffi::AVColorSpace::*;
use ffi::AVColorTransferCharacteristic::*;

use super::{CodecContext, Frame, ffi};

/// The matrix from RGB to YUV.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ColourSpace(ffi::AVColorSpace);

impl ColourSpace {
    pub const RGB: Self = Self(AVCOL_SPC_RGB);
    pub const UNSPECIFIED: Self = Self(AVCOL_SPC_UNSPECIFIED);
    pub const BT709: Self = Self(AVCOL_SPC_BT709);
    pub const FCC: Self = Self(AVCOL_SPC_FCC);
    /// BT.601, as Europe and JPEG name it.
    pub const BT470BG: Self = Self(AVCOL_SPC_BT470BG);
    /// BT.601, as America names it.
    pub const SMPTE170M: Self = Self(AVCOL_SPC_SMPTE170M);
    pub const SMPTE240M: Self = Self(AVCOL_SPC_SMPTE240M);
    pub const BT2020_NCL: Self = Self(AVCOL_SPC_BT2020_NCL);
    pub const BT2020_CL: Self = Self(AVCOL_SPC_BT2020_CL);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ColourRange(ffi::AVColorRange);

impl ColourRange {
    pub const LIMITED: Self = Self(AVCOL_RANGE_MPEG);
    pub const FULL: Self = Self(AVCOL_RANGE_JPEG);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Primaries(ffi::AVColorPrimaries);

impl Primaries {
    pub const UNSPECIFIED: Self = Self(AVCOL_PRI_UNSPECIFIED);
    pub const BT709: Self = Self(AVCOL_PRI_BT709);
    pub const BT2020: Self = Self(AVCOL_PRI_BT2020);
    pub const DCI_P3: Self = Self(AVCOL_PRI_SMPTE431);
    pub const DISPLAY_P3: Self = Self(AVCOL_PRI_SMPTE432);

    pub fn code(self) -> i32 {
        self.0 as i32
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Transfer(ffi::AVColorTransferCharacteristic);

impl Transfer {
    pub const UNSPECIFIED: Self = Self(AVCOL_TRC_UNSPECIFIED);
    pub const BT709: Self = Self(AVCOL_TRC_BT709);
    pub const LINEAR: Self = Self(AVCOL_TRC_LINEAR);
    pub const PQ: Self = Self(AVCOL_TRC_SMPTE2084);
    pub const HLG: Self = Self(AVCOL_TRC_ARIB_STD_B67);

    pub fn code(self) -> i32 {
        self.0 as i32
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ColourTags {
    pub space: ColourSpace,
    pub range: ColourRange,
    pub primaries: Primaries,
    pub transfer: Transfer,
}

impl Frame {
    /// Whether it is RGB in proportion to light, as floating point is unless it says otherwise.
    pub fn is_linear(&self) -> bool {
        let is_float = self.pixel().descriptor().flags & ffi::AV_PIX_FMT_FLAG_FLOAT as u64 != 0;
        let by_default = is_float && self.color_trc == AVCOL_TRC_UNSPECIFIED;
        self.pixel().is_rgb() && (self.color_trc == AVCOL_TRC_LINEAR || by_default)
    }
}

/// Frames and codecs have the same four fields.
macro_rules! tagged {
    ($owner:ty) => {
        impl $owner {
            pub fn colour(&self) -> ColourTags {
                ColourTags {
                    space: ColourSpace(self.colorspace),
                    range: ColourRange(self.color_range),
                    primaries: Primaries(self.color_primaries),
                    transfer: Transfer(self.color_trc),
                }
            }

            pub fn set_colour(&mut self, tags: ColourTags) {
                self.colorspace = tags.space.0;
                self.color_range = tags.range.0;
                self.color_primaries = tags.primaries.0;
                self.color_trc = tags.transfer.0;
            }
        }
    };
}
tagged!(Frame);
tagged!(CodecContext);
