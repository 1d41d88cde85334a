//! PGM and PPM, binary and ASCII. Read here because libraries rescale the samples by the header's maximum.

use std::str::FromStr;

use super::Request;
use super::array::{Layout, cut_short};
use super::picture::Picture;
use crate::depth::NumberType;
use crate::{Error, Result};

pub fn read(file: &[u8], request: Request) -> Result<Picture> {
    let mut text = Text(&file[2..]);
    let size = (text.number("width")?, text.number("height")?);
    let highest: u16 = text.number("maximum, of 65535 at most")?;
    let kind = if highest > 255 { NumberType::U16 } else { NumberType::U8 };
    let layout = Layout::interleaved(kind, true, size, if matches!(file[1], b'3' | b'6') { 3 } else { 1 });
    let (length, white) = (layout.length(request.limits)?, Some(highest.into()));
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
    let loose_order = (highest > 255 && layout.channels == 1).then_some(highest);
    Ok(Picture { loose_order, ..layout.read(text.binary(length)?, white)? })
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
