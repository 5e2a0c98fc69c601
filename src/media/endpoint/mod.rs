//! What a source or a target names: a file, a pattern, a URL or a camera.

pub mod camera;
pub mod devices;
mod heif;
mod pattern;
mod request;
mod source;
mod target;
pub mod url;

pub use heif::Heif;
pub use pattern::Pattern;
pub use request::Request;
pub use source::{Source, named_format};
pub use target::{Target, names_picture};
