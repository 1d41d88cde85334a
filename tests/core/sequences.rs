//! Several frames in one file.

use depthlab::{CodedFile, DepthFormat, Frames, NoData, Options, Plane, Scene, Target, internals};

use crate::command_line::Desk;
use crate::support::*;

fn film(count: usize) -> Vec<Scene> {
    (0..count).map(|frame| internals::find_sample("orrery").unwrap().lone_scene(frame, 96)).collect()
}

#[test]
fn frames_decode_alike_in_any_order_and_within_the_budget() {
    let film = film(7);
    for about in depthlab::codecs().filter(|about| about.predicts || about.name == "jpeg") {
        let options = Options { key_interval: 3, ..options(about.name, Target::Bytes(3500)) };
        let bytes = depthlab::encode(&film, &options, &|_| {}).unwrap().bytes;
        assert!((3395..=3500).contains(&bytes.len()), "{}: {}", about.name, bytes.len());
        let file = CodedFile::new(&bytes).unwrap();
        let in_order: Vec<_> = (0..7).map(|frame| file.scene(frame).unwrap()).collect();
        for frame in [5, 2, 6, 1, 1, 4, 0] {
            assert_eq!(*file.frame(frame).unwrap(), in_order[frame], "{} {frame}", about.name);
            assert_eq!(file.summary(frame).unwrap()[0].predicted, about.predicts && frame % 3 != 0);
        }
        assert!(depthlab::score(&film, &file, bytes.len()).unwrap().depth_psnr > 28.0, "{}", about.name);
    }
}

#[test]
fn prediction_pays_when_little_moves() {
    let still = first_map(&internals::find_sample("still-life").unwrap().lone_scene(0, 96));
    let with_square = |frame: usize| {
        Plane::from_fn(96, 64, |x, y| {
            if (x.wrapping_sub(frame) / 8, y / 8) == (1, 6) { 250 } else { still.samples()[(x, y)] as u8 }
        })
    };
    let film: Vec<Scene> = (0..5).map(|frame| map_of(with_square(frame), NoData::None).into()).collect();
    for about in depthlab::codecs().filter(|about| about.predicts) {
        let psnr = |key_interval| {
            let options = Options { key_interval, ..options(about.name, Target::Bytes(1200)) };
            let bytes = depthlab::encode(&film, &options, &|_| {}).unwrap().bytes;
            depthlab::score(&film, &CodedFile::new(&bytes).unwrap(), bytes.len()).unwrap().depth_psnr
        };
        assert!(psnr(5) > psnr(1) + 3.0, "{}: {} against {}", about.name, psnr(5), psnr(1));
    }
}

#[test]
fn the_command_line_takes_frames_in_natural_order_and_refuses_an_odd_one_by_name() {
    let desk = Desk::new();
    let flat = |width, level: u8| {
        internals::write_numbers(&disc(width, 8).map(|_| level).into(), DepthFormat::Png).unwrap()
    };
    [9, 10, 11].iter().for_each(|&number| desk.write(&format!("film/{number}.png"), &flat(8, number)));
    for inputs in ["film", "film/10.png film/11.png film/9.png"] {
        desk.json(&format!("encode {inputs} -o film.dlab --quality 100"));
        assert_eq!(desk.json("info film.dlab")["frames"], 3);
        desk.json("decode film.dlab --frame 1 -o second.png");
        assert_eq!(desk.read("second.png"), flat(8, 10));
    }
    desk.write("film/12.png", &flat(5, 12));
    desk.refuses("encode film -o film.dlab", 1, "12.png: it is 5×8");
    desk.refuses("decode film.dlab --frame 3 -o a.png", 2, "0 to 2");
}
