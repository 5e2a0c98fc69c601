//! One frame in every style, on one sheet.

use std::convert::Infallible;
use std::path::Path;
use std::time::Duration;

use embedded_graphics::mono_font::{MonoTextStyle, ascii::FONT_10X20};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Baseline, Text};
use rayon::prelude::*;

use super::Controls;
use super::convert::{check_request, refuse_paint_in};
use crate::error::{Error, Result};
use crate::media::{
    Container, Encoder, Feed, Input, Item, Latency, Route, Sink, Source, Span, Stills, Styling,
    Target, Timed, Timing, local_path, to_bgra,
};
use crate::paint::{Cue, Style};
use crate::pipeline::{Cues, paint_alone, thread_pool};
use crate::settings::Settings;

const COLUMNS: usize = 3;
const GAP: usize = 12;
const LABEL_HEIGHT: usize = 30;
const NARROWEST: usize = 110;
const BACKGROUND: u32 = 0x26_2626;

/// Writes a picture of one frame as it is and in every built-in style, each with its name. A style
/// in `settings` that is not built in is added.
///
/// The frame is the one at `settings.start`, or without that a third of the way in. Each copy has
/// the size `settings.scale`, by default 480 lines.
///
/// # Errors
///
/// As for [`convert`](super::convert). The sheet must have a picture's extension.
pub fn gallery(
    source: impl Into<Source>,
    sheet: impl AsRef<Path>,
    settings: &Settings,
    controls: &Controls,
) -> Result<()> {
    let source = source.into().checked()?;
    let target = Target::from(local_path(sheet.as_ref())?);
    let settings = settings.clone();
    let own = controls.clone();
    controls.cancel.attend(move || draw(&source, &target, settings, &own))
}

fn draw(
    source: &Source,
    target: &Target,
    mut settings: Settings,
    controls: &Controls,
) -> Result<()> {
    let container = check_request(source, target, &settings, controls.overwrite)?;
    if container.timing != Timing::Picture || target.is_in_place() {
        return Err(Error::Usage("a gallery is a picture file; name it like sheet.png".into()));
    }
    refuse_paint_in(target, &settings)?;
    let mut styles = vec![("original", Style::unpainted())];
    for (name, _) in Style::built_in() {
        styles.push((name, Style::named(name)?));
    }
    if styles.iter().all(|known| known.1 != settings.style) {
        styles.push(("yours", settings.style.clone()));
    }
    settings.scale = settings.scale.or("480p".parse().ok());
    let (route, frame, cue) = grab(source, &mut settings, controls)?;
    let paint = |(_, style): &(&str, Style)| {
        to_bgra(&paint_alone(style, &route, &frame, cue.clone())?, &route.painted, route.size)
    };
    let tiles: Vec<Vec<u32>> = thread_pool(controls.threads())?
        .install(|| styles.par_iter().map(paint).collect::<Result<_>>())?;

    let cell = (route.size.0.max(NARROWEST) + GAP, route.size.1 + LABEL_HEIGHT);
    let size = (COLUMNS * cell.0 + GAP, styles.len().div_ceil(COLUMNS) * cell.1 + GAP);
    let route = route.for_sheet(size, container, &settings)?;
    let mut sheet = Sheet { width: size.0, pixels: vec![BACKGROUND; size.0 * size.1] };
    for (index, ((name, _), tile)) in styles.iter().zip(&tiles).enumerate() {
        let (left, top) = (GAP + index % COLUMNS * cell.0, index / COLUMNS * cell.1);
        let font = MonoTextStyle::new(&FONT_10X20, BinaryColor::On);
        let Ok(_) =
            Text::with_baseline(name, Point::new(left as i32, top as i32 + 7), font, Baseline::Top)
                .draw(&mut sheet);
        for (y, row) in tile.chunks(frame.size().0).enumerate() {
            sheet.pixels[(top + LABEL_HEIGHT + y) * size.0 + left..][..row.len()]
                .copy_from_slice(row);
        }
    }
    controls.cancel.check()?;
    save(&sheet, &route, target, &settings, controls)
}

fn grab(
    source: &Source,
    settings: &mut Settings,
    controls: &Controls,
) -> Result<(Route, std::sync::Arc<crate::media::Frame>, Cue)> {
    let open =
        |settings: &Settings| Input::open(source, settings, controls.threads(), &controls.cancel);
    let take = |input: Input, settings: &Settings| {
        // JPEG has no alpha, so transparency is laid over paper.
        let route =
            Route::new(&input.describe(), settings, Container::named("jpg")?, Styling::Changeable)?;
        let mut feed = Feed::new(input, &route, Span::Whole, controls.threads())?;
        loop {
            match feed.next()? {
                Some(Item::Frame(frame)) => {
                    let cue = Cues::open(settings, &controls.cancel)?.at(&frame, &route)?;
                    return Ok((route, frame.item, cue));
                }
                Some(Item::Packet(_)) => {}
                None => return Err(Error::Input(format!("{source} holds no frames"))),
            }
        }
    };
    let input = open(settings)?;
    // The first frame is often black.
    let third = input
        .declared_length()
        .map(|length| length / 3)
        .filter(|&third| third > Duration::from_millis(300));
    if let Some(start) = third.filter(|_| settings.start.is_zero() && source.is_stored()) {
        let later = Settings { start, ..settings.clone() };
        if let Ok(found) = take(open(&later)?, &later) {
            return Ok(found);
        }
    }
    take(input, settings)
}

fn save(
    sheet: &Sheet,
    route: &Route,
    target: &Target,
    settings: &Settings,
    controls: &Controls,
) -> Result<()> {
    let mut frame = route.painted.pool(route.size)?.take()?;
    for (plane, shift) in
        frame.picture_mut::<u8>(route.painted.layout(route.size)).planes.iter_mut().zip([16, 8, 0])
    {
        for (y, row) in sheet.pixels.chunks(sheet.width).enumerate() {
            plane.row(y).iter_mut().zip(row).for_each(|(to, pixel)| *to = (pixel >> shift) as u8);
        }
    }
    let mut encoder = Encoder::open(route, settings, 1, Latency::Any)?;
    let mut file = Box::new(Stills::open(target, controls.overwrite)?);
    encoder.encode(Timed { item: frame, time: 0, duration: 1 }, |packet| file.video(packet))?;
    encoder.drain(|packet| file.video(packet), || true)?;
    file.finish().map(drop)
}

struct Sheet {
    width: usize,
    pixels: Vec<u32>,
}

impl OriginDimensions for Sheet {
    fn size(&self) -> Size {
        Size::new(self.width as u32, (self.pixels.len() / self.width) as u32)
    }
}

impl DrawTarget for Sheet {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<BinaryColor>>>(
        &mut self,
        lit: I,
    ) -> Result<(), Infallible> {
        lit.into_iter().for_each(|Pixel(at, _)| {
            self.pixels[at.y as usize * self.width + at.x as usize] = 0xff_ffff
        });
        Ok(())
    }
}
