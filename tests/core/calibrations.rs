//! The ray-traced arc, written in each convention of calibration and opened again.

use std::sync::LazyLock;

use depthlab::{DepthFormat, File, Hints, Meaning, Photo, Plane, Renderer, Rig, Scene, internals};
use nalgebra::{Matrix3, Rotation3, UnitQuaternion, Vector3};
use serde_json::json;

use crate::command_line::Desk;
use crate::support::*;

const SIZE: (usize, usize) = (256, 192);
/// That of maps of inverse depth, in metres.
const RANGE: (f64, f64) = (1.0, 60.0);

/// A camera whose x is right, y down and z forward, and whose first pixel's centre is at 0.5.
struct Shot {
    axes: Matrix3<f64>,
    centre: Vector3<f64>,
    focal: f64,
    principal: [f64; 2],
    photo: Photo,
    metres: Plane<f64>,
}

/// Three cameras of the arc, in a world that is turned about every axis. Pictures start at the column `left`.
fn shots(left: usize) -> Vec<Shot> {
    static ARC: LazyLock<Rig> = LazyLock::new(|| internals::find_sample("arc").unwrap().scene(0, 288).into());
    let turn = Rotation3::from_euler_angles(0.1, -0.15, 0.4);
    let shot = |view: &depthlab::RigView| {
        let (map, photo, lens) =
            (view.depth.as_ref().unwrap(), view.photo.as_ref().unwrap(), view.camera.lens);
        let Meaning::Disparity { pixels_per_unit } = map.info().meaning else { panic!("not disparity") };
        let scale = f64::from(lens.focal[0] * ARC.baseline.unwrap() / pixels_per_unit);
        Shot {
            axes: turn * Matrix3::from(view.camera.pose.rotation()).transpose().cast::<f64>(),
            centre: turn * Vector3::from(view.camera.pose.centre()).cast::<f64>()
                + Vector3::new(1.0, 2.0, 9.0),
            focal: lens.focal[0].into(),
            principal: [144.0 - left as f64, 96.0],
            photo: Photo::from_fn(SIZE.0, SIZE.1, |x, y| photo[(x + left, y)]),
            metres: Plane::from_fn(SIZE.0, SIZE.1, |x, y| scale / map.value(x + left, y).unwrap().max(1.0)),
        }
    };
    let mut shots = Vec::from_iter(ARC.views[..3].iter().map(shot));
    // The farthest things are then within what TUM's 16 bits hold.
    let shrink = 12.0 / shots.iter().flat_map(|shot| shot.metres.data()).fold(0.0, |most, &z| z.max(most));
    for shot in &mut shots {
        (shot.centre, shot.metres) = (shot.centre * shrink, shot.metres.map(|z| z * shrink));
    }
    shots
}

impl Shot {
    fn point(&self, x: usize, y: usize) -> Vector3<f64> {
        let [u, v] = [(x, 0), (y, 1)].map(|(at, axis)| (at as f64 + 0.5 - self.principal[axis]) / self.focal);
        self.centre + self.axes * Vector3::new(u, v, 1.0) * self.metres[(x, y)]
    }

    fn png(&self) -> Vec<u8> {
        depthlab::write_png(&self.photo).unwrap()
    }

    fn distances(&self, per_metre: f64) -> Vec<u8> {
        numbers(self.metres.map(|z| (z * per_metre).round() as u16))
    }

    /// From 0 at the far end of the range to 65,535 at the near one.
    fn inverse(&self, is_world_depth: bool) -> Plane<u16> {
        Plane::from_fn(SIZE.0, SIZE.1, |x, y| {
            let z = if is_world_depth { self.point(x, y).z } else { self.metres[(x, y)] };
            (65535.0 * (1.0 / z - 1.0 / RANGE.1) / (1.0 / RANGE.0 - 1.0 / RANGE.1)).round() as u16
        })
    }

    fn nerfstudio(&self) -> serde_json::Value {
        let rows = [0, 1, 2]
            .map(|row| [self.axes[(row, 0)], -self.axes[(row, 1)], -self.axes[(row, 2)], self.centre[row]]);
        let [cx, cy] = self.principal;
        json!({ "w": 256, "h": 192, "fl_x": self.focal, "fl_y": self.focal, "cx": cx, "cy": cy, "transform_matrix": rows })
    }
}

fn numbers(samples: Plane<u16>) -> Vec<u8> {
    internals::write_numbers(&samples.into(), DepthFormat::Png).unwrap()
}

fn file(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> File {
    File { name: name.into(), bytes: bytes.into() }
}

fn spaced<'a>(numbers: impl IntoIterator<Item = &'a f64>) -> String {
    numbers.into_iter().map(|number| format!("{number} ")).collect()
}

