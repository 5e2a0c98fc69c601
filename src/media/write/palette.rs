//! Reducing frames to GIF's 256 colours.

use crate::error::Result;
use crate::media::av::{FilterGraph, Frame};

/// Frames share a palette until they fill this many bytes, so a short GIF has just one.
const BATCH: usize = 128 << 20;

/// An ordered dither stands still where error diffusion would crawl.
const FILTERS: &str = "split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=bayer:bayer_scale=4";

#[derive(Default)]
pub struct Palette {
    graph: Option<FilterGraph>,
    waiting: usize,
}

impl Palette {
    /// Takes a frame, or `None` at the end, and returns a graph to pull from once a batch is whole.
    pub fn push(&mut self, frame: Option<Frame>) -> Result<Option<FilterGraph>> {
        if let Some(frame) = frame {
            self.waiting += 4 * frame.size().0 * frame.size().1;
            let graph = match &mut self.graph {
                Some(graph) => graph,
                empty => empty.insert(FilterGraph::video(&frame, FILTERS, 1)?),
            };
            graph.push(Some(frame))?;
            if self.waiting < BATCH {
                return Ok(None);
            }
        }
        let Some(mut graph) = std::mem::take(self).graph else { return Ok(None) };
        graph.push(None)?;
        Ok(Some(graph))
    }
}
