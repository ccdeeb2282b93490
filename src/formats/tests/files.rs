use std::fs;
use std::path::PathBuf;

use super::*;

fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::Builder::new().prefix("my módels #").tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

const CATALOG: &str = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>
    <uri name='http://e/gone' uri='missing.ttl'/> <uri name='http://e/remote' uri='http://e/remote.ttl'/>
    <group xml:base='lib/'><uri name='http://e/listed' uri='a b.ttl'/></group>
    <rewriteURI uriStartString='http://e/lib/' rewritePrefix='lib/'/></catalog>";

#[test]
fn folders_expand_to_their_supported_files() {
    let root = folder(&[
        ("b.ttl", ""),
        ("a/c.OWL.gz", ""),
        ("a/r.swrl", ""),
        (".git/x.ttl", ""),
        ("._b.ttl", ""),
        ("docs/notes.txt", ""),
        ("catalog-v001.xml", CATALOG),
        ("report.json", "{\"findings\": []}"),
        ("m.json", "{\"@id\": \"x\"}"),
    ]);
    let path = |name| root.path().join(name);
    let files = expand(&[path("docs/notes.txt"), path(""), path("a/../b.ttl")]).unwrap();
    assert_eq!(files, ["docs/notes.txt", "a/c.OWL.gz", "a/r.swrl", "b.ttl", "m.json"].map(path));
    assert!(expand(&[path("docs")]).unwrap_err().message.contains("holds no"));
    assert!(expand(&[path("none.ttl")]).unwrap_err().message.contains("no such file"));
}

#[test]
fn imports_resolve_among_local_files() {
    let ontology = |name| format!("{PREFIXES} :{name} a owl:Ontology ; owl:versionIRI :{name}-2 .");
    let root = folder(&[
        ("main.ttl", "<> <http://e/imports> <lib/a%20b.ttl> ."),
        ("catalog-v001.xml", CATALOG),
        ("lib/a b.ttl", ""),
        ("broken.ttl", "<"),
        ("named.ttl", &ontology("other")),
        ("x.ttl", &ontology("named")),
        ("y.ttl", &ontology("listed")),
        ("parts.step", ""),
        ("parts.ttl", ""),
    ]);
    let importer = root.path().join("main.ttl");
    let Term::NamedNode(relative) = load(Source::open(&importer)).unwrap().0.remove(0).object else {
        panic!("the import is no IRI");
    };
    let mut resolver = ImportResolver::default();
    for (iri, file) in [
        ("http://e/listed", Some("lib/a b.ttl")),
        ("http://e/lib/a%20b.ttl", Some("lib/a b.ttl")),
        (relative.as_str(), Some("lib/a b.ttl")),
        ("http://e/named#", Some("x.ttl")),
        ("http://e/named-2", Some("x.ttl")),
        ("http://e/2024/parts.owl", Some("parts.ttl")),
        ("file:/C:/Users/elsewhere/parts.ttl", Some("parts.ttl")),
        ("http://other/main", None),
        ("http://e/gone", None),
        ("http://e/remote", None),
    ] {
        assert_eq!(resolver.resolve(iri, &importer), file.map(|file| root.path().join(file)), "{iri}");
    }
}

#[test]
fn a_file_is_replaced_whole_or_not_at_all() {
    let root = folder(&[("out.ttl.gz", "old")]);
    let path = root.path().join("out.ttl.gz");
    let failed = write_file(&path, |out| {
        out.write_all(&[b'x'; 200_000])?;
        Err::<(), _>(WriteError::Unsupported("no".into()))
    });
    assert!(failed.is_err());
    assert_eq!(fs::read(&path).unwrap(), b"old");
    write_file(&path, |out| Ok(out.write_all(b"new")?)).unwrap();
    assert!(fs::read(&path).unwrap().starts_with(b"\x1F\x8B"));
    assert_eq!(read_text(&path).unwrap(), "new");
    let left: Vec<PathBuf> = fs::read_dir(root.path()).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(left, [path]);
}

#[cfg(unix)]
#[test]
fn permissions_and_links_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let root = folder(&[("kept", ""), ("ordinary", "")]);
    let path = |name| root.path().join(name);
    let mode = |name| fs::metadata(path(name)).unwrap().permissions().mode() & 0o777;
    fs::set_permissions(path("kept"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("kept", path("link")).unwrap();
    for name in ["link", "new"] {
        write_file(&path(name), |out| Ok(out.write_all(b"text")?)).unwrap();
    }
    assert_eq!((mode("kept"), mode("new")), (0o640, mode("ordinary")));
    assert_eq!(fs::read(path("kept")).unwrap(), b"text");
}

#[cfg(target_os = "linux")]
#[test]
fn pipes_can_be_written_and_read_twice() {
    use std::os::fd::AsRawFd;
    let (reader, writer) = std::io::pipe().unwrap();
    let name = |descriptor| PathBuf::from(format!("/dev/fd/{descriptor}"));
    write_file(&name(writer.as_raw_fd()), |out| Ok(out.write_all(b"\n<e:a> <e:p> 1 .")?)).unwrap();
    drop(writer);
    let source = Source::open(&name(reader.as_raw_fd())).unwrap();
    assert_eq!((source.lines().unwrap(), source.lines().unwrap(), source.path()), (vec![2], vec![2], None));
}
