//! PGM and PPM, binary and ASCII. Read here because libraries rescale the samples by the header's maximum.

use std::str::FromStr;

use super::array::{Layout, cut_short};
use super::picture::Picture;
use crate::depth::NumberType;
use crate::{Error, Result};

/// Fewer samples than this say too little about their byte order.
const FEWEST_TO_JUDGE: usize = 32;
/// The wrong byte order multiplies small steps by 256, so a real map clears this factor easily.
const SMOOTHER_BY: u64 = 4;

pub fn read(file: &[u8]) -> Result<Picture> {
    let mut text = Text(&file[2..]);
    let size = (text.number("width")?, text.number("height")?);
    let highest: u16 = text.number("maximum, of 65535 at most")?;
    let kind = if highest > 255 { NumberType::U16 } else { NumberType::U8 };
    let mut layout =
        Layout::interleaved(kind, true, size, if matches!(file[1], b'3' | b'6') { 3 } else { 1 });
    let (length, white) = (layout.length()?, Some(highest.into()));
    if matches!(file[1], b'2' | b'3') {
        let mut bytes = Vec::new();
        while bytes.len() < length {
            match kind {
                NumberType::U8 => bytes.push(text.number("next sample")?),
                _ => bytes.extend(text.number::<u16>("next sample")?.to_be_bytes()),
            }
        }
        return layout.read(&bytes, white);
    }
    let bytes = text.binary(length)?;
    let swapped =
        highest > 255 && layout.channels == 1 && is_little_endian(bytes.as_chunks().0, size.0, highest);
    layout.big_endian = !swapped;
    let mut picture = layout.read(bytes, white)?;
    if swapped {
        picture
            .notices
            .push("This 16-bit PGM is little-endian, against the standard, and was read that way.".into());
    }
    Ok(picture)
}

/// Whether the samples make sense only with their low byte first, as programs that dump memory write them.
fn is_little_endian(samples: &[[u8; 2]], width: usize, highest: u16) -> bool {
    type Order = fn([u8; 2]) -> u16;
    let (big, little): (Order, Order) = (u16::from_be_bytes, u16::from_le_bytes);
    let fits = |order: Order| samples.iter().all(|&sample| order(sample) <= highest);
    if fits(big) != fits(little) {
        return fits(little);
    }
    // Eight bits shifted up into sixteen also look smoother when swapped. Their second byte never varies.
    let mut seconds =
        samples.iter().filter(|sample| !matches!(sample, [0, 0] | [255, 255])).map(|sample| sample[1]);
    let varies = seconds.next().is_some_and(|first| seconds.any(|second| second != first));
    let roughness = |order: Order| -> u64 {
        let neighbours = [1, width].into_iter().flat_map(|step| samples.iter().zip(&samples[step..]));
        neighbours.map(|(&a, &b)| u64::from(order(a).abs_diff(order(b)))).sum()
    };
    samples.len() >= FEWEST_TO_JUDGE && varies && roughness(little) * SMOOTHER_BY < roughness(big)
}

/// What is left of a file that begins with numbers in words, and comments from `#` to the end of the line.
pub struct Text<'a>(pub &'a [u8]);

impl<'a> Text<'a> {
    pub fn number<T: FromStr>(&mut self, what: &str) -> Result<T> {
        self.0 = self.0.trim_ascii_start();
        while self.skip_comment() {
            self.0 = self.0.trim_ascii_start();
        }
        let word = self.until(|byte| byte.is_ascii_whitespace() || byte == b'#');
        let number = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
        number.ok_or_else(|| Error::damaged(format!("the file lacks its {what}")))
    }

    /// The `length` bytes after the header.
    pub fn binary(mut self, length: usize) -> Result<&'a [u8]> {
        self.skip_comment();
        // One line end closes the header, and on Windows that is two bytes.
        let skip = if self.0.starts_with(b"\r\n") && self.0.len() > length + 1 { 2 } else { 1 };
        self.0.get(skip..skip + length).ok_or_else(cut_short)
    }

    fn skip_comment(&mut self) -> bool {
        self.0.starts_with(b"#") && !self.until(|byte| matches!(byte, b'\n' | b'\r')).is_empty()
    }

    fn until(&mut self, ends: impl Fn(u8) -> bool) -> &'a [u8] {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.iter().position(|&byte| ends(byte)).unwrap_or(self.0.len()));
        taken
    }
}
