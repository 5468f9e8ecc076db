//! The annotations of a use of an embeddable, which override what its class says where they differ.

use super::{Annotation, Annotator};
use crate::model::{Basic, Component, Mapping, Property, Role, Table};
use crate::tools::export::class_model::{Member, component_members};

impl Annotator<'_> {
    pub(super) fn embedded(
        &self,
        member: Member<'_>,
        component: &Component,
        table: Option<&Table>,
    ) -> Vec<Annotation> {
        let property = member.property;
        let class = self
            .classes
            .component_class(member.owner, property, component);
        if class.is_none() {
            self.leave_out(&property.location, "the dynamic component", &property.name);
            return vec![self.jpa("Transient")];
        }

        let mut annotations = Vec::new();
        if member.role != Role::Id {
            annotations.push(self.jpa("Embedded"));
        }
        annotations.extend(self.overrides(member, component, "", table));
        annotations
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
        let Some(embeddable) = class.and_then(|class| self.classes.embeddables.get(&class)) else {
            return Vec::new();
        };
        let mut comparison = Comparison {
            annotator: self,
            holder: member.property,
            table,
            overrides: Vec::new(),
        };
        let actual = component_members(member.owner, component);
        comparison.compare_members(prefix, &actual, &embeddable.members);
        comparison.overrides
    }
}

/// Compares the actual members of a component with those that its class declares.
struct Comparison<'a> {
    annotator: &'a Annotator<'a>,
    /// The property that is to have the overrides.
    holder: &'a Property,
    /// Its secondary table.
    table: Option<&'a Table>,
    overrides: Vec<Annotation>,
}

impl Comparison<'_> {
    fn compare_members(&mut self, prefix: &str, actual: &[Member<'_>], declared: &[Member<'_>]) {
        for declared in declared {
            let name = &declared.property.name;
            let path = format!("{prefix}{name}");
            match actual.iter().find(|it| it.property.name == *name) {
                Some(actual) => self.compare(&path, *actual, *declared),
                None => self.leave_out(&format!(
                    "the absence of `{path}`, which its class has elsewhere,"
                )),
            }
        }
    }

    fn compare(&mut self, path: &str, actual: Member<'_>, declared: Member<'_>) {
        let (annotator, table) = (self.annotator, self.table);
        if std::ptr::eq(actual.property, declared.property) && table.is_none() {
            return;
        }
        let column_of = |basic: &Basic, table| {
            Some(annotator.column("Column", basic.columns.first()?.column()?, table))
        };
        match (&actual.property.mapping, &declared.property.mapping) {
            (Mapping::Component(own), Mapping::Component(other)) => self.compare_members(
                &format!("{path}."),
                &component_members(actual.owner, own),
                &component_members(declared.owner, other),
            ),
            (Mapping::Basic(own), Mapping::Basic(other))
                if let Some(column) = column_of(own, table) =>
            {
                if Some(&column) != column_of(other, None).as_ref() {
                    let named = annotator.jpa("AttributeOverride").with("name", path);
                    self.overrides.push(named.with("column", column));
                }
            }
            (Mapping::ToOne(own), Mapping::ToOne(other)) => {
                let columns = annotator.own_join_columns(actual.property, own, table);
                if columns != annotator.own_join_columns(declared.property, other, None) {
                    let named = annotator.jpa("AssociationOverride").with("name", path);
                    self.overrides.push(named.with("joinColumns", columns));
                }
            }
            _ => {
                if annotator.member(actual) != annotator.member(declared) {
                    self.leave_out(&format!("the own mapping of `{path}`"));
                }
            }
        }
    }

    fn leave_out(&self, what: &str) {
        self.annotator
            .leave_out(&self.holder.location, what, &self.holder.name);
    }
}
