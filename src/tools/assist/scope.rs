//! What surrounds an element: the class whose properties it names, and the table whose columns it
//! does.

use std::sync::Arc;

use super::known_settings::Setting;
use super::{Assistant, Format, Index, Meaning, Node, Outline, Spot, TEXT};
use crate::base::diagnostic::{Source, Span};
use crate::base::names::in_package;
use crate::base::text::simple_name;
use crate::model::{Entity, HibernateVersion, Identifier, Table};
use crate::workspace::Unit;

const ENTITIES: [&str; 4] = ["class", "subclass", "joined-subclass", "union-subclass"];
const MANAGED: [&str; 3] = ["entity", "mapped-superclass", "embeddable"];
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
        let format =
            Format::of(&document.name, outline).filter(|_| document.name.ends_with(".xml"))?;
        Some(Scope {
            assistant: self,
            index: &self.index,
            document,
            format,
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

    pub fn value_at<'o>(&self, spot: &Spot<'o>, offset: usize) -> Option<Value<'o>> {
        let text = &self.document.text;
        let (node, slot, span, missing_quote) = match *spot {
            Spot::Value(node, attribute) => (
                node,
                attribute.name.of(text),
                attribute.value?,
                attribute.missing_quote,
            ),
            // The element may lack its end tag as yet, so its text is taken to be the word at the
            // offset.
            Spot::Content(node) => {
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

    fn class_attribute(&self, node: Node<'_>, attributes: &[&str]) -> Option<String> {
        attributes
            .iter()
            .find_map(|name| node.attribute(name))
            .map(|class| self.qualified(node, &class))
    }

    /// The declared type of the property that an element names; for a collection, that of its
    /// elements.
    fn declared(&self, node: Node<'_>) -> Option<String> {
        let (name, properties) = (
            node.attribute("name")?,
            self.index.properties(&self.owner(node)?)?,
        );
        let ty = &properties
            .members
            .iter()
            .find(|member| member.name == name)?
            .ty;
        Some(
            ty.arguments
                .last()
                .filter(|_| ty.name.starts_with("java.util."))
                .unwrap_or(ty)
                .name
                .clone(),
        )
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
                .or_else(|| self.declared(parent)),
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
                named.or_else(|| self.declared(node.parent()?))
            }
            _ if self
                .format
                .shape(node)?
                .slot("name")
                .is_some_and(|slot| slot.meaning == Meaning::Property) =>
            {
                named.or_else(|| self.declared(node))
            }
            _ => named.or_else(|| self.target(node.parent()?)),
        }
    }

    fn entity_around<'o>(&self, node: Node<'o>) -> Option<Node<'o>> {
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

    /// The document knows better than the model, which has not seen what is unsaved.
    fn table_of_entity(&self, near: Node<'_>, name: &str) -> Option<Table> {
        let is_it = |node: &Node<'_>| {
            self.entity_around(*node)
                .is_some_and(|own| own.index == node.index)
                && self.class_attribute(*node, &["class", "name"]).as_deref() == Some(name)
        };
        let here = near
            .outline
            .nodes()
            .find(is_it)
            .and_then(|node| self.own_table(node));
        here.or_else(|| Some(self.entity(name)?.table.clone()))
    }

    fn own_table(&self, entity: Node<'_>) -> Option<Table> {
        let class = self
            .class_attribute(entity, &["class", "name"])
            .or(entity.attribute("entity-name").map(String::from));
        let written = match (self.format, entity.name()) {
            (Format::Orm, _) => entity
                .child("table")
                .and_then(|table| written_table(table, "name")),
            (_, "subclass") => match self.class_attribute(entity, &["extends"]) {
                Some(parent) => return Some(self.entity(&parent)?.table.clone()),
                None => return self.own_table(entity.parent()?),
            },
            _ => written_table(entity, "table"),
        };
        let bound = || Some(self.entity(class.as_deref()?)?.table.clone());
        written
            .or_else(bound)
            .or_else(|| Some(Table::parse(simple_name(class.as_deref()?))))
    }

    /// The table that has the columns which an element names.
    pub fn table(&self, node: Node<'_>) -> Option<Table> {
        let of_target =
            |association: Node<'_>| self.table_of_entity(node, &self.target(association)?);
        for around in node.lineage() {
            return match (self.format, around.name()) {
                (Format::Reveng, "table") => written_table(around, "name"),
                (Format::Reveng, _) => continue,
                (Format::Mapping, name) if ENTITIES.contains(&name) => self.own_table(around),
                (Format::Mapping, name) if COLLECTIONS.contains(&name) => {
                    match around.child("one-to-many") {
                        Some(elements) => of_target(elements),
                        None => written_table(around, "table")
                            .or_else(|| of_target(around))
                            .or(written_table(around, "name")),
                    }
                }
                (Format::Orm, name) if MANAGED.contains(&name) => self.own_table(around),
                (Format::Orm, "join-table" | "collection-table" | "secondary-table") => {
                    written_table(around, "name")
                }
                (Format::Orm, "element-collection") => {
                    written_table(around.child("collection-table")?, "name")
                }
                (Format::Orm, "one-to-many" | "many-to-many") => around
                    .child("join-table")
                    .map_or_else(|| of_target(around), |table| written_table(table, "name")),
                _ if around.attribute("table").is_some() => written_table(around, "table"),
                _ => continue,
            };
        }
        None
    }

    /// The table that a key's column points at.
    pub fn target_table(&self, node: Node<'_>) -> Option<Table> {
        let parent = node.parent()?;
        match (node.name(), parent.name()) {
            ("column-ref", _) => written_table(parent, "foreign-table"),
            ("join-column", "join-table" | "collection-table" | "one-to-many")
            | (_, "secondary-table") => self.own_table(self.entity_around(node)?),
            _ => self.table_of_entity(node, &self.target(parent)?),
        }
    }
}

/// The schema that goes with an element's table.
pub fn written_home(node: Node<'_>) -> Option<Identifier> {
    let names = if node.name() == "foreign-key" {
        ["foreign-schema", "foreign-catalog"]
    } else {
        ["schema", "catalog"]
    };
    let of = |node: Node<'_>| {
        let written = names
            .iter()
            .find_map(|name| node.attribute(name).or_else(|| node.child(name)?.text()));
        written.map(|home| Identifier::parse(&home))
    };
    of(node).or_else(|| of(node.root()))
}

fn written_table(node: Node<'_>, attribute: &str) -> Option<Table> {
    let table = Table::parse(&node.attribute(attribute)?);
    Some(Table {
        schema: table.schema.or_else(|| written_home(node)),
        ..table
    })
}
