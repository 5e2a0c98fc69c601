//! Noticing a host that pads its rows. frei0r forbids that and has no way to tell of it, but ffmpeg
//! 5.1 does it, and a painting made from such a frame is smeared sideways.

/// Whether the pixels of a frame of RGBA are far more like those a padded row further on than like
/// those that should lie below them.
pub fn is_padded(frame: &[u8], width: usize) -> bool {
    let unlikeness = |stride: usize| {
        let pairs = frame.iter().zip(frame.iter().skip(4 * stride)).step_by(61);
        pairs.map(|(above, below)| u64::from(above.abs_diff(*below))).sum::<u64>()
    };
    let mut strides = [8, 16].map(|step| width.next_multiple_of(step)).into_iter();
    // A few rows prove nothing.
    frame.len() >= 4 * width * 32
        && strides.any(|stride| stride != width && 3 * unlikeness(stride) < 2 * unlikeness(width))
}
