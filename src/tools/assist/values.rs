//! The values to suggest for each meaning: from the vocabulary, the project's Java and its model.

use super::index::resource_name;
use super::known_settings::SETTINGS;
use super::scope::{COLLECTIONS, Scope, Value};
use super::{Format, Meaning, Node, Suggestion, SuggestionKind, Unavailable};
use crate::base::names::package_of;
use crate::base::text::{escape_markup, simple_name};
use crate::model::{Difference, Mapping};
use crate::read::java::TypeRef;
use crate::read::reveng::JDBC_TYPES;

const TYPES: &str = "string long integer boolean big_decimal timestamp date time double float \
    short byte character text binary big_integer yes_no true_false numeric_boolean calendar \
    calendar_date clob blob materialized_clob materialized_blob locale currency timezone class \
    serializable";
/// From Hibernate 5 on.
const NEWER_TYPES: &str = "java.time.LocalDate java.time.LocalDateTime java.time.LocalTime \
    java.time.Instant java.time.OffsetDateTime java.time.ZonedDateTime java.time.Duration \
    java.util.UUID";

/// Or why there are none.
pub(super) type Suggestions = Result<Vec<Suggestion>, Unavailable>;

pub(super) fn unknown(reason: impl Into<String>) -> Unavailable {
    Unavailable::Unknown(reason.into())
}

/// Without packages, as source would have it.
fn short_type_name(ty: &TypeRef) -> String {
    let arguments: Vec<String> = ty.arguments.iter().map(short_type_name).collect();
    let arguments = if arguments.is_empty() {
        String::new()
    } else {
        format!("<{}>", arguments.join(", "))
    };
    format!(
        "{}{arguments}{}",
        simple_name(&ty.name),
        "[]".repeat(ty.dimensions)
    )
}

pub(super) fn words<'w>(words: impl IntoIterator<Item = &'w str>) -> Vec<Suggestion> {
    words
        .into_iter()
        .map(|word| {
            Suggestion::new(SuggestionKind::Value, word, "").inserting(escape_markup(word), "")
        })
        .collect()
}

/// The names that the document gives to elements of one kind, such as `typedef`.
fn defined_near(node: Node<'_>, element: &str) -> Vec<Suggestion> {
    let definitions = node.outline.nodes().filter(|it| it.name() == element);
    let names = definitions.filter_map(|definition| definition.attribute("name"));
    names
        .map(|name| Suggestion::new(SuggestionKind::Value, name, element))
        .collect()
}

/// A property that may be suggested.
struct KnownProperty {
    name: String,
    type_name: String,
    /// Its type has arguments, as a collection's does.
    is_generic: bool,
}

impl KnownProperty {
    fn suggestion(self) -> Suggestion {
        Suggestion::new(SuggestionKind::Property, self.name, self.type_name)
    }
}

