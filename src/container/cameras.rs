//! A scene's calibrated cameras as bytes.

use std::sync::Arc;

use super::frame::counted;
use crate::depth::{Cameras, MAX_CAMERAS, RigCamera, Scene};
use crate::entropy::bytes::{Cursor, Put};
use crate::geometry::{CameraPose, Lens, Pinhole};
use crate::{Error, Result};

// A camera's flags. Without a lens or a rotation, it has that of the camera before.
const HAS_POSITION: u8 = 1;
const WORLD_DEPTH: u8 = 2;
const HAS_LENS: u8 = 4;
const HAS_ROTATION: u8 = 8;

/// Nothing, if `scene` is not calibrated.
pub fn write(scene: &Scene) -> Vec<u8> {
    let (mut bytes, mut before) = (Vec::new(), None::<&RigCamera>);
    let Some(cameras) = scene.cameras() else { return bytes };
    bytes.put_f32(cameras.baseline);
    bytes.put_number(cameras.list.len() as u64);
    for camera @ RigCamera { name, pinhole: Pinhole { lens, pose }, position, is_world_depth } in
        &cameras.list
    {
        let has_lens = before.is_none_or(|before| before.pinhole.lens != *lens);
        let has_rotation = before.is_none_or(|before| before.pinhole.pose.rotation() != pose.rotation());
        let flags = [position.is_some(), *is_world_depth, has_lens, has_rotation];
        bytes.push(flags.into_iter().rfold(0, |flags, flag| flags << 1 | u8::from(flag)));
        let pairs = name.bytes().zip(before.map_or("", |before| &before.name).bytes());
        let shared = pairs.take(255).take_while(|(own, other)| own == other).count();
        bytes.push(shared as u8);
        bytes.put_block(&name.as_bytes()[shared..]);
        let mut numbers = Vec::from_iter(position.iter().copied().chain(pose.centre()));
        if has_lens {
            [lens.size.0, lens.size.1].into_iter().for_each(|side| bytes.put_number(side as u64));
            numbers.extend([lens.focal, lens.centre].as_flattened());
        }
        numbers.extend(pose.rotation().as_flattened().iter().filter(|_| has_rotation));
        numbers.into_iter().for_each(|number| bytes.put_f32(number));
        before = Some(camera);
    }
    bytes
}

fn floats<const N: usize>(cursor: &mut Cursor) -> Result<[f32; N]> {
    let mut numbers = [0.0; N];
    for number in &mut numbers {
        *number = cursor.f32()?;
    }
    Ok(numbers)
}

/// Reads what [`write`] wrote.
pub fn read(bytes: &[u8]) -> Result<Option<Arc<Cameras>>> {
    if bytes.is_empty() {
        return Ok(None);
    }
    let (cursor, senseless) = (&mut Cursor(bytes), || Error::damaged("a camera makes no sense"));
    let mut cameras = Cameras { baseline: cursor.f32()?, list: Vec::new() };
    let (mut name, mut lens, mut rotation) = (Vec::new(), Lens::centred((0, 0), 0.0), [[0.0; 3]; 3]);
    for _ in 0..counted("cameras", cursor.number()?, MAX_CAMERAS)? {
        let flags = cursor.byte()?;
        if flags >= 2 * HAS_ROTATION {
            return Err(Error::Newer { what: "a camera's flag", number: 1 << flags.ilog2() });
        }
        name.truncate(cursor.byte()?.into());
        name.extend(cursor.block()?);
        if flags & HAS_LENS != 0 {
            lens.size = (cursor.number()?, cursor.number()?);
        }
        let position = (flags & HAS_POSITION != 0).then(|| cursor.f32()).transpose()?;
        let centre = floats(cursor)?;
        if flags & HAS_LENS != 0 {
            (lens.focal, lens.centre) = (floats(cursor)?, floats(cursor)?);
        }
        if flags & HAS_ROTATION != 0 {
            rotation = [floats(cursor)?, floats(cursor)?, floats(cursor)?];
        }
        let pose = CameraPose::new(rotation, centre).ok();
        let pose =
            pose.filter(|_| lens.is_sound() && position.is_none_or(f32::is_finite)).ok_or_else(senseless)?;
        let name = String::from_utf8(name.clone()).map_err(|_| senseless())?;
        cameras.list.push(RigCamera {
            name,
            pinhole: Pinhole::new(lens, pose),
            position,
            is_world_depth: flags & WORLD_DEPTH != 0,
        });
    }
    let is_sound = cursor.0.is_empty() && cameras.baseline.is_normal() && cameras.baseline > 0.0;
    is_sound.then(|| Some(cameras.into())).ok_or_else(senseless)
}
