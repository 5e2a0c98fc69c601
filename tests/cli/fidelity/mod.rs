//! The output shows as the input did, apart from the paint.

mod time;
mod video;
