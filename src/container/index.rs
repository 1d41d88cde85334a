//! Where a reader can start: the payload of the record that ends a file of version 2.

use super::frame::counted;
use super::{CodedFrame, HEADER, record};
use crate::depth::limits::MAX_FRAMES;
use crate::entropy::bytes::{Cursor, Put};
use crate::{Error, Result};

/// A key frame is listed if it starts this far after the last one listed. The bytes between take no time to read,
/// and the index stays under a thousandth of the file.
const SPACING: u64 = 16 << 10;
/// The most bytes of an entry: four for the frames since the last, and eight for the bytes.
const ENTRY_BYTES: usize = 12;

/// A key frame's number, and the offset of its record.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Entry {
    pub frame: usize,
    pub offset: u64,
}

/// The entry that every file has, and none stores.
pub const START: Entry = Entry { frame: 0, offset: HEADER as u64 };

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Index {
    /// The number of frames.
    pub count: usize,
    entries: Vec<Entry>,
}

impl Index {
    /// Counts the next `frame`, whose record starts at `offset`.
    pub fn add(&mut self, frame: &CodedFrame, offset: u64) {
        if frame.is_key() && self.count > 0 && offset >= self.start_for(self.count).offset + SPACING {
            self.entries.push(Entry { frame: self.count, offset });
        }
        self.count += 1;
    }

    /// The last entry that is not after `frame`.
    pub fn start_for(&self, frame: usize) -> Entry {
        *self.entries[..self.entries.partition_point(|entry| entry.frame <= frame)].last().unwrap_or(&START)
    }

    /// The most bytes of the record, in a file of `count` frames and at most `bytes`.
    pub fn most_bytes(count: usize, bytes: usize) -> usize {
        let entries = count.min(bytes / SPACING as usize);
        record::length(Self { count, entries: Vec::new() }.payload().len() + entries * ENTRY_BYTES)
    }

    /// It ends in the length of its record, by which a reader finds that from the end of the file.
    pub fn payload(&self) -> Vec<u8> {
        let (mut payload, mut last) = (Vec::new(), START);
        payload.put_number(self.count as u64);
        for &entry in &self.entries {
            payload.put_number((entry.frame - last.frame) as u64);
            payload.put_number(entry.offset - last.offset);
            last = entry;
        }
        payload.extend((record::length(payload.len() + 4) as u32).to_le_bytes());
        payload
    }

    /// Reads the `payload` of the record at `offset`.
    pub fn read(payload: &[u8], offset: u64) -> Result<Self> {
        let mut cursor = Cursor(&payload[..payload.len().saturating_sub(4)]);
        let count = counted("frames", cursor.number()?, MAX_FRAMES)?;
        let (mut entries, mut last) = (Vec::new(), START);
        while !cursor.0.is_empty() {
            let frame = last.frame.saturating_add(cursor.number()?);
            let entry = Entry { frame, offset: last.offset.saturating_add(cursor.number()?) };
            if !(last.frame + 1..count).contains(&frame) || !(last.offset + 1..offset).contains(&entry.offset)
            {
                return Err(Error::damaged("the file's index makes no sense"));
            }
            entries.push(entry);
            last = entry;
        }
        Ok(Self { count, entries })
    }
}
