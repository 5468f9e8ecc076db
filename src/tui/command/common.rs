//! The commands that belong to no one screen.

use super::{Scope, commands};
use crate::tui::widgets::Motion;

commands! {
    /// The screen in view may give one of these its own meaning, in `Screen::run_common`.
    pub enum Common {
        in Scope::GLOBAL => {
            /// Show the keys
            Help = "help", keys "F1", hint "Help";
            /// Run the statement at the cursor, or the launcher
            Run = "run", keys "F5 Ctrl+R Ctrl+Enter", hint "Run";
            /// Find a command by name
            Palette = "palette", keys "Ctrl+P", hint "Commands";
            /// Go to the next pane
            NextPane = "next-pane", keys "Tab", hint "Pane";
            /// Go to the previous pane
            PreviousPane = "previous-pane", keys "Shift+Tab";
            /// Cancel the running query, or copy the selection
            Cancel = "cancel", keys "Ctrl+C";
            /// Quit
            Quit = "quit", keys "Ctrl+Q";
            /// Close what is open, or go to the editor
            Dismiss = "dismiss", keys "Esc";
            /// Give the pane the whole screen, or take it back
            Maximise = "maximise", keys "F2";
            /// Show the problems and the log
            Problems = "problems", keys "Ctrl+L";
            /// Open a new tab, or another file
            NewTab = "new-tab", keys "Ctrl+T";
            /// Go to the next tab
            NextTab = "next-tab", keys "Ctrl+N Ctrl+PageDown";
            /// Go to the previous tab
            PreviousTab = "previous-tab", keys "Ctrl+PageUp";
            /// Close the file, or the tab, whose text stays in the history
            CloseTab = "close-tab", keys "Ctrl+K";
            /// Read the project again, and the catalog if it is in use
            Reload = "reload", keys "F6";
            /// Show the changes that are not committed, to commit or roll back
            Transaction = "transaction", keys "F12";
            /// Commit the changes
            Commit = "commit";
            /// Roll back the changes
            RollBack = "roll-back";
            /// Switch a mapped filter on or off
            SwitchFilter = "switch-filter";
            /// Choose the configuration that queries use
            SwitchConfiguration = "switch-configuration";
            /// Choose a theme
            SwitchTheme = "switch-theme";
        }
        in Scope::TEXT => {
            /// Offer what can stand at the cursor
            Complete = "complete", keys "Ctrl+Space", hint "Complete";
            /// Undo, a word at a time
            Undo = "undo", keys "Ctrl+Z";
            /// Redo
            Redo = "redo", keys "Ctrl+Y";
            /// Select everything
            SelectAll = "select-all", keys "Ctrl+A";
            /// Cut the selection
            Cut = "cut", keys "Ctrl+X";
            /// Edit the text in $EDITOR
            ExternalEditor = "external-editor", keys "Ctrl+E";
        }
        in Scope::LIST => {
            /// Move up
            Up = "up", keys "Up k";
            /// Move down
            Down = "down", keys "Down j";
            /// Move left, fold, or go back
            Left = "left", keys "Left h Backspace";
            /// Move right, unfold, or follow
            Right = "right", keys "Right l";
            /// Move up a screen
            PageUp = "page-up", keys "PageUp Ctrl+U";
            /// Move down a screen
            PageDown = "page-down", keys "PageDown Ctrl+D";
            /// Go to the first line
            Top = "top", keys "Home g";
            /// Go to the last line
            Bottom = "bottom", keys "End G";
            /// Open what is selected
            Open = "open", keys "Enter", hint "Open";
            /// Show only what matches some text
            Filter = "filter", keys "/", hint "Filter";
        }
    }
}

impl Common {
    pub fn motion(self) -> Option<Motion> {
        match self {
            Self::Up => Some(Motion::Up),
            Self::Down => Some(Motion::Down),
            Self::Left => Some(Motion::Left),
            Self::Right => Some(Motion::Right),
            Self::PageUp => Some(Motion::PageUp),
            Self::PageDown => Some(Motion::PageDown),
            Self::Top => Some(Motion::Top),
            Self::Bottom => Some(Motion::Bottom),
            Self::Open => Some(Motion::Open),
            _ => None,
        }
    }
}
