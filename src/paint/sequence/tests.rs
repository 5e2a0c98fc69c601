use super::*;
use crate::image::Model;
use crate::paint::glaze::{HANDOVER, PERIOD};
use crate::paint::testing::{drawn, mean_gap, paint_all, paint_dissolving, with};
use crate::testing::{random, still};

/// Each frame is one sample, and the state is a checksum of all that it was given, in order.
struct Checksum;

impl Technique<u8> for Checksum {
    type Analysis = u8;
    type Motion = u8;
    type State = u8;
    type Snapshot = u8;
    type Held = u8;

    fn analyse(&self, frame: &Picture<u8>, _: &Cue) -> u8 {
        frame.planes[0].row(0)[0]
    }

    fn motion(&self, before: &u8, now: &u8) -> u8 {
        before.wrapping_mul(7).wrapping_sub(*now)
    }

    fn advance(&self, state: &mut u8, number: u64, now: &Arc<u8>, motion: Option<&u8>) -> u8 {
        *state = motion.map_or(**now, |motion| state.wrapping_mul(31) ^ motion) ^ number as u8;
        *state
    }

    fn render(&self, snapshot: &u8, _: &Cue, out: &mut PictureMut<u8>) {
        out.planes[0].row(0)[0] = *snapshot;
    }

    fn unheld_lead_in(&self) -> Option<u64> {
        Some(1)
    }

    fn hold(&self, held: &mut u8, _: &u8, _: &Cue, painting: &mut PictureMut<u8>) {
        *held = held.wrapping_mul(13) ^ painting.planes[0].row(0)[0];
        painting.planes[0].row(0)[0] = *held;
    }

    fn memory(&self) -> Memory {
        Memory::default()
    }
}

/// In place of its number, for a frame that only leads in.
const LEAD_IN: u64 = u64::MAX;

/// Keeps the steps, for the test to run in any order.
#[derive(Default)]
struct Shuffler {
    steps: Mutex<Vec<Step>>,
    painted: Mutex<Vec<(u64, u8)>>,
}

impl Host<u8> for Shuffler {
    type Frame = (u64, PictureBuf<u8>);

    fn run(&self, step: Step) {
        lock(&self.steps).push(step);
    }

    fn picture<'a>(&self, (_, picture): &'a Self::Frame) -> Picture<'a, u8> {
        picture.view()
    }

    fn painted_layout(&self, (_, picture): &Self::Frame) -> Layout {
        picture.layout
    }

    fn cue(&self, _: &Self::Frame) -> Cue {
        Cue::default()
    }

    fn only_leads_in(&self, (number, _): &Self::Frame) -> bool {
        *number == LEAD_IN
    }

    fn finish(&self, (number, picture): Self::Frame, render: Render<u8>) {
        let mut out = picture.clone();
        render(&picture.view(), &mut out.view_mut());
        lock(&self.painted).extend((number != LEAD_IN).then_some((number, out.planes[0][0])));
    }
}

#[test]
fn steps_in_any_order_give_what_one_loop_gives() {
    let layout = Layout { width: 1, height: 1, model: Model::Grey, depth: 8, alpha: false };
    for seed in 0..40 {
        let (mut random, host) = (random(seed), Arc::new(Shuffler::default()));
        let remembers = seed % 4 > 0;
        let start = || {
            let retoucher = Retoucher::new(&Style::unpainted(), Level::new(), (1, 1));
            Sequence::staged(Checksum, retoucher, remembers, host.clone())
        };
        let mut sequence = start();
        let (mut expected, mut state, mut before) = (Vec::new(), 0, None);
        let mut held = 0u8;
        for number in 100..130 {
            let (sample, afresh) = ((256.0 * random()) as u8, random() < 0.1);
            let picture = PictureBuf { layout, planes: vec![vec![sample]] };
            sequence.push((number, picture), Turn { number, afresh });
            let partner = before.replace(sample).filter(|_| remembers && !afresh);
            let motion = partner.map(|before| Checksum.motion(&before, &sample));
            let now = Arc::new(sample);
            let painted = Checksum.advance(&mut state, number, &now, motion.as_ref());
            held = if remembers { held.wrapping_mul(13) ^ painted } else { painted };
            expected.push((number, held));
            if random() < 0.1 {
                let picture = PictureBuf { layout, planes: vec![vec![sample]] };
                sequence.dissolve_into(start(), (LEAD_IN, picture), Turn { number, afresh });
                Checksum.advance(&mut state, number, &now, None);
            }
        }
        while !lock(&host.steps).is_empty() {
            let mut steps = lock(&host.steps);
            let pick = (random() * steps.len() as f64) as usize;
            let step = steps.swap_remove(pick);
            drop(steps);
            step();
        }
        lock(&host.painted).sort_unstable();
        assert_eq!(*lock(&host.painted), expected, "seed {seed}");
    }
}

#[test]
fn a_change_of_effort_dissolves_and_arrives() {
    const LAST: usize = 11;
    let layout = Layout { width: 160, height: 90, model: Model::Rgb, depth: 8, alpha: false };
    let photo = still(Level::new());
    let [before, after] = ["low", "least"].map(|level| with(Style::default(), "effort", level));
    // Moving paint is held less firmly, and at the frame's edges not at all.
    for (pan, most) in [(0, 0.15), (1, 0.6)] {
        let frames = Vec::from_iter((0..=PERIOD + HANDOVER).map(|number| {
            let number = number as usize;
            let place = |x, y| (2.0 * (x + pan * number) as f32, 2.0 * y as f32);
            drawn(layout, |c, x, y| {
                255.0 * f64::from(photo[c].sample(place(x, y).0, place(x, y).1))
            })
        }));
        let gap = |a: &PictureBuf<u8>, b: &PictureBuf<u8>| {
            mean_gap(&a.planes.concat(), &b.planes.concat())
        };
        let (old, new) = (paint_all(&before, &frames), paint_all(&after, &frames));
        let painted = paint_dissolving([&before, &after], &frames, LAST as u64);
        let share = |at: usize, of: &[_]| gap(&painted[at], &of[at]) / gap(&old[at], &new[at]);
        let (first_step, left) = (share(LAST + 1, &old), share(frames.len() - 1, &new));
        assert!(painted[..=LAST] == old[..=LAST]);
        assert!(first_step < most, "pan {pan}: {first_step} of the change came at once");
        assert!(pan > 0 || left < 0.01, "{left} of the change is still to come");
    }
}
