//! Distances: coded, shown and warped in inverse depth, whatever sky and outliers they come with.

use depthlab::{
    Camera, CodedFile, DepthMap, Meaning, NoData, Photo, Plane, Pose, Raster, Renderer, Scene, Target, View,
    internals,
};
use proptest::prelude::*;

use crate::support::*;

const SIZE: (usize, usize) = (96, 80);

fn metres(numbers: impl Into<Raster>, no_data: NoData) -> DepthMap {
    DepthMap::new(numbers, Meaning::Metric { metres_per_unit: 1.0, baseline: 0.1 }, no_data).unwrap()
}

/// A ball before a rippled wall, from `nearest` to about two metres further.
fn room(nearest: f32) -> Plane<f32> {
    let shape = disc(SIZE.0, SIZE.1);
    Plane::from_fn(SIZE.0, SIZE.1, |x, y| {
        nearest
            + f32::from(220 - shape[(x, y)]) / 90.0
            + 0.03 * (1.0 + (x as f32 / 3.0).sin() * (y as f32 / 4.0).cos())
    })
}

/// `room` below `rows` of sky at this distance, which is a dome unless `is_flat`.
fn under_sky(room: &Plane<f32>, rows: usize, distance: f32, is_flat: bool) -> Plane<f32> {
    Plane::from_fn(SIZE.0, SIZE.1 + rows, |x, y| match y.checked_sub(rows) {
        Some(y) => room[(x, y)],
        None => distance * if is_flat { 1.0 } else { 1.0 - (x + y) as f32 / 4000.0 },
    })
}

/// The relative errors, in order, of the pixels at the bottom of `numbers` that still hold the `room`.
fn errors(room: &Plane<f32>, numbers: Plane<f32>, codec: &str) -> Vec<f64> {
    let decoded =
        decode(&encode(&metres(numbers.clone(), NoData::None), &options(codec, Target::Quality(60.0))));
    let (decoded, skip) = (decoded.values().into_data(), numbers.data().len() - room.data().len());
    let kept =
        room.data().iter().zip(&numbers.data()[skip..]).zip(&decoded[skip..]).filter(|((a, b), _)| a == b);
    let mut errors: Vec<_> = kept.map(|((&truth, _), got)| (got / f64::from(truth) - 1.0).abs()).collect();
    errors.sort_by(f64::total_cmp);
    errors
}

fn mean(errors: Vec<f64>) -> f64 {
    errors.iter().sum::<f64>() / errors.len() as f64
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn outliers_and_a_sky_of_any_size_cost_the_rest_little(
        nearest in prop::sample::select(vec![0.4f32, 2.0, 30.0]),
        outliers in prop::collection::vec((0..SIZE.0, 0..SIZE.1, -6f32..12.0), 0..SIZE.0 * SIZE.1 / 100),
        (rows, sky, is_flat) in (prop::sample::select(vec![0, 1, 30, 700]), 4f32..30.0, any::<bool>()),
    ) {
        let (room, mut spoilt) = (room(nearest), room(nearest));
        outliers.iter().for_each(|&(x, y, power)| spoilt[(x, y)] = 10f32.powf(power));
        // A quality is coarser on more pixels, so the reference has as many.
        let tall = Plane::from_fn(SIZE.0, SIZE.1 + rows, |x, y| room[(x, y.saturating_sub(rows))]);
        let plain = mean(errors(&room, tall, "contour"));
        let error = mean(errors(&room, under_sky(&spoilt, rows, 10f32.powf(sky), is_flat), "contour"));
        prop_assert!(error < 2.0 * plain && error < 0.003, "{error} against {plain}");
    }

    #[test]
    fn a_relative_bound_holds_for_each_value_and_its_inverse(
        powers in prop::collection::vec(prop::option::weighted(0.9, 0f64..4.8), 60),
        share in prop::sample::select(vec![0.0, 1e-7, 1e-4, 0.001, 0.01, 0.3, 1.0]),
        no_data in prop::sample::select(vec![NoData::None, NoData::Value(0.0), NoData::Value(100.0)]),
        (kind, scale) in (0..4, prop::sample::select(vec![1e-9, 1.0, 1e20, -1.0])),
    ) {
        let values = Plane::new(10, 6, powers.iter().map(|power| power.map_or(0.0, |power| 10f64.powf(power))).collect());
        let map = metres(match kind {
            0 => Raster::from(values.map(|value| value as u8)),
            1 => values.map(|value| value as u16).into(),
            2 => values.map(|value| (scale * value) as f32).into(),
            _ => values.map(|value| scale * value).into(),
        }, no_data);
        let decoded = decode(&encode(&map, &options("contour", Target::MaxRelativeError(share))));
        prop_assert_eq!(decoded.missing(), map.missing());
        for (value, got) in map.to_raster().values().zip(decoded.to_raster().values()) {
            prop_assert!((got - value).abs() <= share * value.abs().min(got.abs()) * (1.0 + 1e-12), "{got} for {value}");
        }
    }
}

#[test]
fn many_speckles_or_a_patch_of_one_marker_close_to_the_lens_cost_little_too() {
    let room = room(1.0);
    let plain = mean(errors(&room, room.clone(), "contour"));
    let speckle = |x: usize, y: usize| (x + 5 * y).is_multiple_of(13).then_some(0.001 * (1 + x % 7) as f32);
    let patch = |x: usize, _| (x < 20).then_some(0.001);
    for junk in [&speckle as &dyn Fn(usize, usize) -> Option<f32>, &patch] {
        let spoilt = Plane::from_fn(SIZE.0, SIZE.1, |x, y| junk(x, y).unwrap_or(room[(x, y)]));
        let error = mean(errors(&room, spoilt, "contour"));
        assert!(error < 3.0 * plain, "{error} against {plain}");
    }
}

