//! Reading either version as its bytes come.

use super::index::{Entry, Index};
use super::record::{self, Parsed};
use super::{CodedFrame, HEADER, MAGIC, Version, version1};
use crate::depth::{Limits, limits};
use crate::{Error, Result};

/// How to read a `.dlab` file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// What to refuse.
    pub limits: Limits,
    /// Of a recording that is cut off or damaged, gives the whole frames before that, with a notice.
    pub recover: bool,
    /// Lets [`CodedFile::open`](crate::CodedFile::open) read a recording's index alone, and not check all of it
    /// first. Damage then shows when it is reached.
    pub lazy: bool,
}

#[derive(Debug)]
enum State {
    Header,
    /// Version 1 has one checksum, at its end, so all of it must come first.
    Gathering,
    Gathered(std::vec::IntoIter<CodedFrame>),
    Records,
    /// After the record that ends the file.
    Closed,
    /// After damage that was to be passed over.
    Recovered,
}

/// Gives each frame once its bytes are there, and then forgets them.
#[derive(Debug)]
pub(crate) struct Demuxer {
    options: ReadOptions,
    state: State,
    buffer: Vec<u8>,
    /// How much of the buffer is read.
    used: usize,
    /// The next frame's number, and the offset in the file of the first byte that is not read.
    next: Entry,
    /// The offset of the last frame's record.
    last_offset: u64,
    has_ended: bool,
    /// Those of the last frame.
    headers: CodedFrame,
}

impl Demuxer {
    pub fn new(options: ReadOptions) -> Self {
        let next = Entry { frame: 0, offset: 0 };
        Self {
            options,
            state: State::Header,
            buffer: Vec::new(),
            used: 0,
            next,
            last_offset: 0,
            has_ended: false,
            headers: CodedFrame::default(),
        }
    }

    /// For the bytes of version 2 from an `entry` on.
    pub(super) fn from_entry(entry: Entry, options: ReadOptions) -> Self {
        Self { state: State::Records, next: entry, ..Self::new(options) }
    }

    pub fn feed(&mut self, bytes: &[u8]) {
        if !matches!(self.state, State::Recovered) {
            self.buffer.drain(..std::mem::take(&mut self.used));
            self.buffer.extend(bytes);
        }
    }

    /// No more bytes will come.
    pub fn end(&mut self) {
        self.has_ended = true;
    }

    /// The number of the next frame.
    pub fn position(&self) -> usize {
        self.next.frame
    }

    pub(super) fn last_offset(&self) -> u64 {
        self.last_offset
    }

    /// The next frame, or none until more bytes come or at the end. An error comes again on every call.
    pub fn next_frame(&mut self) -> Result<Option<CodedFrame>> {
        loop {
            let (bytes, limits) = (&self.buffer[self.used..], self.options.limits);
            let (length, frame) = match &mut self.state {
                State::Header if bytes.len() < HEADER && MAGIC.starts_with(bytes) => {
                    return self.short("the file ends in its header");
                }
                State::Header if Version::of(bytes)? == Version::Whole => {
                    self.state = State::Gathering;
                    (0, None)
                }
                State::Header => {
                    self.state = State::Records;
                    (HEADER, None)
                }
                State::Gathering => {
                    limits.check_file(bytes.len() as u64)?;
                    if !self.has_ended {
                        return Ok(None);
                    }
                    self.state = State::Gathered(version1::read(bytes, limits)?.into_iter());
                    (bytes.len(), None)
                }
                State::Gathered(frames) if frames.len() > 0 => (0, frames.next()),
                State::Closed if !bytes.is_empty() => return self.broken("bytes follow the end of the file"),
                State::Gathered(_) | State::Closed | State::Recovered => return Ok(None),
                State::Records => match record::parse(self.next.offset, bytes) {
                    Parsed::Short(length) => {
                        limits.check_memory("a record", 2 * length as u64)?;
                        return self.short("the recording lacks its end");
                    }
                    Parsed::Broken => return self.broken("a record's checksum does not match"),
                    Parsed::Whole {
                        kind: kind @ (record::FRAME | record::FOLLOWING),
                        payload: [number, payload @ ..],
                        length,
                    } if *number == self.next.frame as u8 && self.next.frame < limits::MAX_FRAMES => {
                        let frame = record::read_frame(kind, payload, &self.headers, limits)?;
                        self.headers = frame.headers();
                        (length, Some(frame))
                    }
                    Parsed::Whole { kind: record::END, payload, length }
                        if Index::read(payload, self.next.offset)?.count == self.next.frame =>
                    {
                        self.state = State::Closed;
                        (length, None)
                    }
                    Parsed::Whole { kind: record::FRAME | record::FOLLOWING | record::END, .. } => {
                        return self.broken("a frame is missing or out of place");
                    }
                    Parsed::Whole { kind: record::FIRST_OPTIONAL.., length, .. } => (length, None),
                    Parsed::Whole { kind, .. } => {
                        return Err(Error::Newer { what: "the kind of record", number: kind.into() });
                    }
                },
            };
            self.last_offset = self.next.offset;
            (self.used, self.next.offset) = (self.used + length, self.next.offset + length as u64);
            if frame.is_some() {
                self.next.frame += 1;
                return Ok(frame);
            }
        }
    }

    fn short(&mut self, cause: &str) -> Result<Option<CodedFrame>> {
        if self.has_ended { self.broken(cause) } else { Ok(None) }
    }

    fn broken(&mut self, cause: &str) -> Result<Option<CodedFrame>> {
        if self.options.recover {
            self.state = State::Recovered;
            return Ok(None);
        }
        Err(Error::damaged_after(cause, self.next.frame))
    }

    /// Refuses a file of which nothing was recovered.
    pub(super) fn expect_frames(&self) -> Result<()> {
        if self.next.frame == 0 { Err(Error::damaged("the recording holds no whole frame")) } else { Ok(()) }
    }

    /// What the user should know if damage was passed over.
    pub fn notice(&self) -> Option<String> {
        let Entry { frame, offset } = self.next;
        matches!(self.state, State::Recovered).then(|| {
            format!(
                "The recording is cut off or damaged after byte {offset}. Whole frames before that: {frame}"
            )
        })
    }
}
