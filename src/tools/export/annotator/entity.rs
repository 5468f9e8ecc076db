//! The annotations of an entity's class.

use super::{Annotation, Annotator, Operand, filters, hibernate, jpa_name};
use crate::base::text::simple_name;
use crate::model::{
    self, Basic, Difference, Entity, EntityId, FilterDefinition, Inheritance, Kind, Mapping,
    NamedQuery, SecondaryTable, Selectable, Strategy,
};
use crate::tools::export::class_model::class_of;
use crate::tools::export::{FIRST_ENTITY, discriminator_value, named_queries_of};

impl Annotator<'_> {
    pub fn entity(&self, id: EntityId) -> Vec<Annotation> {
        let entity = &self.model[id];
        let is_renamed = entity.name != simple_name(&class_of(entity));
        let mut annotations = vec![self.jpa("Entity").with_if(is_renamed, "name", &entity.name)];

        annotations.extend(self.primary_table(id));
        for secondary in &entity.secondary_tables {
            annotations.extend(self.secondary_table(id, secondary));
        }
        if let (Inheritance::Joined { key }, Some(parent)) = (&entity.inheritance, entity.parent) {
            annotations.extend(self.primary_key_join_columns(parent, key));
        }
        if let Some(Mapping::Component(id)) = entity.declared_id().map(|id| &id.mapping)
            && id.inline
            && let Some(class) = &id.class
        {
            annotations.push(
                self.jpa("IdClass")
                    .with("value", Operand::Class(class.clone())),
            );
        }
        annotations.extend(self.hierarchy(id));

        if let Some(sql) = &entity.restriction {
            annotations.push(self.restriction(sql));
        }
        if !entity.is_mutable {
            annotations.push(hibernate("Immutable"));
        }
        annotations.extend(filters(&entity.filters));
        for query in named_queries_of(self.model, id) {
            annotations.push(self.named_query(query));
        }
        if id == FIRST_ENTITY {
            annotations.extend(
                self.model
                    .filters
                    .iter()
                    .map(|it| self.filter_definition(it)),
            );
        }

        self.warn_of_the_rest(entity);
        annotations
    }

    fn warn_of_the_rest(&self, entity: &Entity) {
        let leave_out = |what: &str| self.leave_out(&entity.location, what, &entity.name);
        for what in &entity.unmodelled {
            leave_out(&format!("`{what}`"));
        }
        if entity.explicit_polymorphism {
            leave_out("explicit polymorphism");
        }
        if entity.soft_delete.is_some() {
            leave_out("marking rows as deleted");
        }
    }

    fn primary_table(&self, id: EntityId) -> Vec<Annotation> {
        let entity = &self.model[id];
        let has_no_table = matches!(entity.inheritance, Inheritance::SingleTable)
            || entity.is_abstract && self.model.strategy(id) == Strategy::Union;
        if has_no_table {
            return Vec::new();
        }
        if let Some(select) = &entity.table.subselect {
            return vec![hibernate("Subselect").with("value", select)];
        }

        let table = self.with_indexes(self.table("Table", &entity.table), entity);
        let (check, comment) = (entity.check.as_ref(), entity.comment.as_ref());
        if self.has(Difference::Jpa32) {
            return vec![self.with_check_and_comment(table, check, comment)];
        }
        let mut annotations = vec![table];
        annotations.extend(self.check_and_comment(check, comment));
        annotations
    }

    fn with_indexes(&self, table: Annotation, entity: &Entity) -> Annotation {
        let mut constraints = Vec::new();
        let mut indexes = Vec::new();
        for index in &entity.indexes {
            let columns: Vec<String> = index.columns.iter().map(jpa_name).collect();
            let named = |annotation| self.jpa(annotation).with("name", index.name.as_ref());
            if index.unique {
                constraints.push(named("UniqueConstraint").with("columnNames", columns));
            } else if self.has(Difference::Jpa21) {
                indexes.push(named("Index").with("columnList", columns.join(", ")));
            } else {
                let what = format!("the index on {}", columns.join(", "));
                self.leave_out(&entity.location, &what, &entity.name);
            }
        }
        table
            .with("uniqueConstraints", constraints)
            .with("indexes", indexes)
    }

    fn secondary_table(&self, id: EntityId, secondary: &SecondaryTable) -> Vec<Annotation> {
        let table = self.table("SecondaryTable", &secondary.table).with(
            "pkJoinColumns",
            self.primary_key_join_columns(id, &secondary.key),
        );
        if secondary.optional {
            return vec![table];
        }
        let name = jpa_name(&secondary.table.name);
        let row = if self.has(Difference::SecondaryRowAnnotation) {
            hibernate("SecondaryRow").with("table", name)
        } else {
            hibernate("Table").with("appliesTo", name)
        };
        vec![table, row.with("optional", false)]
    }

    /// The key of a table that shares the primary key of `entity`.
    fn primary_key_join_columns(&self, entity: EntityId, key: &[Selectable]) -> Vec<Annotation> {
        let mut columns = Vec::new();
        for (own, referenced) in key.iter().zip(self.model.key_columns(entity)) {
            let Some(own) = own.column() else { continue };
            let referenced = referenced.column().map(|it| jpa_name(&it.name));
            let column = self
                .jpa("PrimaryKeyJoinColumn")
                .with("name", jpa_name(&own.name))
                .with_if(key.len() > 1, "referencedColumnName", referenced);
            columns.push(column);
        }
        columns
    }

    fn hierarchy(&self, id: EntityId) -> Vec<Annotation> {
        let (model, entity) = (self.model, &self.model[id]);
        let mut annotations = Vec::new();
        let heads_hierarchy = !entity.children.is_empty() || entity.discriminator.is_some();
        if entity.parent.is_none() && heads_hierarchy {
            let strategy = match model.strategy(id) {
                Strategy::SingleTable => "SINGLE_TABLE",
                Strategy::Joined => "JOINED",
                Strategy::Union => "TABLE_PER_CLASS",
            };
            let strategy = self.constant("InheritanceType", strategy);
            annotations.push(self.jpa("Inheritance").with("strategy", strategy));
        }
        if let Some(discriminator) = &entity.discriminator {
            annotations.extend(self.discriminator(discriminator));
            if entity.forces_discriminator {
                annotations.push(hibernate("DiscriminatorOptions").with("force", true));
            }
        }

        if let Some(discriminator) = &model[model.root(id)].discriminator {
            // An abstract class has no rows, and its default value may not even fit the column.
            let value = discriminator_value(entity);
            let is_default = value == entity.full_name || value == entity.name;
            if !entity.is_abstract || !is_default || takes_any_text(discriminator) {
                annotations.push(self.jpa("DiscriminatorValue").with("value", value));
            }
        }
        annotations
    }

    fn discriminator(&self, discriminator: &Basic) -> Option<Annotation> {
        let type_name = discriminator.type_name.as_deref().unwrap_or_default();
        let kind = if discriminator.ty.kind.is_integral() {
            Some(self.constant("DiscriminatorType", "INTEGER"))
        } else if type_name.starts_with("char") {
            Some(self.constant("DiscriminatorType", "CHAR"))
        } else {
            None
        };
        Some(match discriminator.columns.first()? {
            Selectable::Column(column) => self
                .jpa("DiscriminatorColumn")
                .with("name", jpa_name(&column.name))
                .with("discriminatorType", kind)
                .with("length", column.length)
                .with("columnDefinition", column.sql_type.as_ref()),
            Selectable::Formula(sql) => hibernate("DiscriminatorFormula")
                .with("value", sql)
                .with_if(
                    self.has(Difference::TypedAnnotations),
                    "discriminatorType",
                    kind,
                ),
        })
    }

    fn named_query(&self, query: &NamedQuery) -> Annotation {
        let annotation = if query.native {
            self.leave_out(&query.location, "any mapping of the results", &query.name);
            self.jpa("NamedNativeQuery")
        } else {
            self.jpa("NamedQuery")
        };
        // A comment ends with its line, so lines are joined only where there is none.
        let separator = if query.text.contains("--") { "\n" } else { " " };
        let lines: Vec<&str> = query.text.lines().map(str::trim).collect();
        annotation
            .with("name", &query.name)
            .with("query", lines.join(separator))
    }

    fn filter_definition(&self, filter: &FilterDefinition) -> Annotation {
        let mut parameters = Vec::new();
        for (name, ty) in &filter.parameters {
            let ty = if self.has(Difference::TypedAnnotations) {
                Operand::Class(model::java_class(ty).unwrap_or(ty).to_owned())
            } else {
                Operand::Text(ty.clone())
            };
            parameters.push(hibernate("ParamDef").with("name", name).with("type", ty));
        }
        hibernate("FilterDef")
            .with("name", &filter.name)
            .with("defaultCondition", filter.condition.as_ref())
            .with("parameters", parameters)
    }
}

fn takes_any_text(discriminator: &Basic) -> bool {
    let mut columns = discriminator.columns.iter().filter_map(Selectable::column);
    discriminator.ty.kind == Kind::Text && columns.all(|column| column.length.is_none())
}
