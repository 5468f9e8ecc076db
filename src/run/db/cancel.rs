//! Asking, from any thread, that a running statement be stopped.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tokio::sync::Notify;

#[derive(Clone, Default)]
pub struct Cancel(Arc<Shared>);

#[derive(Default)]
struct Shared {
    is_requested: AtomicBool,
    changed: Notify,
}

impl Cancel {
    pub fn request(&self) {
        self.0.is_requested.store(true, Ordering::SeqCst);
        self.0.changed.notify_waiters();
    }

    /// Lets statements run again.
    pub fn withdraw(&self) {
        self.0.is_requested.store(false, Ordering::SeqCst);
    }

    pub fn is_requested(&self) -> bool {
        self.0.is_requested.load(Ordering::SeqCst)
    }

    /// Waits until a cancel is requested.
    pub(super) async fn requested(&self) {
        loop {
            let changed = self.0.changed.notified();
            if self.is_requested() {
                return;
            }
            changed.await;
        }
    }
}
