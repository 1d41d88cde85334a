//! The size and pixel format of a file that is nothing but samples: from the user, a file beside it, or its name.

use super::{Files, Hints, content};
use crate::formats::raw::{self, PixelFormat};
use crate::formats::{self, Picture, Request, Snapshot, Stated};
use crate::{Error, Result};

const EXTENSIONS: [&str; 6] = ["raw", "yuv", "gray", "r16", "r32", "z16"];
pub const METADATA: &str = "_metadata.csv";
/// So many of the other files are tried for a picture of the right size.
const NEIGHBOURS: usize = 4;

/// A path without its extension, and that in lower case.
pub fn split_extension(path: &str) -> (&str, String) {
    let split = path.rsplit_once('.').filter(|(_, extension)| !extension.contains(['/', '\\']));
    split.map_or((path, String::new()), |(stem, extension)| (stem, extension.to_lowercase()))
}

/// Whether a file at `path` that begins as no known format is bare samples.
pub fn is_named_so(path: &str) -> bool {
    let extension = split_extension(path).1;
    EXTENSIONS.contains(&&*extension)
        || (["bin", "dat", "depth"].contains(&&*extension) && size_in(path).is_some())
}

/// For each of `paths`, whether it only comes with another: the metadata of a RealSense snapshot, the false-colour
/// preview of its depth, or the raw twin of its photo.
pub fn companions(paths: &[&str]) -> Vec<bool> {
    let all: std::collections::HashSet<_> = paths.iter().copied().collect();
    let is_companion = |path: &&str| {
        let (stem, extension) = split_extension(path);
        let has = |end| all.contains(&*format!("{stem}{end}"));
        let twin = if words(path).iter().any(|word| word == "depth") { "png" } else { "raw" };
        path.ends_with(METADATA) || (extension == twin && has(METADATA) && has(".raw") && has(".png"))
    };
    paths.iter().map(is_companion).collect()
}

/// The words of the file's own name, in lower case.
fn words(path: &str) -> Vec<String> {
    let name = path.rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase().replace('×', "x");
    name.split(|letter: char| !letter.is_alphanumeric()).map(Into::into).collect()
}

/// The size in a name such as `depth_640x480.raw` or `Balloons1024x768p30.yuv`.
fn size_in(path: &str) -> Option<(usize, usize)> {
    let no_digit = |letter: char| !letter.is_ascii_digit();
    words(path).iter().find_map(|word| {
        word.match_indices('x').find_map(|(at, _)| {
            let (width, height) =
                (word[..at].rsplit(no_digit).next()?, word[at + 1..].split(no_digit).next()?);
            Some((width.parse().ok()?, height.parse().ok()?)).filter(|&(width, _)| width > 1)
        })
    })
}

/// The format of one grey frame of `size` in so many bytes.
fn format_by_length(length: usize, (width, height): (usize, usize)) -> Option<&'static str> {
    let fits = |bytes: usize| width.saturating_mul(height).saturating_mul(bytes) == length;
    let formats = [(1, "u8"), (2, "u16"), (3, "rgb24"), (4, "f32"), (8, "f64")];
    formats.into_iter().find(|&(bytes, _)| fits(bytes)).map(|(_, name)| name)
}

/// Reads the `file` at `index` among the `files`.
pub(super) fn read(
    files: &dyn Files,
    index: usize,
    file: &[u8],
    hints: &Hints,
    request: Request,
) -> Result<Picture> {
    let names = files.names();
    let (path, (stem, extension)) = (names[index], split_extension(names[index]));
    let metadata = format!("{stem}{METADATA}");
    let snapshot = files.named(&metadata).map(|bytes| Snapshot::read(&bytes?)).transpose();
    let snapshot = match snapshot {
        Err(_) if hints.size.is_some() => None,
        other => other.map_err(|fault| fault.in_file(&metadata))?,
    };
    let of_neighbour = || {
        let pictures = (0..names.len()).filter(|&other| !is_named_so(names[other])).take(NEIGHBOURS);
        let files =
            pictures.filter_map(|other| files.read(other).ok()).filter(|file| formats::is_picture(file));
        let mut sizes = files.filter_map(|file| Some(content::read(&file, hints.limits).ok()?.size()));
        sizes.find(|&size| extension == "yuv" || format_by_length(file.len(), size).is_some())
    };
    let stated = hints.size.or(snapshot.as_ref().map(|snapshot| snapshot.size));
    let size @ (width, height) = stated.or_else(|| size_in(path)).or_else(of_neighbour).ok_or_else(|| {
        Error::Mismatch(format!(
            "it has no header to give its size. Put that in its name, as in depth_640x480.{extension}, give it \
             with --size, or add a RealSense snapshot's {METADATA}"
        ))
    })?;
    let usual = match &*extension {
        "yuv" => Some("yuv420p"),
        "r16" => Some("u16"),
        "r32" => Some("f32"),
        _ => format_by_length(file.len(), size),
    };
    let name = hints.pixel_format.map(|name| name.to_string().to_lowercase());
    let name = name
        .or_else(|| snapshot.as_ref()?.format.clone())
        .or_else(|| words(path).into_iter().rfind(|word| PixelFormat::named(word).is_some() && word != "mono"))
        .or(usual.map(Into::into))
        .ok_or_else(|| {
            Error::Mismatch(format!(
                "its {} bytes are not one frame of {width}×{height}. Check the size, or give the pixel format in \
                 its name or with --pixel-format, such as u16 or f32",
                file.len()
            ))
        })?;
    let format = PixelFormat::named(&name).ok_or_else(|| {
        Error::Unsupported(format!(
            "the pixel format “{name}” is not read. These are: u8, u16, i16, u32, i32, f16, f32, f64, rgb24, rgba, \
             gray, yuv420p, yuv422p and yuv444p, the last four also with their bits, and any with le or be"
        ))
    })?;
    let mut picture = raw::read(file, size, format, request)?;
    picture.stated = snapshot.map_or(Stated::default(), |snapshot| snapshot.stated);
    picture.notices.push(format!("The file has no header, and was read as {width}×{height} {name}"));
    Ok(picture)
}
