//! Writing version 2, a frame at a time.

use std::time::Duration;

use super::index::Index;
use super::{CodedFrame, HEADER, Version, record};
use crate::depth::limits::{MAX_FILE_BYTES, MAX_FRAMES};
use crate::{Error, Result};

/// Gives the next bytes of a file for each frame. It keeps only the index.
#[derive(Debug, Default)]
pub(crate) struct Muxer {
    /// The bytes given so far.
    pub written: u64,
    index: Index,
    time: Duration,
    headers: CodedFrame,
}

impl Muxer {
    /// The bytes that are not free for further frames, in a file of `count` frames and at most `bytes`.
    pub fn spent(&self, count: usize, bytes: usize) -> usize {
        usize::try_from(self.written)
            .unwrap_or(usize::MAX)
            .max(HEADER)
            .saturating_add(Index::most_bytes(count, bytes))
    }

    /// The record of `frame`, after the file's header if it is the first. A failure changes nothing.
    pub fn frame(&mut self, frame: &CodedFrame) -> Result<Vec<u8>> {
        let (number, time) = (self.index.count, frame.time.unwrap_or(self.time));
        if time < self.time || time.as_micros() >= u64::MAX.into() {
            return Err(Error::Setting(format!(
                "the time of frame {number} is before the last frame's, or out of range. Give times that rise"
            )));
        }
        let (kind, payload) = record::frame_payload(number, frame, Some(&self.headers));
        if number == MAX_FRAMES || payload.len() > MAX_FILE_BYTES {
            return Err(Error::Unsupported(format!(
                "a file holds {MAX_FRAMES} frames of {} MB at most. Start another, or use smaller frames",
                MAX_FILE_BYTES >> 20
            )));
        }
        let mut bytes = if number == 0 { Version::Records.header().to_vec() } else { Vec::new() };
        let offset = self.written + bytes.len() as u64;
        bytes.extend(record::write(offset, kind, &payload));
        self.index.add(frame, offset);
        (self.written, self.time) = (self.written + bytes.len() as u64, time);
        self.headers = frame.headers();
        Ok(bytes)
    }

    /// The record that ends the file.
    pub fn finish(self) -> Result<Vec<u8>> {
        if self.index.count == 0 {
            return Err(Error::Mismatch("a file holds at least one frame. Write one first".into()));
        }
        Ok(record::write(self.written, record::END, &self.index.payload()))
    }
}
