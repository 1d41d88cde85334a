use super::bvh::Bvh;
use super::stage::v;
use super::*;
use crate::render::{Pose, Renderer};

/// The mean difference of two photos, in levels.
fn difference(a: &Photo, b: &Photo) -> f32 {
    let sum: u32 = a.bytes().iter().zip(b.bytes()).map(|(a, b)| u32::from(a.abs_diff(*b))).sum();
    sum as f32 / (3 * a.data().len()) as f32
}

#[test]
fn rendering_from_the_depth_gives_the_true_views_between() {
    for sample in all() {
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
fn the_tree_finds_what_trying_every_solid_finds() {
    let mut stage = scenes::toadstools();
    let eye = stage.setting.eye;
    let rays: Vec<_> = (0..500).map(|_| v(stage.between(-0.5, 0.5), stage.between(-0.4, 0.2), 1.0)).collect();
    let tree = Bvh::new(stage.solids);
    for ray in rays {
        let nearest = tree.solids.iter().filter_map(|solid| solid.meet(eye, ray)).fold(f32::MAX, f32::min);
        assert!((tree.cast::<false>(eye, ray).unwrap().1 - nearest).abs() < 1e-3);
    }
}

#[test]
fn the_orrery_moves_and_closes_its_loop() {
    let at = |moment| Tracer::new(scenes::orrery(moment), 120).shoot(0.0).0;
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
