//! Whole bytes: the variable-length fields of headers.

use crate::{Error, Result};

/// Appends header fields.
pub trait Put {
    /// LEB128: seven bits a byte, low bits first, the top bit set on all but the last.
    fn put_number(&mut self, number: u64);
    /// A float as the number whose bits are its own in reverse, which makes round values short.
    fn put_f32(&mut self, value: f32) {
        self.put_number(value.to_bits().reverse_bits().into());
    }
    fn put_f64(&mut self, value: f64) {
        self.put_number(value.to_bits().reverse_bits());
    }
    /// A length, then that many bytes.
    fn put_block(&mut self, bytes: &[u8]);
}

impl Put for Vec<u8> {
    fn put_number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.push(number as u8);
    }

    fn put_block(&mut self, bytes: &[u8]) {
        self.put_number(bytes.len() as u64);
        self.extend_from_slice(bytes);
    }
}

/// Reads what [`Put`] wrote. The field is the bytes not read yet.
#[derive(Debug, Clone, Copy)]
pub struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(|| Error::damaged("the data ends in the middle of a field"))
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    /// A number that must fit `T`.
    pub fn number<T: TryFrom<u64>>(&mut self) -> Result<T> {
        let too_large = || Error::damaged("a header holds a number too large for its field");
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return T::try_from(number).map_err(|_| too_large());
            }
        }
        Err(too_large())
    }

    pub fn f32(&mut self) -> Result<f32> {
        Ok(f32::from_bits(self.number::<u32>()?.reverse_bits()))
    }

    pub fn f64(&mut self) -> Result<f64> {
        Ok(f64::from_bits(self.number::<u64>()?.reverse_bits()))
    }

    pub fn block(&mut self) -> Result<&'a [u8]> {
        let length = self.number()?;
        self.take(length)
    }
}