#[test]
fn a_relative_bound_is_smaller_than_the_absolute_one_that_would_keep_it() {
    let map = metres(room(0.4).map(|metres| (1000.0 * metres) as u16), NoData::None);
    let size = |target| encode(&map, &options("contour", target)).len();
    assert!(4 * size(Target::MaxRelativeError(0.01)) < 3 * size(Target::MaxError(4.0)));
}

#[test]
fn every_codec_keeps_the_foreground_and_gives_the_sky_back() {
    let (room, numbers) = (room(1.0), under_sky(&room(1.0), 32, 10_000.0, true));
    for about in depthlab::codecs() {
        // Codecs that blur edges take the row below the sky far away, so the ninth decile is compared.
        let decile =
            |numbers: &Plane<f32>| errors(&room, numbers.clone(), about.name)[SIZE.0 * SIZE.1 * 9 / 10];
        let [plain, error] = [&room, &numbers].map(decile);
        assert!(error < 2.0 * plain, "{}: {error} against {plain}", about.name);
    }
    let scene = Scene::from(metres(numbers, NoData::None));
    let file = depthlab::encode(&scene, &options("contour", Target::Bytes(900)), &|_| {}).unwrap().bytes;
    assert!((873..=900).contains(&file.len()) && decode(&file).value(9, 9).unwrap() > 9000.0);
    assert!(
        depthlab::score(&scene, &depthlab::decode(&file).unwrap(), 1).unwrap().relative_error.unwrap() < 0.01
    );
}

#[test]
fn the_relative_error_shows_what_the_psnr_hides() {
    let map = |near: f32| metres(Plane::new(4, 1, vec![near, 2.0, 1e4, 1e4]), NoData::None);
    let error = internals::depth_error(&map(1.0), &map(1.5)).unwrap();
    assert!(error.psnr > 90.0 && error.relative_error == Some(0.125));
}

#[test]
fn frames_whose_ranges_differ_are_predicted_from_each_other() {
    let frame = |at: usize| under_sky(&room(1.0 + at as f32 / 500.0), 8, 1e3 * (1 + at) as f32, true);
    let film: Vec<Scene> = (0..3).map(|at| metres(frame(at), NoData::None).into()).collect();
    for target in [Target::Quality(60.0), Target::MaxRelativeError(0.01)] {
        let file =
            CodedFile::new(&depthlab::encode(&film, &options("contour", target), &|_| {}).unwrap().bytes)
                .unwrap();
        assert!(depthlab::score(&film, &file, 1).unwrap().relative_error.unwrap() < 0.01);
        assert!(file.summary(2).unwrap()[0].bytes < file.summary(0).unwrap()[0].bytes, "{target:?}");
    }
}

#[test]
fn the_distance_of_a_sky_changes_neither_views_nor_points_nor_a_smaller_copy() {
    let results = |sky: f32| {
        let map = metres(under_sky(&room(1.0), 40, sky, true), NoData::None);
        let photo = Photo::from_fn(96, 120, |x, y| [(x * 9) as u8, (y * 7) as u8, 0, 255]);
        let view = View { camera: Camera::at(0.0), photo: Some(photo), depth: Some(map.clone()) };
        let scene = Scene { views: vec![view] };
        let last_point = internals::write_ply(&scene).last_chunk::<15>().copied();
        let mut renderer = Renderer::new(&scene, None).unwrap();
        let frame = renderer.render(&Pose { focus: Some(0.5), z: 0.3, ..Pose::at(0.7) }).clone();
        (frame, last_point, map.resized(48, 60).value(22, 40).unwrap())
    };
    let (near, far) = (results(1e5), results(1e11));
    assert!(internals::view_psnr(&near.0, &far.0).unwrap() > 45.0 && near.1 == far.1);
    assert!((far.2 / f64::from(room(1.0)[(44, 40)]) - 1.0).abs() < 0.02, "{}", far.2);
}

#[test]
fn the_command_line_takes_a_bound_in_percent_and_reports_the_relative_error() {
    let desk = crate::command_line::Desk::new();
    let map = metres(room(1.0), NoData::None);
    desk.write("room.npy", &depthlab::write_depth(&map, depthlab::DepthFormat::Npy).unwrap());
    desk.json("encode room.npy -o room.dlab --max-error 2%");
    let error =
        internals::depth_error(&map, &decode(&desk.read("room.dlab"))).unwrap().relative_error.unwrap();
    assert!((0.005..0.02).contains(&error), "{error}");
    let sky = metres(under_sky(&room(1.0), 9, 1e4, true), NoData::None);
    desk.write("sky.dlab", &encode(&sky, &Default::default()));
    desk.refuses("decode sky.dlab -o sky.png", 0, "few of PNG's levels");
    desk.refuses("encode room.npy -o room.dlab --max-error 200%", 2, "0 to 100 %");
    desk.json("compare room.npy --meaning metric --codecs contour --bpp 0.5 --csv room.csv");
    let table = String::from_utf8(desk.read("room.csv")).unwrap();
    assert!(table.trim_end().rsplit(',').next().unwrap().parse::<f64>().unwrap() < 0.01, "{table}");
}
