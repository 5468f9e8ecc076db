//! An entity's tables, its place in a hierarchy, and its list of properties.

use super::Binder;
use super::annotations::{Annotated, RESTRICTION};
use super::behaviour::{behaviour, uncarried};
use super::managed::{Attribute, Declared, is_id};
use super::overrides::Site;
use crate::base::text::simple_name;
use crate::model::{
    Basic, Column, DiscriminatorValue, Entity, EntityId, Filter, Inheritance, Kind, Mapping,
    Property, Role, SecondaryTable, Selectable, Table,
};
use crate::read::java::Annotation;
use crate::read::mapping::naming::Implicit;

pub fn filters(annotations: &[Annotation]) -> Vec<Filter> {
    let filter = |one: &Annotation| {
        Some(Filter {
            name: one.text("name")?.to_owned(),
            condition: one.text("condition").map(str::to_owned),
            location: one.location.clone(),
        })
    };
    annotations
        .each("Filter")
        .into_iter()
        .filter_map(filter)
        .collect()
}

impl Binder<'_> {
    /// Adds the entity to the model, as yet without keys or properties.
    pub(super) fn declare(&mut self, id: EntityId, declared: &Declared) {
        let annotations = declared.class.annotations.as_slice();
        let parent = declared
            .parent
            .map(|position| EntityId(self.first + position));
        let root = parent
            .and_then(|parent| self.declared(self.model.root(parent)))
            .unwrap_or(declared);
        let strategy = root
            .chain
            .iter()
            .rev()
            .find_map(|(class, _)| class.annotations.jpa("Inheritance"))
            .and_then(|it| it.constant("strategy"));
        let inheritance = match (parent, strategy) {
            (None, _) => Inheritance::Root,
            (_, Some("JOINED")) => Inheritance::Joined { key: Vec::new() },
            (_, Some("TABLE_PER_CLASS")) => Inheritance::Union,
            _ => Inheritance::SingleTable,
        };
        let mut table = match (&inheritance, parent) {
            (Inheritance::SingleTable, Some(parent)) => self.model[parent].table.clone(),
            _ => self.table(annotations.jpa("Table"), self.name_for_defaults(declared)),
        };
        table.subselect = annotations
            .hibernate_text(&[("Subselect", "value")])
            .map(str::to_owned)
            .or(table.subselect);
        let has_children = self
            .catalog
            .entities
            .iter()
            .any(|other| other.parent == Some(id.0 - self.first));
        let discriminator = parent
            .is_none()
            .then(|| {
                self.discriminator(
                    annotations,
                    has_children && strategy.is_none_or(|it| it == "SINGLE_TABLE"),
                )
            })
            .flatten();
        let inherited = |name: &str| {
            declared
                .chain
                .iter()
                .rev()
                .find_map(|(class, _)| class.annotations.hibernate(name))
        };
        let restriction = declared
            .chain
            .iter()
            .rev()
            .find_map(|(class, _)| class.annotations.hibernate_text(&RESTRICTION));
        let restrictions: Vec<String> = restriction
            .map(str::to_owned)
            .into_iter()
            .chain(inherited("SoftDelete").map(|it| self.not_deleted(it)))
            .collect();
        declared
            .chain
            .iter()
            .for_each(|(class, _)| self.define_types(&class.annotations));
        let in_table = annotations.jpa("Table");
        let entity = Entity {
            name: if self.model.find(&declared.name) == Some(id) {
                &declared.name
            } else {
                &declared.class.name
            }
            .clone(),
            parent,
            inheritance,
            is_abstract: declared.class.is_abstract,
            explicit_polymorphism: annotations
                .hibernate("Polymorphism")
                .is_some_and(|it| it.constant("type") == Some("EXPLICIT")),
            discriminator,
            discriminator_value: match self.text(annotations.jpa("DiscriminatorValue"), "value") {
                Some("null") => DiscriminatorValue::Null,
                Some("not null") => DiscriminatorValue::Other,
                value => DiscriminatorValue::Is(value.unwrap_or(&declared.name).to_owned()),
            },
            forces_discriminator: annotations
                .hibernate("DiscriminatorOptions")
                .is_some_and(|it| it.flag("force") == Some(true)),
            soft_delete: inherited("SoftDelete")
                .filter(|_| parent.is_none())
                .map(|it| self.soft_delete_column(it)),
            restriction: all_of(restrictions),
            filters: declared
                .chain
                .iter()
                .flat_map(|(class, _)| filters(&class.annotations))
                .collect(),
            is_mutable: inherited("Immutable").is_none(),
            is_view: inherited("View").is_some(),
            uses_fields: !declared.uses_getters,
            indexes: self.indexes(annotations.jpa("Table")),
            check: annotations
                .hibernate_text(&[("Check", "constraints")])
                .or(in_table.and_then(|it| it.nested("check").next()?.text("constraint")))
                .map(str::to_owned),
            comment: annotations
                .hibernate_text(&[("Comment", "value")])
                .or(in_table.and_then(|it| it.text("comment")))
                .map(str::to_owned),
            uncarried: declared
                .chain
                .iter()
                .flat_map(|(class, _)| uncarried(&class.annotations))
                .collect(),
            is_partial: declared.is_partial,
            ..Entity::new(&declared.class.name, table, declared.class.location.clone())
        };
        parent.inspect(|parent| self.model.entities[parent.0].children.push(id));
        self.model.entities.push(entity);
    }

    /// The entity's name as default names have it.
    pub(super) fn name_for_defaults<'d>(&self, declared: &'d Declared) -> &'d str {
        if self.context.naming.implicit == Implicit::LegacyHbm {
            simple_name(&declared.class.name)
        } else {
            &declared.name
        }
    }

    /// From `@Table`, `@JoinTable` or their like.
    pub(super) fn table(&mut self, annotation: Option<&Annotation>, default_name: &str) -> Table {
        let (naming, settings) = (self.context.naming, self.context.settings);
        let written = self.text(annotation, "name").unwrap_or(default_name);
        let (inline_schema, name) = written
            .split_once('.')
            .filter(|_| !written.starts_with(['"', '`']))
            .map_or((None, written), |(schema, name)| (Some(schema), name));
        let mut qualifier = |level: &str| {
            self.text(annotation, level).or(settings
                .get(&format!("hibernate.default_{level}"))
                .filter(|name| !name.is_empty()))
        };
        let (schema, catalog) = (inline_schema.or(qualifier("schema")), qualifier("catalog"));
        Table {
            catalog: catalog.map(|name| naming.schema(name)),
            schema: schema.map(|name| naming.schema(name)),
            name: naming.table(name),
            subselect: None,
        }
    }

    fn discriminator(&mut self, annotations: &[Annotation], is_needed: bool) -> Option<Basic> {
        let (column, formula) = (
            annotations.jpa("DiscriminatorColumn"),
            annotations.hibernate("DiscriminatorFormula"),
        );
        if !is_needed
            && column
                .or(formula)
                .or(annotations.jpa("Inheritance").filter(|it| {
                    it.constant("strategy")
                        .is_none_or(|it| it == "SINGLE_TABLE")
                }))
                .is_none()
        {
            return None;
        }
        let is_integer = formula
            .or(column)
            .and_then(|it| it.constant("discriminatorType"))
            == Some("INTEGER");
        let named = Column::named(
            self.context
                .naming
                .column(self.text(column, "name").unwrap_or("DTYPE")),
        );
        let stored = self
            .text(formula, "value")
            .map_or(Selectable::Column(named), |sql| {
                Selectable::Formula(sql.to_owned())
            });
        Some(Basic {
            type_name: None,
            ty: if is_integer {
                Kind::Integer
            } else {
                Kind::Text
            }
            .into(),
            columns: vec![stored],
        })
    }

    pub(super) fn soft_delete_column(&self, soft_delete: &Annotation) -> Column {
        let usual = if soft_delete.constant("strategy") == Some("ACTIVE") {
            "active"
        } else {
            "deleted"
        };
        Column::named(
            self.context
                .naming
                .column(soft_delete.text("columnName").unwrap_or(usual)),
        )
    }

    pub(super) fn not_deleted(&self, soft_delete: &Annotation) -> String {
        let (column, strategy) = (
            self.soft_delete_column(soft_delete).name.text,
            soft_delete.constant("strategy"),
        );
        let values = match soft_delete.text("converter").map(simple_name) {
            _ if strategy == Some("TIMESTAMP") => return format!("{column} is null"),
            Some("YesNoConverter") => ["'N'", "'Y'"],
            Some("TrueFalseConverter") => ["'F'", "'T'"],
            Some("NumericBooleanConverter") => ["0", "1"],
            _ => ["false", "true"],
        };
        format!(
            "{column} = {}",
            values[usize::from(strategy == Some("ACTIVE"))]
        )
    }

    /// A class's overrides apply to what it inherits from mapped superclasses.
    pub(super) fn site(&self, id: EntityId) -> Site {
        let declared = self.declared(id);
        let classes = declared
            .into_iter()
            .flat_map(|declared| declared.chain.iter().rev());
        classes.fold(
            Site::new(id, declared.is_some_and(|declared| declared.uses_getters)),
            |site, (class, _)| site.overridden_by(&class.annotations),
        )
    }

    pub(super) fn bind_properties(&mut self, id: EntityId) {
        let site = self.site(id);
        for secondary in self
            .declared(id)
            .into_iter()
            .flat_map(|declared| declared.class.annotations.each("SecondaryTable"))
        {
            let (table, key) = (
                self.table(Some(secondary), ""),
                self.primary_key_join(id, secondary.nested("pkJoinColumns").collect()),
            );
            let own = self
                .declared(id)
                .map_or(&[][..], |declared| &declared.class.annotations);
            let is_required = |row: &Annotation| {
                let named = row.text("table").or(row.text("appliesTo"));
                row.flag("optional") == Some(false)
                    && named.is_none_or(|name| Some(name) == secondary.text("name"))
            };
            let optional = !own
                .each("SecondaryRow")
                .into_iter()
                .chain(own.each("Table"))
                .any(is_required);
            self.model.entities[id.0]
                .secondary_tables
                .push(SecondaryTable {
                    table,
                    key,
                    optional,
                });
        }
        let inherited: Vec<&String> = self
            .model
            .lineage(id)
            .skip(1)
            .flat_map(|above| self.own_attributes(above))
            .map(|attribute| &attribute.name)
            .collect();
        for attribute in self.own_attributes(id).iter().filter(|attribute| {
            !is_id(&attribute.annotations) && !inherited.contains(&&attribute.name)
        }) {
            let Some(mut property) = self.property(&site, attribute) else {
                continue;
            };
            property.secondary = self.secondary_table(&site, attribute, &property.mapping);
            self.model.entities[id.0].properties.push(property);
        }
        self.model.entities[id.0].properties.shrink_to_fit();
    }

    /// The table that the attribute's columns name; or a to-one's join table, which is a secondary
    /// table like any other.
    fn secondary_table(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        mapping: &Mapping,
    ) -> Option<usize> {
        let attribute = site.applied_to(attribute);
        if let Some(link) = matches!(mapping, Mapping::ToOne(_))
            .then(|| self.link_of_to_one(site, &attribute))
            .flatten()
        {
            let tables = &mut self.model.entities[site.entity.0].secondary_tables;
            tables.push(SecondaryTable {
                table: link.table,
                key: link.near,
                optional: true,
            });
            return Some(tables.len() - 1);
        }
        let annotations = attribute.annotations.as_slice();
        let members = matches!(mapping, Mapping::Component(_)).then(|| {
            super::managed::attributes(
                &self.catalog.embeddable_chain(&attribute.ty),
                site.uses_getters,
            )
        });
        let inner = site.inside(&attribute);
        let members: Vec<Attribute> = members
            .into_iter()
            .flatten()
            .map(|member| inner.applied_to(&member))
            .collect();
        let columns = [annotations]
            .into_iter()
            .chain(members.iter().map(|member| member.annotations.as_slice()))
            .flat_map(|all| [all.each("Column"), all.each("JoinColumn")].concat());
        let name = self.context.naming.table(
            columns
                .into_iter()
                .find_map(|column| column.text("table"))?,
        );
        self.model[site.entity]
            .secondary_tables
            .iter()
            .position(|secondary| secondary.table.name.same_as(&name))
            .filter(|_| !matches!(mapping, Mapping::Collection(_)))
    }

    pub(super) fn property(&mut self, site: &Site, attribute: &Attribute) -> Option<Property> {
        let annotations = attribute.annotations.as_slice();
        let role = match () {
            () if annotations.jpa("Version").is_some() => Role::Version,
            () if annotations.hibernate("NaturalId").is_some() => Role::NaturalId,
            () => Role::Plain,
        };
        let mapping = self.mapping(site, attribute)?;
        Some(Property {
            role,
            behaviour: behaviour(attribute),
            ..Property::new(&attribute.name, mapping, attribute.location.clone())
        })
    }

    pub(super) fn mapping(&mut self, site: &Site, attribute: &Attribute) -> Option<Mapping> {
        if self.depth > MAX_DEPTH {
            self.error(
                &attribute.location,
                format!("`{}` is mapped through itself", attribute.name),
            );
            return None;
        }
        let attribute = site.applied_to(attribute);
        let annotations = attribute.annotations.as_slice();
        let has = |names: &[&str]| {
            names
                .iter()
                .find_map(|name| annotations.jpa(name).or(annotations.hibernate(name)))
        };
        self.depth += 1;
        let mapping = if has(&["Parent"]).is_some() {
            None
        } else if let Some(to_one) = has(&["ManyToOne", "OneToOne"]) {
            self.bind_to_one(site, &attribute, to_one)
        } else if let Some(plural) = has(&[
            "OneToMany",
            "ManyToMany",
            "ElementCollection",
            "CollectionOfElements",
            "ManyToAny",
        ]) {
            self.collection(site, &attribute, plural)
        } else if has(&["Any"]).is_some() {
            self.any(&attribute, annotations.each("JoinColumn"))
        } else if has(&["Embedded", "EmbeddedId"]).is_some() || self.is_embeddable(&attribute) {
            Some(self.component(&site.inside(&attribute), &attribute, &attribute.ty))
        } else {
            Some(Mapping::Basic(self.basic_attribute(site, &attribute)))
        };
        self.depth -= 1;
        mapping
    }
}

const MAX_DEPTH: usize = 8;

pub fn all_of(mut conditions: Vec<String>) -> Option<String> {
    if conditions.len() > 1 {
        Some(format!("({})", conditions.join(") and (")))
    } else {
        conditions.pop()
    }
}
