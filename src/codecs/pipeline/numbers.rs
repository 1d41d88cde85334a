//! The exact numbers of a map whose 16-bit samples only come close to them, coded given those samples.

use half::f16;

use crate::depth::{DepthMap, MapInfo, NumberType, Plane, Quantisation, Raster};
use crate::entropy::bytes::{Cursor, Put};
use crate::entropy::{Bit, Coder, Reader, Symbol, Writer};
use crate::{Error, Result};

/// In the first byte, beside the form: the numbers are stored plainly, and the samples follow from them.
const STORED: u8 = 4;
/// How many of the latest distinct missing values are offered again.
const RECENT_MARKERS: usize = 8;

/// A way to turn numbers into whole *keys* of the same order.
#[derive(Clone, Copy)]
enum Form {
    Whole,
    Half,
    Single,
    Double,
}

impl Form {
    const ALL: [Self; 4] = [Self::Whole, Self::Half, Self::Single, Self::Double];

    /// The sign and the magnitude's bits.
    fn split(self, value: f64) -> (bool, u64) {
        let size = value.abs();
        let magnitude = match self {
            Self::Whole => size as u64 & u64::MAX >> 1,
            Self::Half => f16::from_f32(size as f32).to_bits().into(),
            Self::Single => (size as f32).to_bits().into(),
            Self::Double => size.to_bits(),
        };
        (value.is_sign_negative(), magnitude)
    }

    fn join(self, (negative, magnitude): (bool, u64)) -> f64 {
        let size = match self {
            Self::Whole => magnitude as f64,
            Self::Half => f16::from_bits(magnitude as u16).to_f64(),
            Self::Single => f32::from_bits(magnitude as u32).into(),
            Self::Double => f64::from_bits(magnitude),
        };
        if negative { -size } else { size }
    }
}

/// A form, less the low bits that are 0 in every magnitude.
#[derive(Clone, Copy)]
struct Keys {
    form: Form,
    shift: u8,
}

impl Keys {
    fn of(numbers: impl Iterator<Item = f64> + Clone) -> Self {
        let holds = |form: &Form| numbers.clone().all(|value| form.join(form.split(value)) == value);
        let form = Form::ALL.into_iter().find(holds).unwrap_or(Form::Double);
        Self {
            form,
            shift: numbers.fold(0, |all, value| all | form.split(value).1).trailing_zeros() as u8 % 64,
        }
    }

    /// Negative zero is -1.
    fn key(self, value: f64) -> i64 {
        let (negative, magnitude) = self.form.split(value);
        (magnitude >> self.shift) as i64 ^ -i64::from(negative)
    }

    fn value(self, key: i64) -> f64 {
        self.form.join((key < 0, ((key ^ key >> 63) as u64) << self.shift))
    }
}

/// The block for `exact`, given the samples of `map`, which was made from it.
pub fn refine(map: &DepthMap, exact: &Raster) -> Vec<u8> {
    let keys = Keys::of(known(map, exact));
    let mut writer = Writer::default();
    code_refinements(&mut writer, keys, map, &mut exact.clone());
    [vec![keys.form as u8, keys.shift], writer.finish()].concat()
}

/// The block for `exact` that needs no samples, if it is shorter than `limit` bytes.
pub fn store(map: &DepthMap, exact: &Raster, limit: usize) -> Option<Vec<u8>> {
    let keys = Keys::of(known(map, exact));
    let all = known(map, exact).map(|value| keys.key(value));
    let (lowest, highest) = (all.clone().min()?, all.clone().max()?);
    let bits = length(highest.abs_diff(lowest));
    if all.count() as u64 * u64::from(bits) / 8 >= limit as u64 {
        return None;
    }
    let mut block = vec![keys.form as u8 | STORED, keys.shift, bits as u8];
    block.put_number(lowest as u64);
    let mut writer = Writer::default();
    code_stored(&mut writer, keys, (lowest, bits), map, &mut exact.clone());
    block.extend(writer.finish());
    (block.len() < limit).then_some(block)
}

