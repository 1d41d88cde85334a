//! The API of recordings, rigs and limits, used as an outsider would. Frozen: a change that breaks this breaks users.

use std::fmt::{Debug, Display};
use std::io::{Cursor, ErrorKind};
use std::time::Duration;

use depthlab::*;
use serde::{Serialize, de::DeserializeOwned};

fn wall(metres: f32) -> Result<DepthMap> {
    let meaning = Meaning::Metric { metres_per_unit: 1.0, baseline: 0.1 };
    DepthMap::new(Plane::from_fn(48, 32, |x, _| metres + x as f32 / 64.0), meaning, NoData::None)
}

#[test]
fn types_keep_their_traits() {
    fn sent<T: Send + 'static>() {}
    fn cloned<T: Debug + Clone + PartialEq + Send + Sync + 'static>() {}
    fn copied<T: Debug + Copy + PartialEq + Send + Sync + 'static>() {}
    fn stored<T: Serialize + DeserializeOwned + Copy + Eq>() {}
    fn named<T: Display + std::str::FromStr>() {}
    let _ =
        [sent::<StreamReader>, sent::<StreamWriter>, cloned::<Rig>, cloned::<RigView>, cloned::<StreamFrame>];
    let _ =
        [copied::<CameraPose>, copied::<Lens>, copied::<Pinhole>, copied::<Viewpoint>, copied::<ReadOptions>];
    let _ = [stored::<Label>, stored::<Limits>, named::<Label>];
}

#[test]
fn a_recording_is_written_read_and_recovered() -> Result<()> {
    let settings = vec![("effort".into(), "0".into())];
    let mut writer =
        StreamWriter::new(&Options { target: Target::Lossless, settings, ..Options::default() })?
            .with_photos(80.0);
    let mut file: Vec<u8> = Vec::new();
    for second in 0..3 {
        file.extend(writer.write(&Scene::from(wall(2.0)?), Some(Duration::from_secs(second)))?);
    }
    let (_, cut): (Vec<String>, _) = (writer.notices(), file.clone());
    file.extend(writer.finish()?);

    let mut reader = StreamReader::new(&ReadOptions::default());
    reader.feed(&file);
    reader.end();
    let StreamFrame { index, time, scene, .. } = reader.next_frame()?.unwrap();
    assert_eq!((index, time, reader.notices()), (0usize, Some(Duration::ZERO), Vec::<String>::new()));
    assert_eq!(scene.views[0].depth.as_ref().unwrap().values(), wall(2.0)?.values());

    let mut options = ReadOptions::default();
    (options.recover, options.lazy) = (true, false);
    let recovered = CodedFile::open(Cursor::new(cut), &options)?;
    let notices: &[String] = recovered.notices();
    assert_eq!((recovered.frame_time(2)?, notices.len()), (Some(Duration::from_secs(2)), 1));
    Ok(())
}

#[test]
fn a_rig_is_coded_and_seen_by_any_camera() -> Result<()> {
    let mut lens = Lens::centred((48, 32), 40.0);
    (lens.focal, lens.centre, lens.size) = ([40f32, 41.0], [23f32, 15.0], (48usize, 32usize));
    let turned = CameraPose::new([[0.0, -1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]], [0.1, 0.0, 0.0])?;
    assert_eq!((turned.centre(), turned.rotation()[2]), ([0.1f32, 0.0, 0.0], [0f32, 0.0, 1.0]));
    let camera = Pinhole::new(lens, CameraPose::at([0.0; 3]));
    assert_eq!(camera.project(camera.unproject([23.0, 15.0], 2.0)), Some(([23f32, 15.0], 2f32)));

    let (mut rig, mut view) = (Rig::default(), RigView::new(camera));
    (view.name, view.depth, view.photo) =
        (String::from("own"), Some(wall(2.0)?), Some(Photo::filled(48, 32, [9; 4])));
    (view.disparity_offset, view.is_world_depth) = (0f32, false);
    (rig.views, rig.baseline) = (vec![view], Some(0.1f32));
    let (scene, options) =
        (Scene::try_from(rig)?, Options { target: Target::MaxRelativeError(0.01), ..Options::default() });
    let file = encode(&scene, &options, &|_| {})?.bytes;
    let decoded = decode(&file)?;
    assert!(score(&scene, &decoded, file.len())?.relative_error.is_some_and(|error: f64| error <= 0.01));
    assert_eq!((decoded.camera_names(), decoded.camera("own")?.lens), (vec!["own"], lens));
    assert_eq!(Rig::from(decoded.clone()).views[0].camera.pose, camera.pose);

    let json = br#"{"w":20, "h":10, "fl_x":20, "fl_y":20, "cx":10, "cy":5,
        "transform_matrix":[[1,0,0,0], [0,-1,0,0], [0,0,-1,0], [0,0,0,1]]}"#;
    let (mut renderer, mut viewpoint) = (Renderer::new(&decoded, None)?, Viewpoint::from(Pose::at(0.5)));
    assert_eq!((viewpoint.pose.x, Viewpoint::default().camera), (0.5, None));
    viewpoint.camera = Some(read_camera(json)?);
    assert_eq!(renderer.render_from(&viewpoint)?.size(), (20, 10));
    assert_eq!(renderer.render_from(&camera.into())?.size(), (48, 32));
    Ok(())
}

#[test]
fn hints_limits_and_errors_keep_their_fields() -> Result<()> {
    let text = r#"{"part":"Z", "size":[4, 2], "pixelFormat":"u8", "depthRange":[1.0, 9.0], "poses":true,
        "limits":{"maxPixels":8, "maxMemory":1000000}}"#;
    let read: Hints = serde_json::from_str(text).unwrap();
    let mut limits = Limits::default();
    (limits.max_pixels, limits.max_memory) = (8usize, Some(1_000_000u64));
    let (part, pixel_format) = (Some("Z".parse::<Label>()?), Some("u8".parse()?));
    let (size, depth_range, poses) = (Some((4usize, 2usize)), Some((1f32, 9f32)), Some(true));
    assert_eq!(read, Hints { part, size, pixel_format, depth_range, poses, limits, ..Hints::default() });
    assert_eq!(
        serde_json::from_str::<Target>(r#"{"maxRelativeError":0.5}"#).unwrap(),
        Target::MaxRelativeError(0.5)
    );

    let mut options = ReadOptions::default();
    options.limits.max_memory = Some(1);
    let file = encode(&Scene::from(wall(2.0)?), &Options::default(), &|_| {})?.bytes;
    let figures = |error: Error| match error {
        Error::OverMemory { what, needed, limit, .. } => Some((what, needed > limit)),
        Error::Newer { what, number, .. } => Some((what, number > u64::MAX / 2)),
        Error::Io { kind, .. } => Some(("", kind == ErrorKind::NotFound)),
        _ => None,
    };
    let refusal = CodedFile::open(Cursor::new(file), &options).and_then(|file| file.scene(0)).unwrap_err();
    assert!(figures(refusal).is_some_and(|(what, is_over)| is_over && !what.is_empty()));
    Ok(())
}
