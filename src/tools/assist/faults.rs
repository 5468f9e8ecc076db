//! What is wrong with a document as it stands: its XML, its vocabulary, the Java that it names, and
//! its mappings.

use std::sync::Arc;

use super::index::resource_name;
use super::known_settings::Setting;
use super::scope::Scope;
use super::vocabulary::Slot;
use super::{Assistant, Format, Meaning, Node, Outline, Shape, TEXT, secrets};
use crate::base::diagnostic::{Diagnostic, Location, Rule, Severity, Source, Span, nearest};
use crate::base::names::package_of;
use crate::base::text::{simple_name, unix_lines};
use crate::read::xml;
use crate::tools::check::schema_check;

#[derive(Debug, Clone, PartialEq)]
pub struct Fault {
    pub span: Span,
    pub diagnostic: Diagnostic,
}

impl Assistant {
    /// Those that the document shows by itself, and the mappings' as long as it is as it was when
    /// they were read.
    pub fn faults(&self, document: &Arc<Source>) -> Vec<Fault> {
        self.faults_with(document, |_| {
            self.units
                .iter()
                .flat_map(|unit| unit.diagnostics.clone())
                .collect()
        })
    }

    /// Also binds the mappings again with this text, which takes as long as reading the project.
    pub fn all_faults(&self, document: &Arc<Source>) -> Vec<Fault> {
        self.faults_with(document, |scope| {
            scope.map(Scope::binding_faults).unwrap_or_default()
        })
    }

    fn faults_with(
        &self,
        document: &Arc<Source>,
        bind: impl Fn(Option<&Scope<'_>>) -> Vec<Diagnostic>,
    ) -> Vec<Fault> {
        let outline = Outline::of(if document.name.ends_with(".xml") {
            &document.text
        } else {
            ""
        });
        let scope = self.scope(document, &outline);
        let mut faults = match scope.as_ref().map(|scope| scope.check(&outline)) {
            Some(Err(malformed)) => return vec![*malformed],
            Some(Ok(faults)) => faults,
            None => Vec::new(),
        };
        // The readers know elements only, and one complaint about each is enough.
        let spoilt: Vec<_> = faults
            .iter()
            .filter_map(|it| Some(outline.around(it.span.start)?.tag.start))
            .collect();
        for diagnostic in bind(scope.as_ref()) {
            let offset = diagnostic.location().and_then(|at| offset_in(document, at));
            if let Some(offset) = offset.filter(|offset| !spoilt.contains(offset)) {
                let fault = Fault {
                    span: quoted_part(&outline, offset, &diagnostic.message),
                    diagnostic,
                };
                faults.extend((!faults.contains(&fault)).then_some(fault));
            }
        }
        faults.extend(self.query_faults(document));
        faults.sort_by_key(|fault| fault.span.start);
        faults
    }
}

/// None unless the place is in this very text, which an editor may hold with line ends of its own.
fn offset_in(document: &Source, at: &Location) -> Option<usize> {
    let text = Some(&at.source.text).filter(|_| at.source.name == document.name)?;
    if *text == document.text {
        return Some(at.offset);
    }
    Some(unix_lines(text.get(..at.offset)?).len()).filter(|_| unix_lines(text) == document.text)
}

/// The value that a message about an element quotes, or else the element's name.
fn quoted_part(outline: &Outline<'_>, offset: usize, message: &str) -> Span {
    let Some(node) = outline
        .around(offset)
        .filter(|node| node.tag.start == offset)
    else {
        return Span::new(offset, offset + 1);
    };
    let is_quoted = |value: &Span| {
        let value = value.of(outline.text).trim_matches('`');
        message
            .split('`')
            .nth(1)
            .is_some_and(|quoted| quoted == value || simple_name(quoted) == value)
    };
    node.attributes
        .iter()
        .rev()
        .filter_map(|it| it.value)
        .find(is_quoted)
        .unwrap_or(node.name_span)
}

impl Scope<'_> {
    fn error(&self, span: Span, message: String) -> Fault {
        Fault {
            span,
            diagnostic: Diagnostic::error(&Location::new(self.document, span.start), message),
        }
    }

    fn warning(&self, span: Span, message: String) -> Fault {
        Fault {
            span,
            diagnostic: Diagnostic::warning(&Location::new(self.document, span.start), message),
        }
    }

