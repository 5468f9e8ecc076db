//! What surrounds an element: its document, and the class whose properties it names.

use std::sync::Arc;

use super::index::element_type;
use super::known_settings::Setting;
use super::{Assistant, CursorContext, Format, Index, Meaning, Node, Outline, TEXT};
use crate::base::diagnostic::{Source, Span};
use crate::base::names::in_package;
use crate::model::{Entity, HibernateVersion};
use crate::workspace::Unit;

pub const ENTITIES: [&str; 4] = ["class", "subclass", "joined-subclass", "union-subclass"];
pub const MANAGED: [&str; 3] = ["entity", "mapped-superclass", "embeddable"];
const COMPOSITES: [&str; 6] = [
    "component",
    "composite-id",
    "composite-element",
    "nested-composite-element",
    "composite-map-key",
    "composite-index",
];
pub const COLLECTIONS: [&str; 7] = [
    "set",
    "bag",
    "idbag",
    "list",
    "map",
    "array",
    "primitive-array",
];

/// One document, with all that is known around it.
pub struct Scope<'a> {
    pub assistant: &'a Assistant,
    pub index: &'a Index,
    pub document: &'a Arc<Source>,
    pub format: Format,
    pub unit: Option<&'a Arc<Unit>>,
}

/// An attribute's value or an element's text.
pub struct Value<'o> {
    pub node: Node<'o>,
    pub span: Span,
    pub meaning: Meaning,
    pub missing_quote: Option<char>,
}

impl Assistant {
    /// None for a document of another kind.
    pub(super) fn scope<'a>(
        &'a self,
        document: &'a Arc<Source>,
        outline: &Outline<'_>,
    ) -> Option<Scope<'a>> {
        if !document.name.ends_with(".xml") {
            return None;
        }
        Some(Scope {
            assistant: self,
            index: &self.index,
            document,
            format: Format::of(&document.name, outline)?,
            unit: self.unit_for(document),
        })
    }
}

impl Scope<'_> {
    pub fn version(&self) -> HibernateVersion {
        self.unit
            .map_or(HibernateVersion::NEWEST, |unit| unit.version)
    }

    /// That of an attribute or of [`TEXT`], as far as other attributes decide it.
    pub fn meaning(&self, node: Node<'_>, slot: &str) -> Option<Meaning> {
        let name = node.attribute("name").unwrap_or_default();
        Some(
            match (&self.format.shape(node)?.slot(slot)?.meaning, &*name) {
                (Meaning::SettingValue, name) => {
                    Setting::named(name)?.meaning(node, self.version(), &self.index.usual_name())
                }
                (Meaning::Parameter, "sequence" | "sequence_name") => Meaning::Sequence,
                (Meaning::Parameter, "table" | "table_name") => Meaning::Table,
                (Meaning::Parameter, "property") => Meaning::Property,
                (Meaning::Parameter, "enumClass") => Meaning::Class,
                (other, _) => other.clone(),
            },
        )
    }

    pub fn value_at<'o>(&self, context: &CursorContext<'o>, offset: usize) -> Option<Value<'o>> {
        let text = &self.document.text;
        let (node, slot, span, missing_quote) = match *context {
            CursorContext::Value(node, attribute) => (
                node,
                attribute.name.of(text),
                attribute.value?,
                attribute.missing_quote,
            ),
            // The element may lack its end tag as yet, so its text is taken to be the word at the
            // offset.
            CursorContext::Content(node) => {
                let is_part = |c: char| !c.is_whitespace() && !matches!(c, '<' | '>');
                let end = text.len() - text[offset..].trim_start_matches(is_part).len();
                (
                    node,
                    TEXT,
                    Span::new(text[..offset].trim_end_matches(is_part).len(), end),
                    None,
                )
            }
            _ => return None,
        };
        Some(Value {
            node,
            span,
            meaning: self.meaning(node, slot)?,
            missing_quote,
        })
    }

    /// The package of the classes that a mapping names without one.
    pub fn package(&self, node: Node<'_>) -> String {
        let package = match self.format {
            Format::Mapping if node.name() != "param" => node.root().attribute("package"),
            Format::Orm => node.root().child("package").and_then(Node::text),
            _ => None,
        };
        package.unwrap_or_default().into_owned()
    }

    pub fn qualified(&self, node: Node<'_>, class: &str) -> String {
        if class.contains('.') {
            class.to_owned()
        } else {
            in_package(&self.package(node), class)
        }
    }

    pub fn class_attribute(&self, node: Node<'_>, attributes: &[&str]) -> Option<String> {
        attributes
            .iter()
            .find_map(|name| node.attribute(name))
            .map(|class| self.qualified(node, &class))
    }

    /// The declared type of the property that an element names; for a collection, that of its
    /// elements.
    fn declared_class(&self, node: Node<'_>) -> Option<String> {
        let name = node.attribute("name")?;
        let members = self.index.properties(&self.owner(node)?)?.members;
        let member = members.iter().find(|member| member.name == name)?;
        Some(element_type(&member.ty).name.clone())
    }

    /// The class that has the property which an element names.
    pub fn owner(&self, node: Node<'_>) -> Option<String> {
        let parent = node.parent()?;
        match (self.format, parent.name()) {
            (Format::Orm, name) if MANAGED.contains(&name) => {
                self.class_attribute(parent, &["class"])
            }
            (Format::Mapping, name) if ENTITIES.contains(&name) => {
                self.class_attribute(parent, &["name"])
            }
            (Format::Mapping, "composite-id") if parent.attribute("name").is_none() => {
                self.owner(parent)
            }
            (Format::Mapping, name) if COMPOSITES.contains(&name) => self
                .class_attribute(parent, &["class"])
                .or_else(|| self.declared_class(parent)),
            (Format::Mapping, "dynamic-component") => None,
            _ => self.owner(parent),
        }
    }

    /// The class or entity that an element leads to. A key leads back to its owner.
    pub fn target(&self, node: Node<'_>) -> Option<String> {
        let named = self.class_attribute(node, &["class", "target-entity", "target-class"]);
        let named = named.or(node.attribute("entity-name").map(String::from));
        match (self.format, node.name()) {
            (Format::Mapping, "key") => self
                .entity_around(node)
                .and_then(|it| self.class_attribute(it, &["name"])),
            (Format::Mapping, "one-to-many" | "many-to-many") => {
                named.or_else(|| self.declared_class(node.parent()?))
            }
            _ if self
                .format
                .shape(node)?
                .slot("name")
                .is_some_and(|slot| slot.meaning == Meaning::Property) =>
            {
                named.or_else(|| self.declared_class(node))
            }
            _ => named.or_else(|| self.target(node.parent()?)),
        }
    }

    pub fn entity_around<'o>(&self, node: Node<'o>) -> Option<Node<'o>> {
        let kinds: &[&str] = if self.format == Format::Orm {
            &MANAGED
        } else {
            &ENTITIES
        };
        node.lineage().find(|it| kinds.contains(&it.name()))
    }

    /// As the configuration was last read.
    pub fn entity(&self, name: &str) -> Option<&Entity> {
        let model = &self.unit?.model;
        let by_class = || {
            model
                .entities
                .iter()
                .find(|entity| entity.class.as_deref() == Some(name))
        };
        model.find(name).map(|id| &model[id]).or_else(by_class)
    }
}
