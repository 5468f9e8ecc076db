//! The same work for many items, on every core.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// For threads that compile or write queries: ample for the deepest that the parser lets through,
/// even unoptimised.
pub const STACK_SIZE: usize = 64 << 20;

/// The results are in the order of the items.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let share = || {
        let positions = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        positions
            .map_while(|position| Some((position, work(items.get(position)?))))
            .collect::<Vec<_>>()
    };
    let helpers = thread::available_parallelism()
        .map_or(1, NonZero::get)
        .min(items.len())
        .saturating_sub(1);
    let mut done = thread::scope(|scope| {
        let spawn = |_| {
            thread::Builder::new()
                .stack_size(STACK_SIZE)
                .spawn_scoped(scope, share)
        };
        let (helpers, mut done) = ((0..helpers).flat_map(spawn).collect::<Vec<_>>(), share());
        for helper in helpers {
            done.extend(
                helper
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
        }
        done
    });
    done.sort_unstable_by_key(|(position, _)| *position);
    done.into_iter().map(|(_, result)| result).collect()
}