    fn binding_faults(&self) -> Vec<Diagnostic> {
        let Some(unit) = self.unit else {
            return Vec::new();
        };
        let Some(mut bound) =
            self.index
                .options
                .with_draft(&self.index.project, unit, self.document)
        else {
            return unit.diagnostics.clone();
        };
        // A sandbox was made from the mappings as they were, and says nothing about them.
        if let Some(catalog) = self
            .assistant
            .catalogs
            .at_hand(unit)
            .filter(|_| unit.sandbox.is_none())
        {
            let differences = schema_check::compare(&bound, &catalog)
                .into_iter()
                .filter(|it| it.rule() == Some(Rule::Schema));
            bound.diagnostics.extend(differences.map(|it| Diagnostic {
                severity: Severity::Warning,
                ..it
            }));
        }
        bound.diagnostics
    }

    /// While the XML is malformed, nothing else can be told for sure.
    fn check(&self, outline: &Outline<'_>) -> Result<Vec<Fault>, Box<Fault>> {
        // A message about a password would quote it.
        let secrets = secrets(self.format, outline.text);
        let discreet =
            |fault: Fault| match secrets.iter().find(|secret| overlap(**secret, fault.span)) {
                Some(secret) => self.error(
                    *secret,
                    "malformed XML: write `&` as `&amp;`, and `<` as `&lt;`".to_owned(),
                ),
                None => fault,
            };
        if let Some(fault) = self.malformation(outline) {
            return Err(Box::new(discreet(fault)));
        }
        let (mut faults, Some(root)) = (Vec::new(), outline.node(0)) else {
            return Ok(Vec::new());
        };
        if root.name() != self.format.root() {
            return Ok(vec![self.error(
                root.name_span,
                format!("expected `<{}>`", self.format.root()),
            )]);
        }
        // Hibernate's own extension of orm.xml has more elements than JPA's.
        if self.format != Format::Orm
            || root
                .attribute("xmlns")
                .is_none_or(|space| !space.contains("hibernate.org"))
        {
            self.check_element(root, &mut faults);
        }
        Ok(faults.into_iter().map(discreet).collect())
    }

    fn malformation(&self, outline: &Outline<'_>) -> Option<Fault> {
        // What an entity includes is read with the project.
        let fault = xml::parse(self.document, &|_| Ok(Source::new("", ""))).err();
        match (outline.first_malformed_tag(), fault) {
            (Some((span, message)), _) => {
                Some(self.error(span, format!("malformed XML: {message}")))
            }
            (None, Some(diagnostic)) => {
                let at = diagnostic
                    .location()
                    .filter(|at| at.source == *self.document)
                    .map_or(0, |at| at.offset);
                let token = outline
                    .tokens
                    .iter()
                    .map(|(span, _)| *span)
                    .find(|span| span.range().contains(&at));
                Some(Fault {
                    span: token.unwrap_or(Span::new(at, at + 1)),
                    diagnostic,
                })
            }
            (None, None) => None,
        }
    }

    fn check_element(&self, node: Node<'_>, faults: &mut Vec<Fault>) {
        let (text, Some(shape)) = (node.outline.text, self.format.shape(node)) else {
            return;
        };
        for attribute in &node.attributes {
            let name = attribute.name.of(text);
            match shape.slot(name).zip(attribute.value) {
                Some((slot, value)) => faults.extend(self.check_value(node, slot, value)),
                None if name.contains(':') || name == "xmlns" => {}
                None => {
                    let fault = self.error(
                        attribute.name,
                        format!("`<{}>` has no attribute `{name}`", node.name()),
                    );
                    faults.push(
                        fault.suggesting(name, shape.attributes().map(|slot| slot.name.as_str())),
                    );
                }
            }
        }
        faults.extend(
            shape
                .slot(TEXT)
                .zip(node.text_span())
                .and_then(|(slot, span)| self.check_value(node, slot, span)),
        );
        let missing = shape
            .attributes()
            .find(|slot| slot.is_needed && node.value_span(&slot.name).is_none());
        faults.extend(missing.map(|it| {
            self.error(
                node.name_span,
                format!("`<{}>` needs a `{}`", node.name(), it.name),
            )
        }));
        self.check_children(node, shape, faults);
    }

