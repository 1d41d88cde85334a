//! The TIFF directories in which EXIF and MPF keep their fields.

const EXIF_DIRECTORY: u16 = 0x8769;
const FOCAL_LENGTH_IN_35_MM: u16 = 0xa405;
const SHORT: u32 = 3;
/// The diagonal of 35 mm film, in millimetres.
const FILM_DIAGONAL: f32 = 43.27;

/// Bytes from a TIFF header on. Offsets count from there.
#[derive(Clone, Copy)]
pub struct Directories<'a>(pub &'a [u8]);

impl Directories<'_> {
    /// The number of `length` bytes, up to four, at `offset`.
    pub fn number(self, offset: usize, length: usize) -> Option<u32> {
        let (bytes, append) =
            (self.0.get(offset..)?.get(..length)?.iter(), |sum, &byte| sum << 8 | u32::from(byte));
        Some(if self.0.starts_with(b"MM") { bytes.fold(0, append) } else { bytes.rfold(0, append) })
    }

    /// The offsets of the first directory and of the one after it.
    pub fn first_two(self) -> Option<[usize; 2]> {
        let first = self.number(4, 4)? as usize;
        let count = self.number(first, 2)? as usize;
        Some([first, self.number(first + 2 + 12 * count, 4).unwrap_or(0) as usize])
    }

    /// The count of a field, and its value or the offset of its values.
    pub fn field(self, directory: usize, tag: u16) -> Option<(usize, usize)> {
        let mut entries = (0..self.number(directory, 2)? as usize).map(|index| directory + 2 + 12 * index);
        let entry = entries.find(|&entry| self.number(entry, 2) == Some(tag.into()))?;
        let length = if self.number(entry + 2, 2)? == SHORT { 2 } else { 4 };
        Some((self.number(entry + 4, 4)? as usize, self.number(entry + 8, length)? as usize))
    }
}

/// The focal length as a share of the longer side, from its equivalent on 35 mm film.
pub fn focal(exif: &[u8], (width, height): (usize, usize)) -> Option<f32> {
    let exif = Directories(exif);
    let (_, directory) = exif.field(exif.first_two()?[0], EXIF_DIRECTORY)?;
    let (_, millimetres) = exif.field(directory, FOCAL_LENGTH_IN_35_MM)?;
    let shape = width.min(height) as f32 / width.max(height) as f32;
    Some(millimetres as f32 / FILM_DIAGONAL * (1.0 + shape * shape).sqrt())
}
