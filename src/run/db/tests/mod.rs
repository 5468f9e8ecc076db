//! Tests of URLs and of what a driver must do.

mod refusals;
mod scripted_driver;
mod urls;
