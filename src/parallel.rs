//! Spreads work over the cores. Results keep their order, so nothing depends on how many there are.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// As much as the main thread has, since joins and analyses recurse.
const STACK: usize = 8 << 20;

pub fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from).min(16))
}

/// Each item should be worth a thread's start. Where no thread can be started, the caller does all the work.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    if items.len() < 2 || cores() < 2 {
        return items.iter().map(work).collect();
    }
    map_with_progress(items, &mut |_| {}, work)
}

/// `progress` hears, on the caller's thread, which share of the items has been begun.
pub fn map_with_progress<T: Sync, R: Send>(
    items: &[T],
    progress: &mut dyn FnMut(f64),
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let take = || Some(next.fetch_add(1, Ordering::Relaxed)).and_then(|at| Some((at, work(items.get(at)?))));
    let share = || std::iter::from_fn(take).collect::<Vec<_>>();
    let mut results = thread::scope(|scope| {
        let start = |_| thread::Builder::new().stack_size(STACK).spawn_scoped(scope, share).ok();
        let others: Vec<_> = (1..cores().min(items.len())).filter_map(start).collect();
        let report = |(at, _): &(usize, R)| progress(*at as f64 / items.len() as f64);
        let mut results: Vec<_> = std::iter::from_fn(take).inspect(report).collect();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(at, _)| at);
    results.into_iter().map(|(_, result)| result).collect()
}
