//! NumPy arrays. The `npyz` crate allocates whatever a header claims, and writes a map slower than it decodes.

use half::f16;

use super::Request;
use super::array::Layout;
use super::picture::Picture;
use crate::depth::{NumberType, Plane, Raster};
use crate::{Error, Result};

pub fn read(file: &[u8], request: Request) -> Result<Picture> {
    let (layout, start) = header(file)?;
    layout.length(request.limits)?;
    layout.read(&file[start..], None)
}

/// How the array lies, and the byte at which it starts.
pub fn header(file: &[u8]) -> Result<(Layout, usize)> {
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
    let shape: Vec<usize> = sides.map(|side| side.parse().map_err(|_| damaged())).collect::<Result<_>>()?;
    let layout = lay_out(number_type(descr)?, descr.starts_with('>'), &shape, fortran)?;
    Ok((layout, file.len() - rest.len() + length))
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

/// Finds the rows, columns and channels among the axes of `shape`.
fn lay_out(kind: NumberType, big_endian: bool, shape: &[usize], fortran: bool) -> Result<Layout> {
    let mut sides = shape;
    while let [1, _, _, _, ..] = sides {
        sides = &sides[1..];
    }
    let stride = |axis: usize| {
        let faster = if fortran { &sides[..axis] } else { &sides[axis + 1..] };
        faster.iter().copied().fold(1, usize::saturating_mul)
    };
    let (rows, channels, apart) = match *sides {
        [_, _] | [_, _, 1] | [_, _, 1, 1] => (0, 1, 0),
        [1, _, _] => (1, 1, 0),
        [_, _, channels @ (3 | 4)] => (0, channels, stride(2)),
        [3, _, _] => (1, 3, stride(0)),
        _ => {
            return Err(Error::Unsupported(format!(
                "the array's shape is {:?}, which is not one picture. Save one map, of shape (height, width)",
                &shape[..shape.len().min(8)]
            )));
        }
    };
    let (size, strides) = ((sides[rows + 1], sides[rows]), [stride(rows + 1), stride(rows), apart]);
    Ok(Layout { kind, big_endian, size, channels, strides })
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
            let (layout, start) = header(&file).unwrap();
            assert_eq!(
                layout.read(&file[start..], None).unwrap().pixels,
                crate::formats::Pixels::Grey(raster)
            );
        }
    }
}
