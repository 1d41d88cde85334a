//! Lossless coding and the error bound.

use depthlab::{
    CodedFile, DepthMap, Frames, NoData, NumberType, Options, Plane, Raster, Scene, Target, internals,
};
use proptest::prelude::*;

use crate::support::*;

fn file_of(map: &DepthMap, target: Target) -> Vec<u8> {
    encode(map, &options("contour", target))
}

/// Bits that depend on all of `seed`, `x` and `y`, and show no pattern.
fn noise(seed: u64, x: usize, y: usize) -> u64 {
    let stir = |bits: u64| (bits ^ bits >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bits = stir(stir(stir(seed ^ (x as u64) << 40 ^ (y as u64) << 20)));
    bits ^ bits >> 32
}

fn bits_of(raster: &Raster) -> (NumberType, Vec<u64>) {
    let bits = match raster {
        Raster::Single(_, plane) => plane.data().iter().map(|value| value.to_bits().into()).collect(),
        _ => raster.values().map(f64::to_bits).collect(),
    };
    (raster.number_type(), bits)
}

/// Returns the size of the file.
fn assert_lossless(raster: impl Into<Raster>, no_data: NoData) -> usize {
    let raster = raster.into();
    let map = map_of(raster.clone(), no_data);
    let file = file_of(&map, Target::Lossless);
    let decoded = decode(&file);
    assert_eq!(bits_of(&decoded.to_raster()), bits_of(&raster));
    assert_eq!((decoded.samples(), decoded.missing()), (map.samples(), map.missing()));
    file.len()
}

/// Returns the size of the file.
fn assert_within(raster: impl Into<Raster>, no_data: NoData, bound: f64) -> usize {
    let raster = raster.into();
    let file = file_of(&map_of(raster.clone(), no_data), Target::MaxError(bound));
    // A marker that no pixel holds is not part of the map.
    let is_held = raster.values().any(|value| no_data == NoData::Value(value));
    let is_missing = |value: f64| !value.is_finite() || (is_held && no_data == NoData::Value(value));
    for (old, new) in raster.values().zip(decode(&file).to_raster().values()) {
        assert_eq!(is_missing(old), is_missing(new), "{old} became {new}");
        assert!(is_missing(old) || (old - new).abs() <= bound, "{old} became {new}, beyond {bound}");
    }
    file.len()
}

/// Noise, ramps, checkerboards, the two extremes, a surface with holes, and nothing but zeros.
fn patterns() -> impl Strategy<Value = Plane<u16>> {
    let masks = prop::sample::select(vec![7, 255, 65_535]);
    (0..6, 1..50usize, 1..30usize, masks, any::<u64>()).prop_map(|(kind, width, height, mask, seed)| {
        Plane::from_fn(width, height, |x, y| {
            let random = noise(seed, x, y) as usize;
            let value = match kind {
                0 => random,
                1 => x * (seed % 900) as usize + y * (seed % 7) as usize,
                2 => (x + y) % 2 * mask,
                3 => random % 2 * mask,
                4 if !random.is_multiple_of(9) => 100 + x / 3 + y / 2 + random % 2,
                _ => 0,
            };
            (value & mask) as u16
        })
    })
}

fn markers() -> impl Strategy<Value = NoData> {
    prop::sample::select(vec![NoData::None, NoData::Value(0.0), NoData::Value(4.0), NoData::Value(65_535.0)])
}

/// The samples as numbers of the type `kind`, from 0 to 4, spread by `scale`.
fn as_numbers(plane: &Plane<u16>, kind: usize, scale: f64) -> Raster {
    let real = plane.map(|sample| (f64::from(sample) - 3.0) * scale);
    match kind {
        0 => Raster::Single(NumberType::F32, real.map(|value| value as f32)),
        1 => Raster::Double(NumberType::F64, real),
        2 => Raster::Single(NumberType::I16, plane.map(|sample| f32::from(sample as i16))),
        3 => Raster::Double(NumberType::I64, real.map(|value| (value * 1e9) as i64 as f64)),
        _ => Raster::Single(NumberType::F16, plane.map(|sample| f32::from(sample % 2048) / 64.0)),
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn samples_come_back_exactly_or_within_the_bound(plane in patterns(), no_data in markers(), power in -1.0..17.0f64) {
        assert_lossless(plane.clone(), no_data);
        assert_within(plane.clone(), no_data, power.exp2());
        assert_within(plane.map(|sample| sample as u8), no_data, power.abs() / 4.0);
    }

    #[test]
    fn numbers_of_every_type_do_too(
        plane in patterns(), no_data in markers(), kind in 0..5usize, scale in 1e-3..3.0, power in -22.0..12.0f64
    ) {
        let raster = as_numbers(&plane, kind, scale);
        assert_lossless(raster.clone(), no_data);
        assert_within(raster, no_data, power.exp2());
    }

    #[test]
    fn damaged_exact_numbers_give_an_error_or_a_map(plane in patterns(), kind in 0..5usize, changes: [(usize, u8); 3]) {
        let mut file = file_of(&map_of(as_numbers(&plane, kind, 0.1), NoData::Value(0.0)), Target::Lossless);
        let body = file.len() - 9;
        changes.iter().for_each(|&(at, byte)| file[9 + at % body] = byte);
        if let Ok(scene) = depthlab::decode(&resealed(file)) {
            prop_assert_eq!(first_map(&scene).to_raster().size(), plane.size());
        }
    }
}

#[test]
fn special_floats_keep_their_bits() {
    let signalling = f32::from_bits(0xff80_0123);
    let values = [0.0, -0.0, f32::NAN, signalling, f32::INFINITY, f32::NEG_INFINITY, 1e-45, f32::MIN, 0.1];
    let plane = Plane::from_fn(31, 9, |x, y| values[noise(1, x, y) as usize % values.len()]);
    for no_data in [NoData::None, NoData::Value(0.0)] {
        assert_lossless(plane.clone(), no_data);
        assert_lossless(Raster::Double(NumberType::F64, plane.map(|value| f64::from(value) / 3.0)), no_data);
        assert_within(plane.clone(), no_data, 0.01);
    }
    assert_lossless(Plane::filled(5, 4, f32::NAN), NoData::None);
}

#[test]
fn noise_grows_by_two_percent_at_most() {
    let random = Plane::from_fn(128, 100, |x, y| noise(2, x, y));
    let rasters: [(Raster, usize); 4] = [
        (random.map(|bits| bits as u8).into(), 1),
        (random.map(|bits| bits as u16).into(), 2),
        (random.map(|bits| f32::from_bits(bits as u32)).into(), 4),
        (Raster::Double(NumberType::I32, random.map(|bits| (bits as i32).into())), 4),
    ];
    for (raster, bytes) in rasters {
        let size = assert_lossless(raster, NoData::None);
        assert!(size * 100 <= 128 * 100 * bytes * 102, "{size} at {bytes} bytes a number");
    }
}

#[test]
fn floats_of_few_values_cost_little_more_than_integers() {
    let plane = Plane::from_fn(200, 150, |x, y| (40 + x / 4 + y / 3) as u8 + noise(3, x, y) as u8 % 2);
    let whole = assert_lossless(plane.clone(), NoData::None);
    for divisor in [4.0, 255.0] {
        let float = assert_lossless(plane.map(|sample| f32::from(sample) / divisor), NoData::None);
        assert!(float * 100 < whole * 110, "{float} against {whole}");
    }
}

#[test]
fn a_wider_bound_gives_a_smaller_file() {
    let plane = Plane::from_fn(64, 48, |x, y| (x as f32 / 9.0).sin() + (noise(4, x, y) % 999) as f32 / 1e4);
    let sizes = [0.0, 1e-4, 1e-2, 1.0].map(|bound| assert_within(plane.clone(), NoData::None, bound));
    assert!(sizes.is_sorted_by(|finer, coarser| finer > coarser), "{sizes:?}");
}

#[test]
fn sequences_are_exact_and_gain_from_the_frame_before() {
    let film: Vec<Scene> =
        (0..4).map(|frame| internals::find_sample("orrery").unwrap().lone_scene(frame, 96)).collect();
    let [predicted, keys] = [4, 1].map(|key_interval| {
        let options = Options { key_interval, ..options("contour", Target::Lossless) };
        depthlab::encode(&film, &options, &|_| {}).unwrap().bytes
    });
    assert!(predicted.len() * 10 < keys.len() * 9, "{} against {}", predicted.len(), keys.len());
    let file = CodedFile::new(&predicted).unwrap();
    for (frame, scene) in film.iter().enumerate() {
        assert_eq!(first_map(&file.frame(frame).unwrap()), first_map(scene));
    }
}

#[test]
fn other_codecs_and_senseless_bounds_are_refused() {
    let scene = Scene::from(map_of(disc(8, 8), NoData::None));
    let refusal =
        |codec, target| depthlab::encode(&scene, &options(codec, target), &|_| {}).unwrap_err().to_string();
    for about in depthlab::codecs().filter(|about| !about.exact) {
        assert!(refusal(about.name, Target::Lossless).contains("contour"));
        assert!(refusal(about.name, Target::MaxError(1.0)).contains("contour"));
    }
    for bound in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(refusal("contour", Target::MaxError(bound)).contains("from 0 up"));
    }
}
