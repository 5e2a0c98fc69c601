//! Telling HEIC and AVIF pictures from MP4, whose boxes they share.

use std::io::Read;
use std::path::Path;

/// The major brands of still pictures.
const BRANDS: [&[u8]; 7] = [b"heic", b"heix", b"heim", b"heis", b"mif1", b"mif2", b"avif"];

#[derive(Clone, Copy)]
pub struct Heif {
    pub has_alpha: bool,
}

impl Heif {
    pub fn is_brand(brand: &[u8]) -> bool {
        BRANDS.contains(&brand)
    }

    /// From the start of a file. `None` for anything else, an animation included.
    pub fn of(head: &[u8]) -> Option<Self> {
        let brand = head.get(4..12)?.strip_prefix(b"ftyp")?;
        let holds = |mark: &[u8]| head.windows(mark.len()).any(|own| own == mark);
        Self::is_brand(brand).then(|| Self {
            has_alpha: holds(b"urn:mpeg:hevc:2015:auxid:1") || holds(b"auxiliary:alpha"),
        })
    }

    pub fn sniff(path: &Path) -> Option<Self> {
        let mut head = Vec::new();
        let file = path.is_file().then(|| std::fs::File::open(path).ok())??;
        file.take(64 << 10).read_to_end(&mut head).ok()?;
        Self::of(&head)
    }
}
