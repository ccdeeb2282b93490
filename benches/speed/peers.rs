//! Other engines, installed from PyPI at their first use. `OAM_PEERS=no` leaves them out.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use crate::support::{Measured, middle, oam, once, root};

fn python() -> &'static Path {
    static PYTHON: OnceLock<PathBuf> = OnceLock::new();
    PYTHON.get_or_init(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("peers");
        let python = folder.join("bin/python");
        let succeeds = |command: &mut Command| command.status().is_ok_and(|status| status.success());
        assert!(python.exists() || succeeds(Command::new("python3").args(["-m", "venv"]).arg(&folder)), "no python3");
        let install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--requirement"];
        assert!(succeeds(Command::new(&python).args(install).arg(root().join("benches/peers/requirements.txt"))));
        python
    })
}

pub fn are_wanted() -> bool {
    !std::env::var("OAM_PEERS").is_ok_and(|wanted| wanted == "no")
}

/// `args` are the peer's name, the file, and what to count in it.
pub fn run(args: &[&str]) -> Measured {
    let run = once(Command::new(python()).arg(root().join("benches/peers/run.py")).args(args));
    assert!(run.answer().parse::<f64>().is_ok(), "{}: {}", args[0], run.err);
    run
}

/// A machine's speed drifts, so a short run is repeated for this long on each side of the peer's.
const WINDOW: Duration = Duration::from_secs(2);

fn repeated(args: &[&str]) -> Vec<Measured> {
    let start = Instant::now();
    std::iter::from_fn(|| (start.elapsed() < WINDOW).then(|| once(oam().args(args)))).collect()
}

/// Runs `oam` and a peer in turn, confirms that they agree, and prints the round with the median ratio of their times.
pub fn compare(our_args: &[&str], rounds: usize, args: &[&str]) {
    if !are_wanted() {
        return;
    }
    let round = |_| {
        let (mut ours, peer) = (repeated(our_args), run(args));
        ours.extend(repeated(our_args));
        let ours = middle(ours);
        assert_eq!(ours.answer(), peer.answer(), "{} answers otherwise", args[0]);
        (ours.share_of(&peer), ours, peer)
    };
    let mut all: Vec<_> = (0..rounds).map(round).collect();
    all.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
    let ((time, memory), ours, peer) = &all[rounds / 2];
    peer.print(&format!("  {}", args[0]));
    ours.print("  oam, in turn with it");
    let speeds: Vec<String> = all.iter().map(|((time, _), ..)| format!("{:.1}", 1.0 / time)).collect();
    println!("    same answer, in {time:.4} of its time and {memory:.3} of its memory");
    println!("    times as fast, in each round: {}", speeds.join(", "));
}
