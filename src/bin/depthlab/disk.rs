//! The file system.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use depthlab::internals::{self, Files, MAX_FILE_BYTES};
use depthlab::{CodedFile, Error, ReadOptions, StreamFrame, StreamReader};
use tempfile::SpooledTempFile;

use crate::output::{Failure, Outcome, notify};
use crate::pipe::Pipe;

pub fn name(path: &Path) -> String {
    path.display().to_string()
}

fn unreadable(path: &Path, cause: &io::Error) -> Error {
    Error::Unsupported(format!("it cannot be read: {cause}. Check the path")).in_file(&name(path))
}

/// The file at `path`, or standard input for `-`.
fn open(path: &Path) -> depthlab::Result<Box<dyn Read>> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|cause| unreadable(path, &cause))?))
}

pub fn read(path: &Path) -> depthlab::Result<Vec<u8>> {
    let (mut bytes, most) = (Vec::new(), MAX_FILE_BYTES as u64);
    let length = path.metadata().map_or(0, |found| found.len());
    if length <= most {
        bytes.reserve(length as usize);
        open(path)?.take(most + 1).read_to_end(&mut bytes).map_err(|cause| unreadable(path, &cause))?;
    }
    if length.max(bytes.len() as u64) > most {
        let message = format!("it is over the limit of {} MB for a file. Use a smaller one", most >> 20);
        return Err(Error::Unsupported(message).in_file(&name(path)));
    }
    Ok(bytes)
}

fn read_options(recover: bool) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.recover = recover;
    options
}

/// A `.dlab` file whose frames are read in any order. It is checked first, unless that would take seconds.
pub fn open_coded(path: &Path, recover: bool) -> Outcome<CodedFile> {
    let mut options = read_options(recover);
    let opened = if path.is_file() {
        options.lazy = path.metadata().is_ok_and(|found| found.len() > MAX_FILE_BYTES as u64);
        CodedFile::open(File::open(path).map_err(|cause| unreadable(path, &cause))?, &options)
    } else {
        CodedFile::open(io::Cursor::new(read(path)?), &options)
    };
    let file = opened.map_err(|fault| in_coded(fault, path))?;
    notify(file.notices());
    Ok(file)
}

/// Gives `take` each frame of a `.dlab` file or pipe, as soon as its bytes are there.
pub fn play(path: &Path, recover: bool, mut take: impl FnMut(StreamFrame) -> Outcome) -> Outcome {
    let (mut input, mut reader) = (open(path)?, StreamReader::new(&read_options(recover)));
    let (mut chunk, mut count) = (vec![0; 64 << 10], 0);
    loop {
        let length = input.read(&mut chunk).map_err(|cause| unreadable(path, &cause))?;
        if length > 0 {
            reader.feed(&chunk[..length])
        } else {
            reader.end()
        }
        while let Some(frame) = reader.next_frame().map_err(|fault| in_coded(fault, path))? {
            take(frame)?;
            count += 1;
        }
        if length == 0 {
            notify(&reader.notices());
            return (count > 0)
                .then_some(())
                .ok_or_else(|| Failure::Job(format!("{}: it holds no whole frame", name(path))));
        }
    }
}

fn in_coded(fault: Error, path: &Path) -> Failure {
    let fault = fault.in_file(&name(path));
    if fault.is_recoverable() { Failure::Job(format!("{fault}, or add --recover")) } else { fault.into() }
}

/// Enough of a file to tell its format by. Nothing, if it is no plain file or cannot be read.
pub fn beginning(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    if path.is_file() {
        _ = File::open(path).and_then(|file| file.take(4096).read_to_end(&mut bytes));
    }
    bytes
}

pub fn is_picture(path: &Path) -> bool {
    internals::is_picture(&beginning(path))
}

pub fn write(path: &Path, mut bytes: &[u8]) -> Outcome {
    write_from(path, &mut bytes).map(drop)
}

/// Writes a temporary file and renames it, so that `path` is never left half written. A device or a pipe is
/// written in place, since renaming would replace it. Returns the number of bytes.
pub fn write_from(path: &Path, content: &mut impl Read) -> Outcome<u64> {
    let mut write = || {
        let Some(folder) = folder_of(path) else { return io::copy(content, &mut File::create(path)?) };
        // Opened as any new file is, so that it gets the usual permissions and not a temporary file's.
        let mut file =
            tempfile::Builder::new().prefix(".depthlab").make_in(folder, |path| File::create_new(path))?;
        let length = io::copy(content, file.as_file_mut())?;
        file.persist(path).map(|_| length).map_err(|failure| failure.error)
    };
    write().map_err(|cause| unwritable(path, cause.kind()))
}

