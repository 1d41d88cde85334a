//! Recordings: version 2 of the file, its writer and its readers.

use std::io::{Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use depthlab::{
    CodedFile, DepthFormat, Error, Frames, NoData, Options, Photo, Plane, ReadOptions, Result, Scene,
    StreamFrame, StreamReader, StreamWriter, Target, internals,
};
use proptest::prelude::*;

use crate::command_line::Desk;
use crate::support::*;

/// Noise, which no frame predicts and no codec shrinks much.
fn noise(frame: usize, side: usize) -> Scene {
    let sample = |x, y| (crc32fast::hash(&[frame, x, y].map(usize::to_le_bytes).concat()) % 251) as u8;
    map_of(Plane::from_fn(side, side, sample), NoData::Value(0.0)).into()
}

fn time(frame: usize) -> Option<Duration> {
    Some(Duration::from_micros(1_700_000_000_000_000 + 33_333 * frame as u64))
}

fn writer(key_interval: usize) -> StreamWriter {
    StreamWriter::new(&Options { key_interval, ..options("contour", Target::Lossless) }).unwrap()
}

/// What the writer gives for each of `count` frames, and at the end.
fn records(count: usize, side: usize) -> Vec<Vec<u8>> {
    let mut writer = writer(3);
    let mut records: Vec<_> =
        (0..count).map(|at| writer.write(&noise(at, side), time(at)).unwrap()).collect();
    records.push(writer.finish().unwrap());
    records
}

fn reading(recover: bool, lazy: bool) -> ReadOptions {
    let mut options = ReadOptions::default();
    (options.recover, options.lazy) = (recover, lazy);
    options
}

/// The frames that `file` gives in pieces of `chunk` bytes, and then the notices or the error.
fn play(file: &[u8], chunk: usize, recover: bool) -> (Vec<StreamFrame>, Result<Vec<String>>) {
    let (mut reader, mut frames) = (StreamReader::new(&reading(recover, false)), Vec::new());
    for piece in file.chunks(chunk).map(Some).chain([None]) {
        match piece {
            Some(piece) => reader.feed(piece),
            None => reader.end(),
        }
        loop {
            match reader.next_frame() {
                Ok(Some(frame)) => frames.push(frame),
                Ok(None) => break,
                Err(fault) => return (frames, Err(fault)),
            }
        }
    }
    (frames, Ok(reader.notices()))
}

/// Adds a record as docs/formats.md has it: its checksum is that of the whole file so far.
fn append(file: &mut Vec<u8>, kind: u8, payload: &[u8]) {
    file.extend([kind, payload.len() as u8]);
    file.extend(payload);
    file.extend(crc32fast::hash(file).to_le_bytes());
}

#[test]
fn a_thousand_frames_pass_through_writer_and_reader_in_the_memory_of_a_few() {
    let options = options("jpeg", Target::Quality(100.0));
    let (mut bytes, mut frames) = (0, 0);
    let memory = allocation_counter::measure(|| {
        let (mut writer, mut reader) =
            (StreamWriter::new(&options).unwrap(), StreamReader::new(&reading(false, false)));
        for at in 0..1000 {
            let scene = noise(at, 64);
            let record = writer.write(&scene, time(at)).unwrap();
            record.chunks(1000).for_each(|piece| reader.feed(piece));
            let frame = reader.next_frame().unwrap().unwrap();
            assert!(
                internals::depth_error(&first_map(&scene), &first_map(&frame.scene)).unwrap().psnr > 45.0
            );
            (bytes, frames) = (bytes + record.len() as u64, frames + usize::from(frame.time == time(at)));
        }
        reader.feed(&writer.finish().unwrap());
        reader.end();
        assert_eq!(reader.next_frame(), Ok(None));
    });
    assert!(frames == 1000 && memory.bytes_max < bytes / 10, "{} bytes for {bytes}", memory.bytes_max);
}

#[test]
fn predicted_frames_take_no_more_memory_the_more_there_are() {
    let peak = |count| {
        let pass = || {
            let (mut writer, mut reader) = (writer(1000), StreamReader::new(&reading(false, false)));
            for at in 0..count {
                reader.feed(&writer.write(&noise(at % 2, 24), None).unwrap());
                assert_eq!(reader.next_frame().unwrap().unwrap().scene, noise(at % 2, 24));
            }
        };
        allocation_counter::measure(pass).bytes_max
    };
    let (few, many) = (peak(4), peak(100));
    assert!(many < few + 5000, "{few} and {many}");
}

#[test]
fn a_cut_at_any_byte_leaves_exactly_the_frames_before_it() {
    let records = records(5, 4);
    let file = records.concat();
    let whole = play(&file, file.len(), false).0;
    assert!(
        whole
            .iter()
            .enumerate()
            .all(|(at, frame)| (frame.index, frame.time, &frame.scene) == (at, time(at), &noise(at, 4)))
    );
    let check = |cut: usize, chunk, zeros| {
        let before = (1..=5).filter(|&count| records[..count].concat().len() <= cut).count();
        // A power failure may leave blocks of zeros.
        let cut = [&file[..cut], &vec![0; if cut > 3 && file[cut] != 0 { zeros } else { 0 }]].concat();
        let (frames, notices) = play(&cut, chunk, true);
        assert!(frames == whole[..before] && notices.unwrap().len() == 1);
        let (frames, refusal) = play(&cut, chunk, false);
        assert!(frames == whole[..before] && matches!(refusal, Err(Error::Damaged(_))));
        assert!(CodedFile::new(&cut).is_err());
        assert!(CodedFile::open(Cursor::new(cut.clone()), &reading(false, true)).is_err());
        match CodedFile::open(Cursor::new(cut), &reading(true, true)) {
            Ok(file) => {
                assert!(file.count() == before && file.scene(before - 1).unwrap() == whole[before - 1].scene)
            }
            Err(_) => assert_eq!(before, 0),
        }
    };
    (0..file.len()).for_each(|cut| check(cut, 64, 0));
    proptest!(seeded(50), |(cut in 0..file.len(), chunk in 1..99usize, zeros in 0..200usize)| check(cut, chunk, zeros));
}

#[test]
fn a_flipped_bit_and_a_lost_repeated_or_added_record_are_refused() {
    let records = records(3, 4);
    let file = records.concat();
    for at in 0..8 * file.len() {
        let mut altered = file.clone();
        altered[at / 8] ^= 1 << (at % 8);
        assert!(CodedFile::new(&altered).is_err(), "bit {at}");
    }
    for order in [&[0, 2, 3][..], &[0, 1, 3], &[0, 2, 1, 3], &[0, 1, 1, 2, 3], &[0, 1, 2, 3, 3]] {
        let file: Vec<u8> = order.iter().flat_map(|&at| records[at].clone()).collect();
        assert!(matches!(CodedFile::new(&file), Err(Error::Damaged(_))), "{order:?}");
    }
}

#[test]
fn an_unknown_record_is_skipped_or_asks_for_an_update_by_its_kind() {
    let with_record = |kind| {
        let mut file = vec![0xd1, 0xab, 2];
        append(&mut file, kind, b"later");
        // Frame 0 at 5 µs: one view at position 0, with a flat 1×1 map of contour's.
        append(&mut file, 1, &[0, 6, 1, 1, 0, 8, 0, 1, 1, 7, 7, 1, 129]);
        append(&mut file, 2, &[1, 11, 0, 0, 0]);
        CodedFile::open(Cursor::new(file), &reading(kind < 128, true))
    };
    let file = with_record(128).unwrap();
    assert_eq!(first_map(&file.scene(0).unwrap()).value(0, 0), Some(7.0));
    assert_eq!(file.frame_time(0), Ok(Some(Duration::from_micros(5))));
    assert!(matches!(with_record(127), Err(Error::Newer { number: 127, .. })));
    assert!(play(&[0xd1, 0xab, 3], 1, true).1.unwrap_err().to_string().contains("Update depthlab"));
}

#[test]
fn a_lazy_reader_seeks_by_the_index() {
    struct Counted(Cursor<Vec<u8>>, Arc<AtomicUsize>);
    impl Read for Counted {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            self.0.read(buffer).inspect(|&length| _ = self.1.fetch_add(length, Ordering::Relaxed))
        }
    }
    impl Seek for Counted {
        fn seek(&mut self, to: SeekFrom) -> std::io::Result<u64> {
            self.0.seek(to)
        }
    }
    let (mut bytes, read) = (records(80, 64).concat(), Arc::new(AtomicUsize::new(0)));
    let file =
        CodedFile::open(Counted(Cursor::new(bytes.clone()), read.clone()), &reading(false, true)).unwrap();
    assert_eq!((file.count(), file.scene(71).unwrap()), (80, noise(71, 64)));
    assert!(read.load(Ordering::Relaxed) < bytes.len() / 4);
    for at in [79, 0, 40, 41, 42, 41, 41, 5, 78] {
        assert_eq!((file.scene(at).unwrap(), file.frame_time(at).unwrap()), (noise(at, 64), time(at)));
    }
    bytes[100] ^= 1;
    assert!(CodedFile::open(Cursor::new(bytes.clone()), &reading(false, false)).is_err());
    let file = CodedFile::open(Cursor::new(bytes), &reading(false, true)).unwrap();
    assert!(file.scene(1).is_err() && file.scene(70).is_ok());
}

