//! Rendering and coding scenes whose cameras stand anywhere.

use std::sync::LazyLock;

use depthlab::internals::{self, Fitting, Sample};
use depthlab::{
    CameraPose, DepthMap, Lens, Meaning, NoData, Options, Photo, Pinhole, Plane, Pose, Renderer, Rig,
    RigView, Scene, Target, Tune,
};
use nalgebra::Rotation3;
use proptest::prelude::*;

use crate::support::*;

static ARC: LazyLock<Scene> = LazyLock::new(|| arc().scene(0, 288));

fn arc() -> &'static Sample {
    internals::find_sample("arc").unwrap()
}

/// A white board of 1 m at 2 m, before a black wall at 4 m.
fn board() -> Scene {
    let is_board = Plane::from_fn(96, 96, |x, y| (24..72).contains(&x) && (24..72).contains(&y));
    let mut view = RigView::new(Pinhole::new(Lens::centred((96, 96), 96.0), CameraPose::at([0.0; 3])));
    let meaning = Meaning::Metric { metres_per_unit: 0.001, baseline: 0.2 };
    view.name = "front".into();
    view.photo = Some(is_board.map(|is| [255 * u8::from(is); 4]));
    view.depth =
        DepthMap::new(is_board.map(|is| if is { 2000u16 } else { 4000 }), meaning, NoData::None).ok();
    let mut rig = Rig::default();
    rig.views.push(view);
    rig.try_into().unwrap()
}

proptest! {
    #![proptest_config(seeded(60))]
    #[test]
    fn a_board_has_no_crack_and_is_where_it_belongs(
        angles in [-0.3..0.3f32, -0.3..0.3f32, -3.2..3.2f32],
        centre in [-0.6..0.6f32, -0.6..0.6f32, -1.0..1.5f32],
        focal in [50.0..200.0f32, 50.0..200.0f32],
    ) {
        let axes = Rotation3::from_euler_angles(angles[0], angles[1], angles[2]);
        let mut lens = Lens::centred((101, 70), 1.0);
        lens.focal = focal;
        let camera = Pinhole::new(lens, CameraPose::new(axes.inverse().into_inner().into(), centre).unwrap());
        let mut renderer = Renderer::new(&board(), None).unwrap();
        let photo = renderer.render_from(&camera.into()).unwrap();
        for (at, pixel) in photo.data().iter().enumerate() {
            let [x, y] = [at % 101, at / 101].map(|at| at as f32);
            let ray = axes * nalgebra::Vector3::new((x - 50.0) / focal[0], (y - 34.5) / focal[1], 1.0);
            let off = |z: f32| [0, 1].map(|axis| (centre[axis] + ray[axis] * (z - centre[2]) / ray.z).abs()).into_iter().fold(0.0, f32::max);
            let margin = 0.04 + 2.0 * (2.0 - centre[2]) / focal[0].min(focal[1]);
            prop_assert!(off(2.0) > 0.5 - margin || pixel[0] == 255, "{pixel:?} at {x}, {y}");
            prop_assert!(off(2.0) < 0.5 + margin || !(1.2..1.9).contains(&off(4.0)) || pixel[0] < 30, "{pixel:?} at {x}, {y}");
        }
    }

    #[test]
    fn any_pose_and_camera_give_a_picture(numbers: [f32; 5], focal in 1e-3..1e7f32, turn in -4.0..4.0f32) {
        let mut renderer = Renderer::new(&ARC, Some(600)).unwrap();
        let [x, y, z, strength, focus] = numbers;
        prop_assert_eq!(renderer.render(&Pose { x, y, z, strength, focus: Some(focus) }).size(), (30, 20));
        let pose = CameraPose::new(Rotation3::from_euler_angles(turn, turn, 0.0).into_inner().into(), [x, y, z]).unwrap();
        prop_assert_eq!(renderer.render_from(&Pinhole::new(Lens::centred((7, 9), focal), pose).into()).unwrap().size(), (7, 9));
    }
}

