//! The values to offer for each meaning: from the vocabulary, the project's Java, its model and its
//! database.

use std::sync::Arc;

use super::index::resource_name;
use super::known_settings::SETTINGS;
use super::scope::{COLLECTIONS, Scope, Value, written_home};
use super::{Format, Lack, Meaning, Node, Offer, Sort};
use crate::base::names::package_of;
use crate::base::text::{escape_markup, simple_name};
use crate::compile::sql::Existing;
use crate::model::catalog::{self, Catalog};
use crate::model::{Difference, Identifier, Table};
use crate::read::java::TypeRef;
use crate::read::reveng::JDBC_TYPES;

const TYPES: &str = "string long integer boolean big_decimal timestamp date time double float short byte character text \
    binary big_integer yes_no true_false numeric_boolean calendar calendar_date clob blob materialized_clob \
    materialized_blob locale currency timezone class serializable";
/// From Hibernate 5 on.
const NEWER_TYPES: &str = "java.time.LocalDate java.time.LocalDateTime java.time.LocalTime java.time.Instant \
    java.time.OffsetDateTime java.time.ZonedDateTime java.time.Duration java.util.UUID";

/// Or why there are none.
type Offers = Result<Vec<Offer>, Lack>;

fn unknown(reason: impl Into<String>) -> Lack {
    Lack::Unknown(reason.into())
}

/// Without packages, as source would have it.
fn spelled(ty: &TypeRef) -> String {
    let arguments: Vec<String> = ty.arguments.iter().map(spelled).collect();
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

fn words<'w>(words: impl IntoIterator<Item = &'w str>) -> Vec<Offer> {
    words
        .into_iter()
        .map(|word| Offer::new(Sort::Value, word, "").writing(escape_markup(word), ""))
        .collect()
}

