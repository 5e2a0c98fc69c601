//! Telling HEIC and AVIF pictures from MP4, whose boxes they share.

use std::io::Read;
use std::path::Path;

#[derive(Clone, Copy)]
pub struct Heif {
    pub has_alpha: bool,
}

impl Heif {
    /// `None` for anything else, an animation included.
    pub fn sniff(path: &Path) -> Option<Self> {
        let mut head = Vec::new();
        let file = path.is_file().then(|| std::fs::File::open(path).ok())??;
        file.take(64 << 10).read_to_end(&mut head).ok()?;
        let brand = head.get(4..12)?.strip_prefix(b"ftyp")?;
        let holds = |mark: &[u8]| head.windows(mark.len()).any(|own| own == mark);
        [b"heic", b"heix", b"heim", b"heis", b"mif1", b"avif"].iter().any(|own| brand == *own).then(
            || Self {
                has_alpha: holds(b"urn:mpeg:hevc:2015:auxid:1") || holds(b"auxiliary:alpha"),
            },
        )
    }
}
