//! The annotations of an entity's class, and of its generated id.

use super::{
    Annotation, Annotator, Operand, Target, filters, hibernate, hibernate_constant, spelled,
};
use crate::base::text::simple_name;
use crate::model::{
    self, Component, Difference, DiscriminatorValue, Entity, EntityId, Generator, Inheritance,
    Kind, Mapping, Selectable, Strategy, Table,
};
use crate::tools::export::class_model::class_of;

impl Annotator<'_> {
    pub fn entity(&self, id: EntityId) -> Vec<Annotation> {
        let (model, entity) = (self.model, &self.model[id]);
        let is_usual = entity.name == simple_name(&class_of(entity));
        let mut annotations = vec![
            self.jpa("Entity")
                .with("name", (!is_usual).then_some(&entity.name)),
        ];
        let is_tableless = matches!(entity.inheritance, Inheritance::SingleTable)
            || entity.is_abstract && model.strategy(id) == Strategy::Union;
        match &entity.table.subselect {
            _ if is_tableless => {}
            Some(select) => annotations.push(hibernate("Subselect").with("value", select)),
            None => annotations.extend(self.own_table(entity)),
        }
        for secondary in &entity.secondary_tables {
            let name = spelled(&secondary.table.name);
            annotations.push(
                self.table("SecondaryTable", &secondary.table)
                    .with("pkJoinColumns", self.shared_key(id, &secondary.key)),
            );
            let row = if self.has(Difference::SecondaryRowAnnotation) {
                hibernate("SecondaryRow").with("table", name)
            } else {
                hibernate("Table").with("appliesTo", name)
            };
            annotations.extend((!secondary.optional).then(|| row.with("optional", false)));
        }
        if let (Inheritance::Joined { key }, Some(parent)) = (&entity.inheritance, entity.parent) {
            annotations.extend(self.shared_key(parent, key));
        }
        if let Some(Mapping::Component(Component {
            class: Some(class),
            inline: true,
            ..
        })) = entity.declared_id().map(|id| &id.mapping)
        {
            annotations.push(
                self.jpa("IdClass")
                    .with("value", Operand::Class(class.clone())),
            );
        }
        annotations.extend(self.hierarchy(id));
        annotations.extend(
            entity
                .restriction
                .as_deref()
                .map(|sql| self.restriction(sql)),
        );
        annotations.extend((!entity.is_mutable).then(|| hibernate("Immutable")));
        annotations.extend(filters(&entity.filters));
        annotations.extend(self.globals(id));
        let explicit = entity
            .explicit_polymorphism
            .then_some("explicit polymorphism");
        let softly = entity
            .soft_delete
            .as_ref()
            .map(|_| "marking rows as deleted");
        let uncarried = entity.uncarried.iter().map(|what| format!("`{what}`"));
        for what in uncarried.chain([explicit, softly].into_iter().flatten().map(str::to_owned)) {
            self.leave_out(&entity.location, &what, &entity.name);
        }
        annotations
    }

    fn own_table(&self, entity: &Entity) -> Vec<Annotation> {
        let (mut unique, mut indexes) = (Vec::new(), Vec::new());
        for index in &entity.indexes {
            let columns: Vec<String> = index.columns.iter().map(spelled).collect();
            if index.unique {
                unique.push(
                    self.jpa("UniqueConstraint")
                        .with("name", index.name.as_ref())
                        .with("columnNames", columns),
                );
            } else if self.has(Difference::Jpa21) {
                indexes.push(
                    self.jpa("Index")
                        .with("name", index.name.as_ref())
                        .with("columnList", columns.join(", ")),
                );
            } else {
                self.leave_out(
                    &entity.location,
                    &format!("the index on {}", columns.join(", ")),
                    &entity.name,
                );
            }
        }
        let table = self
            .table("Table", &entity.table)
            .with("uniqueConstraints", unique)
            .with("indexes", indexes);
        let (check, comment) = (
            entity.check.as_ref(),
            entity
                .comment
                .as_ref()
                .filter(|_| self.target == Target::Java),
        );
        if self.has(Difference::Jpa32) {
            return vec![
                table
                    .with(
                        "check",
                        check.map(|sql| self.jpa("CheckConstraint").with("constraint", sql)),
                    )
                    .with("comment", comment),
            ];
        }
        let comment = comment
            .filter(|_| self.has(Difference::CommentAnnotation))
            .map(|text| hibernate("Comment").with("value", text));
        [
            Some(table),
            check.map(|sql| hibernate("Check").with("constraints", sql)),
            comment,
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// The columns of a table that has the primary key of `entity`.
    fn shared_key(&self, entity: EntityId, key: &[Selectable]) -> Vec<Annotation> {
        let column = |(own, referenced): (&Selectable, &Selectable)| {
            let referenced = referenced
                .column()
                .filter(|_| key.len() > 1)
                .map(|it| spelled(&it.name));
            Some(
                self.jpa("PrimaryKeyJoinColumn")
                    .with("name", spelled(&own.column()?.name))
                    .with("referencedColumnName", referenced),
            )
        };
        key.iter()
            .zip(self.model.key_columns(entity))
            .filter_map(column)
            .collect()
    }

    fn hierarchy(&self, id: EntityId) -> Vec<Annotation> {
        let (model, entity, mut annotations) = (self.model, &self.model[id], Vec::new());
        if entity.parent.is_none()
            && (!entity.children.is_empty() || entity.discriminator.is_some())
        {
            let strategy = match model.strategy(id) {
                Strategy::SingleTable => "SINGLE_TABLE",
                Strategy::Joined => "JOINED",
                Strategy::Union => "TABLE_PER_CLASS",
            };
            annotations.push(
                self.jpa("Inheritance")
                    .with("strategy", self.constant("InheritanceType", strategy)),
            );
        }
        if let Some(discriminator) = &entity.discriminator {
            let is_character = discriminator
                .type_name
                .as_deref()
                .is_some_and(|name| name.starts_with("char"));
            let kind = if discriminator.ty.kind.is_integral() {
                Some("INTEGER")
            } else {
                is_character.then_some("CHAR")
            };
            let kind = kind.map(|kind| self.constant("DiscriminatorType", kind));
            annotations.extend(discriminator.columns.first().map(|stored| {
                match stored {
                    Selectable::Column(column) => self
                        .jpa("DiscriminatorColumn")
                        .with("name", spelled(&column.name))
                        .with("discriminatorType", kind)
                        .with("length", column.length)
                        .with("columnDefinition", column.sql_type.as_ref()),
                    Selectable::Formula(sql) => {
                        hibernate("DiscriminatorFormula").with("value", sql).with(
                            "discriminatorType",
                            kind.filter(|_| self.has(Difference::TypedAnnotations)),
                        )
                    }
                }
            }));
            annotations.extend(
                entity
                    .forces_discriminator
                    .then(|| hibernate("DiscriminatorOptions").with("force", true)),
            );
        }
        let value = match &entity.discriminator_value {
            DiscriminatorValue::Is(value) => value,
            DiscriminatorValue::Null => "null",
            DiscriminatorValue::Other => "not null",
        };
        let is_text = |it: &model::Basic| {
            it.ty.kind == Kind::Text
                && it
                    .columns
                    .iter()
                    .all(|it| it.column().is_none_or(|it| it.length.is_none()))
        };
        // An abstract class has no rows, and its default value may not even fit the column.
        let matters = |it: &&model::Basic| {
            !entity.is_abstract || is_text(it) || value != entity.full_name && value != entity.name
        };
        let discriminator = model[model.root(id)].discriminator.as_ref().filter(matters);
        annotations
            .extend(discriminator.map(|_| self.jpa("DiscriminatorValue").with("value", value)));
        annotations
    }

    /// Named queries go on the first entity of their file, and else, like filters, on the first of
    /// all.
    fn globals(&self, id: EntityId) -> Vec<Annotation> {
        let model = self.model;
        let holder = |file: &str| {
            model
                .ids()
                .find(|id| model[*id].location.source.name == file)
                .unwrap_or(EntityId(0))
        };
        let is_here = |file: &str| {
            (id.0 == 0 || model[id].location.source.name == file) && holder(file) == id
        };
        let queries = model
            .queries
            .iter()
            .filter(|query| is_here(&query.location.source.name))
            .map(|query| {
                if query.native {
                    self.leave_out(&query.location, "any mapping of the results", &query.name);
                }
                let text = query
                    .text
                    .lines()
                    .map(str::trim)
                    .collect::<Vec<_>>()
                    .join(if query.text.contains("--") { "\n" } else { " " });
                self.jpa(if query.native {
                    "NamedNativeQuery"
                } else {
                    "NamedQuery"
                })
                .with("name", &query.name)
                .with("query", text)
            });
        let parameter = |(name, ty): &(String, String)| {
            let class = || Operand::Class(model::java_class(ty).unwrap_or(ty).to_owned());
            hibernate("ParamDef").with("name", name).with(
                "type",
                if self.has(Difference::TypedAnnotations) {
                    class()
                } else {
                    Operand::Text(ty.clone())
                },
            )
        };
        let definitions = model.filters.iter().filter(|_| id.0 == 0).map(|filter| {
            let parameters: Vec<Annotation> = filter.parameters.iter().map(parameter).collect();
            hibernate("FilterDef")
                .with("name", &filter.name)
                .with("defaultCondition", filter.condition.as_ref())
                .with("parameters", parameters)
        });
        queries.chain(definitions).collect()
    }

    /// A generator's name holds for a whole unit, so each is named after its entity.
    pub(super) fn generator(&self, id: EntityId) -> Vec<Annotation> {
        let entity = &self.model[id];
        let name = format!(
            "{}Generator",
            crate::base::names::decapitalised(&entity.name)
        );
        let generated = |strategy: &str| {
            self.jpa("GeneratedValue")
                .with("strategy", self.constant("GenerationType", strategy))
        };
        match entity.generator.as_ref() {
            None => Vec::new(),
            Some(Generator::Foreign(_)) if self.derives_id(id) => Vec::new(),
            Some(Generator::Identity) => vec![generated("IDENTITY")],
            Some(Generator::Uuid) if self.has(Difference::UuidGenerationType) => {
                vec![generated("UUID")]
            }
            Some(Generator::Sequence {
                name: sequence,
                start,
                step,
            }) => {
                let Table {
                    schema,
                    name: sequence,
                    ..
                } = Table::parse(sequence);
                let declared = self
                    .jpa("SequenceGenerator")
                    .with("name", &name)
                    .with("sequenceName", spelled(&sequence));
                let declared = declared
                    .with("schema", schema.as_ref().map(spelled))
                    .with("initialValue", (*start != 1).then_some(*start));
                vec![
                    generated("SEQUENCE").with("generator", &name),
                    declared.with("allocationSize", *step),
                ]
            }
            Some(Generator::Table {
                table,
                key_column,
                value_column,
                key,
                step,
            }) => {
                let declared = self
                    .jpa("TableGenerator")
                    .with("name", &name)
                    .with("table", table.as_ref());
                let declared = declared
                    .with("pkColumnName", key_column.as_ref())
                    .with("valueColumnName", value_column.as_ref());
                vec![
                    generated("TABLE").with("generator", &name),
                    declared
                        .with("pkColumnValue", key.as_ref())
                        .with("allocationSize", *step),
                ]
            }
            Some(Generator::Other {
                strategy,
                parameters,
            }) if strategy == "increment"
                && parameters.is_empty()
                && self.has(Difference::IncrementGeneratorByName) =>
            {
                vec![self.jpa("GeneratedValue").with("generator", "increment")]
            }
            Some(other) if self.target == Target::Orm => {
                self.leave_out(
                    &entity.location,
                    &format!("the generator `{}`", other.name()),
                    &entity.name,
                );
                Vec::new()
            }
            Some(other) => {
                let (strategy, parameters) = other.to_hbm();
                let parameter = |(name, value): (&str, String)| {
                    hibernate("Parameter")
                        .with("name", name)
                        .with("value", value)
                };
                let declared = hibernate("GenericGenerator")
                    .with("name", &name)
                    .with("strategy", strategy);
                vec![
                    self.jpa("GeneratedValue").with("generator", &name),
                    declared.with(
                        "parameters",
                        parameters.into_iter().map(parameter).collect::<Vec<_>>(),
                    ),
                ]
            }
        }
    }

    pub(super) fn on_delete(&self, cascades: bool) -> Option<Annotation> {
        cascades.then(|| {
            hibernate("OnDelete").with("action", hibernate_constant("OnDeleteAction", "CASCADE"))
        })
    }
}
