//! Depth from photos alone.

use std::sync::LazyLock;

use depthlab::{
    Camera, DepthFormat, DepthMap, Estimated, Meaning, Options, Photo, Pose, Renderer, Scene, Target, View,
    internals,
};

use crate::command_line::Desk;
use crate::support::*;

static TRUTH: LazyLock<Scene> = LazyLock::new(|| internals::find_sample("still-life").unwrap().scene(0, 288));

/// It is what estimates when no model is set.
const MATCHER: &str = "matcher";

fn photo(view: usize) -> Photo {
    TRUTH.views[view].photo.clone().unwrap()
}

fn moved(photo: &Photo, right: usize, down: usize) -> Photo {
    Photo::from_fn(photo.width(), photo.height(), |x, y| {
        photo[(x.saturating_sub(right), y.saturating_sub(down))]
    })
}

fn in_a_row(photos: &[Photo]) -> Scene {
    let view = |(at, photo): (usize, &Photo)| View {
        camera: Camera::at(at as f32),
        photo: Some(photo.clone()),
        depth: None,
    };
    Scene { views: photos.iter().enumerate().map(view).collect() }
}

fn estimate(photos: &[Photo], target: Target, model: &str) -> depthlab::Result<Estimated> {
    let settings = Vec::from_iter((model != MATCHER).then(|| ("model".into(), model.into())));
    depthlab::estimate(&in_a_row(photos), &Options { target, settings, ..Options::default() }, &|_| {})
}

/// The share of pixels whose disparity is within one of the true map's plus `offset`.
fn share_right(estimated: &Estimated, offset: f64) -> f64 {
    let pixels = |map: &DepthMap, x, y| {
        let Meaning::Disparity { pixels_per_unit } = map.info().meaning else { panic!("not disparity") };
        map.value(x, y).unwrap() * f64::from(pixels_per_unit)
    };
    let (truth, found) = (first_map(&TRUTH), decode(&estimated.bytes));
    let (width, height) = truth.size();
    let points = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    let right = points.filter(|&(x, y)| (pixels(&truth, x, y) + offset - pixels(&found, x, y)).abs() <= 1.0);
    right.count() as f64 / (width * height) as f64
}

#[test]
fn all_estimators_recover_the_true_disparity_and_the_unseen_middle_view() {
    for (model, least) in [(MATCHER, 0.92), ("wavelet", 0.8), ("quadtree", 0.8)] {
        let estimated = estimate(&[photo(0), photo(2)], Target::Quality(60.0), model).unwrap();
        let right = share_right(&estimated, 0.0);
        assert!(right > least, "{model}: {right}");
        let mut renderer = Renderer::new(&depthlab::decode(&estimated.bytes).unwrap(), None).unwrap();
        let rendered = internals::view_psnr(renderer.render(&Pose::at(0.5)), &photo(1)).unwrap();
        let unmoved = internals::view_psnr(&photo(0), &photo(1)).unwrap();
        assert!(rendered > unmoved + 5.0, "{model}: {rendered} dB against {unmoved}");
    }
}

#[test]
fn photos_from_right_to_left_are_put_in_order() {
    for model in [MATCHER, "wavelet"] {
        let [usual, swapped] =
            [[0, 2], [2, 0]].map(|order| estimate(&order.map(photo), Target::Quality(60.0), model).unwrap());
        assert!(swapped.notices[0].contains("right to left") && usual.notices.is_empty());
        assert_eq!((usual.reference, swapped.reference), (0, 1));
        assert_eq!(depthlab::decode(&swapped.bytes).unwrap().views[0].camera.position, 0.0);
        assert!(share_right(&swapped, 0.0) > 0.8);
    }
}

#[test]
fn disparities_may_be_negative() {
    for model in [MATCHER, "wavelet"] {
        let estimated = estimate(&[photo(0), moved(&photo(2), 16, 0)], Target::Quality(60.0), model).unwrap();
        assert!(
            estimated.disparity_range.0 < -2.0 && estimated.notices.is_empty(),
            "{:?}",
            estimated.disparity_range
        );
        // Moving the photo cut off a twentieth of it.
        assert!(share_right(&estimated, -16.0) > 0.75, "{}", share_right(&estimated, -16.0));
    }
}

#[test]
fn a_handheld_pair_is_aligned_before_it_is_matched() {
    let (right, (sin, cos)) = (photo(2), 0.015f32.sin_cos());
    // Lower, turned and darker.
    let askew = Photo::from_fn(288, 192, |x, y| {
        let (x, y) = (x as f32 - 144.0, y as f32 - 96.0);
        let (x, y) = ((cos * x - sin * y + 144.5) as usize, (sin * x + cos * y + 91.5) as usize);
        right[(x.min(287), y.min(191))].map(|level| (0.8 * f32::from(level)) as u8)
    });
    let right = share_right(&estimate(&[photo(0), askew], Target::Quality(90.0), MATCHER).unwrap(), 0.0);
    assert!(right > 0.84, "{right}");
}

