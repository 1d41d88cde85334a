//! `contour` on estimated depth, on video and in recording.

use depthlab::{
    CodedFile, DepthMap, Frames, Meaning, NoData, Options, Plane, Scene, StreamWriter, Target, internals,
};
use proptest::prelude::*;

use crate::support::*;

/// From 0 to 1: a soft-edged head with strands of hair, before a slope.
fn head(x: f32, y: f32) -> f32 {
    let (radius, angle) = ((x - 50.0).hypot(y - 42.0), (y - 42.0).atan2(x - 50.0));
    let strands = 4.0 * (19.0 * angle + radius / 5.0).sin() * (2.0 * angle).cos();
    0.1 + y / 700.0 + (0.25 - radius / 900.0) * (1.0 + ((26.0 + strands - radius) / 1.6).tanh())
}

/// A number from -1 to 1 that looks random.
fn noise(x: usize, y: usize, frame: usize) -> f32 {
    let mixed = crc32fast::hash(&[x, y, frame].map(usize::to_le_bytes).concat());
    ((mixed ^ mixed >> 15).wrapping_mul(0x2c1b_3c6d) >> 8) as f32 / (1 << 23) as f32 - 1.0
}

/// The head as the camera passes it and comes closer.
fn passing(frame: usize) -> Plane<f32> {
    Plane::from_fn(113, 85, |x, y| {
        head(x as f32 - 0.8 * frame as f32, y as f32 + 0.3 * frame as f32) + frame as f32 / 300.0
    })
}

fn film(count: usize, map: impl Fn(Plane<f32>) -> DepthMap) -> Vec<Scene> {
    (0..count).map(|frame| map(passing(frame)).into()).collect()
}

fn bytes(depths: Plane<f32>) -> DepthMap {
    map_of(depths.map(|depth| (255.0 * depth) as u8), NoData::None)
}

fn floats(depths: Plane<f32>) -> DepthMap {
    map_of(depths, NoData::None)
}

/// With a hole that stands still.
fn millimetres(depths: Plane<f32>) -> DepthMap {
    let samples =
        Plane::from_fn(
            113,
            85,
            |x, y| if (x / 9, y / 7) == (2, 3) { 0 } else { (600.0 / depths[(x, y)]) as u16 },
        );
    DepthMap::new(samples, Meaning::Metric { metres_per_unit: 0.001, baseline: 0.05 }, NoData::Value(0.0))
        .unwrap()
}

fn keyed(key_interval: usize, target: Target) -> Options {
    Options { key_interval, ..options("contour", target) }
}

fn file_of(film: &Vec<Scene>, options: &Options) -> Vec<u8> {
    depthlab::encode(film, options, &|_| {}).unwrap().bytes
}

fn recorded(film: &[Scene], options: &Options) -> Vec<u8> {
    let mut writer = StreamWriter::new(options).unwrap();
    let records: Vec<_> = film.iter().flat_map(|scene| writer.write(scene, None).unwrap()).collect();
    [records, writer.finish().unwrap()].concat()
}

fn psnr(film: &Vec<Scene>, file: &[u8]) -> f64 {
    depthlab::score(film, &CodedFile::new(file).unwrap(), 1).unwrap().depth_psnr
}

#[test]
fn on_hair_each_doubling_of_the_size_gains_until_nothing_is_lost() {
    for film in
        [film(1, bytes), film(1, |depths| map_of(depths.map(|depth| (65535.0 * depth) as u16), NoData::None))]
    {
        let (whole, mut last) = (file_of(&film, &keyed(1, Target::Lossless)).len(), 0.0);
        for budget in (0..).map(|doublings| 100 << doublings).take_while(|&budget| budget < whole) {
            let file = file_of(&film, &keyed(1, Target::Bytes(budget)));
            assert!((97 * budget / 100..=budget).contains(&file.len()), "{} for {budget}", file.len());
            assert!(psnr(&film, &file) > last + 2.5, "{} dB at {budget} after {last}", psnr(&film, &file));
            last = psnr(&film, &file);
        }
        assert_eq!(depthlab::decode(&file_of(&film, &keyed(1, Target::Bytes(whole + 2)))).unwrap(), film[0]);
    }
}

#[test]
fn a_moving_camera_gains_by_prediction_whatever_the_numbers() {
    for film in [film(12, bytes), film(12, floats), film(12, millimetres)] {
        let [alone, predicted] =
            [1, 12].map(|interval| file_of(&film, &keyed(interval, Target::Bytes(3000))));
        assert!((2900..=3000).contains(&predicted.len()), "{}", predicted.len());
        assert!(psnr(&film, &predicted) > psnr(&film, &alone) + 6.0);
        let [alone, predicted] =
            [1, 12].map(|interval| recorded(&film, &keyed(interval, Target::Quality(30.0))));
        let streams = |file: &[u8]| {
            let maps = (0..12).flat_map(|frame| CodedFile::new(file).unwrap().summary(frame).unwrap());
            maps.map(|map| map.bytes - map.mask_bytes).sum::<usize>() as f64
        };
        // Twice the bytes would give the frames on their own about 6 dB.
        let gain = 20.0 * (streams(&alone) / streams(&predicted)).log10() + psnr(&film, &predicted)
            - psnr(&film, &alone);
        assert!(gain > 3.0, "{gain}");
    }
}

