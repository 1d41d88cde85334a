use nalgebra::{Matrix3, Vector3};
use proptest::prelude::*;

use super::*;
use crate::depth::{Camera, DepthMap, Meaning, NoData, Random, View};

const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const PIXELS: Meaning = Meaning::Disparity { pixels_per_unit: 1.0 };

fn view(position: f32, photo: Photo, depth: Plane<u8>, meaning: Meaning) -> View {
    let depth = DepthMap::new(depth, meaning, NoData::Value(0.0)).unwrap();
    View { camera: Camera::at(position), photo: Some(photo), depth: Some(depth) }
}

fn renderer(views: impl Into<Vec<View>>) -> Renderer {
    Renderer::new(&Scene { views: views.into() }, None).unwrap()
}

fn noisy_view(position: f32, (width, height): (usize, usize), levels: usize, random: &mut Random) -> View {
    let photo = Plane::from_fn(width, height, |_, _| (random.next() as u32).to_le_bytes());
    view(position, photo, Plane::from_fn(width, height, |_, _| random.below(levels) as u8), PIXELS)
}

/// A red square at disparity 12 before a blue wall at 2, in columns 30 to 49 and rows 20 to 39 at position 0.
/// Its colour bleeds one pixel past its depth.
fn square(position: f32) -> View {
    let left = 30 - (12.0 * position) as usize;
    let inside = |x, y, rim| (left - rim..left + 20 + rim).contains(&x) && (20 - rim..40 + rim).contains(&y);
    let photo = Plane::from_fn(80, 60, |x, y| if inside(x, y, 1) { RED } else { BLUE });
    view(position, photo, Plane::from_fn(80, 60, |x, y| if inside(x, y, 0) { 12 } else { 2 }), PIXELS)
}

fn pixels_where<T: Copy>(plane: &Plane<T>, test: impl Fn(T) -> bool) -> Vec<(usize, usize)> {
    let all = (0..plane.height()).flat_map(|y| (0..plane.width()).map(move |x| (x, y)));
    all.filter(|&at| test(plane[at])).collect()
}

/// How often this thread asks for memory while `renderer` draws `poses`.
fn allocations(renderer: &mut Renderer, poses: &[Pose]) -> u64 {
    allocation_counter::measure(|| poses.iter().for_each(|pose| _ = renderer.render(pose))).count_total
}

#[test]
fn a_renderer_allocates_only_when_it_is_made() {
    let scene = crate::samples::find("toadstools").unwrap().scene(0, 203);
    let mut made = None;
    assert!(allocation_counter::measure(|| made = Renderer::new(&scene, None).ok()).count_total > 0);
    let ways = [0.0, 0.4, -1.0, 2.4, 30.0];
    let poses = ways.map(|x| ways.map(|y| ways.map(|z| Pose { y, z, ..Pose::at(x) })));
    assert_eq!(allocations(&mut made.unwrap(), poses.as_flattened().as_flattened()), 0);
}

#[test]
fn metric_depth_warps_as_a_pinhole_camera() {
    let (width, height, focal, baseline) = (120, 90, 100.0, 0.1);
    let to_ray = Matrix3::new(focal, 0.0, 59.5, 0.0, focal, 44.5, 0.0, 0.0, 1.0).try_inverse().unwrap();
    // Where a pixel's ray meets a slanted wall. The y axis points down.
    let hit = |eye: Vector3<f32>, x: usize, y: usize| {
        let (ray, normal) = (to_ray * Vector3::new(x as f32, y as f32, 1.0), Vector3::new(0.4, 0.7, 1.0));
        eye + ray * (1.0 - normal.dot(&eye)) / normal.dot(&ray)
    };
    let paint = |p: Vector3<f32>| {
        [(14.0 * p.x).sin(), (14.0 * p.y).sin(), 0.0, 0.0]
            .map(|wave| (128.0 + 100.0 * wave / p.z.max(1.0)) as u8)
    };
    let metres = Plane::from_fn(width, height, |x, y| hit(Vector3::zeros(), x, y).z);
    let mut sorted = metres.data().to_vec();
    sorted.sort_by(f32::total_cmp);
    let nearest = sorted[sorted.len() / 500];
    let mut renderer = renderer([View {
        camera: Camera { focal: Some(focal / width as f32), ..Camera::at(0.0) },
        photo: Some(Plane::from_fn(width, height, |x, y| paint(hit(Vector3::zeros(), x, y)))),
        depth: Some(
            DepthMap::new(metres, Meaning::Metric { metres_per_unit: 1.0, baseline }, NoData::None).unwrap(),
        ),
    }]);
    for (x, y, z) in [(0.7, 0.0, 0.0), (0.0, -0.8, 0.0), (0.0, 0.0, 1.0), (-0.6, 0.5, 0.6), (0.2, 0.2, -0.3)]
    {
        let eye = Vector3::new(x * baseline, -y * baseline, z * 0.4 * nearest);
        let photo = renderer.render(&Pose { y, z, ..Pose::at(x) }).clone();
        for at in (20..height - 20).flat_map(|y| (20..width - 20).map(move |x| (x, y))) {
            let point = hit(eye, at.0, at.1);
            assert!(!renderer.holes()[at], "a crack at {at:?} from {eye}");
            assert!((renderer.parallax()[at] - focal * baseline / (point.z - eye.z)).abs() < 0.25);
            assert!(photo[at].iter().zip(paint(point)).all(|(a, b)| a.abs_diff(b) <= 4), "{at:?} from {eye}");
        }
    }
}