#[test]
fn the_writer_goes_on_after_a_refused_frame_and_keeps_a_rate() {
    let mut writer = StreamWriter::new(&options("contour", Target::Bpp(0.5))).unwrap().with_photos(80.0);
    let (mut scene, mut file) = (internals::find_sample("orrery").unwrap().lone_scene(0, 96), Vec::new());
    scene.views[0].photo = Some(Photo::filled(9, 6, [200, 90, 0, 255]));
    for at in 1..5 {
        file.extend(writer.write(&scene, time(at)).unwrap());
        assert!(writer.write(&noise(0, 4), time(at)).is_err() && writer.write(&scene, time(0)).is_err());
    }
    file.extend(writer.finish().unwrap());
    let file = CodedFile::new(&file).unwrap();
    let depth: usize = (0..4).map(|at| file.summary(at).unwrap()[0].bytes).sum();
    assert!((1200..4 * 96 * 64 / 16).contains(&depth), "{depth}");
    assert!(file.scene(3).unwrap().views[0].photo.is_some());
    assert!(depthlab::score(&vec![scene; 4], &file, 1).unwrap().depth_psnr > 30.0);
    assert!(
        StreamWriter::new(&options("contour", Target::Bytes(99))).is_err()
            && self::writer(1).finish().is_err()
    );
}

