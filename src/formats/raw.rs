//! Frames of bare samples, grey, RGB or planar YUV: in a file without a header, or in a Y4M.

use super::array::{Layout, check_frames, cut_short};
use super::picture::{Picture, Pixels};
use super::{Orientation, Request};
use crate::depth::{Limits, NumberType, Plane, Raster};
use crate::{Error, Result};

/// The longest line that a Y4M may have before its first frame, or before any other.
const MAX_LINE: usize = 1024;

/// How the samples of a frame are stored.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct PixelFormat {
    kind: NumberType,
    bits: u32,
    big_endian: bool,
    channels: usize,
    /// The pixels across and down to one sample of U and V, whose planes follow that of Y.
    chroma: Option<(usize, usize)>,
    /// Whether black and white are 0 and 255, not 16 and 235, if that is known.
    full_range: Option<bool>,
    /// Whether its colours are BT.709's, not BT.601's.
    is_hd: bool,
}

impl PixelFormat {
    /// Reads a name as FFmpeg, NumPy, RealSense or ROS spells it, in lower case.
    pub fn named(name: &str) -> Option<Self> {
        use NumberType::*;
        let big_endian = name.ends_with("be");
        let name = name.strip_suffix(if big_endian { "be" } else { "le" }).unwrap_or(name);
        let plain = |kind, channels| Self {
            kind,
            bits: 8,
            big_endian,
            channels,
            chroma: None,
            full_range: None,
            is_hd: false,
        };
        Some(match name {
            "u8" | "uint8" | "y8" | "8uc1" => plain(U8, 1),
            "u16" | "uint16" | "y16" | "z16" | "16uc1" => plain(U16, 1),
            "i16" | "int16" => plain(I16, 1),
            "u32" | "uint32" => plain(U32, 1),
            "i32" | "int32" => plain(I32, 1),
            "f16" | "float16" | "grayf16" => plain(F16, 1),
            "f32" | "float32" | "grayf32" | "32fc1" => plain(F32, 1),
            "f64" | "float64" => plain(F64, 1),
            "rgb8" | "rgb24" => plain(U8, 3),
            "rgba8" | "rgba" => plain(U8, 4),
            _ => {
                let families = [
                    ("gray", None),
                    ("mono", None),
                    ("yuv400p", None),
                    ("yuv420p", Some((2, 2))),
                    ("yuv422p", Some((2, 1))),
                    ("yuv444p", Some((1, 1))),
                ];
                let (bits, chroma) = families
                    .iter()
                    .find_map(|(family, chroma)| Some((name.strip_prefix(family)?, *chroma)))?;
                let bits =
                    if bits.is_empty() { 8 } else { bits.parse().ok().filter(|n| (8..=16).contains(n))? };
                Self { bits, chroma, ..plain(if bits > 8 { U16 } else { U8 }, 1) }
            }
        })
    }

    fn layout(self, size: (usize, usize)) -> Layout {
        Layout::interleaved(self.kind, self.big_endian, size, self.channels)
    }

    fn chroma_size(self, (width, height): (usize, usize)) -> (usize, usize) {
        self.chroma.map_or((0, 0), |(across, down)| (width.div_ceil(across), height.div_ceil(down)))
    }

    /// The bytes of a frame of `size`, if that is within `limits`.
    fn frame_bytes(self, size: (usize, usize), limits: Limits) -> Result<usize> {
        let luma = self.layout(size).length(limits)?;
        let (width, height) = self.chroma_size(size);
        Ok(luma + 2 * width * height * self.kind.bytes())
    }

    /// Whether more of the first frame's Y lies outside 16 to 235 than ringing explains, as in MPEG's test sets.
    fn exceeds_limited_range(self, file: &[u8], size: (usize, usize)) -> bool {
        let levels =
            (0..size.0 * size.1).map(|at| self.layout(size).number(file, at) as u32 >> (self.bits - 8));
        levels.filter(|level| !(10..=242).contains(level)).count() > size.0 * size.1 / 500
    }

    /// The picture in the `bytes` of one frame. Unless U and V hold colour it is Y, spread out if its range is limited.
    fn picture(self, bytes: &[u8], size: (usize, usize)) -> Result<Picture> {
        let (layout, unit) = (self.layout(size), f32::from(1u16 << (self.bits - 8)));
        let Some((across, down)) = self.chroma else { return layout.read(bytes, None) };
        let (wide, high) = self.chroma_size(size);
        let level = |index: usize| {
            if self.bits == 8 { bytes[index].into() } else { layout.number(bytes, index) as f32 / unit }
        };
        let [u, v] = [0, wide * high].map(|offset| size.0 * size.1 + offset);
        // Lossy coding leaves a flat plane a level or two off.
        let is_flat = |start| (start..start + wide * high).all(|at| (level(at) - level(start)).abs() <= 2.0);
        if is_flat(u) && is_flat(v) {
            let peak = 256.0 * unit - 1.0;
            let spread = |at: usize| ((level(at) - 16.0) * peak / 219.0 + 0.5).clamp(0.0, peak) as u16;
            return match self.full_range {
                Some(false) => {
                    let samples = Plane::new(size.0, size.1, (0..u).map(spread).collect());
                    Ok(Picture::new(Pixels::Grey(Raster::Whole(self.kind, samples))))
                }
                _ => layout.read(bytes, None),
            };
        }
        let (black, gain, saturation) =
            if self.full_range == Some(true) { (0.0, 1.0, 1.0) } else { (16.0, 1.1644, 1.138) };
        let [a, b, c, d] =
            if self.is_hd { [1.575, 0.187, 0.468, 1.856] } else { [1.402, 0.344, 0.714, 1.772] };
        Ok(Picture::new(Pixels::Colour(Plane::from_fn(size.0, size.1, |x, y| {
            let luma = gain * (level(y * size.0 + x) - black) + 0.5;
            let at = (y >> (down - 1)) * wide + (x >> (across - 1));
            let [u, v] = [u, v].map(|start| saturation * (level(start + at) - 128.0));
            [luma + a * v, luma - b * u - c * v, luma + d * u, 255.0].map(|level| level as u8)
        }))))
    }
}

