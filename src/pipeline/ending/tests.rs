//! Each way that a run can end.

use super::*;

const FILE: Mode = Mode { live: false, may_stall: false };
const PIPE: Mode = Mode { live: false, may_stall: true };
const RECORDING: Mode = Mode { live: true, may_stall: false };
const LIVE_PIPE: Mode = Mode { live: true, may_stall: true };

const FRAMES: u64 = 7;
const FINISH: Option<Action> = Some(Action::Tell(Command::Finish { frames: FRAMES, whole: true }));

/// A run that is under way, on a clock that only the test moves.
struct Run {
    ending: Ending,
    status: Status,
}

impl Run {
    fn new(mode: Mode) -> Self {
        let now = Instant::now();
        let status =
            Status { now, has_queue: true, has_microphone: false, frames: FRAMES, last_write: now };
        Self { ending: Ending::new(mode, now), status }
    }

    fn after(&mut self, millis: u64) -> Option<Action> {
        self.status.now += Duration::from_millis(millis);
        self.ending.poll(self.status)
    }

    fn end_input(&mut self, outcome: Result<()>) -> Option<Action> {
        self.ending.input_ended(outcome, self.status.now);
        self.after(0)
    }

    fn empty_queue(&mut self) -> Option<Action> {
        self.status.has_queue = false;
        self.after(0)
    }

    fn cancel(&mut self) -> Option<Action> {
        self.ending.cancel(self.status.now);
        self.after(0)
    }

    fn close(self, closed: Closed) -> Result<Closed> {
        self.ending.conclude(Ok(closed), self.status.frames)
    }
}

fn partial() -> Closed {
    Closed::Partial("out.partial.mkv".into())
}

fn interrupted() -> Result<Closed> {
    Err(Error::Cancelled { partial: Some("out.partial.mkv".into()) })
}

fn unplugged() -> Error {
    Error::Io("unplugged".into())
}

fn said(outcome: Result<Closed>) -> String {
    outcome.unwrap_err().to_string()
}

#[test]
fn a_run_is_done_once_its_queue_is_empty_however_long_that_takes() {
    let mut run = Run::new(FILE);
    assert_eq!(run.end_input(Ok(())), None);
    assert_eq!(run.after(3_600_000), None);
    assert!(run.ending.takes_frames());
    assert_eq!(run.empty_queue(), FINISH);
    assert_eq!(run.after(3_600_000), None);
    assert_eq!(run.close(Closed::Whole), Ok(Closed::Whole));
}

#[test]
fn an_empty_queue_alone_ends_nothing() {
    let mut run = Run::new(FILE);
    assert_eq!(run.empty_queue(), None);
    assert_eq!(run.end_input(Err(Error::Cancelled { partial: None })), None);
}

#[test]
fn a_cancelled_run_keeps_a_partial_file() {
    let mut run = Run::new(FILE);
    assert_eq!(run.cancel(), Some(Action::Tell(Command::BreakOff)));
    assert!(!run.ending.takes_frames());
    assert_eq!(run.cancel(), None);
    assert_eq!(run.close(partial()), interrupted());
}

#[test]
fn a_cancel_reaches_a_run_that_is_finishing_unless_it_is_too_late() {
    for (closed, expected) in [(partial(), interrupted()), (Closed::Whole, Ok(Closed::Whole))] {
        let mut run = Run::new(FILE);
        run.end_input(Ok(()));
        run.empty_queue();
        assert_eq!(run.cancel(), Some(Action::Tell(Command::BreakOff)));
        assert_eq!(run.close(closed), expected);
    }
}

#[test]
fn a_stopped_recording_waits_for_its_sound_and_is_a_success() {
    let mut run = Run::new(RECORDING);
    run.status.has_microphone = true;
    assert_eq!(run.cancel(), None);
    assert!(!run.ending.takes_frames());
    assert_eq!(run.after(260), FINISH);
    assert_eq!(run.close(Closed::Whole), Ok(Closed::Whole));
}

#[test]
fn a_live_run_that_is_stopped_before_its_first_frame_was_cancelled() {
    for mode in [RECORDING, LIVE_PIPE] {
        let mut run = Run::new(mode);
        run.status.frames = 0;
        run.cancel();
        assert_eq!(run.close(Closed::Nothing), Err(Error::Cancelled { partial: None }));
    }
}

