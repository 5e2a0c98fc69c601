//! The queue in which paintings meet those before them. It outlives a change of effort.

use std::any::Any;
use std::sync::Arc;

use crate::paint::in_order::Relay;

/// What a technique keeps of earlier paintings.
type Held = Option<Box<dyn Any + Send>>;
type Hold = Box<dyn FnOnce(&mut Held) + Send>;

#[derive(Default)]
pub(super) struct Holding {
    relay: Arc<Relay<Hold, Held>>,
    issued: u64,
}

/// A place in the queue.
pub(super) struct Ticket {
    relay: Arc<Relay<Hold, Held>>,
    place: u64,
}

impl Holding {
    pub fn ticket(&mut self) -> Ticket {
        self.issued += 1;
        Ticket { relay: self.relay.clone(), place: self.issued - 1 }
    }
}

impl Ticket {
    /// Runs `hold` after that of every earlier ticket. What another technique kept is forgotten.
    pub fn redeem<K: Default + Send + 'static>(self, hold: impl FnOnce(&mut K) + Send + 'static) {
        let hold = move |held: &mut Held| {
            let mut kept = held.take().and_then(|any| any.downcast::<K>().ok()).unwrap_or_default();
            hold(&mut kept);
            *held = Some(kept);
        };
        self.relay.pass(self.place, Box::new(hold), |held, hold| hold(held));
    }
}
