//! NumPy arrays. The `npyz` crate allocates whatever a header claims, and writes a map slower than it decodes.

use half::f16;

use super::array::{Layout, check_frames, cut_short};
use super::picture::Picture;
use super::{Request, Want};
use crate::depth::{NumberType, Plane, Raster};
use crate::{Error, Result};

/// NumPy has no more.
const MAX_AXES: usize = 64;

pub fn read(file: &[u8], request: Request) -> Result<Picture> {
    let array = header(file)?;
    array.layout.length(request.limits)?;
    array.read(file.get(..array.end(array.frames - 1)).ok_or_else(cut_short)?, request)
}

/// A picture, or a stack of them.
pub struct Array {
    pub layout: Layout,
    pub frames: usize,
    /// The byte at which the first frame starts, and the bytes from there to the next.
    start: usize,
    step: usize,
    /// Whether its shape is (3, height, width): three colours, or three frames.
    is_three_planes: bool,
}

impl Array {
    /// The byte at which `frame` ends.
    pub fn end(&self, frame: usize) -> usize {
        self.step.saturating_mul(frame).saturating_add(self.start).saturating_add(self.layout.extent())
    }

    /// Reads a frame from the `file`, or from as much of it as holds that frame.
    pub fn read(&self, file: &[u8], request: Request) -> Result<Picture> {
        let Self { mut layout, mut frames, start, mut step, is_three_planes } = *self;
        let bytes = file.get(start..).filter(|_| file.len() >= self.end(0)).ok_or_else(cut_short)?;
        if is_three_planes && request.want == Want::Depth && !layout.is_grey(bytes) {
            (frames, step, layout.channels) = (3, layout.strides[2] * layout.kind.bytes(), 1);
        }
        let bytes = bytes.get(step.saturating_mul(request.frame)..).ok_or_else(cut_short)?;
        Ok(Picture { frames, ..layout.read(bytes, None)? })
    }
}

pub fn header(file: &[u8]) -> Result<Array> {
    let damaged = || Error::damaged("the NumPy header lacks its type, order or shape");
    let (length, rest) = match file.strip_prefix(b"\x93NUMPY").ok_or_else(damaged)? {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]) as usize, rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]) as usize, rest),
        _ => return Err(damaged()),
    };
    let text = String::from_utf8_lossy(rest.get(..length).ok_or_else(damaged)?);
    let field = |key, end| {
        let value = text.split_once(key).and_then(|(_, rest)| rest.split_once(':')?.1.split(end).next());
        value.map(|value| value.trim_matches([' ', '(', '}', '\'', '"', '\n'])).ok_or_else(damaged)
    };
    let descr = field("descr", ',')?;
    let fortran = field("fortran_order", ',')? == "True";
    // Python 2 wrote an L after each side.
    let sides = field("shape", ')')?.split([',', ' ', 'L']).filter(|side| !side.is_empty());
    let shape: Vec<usize> =
        sides.take(MAX_AXES + 1).map(|side| side.parse().map_err(|_| damaged())).collect::<Result<_>>()?;
    let array = lay_out(number_type(descr)?, descr.starts_with('>'), &shape, fortran)?;
    Ok(Array { start: file.len() - rest.len() + length, ..array })
}

fn number_type(descr: &str) -> Result<NumberType> {
    let code = descr.trim_start_matches(['<', '>', '|', '=']).replace("b1", "u1");
    NumberType::ALL.into_iter().find(|&kind| type_code(kind) == code).ok_or_else(|| {
        Error::Unsupported(
            "the array does not hold plain real numbers of up to 64 bits. Save it with astype('float32')"
                .into(),
        )
    })
}

fn type_code(kind: NumberType) -> String {
    use NumberType::*;
    let letter = match kind {
        U8 | U16 | U32 | U64 => 'u',
        I8 | I16 | I32 | I64 => 'i',
        F16 | F32 | F64 => 'f',
    };
    format!("{letter}{}", kind.bytes())
}

