//! The `depthlab` command, run as a process.

use std::process::Command;

use depthlab::{DepthFormat, internals};
use serde_json::Value;
use tempfile::TempDir;

use crate::support::*;

/// A folder to run commands in. It starts with `disc.png`.
pub struct Desk(pub TempDir);

impl Desk {
    pub fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.write("disc.png", &internals::write_numbers(&disc(96, 64).into(), DepthFormat::Png).unwrap());
        desk
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_depthlab"));
        command.args(line.split(' ')).current_dir(&self.0);
        command
    }

    fn run(&self, line: &str) -> std::process::Output {
        self.command(line).output().unwrap()
    }

    /// Runs a command that must succeed, and returns its JSON.
    pub fn json(&self, line: &str) -> Value {
        let done = self.run(&format!("{line} --json"));
        assert!(done.status.success(), "{line}: {}", String::from_utf8_lossy(&done.stderr));
        serde_json::from_slice(&done.stdout).unwrap()
    }

    /// Runs a command that must fail with `status` and say `words`.
    pub fn refuses(&self, line: &str, status: i32, words: &str) {
        let done = self.run(line);
        let said = String::from_utf8_lossy(&done.stderr);
        assert!(
            done.status.code() == Some(status) && said.contains(words),
            "{line}: {:?}, {said}",
            done.status
        );
    }
}

#[test]
fn a_map_is_encoded_described_and_decoded() {
    let desk = Desk::new();
    let bytes = desk.json("encode disc.png -o a.dlab --bytes 200")["bytes"].clone();
    assert_eq!(bytes, desk.read("a.dlab").len());
    assert_eq!(desk.json("info a.dlab")["maps"][0]["width"], 96);
    desk.json("decode a.dlab -o a.png");
    assert_eq!(
        internals::read_numbers(&desk.read("a.png")).unwrap().0,
        decode(&desk.read("a.dlab")).to_raster()
    );
}

#[test]
fn convert_writes_the_samples_as_they_are() {
    let desk = Desk::new();
    desk.json("convert disc.png -o a.npy");
    let file = desk.read("a.npy");
    let (header, samples) = file.split_at(file.len() - 96 * 64);
    assert!(String::from_utf8_lossy(header).contains("|u1"));
    assert_eq!(samples, disc(96, 64).data());
}

#[test]
fn jpg_and_j2k_outputs_are_plain_files_within_the_size() {
    let desk = Desk::new();
    desk.json("encode disc.png -o a.jpg --codec jpeg --bytes 600");
    desk.json("encode disc.png -o a.j2k --codec jpeg2000 --bytes 600");
    let [jpg, j2k] = ["a.jpg", "a.j2k"].map(|name| desk.read(name));
    assert!((582..=600).contains(&jpg.len()) && (582..=600).contains(&j2k.len()));
    let mean_error = |samples: &[u8]| {
        let pairs = samples.iter().step_by(samples.len() / (96 * 64)).zip(disc(96, 64).into_data());
        pairs.map(|(a, b)| u32::from(a.abs_diff(b))).sum::<u32>() / (96 * 64)
    };
    assert!(mean_error(&zune_jpeg::JpegDecoder::new(std::io::Cursor::new(jpg)).decode().unwrap()) < 4);
    let image = hayro_jpeg2000::Image::new(&j2k, &Default::default()).unwrap();
    let samples = image.decode(&mut Default::default()).unwrap().data_u8().unwrap();
    assert!(samples.len() == 96 * 64 && mean_error(&samples) < 2);
}

#[test]
fn an_exported_scene_is_coded_whole_and_rendered_between_its_cameras() {
    let desk = Desk::new();
    desk.json(&format!("export {} -o scene", internals::samples()[0].name));
    desk.json("encode scene -o scene.dlab --bpp 0.15");
    desk.json("render scene.dlab --at 0.5 -o middle.png");
    let photo = |name| internals::read_photo(&desk.read(name)).unwrap();
    let likeness = |name| internals::view_psnr(&photo(name), &photo("scene/im4.png")).unwrap();
    assert!(likeness("middle.png") > likeness("scene/im2.png") + 8.0);
}

#[test]
fn failures_name_their_cause_and_leave_the_output_alone() {
    let desk = Desk::new();
    desk.write("out.png", b"precious");
    desk.json("encode disc.png -o a.dlab");
    desk.write("cut.dlab", &desk.read("a.dlab")[..20]);
    desk.write("notes.png", b"hello");
    desk.refuses("decode cut.dlab -o out.png", 1, "cut.dlab: the file's checksum does not match");
    desk.refuses("decode disc.png -o out.png", 1, "not a .dlab file");
    desk.refuses("encode notes.png -o out.png", 1, "notes.png: the format");
    desk.refuses("encode absent.png -o out.png", 1, "absent.png");
    desk.refuses("encode disc.png -o nowhere/a.dlab", 1, "cannot be written");
    desk.refuses("encode disc.png -o a.dlab --set colour=red", 2, "no parameter \"colour\"");
    desk.refuses("encode disc.png -o a.dlab --quality 101", 2, "0 to 100");
    desk.refuses("encode disc.png -o a.dlab --bpp 1 --bytes 9", 2, "--bytes");
    desk.refuses("decode a.dlab -o a.gif", 2, ".png, .npy, .pfm or .tif");
    assert_eq!(desk.read("out.png"), b"precious");
}

#[test]
fn a_batch_goes_on_past_a_bad_file_and_skips_what_is_done() {
    let desk = Desk::new();
    desk.write("in/a.png", &desk.read("disc.png"));
    desk.write("in/b.png", &desk.read("disc.png")[..60]);
    desk.write("in/c.png", &desk.read("disc.png"));
    desk.refuses("encode --each in -o out --lossless", 1, "b.png");
    assert_eq!(decode(&desk.read("out/c.dlab")).to_raster(), disc(96, 64).into());
    desk.write("in/b.png", &desk.read("disc.png"));
    let again = desk.json("encode --each in -o out --lossless");
    assert_eq!((&again["written"], &again["skipped"]), (&1.into(), &2.into()));
}
