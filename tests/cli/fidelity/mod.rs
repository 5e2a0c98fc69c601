//! The output shows as the input did, apart from the paint.

mod photos;
mod time;
mod video;
