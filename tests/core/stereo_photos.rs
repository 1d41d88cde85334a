//! Two photos from one file.

use std::sync::LazyLock;

use depthlab::{File, Opened, Options, Photo, Scene, Target, internals};

use crate::command_line::Desk;
use crate::phones::{jpeg, multi_picture};
use crate::support::*;

static SCENE: LazyLock<Scene> = LazyLock::new(|| internals::find_sample("still-life").unwrap().scene(0, 288));

fn views() -> [Photo; 2] {
    [0, 2].map(|view| SCENE.views[view].photo.clone().unwrap())
}

fn beside(a: &Photo, b: &Photo) -> Photo {
    Photo::from_fn(
        2 * a.width(),
        a.height(),
        |x, y| if x < a.width() { a[(x, y)] } else { b[(x - a.width(), y)] },
    )
}

fn dropped(bytes: Vec<u8>) -> depthlab::Result<Opened> {
    open(&[File { name: "x".into(), bytes }])
}

fn photos(opened: &Opened) -> Vec<Photo> {
    assert!(opened.scene.views.iter().map(|view| view.camera.position).eq([0.0, 1.0]));
    opened.scene.views.iter().map(|view| view.photo.clone().unwrap()).collect()
}

/// The mean difference over the pixels that both have.
fn difference(a: &Photo, b: &Photo) -> f32 {
    let rows = (8..a.height() - 8).flat_map(|y| a.row(y).as_flattened().iter().zip(b.row(y).as_flattened()));
    rows.clone().map(|(a, b)| f32::from(a.abs_diff(*b))).sum::<f32>() / rows.count() as f32
}

#[test]
fn parallel_and_crossed_halves_give_left_then_right() {
    let [left, right] = views();
    for (picture, words) in [(beside(&left, &right), "left one first"), (beside(&right, &left), "crossed")] {
        let file = depthlab::write_png(&picture).unwrap();
        assert!(crate::phones::alone(&file).is_err());
        let opened = dropped(file).unwrap();
        assert!(photos(&opened) == views() && opened.notices[0].contains(words), "{:?}", opened.notices);
    }
}

#[test]
fn an_mpo_is_levelled_exposed_and_not_taken_for_reversed() {
    let [left, right] = views();
    // Lower, darker, and shifted until every disparity is negative.
    let askew = Photo::from_fn(288, 192, |x, y| {
        let [r, g, b, a] = right[(x.saturating_sub(40), y.saturating_sub(4))];
        [r.saturating_sub(12), g.saturating_sub(12), b.saturating_sub(12), a]
    });
    let thumbnail = (0x1_0001, jpeg(&left.resized(36, 24), &[]));
    let opened = dropped(multi_picture(&left, &[], &[thumbnail, (0x2_0002, jpeg(&askew, &[]))])).unwrap();
    let found = photos(&opened);
    let back = 40 - (288 - found[0].width());
    let wanted = Photo::from_fn(288, 192, |x, y| right[(x.saturating_sub(back), y)]);
    assert!(
        difference(&found[0], &left) < 1.0 && difference(&found[1], &wanted) < 3.0,
        "{:?}",
        opened.notices
    );
    let estimated = depthlab::estimate(&opened.scene, &Options::default(), &|_| {}).unwrap();
    assert_eq!(estimated.reference, 0);
}

#[test]
fn other_pictures_are_not_split() {
    let [left, _] = views();
    let mirrored = Photo::from_fn(288, 192, |x, y| left[(287 - x, y)]);
    let tiles = |period: usize| Photo::from_fn(576, 192, |x, y| left[(x % period, y)]);
    let floor = Photo::from_fn(576, 192, |x, y| left[(x * 900 / (840 + y) % 288, y)]);
    for (index, picture) in
        [beside(&left, &mirrored), tiles(288), tiles(270), tiles(70), floor, left.clone()].iter().enumerate()
    {
        let outcome = dropped(jpeg(picture, &[])).map(|opened| opened.notices);
        assert!(
            outcome.as_ref().is_err_and(|fault| fault.to_string().contains("colour photo")),
            "{index}: {outcome:?}"
        );
    }
    let depth = first_map(&SCENE).samples().map(|level| [level as u8, level as u8, level as u8, 255]);
    let desk = Desk::new();
    desk.write("both.png", &depthlab::write_png(&beside(&left, &depth)).unwrap());
    desk.refuses("estimate both.png -o x.dlab", 1, "only one");
}

#[test]
fn the_command_estimates_from_one_grey_card_and_encode_points_there() {
    let ([left, right], desk) = (views(), Desk::new());
    let card = beside(&left, &right);
    desk.write("grey.jpg", &jpeg(&card.map(|[_, g, _, a]| [g, g, g, a]), &[]));
    desk.write("card.jps", &jpeg(&card, &[]));
    desk.json("estimate grey.jpg -o x.dlab");
    desk.refuses("encode card.jps -o y.dlab", 1, "`estimate`");
}

#[test]
fn photos_over_the_estimators_limit_are_scaled_down() {
    let mut scene = dropped(jpeg(&beside(&views()[0], &views()[1]), &[])).unwrap().scene;
    // Nearly the same photo twice leaves few disparities to try.
    let large = views()[0].resized(2600, 1700);
    scene.views[1].photo = Some(Photo::from_fn(2600, 1700, |x, y| large[((x + 2).min(2599), y)]));
    scene.views[0].photo = Some(large);
    let estimated = depthlab::estimate(&scene, &options("wavelet", Target::Quality(0.0)), &|_| {}).unwrap();
    assert!(estimated.notices[0].contains("scaled down from 2600×1700"));
    assert_eq!(decode(&estimated.bytes).size(), (2532, 1656));
}
