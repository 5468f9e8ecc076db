//! One source file with its whole tree, for code that looks inside methods.

use std::sync::Arc;

use super::declarations::{self, Unit};
use super::imports::Scope;
use super::parse_tree::{self, Node, Tree, ancestors, children};
use super::{Class, Library, Member};
use crate::base::diagnostic::Source;

pub struct File {
    pub source: Arc<Source>,
    tree: Tree,
    unit: Unit,
}

impl File {
    pub fn parse(source: &Arc<Source>) -> Option<Self> {
        let tree = parse_tree::parse(&source.text)?;
        Some(Self {
            source: Arc::clone(source),
            unit: declarations::from_tree(source, tree.root_node()),
            tree,
        })
    }

    pub fn root(&self) -> Node<'_> {
        self.tree.root_node()
    }

    pub fn text(&self, node: Node<'_>) -> &str {
        parse_tree::span(node).of(&self.source.text)
    }

    /// The name of a declaration, a call or an annotation. Empty for a node that has none.
    pub fn name_of(&self, node: Node<'_>) -> &str {
        node.child_by_field_name("name")
            .map_or("", |name| self.text(name))
    }

    /// Each identifier within a node that has this name.
    pub fn mentions<'t>(&self, within: Node<'t>, name: &str) -> Vec<Node<'t>> {
        self.text(within)
            .match_indices(name)
            .map(|(offset, _)| within.start_byte() + offset)
            .filter_map(|start| within.descendant_for_byte_range(start, start + name.len()))
            .filter(|node| node.kind() == "identifier" && self.text(*node) == name)
            .collect()
    }

    /// The declarator or the parameter that a name means at a node. It is looked for in the blocks,
    /// methods and classes around that.
    pub fn declaration<'t>(&self, node: Node<'t>, name: &str) -> Option<Node<'t>> {
        let is_visible = |statement: &Node<'_>| match statement.kind() {
            "local_variable_declaration" => statement.end_byte() <= node.start_byte(),
            kind => matches!(kind, "field_declaration" | "constant_declaration"),
        };
        ancestors(node).find_map(|around| {
            let mut declared: Vec<Node<'t>> = children(around)
                .into_iter()
                .filter(is_visible)
                .flat_map(children)
                .filter(|part| part.kind() == "variable_declarator")
                .collect();
            if let Some(parameters) = around.child_by_field_name("parameters") {
                declared.extend(children(parameters));
            }
            if around.kind() == "enhanced_for_statement" {
                declared.push(around);
            }
            declared.into_iter().find(|it| self.name_of(*it) == name)
        })
    }

    /// As written, a wildcard with its `.*`.
    pub fn imports(&self) -> &[String] {
        &self.unit.imports
    }

    /// The innermost named class around a node, with names as they are written.
    pub fn class_around(&self, node: Node<'_>) -> Option<&Class> {
        let mut names = std::iter::successors(Some(node), Node::parent)
            .filter_map(|it| it.child_by_field_name("name"));
        names.find_map(|name| {
            self.unit
                .classes
                .iter()
                .find(|class| class.location.offset == name.start_byte())
        })
    }

    fn scope<'a>(&'a self, library: &'a Library, node: Node<'_>) -> Option<Scope<'a>> {
        Some(Scope {
            library,
            unit: &self.unit,
            class: self.class_around(node)?,
            depth: 0,
        })
    }

    /// The static field that a name means at a node.
    pub fn constant(&self, library: &Library, node: Node<'_>, dotted: &str) -> Option<Member> {
        self.scope(library, node)?.static_field(dotted)
    }

    /// The binary name of the class that a name means at a node.
    pub fn class_name(&self, library: &Library, node: Node<'_>, written: &str) -> Option<String> {
        self.scope(library, node)?.class_name(written)
    }
}
