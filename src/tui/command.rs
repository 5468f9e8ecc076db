//! Every command, declared once. Keys, help, the palette, the hint bar and the manual all come from
//! this table.

use super::app::{App, Focus};
use super::screens::reverse::Sheet;
use super::widgets::Motion;
use crate::compile::hql::Language;

/// Where a command's keys work.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Global,
    /// The query editor and the files screen alike.
    Text,
    Editor,
    List,
    Tree,
    Results,
    Properties,
    Sql,
    Reveng,
    Generate,
    Diagram,
    Files,
    Structure,
}

pub struct Command {
    /// As config.toml and the palette spell it.
    pub name: &'static str,
    pub scope: Scope,
    /// The default keys, between spaces.
    pub keys: &'static str,
    /// Its word in the hint bar; empty if it has no place there.
    pub hint: &'static str,
    pub help: &'static str,
    pub action: Action,
}

#[derive(Clone, Copy)]
pub enum Action {
    Run(fn(&mut App)),
    /// Goes to whichever list has the focus.
    Move(Motion),
}

impl Scope {
    pub const ALL: [Self; 13] = [
        Self::Global,
        Self::Text,
        Self::Editor,
        Self::List,
        Self::Tree,
        Self::Results,
        Self::Properties,
        Self::Sql,
        Self::Reveng,
        Self::Generate,
        Self::Diagram,
        Self::Files,
        Self::Structure,
    ];

    pub fn title(self) -> &'static str {
        match self {
            Self::Global => "Everywhere",
            Self::Text => "Editor and files",
            Self::Editor => "Editor",
            Self::List => "Lists",
            Self::Tree => "Configurations",
            Self::Results => "Results",
            Self::Properties => "Properties",
            Self::Sql => "SQL",
            Self::Reveng => "Reverse engineering",
            Self::Generate => "Generate",
            Self::Diagram => "Diagram",
            Self::Files => "Files",
            Self::Structure => "Structured view",
        }
    }

    pub fn takes_text(self) -> bool {
        matches!(self, Self::Global | Self::Text | Self::Editor | Self::Files)
    }

    /// Whether a key that the user binds here should be taken away from a command there.
    pub fn overrides(self, other: Self) -> bool {
        match self {
            Self::Global => true,
            Self::Text => matches!(
                other,
                Self::Text | Self::Editor | Self::Files | Self::Structure
            ),
            Self::List => !other.takes_text(),
            _ => self == other,
        }
    }
}

pub fn all() -> impl Iterator<Item = &'static Command> {
    COMMANDS
        .iter()
        .chain(super::screens::diagram::COMMANDS)
        .chain(super::screens::file_editor::COMMANDS)
}

pub fn named(name: &str) -> Option<&'static Command> {
    all().find(|command| command.name == name)
}

macro_rules! commands {
    ($($scope:ident { $($name:literal, $keys:literal, $hint:literal, $help:literal => $action:expr;)* })*) => {
        &[$($(Command { name: $name, scope: $crate::tui::command::Scope::$scope, keys: $keys, hint: $hint, help: $help, action: $action },)*)*]
    };
}

use Action::{Move, Run};
pub(super) use commands;

