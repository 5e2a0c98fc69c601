//! The output shows as the input did, apart from the paint.

mod details;
mod photos;
mod profiles;
mod time;
mod video;
