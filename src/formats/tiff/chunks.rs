//! Unpacking the strips and tiles of a TIFF.

use std::io::Read;

use super::pages::{Page, Tag};
use super::unsupported;
use crate::Result;
use crate::depth::Limits;
use crate::formats::array::{Layout, check_holds, check_length, cut_short, undecodable};

/// LZW at its best spends 12 bits on a run of under 4,096 bytes. Deflate and PackBits do worse.
const BEST_RATIO: usize = 2731;

/// How a page is cut up and packed.
pub struct Chunks {
    /// The width and height of each.
    pub size: (usize, usize),
    /// Whether each holds one channel.
    pub is_planar: bool,
    pub compression: usize,
    pub predictor: usize,
    /// The tags that say where each lies.
    pub offsets: Tag,
    pub lengths: Tag,
}

impl Chunks {
    /// The samples of all channels, in the file's byte order: by pixel, or plane after plane if it is planar.
    pub fn unpack(&self, file: &[u8], page: Page, layout: &Layout, limits: Limits) -> Result<Vec<u8>> {
        let ((width, height), (wide, high)) = (layout.size, self.size);
        let (planes, channels) = if self.is_planar { (layout.channels, 1) } else { (1, layout.channels) };
        let (length, pixel) = (layout.length(limits)?, channels * layout.kind.bytes());
        let (across, down, row) = (width.div_ceil(wide), height.div_ceil(high), wide.saturating_mul(pixel));
        check_length(row.saturating_mul(high.min(height)), limits)?;
        check_holds(file, row.saturating_mul(across).saturating_mul(height * planes), BEST_RATIO)?;
        let mut places = page.numbers(self.offsets)?.zip(page.numbers(self.lengths)?);
        let (mut bytes, mut chunk) = (vec![0; length], Vec::new());
        for index in 0..planes * down * across {
            let (plane, top, left) =
                (index / (down * across), index / across % down * high, index % across * wide);
            let (start, packed) = places.next().ok_or_else(cut_short)?;
            if packed == 0 {
                return Err(unsupported("sparse tiles"));
            }
            let rest = file.get(start..).ok_or_else(cut_short)?;
            chunk.resize(row * high.min(height - top), 0);
            self.decompress(&rest[..packed.min(rest.len())], &mut chunk)?;
            for (y, line) in (top..).zip(chunk.chunks_exact_mut(row)) {
                self.integrate(line, channels, layout)?;
                let (at, used) =
                    (((plane * height + y) * width + left) * pixel, wide.min(width - left) * pixel);
                bytes[at..at + used].copy_from_slice(&line[..used]);
            }
        }
        Ok(bytes)
    }

    /// Fills `out`. Whatever else is `packed` pads a tile.
    fn decompress(&self, mut packed: &[u8], mut out: &mut [u8]) -> Result<()> {
        match self.compression {
            1 => out.copy_from_slice(packed.get(..out.len()).ok_or_else(cut_short)?),
            5 => {
                let options = weezl::decode::Configuration::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
                let mut decoder = options.build();
                while !out.is_empty() {
                    let step = decoder.decode_bytes(packed, out);
                    (packed, out) = (&packed[step.consumed_in..], &mut out[step.consumed_out..]);
                    match step.status {
                        _ if out.is_empty() => {}
                        Ok(weezl::LzwStatus::Ok) => {}
                        Ok(weezl::LzwStatus::NoProgress) if step.consumed_in + step.consumed_out > 0 => {}
                        Ok(_) => return Err(cut_short()),
                        Err(cause) => return Err(undecodable("TIFF", cause)),
                    }
                }
            }
            8 | 32946 => {
                let mut decoder = flate2::bufread::ZlibDecoder::new(packed);
                decoder.read_exact(out).map_err(|cause| undecodable("TIFF", cause))?;
            }
            32773 => {
                while !out.is_empty() {
                    let code = packed.split_off_first().ok_or_else(cut_short)?.cast_signed();
                    if code == i8::MIN {
                        continue;
                    }
                    let count = (usize::from(code.unsigned_abs()) + 1).min(out.len());
                    let given = packed.split_off(..if code < 0 { 1 } else { count }).ok_or_else(cut_short)?;
                    let run;
                    (run, out) = out.split_at_mut(count);
                    run.iter_mut().zip(given.iter().cycle()).for_each(|(byte, given)| *byte = *given);
                }
            }
            other => return Err(unsupported(format!("compression {other}"))),
        }
        Ok(())
    }

    /// Undoes the predictor on one `line` of samples.
    fn integrate(&self, line: &mut [u8], channels: usize, layout: &Layout) -> Result<()> {
        let bytes = layout.kind.bytes();
        // Where the byte of this significance lies in a sample.
        let place = |rank| if layout.big_endian { bytes - 1 - rank } else { rank };
        match self.predictor {
            1 => {}
            2 => {
                for sample in (channels * bytes..line.len()).step_by(bytes) {
                    let mut sum = 0;
                    for at in (0..bytes).map(|rank| sample + place(rank)) {
                        sum = (sum >> 8) + u16::from(line[at]) + u16::from(line[at - channels * bytes]);
                        line[at] = sum as u8;
                    }
                }
            }
            3 => {
                // The line holds the differences of all highest bytes, then of all next ones.
                let mut planes = line.to_vec();
                (channels..line.len())
                    .for_each(|at| planes[at] = planes[at].wrapping_add(planes[at - channels]));
                for (rank, plane) in planes.chunks_exact(line.len() / bytes).rev().enumerate() {
                    plane.iter().enumerate().for_each(|(at, &byte)| line[at * bytes + place(rank)] = byte);
                }
            }
            other => return Err(unsupported(format!("predictor {other}"))),
        }
        Ok(())
    }
}
