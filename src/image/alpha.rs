//! Transparency. The kernels know nothing of it: hidden colour is replaced before they run.

use super::rows::to_sample;
use super::{Depth, Picture, PictureBuf, PictureMut, colour};

/// A copy in which each transparent pixel has the colour of the nearest visible one, so that it
/// lends none of its own. `None` if no pixel is transparent. The planes must be of one size.
pub(crate) fn hide_transparent<T: Depth>(picture: &Picture<T>) -> Option<PictureBuf<T>> {
    let alpha = picture.alpha()?;
    let (width, height) = (picture.layout.width, picture.layout.height);
    // Lossy codecs leave a little alpha, over arbitrary colour, where there should be none.
    let faint = picture.layout.peak() / 32;
    let far = u32::MAX / 2;
    let mut distance: Vec<u32> = (0..height)
        .flat_map(|y| alpha.row(y))
        .map(|&alpha| if alpha.into() > faint { 0 } else { far })
        .collect();
    if !distance.contains(&far) {
        return None;
    }
    let mut filled = picture.to_owned();
    let colours = &mut filled.planes[..picture.layout.colours()];
    let mut borrow = |to: usize, from: usize| {
        if distance[from] + 1 < distance[to] {
            distance[to] = distance[from] + 1;
            colours.iter_mut().for_each(|plane| plane[to] = plane[from]);
        }
    };
    for at in 0..width * height {
        if at % width > 0 {
            borrow(at, at - 1);
        }
        if at >= width {
            borrow(at, at - width);
        }
    }
    for at in (0..width * height).rev() {
        if at % width + 1 < width {
            borrow(at, at + 1);
        }
        if at + width < width * height {
            borrow(at, at + width);
        }
    }
    Some(filled)
}

/// Shows `look` the picture with its transparent pixels hidden.
pub(crate) fn with_visible<T: Depth, R>(
    picture: &Picture<T>,
    look: impl FnOnce(&Picture<T>) -> R,
) -> R {
    match hide_transparent(picture) {
        Some(filled) => look(&filled.view()),
        None => look(picture),
    }
}

/// Lays `picture` over a plain colour. `out` has the same colour planes, all of one size.
pub(crate) fn flatten<T: Depth>(picture: &Picture<T>, ground: [f32; 3], out: &mut PictureMut<T>) {
    let layout = picture.layout;
    let peak = layout.peak() as f32;
    let ground = colour::from_rgb(&layout).map(|row| colour::apply(row, ground));
    for (index, ground) in ground.into_iter().enumerate().take(layout.colours()) {
        let Some(alpha) = picture.alpha() else {
            out.fill_plane(index, picture.planes[index]);
            continue;
        };
        for y in 0..layout.height {
            let pixels = picture.planes[index].row(y).iter().zip(alpha.row(y));
            for (out, (&colour, &alpha)) in out.planes[index].row(y).iter_mut().zip(pixels) {
                let cover = alpha.to_float() / peak;
                *out = to_sample(ground + (colour.to_float() - ground) * cover, peak);
            }
        }
    }
}