/// The rows of [R|t].
fn rows(rotation: Matrix3<f64>, column: Vector3<f64>) -> String {
    (0..3).map(|row| format!("{}{}\n", spaced(rotation.row(row)), column[row])).collect()
}

fn each(shots: &[Shot], text: impl Fn(usize, &Shot) -> String) -> String {
    shots.iter().enumerate().map(|(at, shot)| text(at, shot)).collect()
}

/// `calibration`, and the files of the outer cameras.
fn with_pictures(
    mut calibration: Vec<File>,
    shots: &[Shot],
    own: impl Fn(usize, &Shot) -> [File; 2],
) -> Vec<File> {
    calibration.extend([0, 2].into_iter().flat_map(|at| own(at, &shots[at])));
    calibration
}

fn nerfstudio(shots: &[Shot]) -> Vec<File> {
    let frames = shots.iter().enumerate().map(|(at, shot)| {
        let matrix = &shot.nerfstudio()["transform_matrix"];
        json!({ "file_path": format!("./images/{at}.png"), "depth_file_path": format!("depth/{at}.png"), "transform_matrix": matrix })
    });
    let mut top = shots[0].nerfstudio();
    top["frames"] = frames.collect();
    with_pictures(vec![file("transforms.json", top.to_string())], shots, |at, shot| {
        [
            file(format!("images/{at}.png"), shot.png()),
            file(format!("depth/{at}.png"), shot.distances(1000.0)),
        ]
    })
}

/// For pictures of 1024×768, with y up.
fn microsoft(shots: &[Shot]) -> Vec<File> {
    let flip = Matrix3::from_diagonal(&Vector3::new(1.0, -1.0, 1.0));
    let list = each(shots, |at, shot| {
        let (focal, [x, y]) = (4.0 * shot.focal, shot.principal.map(|at| 4.0 * at - 0.5));
        let rotation = flip * shot.axes.transpose() * flip;
        format!(
            "{at}\n{focal} 0 {x}\n0 {focal} {}\n0 0 1\n0 0\n{}\n",
            767.0 - y,
            rows(rotation, -rotation * flip * shot.centre)
        )
    });
    with_pictures(vec![file("calibParams-arc.txt", list)], shots, |at, shot| {
        [
            file(format!("cam{at}/color-cam{at}-f000.png"), shot.png()),
            file(format!("cam{at}/depth-cam{at}-f000.png"), numbers(shot.inverse(true))),
        ]
    })
}

/// Checks the camera called `middle`, which has no pictures, and the way there from the `first`.
fn assert_true(files: &[File], hints: Hints, shots: &[Shot], [first, middle]: [&str; 2]) {
    let scene = depthlab::open(files, &hints).unwrap().scene;
    let [from, to] = [first, middle].map(|name| scene.camera(name).unwrap());
    let scale = to.lens.size.0 as f32 / SIZE.0 as f32;
    for (x, y) in [(10, 20), (240, 30), (100, 180)] {
        let seen = shots[1].axes.transpose() * (shots[0].point(x, y) - shots[1].centre);
        let wanted = [0, 1].map(|axis| shots[1].principal[axis] + shots[1].focal * seen[axis] / seen.z);
        let point =
            from.unproject([x, y].map(|at| scale * (at as f32 + 0.5)), shots[0].metres[(x, y)] as f32);
        let (pixel, depth) = to.project(point).unwrap();
        assert!(
            (0..2).all(|axis| (f64::from(pixel[axis] / scale) - wanted[axis]).abs() < 0.01),
            "{pixel:?} {wanted:?}"
        );
        assert!((f64::from(depth) / seen.z - 1.0).abs() < 1e-4);
    }
    let mut renderer = Renderer::new(&scene, Some(SIZE.0 * SIZE.1)).unwrap();
    let psnr = internals::view_psnr(renderer.render_from(&to.into()).unwrap(), &shots[1].photo).unwrap();
    assert!(psnr > 23.5, "{psnr} dB");
}

#[test]
fn nerfstudios_cameras_are_true() {
    let shots = shots(3);
    assert_true(&nerfstudio(&shots), Hints::default(), &shots, ["0", "images/1.png"]);
}

#[test]
fn microsofts_cameras_are_true_once_the_range_is_given() {
    let (shots, depth_range) = (shots(3), Some((RANGE.0 as f32, RANGE.1 as f32)));
    assert_true(&microsoft(&shots), Hints { depth_range, ..Hints::default() }, &shots, ["cam0", "1"]);
    assert!(open(&microsoft(&shots)).unwrap_err().to_string().contains("--depth-range"));
}

