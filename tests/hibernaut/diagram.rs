//! Diagrams, from the command line and in the site.
