//! What is made of a file once its pixels are read.

use base64::Engine;
use depthlab::{
    DepthFormat, Error, File, Fit, Hints, Meaning, Near, NoData, Opened, Photo, Plane, Raster, internals,
};

use crate::support::*;

/// A photo and its depth, 192×128, in which near is bright.
fn pair() -> (Photo, Plane<u8>) {
    let view = internals::find_sample("still-life").unwrap().lone_scene(0, 192).views.remove(0);
    (view.photo.unwrap(), view.depth.unwrap().samples().map(|sample| sample as u8))
}

fn png(numbers: impl Into<Raster>) -> Vec<u8> {
    internals::write_numbers(&numbers.into(), DepthFormat::Png).unwrap()
}

fn jpeg(photo: &Photo, metadata: &[Vec<u8>]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut file, 85);
    metadata.iter().for_each(|segment| encoder.add_app_segment(1, segment.clone()).unwrap());
    encoder
        .encode(photo.bytes(), photo.width() as u16, photo.height() as u16, jpeg_encoder::ColorType::Rgba)
        .unwrap();
    file
}

fn open_pair(photo: Vec<u8>, depth: Vec<u8>, hints: Hints) -> depthlab::Result<Opened> {
    let files =
        vec![File { name: "X.JPG".into(), bytes: photo }, File { name: "x-Depth.png".into(), bytes: depth }];
    depthlab::open(&files, &hints)
}

fn alone(file: &[u8]) -> Opened {
    depthlab::open_depth(file, &Hints::default()).unwrap()
}

fn mean_error(opened: &Opened, truth: &Plane<u8>) -> f32 {
    let map = first_map(&opened.scene);
    assert_eq!(map.size(), truth.size());
    map.samples().data().iter().zip(truth.data()).map(|(&a, &b)| f32::from(a.abs_diff(b.into()))).sum::<f32>()
        / truth.data().len() as f32
}

#[test]
fn false_colours_are_turned_back_also_after_jpeg() {
    let (photo, depth) = pair();
    let maps = [
        ("inferno", colorous::INFERNO),
        ("magma", colorous::MAGMA),
        ("plasma", colorous::PLASMA),
        ("viridis", colorous::VIRIDIS),
    ];
    for (name, gradient) in maps {
        let coloured =
            depth.map(|level| gradient.eval_rational(level.into(), 256)).map(|c| [c.r, c.g, c.b, 255]);
        for (file, allowed) in [(depthlab::write_png(&coloured).unwrap(), 0.1), (jpeg(&coloured, &[]), 2.5)] {
            let opened = alone(&file);
            assert!(
                opened.notices[0].contains(name) && mean_error(&opened, &depth) < allowed,
                "{name}: {:?}",
                opened.notices
            );
        }
    }
    let refusal = depthlab::open_depth(&jpeg(&photo, &[]), &Hints::default()).unwrap_err();
    assert!(refusal.to_string().contains("colour photo"));
}

#[test]
fn a_photo_and_its_depth_in_one_picture_are_parted() {
    let (photo, depth) = pair();
    let grey = depth.map(|level| [level, level, level, 255]);
    let beside = Photo::from_fn(384, 128, |x, y| if x < 192 { photo[(x, y)] } else { grey[(x - 192, y)] });
    let above = Photo::from_fn(192, 256, |x, y| if y < 128 { grey[(x, y)] } else { photo[(x, y - 128)] });
    for both in [beside, above] {
        let opened = alone(&depthlab::write_png(&both).unwrap());
        assert_eq!((mean_error(&opened, &depth), opened.scene.views[0].photo.as_ref()), (0.0, Some(&photo)));
        assert!(mean_error(&alone(&jpeg(&both, &[])), &depth) < 2.5);
    }
}

#[test]
fn gdepth_is_read_from_extended_xmp_in_any_order() {
    let (photo, depth) = pair();
    let xmp = format!(
        "<a xmlns:GDepth=\"http://ns.google.com/photos/1.0/depthmap/\" GDepth:Data=\"{}\"/>",
        base64::engine::general_purpose::STANDARD.encode(png(depth.clone()))
    );
    let part = |(at, text): (usize, &[u8])| {
        [
            b"http://ns.adobe.com/xmp/extension/\0".as_slice(),
            &[7; 36],
            &(1000 * at as u32).to_be_bytes(),
            text,
        ]
        .concat()
    };
    let opened =
        alone(&jpeg(&photo, &xmp.as_bytes().chunks(1000).enumerate().map(part).rev().collect::<Vec<_>>()));
    assert_eq!(mean_error(&opened, &depth), 0.0);
    assert_eq!(first_map(&opened.scene).info().meaning.near(), Near::Dark);
}

