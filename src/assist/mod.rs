//! Completion and navigation in mapping and configuration files.
