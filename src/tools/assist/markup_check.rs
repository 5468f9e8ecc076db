//! The faults that a document shows by itself: in its XML, against its vocabulary, and in the Java
//! and the files that it names.

use super::index::resource_name;
use super::known_settings::Setting;
use super::scope::Scope;
use super::vocabulary::{Shape, Slot};
use super::{Fault, Format, Meaning, Node, Outline, TEXT, secrets};
use crate::base::diagnostic::{Diagnostic, Location, Source, Span, nearest};
use crate::base::names::package_of;
use crate::base::text::simple_name;
use crate::read::xml;

/// A name that is this many edits from a known one is taken for a typing error.
const MAX_TYPO_DISTANCE: usize = 2;

impl Scope<'_> {
    /// While the XML is malformed, that is the only fault, as nothing else can be told for sure.
    pub(super) fn check(&self, outline: &Outline<'_>) -> Result<Vec<Fault>, Box<Fault>> {
        // A message about a password would quote it.
        let secrets = secrets(self.format, outline.text);
        let without_secret =
            |fault: Fault| match secrets.iter().find(|it| overlap(**it, fault.span)) {
                Some(secret) => {
                    let message = "malformed XML: write `&` as `&amp;`, and `<` as `&lt;`";
                    self.error(*secret, message.to_owned())
                }
                None => fault,
            };
        if let Some(fault) = self.malformed_xml(outline) {
            return Err(Box::new(without_secret(fault)));
        }

        let Some(root) = outline.node(0) else {
            return Ok(Vec::new());
        };
        if root.name() != self.format.root() {
            let message = format!("expected `<{}>`", self.format.root());
            return Ok(vec![self.error(root.name_span, message)]);
        }
        // Hibernate's own extension of orm.xml has more elements than JPA's.
        let namespace = root.attribute("xmlns").unwrap_or_default();
        if self.format == Format::Orm && namespace.contains("hibernate.org") {
            return Ok(Vec::new());
        }

        let mut faults = Vec::new();
        self.check_element(root, &mut faults);
        Ok(faults.into_iter().map(without_secret).collect())
    }

    fn malformed_xml(&self, outline: &Outline<'_>) -> Option<Fault> {
        if let Some((span, reason)) = outline.first_malformed_tag() {
            return Some(self.error(span, format!("malformed XML: {reason}")));
        }

        // What an entity includes is read with the project.
        let diagnostic = xml::parse(self.document, &|_| Ok(Source::new("", ""))).err()?;
        let offset = match diagnostic.location() {
            Some(at) if at.source == *self.document => at.offset,
            _ => 0,
        };
        let mut tokens = outline.tokens.iter().map(|(span, _)| *span);
        let token = tokens.find(|span| span.range().contains(&offset));
        Some(Fault {
            span: token.unwrap_or(Span::new(offset, offset + 1)),
            diagnostic,
        })
    }

    fn check_element(&self, node: Node<'_>, faults: &mut Vec<Fault>) {
        let Some(shape) = self.format.shape(node) else {
            return;
        };
        let element = node.name();

        for attribute in &node.attributes {
            let name = attribute.name.of(node.outline.text);
            match shape.slot(name).zip(attribute.value) {
                Some((slot, value)) => faults.extend(self.check_value(node, slot, value)),
                None if name.contains(':') || name == "xmlns" => {}
                None => {
                    let message = format!("`<{element}>` has no attribute `{name}`");
                    let known = shape.attributes().map(|slot| slot.name.as_str());
                    faults.push(self.error(attribute.name, message).suggesting(name, known));
                }
            }
        }
        if let (Some(slot), Some(text)) = (shape.slot(TEXT), node.text_span()) {
            faults.extend(self.check_value(node, slot, text));
        }

        let is_missing = |slot: &&Slot| slot.is_required && node.value_span(&slot.name).is_none();
        if let Some(slot) = shape.attributes().find(is_missing) {
            let message = format!("`<{element}>` needs a `{}`", slot.name);
            faults.push(self.error(node.name_span, message));
        }
        self.check_children(node, shape, faults);
        faults.extend(self.missing_child(node, shape));
    }

    fn check_children(&self, node: Node<'_>, shape: &Shape, faults: &mut Vec<Fault>) {
        let (mut reached, mut last) = (0, "");
        for child in node.children() {
            let name = child.name();
            let has_prefix = child.name_span.of(node.outline.text) != name;
            match shape.rank(name, reached) {
                Some(rank) => (reached, last) = (rank, name),
                // Frameworks put elements of their own namespaces among the standard ones.
                None if has_prefix && self.format == Format::Persistence => continue,
                None if shape.rank(name, 0).is_some() => {
                    let message = format!("`<{name}>` belongs before `<{last}>`");
                    faults.push(self.warning(child.name_span, message));
                }
                None => {
                    let message = format!("`<{name}>` has no meaning in `<{}>`", node.name());
                    let fault = self.error(child.name_span, message);
                    faults.push(fault.suggesting(name, shape.children()));
                    continue;
                }
            }
            self.check_element(child, faults);
        }
    }

    fn missing_child(&self, node: Node<'_>, shape: &Shape) -> Option<Fault> {
        let group = shape.groups.iter().find(|it| it.is_missing_from(node))?;
        // An entity may include it.
        if node.outline.text.contains("<!ENTITY") {
            return None;
        }

        let examples = group.names.iter().take(3);
        let examples: Vec<String> = examples.map(|name| format!("`<{name}>`")).collect();
        let message = format!("`<{}>` needs {}", node.name(), examples.join(" or "));
        Some(self.error(node.name_span, message))
    }

    fn check_value(&self, node: Node<'_>, slot: &Slot, span: Span) -> Option<Fault> {
        let value = span.of(node.outline.text).trim();
        match &slot.meaning {
            Meaning::Text | Meaning::SettingValue => None,
            _ if value.is_empty() && slot.is_required => {
                let with_quotes = Span::new(span.start - 1, span.end + 1);
                Some(self.error(with_quotes, format!("`{}` needs a value", slot.name)))
            }
            _ if value.is_empty() => None,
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
                let warning = self.warning(span, format!("there is no setting `{value}`"));
                Some(warning.suggesting(value, [meant.as_str()]))
            }
            Meaning::Class if self.format != Format::Reveng => self.check_class(node, value, span),
            Meaning::Property => self.check_property(node, value, span),
            Meaning::Resource => self.check_resource(value, span),
            _ => None,
        }
    }

    /// A class may well be in a dependency, or be yet to be generated, so only a near miss counts.
    fn check_class(&self, node: Node<'_>, written: &str, span: Span) -> Option<Fault> {
        let class = self.qualified(node, written);
        if self.index.library().has(&class) {
            return None;
        }

        let (package, name) = (package_of(&class), simple_name(&class));
        let neighbours = self
            .index
            .class_names()
            .filter(|it| package_of(it) == package);
        let near = nearest(name, neighbours.map(simple_name))?;
        if strsim::osa_distance(near, name) > MAX_TYPO_DISTANCE {
            return None;
        }
        let warning = self.warning(span, format!("there is no class `{class}`"));
        Some(warning.suggesting(name, [near]))
    }

    /// Likewise a file.
    fn check_resource(&self, written: &str, span: Span) -> Option<Fault> {
        let distance = |name: &str| strsim::osa_distance(name, written.trim_start_matches('/'));
        let files = self.index.files.iter();
        let names = files.map(|(file, _)| resource_name(file, &self.document.name));
        let near = names.min_by_key(|name| distance(name))?;
        if !(1..=MAX_TYPO_DISTANCE).contains(&distance(near)) {
            return None;
        }
        let warning = self.warning(span, format!("there is no file `{written}`"));
        Some(warning.suggesting(written, [near]))
    }

    fn check_property(&self, node: Node<'_>, name: &str, span: Span) -> Option<Fault> {
        // An accessor of the application's own may reach what is no member.
        let access = node
            .attribute("access")
            .or(node.root().attribute("default-access"));
        if access.is_some_and(|it| !matches!(it.to_lowercase().as_str(), "field" | "property")) {
            return None;
        }

        let class = self.owner(node)?;
        let properties = self.index.properties(&class)?;
        let known = || properties.members.iter().map(|member| member.name.as_str());
        if !properties.is_complete || known().any(|it| it.eq_ignore_ascii_case(name)) {
            return None;
        }
        let message = format!("`{}` has no property `{name}`", simple_name(&class));
        Some(self.warning(span, message).suggesting(name, known()))
    }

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
}

fn overlap(one: Span, other: Span) -> bool {
    one.start < other.end && other.start < one.end
}