#[test]
fn depth_turns_with_its_photo_unless_it_is_upright_already() {
    let (photo, depth) = pair();
    let exif = |number| {
        [b"Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0".as_slice(), &[number], &[0; 6]].concat()
    };
    let quarter = Plane::from_fn(128, 192, |x, y| depth[(y, 127 - x)]);
    let half = Plane::from_fn(192, 128, |x, y| depth[(191 - x, 127 - y)]);
    for (number, upright) in [(6, quarter), (3, half)] {
        for given in [&depth, &upright] {
            let opened =
                open_pair(jpeg(&photo, &[exif(number)]), png(given.clone()), Hints::default()).unwrap();
            assert_eq!(mean_error(&opened, &upright), 0.0, "{number}");
        }
    }
}

#[test]
fn shapes_that_disagree_are_named_and_can_be_stretched_or_cropped() {
    let open = |fit| open_pair(jpeg(&pair().0, &[]), png(disc(64, 64)), Hints { fit, ..Hints::default() });
    assert_eq!(*open(None).unwrap_err().cause(), Error::Aspect { photo: (192, 128), depth: (64, 64) });
    let size = |fit| open(Some(fit)).unwrap().scene.views[0].photo.as_ref().unwrap().size();
    assert_eq!([size(Fit::Stretch), size(Fit::Crop)], [(192, 128), (128, 128)]);
}

#[test]
fn markers_are_found_and_stay_out_of_the_span_and_of_resizing() {
    for markers in [[0, 0], [2047, 2047], [65535, 65535], [0, 65535]] {
        let marked = Plane::from_fn(40, 30, |x, y| {
            if (x + y) % 7 == 0 {
                markers[x % 2]
            } else if x < 20 {
                500u16
            } else {
                900 + y as u16 / 29
            }
        });
        let map = first_map(&alone(&png(marked)).scene);
        assert_eq!(map.info().span, (500, 901), "{markers:?}");
        let large = map.resized(131, 97);
        assert!(
            (0..131 * 97)
                .filter_map(|at| large.value(at % 131, at / 131))
                .all(|value| [500.0, 900.0, 901.0].contains(&value))
        );
    }
    let sky = Plane::from_fn(40, 200, |_, y| y.saturating_sub(30) as u8);
    assert_eq!(first_map(&alone(&png(sky)).scene).missing(), None);
    let floats = map_of(Plane::new(4, 1, vec![f32::NAN, 1.0, f32::INFINITY, 2.0]), NoData::None);
    assert_eq!([0, 1, 2, 3].map(|x| floats.value(x, 0)), [None, Some(1.0), None, Some(2.0)]);
}

#[test]
fn near_and_far_and_distance_are_guessed() {
    let depth = pair().1;
    let meaning = |file: Vec<u8>| first_map(&alone(&file).scene).info().meaning;
    assert_eq!(meaning(png(depth.clone())), Meaning::Relative { near: Near::Bright });
    assert_eq!(meaning(png(depth.map(|level| 255 - level))), Meaning::Relative { near: Near::Dark });
    assert!(matches!(
        meaning(png(depth.map(|level| 60_000 / u16::from(level.max(1))))),
        Meaning::Metric { .. }
    ));
}

#[test]
fn a_calibration_may_come_from_windows() {
    for text in
        ["cam0=[96 0 1; 0 96 1; 0 0 1]\nwidth=192", "\u{feff}cam0=[96 0 1; 0 96 1; 0 0 1]\r\nwidth=192\r\n"]
    {
        let files = vec![
            File { name: "calib.txt".into(), bytes: text.into() },
            File { name: "disp0.png".into(), bytes: png(disc(192, 9)) },
        ];
        assert_eq!(open(&files).unwrap().scene.views[0].camera.focal, Some(0.5));
    }
}

#[test]
fn real_files_are_the_right_way_round() {
    let dark = "wild/jpeg_depth/mango-depth.jpg wild/jpeg_depth/shelf-depth.jpg wild/facebook_pair/screenshot_depth.png wild/gdepth/table.jpg \
        sensor/icl_nuim/depth/1.png sensor/redwood/depth/00000.png sensor/iphone_arkit/arkit_depth.png sensor/huecodec_seq/frame_00000.png";
    let bright = "wild/midas_npy/moon.png wild/depth_anything_v2/hotdog_depthmap.png wild/depth_anything_v2/robot_depthmap.png wild/palette_png/teddy_disp2_palette.png";
    for (names, near) in [(dark, Near::Dark), (bright, Near::Bright)] {
        for path in names.split_whitespace().filter_map(shared) {
            assert_eq!(
                first_map(&alone(&std::fs::read(&path).unwrap()).scene).info().meaning.near(),
                near,
                "{path:?}"
            );
        }
    }
}