impl Scope<'_> {
    pub(super) fn values(&self, Value { node, meaning, .. }: &Value<'_>, typed: &str) -> Offers {
        let node = *node;
        let defined_here = |element: &'static str| {
            let all = node.outline.nodes().filter(move |it| it.name() == element);
            all.filter_map(move |it| Some(Offer::new(Sort::Value, it.attribute("name")?, element)))
        };
        Ok(match meaning {
            Meaning::Text | Meaning::Number | Meaning::SettingValue | Meaning::Parameter => {
                Vec::new()
            }
            Meaning::OneOf(choices) | Meaning::SomeOf(choices) => {
                let own =
                    defined_here("identifier-generator").filter(|_| node.name() == "generator");
                words(choices.iter().map(String::as_str))
                    .into_iter()
                    .chain(own)
                    .collect()
            }
            Meaning::Package => {
                let packages = self
                    .index
                    .class_names()
                    .map(package_of)
                    .filter(|package| !package.is_empty());
                packages
                    .map(|package| Offer::new(Sort::Package, package, ""))
                    .collect()
            }
            Meaning::Class => self.classes(node, typed),
            Meaning::Entity => [self.entities(node, typed), self.classes(node, typed)].concat(),
            Meaning::Property => self.unmapped_properties(node)?,
            Meaning::TargetProperty => self.properties(self.target(node))?,
            Meaning::Type => {
                let newer = NEWER_TYPES
                    .split_whitespace()
                    .filter(|_| self.version().has(Difference::JavaTimeTypes));
                let own = self.index.class_names().filter(|_| !typed.is_empty());
                let own = own.map(|class| Offer::new(Sort::Class, class, ""));
                words(TYPES.split_whitespace().chain(newer))
                    .into_iter()
                    .chain(defined_here("typedef"))
                    .chain(own)
                    .collect()
            }
            Meaning::JdbcType => words(JDBC_TYPES.map(|(name, _)| name)),
            Meaning::Filter => {
                let elsewhere = self.unit.iter().flat_map(|unit| &unit.model.filters);
                defined_here("filter-def")
                    .chain(words(elsewhere.map(|filter| filter.name.as_str())))
                    .collect()
            }
            Meaning::Resource => self.resources(node),
            Meaning::Setting => self.settings(node, typed),
            Meaning::Table => self.tables(node)?,
            Meaning::Column => self.columns(self.table(node))?,
            Meaning::TargetColumn => self.columns(self.target_table(node))?,
            Meaning::Schema => words(
                self.catalog()?
                    .tables
                    .iter()
                    .map(|table| table.id.home())
                    .filter(|home| !home.is_empty()),
            ),
            Meaning::Sequence => words(
                self.catalog()?
                    .sequences
                    .iter()
                    .map(|sequence| sequence.id.name.as_str()),
            ),
        })
    }

    /// Those of the file's own package come first, by their simple names unless the user is
    /// spelling a package.
    fn class_offers(
        &self,
        node: Node<'_>,
        typed: &str,
        classes: impl Iterator<Item = (String, String)>,
    ) -> Vec<Offer> {
        let package = self.package(node);
        let offer = |(class, detail): (String, String)| {
            let is_near = package_of(&class) == package && !typed.contains('.');
            (
                !is_near,
                Offer::new(
                    Sort::Class,
                    if is_near { simple_name(&class) } else { &class },
                    detail,
                ),
            )
        };
        let mut offers: Vec<_> = classes.map(offer).collect();
        offers.sort_by_key(|(is_far, _)| *is_far);
        offers.into_iter().map(|(_, offer)| offer).collect()
    }

    fn classes(&self, node: Node<'_>, typed: &str) -> Vec<Offer> {
        let names = self
            .index
            .class_names()
            .map(str::to_owned)
            .chain(self.index.nested(&self.qualified(node, typed)));
        self.class_offers(node, typed, names.map(|name| (name, String::new())))
    }

    fn entities(&self, node: Node<'_>, typed: &str) -> Vec<Offer> {
        let entities = self.unit.iter().flat_map(|unit| &unit.model.entities);
        self.class_offers(
            node,
            typed,
            entities.map(|entity| (entity.full_name.clone(), entity.table.to_string())),
        )
    }

    /// Where the project has no such Java class, its mapping may tell.
    fn properties(&self, class: Option<String>) -> Offers {
        let class = class.ok_or_else(|| unknown("the class is not known here"))?;
        if let Some(properties) = self.index.properties(&class) {
            return Ok(properties
                .members
                .iter()
                .map(|it| Offer::new(Sort::Property, &it.name, spelled(&it.ty)))
                .collect());
        }
        let missing = || unknown(format!("the project has no class `{class}`"));
        let (model, id) = self
            .unit
            .and_then(|unit| Some((&unit.model, unit.model.find(&class)?)))
            .ok_or_else(missing)?;
        let offers = model
            .properties(id)
            .map(|(_, it)| Offer::new(Sort::Property, &it.name, model.type_label(&it.mapping)));
        Ok(offers.collect())
    }

    /// Collections first for an element that maps one, and last for any other.
    fn unmapped_properties(&self, node: Node<'_>) -> Offers {
        let mut offers = self.properties(self.owner(node))?;
        let others = node
            .parent()
            .into_iter()
            .flat_map(Node::children)
            .filter(|it| it.index != node.index);
        let mapped: Vec<_> = others.filter_map(|it| it.attribute("name")).collect();
        offers.retain(|offer| mapped.iter().all(|name| *name != offer.label));
        let plural = ["one-to-many", "many-to-many", "element-collection"];
        let wants_many = COLLECTIONS
            .iter()
            .chain(&plural)
            .any(|name| *name == node.name());
        offers.sort_by_key(|offer| offer.detail.ends_with('>') != wants_many);
        Ok(offers)
    }

    /// The mapping files that are not listed yet.
    fn resources(&self, node: Node<'_>) -> Vec<Offer> {
        let others = node
            .parent()
            .into_iter()
            .flat_map(Node::children)
            .filter(|it| it.index != node.index);
        let listed: Vec<_> = others
            .filter_map(|it| it.attribute("resource").or(it.text()))
            .collect();
        let mappings = self
            .index
            .files
            .iter()
            .filter(|(_, format)| matches!(format, Format::Mapping | Format::Orm));
        let names = mappings.map(|(file, _)| resource_name(file, &self.document.name));
        let offer = |name| Offer::new(Sort::File, name, "").writing(escape_markup(name), "");
        names
            .filter(|name| listed.iter().all(|it| it != name))
            .map(offer)
            .collect()
    }

    /// With `hibernate.` before them where that is needed, is being typed, or is the file's habit.
    fn settings(&self, node: Node<'_>, typed: &str) -> Vec<Offer> {
        let others = node
            .parent()
            .into_iter()
            .flat_map(Node::children)
            .filter(|it| it.index != node.index);
        let set: Vec<_> = others.filter_map(|it| it.attribute("name")).collect();
        let has_prefix = self.format == Format::Persistence
            || typed.starts_with("hib")
            || 2 * set
                .iter()
                .filter(|name| name.starts_with("hibernate."))
                .count()
                >= set.len();
        let is_set = |name: &str| {
            set.iter()
                .any(|it| it.trim_start_matches("hibernate.") == name)
        };
        let unset = SETTINGS
            .iter()
            .filter(|setting| !is_set(&setting.spelled(false, self.version())));
        unset
            .map(|it| {
                Offer::new(
                    Sort::Property,
                    it.spelled(has_prefix, self.version()),
                    it.purpose,
                )
            })
            .collect()
    }

    fn catalog(&self) -> Result<Arc<Catalog>, Lack> {
        self.assistant.catalogs.fetch(
            self.unit
                .ok_or_else(|| unknown("the project has no configuration"))?,
        )
    }

    /// Between backticks if the database would not know it otherwise. reveng.xml names things as
    /// the catalog does.
    fn quoted_if_needed(&self, offer: Offer) -> Offer {
        let name = &offer.label;
        let is_found_bare = self.is_found_bare(name);
        let is_plain = name.chars().all(|c| c.is_alphanumeric() || c == '_')
            && !name.starts_with(char::is_numeric);
        let quoted = self.format != Format::Reveng
            && (!is_plain || !is_found_bare || crate::model::is_reserved(name));
        let written = escape_markup(
            &Identifier {
                text: name.clone(),
                quoted,
            }
            .spelled(),
        );
        offer.writing(written, "")
    }

    /// Whether the name survives the database's folding of letter case, as a comparison of schemas
    /// would judge it.
    fn is_found_bare(&self, name: &str) -> bool {
        let table = catalog::Table {
            columns: vec![catalog::Column {
                name: name.to_owned(),
                ..catalog::Column::default()
            }],
            ..catalog::Table::default()
        };
        let nothing = Catalog::default();
        self.unit.is_none_or(|unit| {
            Existing::new(&nothing, unit.dialect())
                .column(&table, &Identifier::plain(name))
                .is_some()
        })
    }

    fn tables(&self, node: Node<'_>) -> Offers {
        let (catalog, home) = (self.catalog()?, written_home(node));
        let mut tables: Vec<_> = catalog
            .tables
            .iter()
            .filter(|table| is_in(table, home.as_ref()))
            .collect();
        tables.sort_by_key(|table| !catalog.shortened(&table.id).home().is_empty());
        let offer = |table: &catalog::Table| {
            self.quoted_if_needed(Offer::new(
                Sort::Table,
                &table.id.name,
                catalog.shortened(&table.id).home(),
            ))
        };
        Ok(tables.into_iter().map(offer).collect())
    }

    fn columns(&self, table: Option<Table>) -> Offers {
        let table = table.ok_or_else(|| unknown("the table is not known here"))?;
        let (catalog, home) = (
            self.catalog()?,
            table.schema.as_ref().or(table.catalog.as_ref()),
        );
        let namesakes = catalog
            .tables
            .iter()
            .filter(|it| it.id.name.eq_ignore_ascii_case(&table.name.text));
        let found = namesakes
            .filter(|it| is_in(it, home))
            .min_by_key(|it| {
                (
                    !catalog.shortened(&it.id).home().is_empty(),
                    it.id.name != table.name.text,
                )
            })
            .ok_or_else(|| unknown(format!("the database has no table `{table}`")))?;
        let offer = |column: &catalog::Column| {
            self.quoted_if_needed(Offer::new(Sort::Column, &column.name, &column.declared))
        };
        Ok(found.columns.iter().map(offer).collect())
    }
}

fn is_in(table: &catalog::Table, home: Option<&Identifier>) -> bool {
    let own = table.id.home();
    own.is_empty() || home.is_none_or(|home| home.text.eq_ignore_ascii_case(own))
}
