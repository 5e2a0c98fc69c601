//! What FFmpeg does not read of a picture, or not in every version.

mod big_tiff;
mod file;
#[cfg(feature = "heif")]
mod heif;
mod inks;
mod labels;
#[cfg(feature = "heif")]
mod mend;
mod unusual_tiff;

pub use file::Photo;
#[cfg(feature = "heif")]
pub use heif::decode as decode_heif;
pub use labels::Labeller;

#[cfg(not(feature = "heif"))]
pub fn decode_heif(
    _: &[u8],
    source: &crate::media::endpoint::Source,
    _: &mut Vec<String>,
) -> crate::error::Result<(Vec<u8>, Photo)> {
    let cause = format!("{source} is HEIC or AVIF, which this kuwahara was built without");
    Err(crate::error::Error::Input(cause))
}
