//! The annotations of basic values and of embeddables.

use super::{Annotation, Annotator, Operand, Target, hibernate, spelled};
use crate::base::names;
use crate::model::{
    Basic, Behaviour, Column, Component, Difference, EntityId, Kind, Mapping, Property, Role,
    Selectable, Storage, Table,
};
use crate::tools::export::class_model::{
    Member, class_of, class_of_value, label_converter, members_of,
};

impl Annotator<'_> {
    /// `@Column`, or another that is like it.
    pub(super) fn column(&self, name: &str, column: &Column, table: Option<&Table>) -> Annotation {
        let annotation = self
            .jpa(name)
            .with("name", spelled(&column.name))
            .with("table", table.map(|table| spelled(&table.name)))
            .unless(true, "nullable", column.nullable)
            .unless(false, "unique", column.unique)
            .unless(true, "insertable", column.insertable)
            .unless(true, "updatable", column.updatable)
            .with(
                "length",
                column
                    .length
                    .filter(|length| *length != 255 && i32::try_from(*length).is_ok()),
            )
            .with("precision", column.precision)
            .with("scale", column.scale.filter(|scale| *scale > 0))
            .with("columnDefinition", column.sql_type.as_ref());
        let is_told = self.has(Difference::Jpa32) && name == "Column";
        let check = column
            .check
            .as_ref()
            .filter(|_| is_told)
            .map(|sql| self.jpa("CheckConstraint").with("constraint", sql));
        annotation.with("check", check).with(
            "comment",
            column
                .comment
                .as_ref()
                .filter(|_| is_told && self.target == Target::Java),
        )
    }

    pub(super) fn basic(
        &self,
        member: Member<'_>,
        basic: &Basic,
        table: Option<&Table>,
    ) -> Vec<Annotation> {
        let (property, mut annotations) = (member.property, Vec::new());
        if property.behaviour.lazy == Some(true) {
            annotations.push(
                self.jpa("Basic")
                    .with("fetch", self.constant("FetchType", "LAZY")),
            );
        }
        match basic.columns.as_slice() {
            [Selectable::Formula(sql)] => annotations.push(hibernate("Formula").with("value", sql)),
            [Selectable::Column(column)] => {
                // Being an id says as much.
                let nullable = column.nullable || member.role == Role::Id;
                annotations.push(self.column(
                    "Column",
                    &Column {
                        nullable,
                        ..column.clone()
                    },
                    table,
                ));
                annotations.extend(self.beside_column(column));
            }
            several => {
                let columns: Vec<Annotation> = several
                    .iter()
                    .filter_map(|it| Some(self.column("Column", it.column()?, table)))
                    .collect();
                annotations.push(hibernate("Columns").with("columns", columns));
            }
        }
        let java = self.classes.member_type(member, false);
        let outer = basic
            .type_name
            .as_deref()
            .filter(|_| basic.ty.kind == Kind::Unknown)
            .and_then(|name| name.split_once('$'));
        if let Some((outer, inner)) = outer
            .filter(|(outer, _)| self.target == Target::Java && self.model.find(outer).is_some())
        {
            self.leave_out(
                &property.location,
                &format!("the code of the nested class `{inner}`"),
                outer,
            );
        }
        [
            annotations,
            self.conversion(member.owner, basic, &property.behaviour, &java),
        ]
        .concat()
    }

    pub(super) fn beside_column(&self, column: &Column) -> Vec<Annotation> {
        let Column {
            read,
            write,
            default,
            check,
            comment,
            ..
        } = column;
        let transformer = hibernate("ColumnTransformer")
            .with("read", read.as_ref())
            .with("write", write.as_ref());
        let is_older = !self.has(Difference::Jpa32);
        [
            read.as_ref().or(write.as_ref()).map(|_| transformer),
            default
                .as_ref()
                .filter(|_| self.has(Difference::ColumnDefaultAnnotation))
                .map(|sql| hibernate("ColumnDefault").with("value", sql)),
            check
                .as_ref()
                .filter(|_| is_older)
                .map(|sql| hibernate("Check").with("constraints", sql)),
            comment
                .as_ref()
                .filter(|_| {
                    is_older
                        && self.has(Difference::CommentAnnotation)
                        && self.target == Target::Java
                })
                .map(|it| hibernate("Comment").with("value", it)),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// How a value of the class `java` is stored, where Hibernate would not store it so unasked.
    pub(super) fn conversion(
        &self,
        owner: EntityId,
        basic: &Basic,
        behaviour: &Behaviour,
        java: &str,
    ) -> Vec<Annotation> {
        let convert = |class: String| self.jpa("Convert").with("converter", Operand::Class(class));
        let coded = |code: &str| {
            hibernate("JdbcTypeCode").with(
                "value",
                Operand::Constant("org.hibernate.type.SqlTypes".to_owned(), code.to_owned()),
            )
        };
        let typed = |old: &str, code: &str| {
            if self.has(Difference::JdbcTypeCodes) {
                coded(code)
            } else {
                hibernate("Type").with("type", old)
            }
        };
        let truth = |old: &str, converter: &str| match self.target {
            _ if self.has(Difference::JdbcTypeCodes) => {
                convert(format!("org.hibernate.type.{converter}"))
            }
            Target::Java => hibernate("Type").with("type", old),
            Target::Orm => {
                let class =
                    names::in_package(names::package_of(&class_of(&self.model[owner])), converter);
                self.converters.borrow_mut().insert(class.clone());
                convert(class)
            }
        };
        let name = basic.type_name.as_deref().unwrap_or_default();
        let own = behaviour
            .jdbc_type
            .as_deref()
            .filter(|code| *code != "ARRAY" && self.has(Difference::JdbcTypeCodes))
            .map(coded);
        let implied = match &basic.ty.storage {
            Storage::Enum(enumeration) => Some(label_converter(enumeration).map_or_else(
                || {
                    self.jpa("Enumerated").with(
                        "value",
                        self.constant(
                            "EnumType",
                            if enumeration.by_name {
                                "STRING"
                            } else {
                                "ORDINAL"
                            },
                        ),
                    )
                },
                convert,
            )),
            _ if own.is_some() => None,
            Storage::YesNo => Some(truth("yes_no", "YesNoConverter")),
            Storage::TrueFalse => Some(truth("true_false", "TrueFalseConverter")),
            Storage::OneZero => Some(truth("numeric_boolean", "NumericBooleanConverter")),
            Storage::Characters => Some(typed("uuid-char", "CHAR")),
            Storage::Bytes => Some(typed("uuid-binary", "BINARY")),
            Storage::LargeObject => Some(self.jpa("Lob")),
            Storage::Native | Storage::Nanoseconds => match basic.ty.kind {
                kind if ["java.util.Date", "java.util.Calendar"].contains(&java)
                    && kind.is_temporal() =>
                {
                    let precision = if kind.has_date_and_time() {
                        "TIMESTAMP"
                    } else {
                        &kind.java_name().to_uppercase()
                    };
                    Some(
                        self.jpa("Temporal")
                            .with("value", self.constant("TemporalType", precision)),
                    )
                }
                Kind::Text if name == "text" => Some(typed("text", "LONGVARCHAR")),
                Kind::Binary if name == "image" => Some(typed("image", "LONGVARBINARY")),
                Kind::Unknown
                    if name.contains('.') && name != java && class_of_value(basic).is_none() =>
                {
                    Some(match () {
                        () if behaviour.is_converted => convert(name.to_owned()),
                        () if self.has(Difference::JdbcTypeCodes) => {
                            hibernate("Type").with("value", Operand::Class(name.to_owned()))
                        }
                        () => hibernate("Type").with("type", name),
                    })
                }
                _ => None,
            },
        };
        implied.into_iter().chain(own).collect()
    }

    pub(super) fn embedded(
        &self,
        member: Member<'_>,
        component: &Component,
        table: Option<&Table>,
    ) -> Vec<Annotation> {
        let property = member.property;
        if self
            .classes
            .component_class(member.owner, property, component)
            .is_none()
        {
            self.leave_out(&property.location, "the dynamic component", &property.name);
            return vec![self.jpa("Transient")];
        }
        let marker = (member.role != Role::Id).then(|| self.jpa("Embedded"));
        marker
            .into_iter()
            .chain(self.overrides(member, component, "", table))
            .collect()
    }

    /// Where this use of an embeddable differs from what its class says.
    pub(super) fn overrides(
        &self,
        member: Member<'_>,
        component: &Component,
        prefix: &str,
        table: Option<&Table>,
    ) -> Vec<Annotation> {
        let class = self
            .classes
            .component_class(member.owner, member.property, component);
        let declared = class
            .and_then(|class| self.classes.embeddables.get(&class))
            .map_or(&[][..], |it| &it.members);
        self.differences(
            member,
            &members_of(member.owner, &component.properties),
            declared,
            prefix,
            table,
        )
    }

    fn differences(
        &self,
        user: Member<'_>,
        actual: &[Member<'_>],
        declared: &[Member<'_>],
        prefix: &str,
        table: Option<&Table>,
    ) -> Vec<Annotation> {
        let mut overrides = Vec::new();
        for usual in declared {
            let (path, Property { location, name, .. }) =
                (format!("{prefix}{}", usual.property.name), user.property);
            let Some(own) = actual
                .iter()
                .find(|it| it.property.name == usual.property.name)
            else {
                self.leave_out(
                    location,
                    &format!("the absence of `{path}`, which its class has elsewhere,"),
                    name,
                );
                continue;
            };
            let of_basic = |basic: &Basic, table| {
                Some(self.column("Column", basic.columns.first()?.column()?, table))
            };
            match (&own.property.mapping, &usual.property.mapping) {
                _ if std::ptr::eq(own.property, usual.property) && table.is_none() => {}
                (Mapping::Component(inner), Mapping::Component(other)) => {
                    let (inner, other) = (
                        members_of(own.owner, &inner.properties),
                        members_of(usual.owner, &other.properties),
                    );
                    overrides.extend(self.differences(
                        user,
                        &inner,
                        &other,
                        &format!("{path}."),
                        table,
                    ));
                }
                (Mapping::Basic(basic), Mapping::Basic(other))
                    if of_basic(basic, table).is_some() =>
                {
                    let column = of_basic(basic, table)
                        .filter(|column| Some(column) != of_basic(other, None).as_ref());
                    overrides.extend(column.map(|column| {
                        self.jpa("AttributeOverride")
                            .with("name", &path)
                            .with("column", column)
                    }));
                }
                (Mapping::ToOne(to_one), Mapping::ToOne(other)) => {
                    let columns = self.key_of(own.property, to_one, table);
                    if columns != self.key_of(usual.property, other, None) {
                        overrides.push(
                            self.jpa("AssociationOverride")
                                .with("name", &path)
                                .with("joinColumns", columns),
                        );
                    }
                }
                _ if self.member(*own, true) != self.member(*usual, true) => {
                    self.leave_out(location, &format!("the own mapping of `{path}`"), name)
                }
                _ => {}
            }
        }
        overrides
    }
}
