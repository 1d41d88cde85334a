//! The header of one coded map.

use crate::codecs::{CodedMap, Companding, GeometricScale};
use crate::depth::{InverseScale, Limits, MapInfo, Meaning, Near, NumberType, Quantisation};
use crate::entropy::bytes::{Cursor, Put};
use crate::{Error, Result};

/// In the codec's byte, so that a release without them asks for an update.
const COMPANDED: u8 = 128;
const TRACKED: u8 = 64;

// The flags. The lowest two bits are the meaning.
const HAS_MASK: u8 = 4;
const PREDICTED: u8 = 8;
/// The top four bits are the bit depth less 8, or this for quantised numbers.
const QUANTISED: u8 = 15;
/// Or this, for quantised numbers that the data also holds exactly.
const EXACT: u8 = 14;

/// Writes all of `map` but its data.
pub fn write(file: &mut Vec<u8>, map: &CodedMap) {
    let info = &map.info;
    let (meaning, numbers) = match info.meaning {
        Meaning::Relative { near: Near::Bright } => (0, vec![]),
        Meaning::Relative { near: Near::Dark } => (1, vec![]),
        Meaning::Disparity { pixels_per_unit } => (2, vec![pixels_per_unit]),
        Meaning::Metric { metres_per_unit, baseline } => (3, vec![metres_per_unit, baseline]),
    };
    let depth = match info.quantisation {
        Some(_) if map.has_numbers => EXACT,
        Some(_) => QUANTISED,
        None => info.bits - 8,
    };
    let (mask, predicted) =
        (u8::from(info.no_data.is_some()) * HAS_MASK, u8::from(map.predicted) * PREDICTED);
    file.extend([
        map.codec | (u8::from(map.companding.is_some()) * COMPANDED) | (u8::from(map.tracks_mask) * TRACKED),
        meaning | mask | predicted | depth << 4,
    ]);
    file.put_number(info.width as u64);
    file.put_number(info.height as u64);
    for end in [info.span.0, info.span.1] {
        file.extend(&end.to_le_bytes()[..span_bytes(info.bits)]);
    }
    numbers.into_iter().for_each(|number| file.put_f32(number));
    if let Some(quantisation) = info.quantisation {
        file.push(quantisation.number_type as u8);
        file.put_f64(quantisation.offset);
        file.put_f64(quantisation.step);
    }
    if let Some(marker) = info.no_data {
        file.put_f64(marker);
    }
    match map.companding {
        Some(Companding::Inverse(InverseScale { knots, steps })) => {
            file.push(0);
            steps.iter().for_each(|&steps| file.put_number(steps.into()));
            let has_knot = [steps[0] > 0, true, true, steps[2] > 0];
            knots.iter().zip(has_knot).filter(|(_, has)| *has).for_each(|(&knot, _)| file.put_f64(knot));
        }
        Some(Companding::Geometric(scale)) => {
            file.push(1 + u8::from(scale.has_zero));
            [scale.ratio, scale.lowest, scale.highest].into_iter().for_each(|number| file.put_f64(number));
        }
        None => {}
    }
}

fn read_companding(cursor: &mut Cursor) -> Result<Companding> {
    match cursor.byte()? {
        0 => {
            let steps = [cursor.number()?, cursor.number()?, cursor.number()?];
            let nearest = cursor.f64()?;
            let near = if steps[0] > 0 { cursor.f64()? } else { nearest };
            let far = cursor.f64()?;
            let scale = InverseScale {
                knots: [nearest, near, far, if steps[2] > 0 { cursor.f64()? } else { far }],
                steps,
            };
            scale
                .is_sound()
                .then_some(Companding::Inverse(scale))
                .ok_or_else(|| Error::damaged("a map's scale makes no sense"))
        }
        kind @ (1 | 2) => {
            let (ratio, lowest, highest) = (cursor.f64()?, cursor.f64()?, cursor.f64()?);
            Ok(Companding::Geometric(GeometricScale { ratio, lowest, highest, has_zero: kind == 2 }))
        }
        kind => Err(Error::Newer { what: "the kind of companding", number: kind.into() }),
    }
}

/// Reads what [`write`] wrote.
pub fn read(cursor: &mut Cursor, limits: Limits) -> Result<CodedMap> {
    let (codec, flags) = (cursor.byte()?, cursor.byte()?);
    let (width, height) = (cursor.number()?, cursor.number()?);
    limits.check_size("the depth map", width, height)?;
    let bits = match flags >> 4 {
        EXACT | QUANTISED => 16,
        extra @ 0..=8 => 8 + extra,
        number => return Err(Error::Newer { what: "the kind of sample", number: number.into() }),
    };
    let mut end =
        || Ok(cursor.take(span_bytes(bits))?.iter().rfold(0, |end, &byte| end << 8 | u16::from(byte)));
    let span = (end()?, end()?);
    let meaning = match flags & 3 {
        0 => Meaning::Relative { near: Near::Bright },
        1 => Meaning::Relative { near: Near::Dark },
        2 => Meaning::Disparity { pixels_per_unit: cursor.f32()? },
        _ => Meaning::Metric { metres_per_unit: cursor.f32()?, baseline: cursor.f32()? },
    };
    let mut info =
        MapInfo { width, height, bits, span, meaning, quantisation: None, no_data: None, scale: None };
    if flags >> 4 >= EXACT {
        let number = cursor.byte()?;
        let newer = Error::Newer { what: "number type", number: number.into() };
        let number_type = *NumberType::ALL.get(usize::from(number)).ok_or(newer)?;
        info.quantisation = Some(Quantisation { number_type, offset: cursor.f64()?, step: cursor.f64()? });
    }
    if flags & HAS_MASK != 0 {
        info.no_data = Some(cursor.f64()?);
    }
    let steps_up = info.quantisation.is_none_or(|q| q.step > 0.0 && info.value(span.1).is_finite());
    if span.0 > span.1 || span.1.max(info.missing_sample()) > info.peak() || !meaning.is_sound() || !steps_up
    {
        return Err(Error::damaged("a map's header makes no sense"));
    }
    Ok(CodedMap {
        codec: codec & !(COMPANDED | TRACKED),
        companding: (codec & COMPANDED != 0).then(|| read_companding(cursor)).transpose()?,
        info,
        predicted: flags & PREDICTED != 0,
        tracks_mask: codec & TRACKED != 0,
        has_numbers: flags >> 4 == EXACT,
        data: Vec::new(),
    })
}

fn span_bytes(bits: u8) -> usize {
    bits.div_ceil(8).into()
}
