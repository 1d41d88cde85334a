//! Scenes fitted into few bytes, and point clouds.

use depthlab::internals::{self, write_ply};
use depthlab::{Camera, CodedFile, DepthMap, Frames, Meaning, NoData, Photo, Plane, Scene, View};

fn view(position: f32) -> View {
    let samples = Plane::from_fn(96, 64, |x, y| if x < 8 { 0u16 } else { 2000 + 10 * y as u16 });
    let meaning = Meaning::Metric { metres_per_unit: 0.001, baseline: 0.1 };
    View {
        camera: Camera { focal: Some(0.5), ..Camera::at(position) },
        photo: Some(Photo::from_fn(96, 64, |x, y| [(x * x + y) as u8, (x * y) as u8, y as u8, 255])),
        depth: Some(DepthMap::new(samples, meaning, NoData::Value(0.0)).unwrap()),
    }
}

#[test]
fn views_and_frames_are_given_up_only_where_bytes_are_short() {
    let frames = vec![Scene { views: vec![view(0.0), view(1.0)] }; 2];
    for (bytes, kept) in [(1200, (1, 1)), (3000, (2, 1)), (24_000, (2, 2))] {
        let file = internals::fit(&frames, 1, None, bytes).unwrap().bytes;
        assert!(file.len() <= bytes && file.len() > bytes / 2, "{} of {bytes}", file.len());
        let file = CodedFile::new(&file).unwrap();
        let views = file.scene(0).unwrap().views;
        assert_eq!((file.count(), views.len()), kept);
        assert!(views.iter().all(|view| view.photo.is_some() && view.depth.is_some()));
    }
    assert!(internals::fit(&frames, 0, None, 20).unwrap_err().to_string().contains("does not fit"));
}

#[test]
fn metric_points_are_in_metres_and_missing_ones_are_left_out() {
    let file = write_ply(&depthlab::Scene { views: vec![view(0.0)] });
    assert!(String::from_utf8_lossy(&file).contains(&format!("element vertex {}\n", 88 * 64)));
    // The last pixel is 2.63 m away, and 47.5 across and 31.5 down at a focal length of 48.
    let last = file[file.len() - 15..].as_chunks().0.iter().copied().map(f32::from_le_bytes);
    for (got, wanted) in last.zip([2.63 * 47.5 / 48.0, -2.63 * 31.5 / 48.0, -2.63]) {
        assert!((got - wanted).abs() < 1e-5, "{got} for {wanted}");
    }
}
