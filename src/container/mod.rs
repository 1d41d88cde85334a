//! The `.dlab` file and the link that can carry one. `docs/formats.md` specifies both.
//!
//! Version 1 (`version1`) is read whole, and is the smaller form of a still. Version 2 is a run of records, which
//! `muxer` writes a frame at a time, `demuxer` reads as bytes come, and `store` reads in any order.

pub(crate) mod cameras;
mod demuxer;
mod frame;
mod index;
pub mod link;
mod map_header;
mod muxer;
mod record;
mod store;
mod version1;

pub(crate) use demuxer::Demuxer;
pub use demuxer::ReadOptions;
pub(crate) use frame::{CodedFrame, CodedPhoto, CodedView, PhotoFormat};
pub(crate) use muxer::Muxer;
pub(crate) use store::Store;

use std::time::Duration;

use crate::{Error, Result};

const MAGIC: [u8; 2] = [0xd1, 0xab];
/// The bytes of the magic number and the version.
const HEADER: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Version {
    Whole = 1,
    Records = 2,
}

impl Version {
    /// The smaller one for `count` frames, unless they have a `time`.
    pub fn smallest(count: usize, time: Option<Duration>) -> Self {
        if count == 1 && time.is_none() { Self::Whole } else { Self::Records }
    }

    fn of(file: &[u8]) -> Result<Self> {
        match file.get(MAGIC.len()) {
            _ if !is_dlab(file) => {
                Err(Error::Unsupported("this is not a .dlab file. `depthlab encode` makes one".into()))
            }
            None => Err(Error::damaged("the file ends in its header")),
            Some(0) => Err(Error::damaged("the file claims version 0")),
            Some(1) => Ok(Self::Whole),
            Some(2) => Ok(Self::Records),
            Some(version) => Err(Error::Unsupported(format!(
                "the file is of version {version}, and this release reads versions 1 and 2. Update depthlab"
            ))),
        }
    }

    fn header(self) -> [u8; HEADER] {
        [MAGIC[0], MAGIC[1], self as u8]
    }

    /// The most bytes that go to anything but data, when `frames` with empty data grow to fill `budget`. In version 1
    /// that includes the file's own; for version 2, which knows the frame `before`, see [`Muxer::spent`].
    pub fn overhead(self, frames: &[CodedFrame], before: Option<&CodedFrame>, budget: usize) -> usize {
        // A length field grows by a byte for every seven bits, and few frames can be long.
        let longer = |bits: u32| frames.len().min(budget >> (7 * bits));
        let fields = frames[0].maps().count() + frames[0].views.iter().flat_map(|view| &view.photo).count();
        let growth = budget.max(1).ilog2() as usize / 7;
        match self {
            Self::Whole if version1::lone_map(frames).is_some() => version1::write(frames).len(),
            Self::Whole => version1::write(frames).len() + fields * growth,
            Self::Records => {
                let befores = std::iter::once(before).chain(frames.iter().map(Some));
                let payloads = Vec::from_iter(
                    frames.iter().zip(befores).map(|(frame, before)| record::frame_payload(0, frame, before)),
                );
                let whole = payloads.iter().filter(|(kind, _)| *kind == record::FRAME).count();
                let lengths: usize = payloads.iter().map(|(_, payload)| record::length(payload.len())).sum();
                lengths + fields * (1..5).map(longer).sum::<usize>() + whole * growth
            }
        }
    }
}

/// Whether `bytes` begin as a `.dlab` file does.
pub fn is_dlab(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC)
}

/// The CRC-32 of PNG and ZIP, with one table: sixteen would add 15 KB to the page's first view.
fn checksum(parts: &[&[u8]]) -> u32 {
    static CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    let mut digest = CRC.digest();
    parts.iter().for_each(|part| digest.update(part));
    digest.finalize()
}

/// A whole file in memory: one frame or more.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Document {
    pub version: Version,
    pub frames: Vec<CodedFrame>,
}

impl Document {
    pub fn still(frame: CodedFrame) -> Self {
        Self { version: Version::smallest(1, frame.time), frames: vec![frame] }
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        if self.version == Version::Whole {
            return Ok(version1::write(&self.frames));
        }
        let (mut muxer, mut file) = (Muxer::default(), Vec::new());
        for frame in &self.frames {
            file.extend(muxer.frame(frame)?);
        }
        file.extend(muxer.finish()?);
        Ok(file)
    }

    pub fn from_bytes(file: &[u8]) -> Result<Self> {
        Self::read(file, ReadOptions::default()).map(|(document, _)| document)
    }

    /// The document, and a notice if it was recovered.
    pub fn read(file: &[u8], options: ReadOptions) -> Result<(Self, Option<String>)> {
        let version = Version::of(file)?;
        if version == Version::Whole {
            return Ok((Self { version, frames: version1::read(file, options.limits)? }, None));
        }
        let mut demuxer = Demuxer::new(options);
        demuxer.feed(file);
        demuxer.end();
        let frames = std::iter::from_fn(|| demuxer.next_frame().transpose()).collect::<Result<_>>()?;
        demuxer.expect_frames()?;
        Ok((Self { version, frames }, demuxer.notice()))
    }
}