/// Room for what will become `path`. It has no name, so that nothing is left of a job that is interrupted.
pub fn spool(path: &Path) -> SpooledTempFile {
    const IN_MEMORY: usize = 1 << 20;
    tempfile::spooled_tempfile_in(IN_MEMORY, folder_of(path).map_or_else(std::env::temp_dir, Path::to_owned))
}

/// The folder that holds `path`, unless that is a device or a pipe.
fn folder_of(path: &Path) -> Option<&Path> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    (path.is_file() || !path.exists()).then_some(folder)
}

pub fn make_folder(path: &Path) -> Outcome {
    std::fs::create_dir_all(path).map_err(|cause| unwritable(path, cause.kind()))
}

pub fn unwritable(path: &Path, cause: io::ErrorKind) -> Failure {
    Failure::Job(format!("{} cannot be written: {cause}. Check the folder and its free space", name(path)))
}

/// Files on disk, read one at a time.
pub struct Listing {
    pub paths: Vec<PathBuf>,
    names: Vec<String>,
    /// If there is one, the files are its frames.
    pipe: Option<Pipe>,
}

impl Listing {
    /// The files among `paths`, and those of the folders among them. A folder without pictures of its own, such
    /// as one of `rgb/` and `depth/`, gives those of the folders in it, and one with a rig's calibration
    /// also those of the folders in them.
    pub fn of(paths: &[PathBuf]) -> depthlab::Result<Self> {
        let mut found = Vec::new();
        for path in paths {
            if !path.is_dir() {
                found.push(path.clone());
                continue;
            }
            let (folders, files) = entries(path)?;
            let is_rig =
                files.iter().any(|file| internals::is_rig_file(&name(file))) || path.join("sparse").is_dir();
            if !files.iter().any(|file| is_picture(file)) || path.join("transforms.json").is_file() {
                for folder in folders {
                    let (deeper, own) = entries(&folder)?;
                    found.extend(own);
                    for folder in deeper.iter().filter(|_| is_rig) {
                        found.extend(entries(folder)?.1);
                    }
                }
            }
            found.extend(files);
        }
        Ok(Self { names: found.iter().map(|path| name(path)).collect(), paths: found, pipe: None })
    }

    pub fn one(path: &Path) -> Self {
        Self { names: vec![name(path)], paths: vec![path.into()], pipe: None }
    }

    pub fn piped(pipe: Pipe) -> Self {
        let names = (0..pipe.frames).map(|frame| format!("piped frame {frame}")).collect();
        Self { names, paths: Vec::new(), pipe: Some(pipe) }
    }

    /// For each file, whether it only comes with another, as a raw file's metadata does.
    pub fn companions(&self) -> Vec<bool> {
        internals::companions(&self.names())
    }
}

/// The folders and the files in `folder`, but not hidden ones.
fn entries(folder: &Path) -> depthlab::Result<(Vec<PathBuf>, Vec<PathBuf>)> {
    let listed = folder.read_dir().and_then(|entries| entries.collect::<io::Result<Vec<_>>>());
    let mut listed = listed.map_err(|cause| {
        Error::Unsupported(format!("it cannot be listed: {cause}. Check its permissions"))
            .in_file(&name(folder))
    })?;
    listed.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    listed.sort_by_key(std::fs::DirEntry::file_name);
    Ok(listed
        .iter()
        .map(std::fs::DirEntry::path)
        .filter(|path| path.is_dir() || path.is_file())
        .partition(|path| path.is_dir()))
}

impl Files for Listing {
    fn names(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    fn read(&self, index: usize) -> depthlab::Result<Cow<'_, [u8]>> {
        let piped = |pipe: &Pipe| pipe.frame(index).map_err(|cause| unreadable(Path::new("-"), &cause));
        self.pipe.as_ref().map_or_else(|| read(&self.paths[index]), piped).map(Cow::Owned)
    }

    fn named(&self, name: &str) -> Option<depthlab::Result<Cow<'_, [u8]>>> {
        Path::new(name).is_file().then(|| read(name.as_ref()).map(Cow::Owned))
    }
}
