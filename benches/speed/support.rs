//! Runs the built program and reports its wall time and peak memory.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub struct Measured {
    pub time: Duration,
    /// Sampled from `/proc`, so 0 on other systems.
    pub peak_megabytes: u64,
    pub out: String,
    pub err: String,
}

impl Measured {
    /// The last word of the output.
    pub fn answer(&self) -> &str {
        self.out.split_whitespace().last().unwrap_or_default()
    }

    pub fn print(&self, label: &str) {
        println!("{label:<60} {:>9.3} s {:>7} MB", self.time.as_secs_f64(), self.peak_megabytes);
    }

    /// Of time, and of memory.
    pub fn share_of(&self, other: &Measured) -> (f64, f64) {
        (self.time.div_duration_f64(other.time), self.peak_megabytes as f64 / other.peak_megabytes as f64)
    }
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Writes a generated input below the target folder.
pub fn input(name: &str, text: &str) -> String {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, text).unwrap();
    path.to_string_lossy().into()
}

/// With that of its children, since Pellet runs in one.
fn peak_kilobytes(process: u32) -> Option<u64> {
    let read = |file: &str| std::fs::read_to_string(format!("/proc/{process}/{file}")).ok();
    let own: u64 = read("status")?.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    let children = read(&format!("task/{process}/children")).unwrap_or_default();
    Some(own + children.split_whitespace().filter_map(|child| peak_kilobytes(child.parse().ok()?)).sum::<u64>())
}

pub fn once(command: &mut Command) -> Measured {
    let (start, done) = (Instant::now(), AtomicBool::new(false));
    let child = command.current_dir(root()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let process = child.id();
    std::thread::scope(|scope| {
        let watcher = scope.spawn(|| {
            let mut peak = 0;
            while !done.load(Ordering::Relaxed) {
                peak = peak_kilobytes(process).unwrap_or(peak).max(peak);
                std::thread::sleep(Duration::from_millis(4));
            }
            peak
        });
        let output = child.wait_with_output().unwrap();
        let time = start.elapsed();
        done.store(true, Ordering::Relaxed);
        assert!(matches!(output.status.code(), Some(0 | 1)), "{}", String::from_utf8_lossy(&output.stderr));
        Measured {
            time,
            peak_megabytes: watcher.join().unwrap() / 1024,
            out: String::from_utf8_lossy(&output.stdout).into(),
            err: String::from_utf8_lossy(&output.stderr).into(),
        }
    })
}

pub fn oam() -> Command {
    Command::new(env!("CARGO_BIN_EXE_oam"))
}

/// Prints and returns the median of several runs of `oam`.
pub fn measure(label: &str, runs: usize, args: &[&str]) -> Measured {
    let median = middle((0..runs).map(|_| once(oam().args(args))).collect());
    median.print(label);
    median
}

/// The sizes that `OAM_PARTS` lists, or else the usual ones.
pub fn sizes(usual: &[usize]) -> Vec<usize> {
    std::env::var("OAM_PARTS").map_or(usual.into(), |list| list.split(',').map(|size| size.parse().unwrap()).collect())
}

/// Prints how time and memory grow from each size to the next.
pub fn growth(sizes: &[usize], run: impl Fn(usize) -> Measured) {
    let mut last = None;
    for &size in sizes {
        let next = run(size);
        if let Some((time, memory)) = last.map(|last| next.share_of(&last)) {
            println!("  {time:.1} times the time and {memory:.1} times the memory");
        }
        last = Some(next);
    }
}

/// The run with the median time.
pub fn middle(mut runs: Vec<Measured>) -> Measured {
    runs.sort_by_key(|run| run.time);
    runs.swap_remove(runs.len() / 2)
}