/// Finds the frames, rows, columns and channels among the axes of `shape`.
fn lay_out(kind: NumberType, big_endian: bool, shape: &[usize], fortran: bool) -> Result<Array> {
    let mut sides = shape.to_vec();
    while let Some(axis) = sides.iter().position(|&side| side == 1).filter(|_| sides.len() > 2) {
        sides.remove(axis);
    }
    let stride = |axis: usize| {
        let faster = if fortran { &sides[..axis] } else { &sides[axis + 1..] };
        faster.iter().copied().fold(1, usize::saturating_mul)
    };
    // The axes of the frames, the rows and the channels. The columns follow the rows.
    let (frames, rows, channels) = match *sides {
        [_, _] if shape.len() <= MAX_AXES => (None, 0, None),
        [_, _, 3 | 4] => (None, 0, Some(2)),
        [3, _, _] => (None, 1, Some(0)),
        // As MATLAB stacks them.
        [height, width, frames] if (5..=height.min(width) / 4).contains(&frames) => (Some(2), 0, None),
        [_, _, width] if width > 4 => (Some(0), 1, None),
        [_, _, _, 3 | 4] => (Some(0), 1, Some(3)),
        [_, 3, _, _] => (Some(0), 2, Some(1)),
        _ => {
            return Err(Error::Unsupported(format!(
                "the array's shape is {:?}, which is no picture. Save a map as (height, width), or several as \
                 (frames, height, width)",
                &shape[..shape.len().min(8)]
            )));
        }
    };
    let along = |axis: Option<usize>| axis.map_or((1, 0), |axis| (sides[axis], stride(axis)));
    let is_three_planes = channels == Some(0);
    let ((frames, step), (channels, apart)) = (along(frames), along(channels));
    let (size, strides) = ((sides[rows + 1], sides[rows]), [stride(rows + 1), stride(rows), apart]);
    let (layout, step) =
        (Layout { kind, big_endian, size, channels, strides }, step.saturating_mul(kind.bytes()));
    Ok(Array { layout, frames: check_frames(frames)?, start: 0, step, is_three_planes })
}

pub fn write(raster: &Raster) -> Vec<u8> {
    use NumberType::*;
    use Raster::*;
    fn put<T: Copy, const N: usize>(file: &mut Vec<u8>, plane: &Plane<T>, bytes: impl Fn(T) -> [u8; N]) {
        file.extend(plane.data().iter().flat_map(|&number| bytes(number)));
    }
    let (kind, (width, height)) = (raster.number_type(), raster.size());
    let (order, code) = (if kind.bytes() == 1 { '|' } else { '<' }, type_code(kind));
    let fields =
        format!("{{'descr': '{order}{code}', 'fortran_order': False, 'shape': ({height}, {width}), }}");
    // As NumPy pads it, so that the numbers start at byte 128.
    let mut file = [b"\x93NUMPY\x01\x00\x76\x00", format!("{fields:117}\n").as_bytes()].concat();
    match raster {
        Whole(U8, plane) => put(&mut file, plane, |value| [value as u8]),
        Whole(_, plane) => put(&mut file, plane, u16::to_le_bytes),
        Single(I8, plane) => put(&mut file, plane, |value| (value as i8).to_le_bytes()),
        Single(I16, plane) => put(&mut file, plane, |value| (value as i16).to_le_bytes()),
        Single(F16, plane) => put(&mut file, plane, |value| f16::from_f32(value).to_le_bytes()),
        Single(_, plane) => put(&mut file, plane, f32::to_le_bytes),
        Double(U32, plane) => put(&mut file, plane, |value| (value as u32).to_le_bytes()),
        Double(I32, plane) => put(&mut file, plane, |value| (value as i32).to_le_bytes()),
        Double(U64, plane) => put(&mut file, plane, |value| (value as u64).to_le_bytes()),
        Double(I64, plane) => put(&mut file, plane, |value| (value as i64).to_le_bytes()),
        Double(_, plane) => put(&mut file, plane, f64::to_le_bytes),
    }
    file
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_type_is_written_as_numpy_saves_it() {
        use NumberType::*;
        // As `numpy.save` writes `[[1], [100]]`: each type's name, and the bytes of 100.
        let saved: [(NumberType, &str, &[u8]); 11] = [
            (U8, "|u1", b"d"),
            (U16, "<u2", b"d\0"),
            (U32, "<u4", b"d\0\0\0"),
            (U64, "<u8", b"d\0\0\0\0\0\0\0"),
            (I8, "|i1", b"d"),
            (I16, "<i2", b"d\0"),
            (I32, "<i4", b"d\0\0\0"),
            (I64, "<i8", b"d\0\0\0\0\0\0\0"),
            (F16, "<f2", b"@V"),
            (F32, "<f4", b"\0\0\xc8B"),
            (F64, "<f8", b"\0\0\0\0\0\0Y@"),
        ];
        for (kind, name, hundred) in saved {
            let raster = Raster::from_values(kind, (1, 2), |index| [1.0, 100.0][index]);
            let file = write(&raster);
            let fields = format!("{{'descr': '{name}', 'fortran_order': False, 'shape': (2, 1), }} ");
            assert!(file[10..].starts_with(fields.as_bytes()), "{name}");
            assert_eq!((file[127], &file[128 + hundred.len()..]), (b'\n', hundred), "{name}");
            let Array { layout, start, .. } = header(&file).unwrap();
            assert_eq!(
                layout.read(&file[start..], None).unwrap().pixels,
                crate::formats::Pixels::Grey(raster)
            );
        }
    }
}
