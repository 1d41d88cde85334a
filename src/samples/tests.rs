use super::bvh::Bvh;
use super::stage::v;
use super::tiles::Tiles;
use super::*;
use crate::render::{Pose, Renderer};

/// The mean difference of two photos, in levels.
fn difference(a: &Photo, b: &Photo) -> f32 {
    let sum: u32 = a.bytes().iter().zip(b.bytes()).map(|(a, b)| u32::from(a.abs_diff(*b))).sum();
    sum as f32 / (3 * a.data().len()) as f32
}

#[test]
fn rendering_from_the_depth_gives_the_true_views_between() {
    for sample in all().iter().filter(|sample| !sample.is_arc) {
        let scene = sample.scene(0, 240);
        let mut renderer = Renderer::new(&scene, None).unwrap();
        for (x, truth) in [(0.5, scene.views[1].photo.clone().unwrap()), (0.2, sample.photo_at(0.2, 0, 240))]
        {
            let error = difference(renderer.render(&Pose::at(x)), &truth);
            let unwarped = difference(scene.views[0].photo.as_ref().unwrap(), &truth);
            assert!(error < 3.5 && error < unwarped / 4.0, "{} at {x}: {error}, {unwarped}", sample.name);
        }
        assert!(
            scene.depth_views().all(|(_, depth)| depth.info().span.1 < 255),
            "{} is clipped",
            sample.name
        );
    }
}

#[test]
fn the_tree_and_the_tiles_find_what_trying_every_solid_finds() {
    let mut stage = scenes::toadstools();
    let eye = stage.setting.eye;
    let pixels: Vec<_> =
        (0..500).map(|_| [300.0, 200.0].map(|side| stage.between(-0.4, side - 0.6))).collect();
    let tree = Bvh::new(stage.solids);
    let tiles = Tiles::new(&tree, (300, 200), |point| {
        let way = point - eye;
        (way.z > 0.1).then(|| [150.0 + 300.0 * way.x / way.z, 60.0 - 300.0 * way.y / way.z])
    });
    let mut shaded = 0;
    for &[x, y] in &pixels {
        let meetings = |origin, ray| tree.solids.iter().filter_map(move |solid| solid.meet(origin, ray));
        let ray = v((x - 150.0) / 300.0, (60.0 - y) / 300.0, 1.0);
        let nearest = meetings(eye, ray).fold(f32::MAX, f32::min);
        let boxes = tiles.at(x.round() as usize, y.round() as usize);
        assert!((tree.nearest_among(boxes, eye, ray).unwrap().1 - nearest).abs() < 1e-3);

        let (before, up) = (eye + ray * (0.98 * nearest), v(0.3, 1.0, -0.4));
        assert_eq!(tree.blocks(before, up), meetings(before, up).next().is_some());
        shaded += usize::from(tree.blocks(before, up));
    }
    assert!(0 < shaded && shaded < pixels.len());
}

#[test]
fn the_orrery_moves_and_closes_its_loop() {
    let at = |moment| Tracer::new(scenes::orrery(moment), 120, false).shoot(0.0).0;
    let step = difference(&at(0.0), &at(1.0 / 30.0));
    assert!(step > 0.3 && difference(&at(0.0), &at(1.0)) < step / 20.0);
}

#[test]
fn odd_requests_are_brought_into_range() {
    let orrery = find("orrery").unwrap();
    assert_eq!(orrery.scene(orrery.frames + 1, 0), orrery.scene(1, 1));
    assert_eq!(orrery.photo_at(f32::NAN, 0, 7).size(), (7, 5));
    assert!(find("teapot").is_none());
}
