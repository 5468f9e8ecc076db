//! From the text of a well-formed document to its elements. No DTD is ever fetched.

use std::collections::HashMap;
use std::sync::Arc;

use super::references::{Entity, character_reference, declared_entities};
use super::{Element, Event, MAX_DEPTH, Step, Tag, Walker, local_name};
use crate::base::diagnostic::{Diagnostic, Location, Source};
use crate::base::secret;
use crate::base::text::unix_lines;

/// Elements and attributes in one document.
const MAX_NODES: usize = 1_000_000;
const MAX_ENTITY_DEPTH: usize = 16;
/// What the entities of one document may expand to, in bytes.
const MAX_EXPANSION: usize = 16 << 20;

/// Reads the file that an external entity names, or says why not.
pub type Include<'a> = &'a dyn Fn(&str) -> Result<Arc<Source>, String>;

/// Returns the document's root element.
pub fn parse(source: &Arc<Source>, include: Include<'_>) -> Result<Element, Diagnostic> {
    let start = Location::new(source, 0);
    let mut document = Element::new("", start.clone());
    let mut parser = Parser {
        include,
        entities: HashMap::new(),
        nodes: 0,
        expanded: 0,
        entity_depth: 0,
    };
    parser
        .content(source, &mut document, 0)
        .map_err(without_secrets)?;

    let root = document.children.into_iter().next();
    root.ok_or_else(|| Diagnostic::error(&start, "this file holds no XML element"))
}

struct Parser<'a> {
    include: Include<'a>,
    entities: HashMap<String, Entity>,
    nodes: usize,
    expanded: usize,
    entity_depth: usize,
}

impl Parser<'_> {
    /// Adds all that `source` holds to `parent`, which is `parent_depth` elements deep.
    fn content(
        &mut self,
        source: &Arc<Source>,
        parent: &mut Element,
        parent_depth: usize,
    ) -> Result<(), Diagnostic> {
        let text = source.text.as_str();
        let at = |offset| Location::new(source, offset);
        let mut open: Vec<Element> = Vec::new();

        for step in Walker::strict(text, 0) {
            let Step { event, span, depth } =
                step.map_err(|fault| malformed(&at(fault.offset), &fault.reason))?;
            let depth = parent_depth + depth;
            let current = open.last_mut().unwrap_or(parent);
            match event {
                Event::Start(_) if depth >= MAX_DEPTH => {
                    let message = format!("elements are nested more than {MAX_DEPTH} deep");
                    return Err(Diagnostic::error(&at(span.start), message));
                }
                Event::Start(tag) if tag.has_content => {
                    open.push(self.element(tag, at(span.start))?)
                }
                Event::Start(tag) => current.children.push(self.element(tag, at(span.start))?),
                Event::End(_) => {
                    let closed = open.pop();
                    open.last_mut().unwrap_or(parent).children.extend(closed);
                }
                Event::Text if current.text.is_empty() && span.of(text).trim().is_empty() => {}
                Event::Text => push_text(current, span.of(text)),
                Event::CData(inside) => push_text(current, inside.of(text)),
                Event::Reference(name) => {
                    self.expand_in_content(name, current, depth, &at(span.start))?
                }
                Event::Doctype => self.entities = declared_entities(span.of(text)),
                Event::StrayEnd | Event::Comment | Event::Instruction => {}
            }
        }

        match open.pop() {
            Some(Element { name, location, .. }) => Err(Diagnostic::error(
                &location,
                format!("`<{name}>` is never closed"),
            )),
            None => Ok(()),
        }
    }

    fn element(&mut self, tag: Tag<'_>, at: Location) -> Result<Element, Diagnostic> {
        self.count_node(&at)?;

        let (name, text) = (local_name(tag.name), at.source.text.as_str());
        let mut attributes = Vec::new();
        for attribute in tag.try_attributes() {
            self.count_node(&at)?;
            let attribute = attribute.map_err(|reason| malformed(&at, &reason))?;
            let raw = attribute.value.unwrap_or_default().of(text);
            let value = self.expand_in_attribute(raw, &at)?;
            attributes.push((attribute.name.of(text).to_owned(), value));
        }
        attributes.shrink_to_fit();

        Ok(Element {
            attributes,
            ..Element::new(name, at)
        })
    }

    fn count_node(&mut self, at: &Location) -> Result<(), Diagnostic> {
        self.nodes += 1;
        if self.nodes > MAX_NODES {
            let message = format!("this file has more than {MAX_NODES} elements and attributes");
            return Err(Diagnostic::error(at, message));
        }
        Ok(())
    }

    fn expand_in_content(
        &mut self,
        name: &str,
        parent: &mut Element,
        depth: usize,
        at: &Location,
    ) -> Result<(), Diagnostic> {
        if let Some(character) = character_reference(name) {
            parent.text.push(character);
            return Ok(());
        }
        let source = match self.entity(name, at)? {
            Entity::Text(text) => Source::new(format!("{} (&{name};)", at.source.name), text),
            Entity::File(address) => (self.include)(&address).map_err(|reason| {
                Diagnostic::error(at, format!("cannot include `{address}`: {reason}"))
            })?,
        };
        self.within_limits(source.text.len(), at, |parser| {
            parser.content(&source, parent, depth)
        })
    }

    fn expand_in_attribute(&mut self, raw: &str, at: &Location) -> Result<String, Diagnostic> {
        if !raw.bytes().any(|byte| byte == b'&' || byte < b' ') {
            return Ok(raw.to_owned());
        }
        let spaced = |text: &str| text.replace("\r\n", " ").replace(['\n', '\r', '\t'], " ");
        let mut parts = raw.split('&');
        let mut value = spaced(parts.next().unwrap_or_default());
        for part in parts {
            let (name, rest) = part
                .split_once(';')
                .ok_or_else(|| malformed(at, "write `&` as `&amp;`"))?;
            if let Some(character) = character_reference(name) {
                value.push(character);
            } else if let Entity::Text(text) = self.entity(name, at)? {
                value += &self.within_limits(text.len(), at, |parser| {
                    parser.expand_in_attribute(&text, at)
                })?;
            } else {
                return Err(malformed(at, "an attribute cannot include a file"));
            }
            value += &spaced(rest);
        }
        Ok(value)
    }

    fn entity(&self, name: &str, at: &Location) -> Result<Entity, Diagnostic> {
        let undeclared = || {
            malformed(
                at,
                &format!("the entity `{name}` is not declared; write a plain `&` as `&amp;`"),
            )
        };
        self.entities.get(name).cloned().ok_or_else(undeclared)
    }

    fn within_limits<T>(
        &mut self,
        size: usize,
        at: &Location,
        expand: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        // Empty entities cost time too, so each expansion counts for something.
        self.expanded += size.max(256);
        if self.expanded > MAX_EXPANSION || self.entity_depth >= MAX_ENTITY_DEPTH {
            let limits = format!("{} MiB or {MAX_ENTITY_DEPTH} levels", MAX_EXPANSION >> 20);
            return Err(Diagnostic::error(
                at,
                format!("XML entities expand beyond {limits}"),
            ));
        }
        self.entity_depth += 1;
        let expansion = expand(self);
        self.entity_depth -= 1;
        expansion
    }
}