#[test]
fn an_object_leaves_no_ghost_and_its_hole_is_filled_from_the_background() {
    for (views, x, y) in [
        (1, 1.0, 0.0),
        (1, -1.0, 0.0),
        (1, 0.0, 1.0),
        (1, 1.0, -1.0),
        (2, 0.5, 0.0),
        (2, 0.5, 1.0),
        (2, 1.5, 0.0),
    ] {
        let mut renderer = renderer(&[square(0.0), square(1.0)][..views]);
        let reddish = pixels_where(renderer.render(&Pose { y, ..Pose::at(x) }), |colour| colour[0] > 0);
        let (left, top) = ((30.0 - 12.0 * x) as usize, (20.0 + 12.0 * y) as usize);
        assert!(reddish.len() >= 400);
        for at in reddish {
            assert!(
                (left - 2..left + 22).contains(&at.0) && (top - 2..top + 22).contains(&at.1),
                "{at:?} {x} {y}"
            );
        }
        let holes = pixels_where(renderer.holes(), |hole| hole);
        assert_eq!(holes.is_empty(), (views, x, y) == (2, 0.5, 0.0));
        assert!(holes.iter().all(|&at| (renderer.parallax()[at] - 2.0).abs() < 0.01));
    }
}

#[test]
fn views_are_mixed_by_the_distance_to_their_cameras() {
    let wall =
        |position, level| view(position, Plane::filled(24, 4, [level; 4]), Plane::filled(24, 4, 2), PIXELS);
    let mut renderer = renderer([wall(2.0, 100), wall(0.0, 0), wall(1.0, 200)]);
    for (x, level) in [(-1.0, 0), (0.25, 50), (1.0, 200), (1.5, 150), (3.0, 100)] {
        assert_eq!(renderer.render(&Pose::at(x))[(12, 2)], [level; 4]);
    }
}

#[test]
fn the_focus_plane_stays_still_and_strength_scales_the_move() {
    let mut renderer = renderer([square(0.0)]);
    let mut red = |pose| pixels_where(renderer.render(&pose), |colour| colour[0] > 127);
    let (still, moved) = (red(Pose::at(0.0)), red(Pose::at(1.0)));
    assert_ne!(still, moved);
    assert_eq!(red(Pose { y: 0.5, focus: Some(1.0), ..Pose::at(1.0) }), still);
    assert_eq!(red(Pose { strength: 0.5, ..Pose::at(2.0) }), moved);
    renderer.render(&Pose { z: 0.5, ..Pose::default() });
}

#[test]
fn leaving_the_baseline_makes_no_jump() {
    let mut renderer = Renderer::new(&crate::samples::all()[0].scene(0, 120), None).unwrap();
    let level = renderer.render(&Pose::at(0.37)).clone();
    let raised = renderer.render(&Pose { y: 1e-4, z: 1e-5, ..Pose::at(0.37) });
    let changed = level.bytes().iter().zip(raised.bytes()).filter(|(a, b)| a.abs_diff(**b) > 2).count();
    assert!(changed < level.bytes().len() / 500, "{changed}");
}

#[test]
fn a_lone_map_is_a_relief_lit_from_the_left() {
    let ridge = Plane::from_fn(64, 16, |x, _| 200 - 4 * x.abs_diff(32) as u8);
    let scene = DepthMap::new(ridge, Meaning::default(), NoData::None).unwrap().into();
    let mut renderer = Renderer::new(&scene, None).unwrap();
    let relief = renderer.render(&Pose::default());
    assert!(relief[(22, 8)][1] > relief[(42, 8)][1] + 30);
}

#[test]
fn frames_have_the_size_of_the_photo_and_keep_to_the_pixel_limit() {
    let scene = Scene { views: vec![View { photo: Some(Plane::filled(160, 120, RED)), ..square(0.0) }] };
    let mut full = Renderer::new(&scene, None).unwrap();
    full.render(&Pose::default());
    assert_eq!((full.size(), full.parallax()[(80, 60)].round()), ((160, 120), 24.0));
    assert_eq!(Renderer::new(&scene, Some(1200)).unwrap().size(), (40, 30));
    assert_eq!(Renderer::new(&scene, Some(0)).unwrap().size(), (1, 1));
    assert!(matches!(Renderer::new(&Scene::default(), None), Err(Error::Mismatch(_))));
}

