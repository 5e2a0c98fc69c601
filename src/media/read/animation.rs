//! How often an animation plays, which FFmpeg's demuxers keep to themselves.

/// The bytes that follow `mark`.
fn after<'a>(bytes: &'a [u8], mark: &[u8]) -> Option<&'a [u8]> {
    bytes.windows(mark.len()).position(|own| own == mark).map(|at| &bytes[at + mark.len()..])
}

/// The number of plays, with 0 for ever. `None` for anything but a GIF or an APNG.
pub fn plays(codec: &str, extradata: &[u8], first_packet: &[u8]) -> Option<u32> {
    match codec {
        // It counts the plays after the first.
        "gif" => Some(match after(first_packet, b"NETSCAPE2.0\x03\x01") {
            Some([0, 0, ..]) => 0,
            Some(&[low, high, ..]) => u32::from(u16::from_le_bytes([low, high])) + 1,
            _ => 1,
        }),
        "apng" => {
            Some(u32::from_be_bytes(*after(extradata, b"\0\0\0\x08acTL")?.get(4..)?.first_chunk()?))
        }
        _ => None,
    }
}