fn push_text(element: &mut Element, text: &str) {
    if text.contains('\r') {
        element.text += &unix_lines(text);
    } else {
        element.text += text;
    }
}

/// A stray `<` or `&` in a password makes the rest of it look like a name, so nothing is quoted
/// from a file that may hold one.
fn without_secrets(mut fault: Diagnostic) -> Diagnostic {
    let may_hold_secret =
        |at: &Location| secret::is_secret(&at.source.text) && !at.source.name.ends_with(".hbm.xml");
    if fault.location().is_some_and(may_hold_secret) {
        fault.hide_quoted_except(&["&", "&amp;"]);
    }
    fault
}

fn malformed(at: &Location, reason: &str) -> Diagnostic {
    Diagnostic::error(at, format!("malformed XML: {reason}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Element, Diagnostic> {
        parse(&Source::new("a.xml", text), &|address| {
            Ok(Source::new(address, "\n<included/>"))
        })
    }

    #[test]
    fn expands_entities_in_text_attributes_and_elements() {
        let root = read(
            r#"<!DOCTYPE h:a [<!-- <!ENTITY t "old"> -->
            <!ENTITY t "x &amp; y"><!ENTITY f SYSTEM "b.xml">]>
            <h:a k="&t;&#33;">1 &lt; 2&f;</h:a>"#,
        )
        .unwrap();
        assert_eq!(
            (root.name.as_str(), root.attribute("k"), root.text()),
            ("a", Some("x & y!"), "1 < 2")
        );
        assert_eq!(root.children[0].location.to_string(), "b.xml:2:1");
    }

    #[test]
    fn reports_where_a_document_breaks() {
        assert_eq!(
            read("<a>\n <b>").unwrap_err().to_string(),
            "a.xml:2:2: error: `<b>` is never closed"
        );
        assert_eq!(
            read("<a>\n\n</b>").unwrap_err().location().unwrap().line(),
            3
        );
    }

    #[test]
    fn refuses_runaway_expansion() {
        let fault = read(r#"<!DOCTYPE a [<!ENTITY e "&e;&e;">]><a>&e;</a>"#).unwrap_err();
        assert!(fault.message.contains("expand beyond"), "{fault}");
    }
}
