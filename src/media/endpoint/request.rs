//! A source in FFmpeg's terms.

use crate::media::av::{Dictionary, InputFormat, StreamIo};

/// What to tell FFmpeg to open.
#[derive(Default)]
pub struct Request {
    pub url: Vec<u8>,
    pub io: Option<StreamIo>,
    pub format: Option<InputFormat>,
    pub options: Dictionary,
}