impl Scope<'_> {
    pub(super) fn values(&self, value: &Value<'_>, typed: &str) -> Suggestions {
        let node = value.node;
        Ok(match &value.meaning {
            Meaning::Text | Meaning::Number | Meaning::SettingValue | Meaning::Parameter => {
                Vec::new()
            }
            Meaning::OneOf(choices) | Meaning::SomeOf(choices) => {
                let mut suggestions = words(choices.iter().map(String::as_str));
                if node.name() == "generator" {
                    suggestions.extend(defined_near(node, "identifier-generator"));
                }
                suggestions
            }
            Meaning::Package => self.packages(),
            Meaning::Class => self.classes(node, typed),
            Meaning::Entity => [self.entities(node, typed), self.classes(node, typed)].concat(),
            Meaning::Property => self.unmapped_properties(node)?,
            Meaning::TargetProperty => {
                let properties = self.properties(self.target(node))?.into_iter();
                properties.map(KnownProperty::suggestion).collect()
            }
            Meaning::Type => self.types(node, typed),
            Meaning::JdbcType => words(JDBC_TYPES.map(|(name, _)| name)),
            Meaning::Filter => {
                let elsewhere = self.unit.iter().flat_map(|unit| &unit.model.filters);
                let elsewhere = words(elsewhere.map(|filter| filter.name.as_str()));
                [defined_near(node, "filter-def"), elsewhere].concat()
            }
            Meaning::Resource => self.resources(node),
            Meaning::Setting => self.settings(node, typed),
            Meaning::Table => self.tables(node)?,
            Meaning::Column => self.columns(self.table(node))?,
            Meaning::TargetColumn => self.columns(self.target_table(node))?,
            Meaning::Schema => self.schemas()?,
            Meaning::Sequence => self.sequences()?,
        })
    }

    fn packages(&self) -> Vec<Suggestion> {
        let packages = self.index.class_names().map(package_of);
        packages
            .filter(|package| !package.is_empty())
            .map(|package| Suggestion::new(SuggestionKind::Package, package, ""))
            .collect()
    }

    /// The project's classes are many, so they come only once something is typed.
    fn types(&self, node: Node<'_>, typed: &str) -> Vec<Suggestion> {
        let mut suggestions = words(TYPES.split_whitespace());
        if self.version().has(Difference::JavaTimeTypes) {
            suggestions.extend(words(NEWER_TYPES.split_whitespace()));
        }
        suggestions.extend(defined_near(node, "typedef"));
        if !typed.is_empty() {
            let classes = self.index.class_names();
            suggestions.extend(classes.map(|it| Suggestion::new(SuggestionKind::Class, it, "")));
        }
        suggestions
    }

    /// Those of the file's own package come first, by their simple names unless the user is
    /// typing a package.
    fn class_suggestions(
        &self,
        node: Node<'_>,
        typed: &str,
        classes: impl Iterator<Item = (String, String)>,
    ) -> Vec<Suggestion> {
        let package = self.package(node);
        let (mut near, mut others) = (Vec::new(), Vec::new());
        for (class, detail) in classes {
            if package_of(&class) == package && !typed.contains('.') {
                near.push(Suggestion::new(
                    SuggestionKind::Class,
                    simple_name(&class),
                    detail,
                ));
            } else {
                others.push(Suggestion::new(SuggestionKind::Class, class, detail));
            }
        }
        near.extend(others);
        near
    }

    fn classes(&self, node: Node<'_>, typed: &str) -> Vec<Suggestion> {
        let names = self
            .index
            .class_names()
            .map(str::to_owned)
            .chain(self.index.nested(&self.qualified(node, typed)));
        self.class_suggestions(node, typed, names.map(|name| (name, String::new())))
    }

    fn entities(&self, node: Node<'_>, typed: &str) -> Vec<Suggestion> {
        let entities = self.unit.iter().flat_map(|unit| &unit.model.entities);
        self.class_suggestions(
            node,
            typed,
            entities.map(|entity| (entity.full_name.clone(), entity.table.to_string())),
        )
    }

    /// Where the project has no such Java class, its mapping may tell.
    fn properties(&self, class: Option<String>) -> Result<Vec<KnownProperty>, Unavailable> {
        let class = class.ok_or_else(|| unknown("the class is not known here"))?;
        if let Some(properties) = self.index.properties(&class) {
            let of_java = properties.members.into_iter().map(|member| KnownProperty {
                type_name: short_type_name(&member.ty),
                is_generic: !member.ty.arguments.is_empty() && member.ty.dimensions == 0,
                name: member.name,
            });
            return Ok(of_java.collect());
        }

        let (model, id) = self
            .unit
            .and_then(|unit| Some((&unit.model, unit.model.find(&class)?)))
            .ok_or_else(|| unknown(format!("the project has no class `{class}`")))?;
        let of_model = model.properties(id).map(|(_, property)| KnownProperty {
            name: property.name.clone(),
            type_name: model.type_label(&property.mapping),
            is_generic: matches!(property.mapping, Mapping::Collection(_)),
        });
        Ok(of_model.collect())
    }

    /// Collections first for an element that maps one, and last for any other.
    fn unmapped_properties(&self, node: Node<'_>) -> Suggestions {
        let mut properties = self.properties(self.owner(node))?;
        let mapped: Vec<_> = node
            .siblings()
            .filter_map(|it| it.attribute("name"))
            .collect();
        properties.retain(|property| mapped.iter().all(|name| *name != property.name));

        let is_collection = COLLECTIONS.contains(&node.name())
            || ["one-to-many", "many-to-many", "element-collection"].contains(&node.name());
        properties.sort_by_key(|property| property.is_generic != is_collection);
        Ok(properties
            .into_iter()
            .map(KnownProperty::suggestion)
            .collect())
    }

    /// The mapping files that are not listed yet.
    fn resources(&self, node: Node<'_>) -> Vec<Suggestion> {
        let others = node.siblings();
        let listed: Vec<_> = others
            .filter_map(|it| it.attribute("resource").or(it.text()))
            .collect();
        let mappings = self
            .index
            .files
            .iter()
            .filter(|(_, format)| matches!(format, Format::Mapping | Format::Orm));
        let names = mappings.map(|(file, _)| resource_name(file, &self.document.name));
        let suggestion = |name| {
            Suggestion::new(SuggestionKind::File, name, "").inserting(escape_markup(name), "")
        };
        names
            .filter(|name| listed.iter().all(|it| it != name))
            .map(suggestion)
            .collect()
    }

    /// With `hibernate.` before them where that is needed, is being typed, or is the file's habit.
    fn settings(&self, node: Node<'_>, typed: &str) -> Vec<Suggestion> {
        const PREFIX: &str = "hibernate.";
        let set: Vec<_> = node
            .siblings()
            .filter_map(|it| it.attribute("name"))
            .collect();
        let prefixed = set.iter().filter(|name| name.starts_with(PREFIX)).count();
        let wants_prefix = self.format == Format::Persistence
            || typed.starts_with("hib")
            || 2 * prefixed >= set.len();

        let mut suggestions = Vec::new();
        for setting in SETTINGS.iter() {
            let full = setting.full_name(self.version());
            let short = full.strip_prefix(PREFIX).unwrap_or(&full);
            if set
                .iter()
                .all(|name| name.trim_start_matches(PREFIX) != short)
            {
                let name = if wants_prefix { &full } else { short };
                suggestions.push(Suggestion::new(
                    SuggestionKind::Property,
                    name,
                    setting.purpose,
                ));
            }
        }
        suggestions
    }
}
