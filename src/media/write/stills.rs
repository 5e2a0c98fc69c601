//! Pictures in files of their own: one, or a numbered sequence.

use super::Sink;
use crate::atomic::{Pending, already_exists};
use crate::error::Result;
use crate::media::av::Packet;
use crate::media::endpoint::{Pattern, Target};

/// Each packet of a picture codec is a whole file.
pub enum Stills {
    One(Pending),
    Many { pattern: Pattern, overwrite: bool, written: u32 },
}

impl Stills {
    pub fn open(target: &Target, overwrite: bool) -> Result<Self> {
        let (Target::File(path) | Target::Sequence(path)) = target else {
            unreachable!("streams go through a muxer")
        };
        let Some(pattern) = Pattern::parse(path).filter(|_| matches!(target, Target::Sequence(_)))
        else {
            return Pending::new(path, overwrite).map(Self::One);
        };
        if !overwrite && let Some(&number) = pattern.numbers().first() {
            return Err(already_exists(&pattern.name(number)));
        }
        // A sequence is usually given a folder of its own. If making it fails, so does the next step.
        let _ = std::fs::create_dir(&pattern.folder);
        // A folder that cannot be written to is found before any painting.
        Pending::new(&pattern.name(1), overwrite)?;
        Ok(Self::Many { pattern, overwrite, written: 0 })
    }
}

impl Sink for Stills {
    fn video(&mut self, packet: Packet) -> Result<()> {
        match self {
            Self::One(pending) => pending.write(packet.bytes()),
            Self::Many { pattern, overwrite, written } => {
                *written += 1;
                Pending::holding(&pattern.name(*written), *overwrite, packet.bytes())?.rename()
            }
        }
    }

    fn finish(self: Box<Self>) -> Result<Vec<String>> {
        match *self {
            Self::One(pending) => pending.commit().map(|()| Vec::new()),
            Self::Many { pattern, written, .. } => Ok(Vec::from_iter(left_over(&pattern, written))),
        }
    }
}

fn left_over(pattern: &Pattern, written: u32) -> Option<String> {
    let older =
        Vec::from_iter(pattern.numbers().into_iter().filter(|n| !(1..=written).contains(n)));
    let (first, count) = (pattern.name(*older.first()?), older.len());
    Some(format!("{count} older pictures are still in the sequence, from {}", first.display()))
}