    fn check_children(&self, node: Node<'_>, shape: &Shape, faults: &mut Vec<Fault>) {
        let (mut reached, mut last) = (0, "");
        for child in node.children() {
            let name = child.name();
            match shape.rank(name, reached) {
                // Frameworks put elements of their own namespaces among the standard ones.
                None if child.name_span.of(node.outline.text) != name
                    && self.format == Format::Persistence =>
                {
                    continue;
                }
                Some(rank) => (reached, last) = (rank, name),
                None if shape.rank(name, 0).is_some() => {
                    faults.push(self.warning(
                        child.name_span,
                        format!("`<{name}>` belongs before `<{last}>`"),
                    ));
                }
                None => {
                    let fault = self.error(
                        child.name_span,
                        format!("`<{name}>` has no meaning in `<{}>`", node.name()),
                    );
                    faults.push(fault.suggesting(name, shape.children()));
                    continue;
                }
            }
            self.check_element(child, faults);
        }
        let may_include = node.outline.text.contains("<!ENTITY");
        let mut needed = shape
            .groups
            .iter()
            .filter(|group| group.is_needed && !may_include);
        if let Some(group) =
            needed.find(|group| group.names.iter().all(|name| node.child(name).is_none()))
        {
            let names: Vec<String> = group
                .names
                .iter()
                .take(3)
                .map(|name| format!("`<{name}>`"))
                .collect();
            faults.push(self.error(
                node.name_span,
                format!("`<{}>` needs {}", node.name(), names.join(" or ")),
            ));
        }
    }

    fn check_value(&self, node: Node<'_>, slot: &Slot, span: Span) -> Option<Fault> {
        let value = span.of(node.outline.text).trim();
        if value.is_empty() {
            let is_fault =
                slot.is_needed && !matches!(slot.meaning, Meaning::Text | Meaning::SettingValue);
            let quotes = Span::new(span.start - 1, span.end + 1);
            return is_fault.then(|| self.error(quotes, format!("`{}` needs a value", slot.name)));
        }
        match &slot.meaning {
            // An entity, or a placeholder that the build fills in.
            _ if value.contains(['&', '<', '{', '@']) => None,
            Meaning::Number if value.parse::<i64>().is_err() => {
                Some(self.error(span, "expected a number".to_owned()))
            }
            Meaning::OneOf(choices) if choices.iter().all(|choice| choice != value) => {
                Some(self.error(span, format!("expected one of {}", choices.join(", "))))
            }
            Meaning::Setting => {
                let meant = Setting::meant_by(value)?;
                Some(
                    self.warning(span, format!("there is no setting `{value}`"))
                        .suggesting(value, [meant.as_str()]),
                )
            }
            Meaning::Class if self.format != Format::Reveng => self.check_class(node, value, span),
            Meaning::Property => self.check_property(node, value, span),
            Meaning::Resource => self.check_resource(value, span),
            _ => None,
        }
    }

    /// A class may well be in a dependency, or be yet to be generated, so only a near miss is told.
    fn check_class(&self, node: Node<'_>, written: &str, span: Span) -> Option<Fault> {
        let class =
            Some(self.qualified(node, written)).filter(|class| !self.index.library().has(class))?;
        let neighbours = self
            .index
            .class_names()
            .filter(|name| package_of(name) == package_of(&class));
        let near = nearest(simple_name(&class), neighbours.map(simple_name))?;
        let is_slip = strsim::osa_distance(near, simple_name(&class)) <= 2;
        is_slip.then(|| {
            self.warning(span, format!("there is no class `{class}`"))
                .suggesting(simple_name(&class), [near])
        })
    }

    /// Likewise a file.
    fn check_resource(&self, written: &str, span: Span) -> Option<Fault> {
        let names = self
            .index
            .files
            .iter()
            .map(|(file, _)| resource_name(file, &self.document.name));
        let near =
            names.min_by_key(|name| strsim::osa_distance(name, written.trim_start_matches('/')))?;
        let is_slip =
            (1..=2).contains(&strsim::osa_distance(near, written.trim_start_matches('/')));
        is_slip.then(|| {
            self.warning(span, format!("there is no file `{written}`"))
                .suggesting(written, [near])
        })
    }

    fn check_property(&self, node: Node<'_>, name: &str, span: Span) -> Option<Fault> {
        let access = node
            .attribute("access")
            .or(node.root().attribute("default-access"));
        let is_in_java =
            access.is_none_or(|it| ["field", "property"].contains(&it.to_lowercase().as_str()));
        let class = self.owner(node).filter(|_| is_in_java)?;
        let members = self
            .index
            .properties(&class)
            .filter(|properties| properties.are_all)?
            .members;
        let fault = || {
            self.warning(
                span,
                format!("`{}` has no property `{name}`", simple_name(&class)),
            )
        };
        let is_missing = members
            .iter()
            .all(|member| !member.name.eq_ignore_ascii_case(name));
        is_missing
            .then(|| fault().suggesting(name, members.iter().map(|member| member.name.as_str())))
    }
}

fn overlap(one: Span, other: Span) -> bool {
    one.start < other.end && other.start < one.end
}

impl Fault {
    fn suggesting<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        Self {
            diagnostic: self.diagnostic.suggesting(name, candidates),
            ..self
        }
    }
}
