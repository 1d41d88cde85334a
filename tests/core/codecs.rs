//! What every codec must do.

use depthlab::{CodedFile, NoData, Options, Plane, Scene, Target, internals};
use proptest::prelude::*;

use crate::support::*;

#[test]
fn tiny_odd_and_flat_maps_come_back() {
    for best in every_variant(Target::Quality(100.0)) {
        for (width, height) in [(1, 1), (1, 7), (9, 1), (2, 2), (17, 13), (65, 33)] {
            let flat = map_of(Plane::filled(width, height, 77u8), NoData::None);
            assert_eq!(decode(&encode(&flat, &best)), flat, "{best:?} {width}×{height}");
            let map = map_of(disc(width, height), NoData::None);
            let error = internals::depth_error(&map, &decode(&encode(&map, &best))).unwrap();
            let least = if best.settings.is_empty() { 38.0 } else { 32.0 };
            assert!(error.psnr > least, "{best:?} {width}×{height}: {error:?}");
        }
    }
}

#[test]
fn deep_and_float_maps_keep_their_values() {
    let shape = disc(48, 40);
    let deep = map_of(shape.map(|sample| 1000 + 100 * u16::from(sample)), NoData::None);
    let float = map_of(shape.map(|sample| f32::from(sample) / 7.0 - 20.0), NoData::None);
    for about in depthlab::codecs() {
        for map in [&deep, &float] {
            let decoded = decode(&encode(map, &options(about.name, Target::Quality(95.0))));
            assert_eq!(decoded.info(), map.info());
            assert!(internals::depth_error(map, &decoded).unwrap().psnr > 35.0, "{}", about.name);
        }
    }
}

#[test]
fn a_target_size_is_met_from_below_and_more_bytes_give_more_quality() {
    let map = first_map(&internals::samples()[0].scene(0, 192));
    for about in depthlab::codecs() {
        let mut last = 0.0;
        for budget in [700, 1100, 1700] {
            let file = encode(&map, &options(about.name, Target::Bytes(budget)));
            assert!(
                file.len() <= budget && file.len() * 100 >= budget * 97,
                "{}: {} for {budget}",
                about.name,
                file.len()
            );
            let psnr = internals::depth_error(&map, &decode(&file)).unwrap().psnr;
            assert!(psnr > last, "{}: {psnr} dB at {budget} bytes", about.name);
            last = psnr;
        }
    }
}

#[test]
fn under_its_floor_a_codec_gives_its_smallest_file_and_a_warning() {
    let scene = Scene::from(map_of(disc(40, 40), NoData::None));
    for about in depthlab::codecs() {
        let encoded = depthlab::encode(&scene, &options(about.name, Target::Bytes(5)), &|_| {}).unwrap();
        assert!(encoded.notices.iter().any(|notice| notice.contains("smallest file")), "{}", about.name);
        assert!(encoded.bytes.len() < 400, "{}", about.name);
        depthlab::decode(&encoded.bytes).unwrap();
    }
}

#[test]
fn a_scene_keeps_its_cameras_and_photos_within_its_budget() {
    let scene = internals::samples()[0].scene(0, 160);
    let file =
        depthlab::encode(&scene, &Options { target: Target::Bytes(1200), ..Options::default() }, &|_| {})
            .unwrap()
            .bytes;
    assert!((1164..=1200).contains(&file.len()), "{}", file.len());
    let decoded = depthlab::decode(&depthlab::with_photos(&file, &scene, 95.0, usize::MAX).unwrap()).unwrap();
    assert_eq!(decoded.views.len(), 2);
    for ((original, _), view) in scene.depth_views().zip(&decoded.views) {
        assert_eq!(original.camera, view.camera);
        assert!(
            internals::view_psnr(original.photo.as_ref().unwrap(), view.photo.as_ref().unwrap()).unwrap()
                > 35.0
        );
    }
    assert_eq!(first_map(&decoded), decode(&file));
}

#[test]
fn every_overlay_is_drawn() {
    let scene = internals::samples()[0].scene(0, 96);
    for about in depthlab::codecs() {
        let options = options(about.name, Target::Quality(60.0));
        let file = CodedFile::new(&depthlab::encode(&scene, &options, &|_| {}).unwrap().bytes).unwrap();
        for overlay in about.overlays {
            let picture = file.overlay(0, overlay.name, Some((&scene, &options)), (40, 30)).unwrap();
            assert!(
                picture.data().iter().any(|pixel| *pixel != picture.data()[0]),
                "{} {}",
                about.name,
                overlay.name
            );
        }
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn the_mask_survives_exactly(gaps in prop::collection::vec(prop::bool::weighted(0.3), 23 * 19), quality in 0.0..100.0) {
        let shape = disc(23, 19);
        let map = map_of(Plane::from_fn(23, 19, |x, y| if gaps[y * 23 + x] { 0 } else { shape[(x, y)] }), NoData::Value(0.0));
        for about in depthlab::codecs() {
            let decoded = decode(&encode(&map, &options(about.name, Target::Quality(quality))));
            prop_assert_eq!(decoded.missing().unwrap().data(), &gaps[..]);
            prop_assert_eq!(&decoded.samples().map(|sample| sample == 0).into_data(), &gaps);
        }
    }
}
