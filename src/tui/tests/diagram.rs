//! The diagram screen.
