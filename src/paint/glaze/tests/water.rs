//! What the water and the hand do to colour.

use super::*;
use crate::paint::testing::{paint, with};

#[test]
fn a_night_is_richer_in_colour_than_the_same_darks_by_day() {
    let chroma = |sky: f64| {
        let photo = drawn(rgb(WIDE), |c, _, y| if y < 100 { sky } else { [24.0, 34.0, 50.0][c] });
        let (painted, ground) =
            (paint(&with(glaze(), "border", "0"), &photo), places(WIDE, |_, y| y > 130));
        let [red, blue] =
            [0, 2].map(|c| ground.iter().map(|&(x, y)| sample(&painted, c, x, y)).sum::<f64>());
        (blue - red) / ground.len() as f64
    };
    check("blue less red at night, less that by day", chroma(30.0) - chroma(200.0), 20.0..);
}

#[test]
fn an_edge_between_two_hues_wavers_as_much_as_the_wobble_says() {
    let photo =
        drawn(
            rgb(WIDE),
            |c, x, _| if x < 192 { [170.0, 110.0, 90.0][c] } else { [80.0, 130.0, 170.0][c] },
        );
    let waver = |wobble: &str, bleed: &str| {
        let style = with(with(with(glaze(), "wobble", wobble), "bleed", bleed), "detail", "0");
        let painted = paint(&style, &photo);
        let is_warm = |x, y| sample(&painted, 0, x, y) > sample(&painted, 2, x, y);
        let edges =
            Vec::from_iter((40..176).map(|y| (172..212).filter(|&x| is_warm(x, y)).count() as f64));
        let mean = edges.iter().sum::<f64>() / edges.len() as f64;
        edges.iter().map(|edge| (edge - mean).abs()).sum::<f64>() / edges.len() as f64
    };
    check("in pixels, with no wobble", waver("0", "0"), ..=0.3);
    check("with the most", waver("2", "0"), 0.6..);
}
