//! Standing back once the glazes are down. Chance, blooms and the palette add up differently in each
//! picture, so skin and night are measured as they were laid, and their hues are corrected.

mod complexion;
mod night;

use super::passing;
use crate::grid::{Grid, cells};

/// See [`Plan::hues`](super::Plan::hues).
type Hues = [[Grid; 3]; 2];

pub(super) use complexion::restore as restore_skin;
pub(super) use night::balance as balance_night;

/// The light that `hues` pass, when they are laid in these strengths. [`passing`] errs in deep darks,
/// so it is given half of each density.
fn passed([under, over]: [&Grid; 2], [first, later]: &Hues) -> [Grid; 3] {
    [0, 1, 2].map(|c| cells!([under, over, first = first[c], later = later[c]] => passing(0.5 * (under * first + over * later)).powi(2)))
}
