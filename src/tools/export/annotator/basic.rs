//! The annotations of basic values: their columns, and how they are converted.

use super::{Annotation, Annotator, Operand, Target, hibernate, jpa_name};
use crate::base::names::{in_package, package_of};
use crate::model::{
    Basic, Behaviour, Column, Difference, EntityId, Enumeration, Kind, Role, Selectable, Storage,
    Table,
};
use crate::tools::export::class_model::{Member, class_of};
use crate::tools::export::java_types::{class_of_value, label_converter};

/// JPA's, which need not be written.
const DEFAULT_LENGTH: u32 = 255;

impl Annotator<'_> {
    pub(super) fn basic(
        &self,
        member: Member<'_>,
        basic: &Basic,
        table: Option<&Table>,
    ) -> Vec<Annotation> {
        let property = member.property;
        let mut annotations = Vec::new();
        if property.behaviour.lazy == Some(true) {
            let lazy = self.constant("FetchType", "LAZY");
            annotations.push(self.jpa("Basic").with("fetch", lazy));
        }
        match basic.columns.as_slice() {
            [Selectable::Formula(sql)] => annotations.push(hibernate("Formula").with("value", sql)),
            [Selectable::Column(column)] => {
                // `@Id` already says that it is not null.
                let column = Column {
                    nullable: column.nullable || member.role == Role::Id,
                    ..column.clone()
                };
                annotations.push(self.column("Column", &column, table));
                annotations.extend(self.column_extras(&column));
            }
            several => {
                let columns: Vec<Annotation> = several
                    .iter()
                    .filter_map(Selectable::column)
                    .map(|column| self.column("Column", column, table))
                    .collect();
                annotations.push(hibernate("Columns").with("columns", columns));
            }
        }

        if self.target == Target::Java
            && basic.ty.kind == Kind::Unknown
            && let Some((outer, inner)) = basic.type_name.as_ref().and_then(|it| it.split_once('$'))
            && self.model.find(outer).is_some()
        {
            let what = format!("the code of the nested class `{inner}`");
            self.leave_out(&property.location, &what, outer);
        }

        let class = self.classes.raw_type(member);
        annotations.extend(self.conversion(member.owner, basic, &property.behaviour, &class));
        annotations
    }

    /// `@Column`, or another annotation of that shape.
    pub(super) fn column(&self, name: &str, column: &Column, table: Option<&Table>) -> Annotation {
        let is_writable =
            |length: &u32| *length != DEFAULT_LENGTH && i32::try_from(*length).is_ok();
        let annotation = self
            .jpa(name)
            .with("name", jpa_name(&column.name))
            .with("table", table.map(|table| jpa_name(&table.name)))
            .with_if(!column.nullable, "nullable", false)
            .with_if(column.unique, "unique", true)
            .with_if(!column.insertable, "insertable", false)
            .with_if(!column.updatable, "updatable", false)
            .with("length", column.length.filter(is_writable))
            .with("precision", column.precision)
            .with("scale", column.scale.filter(|scale| *scale > 0))
            .with("columnDefinition", column.sql_type.as_ref());
        if name == "Column" && self.has(Difference::Jpa32) {
            self.with_check_and_comment(annotation, column.check.as_ref(), column.comment.as_ref())
        } else {
            annotation
        }
    }

    /// What Hibernate's own annotations add to `@Column`.
    pub(super) fn column_extras(&self, column: &Column) -> Vec<Annotation> {
        let mut annotations = Vec::new();
        if column.read.is_some() || column.write.is_some() {
            let transformer = hibernate("ColumnTransformer")
                .with("read", column.read.as_ref())
                .with("write", column.write.as_ref());
            annotations.push(transformer);
        }
        if let Some(sql) = &column.default
            && self.has(Difference::ColumnDefaultAnnotation)
        {
            annotations.push(hibernate("ColumnDefault").with("value", sql));
        }
        if !self.has(Difference::Jpa32) {
            annotations
                .extend(self.check_and_comment(column.check.as_ref(), column.comment.as_ref()));
        }
        annotations
    }

    /// From JPA 3.2 on, `@Table` and `@Column` hold these themselves.
    pub(super) fn with_check_and_comment(
        &self,
        annotation: Annotation,
        check: Option<&String>,
        comment: Option<&String>,
    ) -> Annotation {
        let check = check.map(|sql| self.jpa("CheckConstraint").with("constraint", sql));
        annotation
            .with("check", check)
            .with_if(self.target == Target::Java, "comment", comment)
    }

    /// Before JPA 3.2, they take Hibernate's own annotations.
    pub(super) fn check_and_comment(
        &self,
        check: Option<&String>,
        comment: Option<&String>,
    ) -> Vec<Annotation> {
        let mut annotations = Vec::new();
        if let Some(sql) = check {
            annotations.push(hibernate("Check").with("constraints", sql));
        }
        if let Some(text) = comment
            && self.target == Target::Java
            && self.has(Difference::CommentAnnotation)
        {
            annotations.push(hibernate("Comment").with("value", text));
        }
        annotations
    }

    /// How a value of `class` is stored, where that is not Hibernate's default.
    pub(super) fn conversion(
        &self,
        owner: EntityId,
        basic: &Basic,
        behaviour: &Behaviour,
        class: &str,
    ) -> Vec<Annotation> {
        let explicit = match behaviour.jdbc_type.as_deref() {
            Some(code) if code != "ARRAY" && self.has(Difference::JdbcTypeCodes) => {
                Some(jdbc_type_code(code))
            }
            _ => None,
        };
        let boolean = |type_name, converter| self.boolean_type(owner, type_name, converter);
        let implied = match &basic.ty.storage {
            Storage::Enum(enumeration) => Some(self.enumerated(enumeration)),
            _ if explicit.is_some() => None,
            Storage::YesNo => Some(boolean("yes_no", "YesNoConverter")),
            Storage::TrueFalse => Some(boolean("true_false", "TrueFalseConverter")),
            Storage::OneZero => Some(boolean("numeric_boolean", "NumericBooleanConverter")),
            Storage::Characters => Some(self.type_or_code("uuid-char", "CHAR")),
            Storage::Bytes => Some(self.type_or_code("uuid-binary", "BINARY")),
            Storage::LargeObject => Some(self.jpa("Lob")),
            Storage::Native | Storage::Nanoseconds => self.native_type(basic, behaviour, class),
        };
        implied.into_iter().chain(explicit).collect()
    }

    fn native_type(&self, basic: &Basic, behaviour: &Behaviour, class: &str) -> Option<Annotation> {
        let name = basic.type_name.as_deref().unwrap_or_default();
        match basic.ty.kind {
            kind if kind.is_temporal()
                && matches!(class, "java.util.Date" | "java.util.Calendar") =>
            {
                let precision = if kind.has_date_and_time() {
                    "TIMESTAMP"
                } else {
                    &kind.java_name().to_uppercase()
                };
                let precision = self.constant("TemporalType", precision);
                Some(self.jpa("Temporal").with("value", precision))
            }
            Kind::Text if name == "text" => Some(self.type_or_code("text", "LONGVARCHAR")),
            Kind::Binary if name == "image" => Some(self.type_or_code("image", "LONGVARBINARY")),
            Kind::Unknown
                if name.contains('.') && name != class && class_of_value(basic).is_none() =>
            {
                Some(self.custom_type(name, behaviour))
            }
            _ => None,
        }
    }

    /// The project's own converter or user type.
    fn custom_type(&self, class: &str, behaviour: &Behaviour) -> Annotation {
        if behaviour.is_converted {
            self.convert(class.to_owned())
        } else if self.has(Difference::JdbcTypeCodes) {
            hibernate("Type").with("value", Operand::Class(class.to_owned()))
        } else {
            hibernate("Type").with("type", class)
        }
    }

    fn enumerated(&self, enumeration: &Enumeration) -> Annotation {
        if let Some(converter) = label_converter(enumeration) {
            return self.convert(converter);
        }
        let stored_as = if enumeration.by_name {
            "STRING"
        } else {
            "ORDINAL"
        };
        self.jpa("Enumerated")
            .with("value", self.constant("EnumType", stored_as))
    }

    /// orm.xml cannot name a type, so where Hibernate lacks the converter, we write one.
    fn boolean_type(&self, owner: EntityId, type_name: &str, converter: &str) -> Annotation {
        if self.has(Difference::JdbcTypeCodes) {
            return self.convert(format!("org.hibernate.type.{converter}"));
        }
        match self.target {
            Target::Java => hibernate("Type").with("type", type_name),
            Target::Orm => {
                let class = in_package(package_of(&class_of(&self.model[owner])), converter);
                self.converters.borrow_mut().insert(class.clone());
                self.convert(class)
            }
        }
    }

    fn type_or_code(&self, type_name: &str, code: &str) -> Annotation {
        if self.has(Difference::JdbcTypeCodes) {
            jdbc_type_code(code)
        } else {
            hibernate("Type").with("type", type_name)
        }
    }

    fn convert(&self, converter: String) -> Annotation {
        self.jpa("Convert")
            .with("converter", Operand::Class(converter))
    }
}

fn jdbc_type_code(code: &str) -> Annotation {
    let code = Operand::Constant("org.hibernate.type.SqlTypes".to_owned(), code.to_owned());
    hibernate("JdbcTypeCode").with("value", code)
}
