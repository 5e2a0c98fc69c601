//! Which way up a picture is shown.

/// A transposition, then flips.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Orientation {
    pub transposed: bool,
    mirrored: bool,
    upended: bool,
}

impl Orientation {
    /// A display matrix takes (x, y) to (ax + cy, bx + dy). Other angles go to the nearest quarter
    /// turn.
    pub fn from_matrix(bytes: &[u8]) -> Option<Self> {
        let &[a, b, _, c, d, ..] = bytes.as_chunks::<4>().0 else { return None };
        let [a, b, c, d] = [a, b, c, d].map(|entry| i64::from(i32::from_ne_bytes(entry)));
        let transposed = b.abs() + c.abs() > a.abs() + d.abs();
        let (x, y) = if transposed { (c, b) } else { (a, d) };
        Some(Self { transposed, mirrored: x < 0, upended: y < 0 })
    }

    pub fn matrix(self) -> Vec<u8> {
        let [x, y] =
            [self.mirrored, self.upended].map(|flips| if flips { -1 << 16 } else { 1 << 16 });
        let [a, b, c, d] = if self.transposed { [0, y, x, 0] } else { [x, 0, 0, y] };
        [a, b, 0, c, d, 0, 0, 0, 1 << 30].into_iter().flat_map(i32::to_ne_bytes).collect()
    }

    pub fn from_exif(code: u32) -> Option<Self> {
        (1..=8).contains(&code).then_some(Self {
            transposed: code > 4,
            mirrored: matches!(code, 2 | 3 | 6 | 7),
            upended: matches!(code, 3 | 4 | 7 | 8),
        })
    }

    /// A pair of lengths, across and down, as seen after turning. It also turns them back.
    pub fn turn<T>(self, (x, y): (T, T)) -> (T, T) {
        if self.transposed { (y, x) } else { (x, y) }
    }

    pub fn filters(self) -> &'static [&'static str] {
        match (self.transposed, self.mirrored, self.upended) {
            (false, false, false) => &[],
            (false, true, false) => &["hflip"],
            // A vertical flip alone leaves the rows running backwards in memory.
            (false, false, true) => &["vflip", "copy"],
            (false, true, true) => &["vflip", "hflip"],
            (true, false, false) => &["transpose=cclock_flip"],
            (true, true, false) => &["transpose=clock"],
            (true, false, true) => &["transpose=cclock"],
            (true, true, true) => &["transpose=clock_flip"],
        }
    }
}
