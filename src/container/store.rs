//! The frames of a file, in any order.

use std::io::{Read, Seek, SeekFrom};

use super::index::{Index, START};
use super::record::{self, Parsed};
use super::{CodedFrame, Demuxer, Document, HEADER, ReadOptions, Version};
use crate::edition::{IS_DECODER, left_out};
use crate::{Error, Result};

/// The bytes read at a time.
const CHUNK: usize = 32 << 10;

pub trait Input: Read + Seek + Send {}
impl<T: Read + Seek + Send> Input for T {}

pub(crate) enum Store {
    Memory(Vec<CodedFrame>),
    Seekable(Box<Seekable>),
}

/// A file of version 2, of which only the index and one frame are in memory.
pub(crate) struct Seekable {
    input: Box<dyn Input>,
    options: ReadOptions,
    index: Index,
    /// What has read `input` up to where it stands, with the frame that it gave last and that one's key frame.
    cursor: Option<(Demuxer, CodedFrame, usize)>,
}

impl Store {
    /// The store, and a notice if the file was recovered.
    pub fn open(mut input: Box<dyn Input>, options: ReadOptions) -> Result<(Self, Option<String>)> {
        let length = input.seek(SeekFrom::End(0)).map_err(Error::io)?;
        if Version::of(&read_at(&mut input, 0, HEADER as u64)?)? == Version::Whole {
            options.limits.check_file(length)?;
            let (document, notice) = Document::read(&read_at(&mut input, 0, length)?, options)?;
            return Ok((Self::Memory(document.frames), notice));
        }
        let stored = (options.lazy && !options.recover).then(|| stored_index(&mut input, length, options));
        let (index, notice) = match stored.flatten() {
            Some(index) => (index, None),
            None => scan(&mut input, options)?,
        };
        let options = ReadOptions { recover: false, ..options };
        Ok((Self::Seekable(Box::new(Seekable { input, options, index, cursor: None })), notice))
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Memory(frames) => frames.len(),
            Self::Seekable(file) => file.index.count,
        }
    }

    /// The frame of this `number`, and the number of the last key frame up to it.
    pub fn frame(&mut self, number: usize) -> Result<(CodedFrame, usize)> {
        let last = self.count() - 1;
        match self {
            _ if number > last => {
                Err(Error::Setting(format!("there is no frame {number}. The file has 0 to {last}")))
            }
            Self::Memory(frames) => Ok((
                frames[number].clone(),
                frames[..=number].iter().rposition(CodedFrame::is_key).unwrap_or(0),
            )),
            Self::Seekable(_) if IS_DECODER => Err(left_out()),
            Self::Seekable(file) => file.frame(number),
        }
    }
}

impl Seekable {
    fn frame(&mut self, number: usize) -> Result<(CodedFrame, usize)> {
        let entry = self.index.start_for(number);
        let is_on_the_way =
            |(demuxer, ..): &(Demuxer, _, _)| (entry.frame..=number + 1).contains(&demuxer.position());
        let (mut demuxer, mut frame, mut key) = match self.cursor.take().filter(is_on_the_way) {
            Some(cursor) => cursor,
            None => {
                self.input.seek(SeekFrom::Start(entry.offset)).map_err(Error::io)?;
                (Demuxer::from_entry(entry, self.options), CodedFrame::default(), entry.frame)
            }
        };
        for at in demuxer.position()..=number {
            frame =
                pull(&mut self.input, &mut demuxer)?.ok_or_else(|| Error::damaged("a frame is missing"))?;
            key = if frame.is_key() { at } else { key };
        }
        self.cursor = Some((demuxer, frame.clone(), key));
        Ok((frame, key))
    }
}

/// The next frame, with as much of `input` as it takes.
fn pull(input: &mut dyn Input, demuxer: &mut Demuxer) -> Result<Option<CodedFrame>> {
    let mut chunk = Vec::new();
    loop {
        match demuxer.next_frame()? {
            None if demuxer.notice().is_none() => chunk.clear(),
            done => return Ok(done),
        }
        if input.take(CHUNK as u64).read_to_end(&mut chunk).map_err(Error::io)? == 0 {
            demuxer.end();
            return demuxer.next_frame();
        }
        demuxer.feed(&chunk);
    }
}

/// Checks every record, and makes the index anew.
fn scan(input: &mut dyn Input, options: ReadOptions) -> Result<(Index, Option<String>)> {
    let (mut demuxer, mut index) = (Demuxer::from_entry(START, options), Index::default());
    input.seek(SeekFrom::Start(START.offset)).map_err(Error::io)?;
    while let Some(frame) = pull(input, &mut demuxer)? {
        index.add(&frame, demuxer.last_offset());
    }
    demuxer.expect_frames()?;
    Ok((index, demuxer.notice()))
}

/// The index at the end of a file of this `length`. If there is none, a scan will find the reason.
fn stored_index(input: &mut dyn Input, length: u64, options: ReadOptions) -> Option<Index> {
    let size = u32::from_le_bytes(*read_at(input, length.checked_sub(8)?, 4).ok()?.first_chunk()?).into();
    let offset = length.checked_sub(size)?;
    options.limits.check_file(size).ok()?;
    match record::parse(offset, &read_at(input, offset, size).ok()?) {
        Parsed::Whole { kind: record::END, payload, .. } => Index::read(payload, offset).ok(),
        _ => None,
    }
}

/// Up to `most` bytes from `offset` on.
fn read_at(input: &mut dyn Input, offset: u64, most: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input
        .seek(SeekFrom::Start(offset))
        .and_then(|_| input.take(most).read_to_end(&mut bytes))
        .map_err(Error::io)?;
    Ok(bytes)
}
