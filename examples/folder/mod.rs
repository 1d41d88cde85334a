//! Reading a folder, for the examples and the benchmark.

use depthlab::File;

pub fn files_in(folder: &str) -> std::io::Result<Vec<File>> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_file() {
            files.push(File { name: path.display().to_string(), bytes: std::fs::read(path)? });
        }
    }
    Ok(files)
}
