//! Guesses that skies, outliers, markers, holes and grey photos must not mislead.

use depthlab::{DepthFormat, DepthMap, File, Hints, Meaning, Near, Photo, Plane, Raster, internals};
use proptest::prelude::*;

use crate::support::*;

const SIZE: (usize, usize) = (160, 120);

/// A number from 0 to 1 that looks random.
fn chance(seed: u32, x: usize, y: usize) -> f32 {
    let mixed = crc32fast::hash(&[seed, x as u32, y as u32].map(u32::to_le_bytes).concat());
    ((mixed ^ mixed >> 15).wrapping_mul(0x2c1b_3c6d) >> 8) as f32 / (1 << 24) as f32
}

/// Metres to a ball on a floor before a slanted wall, from 1.2 to 6.
fn room() -> Plane<f32> {
    Plane::from_fn(SIZE.0, SIZE.1, |x, y| {
        let (u, v) = (x as f32 / SIZE.0 as f32, y as f32 / SIZE.1 as f32);
        let radius = (u - 0.4).hypot(v - 0.7);
        if radius < 0.15 { 1.4 + 9.0 * radius * radius } else { (5.0 + u).min(0.6 / (v - 0.5).max(0.01)) }
    })
}

fn changed<T: Copy, U: Copy>(plane: &Plane<T>, change: impl Fn(usize, usize, T) -> U) -> Plane<U> {
    Plane::from_fn(plane.width(), plane.height(), |x, y| change(x, y, plane[(x, y)]))
}

fn file(name: &str, numbers: impl Into<Raster>) -> File {
    let bytes = internals::write_numbers(&numbers.into(), DepthFormat::of(name).unwrap()).unwrap();
    File { name: name.into(), bytes }
}

fn picture(name: &str, photo: &Photo) -> File {
    File { name: name.into(), bytes: depthlab::write_png(photo).unwrap() }
}

fn read(name: &str, numbers: impl Into<Raster>) -> DepthMap {
    first_map(&open(&[file(name, numbers)]).unwrap().scene)
}

fn missing(map: &DepthMap) -> Plane<bool> {
    map.missing().cloned().unwrap_or(Plane::filled(map.size().0, map.size().1, false))
}

fn metric(map: &DepthMap) -> (f32, f32) {
    let Meaning::Metric { metres_per_unit, baseline } = map.info().meaning else {
        panic!("{:?}", map.info())
    };
    (metres_per_unit, baseline)
}

/// Expects the same guesses for `metres` as for the room, in floats and in millimetres, with holes and without.
fn assert_guessed_as_the_room(metres: &Plane<f32>, baseline_within: f32) {
    for (is_float, share) in [(true, 0.0), (true, 0.03), (false, 0.0), (false, 0.03)] {
        let holes = changed(metres, |x, y, _| chance(7, x, y) < share);
        let [plain, map] = [&room(), metres].map(|metres| {
            let metres = changed(metres, |x, y, z| if holes[(x, y)] { 0.0 } else { z });
            let millimetres = metres.map(|z| (1000.0 * z).ceil().min(65_000.0) as u16);
            if is_float { read("a.pfm", metres) } else { read("a.png", millimetres) }
        });
        assert_eq!(metric(&map).0, if is_float { 1.0 } else { 0.001 });
        assert!(missing(&map) == holes, "{:?}", map.info());
        assert!((metric(&map).1 / metric(&plain).1 - 1.0).abs() < baseline_within, "{:?}", map.info());
    }
}

/// The room in inverse depth from 0 to 1, as an estimator gives it.
fn estimated() -> Plane<f32> {
    room().map(|z| (1.0 / z - 1.0 / 6.0) * 1.5)
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn outliers_change_no_guess(seed: u32, share in 0.0..0.01f32, power in -4.0..12.0f32, scatter in 0.0..4.0f32, in_one_place: bool) {
        let is_hit = |x: usize, y: usize| {
            let (left, top) = (seed as usize % 140, seed as usize / 140 % 100);
            let is_inside = (left..left + 16).contains(&x) && (top..top + (1200.0 * share) as usize).contains(&y);
            if in_one_place { is_inside } else { chance(seed, x, y) < share }
        };
        let spoil = |x, y, value| if is_hit(x, y) { 10f32.powf(power - scatter * chance(!seed, x, y)) } else { value };
        assert_guessed_as_the_room(&changed(&room(), spoil), 0.05);
        for (near, plane) in [(Near::Bright, estimated()), (Near::Dark, room().map(|z| (z - 1.2) / 4.8))] {
            prop_assert_eq!(read("a.pfm", changed(&plane, spoil)).info().meaning, Meaning::Relative { near });
        }
    }

    #[test]
    fn a_sky_changes_no_guess(rows in 1..105usize, power in 1.0..9.0f32, ramp in 0..6usize, shape in 0..3u8) {
        let sky = |x: usize| 10f32.powf(power) * if shape == 2 { 1.0 - x as f32 / 900.0 } else { 1.0 };
        let into_sky = |x: usize, y: usize| ((rows + x / 40) as f32 - y as f32) / (ramp + 1) as f32;
        let metres = changed(&room(), |x, y, z| match into_sky(x, y) {
            ..=0.0 => z,
            1.0.. => sky(x),
            share if shape == 0 => z + share * (sky(x) - z),
            share => 1.0 / ((1.0 - share) / z + share / sky(x)),
        });
        // A sky that hides the wall and most of the floor leaves a flatter scene, which takes a longer baseline.
        assert_guessed_as_the_room(&metres, if rows < 60 { 0.25 } else { 2.5 });
        let inverse = changed(&estimated(), |x, y, value| value * (1.0 - into_sky(x, y)).clamp(0.0, 1.0));
        prop_assert_eq!(read("a.pfm", inverse).info().meaning, Meaning::Relative { near: Near::Bright });
    }
}

