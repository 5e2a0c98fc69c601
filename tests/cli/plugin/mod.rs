//! The frei0r plugin: in real hosts, and called as an editor calls it.

mod editing;
mod hosts;
