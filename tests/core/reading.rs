//! Other people's files.

use depthlab::{DepthFormat, File, Meaning, Plane, Raster, internals};

use crate::support::*;

fn numbers(file: &[u8]) -> Raster {
    internals::read_numbers(file).unwrap().0
}

#[test]
fn pgm_and_pfm_read_as_their_specifications_say() {
    assert_eq!(numbers(b"P5\n2 1\n255\n\x07\xff"), Plane::new(2, 1, vec![7u8, 255]).into());
    assert_eq!(numbers(b"P5\n1 1\n65535\n\x01\x02"), Plane::new(1, 1, vec![258u16]).into());
    let bottom_first = [b"Pf\n1 2\n1.0\n".as_slice(), &1.5f32.to_be_bytes(), &(-2f32).to_be_bytes()].concat();
    assert_eq!(numbers(&bottom_first), Plane::new(1, 2, vec![-2f32, 1.5]).into());
}

#[test]
fn what_is_written_reads_back() {
    let deep: Raster = disc(9, 5).map(|sample| u16::from(sample) * 290).into();
    assert_eq!(numbers(&internals::write_numbers(&deep, DepthFormat::Png).unwrap()), deep);
    let float: Raster = disc(9, 5).map(|sample| f32::from(sample) / 3.0).into();
    assert_eq!(numbers(&internals::write_numbers(&float, DepthFormat::Pfm).unwrap()), float);
    assert!(internals::write_numbers(&float, DepthFormat::Png).unwrap_err().to_string().contains(".npy"));
}

#[test]
fn the_disparity_scale_of_a_traced_scene_is_found() {
    let scene = internals::samples()[0].scene(0, 320);
    let mut files = Vec::new();
    for ((view, map), side) in scene.depth_views().zip(["left", "right"]) {
        files.push(File {
            name: format!("{side}.png"),
            bytes: depthlab::write_png(view.photo.as_ref().unwrap()).unwrap(),
        });
        files.push(File {
            name: format!("{side}_disp.png"),
            bytes: depthlab::write_depth(map, DepthFormat::Png).unwrap(),
        });
    }
    let scale =
        |meaning| if let Meaning::Disparity { pixels_per_unit } = meaning { pixels_per_unit } else { 0.0 };
    let (found, truth) = (first_map(&open(&files).unwrap().scene), first_map(&scene));
    assert!(
        (scale(found.info().meaning) / scale(truth.info().meaning) - 1.0).abs() < 0.02,
        "{:?}",
        found.info()
    );
}

#[test]
fn middlebury_scales_are_the_published_ones() {
    for (name, divisor) in
        [("teddy", 4.0), ("venus", 8.0), ("Art", 2.0), ("tsukuba", 16.0), ("Motorcycle", 1.0)]
    {
        let Some(folder) = shared(&format!("middlebury/{name}")) else { continue };
        let map = first_map(&open(&files_in(&folder)).unwrap().scene);
        assert_eq!(map.info().meaning, Meaning::Disparity { pixels_per_unit: 1.0 / divisor }, "{name}");
    }
}
