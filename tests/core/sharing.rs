//! Scenes fitted into few bytes, files for other programs, and video from a pipe.

use depthlab::internals::{self, Fitting, write_ply};
use depthlab::{
    Camera, CodedFile, DepthMap, Frames, Meaning, NoData, Photo, Plane, Pose, Renderer, Scene, View,
};

use crate::command_line::Desk;
use crate::support::first_map;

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
        let file = internals::fit((&frames, 1), None, (bytes, Fitting::ForView), &|_| {}).unwrap().bytes;
        assert!(file.len() <= bytes && file.len() > bytes / 2, "{} of {bytes}", file.len());
        let file = CodedFile::new(&file).unwrap();
        let views = file.scene(0).unwrap().views;
        assert_eq!((file.count(), views.len()), kept);
        assert!(views.iter().all(|view| view.photo.is_some() && view.depth.is_some()));
    }
    assert!(
        internals::fit((&frames, 0), None, (20, Fitting::ForView), &|_| {})
            .unwrap_err()
            .to_string()
            .contains("does not fit")
    );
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

#[test]
fn a_link_fitted_for_the_view_looks_better_than_a_plain_one() {
    for name in ["still-life", "toadstools"] {
        let scene = internals::find_sample(name).unwrap().lone_scene(0, 240);
        let seen =
            |scene: &Scene| Renderer::new(scene, None).unwrap().render(&Pose::at(0.3)).resized(240, 160);
        let [plain, fitted] = [Fitting::Plain, Fitting::ForView].map(|fitting| {
            let file = internals::fit((std::slice::from_ref(&scene), 0), None, (1400, fitting), &|_| {})
                .unwrap()
                .bytes;
            assert!((1350..=1400).contains(&file.len()), "{}", file.len());
            internals::view_psnr(&seen(&depthlab::decode(&file).unwrap()), &seen(&scene)).unwrap()
        });
        assert!(fitted > plain + 0.4, "{name}: {fitted} dB against {plain}");
    }
}

#[test]
fn a_mesh_of_a_slanted_wall_is_few_triangles_on_that_wall() {
    // The wall is z = 2 + x / 2.
    let metres = Plane::from_fn(96, 64, |x, _| 2.0 / (1.0 - (x as f32 - 47.5) / 96.0));
    let meaning = Meaning::Metric { metres_per_unit: 1.0, baseline: 0.1 };
    let view = View { depth: DepthMap::new(metres, meaning, NoData::None).ok(), ..view(0.0) };
    let file = internals::export(&Scene { views: vec![view] }, "glb", "wall").unwrap().unwrap();
    let length = u32::from_le_bytes(file[12..16].try_into().unwrap()) as usize;
    let description: serde_json::Value = serde_json::from_slice(&file[20..20 + length]).unwrap();
    let [points, corners] = [0, 2].map(|at| description["accessors"][at]["count"].as_u64().unwrap() as usize);
    assert!(corners / 3 < 96 * 64 / 4, "{} triangles", corners / 3);
    for point in file[28 + length..][..12 * points].chunks(12) {
        let [x, z] = [0, 8].map(|at| f32::from_le_bytes(point[at..at + 4].try_into().unwrap()));
        assert!((-z / (2.0 + x / 2.0) - 1.0).abs() < 0.02, "{x}, {z}");
    }
}

#[test]
fn the_command_writes_a_mesh_and_the_photo_beside_its_depth() {
    let desk = Desk::new();
    desk.write(
        "a.dlab",
        &internals::fit((&[Scene { views: vec![view(0.0)] }], 0), None, (4000, Fitting::Plain), &|_| {})
            .unwrap()
            .bytes,
    );
    desk.json("export a.dlab -o a.png");
    let picture = internals::read_photo(&desk.read("a.png")).unwrap();
    assert!(picture.size() == (192, 64) && picture[(150, 0)][0] > 245 && picture[(150, 63)][0] < 10);
    desk.json("export disc.png -o a.glb");
    assert!(desk.read("a.glb").starts_with(b"glTF"));
    desk.refuses("export disc.png -o b.png", 1, "needs a photo");
}

#[test]
fn a_video_comes_through_a_pipe_and_an_mp4_is_told_so() {
    let (desk, frame) =
        (Desk::new(), |level: u8| [&b"FRAME\n"[..], &[16, level, 235, 235, 128, 128]].concat());
    let video = [b"YUV4MPEG2 W2 H2 C420 XCOLORRANGE=LIMITED\n".to_vec(), frame(89), frame(162)].concat();
    let piped = |bytes: &[u8]| {
        desk.write("in", bytes);
        let input = std::fs::File::open(desk.0.path().join("in")).unwrap();
        let done =
            desk.command("encode - -o a.dlab --lossless --no-data none").stdin(input).output().unwrap();
        String::from_utf8(done.stderr).unwrap()
    };
    assert_eq!(piped(&video), "");
    let file = CodedFile::new(&desk.read("a.dlab")).unwrap();
    assert_eq!(
        (file.count(), first_map(&file.scene(1).unwrap()).samples().data()),
        (2, &[0, 170, 255, 255][..])
    );
    let mp4 = b"\0\0\0\x14ftypisom\0\0\0\0isom";
    for (bytes, words) in
        [(&video[..video.len() - 1], "frame 1 of the Y4M is cut off"), (b"", "no Y4M"), (mp4, "ffmpeg -i")]
    {
        assert!(piped(bytes).contains(words), "{words}");
    }
    desk.write("a.mp4", mp4);
    desk.refuses("encode a.mp4 -o b.dlab", 1, "-f yuv4mpegpipe - | depthlab encode -");
}
