//! The `java` and `dao` exporters.

mod facts;
pub mod source_text;

use std::collections::{BTreeMap, HashSet};

pub use facts::Class;
use facts::{Describer, Field};
use indexmap::IndexMap;
use minijinja::value::Serde;
use minijinja::{Value, context};

use super::annotator::{Annotator, Target};
use super::class_model::{Classes, class_of};
use super::{Export, Output, fault, path_of};
use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::names::package_of;
use crate::model::{Difference, Model};

/// By full name.
pub type Described = IndexMap<String, Class>;

/// A method of the classes, and the fields that it takes in.
type Method = (&'static str, fn(&Class) -> &[Field]);

impl Export<'_> {
    fn has_generics(&self) -> bool {
        self.properties.flag("jdk5").unwrap_or(true) || self.annotates()
    }

    /// What every template of Java source is told.
    pub(super) fn java_facts(&self) -> Value {
        let version = self.subject.version;
        context! {
            jdk5 => self.has_generics(),
            ejb3 => self.annotates(),
            hibernate => version.0,
            jpa => if version.has(Difference::JakartaPersistence) { "jakarta.persistence" } else { "javax.persistence" },
        }
    }

    pub(super) fn describe(&self, warnings: &mut Vec<Diagnostic>) -> Described {
        let (model, classes) = (
            self.subject.model,
            Classes::of(self.subject.model, self.subject.version),
        );
        let annotator = self
            .annotates()
            .then(|| Annotator::new(&classes, Target::Java));
        let mut describer = Describer {
            classes: &classes,
            annotator: annotator.as_ref(),
            has_generics: self.has_generics(),
            warnings: Vec::new(),
        };
        let mut described = Described::new();
        for id in model.ids() {
            let class = describer.entity(id);
            if described.contains_key(&class.full_name) {
                let message = format!(
                    "`{}` is mapped more than once, and generated from its first mapping",
                    class.full_name
                );
                warnings.push(Diagnostic::warning(&model[id].location, message));
            }
            described.entry(class.full_name.clone()).or_insert(class);
        }
        let embeddables = classes
            .embeddables
            .iter()
            .map(|(name, embeddable)| describer.embeddable(name, embeddable));
        let enums = classes
            .enums
            .values()
            .filter(|it| !it.class.starts_with("java."))
            .map(|it| Class::of_enum(it));
        for class in embeddables.chain(enums).collect::<Vec<_>>() {
            described.entry(class.full_name.clone()).or_insert(class);
        }
        warnings.extend(
            describer
                .warnings
                .into_iter()
                .chain(annotator.into_iter().flat_map(Annotator::finish)),
        );
        described
    }

    pub(super) fn java(&self) -> Result<Output, Diagnostic> {
        let mut output = Output::default();
        let mut described = self.describe(&mut output.warnings);
        let methods: [Method; 2] = [
            ("toString", |class| &class.shown),
            ("equals", |class| &class.compared),
        ];
        output.warnings.extend(
            methods
                .into_iter()
                .flat_map(|method| recursions(self.subject.model, &described, method)),
        );
        let mut nested: BTreeMap<String, Vec<String>> = BTreeMap::new();
        let mut position = 0;
        while let Some(name) = described.get_index(position).map(|(name, _)| name.clone()) {
            if let Some((outer, _)) = name
                .rsplit_once('$')
                .filter(|_| !source_text::outermost(&name).1.is_empty())
            {
                described
                    .entry(outer.to_owned())
                    .or_insert_with(|| Class::named(outer, "holder", BTreeMap::new()));
                nested.entry(outer.to_owned()).or_default().push(name);
            }
            position += 1;
        }
        for (name, class) in described
            .iter()
            .filter(|(name, _)| source_text::outermost(name).1.is_empty())
        {
            let marked = self.templates.render(
                "java/file.java.j2",
                self.with_nested(class, &described, &nested)?,
            )?;
            output.add(
                path_of(name, "java"),
                source_text::with_imports(&marked, name, &|class| described.contains_key(class)),
            );
        }
        Ok(output)
    }

    fn with_nested(
        &self,
        class: &Class,
        described: &Described,
        nested: &BTreeMap<String, Vec<String>>,
    ) -> Result<Value, Diagnostic> {
        let inner = nested
            .get(&class.full_name)
            .into_iter()
            .flatten()
            .filter_map(|name| described.get(name));
        let source = |class: &Class| {
            let template = if class.kind == "enum" {
                "java/enum.j2"
            } else {
                "java/class.j2"
            };
            self.templates
                .render(template, self.with_nested(class, described, nested)?)
        };
        let nested: Vec<String> = inner.map(source).collect::<Result<_, _>>()?;
        Ok(context! { class => Serde(class), nested, ..self.java_facts() })
    }

    pub(super) fn dao(&self) -> Result<Output, Diagnostic> {
        let (mut output, described) = (Output::default(), self.describe(&mut Vec::new()));
        let usual = if self.properties.flag("ejb3") == Some(false) {
            "session"
        } else {
            "entity-manager"
        };
        let style = self.properties.get("style").unwrap_or(usual);
        if style == "spring-data" && !self.has_generics() {
            return Err(fault("Spring Data repositories need `jdk5`"));
        }
        for (class, id) in described
            .values()
            .filter_map(|class| Some((class, class.entity?)))
        {
            let mapped = class_of(&self.subject.model[id]);
            let full_name = format!(
                "{}{}",
                mapped.replace('$', ""),
                if style == "spring-data" {
                    "Repository"
                } else {
                    "Dao"
                }
            );
            let own = context! { name => crate::base::text::simple_name(&full_name), package => package_of(&full_name), entity_class => mapped };
            let facts = context! { class => Serde(class), dao => own, ..self.java_facts() };
            let marked = self
                .templates
                .render(&format!("dao/{style}.java.j2"), facts)?;
            output.add(
                path_of(&full_name, "java"),
                source_text::with_imports(&marked, &full_name, &|class| {
                    described.contains_key(class)
                }),
            );
        }
        Ok(output)
    }
}

