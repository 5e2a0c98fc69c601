//! One conversion.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::Controls;
use crate::error::{Error, Result};
use crate::hint::{Hint, setting};
use crate::media::{
    Access, Container, Encoder, Feed, Input, Latency, Microphone, Muxer, Route, Sink, Source, Span,
    Stills, Styling, Target, Timing, local_path,
};
use crate::pipeline::{Cues, Event, Pipeline, Report, Start};
use crate::settings::Settings;

/// Paints a video or a picture. `on_event` is called on this thread.
///
/// A file gets its name only when it is whole. If the work is cancelled or reading fails, what was
/// done is kept beside it as `NAME.partial.EXT`, which [`Event::Partial`] names.
///
/// ```
/// use kuwahara::{Controls, Event, Settings, convert};
/// # let folder = tempfile::tempdir().unwrap();
/// # let (input, output) = ("samples/clip.mp4", folder.path().join("painted.mp4"));
///
/// let mut settings = Settings::default();
/// settings.duration = Some(std::time::Duration::from_millis(200));
/// let controls = Controls::default();
/// // Another thread can stop the work with `stop.cancel()`.
/// let stop = controls.cancel.clone();
/// let report = convert(input, &output, &settings, &controls, |event| {
///     if let Event::Progress(progress) = event {
///         println!("{} frames", progress.frames);
///     }
/// })?;
/// assert_eq!(report.frames, 5);
/// # Ok::<(), kuwahara::Error>(())
/// ```
///
/// # Errors
///
/// Each kind of [`Error`] says whether trying again can help.
pub fn convert(
    source: impl Into<Source>,
    target: impl Into<Target>,
    settings: &Settings,
    controls: &Controls,
    mut on_event: impl FnMut(Event),
) -> Result<Report> {
    let (source, target) = (source.into().checked()?, target.into().checked()?);
    let opening = {
        let settings = settings.clone();
        let controls = controls.clone();
        move || open(&source, &target, &settings, &controls)
    };
    let Opened { pipeline, warnings, partial } = controls.cancel.attend(opening)?;
    warnings.into_iter().map(Event::Warning).for_each(&mut on_event);
    pipeline.run(&controls.cancel, &mut on_event).inspect_err(|_| {
        if let Some(path) = partial.get().filter(|path| path.exists()) {
            on_event(Event::Partial(path.clone()));
        }
    })
}

struct Opened {
    pipeline: Pipeline,
    warnings: Vec<String>,
    partial: Arc<OnceLock<PathBuf>>,
}

/// The container, once the checks that need no input have passed.
pub(super) fn check_request(
    source: &Source,
    target: &Target,
    settings: &Settings,
    overwrite: bool,
) -> Result<Container> {
    crate::simd::level()?;
    let container = target.container(settings)?;
    target.check_apart_from(source)?;
    check_apart_from_cues(target, settings)?;
    match target {
        Target::File(path) if !target.is_in_place() && container.access != Access::Nowhere => {
            crate::atomic::check_free(path, overwrite)?
        }
        _ => {}
    }
    if settings.microphone.is_some() && !source.is_live(settings) {
        return Err(Error::Usage("a microphone can be recorded only beside live input".into()));
    }
    Ok(container)
}

pub(super) fn check_apart_from_cues(target: &Target, settings: &Settings) -> Result<()> {
    settings.clone().files_mut().try_for_each(|(role, path)| {
        let refusal =
            |_| Error::Usage(format!("{target} is the {role} itself; name another output"));
        target.check_apart_from(&Source::File(local_path(path)?)).map_err(refusal)
    })
}

/// One picture of a painting that has yet to begin would be a blank sheet.
pub(super) fn refuse_paint_in(target: &Target, settings: &Settings) -> Result<()> {
    settings.paint_in.map_or(Ok(()), |_| {
        let flag = setting("paint_in");
        Err(Error::Usage(format!("{flag} makes a clip, and {target} holds only one picture")))
    })
}

fn open(
    source: &Source,
    target: &Target,
    settings: &Settings,
    controls: &Controls,
) -> Result<Opened> {
    let mut container = check_request(source, target, settings, controls.overwrite)?;
    let threads = controls.threads();
    let live = source.is_live(settings);
    let reading = controls.cancel.child();
    let cues = Cues::open(settings, &reading)?;
    let mut input = Input::open(source, settings, threads, &reading)?;
    let microphone =
        settings.microphone.as_ref().map(|name| Microphone::open(name, &input)).transpose()?;
    let is_file = matches!(target, Target::File(_)) && !target.is_in_place();
    if container.name() == "png" && input.container() == "apng" && is_file {
        container = Container::named("apng")?;
    }
    let styling = if controls.monitor.is_some() { Styling::Changeable } else { Styling::Fixed };
    let mut route = Route::new(&input.describe(), settings, container, styling)?;
    let pictures = container.timing == Timing::Picture && !target.is_in_place();
    route.one_frame = pictures && is_file;
    if route.one_frame {
        refuse_paint_in(target, settings)?;
    }
    if route.one_frame
        && (!input.is_pictures() || matches!(source, Source::Sequence(_)))
        && !live
        && settings.start.is_zero()
    {
        let example = format!("frames/%04d.{}", container.name());
        let cause = format!(
            "{target} holds only the first frame, and a name like {example} would hold all"
        );
        input.warnings.push(Hint::OtherFrame.after(cause));
    }
    if !matches!(container.access, Access::Nowhere | Access::Device) {
        input.warnings.extend(input.lost_details(&container));
    }
    let latency = match target {
        _ if live => Latency::Live,
        Target::Discard => Latency::Any,
        _ if target.is_in_place() => Latency::Prompt,
        _ => Latency::Any,
    };
    let encoder = Encoder::open(&route, settings, threads, latency)?;
    let mut partial = Arc::default();
    let sink: Box<dyn Sink> = if pictures {
        encoder.refuse_leftovers()?;
        Box::new(Stills::open(target, controls.overwrite)?)
    } else {
        let muxer =
            Muxer::open(target, controls.file_policy(), &encoder, &mut input, microphone.as_ref())?;
        partial = muxer.partial.clone();
        Box::new(muxer)
    };
    let warnings = std::mem::take(&mut input.warnings);
    let streams_out = matches!(target, Target::Url(url) if Source::Url(url.clone()).is_live(&Settings::default()));
    let pipeline = Pipeline {
        // A stream or a virtual camera takes frames at their own pace.
        paced: (live || streams_out || container.access == Access::Device) && input.has_no_pace(),
        feed: Feed::new(input, &route, Span::Whole, threads)?,
        style: settings.style.clone(),
        start: Start::default(),
        may_stall: target.is_in_place(),
        monitor: controls.monitor.clone(),
        cues,
        microphone,
        route,
        encoder,
        sink,
        threads,
        live,
        reading,
    };
    Ok(Opened { pipeline, warnings, partial })
}