static COMMANDS: &[Command] = commands! {
    Global {
        "help", "F1", "Help", "Show the keys" => Run(App::show_help);
        "run", "F5 Ctrl+R Ctrl+Enter", "Run", "Run the statement at the cursor, or the launcher" => Run(App::run);
        "palette", "Ctrl+P", "Commands", "Find a command by name" => Run(App::show_palette);
        "next-pane", "Tab", "Pane", "Go to the next pane" => Run(|app| app.cycle_focus(1));
        "previous-pane", "Shift+Tab", "", "Go to the previous pane" => Run(|app| app.cycle_focus(-1));
        "cancel", "Ctrl+C", "", "Cancel the running query, or copy the selection" => Run(App::cancel_or_copy);
        "quit", "Ctrl+Q", "", "Quit" => Run(App::quit);
        "dismiss", "Esc", "", "Close what is open, or go to the editor" => Run(App::dismiss);
        "maximise", "F2", "", "Give the pane the whole screen, or take it back" => Run(|app| app.is_maximised ^= true);
        "go-to-tree", "F4", "", "Browse the configurations" => Run(|app| app.focus = Focus::Tree);
        "go-to-results", "Ctrl+G", "", "Go to the results" => Run(|app| app.focus = Focus::Results);
        "problems", "Ctrl+L", "", "Show the problems and the log" => Run(App::show_problems);
        "history", "Ctrl+O", "", "Search the queries that have been run" => Run(App::show_history);
        "new-tab", "Ctrl+T", "", "Open a new tab, or another file" => Run(App::new_tab);
        "new-criteria-tab", "", "", "Open a new tab for Criteria code" => Run(|app| app.open_tab(None, Language::Criteria, ""));
        "new-sql-tab", "", "", "Open a new tab for native SQL" => Run(|app| app.open_tab(None, Language::Sql, ""));
        "next-tab", "Ctrl+N Ctrl+PageDown", "", "Go to the next tab" => Run(|app| app.switch_tab(1));
        "previous-tab", "Ctrl+PageUp", "", "Go to the previous tab" => Run(|app| app.switch_tab(-1));
        "close-tab", "Ctrl+K", "", "Close the file, or the tab, whose text stays in the history" => Run(App::close_tab);
        "reload", "F6", "", "Read the project again, and the catalog if it is in use" => Run(App::reload_all);
        "reverse-engineer", "F7", "", "Shape the model that the database gives, in reveng.xml" => Run(App::show_reveng);
        "generate", "F8", "", "Generate code, mappings, DDL or documentation" => Run(App::show_launchpad);
        "explain", "F9", "", "Show the database's plan for the statement" => Run(App::explain);
        "transaction", "F12", "", "Show the changes that are not committed, to commit or roll back" => Run(App::ask_settlement);
        "commit", "", "", "Commit the changes" => Run(|app| app.settle(true));
        "roll-back", "", "", "Roll back the changes" => Run(|app| app.settle(false));
        "switch-filter", "", "", "Switch a mapped filter on or off" => Run(App::choose_filter);
        "switch-configuration", "", "", "Choose the configuration that queries use" => Run(App::choose_configuration);
        "switch-theme", "", "", "Choose a theme" => Run(App::choose_theme);
    }
    Text {
        "complete", "Ctrl+Space", "Complete", "Offer what can stand at the cursor" => Run(App::complete);
        "undo", "Ctrl+Z", "", "Undo, a word at a time" => Run(|app| app.buffer_mut().undo());
        "redo", "Ctrl+Y", "", "Redo" => Run(|app| app.buffer_mut().redo());
        "select-all", "Ctrl+A", "", "Select everything" => Run(|app| app.buffer_mut().select_all());
        "cut", "Ctrl+X", "", "Cut the selection" => Run(App::cut);
        "external-editor", "Ctrl+E", "", "Edit the text in $EDITOR" => Run(App::edit_externally);
    }
    Editor {
        "format", "Ctrl+F", "Format", "Lay out the statement at the cursor" => Run(App::format);
        "find-query", "F3", "Find", "Find one of the queries in the project's code" => Run(App::find_query);
        "write-back", "Ctrl+S", "", "Write the query back to the file that it is from" => Run(App::write_back);
        "switch-language", "Ctrl+D", "", "Make the tab HQL, Criteria or SQL, in turn" => Run(App::switch_language);
    }
    List {
        "up", "Up k", "", "Move up" => Move(Motion::Up);
        "down", "Down j", "", "Move down" => Move(Motion::Down);
        "left", "Left h Backspace", "", "Move left, fold, or go back" => Move(Motion::Left);
        "right", "Right l", "", "Move right, unfold, or follow" => Move(Motion::Right);
        "page-up", "PageUp Ctrl+U", "", "Move up a screen" => Move(Motion::PageUp);
        "page-down", "PageDown Ctrl+D", "", "Move down a screen" => Move(Motion::PageDown);
        "top", "Home g", "", "Go to the first line" => Move(Motion::Top);
        "bottom", "End G", "", "Go to the last line" => Move(Motion::Bottom);
        "open", "Enter", "Open", "Open what is selected" => Move(Motion::Open);
        "filter", "/", "Filter", "Show only what matches some text" => Run(App::start_filter);
    }
    Tree {
        "query-node", "q", "Query", "Write a query for the node" => Run(App::query_node);
        "criteria-node", "c", "Criteria", "Write a Criteria query for the node" => Run(App::criteria_for_node);
        "show-mapping", "m F3", "Mapping", "Show the node's mapping or Java source at its line" => Run(App::show_mapping);
        "add-configuration", "a", "", "Add a configuration to hibernaut.toml" => Run(App::add_configuration);
        "edit-configuration", "e", "Edit", "Edit the configuration, keeping it in hibernaut.toml" => Run(App::edit_configuration);
        "remove-configuration", "Delete", "", "Remove the configuration from hibernaut.toml" => Run(App::remove_configuration);
    }
    Results {
        "next-page", "n ]", "Next", "Fetch the next page of rows" => Run(|app| app.turn_page(true));
        "previous-page", "p [", "", "Fetch the previous page of rows" => Run(|app| app.turn_page(false));
        "count", "c", "Count", "Count all the rows exactly" => Run(App::count);
        "max-results", "m", "Max", "Change how many rows a page holds" => Run(App::ask_max_results);
        "view-cell", "v", "View", "Read the whole cell" => Run(App::view_cell);
        "copy-cell", "y", "Copy", "Copy the cell" => Run(App::copy_cell);
        "copy-row", "Y", "", "Copy the row, with tabs between its cells" => Run(App::copy_row);
        "save-results", "s", "Save", "Save all the rows as CSV or JSON" => Run(App::ask_save);
        "first-column", "0", "", "Go to the first column" => Run(|app| app.results.go_to_column(0));
        "last-column", "$", "", "Go to the last column" => Run(|app| app.results.go_to_column(usize::MAX));
    }
    Properties {
        "copy-property", "y", "Copy", "Copy the property's value" => Run(App::copy_property);
    }
    Sql {
        "copy-sql", "y", "Copy", "Copy the SQL" => Run(App::copy_sql);
        "switch-dialect", "d", "Dialect", "Show the SQL for another database" => Run(App::choose_dialect);
        "show-hql", "q", "HQL", "Show the HQL that Criteria code stands for" => Run(App::show_hql);
    }
    Reveng {
        "toggle-rule", "Space", "In/out", "Include or exclude the table or the column" => Run(|app| app.toggle_rule(false));
        "toggle-schema", "s", "", "Include or exclude the table's whole schema" => Run(|app| app.toggle_rule(true));
        "add-rule", "a", "Add", "Add a schema, a pattern, a type mapping or a foreign key" => Run(App::add_rule);
        "edit-rule", "e", "Edit", "Edit the rule by form, or the source in $EDITOR" => Run(App::edit_rule);
        "save-rules", "Ctrl+S", "Save", "Save reveng.xml" => Run(App::save_rules);
        "query-model", "q", "Query", "Go on to query this model" => Run(App::query_this_model);
        "generate-from-rules", "w", "Generate", "Go on to generate from this model" => Run(App::show_launchpad);
        "remove-rule", "Delete d", "Remove", "Remove the rule" => Run(App::remove_rule);
        "raise-rule", "K", "Up", "Move the rule up" => Run(|app| app.move_rule(-1));
        "lower-rule", "J", "Down", "Move the rule down" => Run(|app| app.move_rule(1));
        "undo-rule", "Ctrl+Z u", "Undo", "Undo" => Run(|app| app.undo_rule(true));
        "redo-rule", "Ctrl+Y", "", "Redo" => Run(|app| app.undo_rule(false));
        "refresh-catalog", "r", "Refresh", "Read the catalog again" => Run(App::refresh_catalog);
        "save-catalog", "c", "", "Save the catalog as JSON" => Run(App::ask_save_catalog);
        "overview", "1", "", "Go to Overview" => Run(|app| app.show_sheet(Sheet::Overview));
        "table-filters", "2", "", "Go to Table filters" => Run(|app| app.show_sheet(Sheet::Filters));
        "type-mappings", "3", "", "Go to Type mappings" => Run(|app| app.show_sheet(Sheet::Types));
        "tables-and-columns", "4", "", "Go to Tables and columns" => Run(|app| app.show_sheet(Sheet::Tables));
        "reveng-source", "5", "", "Go to Source" => Run(|app| app.show_sheet(Sheet::Source));
    }
    Generate {
        "tick", "Space", "Tick", "Tick the exporter, or mark the edited file to be replaced" => Run(App::toggle_in_launchpad);
        "edit-launcher", "e", "Edit", "Edit the launcher, or the exporter's properties" => Run(App::edit_in_launchpad);
        "add-launcher", "a", "Add", "Add a launcher like this one" => Run(|app| app.launcher_form(true));
        "remove-launcher", "Delete d", "Remove", "Remove the launcher" => Run(App::remove_launcher);
        "plan-again", "r", "Refresh", "Read the model and the files again" => Run(App::show_launchpad);
    }
};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tui::keys::Key;

    #[test]
    fn every_default_key_parses_and_runs_one_command() {
        let mut seen = Vec::new();
        for command in all() {
            for spelling in command.keys.split_whitespace() {
                let key = Key::parse(spelling).unwrap();
                assert_eq!(key.to_string(), spelling);
                let clashes =
                    |(scope, known): &(Scope, Key)| *known == key && scope.overrides(command.scope);
                assert!(!seen.iter().any(clashes), "{spelling} is bound twice");
                assert!(!spelling.contains("Alt"), "{spelling} needs Alt");
                seen.push((command.scope, key));
            }
        }
    }
}
