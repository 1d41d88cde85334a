//! The pages of a TIFF or BigTIFF and their tags, read in place.

use crate::Result;
use crate::formats::array::cut_short;

/// The tags that are read, by their numbers.
#[derive(Clone, Copy)]
pub enum Tag {
    NewSubfileType = 254,
    ImageWidth = 256,
    ImageLength = 257,
    BitsPerSample = 258,
    Compression = 259,
    PhotometricInterpretation = 262,
    StripOffsets = 273,
    Orientation = 274,
    SamplesPerPixel = 277,
    RowsPerStrip = 278,
    StripByteCounts = 279,
    PlanarConfiguration = 284,
    Predictor = 317,
    TileWidth = 322,
    TileLength = 323,
    TileOffsets = 324,
    TileByteCounts = 325,
    ExtraSamples = 338,
    SampleFormat = 339,
    GdalNoData = 42113,
}

/// One image file directory.
#[derive(Clone, Copy)]
pub struct Page<'a> {
    file: &'a [u8],
    /// The bytes of an offset: 8 in a BigTIFF, and otherwise 4.
    word: usize,
    pub entries: &'a [u8],
    /// Where it lies, and where the next one does, or 0.
    pub offset: usize,
    next: usize,
}

impl<'a> Page<'a> {
    /// `file` has its four bytes of signature.
    pub fn first(file: &'a [u8]) -> Result<Self> {
        let word = if file[2..4].contains(&43) { 8 } else { 4 };
        let header = Self { file, word, entries: &[], offset: 0, next: 0 };
        header.at(header.whole(header.bytes(word, word)?))
    }

    pub fn next(&self) -> Result<Option<Self>> {
        (self.next != 0).then(|| self.at(self.next)).transpose()
    }

    fn at(&self, offset: usize) -> Result<Self> {
        let count = self.bytes(offset, if self.word == 8 { 8 } else { 2 })?;
        let start = offset + count.len();
        let entries = self.bytes(start, self.whole(count).saturating_mul(4 + 2 * self.word))?;
        Ok(Self { entries, offset, next: self.whole(self.bytes(start + entries.len(), self.word)?), ..*self })
    }

    fn bytes(&self, start: usize, length: usize) -> Result<&'a [u8]> {
        self.file.get(start..start.saturating_add(length)).ok_or_else(cut_short)
    }

    /// An unsigned number in the file's byte order.
    fn whole(&self, bytes: &[u8]) -> usize {
        let push = |sum: usize, &byte: &u8| sum.saturating_mul(256).saturating_add(byte.into());
        if self.file[0] == b'M' { bytes.iter().fold(0, push) } else { bytes.iter().rfold(0, push) }
    }

    /// The bytes of a tag's values, and how many make one. There are none if it is neither text nor whole numbers.
    pub fn values(&self, tag: Tag) -> Result<(&'a [u8], usize)> {
        let mut entries = self.entries.chunks_exact(4 + 2 * self.word);
        let entry = entries.find(|entry| self.whole(&entry[..2]) == tag as usize);
        let (entry, each) = match entry.map(|entry| (entry, self.whole(&entry[2..4]))) {
            Some((entry, 1 | 2 | 6)) => (entry, 1),
            Some((entry, 3 | 8)) => (entry, 2),
            Some((entry, 4 | 9)) => (entry, 4),
            Some((entry, 16 | 17)) => (entry, 8),
            _ => return Ok((&[], 1)),
        };
        let (count, place) = entry[4..].split_at(self.word);
        let length = self.whole(count).saturating_mul(each);
        Ok((place.get(..length).map_or_else(|| self.bytes(self.whole(place), length), Ok)?, each))
    }

    pub fn numbers(self, tag: Tag) -> Result<impl Iterator<Item = usize> + 'a> {
        let (bytes, each) = self.values(tag)?;
        Ok(bytes.chunks_exact(each).map(move |bytes| self.whole(bytes)))
    }

    pub fn number(self, tag: Tag, default: usize) -> Result<usize> {
        Ok(self.numbers(tag)?.next().unwrap_or(default))
    }
}