#[test]
fn the_command_line_stamps_times_reads_a_pipe_and_recovers_on_request() {
    let desk = Desk::new();
    let png = |at| depthlab::write_depth(&first_map(&noise(at, 8)), DepthFormat::Png).unwrap();
    (0..3).for_each(|at| desk.write(&format!("film/{at}.png"), &png(at)));
    desk.json("encode film -o film.dlab --lossless --fps 8");
    desk.json("encode film.dlab -o again.dlab --quality 9");
    assert_eq!(desk.json("info again.dlab --frame 2")["time"], 0.25);

    let file = desk.read("film.dlab");
    desk.write("cut.dlab", &file[..file.len() - 20]);
    desk.refuses("decode cut.dlab -o cut.png", 1, "add --recover");
    assert!(!desk.0.path().join("cut-00000.png").exists());
    desk.refuses("decode cut.dlab -o cut.png --recover", 0, "Whole frames before that: 2");
    assert_eq!(desk.read("cut-00001.png"), png(1));
    assert_eq!(desk.json("info cut.dlab --recover")["frames"], 2);

    desk.json("encode disc.png -o still.dlab --lossless");
    for (name, written, expected) in
        [("film", "out-00002.png", png(2)), ("still", "out.png", desk.read("disc.png"))]
    {
        let input = std::fs::File::open(desk.0.path().join(format!("{name}.dlab"))).unwrap();
        assert!(desk.command("decode - -o out.png").stdin(input).output().unwrap().status.success());
        assert_eq!(desk.read(written), expected);
    }
}
