//! One source file with its whole tree, for code that looks inside methods.

use std::sync::Arc;

use super::declarations::{self, Unit};
use super::imports::Scope;
use super::parse_tree::{self, Node, Tree};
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
            unit: declarations::declared(source, tree.root_node()),
            tree,
        })
    }

    pub fn root(&self) -> Node<'_> {
        self.tree.root_node()
    }

    pub fn text(&self, node: Node<'_>) -> &str {
        parse_tree::span(node).of(&self.source.text)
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
        self.scope(library, node)?.declaration(dotted)
    }

    /// The binary name of the class that a name means at a node.
    pub fn class_name(&self, library: &Library, node: Node<'_>, written: &str) -> Option<String> {
        self.scope(library, node)?.class_name(written, true)
    }
}