#[test]
fn false_colour_follows_the_reference_and_ignores_its_outliers() {
    let map = |value: fn(usize) -> u8| {
        DepthMap::new(Plane::from_fn(1000, 1, |x, _| value(x)), PIXELS, NoData::Value(0.0)).unwrap()
    };
    let reference = map(|x| if x == 999 { 255 } else { (x / 10) as u8 });
    let (own, flat) = (colourise(&reference, &reference), colourise(&map(|_| 50), &reference));
    assert_eq!(flat[(0, 0)], own[(500, 0)]);
    assert_eq!(own[(998, 0)], own[(999, 0)]);
    assert!(own.luma()[(900, 0)] > own.luma()[(100, 0)] + 100.0);
    assert!(!own.data()[10..].contains(&own[(0, 0)]));
}

fn any_number() -> impl Strategy<Value = f32> {
    prop_oneof![3 => -3.0..3.0f32, 2 => Just(0.0), 1 => proptest::num::f32::ANY, 1 => Just(f32::NAN)]
}

proptest! {
    #![proptest_config(crate::testing::seeded(300))]

    #[test]
    fn a_photo_comes_back_at_its_own_pose(size in (1..24usize, 1..12usize), levels in 1..40usize, seed: u64) {
        let mut random = Random(seed);
        let views = [0.0, 1.0].map(|position| noisy_view(position, size, levels, &mut random));
        let mut renderer = renderer(views.clone());
        for view in views {
            prop_assert_eq!(renderer.render(&Pose::at(view.camera.position)), &view.photo.unwrap());
        }
    }

    #[test]
    fn any_pose_gives_a_whole_frame_and_allocates_nothing(
        size in (1..24usize, 1..12usize),
        (levels, count, seed) in (1..256usize, 1..4usize, any::<u64>()),
        [x, y, z, strength] in proptest::array::uniform4(any_number()),
        focus in proptest::option::of(any_number()),
    ) {
        let mut random = Random(seed);
        let views: Vec<_> = (0..count).map(|_| noisy_view(random.below(3) as f32, size, levels, &mut random)).collect();
        let (mut used, pose) = (renderer(views.clone()), Pose { x, y, z, strength, focus });
        let mut fresh = renderer(views);
        prop_assert_eq!(allocations(&mut used, &[Pose { y: 0.3, ..Pose::at(0.4) }, pose]), 0);
        prop_assert_eq!(allocations(&mut fresh, &[pose]), 0);
        prop_assert_eq!(used.render(&pose), fresh.render(&pose));
        prop_assert!(used.parallax().data().iter().all(|&parallax| parallax.is_finite() && parallax > -0.01));
    }
}

#[test]
fn a_pixel_is_traced_to_the_view_that_saw_it() {
    let scene = Scene { views: vec![square(0.0), square(1.0)] };
    let (mut renderer, pose) = (Renderer::new(&scene, None).unwrap(), Pose::at(0.5));
    renderer.render(&pose);
    assert_eq!(renderer.trace(&scene, &pose, 34, 30), Some(Spot { map: 0, x: 40, y: 30 }));
    // The square hides this piece of wall from the left camera.
    assert_eq!(renderer.trace(&scene, &pose, 47, 30), Some(Spot { map: 1, x: 46, y: 30 }));
}

#[test]
fn an_aligned_renderer_ignores_what_coding_did_to_the_range() {
    let mut random = Random(7);
    let photo = noisy_view(0.0, (80, 60), 2, &mut random).photo.unwrap();
    let scene = |corner| {
        let depth = Plane::from_fn(80, 60, |x, y| if x < 10 && y < 10 { corner } else { 2 });
        Scene { views: vec![view(0.0, photo.clone(), depth, PIXELS)] }
    };
    let pose = Pose { focus: Some(0.5), ..Pose::at(1.0) };
    let [mut original, mut decoded] = [10, 18].map(|corner| Renderer::new(&scene(corner), None).unwrap());
    assert_ne!(decoded.render(&pose).row(40), original.render(&pose).row(40));
    decoded.align(Reach::of(&scene(10)));
    assert_eq!(decoded.render(&pose).row(40), original.render(&pose).row(40));
}

#[test]
fn near_points_of_a_cloud_turn_with_the_hand() {
    let cloud = Cloud::new(&mut renderer([square(0.0)]));
    let corner = |yaw, pitch| pixels_where(&cloud.draw(yaw, pitch), |colour| colour == RED)[0];
    assert!(corner(30.0, 0.0).0 > corner(0.0, 0.0).0 + 5);
    assert!(corner(0.0, 30.0).1 > corner(0.0, 0.0).1 + 5);
}

#[test]
fn a_small_picture_of_errors_keeps_the_worst() {
    let map = |spike| {
        let samples = Plane::from_fn(8, 8, |x, y| if (x, y) == (5, 2) { spike } else { 100 + x as u8 });
        DepthMap::new(samples, PIXELS, NoData::None).unwrap()
    };
    let colours = Legend::depth_error(&map(105)).colours;
    let [low, none] = [colours[0], colours[colours.len() / 2]];
    assert_eq!(depth_difference(&map(90), &map(105), (2, 2)).data(), [none, low, none, none]);
}
