//! Wizards and the Files screen, in a real terminal.
