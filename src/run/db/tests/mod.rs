//! Tests of URLs and of what a driver must do.

mod urls;
