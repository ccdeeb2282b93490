//! What holds for the output of every command.

use std::fs;
use std::process::Command;

use crate::support::{Folder, oam};

const MODEL: &str = ":kit oam:hasComponent :a, :b . :a a oam:Part ; cpm:hasFunction :f . :b a oam:Part . \
    [] a oam:FixedConnection ; oam:associates :a, :b . :kit oam:hasComponent :loose . :loose a oam:Part .";

const COMMANDS: &[&str] = &[
    "check m.ttl",
    "check m.ttl --bare --format shacl",
    "query m.ttl --bare --query ASK{} --format xml",
    "query m.ttl --bare --query SELECT*{} --format json",
    "reason m.ttl --bare",
    "entails m.ttl --bare --conclusion m.ttl",
    "rules --format json",
    "convert m.ttl --bare --format jsonld",
    "convert m.ttl --bare --format owx",
    "convert m.ttl --bare --format rdf",
    "bom m.ttl --format csv",
    "explain m.ttl --finding floating-part",
    "draw m.ttl",
    "draw m.ttl --format dot",
    "new --force",
    "store dump store",
    "store history store",
    "mobility m.ttl",
    "stack m.ttl --format json",
    "fit 25 H7/g6",
    "diff m.ttl m.ttl --bare --format json",
    "trace m.ttl --from kit",
    "fmea m.ttl --format json",
    "basis guide",
    "completions bash",
    "man",
];

#[test]
fn a_closed_pipe_is_quiet_and_a_file_is_replaced_rather_than_overwritten() {
    let folder = Folder::with(&[("m.ttl", MODEL)]);
    folder.oam(&["store", "load", "store", "m.ttl"]).exits(0);
    for command in COMMANDS {
        let words: Vec<&str> = command.split(' ').collect();
        // A second name for the old file shows whether that was written to.
        fs::write(folder.path("out"), "old").unwrap();
        fs::hard_link(folder.path("out"), folder.path("old")).unwrap();
        let to_file = folder.oam(&[&words[..], &["-o", "out"]].concat()).exits(0);
        let [out, old] = ["out", "old"].map(|name| fs::read_to_string(folder.path(name)).unwrap());
        assert!(out != "old" && old == "old" && to_file.out.is_empty(), "{command}");
        fs::remove_file(folder.path("old")).unwrap();

        let (_, closed) = std::io::pipe().unwrap();
        let mut program = Command::new(env!("CARGO_BIN_EXE_oam"));
        let run = program.current_dir(folder.path("")).args(&words).stdout(closed).output().unwrap();
        assert_eq!((run.status.code(), String::from_utf8(run.stderr).unwrap()), (Some(0), to_file.err), "{command}");
    }
}

#[test]
fn a_closed_standard_error_changes_no_exit_status() {
    let folder = Folder::with(&[("m.ttl", ":top owl:imports <absent.ttl> .")]);
    for (args, status) in [(["check", "m.ttl"], 0), (["draw", "m.ttl"], 2), (["check", "--no-such-flag"], 2)] {
        let (_, closed) = std::io::pipe().unwrap();
        let run =
            Command::new(env!("CARGO_BIN_EXE_oam")).current_dir(folder.path("")).args(args).stderr(closed).output();
        assert_eq!(run.unwrap().status.code(), Some(status), "{args:?}");
    }
}

#[test]
fn the_name_of_the_output_file_chooses_its_format() {
    let folder = Folder::with(&[("m.ttl", MODEL), ("g.trig", "<urn:x:g> { <urn:x:a> <urn:x:b> <urn:x:c> }")]);
    folder.oam(&["store", "load", "--bare", "store", "g.trig"]).exits(0);
    for (command, file, start) in [
        ("check m.ttl", "out.HTML", "<!DOCTYPE html>"),
        ("check m.ttl", "out.xml", "<?xml"),
        ("check m.ttl", "out.log", "warning["),
        ("check m.ttl --format text", "out.json", "warning["),
        ("bom m.ttl", "out.csv", "name,quantity\r\n"),
        ("fit 25 H7", "out.json", "{"),
        ("trace m.ttl --from kit", "out.mmd", "flowchart"),
        ("query --bare m.ttl --query SELECT?a?b{}", "out.csv", "a,b\r\n"),
        ("store dump store", "dump", "<urn:x:a> <urn:x:b> <urn:x:c> <urn:x:g> ."),
    ] {
        folder.oam(&command.split(' ').chain(["-o", file]).collect::<Vec<_>>()).exits(0);
        assert!(fs::read_to_string(folder.path(file)).unwrap().starts_with(start), "{command} -o {file}");
    }
    folder.oam(&["bom", "m.ttl", "-o", "out.xlsx"]).exits(2).says("text, json, csv");
    assert!(!folder.path("out.xlsx").exists());
}

#[test]
fn shells_and_man_know_the_commands_and_their_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        oam(&["completions", shell]).exits(0).prints("mobility").prints("fail-on");
    }
    oam(&["man"]).exits(0).prints(".TH oam 1").prints("oam\\-check(1)");
    oam(&["man", "chek"]).exits(2).says("no command");
    let folder = Folder::with(&[]);
    folder.oam(&["man", "--dir", "man/man1"]).exits(0);
    let page = fs::read_to_string(folder.path("man/man1/oam-store-load.1")).unwrap();
    assert!(page.contains("override") && page == oam(&["man", "store", "load"]).out);
}