#[test]
fn a_renderers_infinity_is_no_data_and_the_rest_is_distance() {
    for (sky, rows) in [(1e11, 50), (1e10, 1), (1e10, 100), (65504.0, 50), (f32::MAX, 50)] {
        let map = read("a.pfm", changed(&room(), |_, y, z| if y < rows { sky } else { z }));
        assert_eq!(metric(&map).0, 1.0);
        assert!(missing(&map) == changed(&room(), |_, y, _| y < rows), "{sky}");
    }
}

#[test]
fn signed_markers_are_no_data_also_beside_negative_values_and_each_other() {
    let sets: [&[f32]; 7] = [
        &[-9999.0],
        &[-32768.0, -32767.0, -32766.0],
        &[-3.4e38],
        &[-1.0],
        &[-9999.0, -1.0],
        &[f32::MIN, 65535.0],
        &[-88888.0],
    ];
    for (markers, offset) in sets.into_iter().flat_map(|set| [(set, 0.0), (set, -1.5)]) {
        let holes = changed(&room(), |x, y, _| chance(1, x, y) < 0.1);
        let marked =
            changed(&room(), |x, y, z| if holes[(x, y)] { markers[x % markers.len()] } else { z + offset });
        assert!(missing(&read("a.pfm", marked)) == holes, "{markers:?} {offset}");
    }
    let terrain = Plane::from_fn(200, 100, |x, y| (x + y) as f32 - 150.0);
    assert_eq!(read("a.pfm", terrain).missing(), None);
}

#[test]
fn the_markers_of_the_first_frame_hold_for_the_others() {
    let frames = [[0, 65535], [65535, 65535], [0, 0]].map(|markers| {
        changed(&room(), |x, _, z| markers.get(x / 10).copied().unwrap_or((1000.0 * z) as u16))
    });
    let files: Vec<_> = (0..3).map(|at| file(&format!("depth{at}.png"), frames[at].clone())).collect();
    let places = internals::assign(&files, Default::default());
    let sequence = internals::Sequence::new(&files, &places, &Hints::default()).unwrap();
    for at in 0..3 {
        let map = first_map(&depthlab::Frames::frame(&sequence, at).unwrap());
        assert_eq!((missing(&map), map.info().no_data), (changed(&room(), |x, _, _| x < 20), Some(0.0)));
    }
}

#[test]
fn names_tell_distance_from_disparity() {
    let upside_down = Plane::from_fn(SIZE.0, SIZE.1, {
        let room = room();
        move |x, y| room[(x, SIZE.1 - 1 - y)]
    });
    let bright = Meaning::Relative { near: Near::Bright };
    assert_eq!(read("a.pfm", upside_down.clone()).info().meaning, bright);
    for (name, unit) in [("a_distance.pfm", 1.0), ("distance/1.pfm", 1.0), ("depth_mm.pfm", 0.001)] {
        assert_eq!(metric(&read(name, upside_down.clone())).0, unit, "{name}");
    }
    for name in ["a_disparity.pfm", "disp_occ_0/1.pfm", "inverse_depth.pfm"] {
        assert_eq!(read(name, room()).info().meaning, bright, "{name}");
    }
    assert_eq!(metric(&read("display.pfm", room())).0, 1.0);
    assert_eq!(metric(&read("a.pfm", room().map(|z| 1000.0 * z))).0, 0.001);
    let sensor = changed(&upside_down, |x, _, z| if x < 8 { 0 } else { (1000.0 * z) as u16 });
    assert_eq!(metric(&read("depth/1.png", sensor)).0, 0.001);
}

fn levels() -> Plane<u8> {
    estimated().map(|value| (20.0 + 220.0 * value) as u8)
}

/// Blotches of several sizes, under a light that falls off to the right.
fn grey_photo() -> Plane<u8> {
    Plane::from_fn(SIZE.0, SIZE.1, |x, y| {
        let blotches: f32 = [4, 9, 23].into_iter().map(|side| chance(side as u32, x / side, y / side)).sum();
        (100.0 + 50.0 * blotches - 0.5 * x as f32) as u8
    })
}

