//! Sound that cannot simply be copied.

mod channels;
mod pcm;
mod transcode;

pub use pcm::PcmCopier;
pub use transcode::Transcoder;
