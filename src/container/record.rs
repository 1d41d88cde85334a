//! A record of version 2: its kind, its payload as a block, and a checksum.

use std::time::Duration;

use super::{CodedFrame, CodedView, HEADER, Version, checksum};
use crate::depth::Limits;
use crate::depth::limits::MAX_FILE_BYTES;
use crate::entropy::bytes::{Cursor, Put};
use crate::{Error, Result};

pub const FRAME: u8 = 1;
pub const END: u8 = 2;
/// A predicted frame without photos, whose cameras and headers are those of the frame before.
pub const FOLLOWING: u8 = 3;
/// A reader may skip the kinds from this one up, and must know those below.
pub const FIRST_OPTIONAL: u8 = 128;
/// The most bytes that a payload's length takes.
const LENGTH_BYTES: usize = 5;

/// What lies at the start of some bytes.
pub enum Parsed<'a> {
    Whole {
        kind: u8,
        payload: &'a [u8],
        length: usize,
    },
    /// The start of a record, which takes at least this many bytes.
    Short(usize),
    Broken,
}

/// The bytes that a record takes with a `payload` of so many.
pub fn length(payload: usize) -> usize {
    1 + (payload.max(1).ilog2() as usize / 7 + 1) + payload + 4
}

/// The CRC-32 of the whole file up to the end of `record`, which starts at `offset`. Any bytes followed by their own
/// CRC leave it in one state, that of four zeros, so the records before need not be at hand.
fn checksum_at(offset: u64, record: &[u8]) -> [u8; 4] {
    let before: &[u8] = if offset == HEADER as u64 { &Version::Records.header() } else { &[0; 4] };
    checksum(&[before, record]).to_le_bytes()
}

pub fn write(offset: u64, kind: u8, payload: &[u8]) -> Vec<u8> {
    let mut record = vec![kind];
    record.put_block(payload);
    record.extend(checksum_at(offset, &record));
    record
}

pub fn parse(offset: u64, bytes: &[u8]) -> Parsed<'_> {
    let mut cursor = Cursor(bytes);
    let (kind, size) = match (cursor.byte(), cursor.number::<usize>()) {
        (Ok(kind @ 1..), Ok(size @ ..=MAX_FILE_BYTES)) => (kind, size),
        (_, Err(_)) if bytes.len() <= LENGTH_BYTES => return Parsed::Short(bytes.len() + 1),
        _ => return Parsed::Broken,
    };
    let end = bytes.len() - cursor.0.len() + size;
    match bytes.get(end..end + 4) {
        None => Parsed::Short(end + 4),
        Some(stored) if stored != checksum_at(offset, &bytes[..end]) => Parsed::Broken,
        Some(_) => Parsed::Whole { kind, payload: &cursor.0[..size], length: end + 4 },
    }
}

/// The kind and the payload of a frame that comes after one with the headers `before`. The low byte of its `number`
/// shows a record that was lost or repeated, which no checksum would.
pub fn frame_payload(number: usize, frame: &CodedFrame, before: Option<&CodedFrame>) -> (u8, Vec<u8>) {
    let mut payload = vec![number as u8];
    payload.put_number(frame.time.map_or(0, |time| (time.as_micros() as u64).saturating_add(1)));
    let is_bare =
        |view: &CodedView| view.photo.is_none() && view.depth.as_ref().is_some_and(|map| map.predicted);
    let written = |frame: &CodedFrame| {
        let mut bytes = Vec::new();
        frame.headers().write_views(&mut bytes);
        bytes
    };
    match frame.views.split_last() {
        Some((last, others))
            if frame.views.iter().all(is_bare) && before.map(written) == Some(written(frame)) =>
        {
            others.iter().flat_map(|view| &view.depth).for_each(|map| payload.put_block(&map.data));
            payload.extend(last.depth.iter().flat_map(|map| &map.data));
            (FOLLOWING, payload)
        }
        _ => {
            frame.write_views(&mut payload);
            (FRAME, payload)
        }
    }
}

/// Reads what [`frame_payload`] wrote, after its first byte.
pub fn read_frame(kind: u8, payload: &[u8], before: &CodedFrame, limits: Limits) -> Result<CodedFrame> {
    let mut cursor = Cursor(payload);
    let time = cursor.number::<u64>()?.checked_sub(1).map(Duration::from_micros);
    let frame = if kind == FRAME {
        CodedFrame::read_views(&mut cursor, limits)?
    } else {
        let mut views = before.views.clone();
        for (left, map) in (0..views.len()).rev().zip(views.iter_mut().flat_map(|view| &mut view.depth)) {
            map.data = if left > 0 { cursor.block()? } else { std::mem::take(&mut cursor.0) }.into();
        }
        CodedFrame { cameras: before.cameras.clone(), ..CodedFrame::checked(views, limits)? }
    };
    if cursor.0.is_empty() {
        Ok(CodedFrame { time, ..frame })
    } else {
        Err(Error::damaged("bytes follow a frame's last view"))
    }
}