#[test]
fn vsrs_cameras_are_true_with_either_depth() {
    let shots = shots(3);
    let list = each(&shots, |at, shot| {
        let (focal, [x, y]) = (shot.focal, shot.principal.map(|at| at - 0.5));
        format!(
            "param_{at}\n{focal} 0 {x}\n0 {focal} {y}\n0 0 1\n0\n0\n{}\n",
            rows(shot.axes.transpose(), shot.centre)
        )
    });
    for kind in [0, 1] {
        let mut text = format!(
            "DepthType {kind} # 1: world\nSourceWidth 256\nSourceHeight 192\nCameraParameterFile C:\\x\\list.txt\n"
        );
        for (side, at) in [("Left", 0), ("Right", 2)] {
            text += &format!("{side}NearestDepthValue {}\n{side}FarthestDepthValue {}\n", RANGE.0, RANGE.1);
            text += &format!(
                "{side}CameraName param_{at}\n{side}ViewImageName /x/I{at}.png\n{side}DepthMapName /x/D{at}.png\n"
            );
        }
        let files =
            with_pictures(vec![file("arc.cfg", text), file("list.txt", &*list)], &shots, |at, shot| {
                [
                    file(format!("I{at}.png"), shot.png()),
                    file(format!("D{at}.png"), numbers(shot.inverse(kind == 1))),
                ]
            });
        assert_true(&files, Hints::default(), &shots, ["param_0", "param_1"]);
    }
}

#[test]
fn tmiv_cameras_are_true() {
    let shots = shots(3);
    let camera = |(at, shot): (usize, &Shot)| {
        let body =
            Matrix3::from_columns(&[shot.axes.column(2).into(), -shot.axes.column(0), -shot.axes.column(1)]);
        let (roll, pitch, yaw) = Rotation3::from_matrix_unchecked(body).euler_angles();
        json!({
            "Name": format!("v{at}"), "Projection": "Perspective", "Resolution": [256, 192], "Depth_range": [RANGE.0, RANGE.1],
            "Position": shot.centre.as_slice(), "Rotation": ([yaw, pitch, roll].map(f64::to_degrees)),
            "Focal": [shot.focal, shot.focal], "Principle_point": shot.principal, "BitDepthDepth": 16,
        })
    };
    let text = json!({ "cameras": Vec::from_iter(shots.iter().enumerate().map(camera)) }).to_string();
    let files = with_pictures(vec![file("arc.json", text)], &shots, |at, shot| {
        let samples = shot.inverse(false).into_data().into_iter().chain([0x8000; 256 * 192 / 2]);
        [
            file(format!("v{at}_texture.png"), shot.png()),
            file(
                format!("v{at}_depth_256x192_yuv420p16le.yuv"),
                Vec::from_iter(samples.flat_map(u16::to_le_bytes)),
            ),
        ]
    });
    assert_true(&files, Hints::default(), &shots, ["v0", "v1"]);
}

#[test]
fn colmaps_cameras_are_true() {
    let shots = shots(3);
    let images = each(&shots, |at, shot| {
        let turn = UnitQuaternion::from(Rotation3::from_matrix_unchecked(shot.axes.transpose()));
        let points = if at == 0 { "" } else { "1.5 2.5 -1 3.5 4.5 7 5.5 6.5 -1 7.5 8.5 9" };
        format!(
            "{at} {} {}{}5 p{at}.png\n{points}\n",
            turn.w,
            spaced(&turn.imag()),
            spaced(&-(turn * shot.centre))
        )
    });
    let lens = format!(
        "# A comment\n5 SIMPLE_RADIAL 256 192 {} {}0.01\n",
        shots[0].focal,
        spaced(&shots[0].principal)
    );
    let files = with_pictures(
        vec![file("sparse/cameras.txt", lens), file("sparse/images.txt", images)],
        &shots,
        |at, shot| {
            let depth = shot.metres.data().iter().flat_map(|&z| (z as f32).to_le_bytes());
            [
                file(format!("images/p{at}.png"), shot.png()),
                file(
                    format!("stereo/depth_maps/p{at}.png.geometric.bin"),
                    Vec::from_iter("256&192&1&".bytes().chain(depth)),
                ),
            ]
        },
    );
    assert_true(&files, Hints::default(), &shots, ["p0.png", "p1"]);
    assert!(open(&files).unwrap().notices.concat().contains("Undistort the pictures of p0.png, p2.png"));
}