#[test]
fn the_path_passes_through_the_cameras_and_shows_the_true_views_between() {
    let mut renderer = Renderer::new(&ARC, None).unwrap();
    for (x, least) in [(0.0, 99.0), (1.0 / 3.0, 99.0), (0.2, 25.5), (0.5, 26.5), (0.9, 25.5)] {
        let real = arc().photo_at(x, 0, 288);
        let on_path = internals::view_psnr(renderer.render(&Pose::at(x)), &real).unwrap();
        let exact =
            internals::view_psnr(renderer.render_from(&arc().camera_at(x, 288).into()).unwrap(), &real)
                .unwrap();

        assert!(on_path.min(exact) > least, "{x}: {on_path} and {exact} dB");
    }
}

#[test]
fn cameras_and_their_names_survive_files_and_links() {
    let mut rig = Rig::from(ARC.clone());
    let mut viewpoint = RigView::new(arc().camera_at(0.5, 100));
    viewpoint.name = "cämera <b>".into();
    rig.views.push(viewpoint);
    let scene = Scene::try_from(rig).unwrap();
    let cameras = |scene: Scene| {
        Vec::from_iter(Rig::from(scene).views.into_iter().map(|view| (view.name, view.camera)))
    };
    let coded = depthlab::encode(&scene, &Options::default(), &|_| {}).unwrap().bytes;
    let with_photos = depthlab::with_photos(&coded, &scene, 50.0, 10_000).unwrap();
    let fitted = |bytes| {
        internals::fit((std::slice::from_ref(&scene), 0), None, (bytes, Fitting::ForView), &|_| {})
            .unwrap()
            .bytes
    };
    for file in [coded, with_photos, fitted(24_000)] {
        assert_eq!(cameras(depthlab::decode(&file).unwrap()), cameras(scene.clone()));
    }
    // A short link keeps those of the views that it has room for.
    let short = cameras(depthlab::decode(&fitted(1500)).unwrap());
    assert!(
        !short.is_empty() && short.iter().all(|camera| cameras(scene.clone()).contains(camera)),
        "{short:?}"
    );
}

#[test]
fn tuning_for_the_view_improves_the_view() {
    let [depth, view] = [Tune::Depth, Tune::View].map(|tune| {
        let file = depthlab::encode(
            &*ARC,
            &Options { tune, target: Target::Bytes(4000), ..Options::default() },
            &|_| {},
        );
        let file = file.unwrap().bytes;
        depthlab::score(&*ARC, &depthlab::decode(&file).unwrap(), file.len()).unwrap().view_psnr.unwrap()
    });
    assert!(view > depth + 1.0, "{view} dB against {depth}");
}

#[test]
fn points_of_all_views_lie_on_one_wall() {
    let mut rig = Rig::default();
    for turn in [0.0, 0.5f32] {
        let axes = Rotation3::from_euler_angles(0.0, turn, 0.0);
        let pose = CameraPose::new(axes.inverse().into_inner().into(), [-4.0 * turn, 0.0, turn]).unwrap();
        let mut view = RigView::new(Pinhole::new(Lens::centred((16, 12), 20.0), pose));
        let metres =
            Plane::from_fn(16, 12, |x, _| (3.0 - turn) / (turn.cos() - turn.sin() * (x as f32 - 7.5) / 20.0));
        view.depth =
            DepthMap::new(metres, Meaning::Metric { metres_per_unit: 1.0, baseline: 0.2 }, NoData::None).ok();
        view.photo = Some(Photo::filled(16, 12, [9; 4]));
        rig.views.push(view);
    }
    let file = internals::write_ply(&rig.try_into().unwrap());
    assert!(String::from_utf8_lossy(&file).contains("element vertex 384\n"));
    for point in file[file.len() - 15 * 384..].chunks(15) {
        assert!((f32::from_le_bytes(point[8..12].try_into().unwrap()) - 3.0).abs() < 0.01);
    }
}
