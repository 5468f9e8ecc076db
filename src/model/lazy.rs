//! A fact that costs something to find out, and that most work never asks for.

use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, LazyLock};

type Finder<T> = Box<dyn FnOnce() -> T + Send>;

#[derive(Clone)]
pub enum Lazy<T> {
    Known(T),
    Deferred(Arc<LazyLock<T, Finder<T>>>),
}

impl<T> Lazy<T> {
    /// `find` runs once, when the fact is first looked at.
    pub fn new(find: impl FnOnce() -> T + Send + 'static) -> Self {
        Self::Deferred(Arc::new(LazyLock::new(Box::new(find))))
    }
}

impl<T> Deref for Lazy<T> {
    type Target = T;

    fn deref(&self) -> &T {
        match self {
            Self::Known(fact) => fact,
            Self::Deferred(fact) => fact,
        }
    }
}

impl<T: Default> Default for Lazy<T> {
    fn default() -> Self {
        Self::Known(T::default())
    }
}

impl<T: fmt::Debug> fmt::Debug for Lazy<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        T::fmt(self, f)
    }
}
