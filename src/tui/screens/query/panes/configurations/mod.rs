//! The tree of the project's configurations, and what its nodes lead to.

mod catalog_nodes;
mod code_nodes;
mod node_list;
mod nodes;
mod prefill;

use std::sync::Arc;

use node_list::NodeList;
pub use nodes::{Node, Step, Subject};
use ratatui::Frame;
use ratatui::layout::{Position, Rect};

use super::editor::open_from_code;
use crate::tui::command::{Content, Scope, commands};
use crate::tui::context::Context;
use crate::tui::dialogs::Viewer;
use crate::tui::open_project::{ProjectRequest, forms};
use crate::tui::request::{NoMessage, Notice, Request};
use crate::tui::screens::query::arrangement::Slot;
use crate::tui::screens::query::pane::Pane;
use crate::tui::screens::query::tab::Tabs;
use crate::tui::store::SavedState;
use crate::tui::tasks::TaskRequest;
use crate::tui::widgets::{FilterEdit, Motion};

/// Other screens declare commands here too, which start from the selected node.
pub const TREE_SCOPE: Scope = Scope::new("Configurations", Content::List);

commands! {
    pub enum TreeCommand {
        in TREE_SCOPE => {
            /// Write a query for the node
            QueryNode = "query-node", keys "q", hint "Query";
            /// Write a Criteria query for the node
            CriteriaNode = "criteria-node", keys "c", hint "Criteria";
            /// Show the node's mapping or Java source at its line
            ShowMapping = "show-mapping", keys "m F3", hint "Mapping";
            /// Add a configuration to hibernaut.toml
            AddConfiguration = "add-configuration", keys "a";
            /// Edit the configuration, keeping it in hibernaut.toml
            EditConfiguration = "edit-configuration", keys "e", hint "Edit";
            /// Remove the configuration from hibernaut.toml
            RemoveConfiguration = "remove-configuration", keys "Delete";
        }
    }
}

#[derive(Default)]
pub struct ConfigurationsPane {
    list: NodeList,
}

impl ConfigurationsPane {
    pub fn selected(&self) -> Option<&Node> {
        self.list.selected()
    }
}

impl Pane for ConfigurationsPane {
    type Command = TreeCommand;
    type Message = NoMessage;

    fn new(_: &SavedState) -> Self {
        Self::default()
    }

    fn slot(&self) -> Slot {
        Slot::Sidebar
    }

    fn scopes(&self) -> &'static [Scope] {
        &[TREE_SCOPE, Scope::LIST, Scope::GLOBAL]
    }

    fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
        _: &mut Tabs,
        cx: &Context<'_>,
    ) {
        self.list.draw(
            frame,
            area,
            is_focused,
            cx.project.configuration(),
            cx.theme,
        );
    }

    fn run(&mut self, command: TreeCommand, _: &mut Tabs, cx: &mut Context<'_>) {
        let node = self.selected();
        let unit = node.map(|node| &node.unit).or(cx.project.unit());
        cx.request(match command {
            TreeCommand::QueryNode => node.map_or(Request::NOTHING, query_for),
            TreeCommand::CriteriaNode => criteria_for(node),
            TreeCommand::ShowMapping => match node.and_then(|node| node.location.clone()) {
                Some(location) => Request::ShowSource(location),
                None => Request::tell(
                    "Choose an entity, a property or a named query to see its mapping.",
                ),
            },
            TreeCommand::AddConfiguration => {
                forms::add_configuration(cx.project, unit.map(Arc::as_ref))
            }
            TreeCommand::EditConfiguration => match unit {
                Some(unit) => forms::edit_configuration(cx.project, unit),
                None => Request::NOTHING,
            },
            TreeCommand::RemoveConfiguration => {
                forms::remove_configuration(node.map(|node| &*node.unit))
            }
        });
    }

    fn notify(&mut self, notice: &Notice, _: &mut Tabs, cx: &mut Context<'_>) {
        match notice {
            Notice::ProjectLoaded | Notice::QueriesChecked => self
                .list
                .show(cx.project.units(), cx.project.code_queries.clone()),
            Notice::ConfigurationHighlighted(name) => self.list.reveal(name),
            _ => {}
        }
    }

    fn edit_filter(&mut self, edit: FilterEdit<'_>, _: &mut Tabs) -> bool {
        self.list.edit_filter(edit)
    }

    /// Opening a node that has nothing below it writes its query, or shows its whole text.
    fn navigate(&mut self, motion: Motion, _: &mut Tabs, cx: &mut Context<'_>) {
        let Some(node) = self.selected() else { return };
        match (&node.subject, motion) {
            (Subject::Database, Motion::Open | Motion::Right) => {
                cx.request(TaskRequest::NeedCatalog(Arc::clone(&node.unit)));
                self.list.apply(motion);
            }
            (Subject::Table(_) | Subject::Embedded(..), Motion::Open) => {
                cx.request(query_for(node))
            }
            (_, Motion::Open) if !node.has_children => cx.request(open_leaf(node)),
            _ => self.list.apply(motion),
        }
    }

    fn click(&mut self, at: Position, _: &mut Tabs) -> bool {
        self.list.click(at)
    }
}

fn open_leaf(node: &Node) -> Request {
    if node.query().is_some() {
        return query_for(node);
    }
    if node.subject == Subject::Filter {
        return ProjectRequest::ToggleFilter(node.label.clone()).into();
    }
    let title = match &node.location {
        Some(at) => format!("{} · {}:{}", node.label, at.source.name, at.line()),
        None => node.label.clone(),
    };
    Request::open(Viewer::of_value(title, node.detail.clone()))
}

fn use_configuration_of(node: &Node) -> Request {
    ProjectRequest::Use(node.unit.name.clone()).into()
}

/// Also makes the node's configuration the one in use.
fn query_for(node: &Node) -> Request {
    match (&node.subject, &node.unit.catalog) {
        (Subject::Embedded(queries, position), _) => open_from_code(&queries.all[*position]),
        (Subject::Table(table), Some(catalog)) => {
            catalog_nodes::preview(&node.unit, catalog, &catalog.tables[*table])
        }
        _ => match node.query() {
            Some(tab) => use_configuration_of(node).then(tab),
            None => use_configuration_of(node).then(Request::tell(format!(
                "Queries use {}. Choose an entity, a property or a named query to write one.",
                node.unit.name
            ))),
        },
    }
}

fn criteria_for(node: Option<&Node>) -> Request {
    if let Some(node) = node
        && let Some(tab) = node.criteria()
    {
        use_configuration_of(node).then(tab)
    } else {
        Request::tell("Choose an entity or a property to write a Criteria query for it.")
    }
}