/// Reads a file that is nothing but frames of `size`.
pub(crate) fn read(
    file: &[u8],
    size: (usize, usize),
    format: PixelFormat,
    request: Request,
) -> Result<Picture> {
    let length = format.frame_bytes(size, request.limits)?;
    if file.is_empty() || !file.len().is_multiple_of(length) {
        return Err(Error::Mismatch(format!(
            "its {} bytes are no whole number of {}×{} frames of {length} bytes. Check the size and pixel format",
            file.len(),
            size.0,
            size.1
        )));
    }
    let frames = check_frames(file.len() / length)?;
    let bytes = file.chunks(length).nth(request.frame).ok_or_else(cut_short)?;
    let full_range = (format.chroma.is_some() && format.exceeds_limited_range(file, size)).then_some(true);
    Ok(Picture { frames, ..PixelFormat { full_range, ..format }.picture(bytes, size)? })
}

/// What the first line of a Y4M says. The page adds `XMATRIX`, `XROTATE` and the colour space `rgba` for a video's frames.
fn y4m_header(header: &[u8]) -> Result<(PixelFormat, (usize, usize), Orientation)> {
    let header = String::from_utf8_lossy(header);
    let field = |key| header.split_whitespace().skip(1).find_map(|word| word.strip_prefix(key));
    let side = |key| field(key).and_then(|side| side.parse().ok());
    let size = side("W").zip(side("H")).ok_or_else(|| Error::damaged("the Y4M header lacks its size"))?;
    let space = field("C").unwrap_or("420");
    let name = match space {
        "420" | "420jpeg" | "420mpeg2" | "420paldv" => "yuv420p".into(),
        "422" | "444" => format!("yuv{space}p"),
        _ if space.starts_with("mono") || space == "rgba" => space.into(),
        _ => format!("yuv{space}"),
    };
    let mut format = PixelFormat::named(&name).ok_or_else(|| {
        Error::Unsupported(format!(
            "Y4M of colour space {space} is not read. Convert it to gray16le or yuv420p"
        ))
    })?;
    format.full_range = field("XCOLORRANGE=").map(|range| range == "FULL");
    format.is_hd = field("XMATRIX=") == Some("bt709");
    let turn = [("90", 6), ("180", 3), ("270", 8)].into_iter().find(|turn| Some(turn.0) == field("XROTATE="));
    Ok((format, size, Orientation::numbered(turn.map_or(1, |turn| turn.1))))
}

/// The bytes of each frame of the Y4M whose first line is `header`.
pub fn y4m_frame_bytes(header: &[u8]) -> Result<usize> {
    if !header.starts_with(b"YUV4MPEG2 ") {
        let other = || Error::Unsupported("it is no Y4M video. Give other formats as files".into());
        return Err(super::foreign::by_content(header).unwrap_or_else(other));
    }
    y4m_header(header).and_then(|(format, size, _)| format.frame_bytes(size, Limits::default()))
}

pub fn y4m(file: &[u8], request: Request) -> Result<Picture> {
    let (header, mut rest) = line(file)?;
    let (format, size, turn) = y4m_header(header)?;
    let length = format.frame_bytes(size, request.limits)?;
    let (mut frames, mut wanted) = (0, None);
    while !rest.is_empty() && (request.frame == 0 || wanted.is_none()) {
        let (mark, after) = line(rest)?;
        if !mark.starts_with(b"FRAME") {
            return Err(Error::damaged(format!("frame {frames} of the Y4M lacks its mark")));
        }
        let bytes;
        (bytes, rest) = after.split_at_checked(length).ok_or_else(cut_short)?;
        wanted = wanted.or((frames == request.frame).then_some(bytes));
        frames = check_frames(frames + 1)?;
    }
    let pixels = format.picture(wanted.ok_or_else(cut_short)?, size)?.pixels;
    Ok(Picture { frames, ..Picture::new(turn.turn_pixels(pixels)) })
}

/// The first line, and what follows it.
fn line(bytes: &[u8]) -> Result<(&[u8], &[u8])> {
    let end = bytes.iter().take(MAX_LINE).position(|&byte| byte == b'\n').ok_or_else(cut_short)?;
    Ok((&bytes[..end], &bytes[end + 1..]))
}