/// A method that takes in an association calls itself on what is there, and may so come back to
/// where it began.
fn recursions(model: &Model, described: &Described, (method, fields): Method) -> Vec<Diagnostic> {
    let taken = |name: &str| {
        let mut lineage = std::iter::successors(described.get(name), |class| {
            described.get(class.extends.as_ref()?)
        })
        .take(described.len());
        lineage
            .find(|class| !fields(class).is_empty())
            .map_or(&[][..], fields)
    };
    let mut warnings = Vec::new();
    for (name, class) in described {
        for (field, target) in fields(class)
            .iter()
            .filter_map(|field| Some((field, field.target.as_deref()?)))
        {
            // A chain of parents ends; it takes a second property to come back by.
            let (mut seen, mut open, mut way_back) = (HashSet::from([target]), vec![target], None);
            while let Some(reached) = open.pop().filter(|_| way_back.is_none()) {
                for (next, target) in taken(reached)
                    .iter()
                    .filter_map(|next| Some((next, next.target.as_deref()?)))
                {
                    let is_same = reached == name && next.name == field.name;
                    way_back = way_back.or((target == name && !is_same).then_some((reached, next)));
                    open.extend(seen.insert(target).then_some(target));
                }
            }
            if let Some((other, back)) =
                way_back.filter(|(other, back)| (name.as_str(), &field.name) < (*other, &back.name))
            {
                let at = class
                    .entity
                    .map_or(Place::Nowhere, |id| (&model[id].location).into());
                let message = format!(
                    "`{method}` would recurse through `{}.{}` and `{}.{}`",
                    class.name,
                    field.name,
                    crate::base::text::simple_name(other),
                    back.name
                );
                warnings.push(Diagnostic::warning(at, message).with_help(format!(
                    "set `use-in-{}` on one side only",
                    method.to_lowercase()
                )));
            }
        }
    }
    warnings
}