#[test]
fn the_matcher_keeps_to_its_memory_and_reports_progress() {
    let (large, shares) = (photo(0).resized(2400, 1600), std::cell::RefCell::new(Vec::new()));
    let (scene, options) =
        (in_a_row(&[moved(&large, 40, 0), large]), options("contour", Target::Quality(0.0)));
    let estimated = depthlab::estimate(&scene, &options, &|share| shares.borrow_mut().push(share)).unwrap();
    let (map, shares) = (decode(&estimated.bytes), shares.into_inner());
    let Meaning::Disparity { pixels_per_unit } = map.info().meaning else { panic!("not disparity") };
    let disparity = map.value(800, 500).unwrap() as f32 * pixels_per_unit * 2400.0 / map.size().0 as f32;
    assert!((disparity - 40.0).abs() < 1.0 && map.samples().data().len() <= 1 << 21, "{disparity}");
    assert!(estimated.notices.concat().contains("scaled down from 2400×1600"));
    assert!(shares.len() > 100 && shares.is_sorted() && shares.last() == Some(&1.0));
}

#[test]
fn the_middle_of_three_photos_is_the_reference_and_depth_is_ignored() {
    let mut bare = TRUTH.clone();
    bare.views.iter_mut().for_each(|view| view.depth = None);
    let [with, without] =
        [&*TRUTH, &bare].map(|scene| depthlab::estimate(scene, &Options::default(), &|_| {}).unwrap());
    assert_eq!(with, without);
    assert_eq!(depthlab::decode(&with.bytes).unwrap().views[0].camera, TRUTH.views[1].camera);
}

#[test]
fn the_whole_file_meets_its_size_and_both_parts_grow_with_it() {
    for model in [MATCHER, "wavelet"] {
        let mut last = (0, 0);
        for budget in [1500, 8000] {
            let estimated = estimate(&[photo(0), photo(2)], Target::Bytes(budget), model).unwrap();
            assert!(
                (budget * 97 / 100..=budget).contains(&estimated.bytes.len()),
                "{}",
                estimated.bytes.len()
            );
            assert!(estimated.depth_bytes > last.0 && estimated.photo_bytes > last.1);
            last = (estimated.depth_bytes, estimated.photo_bytes);
        }
        let smallest = estimate(&[photo(0), photo(2)], Target::Bytes(5), model).unwrap();
        assert!(smallest.notices[0].contains("smallest file") && smallest.bytes.len() < 600);
        depthlab::decode(&smallest.bytes).unwrap();
    }
}

#[test]
fn unsuitable_photos_are_told_why() {
    let unrelated = internals::find_sample("balloons").unwrap().photo_at(0.0, 0, 288);
    let plain = |side| Photo::filled(side, side, [90, 90, 90, 255]);
    for (photos, words) in [
        (vec![photo(0)], "two or more photos"),
        (vec![photo(0), photo(2).resized(144, 96)], "different sizes, 288×192 and 144×96"),
        (vec![photo(0), moved(&photo(2), 0, 3)], "do not match along rows"),
        (vec![photo(0), moved(&photo(2), 0, 25)], "do not match along rows"),
        (vec![photo(0), unrelated.clone()], "do not match along rows"),
        (vec![plain(64); 2], "too plain"),
        (vec![plain(2049); 2], "too plain"),
        (vec![plain(8); 2], "too small"),
    ] {
        let outcome = estimate(&photos, Target::Quality(60.0), "wavelet").map(|_| ());
        assert!(
            outcome.as_ref().is_err_and(|fault| fault.to_string().contains(words)),
            "{words}: {outcome:?}"
        );
    }
    for (photos, words) in [
        ([photo(0), unrelated], "one scene"),
        ([plain(64), plain(64)], "texture"),
        ([plain(8), plain(8)], "too small"),
    ] {
        let fault = estimate(&photos, Target::Quality(60.0), MATCHER).unwrap_err().to_string();
        assert!(fault.contains(words), "{fault}");
    }
}

#[test]
fn the_command_estimates_from_grey_photos_and_the_file_renders() {
    let desk = Desk::new();
    for (name, view) in [("a.png", 0), ("b.png", 2)] {
        let grey = photo(view).map(|pixel| pixel[1]);
        desk.write(name, &internals::write_numbers(&grey.into(), DepthFormat::Png).unwrap());
    }
    let result = desk.json("estimate a.png b.png -o pair.dlab --bpp 0.5 --set model=quadtree");
    assert_eq!(result["bytes"], desk.read("pair.dlab").len());
    assert!((0.485..=0.5).contains(&result["bpp"].as_f64().unwrap()));
    desk.json("render pair.dlab --at 0.5 -o middle.png");
}
