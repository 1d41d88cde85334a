//! The file system.

use std::borrow::Cow;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use depthlab::Error;
use depthlab::internals::{self, Files, MAX_FILE_BYTES};

use crate::output::{Failure, Outcome};

pub fn name(path: &Path) -> String {
    path.display().to_string()
}

pub fn read(path: &Path) -> depthlab::Result<Vec<u8>> {
    let fault = |cause: io::Error| {
        Error::Unsupported(format!("it cannot be read: {cause}. Check the path")).in_file(&name(path))
    };
    if std::fs::metadata(path).map_err(fault)?.len() > MAX_FILE_BYTES as u64 {
        let message =
            format!("it is over the limit of {} MB for a file. Use a smaller one", MAX_FILE_BYTES >> 20);
        return Err(Error::Unsupported(message).in_file(&name(path)));
    }
    std::fs::read(path).map_err(fault)
}

/// Enough of a file to tell its format by. Nothing, if it is no plain file or cannot be read.
pub fn beginning(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    if path.is_file() {
        _ = std::fs::File::open(path).and_then(|file| file.take(4096).read_to_end(&mut bytes));
    }
    bytes
}

pub fn is_picture(path: &Path) -> bool {
    internals::is_picture(&beginning(path))
}

/// Writes a temporary file and renames it, so that `path` is never left half written. A device or a pipe is
/// written in place, since renaming would replace it.
pub fn write(path: &Path, bytes: &[u8]) -> Outcome {
    let write = || {
        if path.metadata().is_ok_and(|found| !found.is_file()) {
            return std::fs::write(path, bytes);
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Opened as any new file is, so that it gets the usual permissions and not a temporary file's.
        let mut file = tempfile::Builder::new()
            .prefix(".depthlab")
            .make_in(folder, |path| std::fs::File::create_new(path))?;
        file.write_all(bytes)?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|cause| unwritable(path, &cause))
}

pub fn make_folder(path: &Path) -> Outcome {
    std::fs::create_dir_all(path).map_err(|cause| unwritable(path, &cause))
}

fn unwritable(path: &Path, cause: &io::Error) -> Failure {
    Failure::Job(format!(
        "{} cannot be written: {}. Check the folder and its free space",
        name(path),
        cause.kind()
    ))
}

/// Files on disk, read one at a time.
pub struct Listing {
    pub paths: Vec<PathBuf>,
    names: Vec<String>,
}

impl Listing {
    /// The files among `paths`, and those of the folders among them. A folder without pictures of its own, such
    /// as one of `rgb/` and `depth/`, gives those of the folders in it.
    pub fn of(paths: &[PathBuf]) -> depthlab::Result<Self> {
        let mut found = Vec::new();
        for path in paths {
            if !path.is_dir() {
                found.push(path.clone());
                continue;
            }
            let (folders, files) = entries(path)?;
            if !files.iter().any(|file| is_picture(file)) {
                for folder in folders {
                    found.extend(entries(&folder)?.1);
                }
            }
            found.extend(files);
        }
        Ok(Self { names: found.iter().map(|path| name(path)).collect(), paths: found })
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
        read(&self.paths[index]).map(Cow::Owned)
    }
}
