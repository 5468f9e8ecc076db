//! The same work for many items, on every core.
//!
//! This does not use rayon, which measured worse. There the caller only waits, and each further
//! thread has a heap of its own. With a pool for each call, `check` of a large project was slower
//! and took more memory. With one pool for the process it was no faster, starting took more memory,
//! and a short job of the console's would wait behind a long one.

use std::num::NonZero;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

/// For threads that compile or write queries. It is ample for the deepest query that the parser
/// lets through, even in a debug build.
pub const STACK_SIZE: usize = 64 << 20;

/// The results are in the order of the items. Calls may nest, and none waits for another.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    // Items differ much in cost, so each thread takes one at a time.
    let next = AtomicUsize::new(0);
    let take_items = || {
        let mut done = Vec::new();
        loop {
            let position = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(position) else {
                return done;
            };
            done.push((position, work(item)));
        }
    };

    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    let mut done = thread::scope(|scope| {
        // The caller is one of the workers, and does the share of a thread that cannot be started.
        let mut others = Vec::new();
        for _ in 1..cores.min(items.len()) {
            let builder = thread::Builder::new().stack_size(STACK_SIZE);
            others.extend(builder.spawn_scoped(scope, take_items));
        }
        let mut done = take_items();
        for other in others {
            done.extend(other.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        done
    });
    done.sort_unstable_by_key(|(position, _)| *position);
    done.into_iter().map(|(_, result)| result).collect()
}

/// For a lock under which nothing is left half-done, so that a poisoned one is as good as any.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;
    use std::sync::{RwLock, mpsc};
    use std::time::Duration;

    use super::*;

    #[test]
    fn results_keep_their_order_when_calls_nest() {
        let numbers: Vec<usize> = (0..20).collect();
        let products = map(&numbers, |a| map(&numbers, |b| a * 20 + b));
        assert_eq!(products.concat(), (0..400).collect::<Vec<_>>());
    }

    #[test]
    fn one_item_starts_no_thread() {
        let caller = thread::current().id();
        assert_eq!(map(&[()], |()| thread::current().id()), [caller]);
    }

    #[test]
    fn the_work_has_a_large_stack() {
        let use_stack = |(): &()| black_box(&mut [0_u8; 16 << 20]).len();
        // With one core, the work is done on the caller's stack.
        let caller = thread::Builder::new().stack_size(STACK_SIZE);
        let sizes = caller.spawn(move || map(&[(); 2], use_stack)).unwrap();
        assert_eq!(sizes.join().unwrap(), [16 << 20; 2]);
    }

    #[test]
    fn a_short_job_does_not_wait_for_a_long_one() {
        let gate = RwLock::new(());
        let (sender, receiver) = mpsc::channel();
        thread::scope(|scope| {
            let closed = gate.write().unwrap();
            scope.spawn(|| {
                map(&[(); 256], |()| {
                    sender.send(()).unwrap();
                    drop(gate.read());
                })
            });
            receiver.recv().unwrap();

            let (done, finished) = mpsc::channel();
            scope.spawn(move || done.send(map(&[1, 2], |number| number + 1)));
            let outcome = finished.recv_timeout(Duration::from_secs(30));
            drop(closed);
            assert_eq!(outcome.unwrap(), [2, 3]);
        });
    }
}
