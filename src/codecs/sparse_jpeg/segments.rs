//! The two fields of a JPEG's header that this codec touches itself (ITU-T T.81, B.2).

use std::ops::Range;

use super::block::{AREA, SIDE};
use crate::codecs::toolkit::sort::sort_few;
use crate::{Error, Result};

/// The start of a grey 8-bit baseline frame, up to its height and width.
const FRAME: [u8; 5] = [0xff, 0xc0, 0, 11, 8];
/// The start of the 8-bit quantisation table 0, up to its steps.
const TABLE: [u8; 5] = [0xff, 0xdb, 0, 67, 0];

/// Declares another size with as many blocks. Decoders drop the pixels beyond it.
pub fn set_size(file: &mut [u8], (width, height): (usize, usize)) -> Result<()> {
    let field = field(file, FRAME, 4)?;
    file[field].copy_from_slice([height, width].map(|side| (side as u16).to_be_bytes()).as_flattened());
    Ok(())
}

/// The quantisation table, row by row.
pub fn table(file: &[u8]) -> Result<[u16; AREA]> {
    let mut zigzag: [usize; AREA] = std::array::from_fn(|index| index);
    sort_few(&mut zigzag, |index| {
        let (x, y) = (index % SIDE, index / SIDE);
        (x + y, if (x + y) % 2 == 0 { x } else { y })
    });
    let mut table = [0; AREA];
    for (index, &step) in zigzag.into_iter().zip(&file[field(file, TABLE, AREA)?]) {
        table[index] = step.max(1).into();
    }
    Ok(table)
}

/// Where the `length` bytes after the first `start` lie.
fn field(file: &[u8], start: [u8; 5], length: usize) -> Result<Range<usize>> {
    let at = file.windows(start.len() + length).position(|bytes| bytes.starts_with(&start));
    at.map(|at| at + start.len()..at + start.len() + length)
        .ok_or_else(|| Error::damaged("the JPEG inside is not a grey baseline one"))
}
