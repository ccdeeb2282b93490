//! Finds the files in folders, and replaces files safely.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::error::{ReadError, WriteError};
use super::limits::read_whole;
use super::parts_list::is_parts_list;
use super::source::Source;
use super::syntax::{self, Syntax};

/// Files as given, and for a folder every supported file below it, sorted. Each comes once.
pub fn expand(paths: &[PathBuf]) -> Result<Vec<PathBuf>, ReadError> {
    let mut files = Vec::new();
    for path in paths {
        let fail = |error: ReadError| error.in_file(path.display());
        if path == Path::new("-") || !fs::metadata(path).map_err(ReadError::io).map_err(fail)?.is_dir() {
            files.push(path.clone());
            continue;
        }
        let before = files.len();
        walk(path, is_supported, &mut HashSet::new(), &mut files)?;
        if files.len() == before {
            return Err(fail(ReadError::new("this folder holds no models, parts lists or rule files")));
        }
    }
    let mut seen = HashSet::new();
    files.retain(|file| seen.insert(identity(file)));
    Ok(files)
}

/// The same for every path to one file.
pub(super) fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// The files in a folder, or also below it, whose names say that they may be input. None is opened.
pub fn candidates(folder: &Path, descends: bool) -> Vec<PathBuf> {
    let has_known_name = |path: &Path| Syntax::of_input(path).is_some();
    let mut files = Vec::new();
    if descends {
        _ = walk(folder, has_known_name, &mut HashSet::new(), &mut files);
    } else {
        files.extend(list(folder).into_iter().flatten().filter(|path| has_known_name(path)));
    }
    files
}

fn walk(
    folder: &Path,
    is_wanted: fn(&Path) -> bool,
    visited: &mut HashSet<PathBuf>,
    files: &mut Vec<PathBuf>,
) -> Result<(), ReadError> {
    // Links may lead in a circle.
    if !visited.insert(identity(folder)) {
        return Ok(());
    }
    let entries = list(folder).map_err(|error| ReadError::io(error).in_file(folder.display()))?;
    for path in entries {
        if path.is_dir() {
            walk(&path, is_wanted, visited, files)?;
        } else if is_wanted(&path) {
            files.push(path);
        }
    }
    Ok(())
}

/// The entries of a folder that are not hidden, sorted.
pub(super) fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

/// A broken link counts, so that it is reported. A pipe does not, as opening it may wait for ever.
pub(super) fn is_supported(path: &Path) -> bool {
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return false;
    }
    let has = |marks: &[&str]| super::read_text(path).is_ok_and(|text| marks.iter().any(|mark| text.contains(mark)));
    // Most files with these extensions, catalogs and reports among them, are something else.
    match syntax::extension(path).as_deref() {
        // Other things than URDF have a <robot> too.
        Some("xml") => Source::open(path).is_ok_and(|source| source.syntax() != Syntax::Urdf || has(&["<link "])),
        Some("json") => has(&["\"@context\"", "\"@id\"", "\"rootAssembly\":", "\"rootAssembly\" :"]),
        _ => match Syntax::of_input(path) {
            Some(Syntax::Table | Syntax::Workbook) => read_whole(path).map_or(true, |bytes| is_parts_list(&bytes)),
            syntax => syntax.is_some(),
        },
    }
}

/// Replaces the file whole or not at all, gzipped if its name ends in `.gz`. Devices and pipes
/// are written in place.
pub fn write_file<T>(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<T, WriteError>) -> Result<T, WriteError> {
    let is_gzip = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    let existing = fs::metadata(path).ok();
    // The shell may have bound such a name to an ordinary file, which is not ours to replace.
    let is_stream = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|name| path.starts_with(name));
    if is_stream || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fill_file(&File::options().append(true).open(path)?, is_gzip, fill);
    }
    let target = identity(path);
    let folder = target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        let message = format!("the folder {} does not exist", folder.display());
        return Err(io::Error::new(io::ErrorKind::NotFound, message).into());
    }
    if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only").into());
    }
    // Made as any new file is, since a temporary file would be private to its owner.
    let draft = tempfile::Builder::new().prefix(".oam-").make_in(folder, |path| File::create_new(path))?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    let result = fill_file(draft.as_file(), is_gzip, fill)?;
    draft.as_file().sync_all()?;
    draft.persist(target).map_err(|error| error.error)?;
    Ok(result)
}

fn fill_file<T>(
    file: &File,
    is_gzip: bool,
    fill: impl FnOnce(&mut dyn Write) -> Result<T, WriteError>,
) -> Result<T, WriteError> {
    let fill_buffered = |out: &mut dyn Write| -> Result<T, WriteError> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let result = fill(&mut out)?;
        out.flush()?;
        Ok(result)
    };
    if !is_gzip {
        return fill_buffered(&mut &*file);
    }
    let mut encoder = GzEncoder::new(file, Compression::default());
    let result = fill_buffered(&mut encoder)?;
    encoder.finish()?;
    Ok(result)
}
