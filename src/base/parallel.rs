//! The same work for many items, on every core.

use std::num::NonZero;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use rayon::prelude::*;
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

/// For threads that compile or write queries. It is ample for the deepest query that the parser
/// lets through, even in a debug build.
pub const STACK_SIZE: usize = 64 << 20;

/// The results are in the order of the items.
///
/// Each call has a pool of its own, with no more threads than items. In rayon's global pool, a
/// short job of the console's would wait behind a long one, and two files would cost a large stack
/// for every core.
///
/// Calls may nest. An inner call must not be made while holding a lock or initialising a
/// `OnceLock`: as it waits, its thread takes up other items of the outer call, which may need the
/// same lock.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let in_turn = || items.iter().map(&work).collect();
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    let threads = cores.min(items.len());
    if threads < 2 {
        return in_turn();
    }

    // Items differ much in cost, so each is a job of its own.
    let in_pool =
        |pool: &ThreadPool| pool.install(|| items.par_iter().with_max_len(1).map(&work).collect());
    ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_SIZE)
        .build_scoped(ThreadBuilder::run, in_pool)
        .unwrap_or_else(|_no_threads| in_turn())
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