#[test]
fn a_grey_photo_is_refused_unless_it_is_said_to_be_depth() {
    let lone = [file("a.png", grey_photo())];
    assert!(open(&lone).unwrap_err().to_string().contains("grey photo"));
    assert!(depthlab::open(&lone, &Hints { near: Some(Near::Dark), ..Hints::default() }).is_ok());
    assert!(open(&[file("a_depth.png", grey_photo())]).is_ok());
    assert!(
        depthlab::open_depth(&lone[0].bytes, &Hints::default()).unwrap().notices[0].contains("grey photo")
    );
}

#[test]
fn noise_patterns_and_noisy_depth_are_not_refused() {
    let kinds: [fn(usize, usize, u8) -> u8; 4] = [
        |x, y, _| (255.0 * chance(1, x, y)) as u8,
        |x, y, _| 50 + 150 * ((x / 6 + y / 6) % 2) as u8,
        |x, y, level| (f32::from(level) + 40.0 * (chance(1, x, y) - 0.5)) as u8,
        |x, y, level| (f32::from(level) / 17.0 + chance(1, x, y)) as u8 * 17,
    ];
    for (index, kind) in kinds.into_iter().enumerate() {
        assert!(open(&[file("a.png", changed(&levels(), kind))]).is_ok(), "{index}");
    }
}

#[test]
fn a_grey_photo_is_the_photo_of_the_depth_beside_it() {
    let (photo, depth) = (grey_photo(), levels());
    let beside = Plane::from_fn(320, 120, |x, y| if x < 160 { photo[(x, y)] } else { depth[(x - 160, y)] });
    let above = Plane::from_fn(160, 240, |x, y| if y < 120 { depth[(x, y)] } else { photo[(x, y - 120)] });
    for files in [
        vec![file("a.png", photo.clone()), file("b.png", depth.clone())],
        vec![file("2.png", photo.clone()), file("1.png", depth.clone())],
        vec![file("a.png", beside)],
        vec![file("a.png", above)],
    ] {
        let scene = open(&files).unwrap().scene;
        assert!(*first_map(&scene).samples() == depth.map(u16::from), "{}", files[0].name);
        assert!(scene.views[0].photo == Some(photo.map(|grey| [grey, grey, grey, 255])));
    }
}

#[test]
fn a_small_coloured_thing_on_a_pale_ground_is_a_photo() {
    let photo =
        Photo::from_fn(160, 120, |x, y| match (x.abs_diff(40).max(y.abs_diff(60)), 250 - y as u8 / 3) {
            (..14, _) => [200 + (x % 8) as u8, 50, 40, 255],
            (_, pale) => [pale, pale, pale, 255],
        });
    assert!(open(&[picture("a.png", &photo)]).unwrap_err().to_string().contains("colour photo"));
}

#[test]
fn false_colour_may_have_holes_or_a_narrow_range() {
    for (shade, share, divisor) in
        [(0, 0.3, 1), (255, 0.1, 1), (128, 0.1, 1), (0, 0.001, 1), (0, 0.0, 8), (255, 0.2, 4)]
    {
        let truth = changed(&levels(), |x, y, level| (chance(3, x, y) >= share).then_some(level / divisor));
        let colour = |level: u8| colorous::VIRIDIS.eval_rational(level.into(), 256).as_array();
        let photo = truth.map(|level| level.map_or([shade; 3], colour)).map(|[r, g, b]| [r, g, b, 255]);
        let map = first_map(&open(&[picture("a.png", &photo)]).unwrap().scene);
        assert!(missing(&map) == truth.map(|level| level.is_none()), "{shade} {share}");
        let mut pairs = map.samples().data().iter().zip(truth.data());
        assert!(pairs.all(|(&read, level)| level.is_none_or(|level| read.abs_diff(level.into()) <= 1)));
    }
}

#[test]
fn real_grey_pictures_are_told_apart() {
    let pairs = [
        ("middlebury/Art/view1.png", "middlebury/Art/disp1.png"),
        ("middlebury/teddy/im2.png", "middlebury/teddy/disp2.png"),
        ("wild/jpeg_depth/mango-image.jpg", "wild/jpeg_depth/mango-depth.jpg"),
    ];
    for (photo, depth) in pairs.into_iter().filter_map(|(photo, depth)| shared(photo).zip(shared(depth))) {
        let grey = internals::read_photo(&std::fs::read(&photo).unwrap()).unwrap().map(|pixel| pixel[1]);
        assert!(open(&[file("a.png", grey)]).unwrap_err().to_string().contains("grey photo"), "{photo:?}");
        assert!(
            open(&[File { name: "b".into(), bytes: std::fs::read(&depth).unwrap() }]).is_ok(),
            "{depth:?}"
        );
    }
}
