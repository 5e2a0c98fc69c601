//! Text files as people's editors save them.

use std::borrow::Cow;

/// The bytes of `raw` without a byte-order mark, and in UTF-8 if they were in UTF-16. Other bytes
/// pass unchanged, since a list of file names need not be UTF-8. `None` if the UTF-16 is broken.
pub(crate) fn normalise(raw: &[u8]) -> Option<Cow<'_, [u8]>> {
    // Text has no zero bytes, so without a mark their place shows the byte order.
    let zeros = |from| raw.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    let (body, little_endian) = match raw {
        [0xef, 0xbb, 0xbf, rest @ ..] => return Some(rest.into()),
        [0xff, 0xfe, rest @ ..] => (rest, true),
        [0xfe, 0xff, rest @ ..] => (rest, false),
        _ if zeros(0).max(zeros(1)) * 8 > raw.len() => (raw, zeros(1) > zeros(0)),
        _ => return Some(raw.into()),
    };
    let (pairs, []) = body.as_chunks::<2>() else { return None };
    let unit = if little_endian { u16::from_le_bytes } else { u16::from_be_bytes };
    let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
    String::from_utf16(&units).ok().map(|text| text.into_bytes().into())
}

/// Splits at LF, CRLF or a lone CR.
pub(crate) fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let without_return = |line| <[u8]>::strip_suffix(line, b"\r").unwrap_or(line);
    text.split(|&byte| byte == b'\n').map(without_return).flat_map(|l| l.split(|&b| b == b'\r'))
}
