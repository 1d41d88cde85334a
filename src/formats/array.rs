//! Numbers of any type, byte order and layout, as the readers find them.

use half::f16;

use super::picture::{Picture, Pixels};
use crate::depth::{Limits, NumberType, Plane, Raster, limits};
use crate::{Error, Result};

/// Doubles hold every whole number up to this one.
const LARGEST_EXACT: u64 = 1 << 53;

/// What a pixel takes on its way to a map or photo, beside three copies of its bytes in the file.
const WORKING_BYTES: u64 = 16;

/// How a picture lies in a run of bytes.
#[derive(Clone, Copy)]
pub struct Layout {
    pub kind: NumberType,
    pub big_endian: bool,
    pub size: (usize, usize),
    /// Grey, or red, green and blue, then perhaps alpha.
    pub channels: usize,
    /// Numbers from one column, one row and one channel to the next.
    pub strides: [usize; 3],
}

impl Layout {
    /// Row by row, with the channels of each pixel together.
    pub fn interleaved(kind: NumberType, big_endian: bool, size: (usize, usize), channels: usize) -> Self {
        Self { kind, big_endian, size, channels, strides: [channels, channels.saturating_mul(size.0), 1] }
    }

    /// The bytes that the picture takes, if it is within `limits`.
    pub fn length(&self, limits: Limits) -> Result<usize> {
        check_picture(self.size, self.channels * self.kind.bytes(), limits)
    }

    /// The bytes from the first of its numbers to the last, among which those of other frames may lie.
    pub fn extent(&self) -> usize {
        let steps = [self.size.0, self.size.1, self.channels].into_iter().zip(self.strides);
        let last = steps.map(|(count, stride)| count.saturating_sub(1).saturating_mul(stride));
        last.fold(1, usize::saturating_add).saturating_mul(self.kind.bytes())
    }

    /// Whether all channels hold the same. `bytes` must cover the extent.
    pub fn repeats(&self, bytes: &[u8]) -> bool {
        let same_as_first = |pixel, channel| same(self.at(bytes, pixel, 0), self.at(bytes, pixel, channel));
        (1..self.channels)
            .all(|channel| (0..self.size.0 * self.size.1).all(|pixel| same_as_first(pixel, channel)))
    }

    /// Whether the first channel holds all that there is, alpha aside. `bytes` must cover the extent.
    pub fn is_grey(&self, bytes: &[u8]) -> bool {
        // Renderers write depth to the red channel of a float target, and leave the others as they were cleared.
        let is_cleared = |channel| {
            let first = self.at(bytes, 0, channel);
            (0..self.size.0 * self.size.1).all(|pixel| same(first, self.at(bytes, pixel, channel)))
        };
        self.channels < 3
            || Self { channels: 3, ..*self }.repeats(bytes)
            || (self.kind.is_float() && (1..3).all(is_cleared))
    }

    fn at(&self, bytes: &[u8], pixel: usize, channel: usize) -> f64 {
        let (width, [across, down, apart]) = (self.size.0, self.strides);
        self.number(bytes, pixel % width * across + pixel / width * down + channel * apart)
    }

    /// The picture in `bytes`. Colour is scaled so that `white` becomes 255, or by its range if that is not known.
    pub fn read(&self, bytes: &[u8], white: Option<f64>) -> Result<Picture> {
        self.read_toned(bytes, white, |level| level)
    }

    /// As `read`, with a `tone` curve for colour, from and to 0 to 1.
    pub fn read_toned(&self, bytes: &[u8], white: Option<f64>, tone: fn(f64) -> f64) -> Result<Picture> {
        self.length(Limits::default())?;
        let bytes = bytes.get(..self.extent()).ok_or_else(cut_short)?;
        self.check_exact(bytes)?;
        let (width, height) = self.size;
        let at = |pixel, channel| self.at(bytes, pixel, channel);
        let pixels = || 0..width * height;
        let mut picture = Picture::new(if self.is_grey(bytes) {
            Pixels::Grey(Raster::from_values(self.kind, self.size, |pixel| at(pixel, 0)))
        } else {
            let levels = pixels().flat_map(|pixel| [0, 1, 2].map(|channel| at(pixel, channel)));
            let white = white.unwrap_or_else(|| self.white(levels));
            Pixels::Colour(Plane::from_fn(width, height, |x, y| {
                let level = |channel| (255.0 * tone(at(y * width + x, channel) / white) + 0.5) as u8;
                [level(0), level(1), level(2), 255]
            }))
        });
        let clear = |pixel| at(pixel, self.channels - 1) == 0.0;
        // Alpha that is zero everywhere was never filled in.
        if matches!(self.channels, 2 | 4) && pixels().any(clear) && !pixels().all(clear) {
            picture.transparent = Some(Plane::new(width, height, pixels().map(clear).collect()));
        }
        Ok(picture)
    }