#[test]
fn a_failed_read_keeps_what_came_before_it() {
    let mut run = Run::new(FILE);
    assert_eq!(run.end_input(Err(unplugged())), None);
    let finish = Command::Finish { frames: FRAMES, whole: false };
    assert_eq!(run.empty_queue(), Some(Action::Tell(finish)));
    assert_eq!(said(run.close(partial())), "unplugged; what was done is in out.partial.mkv");
}

#[test]
fn a_failed_camera_or_microphone_leaves_a_whole_recording_and_an_error() {
    let (mut camera, mut microphone) = (Run::new(RECORDING), Run::new(RECORDING));
    camera.end_input(Err(unplugged()));
    assert_eq!(camera.empty_queue(), FINISH);
    microphone.ending.microphone_ended(Err(unplugged()), microphone.status.now);
    assert_eq!(microphone.after(0), FINISH);
    for run in [camera, microphone] {
        assert_eq!(said(run.close(Closed::Whole)), "unplugged; the recording was kept");
    }
}

#[test]
fn bad_input_or_a_failed_stage_discards_the_output_and_the_first_cause_is_told() {
    let (mut run, cause) = (Run::new(FILE), Error::Input("damaged".into()));
    assert_eq!(run.end_input(Err(cause.clone())), Some(Action::Tell(Command::Discard)));
    run.ending.fail(Error::bug("painting"), run.status.now);
    assert_eq!(run.cancel(), None);
    assert_eq!(run.ending.conclude(Err(Error::bug("encoding")), FRAMES), Err(cause));

    let mut run = Run::new(FILE);
    run.end_input(Ok(()));
    run.empty_queue();
    run.ending.fail(Error::bug("painting"), run.status.now);
    assert_eq!(run.after(0), Some(Action::Tell(Command::Discard)));
    assert_eq!(run.close(Closed::Nothing), Err(Error::bug("painting")));
}

#[test]
fn a_failed_write_is_the_runs_error() {
    assert_eq!(Run::new(FILE).ending.conclude(Err(unplugged()), FRAMES), Err(unplugged()));
}

#[test]
fn a_reader_that_has_gone_is_no_error() {
    for mode in [PIPE, LIVE_PIPE] {
        assert_eq!(Run::new(mode).close(Closed::Nothing), Ok(Closed::Nothing));
    }
}

#[test]
fn neither_a_cancel_nor_a_failure_waits_for_a_stuck_encoder() {
    let (mut cancelled, mut failed) = (Run::new(FILE), Run::new(FILE));
    cancelled.cancel();
    failed.end_input(Err(Error::bug("decoding")));
    for (mut run, keep) in [(cancelled, true), (failed, false)] {
        assert_eq!(run.after(800), None);
        assert_eq!(run.after(200), Some(Action::Seize { keep }));
    }
}

#[test]
fn a_stalled_pipe_is_waited_for_until_a_cancel() {
    let cancelled = Err(Error::Cancelled { partial: None });
    for (mode, expected) in [(PIPE, cancelled), (LIVE_PIPE, Ok(Closed::Nothing))] {
        let mut run = Run::new(mode);
        run.end_input(Ok(()));
        assert_eq!(run.after(3_600_000), None);
        run.cancel();
        assert_eq!(run.after(1000), Some(Action::Abandon));
        assert_eq!(run.close(Closed::Nothing), expected);
    }
}

#[test]
fn a_stopped_recording_waits_for_a_slow_encoder_but_not_for_a_stuck_one() {
    let mut run = Run::new(RECORDING);
    assert_eq!(run.cancel(), FINISH);
    for _ in 0..5 {
        assert_eq!(run.after(4000), None);
        run.status.last_write = run.status.now;
    }
    assert_eq!(run.after(5100), Some(Action::Seize { keep: true }));
    assert_eq!(run.close(partial()), interrupted());
}

#[test]
fn a_recording_with_a_stuck_encoder_fails_after_its_input_ends() {
    let mut run = Run::new(RECORDING);
    run.end_input(Ok(()));
    assert_eq!(run.after(29_000), None);
    assert_eq!(run.after(2000), Some(Action::Seize { keep: true }));
    let said = said(run.close(partial()));
    assert!(said.contains("got stuck") && said.ends_with("out.partial.mkv"), "{said}");
}
