//! What a picture is of must outlast the simplifying.

use super::*;
use crate::paint::testing::{paint, with};

#[test]
fn a_soft_flower_keeps_its_colour_beside_sharp_clutter() {
    let photo = drawn(rgb(WIDE), |c, x, y| {
        let leaves = match x < 120 {
            true => 45.0 * (((x / 5 + y / 7) % 2) as f64 - 0.5),
            false => 14.0 * (x as f64 / 9.0).sin() * (y as f64 / 7.0).sin(),
        };
        let (green, petal) = ([105.0, 150.0, 60.0][c] + leaves, (13.0 - radius(x, y)) / 8.0);
        green + petal.clamp(0.0, 1.0) * ([120.0, 125.0, 190.0][c] - green)
    });
    let (painted, flower) = (paint(&glaze(), &photo), places(WIDE, |x, y| radius(x, y) < 5.0));
    let blue = flower.iter().map(|&(x, y)| sample(&painted, 2, x, y) - sample(&painted, 1, x, y));
    check("blue less green", blue.sum::<f64>() / flower.len() as f64, 10.0..);
}

#[test]
fn a_fine_print_on_clothes_is_only_hinted_at() {
    let sitter = astronaut((768, 432), [20.0, 0.0], 420.0);
    let print = |x: usize, y: usize| (x as f64 / 1.1).sin() * (y as f64 / 1.1).sin();
    let photo = drawn(sitter.layout, |c, x, y| match y > 290 {
        true => sample(&sitter, c, x, y).clamp(60.0, 195.0) + 60.0 * print(x, y),
        false => sample(&sitter, c, x, y),
    });
    let painted = paint(&glaze(), &photo);
    let [before, after] = [&photo, &painted].map(|frame| {
        let is_chest = |x, y| (260..430).contains(&x) && (320..400).contains(&y);
        let dots = |side: f64| mean_luma(frame, |x, y| is_chest(x, y) && side * print(x, y) > 0.4);
        dots(1.0) - dots(-1.0)
    });
    check("the share of its contrast", after / before, ..=0.3);
}

#[test]
fn a_heavy_ground_by_day_gets_more_water() {
    let photo = drawn(rgb(WIDE), |c, x, y| match radius(x, y) < 45.0 {
        true => [235.0, 225.0, 200.0][c],
        false => [150.0, 70.0, 40.0][c],
    });
    let is_ground = |x, y| (60.0..95.0).contains(&radius(x, y));
    check("the ground", mean_luma(&paint(&glaze(), &photo), is_ground), 180.0..=220.0);
}

#[test]
fn a_dark_wood_is_lightened_nearly_as_much_as_a_night_may_be() {
    let wood = drawn(rgb(WIDE), |c, x, y| {
        [26.0, 44.0, 30.0][c] + 10.0 * (x as f64 / 4.0).sin() * (y as f64 / 30.0).sin()
    });
    let rise = luma(&paint(&glaze(), &wood)).mean() - luma(&wood).mean();
    check("the rise in luma", rise.into(), 25.0..=35.0);
}

#[test]
fn a_dark_ground_stays_deep_beside_a_lit_subject() {
    let photo = drawn(rgb(WIDE), |c, x, y| match radius(x, y) < 45.0 || y < 70 {
        true => [225.0, 205.0, 160.0][c],
        false => [22.0, 30.0, 16.0][c],
    });
    let is_beside = |x, y| (50.0..62.0).contains(&radius(x, y)) && y > 80;
    check("the ground beside it", mean_luma(&paint(&glaze(), &photo), is_beside), ..=138.0);
}

#[test]
fn a_bright_city_under_a_dark_sky_is_night_and_a_dim_room_by_a_window_is_not() {
    let rise = |photo: &Frame| f64::from(luma(&paint(&glaze(), photo)).mean() - luma(photo).mean());
    let city = drawn(rgb(WIDE), |c, x, y| match (y > 70, x % 16 < 4 && y % 18 < 5) {
        (true, true) => [255.0, 225.0, 150.0][c],
        (true, false) => [105.0, 85.0, 75.0][c],
        (false, _) => [18.0, 22.0, 45.0][c],
    });
    let room =
        drawn(rgb(WIDE), |c, x, y| match (150..260).contains(&x) && (30..140).contains(&y) {
            true => [190.0, 205.0, 220.0][c],
            false => [58.0, 46.0, 38.0][c],
        });
    check("the city's luma", luma(&city).mean().into(), 70.0..);
    check("the room's", luma(&room).mean().into(), ..=72.0);
    check("the city's rise", rise(&city), ..=35.0);
    check("the room's", rise(&room), 60.0..);
}

#[test]
fn someone_who_is_turned_away_is_still_drawn_with_care() {
    let sitter = sitter(WIDE);
    let seam = |x: usize, y: usize| (x as f64 / 1.5 + y as f64 / 4.0).sin();
    let is_head =
        |x: usize, y: usize| ((x as f64 - 169.0) / 40.0).hypot((y as f64 - 80.0) / 56.0) < 1.0;
    let photo = drawn(sitter.layout, |c, x, y| match is_head(x, y) {
        true => [120.0, 85.0, 55.0][c] + 14.0 * seam(x, y),
        false => sample(&sitter, c, x, y),
    });
    let painted = paint(&glaze(), &photo);
    let [light, dark] = [1.0, -1.0]
        .map(|side| mean_luma(&painted, |x, y| is_head(x, y) && side * seam(x, y) > 0.5));
    check("the strands of their hair", light - dark, 14.0..);
}

#[test]
fn a_grey_path_along_a_dark_wall_sets_off_a_white_dog() {
    let is_dog = |x, y| radius(x, y) < 9.0;
    let photo = drawn(rgb(WIDE), |c, x, y| match (is_dog(x, y), y.abs_diff(108) < 10) {
        (true, _) => 225.0,
        (_, true) => [140.0, 136.0, 128.0][c],
        _ if y.abs_diff(108) < 40 => [70.0, 55.0, 45.0][c] + 25.0 * (x as f64 / 2.0).sin(),
        _ => 205.0,
    });
    let painted = paint(&glaze(), &photo);
    let path =
        mean_luma(&painted, |x, y| (12.0..60.0).contains(&radius(x, y)) && y.abs_diff(108) < 8);
    check("the dog, less the path", mean_luma(&painted, |x, y| radius(x, y) < 6.0) - path, 15.0..);
}

#[test]
fn bare_shoulders_get_no_spatter() {
    let sitter = astronaut(WIDE, [60.0, 0.0], 340.0);
    let shoulders =
        |x: usize, y: usize| ((x as f64 - 186.0) / 160.0).hypot((y as f64 - 235.0) / 62.0);
    let photo = drawn(sitter.layout, |c, x, y| {
        match (shoulders(x, y) < 1.0, x.abs_diff(186) < 62 && y > 30) {
            (true, _) => [215.0, 175.0, 150.0][c],
            (_, true) => sample(&sitter, c, x, y),
            _ => 12.0,
        }
    });
    let skin = places(WIDE, |x, y| shoulders(x, y) < 0.88 && (190..208).contains(&y));
    let specks = (0..6).map(|seed| {
        let shades = luma(&paint(&with(glaze(), "seed", &seed.to_string()), &photo));
        let around = shades.blur(1.5);
        skin.iter().filter(|&&(x, y)| around.row(y)[x] - shades.row(y)[x] > 22.0).count()
    });
    check("dark specks", specks.sum::<usize>() as f64, ..=2.0);
}