#[test]
fn seven_scenes_poses_are_true() {
    let shots = shots(3);
    let (focal, [x, y]) = (shots[0].focal, shots[0].principal.map(|at| at - 0.5));
    let mut texts = vec![file("camera-intrinsics.txt", format!("{focal} 0 {x}\n0 {focal} {y}\n0 0 1\n"))];
    texts.extend(shots.iter().enumerate().map(|(at, shot)| {
        file(format!("seq-01/frame-00000{at}.pose.txt"), rows(shot.axes, shot.centre) + "0 0 0 1\n")
    }));
    let files = with_pictures(texts, &shots, |at, shot| {
        [
            file(format!("seq-01/frame-00000{at}.color.png"), shot.png()),
            file(format!("seq-01/frame-00000{at}.depth.png"), shot.distances(1000.0)),
        ]
    });
    assert_true(&files, Hints::default(), &shots, ["frame-000000", "1"]);
}

#[test]
fn tums_frames_take_the_nearest_pose() {
    let shots = shots(16);
    let poses = each(&shots, |at, shot| {
        let turn = UnitQuaternion::from(Rotation3::from_matrix_unchecked(shot.axes));
        format!("10{at}.01 {}{}\n10{at}.05 0 0 0 0 0 0 1\n", spaced(&shot.centre), spaced(&turn.coords))
    });
    let mut files = with_pictures(vec![file("groundtruth.txt", poses)], &shots, |at, shot| {
        [
            file(format!("rgb/10{at}.00.png"), shot.png()),
            file(format!("depth/10{at}.02.png"), shot.distances(5000.0)),
        ]
    });
    // Without a photo, this frame is not drawn from.
    files.push(file("depth/101.02.png", shots[1].distances(5000.0)));
    let hints = Hints { focal: Some(shots[0].focal as f32), ..Hints::default() };
    assert_true(&files, hints, &shots, ["100.02", "101.02"]);
}

#[test]
fn a_senseless_camera_is_named() {
    let shots = shots(3);
    let flat = Matrix3::from_diagonal(&Vector3::new(1.0, 1.0, 0.0));
    for (axes, focal) in
        [(flat, 300.0), (-shots[1].axes, 300.0), (flat * f64::NAN, 300.0), (shots[1].axes, 0.0)]
    {
        let mut shots = self::shots(3);
        (shots[1].axes, shots[1].focal) = (axes, focal);
        assert!(open(&microsoft(&shots)).unwrap_err().to_string().contains("camera cam1"));
        assert!(
            focal == 0.0 || open(&nerfstudio(&shots)).unwrap_err().to_string().contains("camera 1: its pose")
        );
    }
}

#[test]
fn the_command_renders_a_camera_by_name_and_from_json_before_and_after_coding() {
    let (shots, desk) = (shots(3), Desk::new());
    nerfstudio(&shots).iter().for_each(|file| desk.write(&format!("rig/{}", file.name), &file.bytes));
    desk.write("camera.json", shots[1].nerfstudio().to_string().as_bytes());
    desk.json("render rig --camera 1 -o named.png");
    desk.json("render rig --camera camera.json -o described.png");
    assert!(desk.read("named.png") == desk.read("described.png"));
    desk.json("encode rig -o rig.dlab --lossless");
    desk.json("render rig.dlab --camera 1 -o decoded.png");
    let [named, decoded] =
        ["named.png", "decoded.png"].map(|name| internals::read_photo(&desk.read(name)).unwrap());
    assert!(internals::view_psnr(&named, &decoded).unwrap() > 35.0);
    desk.refuses("render rig.dlab --camera left -o x.png", 2, "The scene has 0, 1, 2");
    desk.refuses("render disc.png --camera left -o x.png", 2, "no calibration");
}

#[test]
fn the_published_sets_open_as_they_lie_and_one_view_gives_the_next() {
    for (set, from, to, least) in
        [("kendo", 0, 1, 29.0), ("newspaper", 0, 1, 21.0), ("breakdancers", 1, 0, 28.0)]
    {
        let Some(folder) = shared(&format!("rigs/{set}")) else { return };
        let mut rig = Rig::from(open(&files_in(&folder)).unwrap().scene);
        rig.views.retain(|view| view.depth.is_some());
        let real = rig.views[to].clone();
        rig.views = vec![rig.views[from].clone()];
        let mut renderer = Renderer::new(&Scene::try_from(rig).unwrap(), None).unwrap();
        let psnr =
            internals::view_psnr(renderer.render_from(&real.camera.into()).unwrap(), &real.photo.unwrap());
        assert!(psnr.as_ref().is_ok_and(|&psnr| psnr > least), "{set}: {psnr:?}");
    }
}