    fn white(&self, levels: impl Iterator<Item = f64>) -> f64 {
        match self.kind {
            NumberType::U8 => 255.0,
            NumberType::U16 => 65535.0,
            _ => levels.filter(|level| level.is_finite()).fold(1.0, f64::max),
        }
    }

    fn little_endian<const N: usize>(&self, bytes: &[u8], index: usize) -> [u8; N] {
        let mut word = bytes.as_chunks::<N>().0[index];
        if self.big_endian {
            word.reverse();
        }
        word
    }

    pub fn number(&self, bytes: &[u8], index: usize) -> f64 {
        match self.kind {
            NumberType::U8 => bytes[index].into(),
            NumberType::I8 => bytes[index].cast_signed().into(),
            NumberType::U16 => u16::from_le_bytes(self.little_endian(bytes, index)).into(),
            NumberType::I16 => i16::from_le_bytes(self.little_endian(bytes, index)).into(),
            NumberType::U32 => u32::from_le_bytes(self.little_endian(bytes, index)).into(),
            NumberType::I32 => i32::from_le_bytes(self.little_endian(bytes, index)).into(),
            NumberType::U64 => u64::from_le_bytes(self.little_endian(bytes, index)) as f64,
            NumberType::I64 => i64::from_le_bytes(self.little_endian(bytes, index)) as f64,
            NumberType::F16 => f16::from_le_bytes(self.little_endian(bytes, index)).into(),
            NumberType::F32 => f32::from_le_bytes(self.little_endian(bytes, index)).into(),
            NumberType::F64 => f64::from_le_bytes(self.little_endian(bytes, index)),
        }
    }

    fn check_exact(&self, bytes: &[u8]) -> Result<()> {
        let magnitude: fn([u8; 8]) -> u64 = match self.kind {
            NumberType::U64 => u64::from_le_bytes,
            NumberType::I64 => |word| i64::from_le_bytes(word).unsigned_abs(),
            _ => return Ok(()),
        };
        if (0..bytes.len() / 8).any(|index| magnitude(self.little_endian(bytes, index)) > LARGEST_EXACT) {
            return Err(Error::Unsupported(
                "the file holds whole numbers beyond 2^53, which would be rounded. Save them as floats"
                    .into(),
            ));
        }
        Ok(())
    }
}

fn same(a: f64, b: f64) -> bool {
    a == b || a.is_nan() && b.is_nan()
}

/// Refuses a stack of no frames, or too many.
pub fn check_frames(frames: usize) -> Result<usize> {
    (1..=limits::MAX_FRAMES).contains(&frames).then_some(frames).ok_or_else(|| {
        let most = limits::MAX_FRAMES;
        Error::Unsupported(format!("it holds {frames} frames, and a sequence has 1 to {most}. Use another"))
    })
}

/// The bytes that a picture unpacks to, if it is within `limits`.
pub fn check_picture((width, height): (usize, usize), pixel_bytes: usize, limits: Limits) -> Result<usize> {
    limits.check_size("the picture", width, height)?;
    let length = (width * height).saturating_mul(pixel_bytes);
    check_length(length, limits)?;
    limits.check_memory("the picture", 3 * length as u64 + WORKING_BYTES * (width * height) as u64)?;
    Ok(length)
}

/// Refuses a picture or block that unpacks to more than the largest file, or than `limits` allow.
pub fn check_length(unpacked: usize, limits: Limits) -> Result<()> {
    if unpacked > limits::MAX_FILE_BYTES {
        return Err(Error::Unsupported(format!(
            "the picture unpacks to over the limit of {} MB. Scale it down, or save one channel",
            limits::MAX_FILE_BYTES >> 20
        )));
    }
    limits.check_memory("the picture", unpacked as u64)
}

/// Refuses a file too short to hold `unpacked` bytes even at its format's `best_ratio` of compression.
pub fn check_holds(file: &[u8], unpacked: usize, best_ratio: usize) -> Result<()> {
    if unpacked / best_ratio > file.len() { Err(cut_short()) } else { Ok(()) }
}

pub fn cut_short() -> Error {
    Error::damaged("the file ends before its last row")
}

/// A decoder's complaint about a file of `format`.
pub fn undecodable(format: &str, cause: impl std::fmt::Display) -> Error {
    Error::damaged(format!("the {format} does not decode ({cause})"))
}