#[test]
fn one_size_holds_over_runs_of_frames_and_their_bytes_do_not_depend_on_the_threads() {
    // The second half is far harder than the first, and a key interval of 40 takes two runs.
    let map = |frame| bytes(if frame < 22 { passing(0) } else { passing(2 * (frame % 7)) });
    let film: Vec<Scene> = (0..44).map(|frame| map(frame).into()).collect();
    for options in
        [keyed(11, Target::Bytes(5000)), keyed(40, Target::Bytes(5000)), keyed(5, Target::MaxError(3.0))]
    {
        let on =
            |threads| internals::encode_into(&film, &options, (0.0, threads), &|| Ok(Vec::new()), &|_| {});
        let file = on(1).unwrap().output;
        assert_eq!(file, on(3).unwrap().output);
        assert!(options.is_exact() || (4800..=5000).contains(&file.len()), "{}", file.len());
        let file = CodedFile::new(&file).unwrap();
        let error = |frame| {
            internals::depth_error(&map(frame), &first_map(&file.scene(frame).unwrap())).unwrap().psnr
        };
        assert!([43, 3, 35].into_iter().all(|frame| error(frame) > 36.0));
    }
}

#[test]
fn a_clip_that_begins_blank_is_not_coded_at_the_size_that_would_do_for_that() {
    let mut film = film(6, bytes);
    film[0] = bytes(passing(0).map(|_| 0.1)).into();
    assert!(psnr(&film, &file_of(&film, &keyed(6, Target::Quality(60.0)))) > 40.0);
}

#[test]
fn a_mask_that_moves_stays_exact_and_costs_far_less_than_in_a_key_frame() {
    // The third frame has no holes, so the fourth has no mask to follow.
    let map = |frame: usize| {
        let is_hole = |x: usize, y: usize| frame != 2 && noise((x + 3 * frame) / 7, (y + frame) / 5, 0) > 0.4;
        let sample = |x, y| if is_hole(x, y) { 0 } else { (255.0 * head(x as f32, y as f32)) as u8 };
        map_of(Plane::from_fn(150, 85, sample), NoData::Value(0.0))
    };
    let film: Vec<Scene> = (0..7).map(|frame| map(frame).into()).collect();
    for options in
        [Target::Lossless, Target::MaxError(2.0), Target::Quality(30.0)].map(|target| keyed(7, target))
    {
        for file in [file_of(&film, &options), recorded(&film, &options)] {
            let file = CodedFile::new(&file).unwrap();
            (0..7)
                .for_each(|at| assert_eq!(first_map(&file.scene(at).unwrap()).missing(), map(at).missing()));
            let [key, last] = [0, 6].map(|frame| file.summary(frame).unwrap()[0].mask_bytes);
            assert!(3 * last < key, "{last} after {key}");
        }
    }
}

#[test]
fn a_still_scene_does_not_shimmer() {
    let noisy = |frame| Plane::from_fn(113, 85, |x, y| head(x as f32, y as f32) + noise(x, y, frame) / 300.0);
    let (film, options) =
        (Vec::from_iter((0..12).map(|frame| bytes(noisy(frame)).into())), keyed(12, Target::Quality(35.0)));
    for file in [file_of(&film, &options), recorded(&film, &options)] {
        let file = CodedFile::new(&file).unwrap();
        let changed = |frame: usize| {
            let [old, new] = [frame - 1, frame]
                .map(|frame| first_map(&file.scene(frame).unwrap()).samples().data().to_vec());
            old.into_iter().zip(new).filter(|(old, new)| old != new).count()
        };
        let changed: usize = (1..12).map(changed).sum();
        assert!(changed < 11 * 113 * 85 / 50, "{changed}");
    }
}

#[test]
fn the_overlays_show_blocks_motion_and_bits() {
    let file = CodedFile::new(&file_of(&film(5, bytes), &keyed(5, Target::Quality(40.0)))).unwrap();
    let has_motion =
        |frame| file.overlay(frame, "contours", None, (0, 0)).unwrap().data().contains(&[255; 4]);
    assert_eq!([0, 1, 4].map(has_motion), [false, true, true]);
    let bits = file.overlay(0, "bits", None, (0, 0)).unwrap();
    assert!(bits[(76, 42)][0] > bits[(110, 80)][0]);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn effort_zero_keeps_its_bound(size in (1..50usize, 1..40usize), bits in 8..=16i32, rough in 0..12i32, bound in 0..4u8, holes: bool) {
        let top = 2f32.powi(bits) - 1.0;
        let sample = |x, y, frame| match noise(x, y, frame) {
            noise if holes && noise > 0.7 => 0,
            noise => (top * (head(2.0 * (x + frame) as f32, 2.0 * y as f32) + noise / 2f32.powi(rough))).clamp(1.0, top) as u16,
        };
        let map = |frame| map_of(Plane::from_fn(size.0, size.1, |x, y| sample(x, y, frame)), NoData::Value(0.0));
        let target = if bound == 0 { Target::Lossless } else { Target::MaxError(bound.into()) };
        let options = Options { settings: vec![("effort".into(), "0".into())], ..keyed(3, target) };
        let file = CodedFile::new(&recorded(&[0, 1, 2].map(|frame| map(frame).into()), &options)).unwrap();
        for frame in 0..file.count() {
            let (map, decoded) = (map(frame), first_map(&file.scene(frame).unwrap()));
            prop_assert_eq!(map.missing(), decoded.missing());
            prop_assert!(map.samples().data().iter().zip(decoded.samples().data()).all(|(a, b)| a.abs_diff(*b) <= bound.into()));
        }
    }
}
