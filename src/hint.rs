//! What a user can do about an error or a warning. The library states causes; only a front end
//! knows what its switches are called.

use std::sync::OnceLock;

static WORDING: OnceLock<fn(Hint) -> Option<String>> = OnceLock::new();

/// A remedy, which a front end may put into its own words with [`set_hints`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hint {
    /// Not a remedy: the front end's name for this field of [`Settings`](crate::Settings).
    Name(&'static str),
    /// Allow a file or a job to be replaced.
    Overwrite,
    /// Allow unfinished work with other settings to be dropped.
    StartAgain,
    /// See which cameras are plugged in.
    ListCameras,
    /// See which sizes and rates a camera has.
    ListCameraModes,
    /// Name a microphone with its driver.
    NameMicrophone,
    /// Paint a folder as a batch.
    UseBatch,
    /// Give a batch a base folder.
    UseBase,
    /// Give a batch another folder to write to.
    OtherFolder,
    /// Plan the job first.
    Plan,
    /// Paint the chunks that were named.
    PaintChunks,
    /// Give the size and the pixel format of raw frames.
    DescribeRawFrames,
    /// Probe more of the input.
    LookAhead,
    /// Name the container.
    NameFormat,
    /// Write to a pipe, for another program to finish.
    UsePipe,
    /// Choose another codec.
    OtherCodec,
    /// Leave the codec to the container.
    DefaultCodec,
    /// Leave the codec to the container, which encodes in software.
    SoftwareCodec,
    /// Pass the encoder's own options.
    EncoderOptions,
    /// Ask for a pixel format with colour.
    ColourPixelFormat,
    /// Ask for a lower frame rate.
    LowerRate,
    /// Ask for a higher frame rate.
    RaiseRate,
    /// Start at another frame.
    OtherFrame,
}

/// Ends errors and warnings with `wording`'s advice, such as "add -y to replace it". It holds for
/// the whole process, and only the first call counts. Without it, messages give only the cause.
pub fn set_hints(wording: fn(Hint) -> Option<String>) {
    WORDING.get_or_init(|| wording);
}

impl Hint {
    fn wording(self) -> Option<String> {
        WORDING.get()?(self)
    }

    /// `cause`, followed by the front end's advice if it has any.
    pub(crate) fn after(self, cause: impl std::fmt::Display) -> String {
        self.wording().map_or_else(|| cause.to_string(), |advice| format!("{cause}; {advice}"))
    }
}

/// What the user calls a field of the settings.
pub(crate) fn setting(field: &'static str) -> String {
    Hint::Name(field).wording().unwrap_or_else(|| field.into())
}
