//! `oam check --watch`.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::support::Folder;

/// Only so that a change that is missed fails the test instead of hanging it.
const PATIENCE: Duration = Duration::from_secs(120);
const FORBIDS_BAD: &str = "\n@check bad error\n<urn:x:Bad>(?x) -> report(?x, \"it is bad\")\n";

struct Watcher(Child, Receiver<String>);

impl Watcher {
    fn start(folder: &Folder, args: &[&str]) -> Watcher {
        let (reader, writer) = std::io::pipe().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_oam-check"));
        command.current_dir(folder.path("")).args(["--bare", "--watch"]).args(args);
        let child = command.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            BufReader::new(reader).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Watcher(child, lines)
    }

    /// Waits for a run that says this. A file that is saved in two steps may set off another before it.
    #[track_caller]
    fn sees(&self, text: &str) {
        let mut said = String::new();
        while !(said.contains(text) && said.ends_with("Ctrl-C stops")) {
            let Ok(line) = self.1.recv_timeout(PATIENCE) else { panic!("expected {text:?} after {said:?}") };
            said += &line;
        }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn imports_rules_and_settings_are_followed_through_errors_and_replacements() {
    let folder = Folder::with(&[
        ("top.ttl", ":top owl:imports <sub/part.ttl> ."),
        ("sub/part.ttl", ""),
        ("sub/own.swrl", FORBIDS_BAD),
    ]);
    let save = |name: &str, text: &str| {
        fs::write(folder.path(".draft"), text).unwrap();
        fs::rename(folder.path(".draft"), folder.path(name)).unwrap();
    };
    let watcher = Watcher::start(&folder, &["top.ttl"]);
    watcher.sees("no findings");
    save("sub/part.ttl", "<urn:x:a> a <urn:x:Bad");
    watcher.sees("part.ttl:1:13");
    save("sub/part.ttl", "<urn:x:a> a <urn:x:Bad> .");
    watcher.sees("no findings");
    save("oam.toml", "rules = ['sub/own.swrl']");
    watcher.sees("it is bad");
    save("sub/own.swrl", &FORBIDS_BAD.replace("is bad", "is worse"));
    watcher.sees("it is worse");
    fs::remove_file(folder.path("sub/part.ttl")).unwrap();
    watcher.sees("was not found");
    save("sub/part.ttl", "<urn:x:a> a <urn:x:Bad> .");
    watcher.sees("it is worse");
}

#[test]
fn a_new_file_in_a_folder_is_checked() {
    let folder = Folder::with(&[("model/own.swrl", FORBIDS_BAD)]);
    let watcher = Watcher::start(&folder, &["model"]);
    watcher.sees("no findings");
    fs::create_dir(folder.path("model/more")).unwrap();
    fs::write(folder.path("model/more/a.ttl"), "<urn:x:a> a <urn:x:Bad> .").unwrap();
    watcher.sees("it is bad");
}

#[test]
fn a_missing_file_is_awaited_in_a_folder_that_does_not_exist_yet() {
    let step = crate::step::referring_to("later/idler.stp");
    let folder = Folder::with(&[
        ("top.ttl", ":top owl:imports <new%20parts/part.ttl> ."),
        ("rig.stp", &step),
        ("own.swrl", FORBIDS_BAD),
    ]);
    let watcher = Watcher::start(&folder, &["top.ttl", "rig.stp", "own.swrl"]);
    watcher.sees("was not found");
    for (file, text, said) in [
        ("new parts/part.ttl", "<urn:x:a> a <urn:x:Bad> .", "it is bad"),
        ("later/idler.stp", "ISO-10303-21;\nHEADER;", "error: "),
    ] {
        fs::create_dir(folder.path(file).parent().unwrap()).unwrap();
        fs::write(folder.path(file), text).unwrap();
        watcher.sees(said);
    }
}

#[test]
fn watching_ends_without_a_file_or_a_reader() {
    let folder = Folder::with(&[("a.ttl", "")]);
    folder.oam(&["check", "--watch", "-"]).exits(2).says("only once");
    let mut command = Command::new(env!("CARGO_BIN_EXE_oam-check"));
    command.current_dir(folder.path("")).args(["--bare", "--watch", "a.ttl"]).stderr(Stdio::null());
    let (_, closed) = std::io::pipe().unwrap();
    assert!(command.stdout(closed).status().unwrap().success());
}