/// Gives `map` the exact numbers in `block`, which may be any bytes.
pub fn decode(block: &[u8], map: DepthMap) -> Result<DepthMap> {
    let senseless = || Error::damaged("a map's exact numbers make no sense");
    let (info, mut cursor) = (*map.info(), Cursor(block));
    let quantisation = info.quantisation.ok_or_else(senseless)?;
    let first = cursor.byte()?;
    if first >= 2 * STORED {
        return Err(Error::Newer { what: "the exact numbers' form", number: first.into() });
    }
    let shift = cursor.byte()?;
    if shift >= 64 || matches!(quantisation.number_type, NumberType::U8 | NumberType::U16) {
        return Err(senseless());
    }
    let keys = Keys { form: Form::ALL[usize::from(first % STORED)], shift };
    let mut exact = Raster::from_values(quantisation.number_type, map.size(), |_| 0.0);
    let map = if first < STORED {
        code_refinements(&mut Reader::new(cursor.0), keys, &map, &mut exact);
        map
    } else {
        let (bits, lowest) = (cursor.byte()?.min(64).into(), cursor.number::<u64>()? as i64);
        code_stored(&mut Reader::new(cursor.0), keys, (lowest, bits), &map, &mut exact);
        resampled(info, quantisation, &exact, map.missing())
    };
    if !known(&map, &exact).all(f64::is_finite) {
        return Err(senseless());
    }
    Ok(map.with_exact(Some(exact)))
}

fn resampled(info: MapInfo, q: Quantisation, exact: &Raster, missing: Option<&Plane<bool>>) -> DepthMap {
    let samples = Plane::new(info.width, info.height, exact.values().map(|value| q.sample(value)).collect());
    DepthMap::assemble(info, samples, missing.cloned())
}

/// The indices of the pixels that have data.
fn known_pixels(map: &DepthMap) -> impl Iterator<Item = usize> + Clone + '_ {
    (0..map.info().pixels()).filter(|&index| !map.is_missing(index))
}

fn known<'a>(map: &'a DepthMap, exact: &'a Raster) -> impl Iterator<Item = f64> + Clone + 'a {
    known_pixels(map).map(|index| exact.value(index))
}

/// How many bits `number` has.
fn length(number: u64) -> u32 {
    u64::BITS - number.leading_zeros()
}

/// [`Coder::raw`] for up to 64 bits.
fn code_bits(coder: &mut impl Coder, count: u32, bits: u64) -> u64 {
    let high = coder.raw(count.saturating_sub(32), (bits >> 32) as u32);
    u64::from(high) << 32 | u64::from(coder.raw(count.min(32), bits as u32))
}

fn set(raster: &mut Raster, index: usize, value: f64) {
    match raster {
        Raster::Whole(_, plane) => plane.data_mut()[index] = value as u16,
        Raster::Single(_, plane) => plane.data_mut()[index] = value as f32,
        Raster::Double(_, plane) => plane.data_mut()[index] = value,
    }
}

/// Codes what the missing pixels hold, as bits, so that every NaN keeps its own.
fn code_markers(coder: &mut impl Coder, map: &DepthMap, exact: &mut Raster) {
    let (mut recent, mut models) = (Vec::new(), [Bit::default(); RECENT_MARKERS]);
    let mut code = |count, bits: u64| {
        let found = recent.iter().zip(&mut models).position(|(&old, model)| coder.bit(model, old == bits));
        let bits = found.map_or_else(|| code_bits(coder, count, bits), |at| recent.remove(at));
        recent.truncate(RECENT_MARKERS - 1);
        recent.insert(0, bits);
        bits
    };
    for index in (0..map.info().pixels()).filter(|&index| map.is_missing(index)) {
        match exact {
            Raster::Whole(..) => {}
            Raster::Single(_, plane) => {
                let value = &mut plane.data_mut()[index];
                *value = f32::from_bits(code(32, value.to_bits().into()) as u32);
            }
            Raster::Double(_, plane) => {
                let value = &mut plane.data_mut()[index];
                *value = f64::from_bits(code(64, value.to_bits()));
            }
        }
    }
}

