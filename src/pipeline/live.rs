//! Which live frames are painted, and when.
//!
//! Under overload, a frame's delay stays within twice the time to paint one frame plus 50 ms. So
//! frames share the cores only while they are quick, and none waits long once a newer one has come.
//! While there is headroom, a backlog soon clears, so a hiccup or a burst drops nothing.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// When a frame may be started while others are in flight.
struct Sharing {
    /// The most that frames may lately have cost.
    cost: Duration,
    /// The longest that it or they may have waited, unless there is headroom.
    wait: Duration,
    /// The load up to which there is that headroom.
    load: f64,
}

/// Beside one other frame, and beside two.
const SHARING: [Sharing; 2] = [
    Sharing { cost: Duration::from_millis(100), wait: Duration::from_millis(40), load: FULL_LOAD },
    Sharing { cost: Duration::from_millis(48), wait: Duration::from_millis(3), load: EASY_LOAD },
];

/// The longest backlog that is kept while there is headroom.
const HICCUP: Duration = Duration::from_millis(200);

const LONGEST_QUEUE: usize = 12;

/// How many frames it takes to tell a hiccup from an overload.
const RECENT: usize = 16;

/// Loads are the time that a frame keeps the pipeline busy, as a share of the time between frames.
/// Frames that overlap keep it busy all the time, however many cores are idle, so 1 is no overload.
const FULL_LOAD: f64 = 1.01;
const EASY_LOAD: f64 = 0.9;
/// What is assumed of a run until its own frames say otherwise.
const FIRST_LOAD: f64 = 0.95;
/// Two frames that share the cores may end together, so only a load above 2 is a stall.
const STALL: f64 = 2.8;

pub struct LiveQueue<T> {
    /// Each with the time at which it was decoded.
    waiting: VecDeque<(Instant, T)>,
    /// How long each frame in flight had waited, the oldest first.
    in_flight: VecDeque<Duration>,
    /// When the pipeline last gave out a frame, or ceased to be empty.
    busy_since: Instant,
    pub interval: Duration,
    /// For how long each frame has lately kept the pipeline busy.
    cost: Option<Duration>,
    /// The load of each recent frame, the oldest first.
    loads: [f64; RECENT],
}

/// How many frames may wait, at this many frames a second.
pub fn capacity(rate: f64) -> usize {
    (rate * HICCUP.as_secs_f64()).clamp(2.0, LONGEST_QUEUE as f64) as usize
}

impl<T> LiveQueue<T> {
    pub fn new(rate: f64) -> Self {
        Self {
            waiting: VecDeque::new(),
            in_flight: VecDeque::new(),
            busy_since: Instant::now(),
            interval: Duration::try_from_secs_f64(rate.recip()).unwrap_or(HICCUP),
            cost: None,
            loads: [FIRST_LOAD; RECENT],
        }
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn push(&mut self, decoded_at: Instant, frame: T) {
        self.waiting.push_back((decoded_at, frame));
    }

    /// The recent load, without one stall. That may be the first frame, which finds every cache
    /// cold, or the very hiccup that made the backlog.
    fn load(&self) -> f64 {
        let (sum, worst) =
            (self.loads.iter().sum::<f64>(), self.loads.into_iter().fold(0.0, f64::max));
        if worst > STALL { (sum - worst) / (RECENT - 1) as f64 } else { sum / RECENT as f64 }
    }

    /// Drops the frames that have waited too long, but never the newest. Returns how many.
    pub fn drop_stale(&mut self, now: Instant) -> usize {
        let longest = if self.load() <= FULL_LOAD { HICCUP } else { SHARING[0].wait };
        let stale = self.waiting.iter().take_while(|(at, _)| now - *at > longest).count();
        let surplus = self.waiting.len().saturating_sub(LONGEST_QUEUE);
        self.waiting.drain(..stale.max(surplus).min(self.waiting.len().saturating_sub(1))).count()
    }

    /// The next frame to paint, if one may start now.
    pub fn pop(&mut self, now: Instant) -> Option<T> {
        let waited = now - self.waiting.front()?.0;
        if self.in_flight.is_empty() {
            self.busy_since = now;
        } else {
            let sharing = SHARING.get(self.in_flight.len() - 1)?;
            let longest = self.in_flight.iter().fold(waited, |longest, &own| longest.max(own));
            // Until the next frame, a stall cannot be told from the start of an overload.
            let has_headroom = self.load() <= sharing.load && self.loads[RECENT - 1] <= STALL;
            if self.cost? > sharing.cost || longest > sharing.wait && !has_headroom {
                return None;
            }
        }
        self.in_flight.push_back(waited);
        self.waiting.pop_front().map(|(_, frame)| frame)
    }

    /// Notes that the oldest frame in flight was encoded `at` this time. Returns for how long it kept
    /// the pipeline busy.
    pub fn encoded(&mut self, at: Instant) -> Duration {
        let took = at - std::mem::replace(&mut self.busy_since, at);
        self.loads.rotate_left(1);
        self.loads[RECENT - 1] = took.div_duration_f64(self.interval);
        self.cost = Some(self.cost.map_or(took, |cost| (7 * cost + took) / 8));
        self.in_flight.pop_front();
        took
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Machine {
        /// The milliseconds that a frame takes alone, by the time.
        cost: Box<dyn Fn(u64) -> u64>,
        /// How many frames it paints at once with no loss of speed.
        lanes: usize,
        /// Whether frames share the cores evenly, or the oldest goes first.
        fair: bool,
    }

    /// Ten seconds of frames that come `burst` at a time. Returns each painted frame's delay in
    /// milliseconds, and how many were dropped.
    fn simulate(rate: u64, burst: u64, machine: &Machine) -> (Vec<u64>, usize) {
        let (zero, mut queue) = (Instant::now(), LiveQueue::new(rate as f64));
        let (mut delays, mut dropped, mut came) = (Vec::new(), 0, 0);
        // For each frame in flight, when it came and the share of its work that is left.
        let mut painting: VecDeque<(u64, f64)> = VecDeque::new();
        for millis in 0..10_000 {
            let now = zero + Duration::from_millis(millis);
            let (count, speed) = (painting.len(), ((machine.cost)(millis) as f64).recip());
            for (index, (_, left)) in painting.iter_mut().enumerate() {
                *left -= speed
                    * match machine.fair {
                        true => (machine.lanes as f64 / count as f64).min(1.0),
                        false => f64::from(index < machine.lanes),
                    };
            }
            while let Some(&(at, _)) = painting.front().filter(|(_, left)| *left < 1e-9) {
                painting.pop_front();
                delays.push(millis - at);
                queue.encoded(now);
            }
            while came / burst * burst * 1000 / rate <= millis {
                queue.push(now, millis);
                came += 1;
            }
            dropped += queue.drop_stale(now);
            while let Some(at) = queue.pop(now) {
                painting.push_back((at, 1.0));
            }
        }
        (delays, dropped)
    }

    #[test]
    fn under_overload_the_delay_is_within_two_frames_work_and_50_ms() {
        for (rate, fair) in [5, 15, 30, 60].into_iter().flat_map(|r| [(r, true), (r, false)]) {
            for cost in [17, 18, 25, 34, 35, 36, 38, 40, 45, 50, 70, 95, 110, 150, 210, 400, 1500] {
                let machine = Machine { cost: Box::new(move |_| cost), lanes: 1, fair };
                let (delays, _) = simulate(rate, 1, &machine);
                let worst = delays.iter().max().unwrap();
                assert!(*worst <= 2 * cost + 50, "{worst} ms at {rate} fps and {cost} ms, {fair}");
                let possible = (10_000 / cost).min(10 * rate) as usize;
                assert!(delays.len() * 100 >= (possible - 1) * 97, "{rate} fps and {cost} ms");
            }
        }
    }

    #[test]
    fn a_sudden_overload_delays_only_the_frames_in_flight() {
        let cost = Box::new(|millis| if millis < 3000 { 20 } else { 300 });
        let (delays, _) = simulate(30, 1, &Machine { cost, lanes: 1, fair: true });
        assert!(
            delays.iter().filter(|&&delay| delay > 650).count() <= 1 + SHARING.len(),
            "{delays:?}"
        );
    }

    #[test]
    fn a_machine_that_can_keep_up_drops_nothing() {
        let machine = |cost, lanes| Machine { cost, lanes, fair: true };
        let hiccups = Box::new(|millis| if millis % 1000 >= 880 { 100_000 } else { 12 });
        let stalls =
            |cost: u64| Box::new(move |millis| if millis % 1000 >= 900 { 100_000 } else { cost });
        let cold = Box::new(|millis| if millis < 110 { 110 } else { 31 });
        for (name, burst, machine) in [
            ("a cold start", 1, machine(cold, 2)),
            ("hiccups, when a frame alone takes nearly its time", 1, machine(stalls(31), 2)),
            ("hiccups, when frames overlap", 1, machine(stalls(40), 2)),
            ("nearly full", 1, machine(Box::new(|_| 32), 1)),
            ("many cores", 1, machine(Box::new(|_| 64), 3)),
            ("bursts", 5, machine(Box::new(|_| 20), 1)),
            ("hiccups", 1, machine(hiccups, 1)),
        ] {
            assert_eq!(simulate(30, burst, &machine).1, 0, "{name}");
        }
    }
}