/// Codes each key in so many `bits`, counted from the `lowest`.
fn code_stored(
    coder: &mut impl Coder,
    keys: Keys,
    (lowest, bits): (i64, u32),
    map: &DepthMap,
    exact: &mut Raster,
) {
    code_markers(coder, map, exact);
    for index in known_pixels(map) {
        let above = code_bits(coder, bits, keys.key(exact.value(index)).wrapping_sub(lowest) as u64);
        set(exact, index, keys.value(lowest.wrapping_add(above as i64)));
    }
}

/// The model of a key less its prediction.
#[derive(Clone, Copy)]
struct ResidualModel {
    length: Symbol<65>,
    leading: [Bit; 65],
}

impl ResidualModel {
    /// Codes the residual with its sign folded into the lowest bit. Returns it and its length.
    fn code(&mut self, coder: &mut impl Coder, residual: i64) -> (i64, usize) {
        let folded = (residual << 1 ^ residual >> 63) as u64;
        let bits = self.length.code(coder, length(folded) as usize);
        let folded = match bits.checked_sub(2) {
            None => bits as u64,
            Some(rest) => {
                let leading = coder.bit(&mut self.leading[bits], folded >> rest & 1 == 1);
                (2 | u64::from(leading)) << rest | code_bits(coder, rest as u32, folded)
            }
        };
        ((folded >> 1) as i64 ^ -((folded & 1) as i64), bits)
    }
}

/// Codes each key as the one that its sample stood for last, or else by its residual from a prediction.
fn code_refinements(coder: &mut impl Coder, keys: Keys, map: &DepthMap, exact: &mut Raster) {
    code_markers(coder, map, exact);
    let info = map.info();
    let (width, step) = (info.width, info.quantisation.map_or(1.0, |q| q.step));
    // For each sample, the key it stood for last, and whether that was a repeat.
    let mut latest: Vec<Option<(i64, bool)>> = vec![None; 1 << 16];
    let (mut repeats, mut history) = ([Bit::default(); 16], 0);
    let mut models = vec![ResidualModel { length: Symbol::default(), leading: [Bit::default(); 65] }; 2 * 65];
    let mut lengths = vec![0; width];
    for index in known_pixels(map) {
        let sample = map.samples().data()[index];
        let (x, wanted, old) =
            (index % width, keys.key(exact.value(index)), &mut latest[usize::from(sample)]);
        let known =
            |back| index.checked_sub(back).filter(|&at| !map.is_missing(at)).map(|at| exact.value(at));
        let repeated = old.filter(|&(key, repeated)| {
            let beside = [1, width].into_iter().any(|back| known(back) == Some(keys.value(key)));
            // Whether the last two pixels repeated, whether this sample last did, and whether W or N has the key.
            let model = &mut repeats[history << 2 | usize::from(repeated) << 1 | usize::from(beside)];
            coder.bit(model, key == wanted)
        });
        history = (history << 1 | usize::from(repeated.is_some())) & 3;
        let key = repeated.map(|(key, _)| key).unwrap_or_else(|| {
            let centre = info.value(sample);
            let plane = known(1).zip(known(width)).zip(known(width + 1)).map(|((w, n), nw)| w + n - nw);
            let plane = plane.filter(|plane| (plane - centre).abs() <= step / 2.0);
            let prediction = keys.key(plane.unwrap_or(centre));
            let usual = match plane {
                Some(_) => 65 + (lengths[x.saturating_sub(1)] + lengths[x]) / 2,
                None => length(keys.key(centre + step / 2.0).abs_diff(prediction)) as usize,
            };
            let residual;
            (residual, lengths[x]) = models[usual].code(coder, wanted.wrapping_sub(prediction));
            prediction.wrapping_add(residual)
        });
        *old = Some((key, repeated.is_some()));
        set(exact, index, keys.value(key));
    }
}

#[test]
fn free_forms_ask_for_an_update() {
    let map = DepthMap::new(Plane::filled(2, 2, 0.5f32), Default::default(), crate::NoData::None).unwrap();
    for form in 0..=255 {
        let is_newer = matches!(decode(&[form, 0, 0, 0], map.clone()), Err(Error::Newer { .. }));
        assert_eq!(is_newer, form >= 8, "{form}");
    }
}
