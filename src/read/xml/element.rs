//! XML as a tree whose elements know their place. No DTD is ever fetched.

use std::collections::HashMap;
use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use crate::base::diagnostic::{Diagnostic, Location, Source};
use crate::base::secret;
use crate::model::Meta;

const MAX_DEPTH: usize = 100;
/// Elements and attributes in one document.
const MAX_NODES: usize = 1_000_000;
const MAX_ENTITY_DEPTH: usize = 16;
/// What the entities of one document may expand to, in bytes.
const MAX_EXPANSION: usize = 16 << 20;

#[derive(Debug, Clone)]
pub struct Element {
    /// Without any namespace prefix.
    pub name: String,
    attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    text: String,
    pub location: Location,
}

impl Element {
    fn new(name: &str, location: Location) -> Self {
        Self {
            name: name.to_owned(),
            attributes: Vec::new(),
            children: Vec::new(),
            text: String::new(),
            location,
        }
    }

    /// Trimmed; an empty attribute counts as absent.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.raw_attribute(name)
            .map(str::trim)
            .filter(|value| !value.is_empty())
    }

    pub fn raw_attribute(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|(key, _)| key == name)
            .map(|(_, value)| value.as_str())
    }

    pub fn attributes(&self) -> &[(String, String)] {
        &self.attributes
    }

    pub fn flag(&self, name: &str) -> bool {
        self.attribute(name) == Some("true")
    }

    pub fn text(&self) -> &str {
        self.text.trim()
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn children_named(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn meta(&self) -> Vec<Meta> {
        let read = |meta: &Self| {
            let attribute = meta.attribute("attribute")?.to_owned();
            Some(Meta {
                attribute,
                value: meta.text().to_owned(),
                inherit: meta.attribute("inherit") != Some("false"),
            })
        };
        self.children_named("meta").filter_map(read).collect()
    }

    /// A value that may be given as an attribute or as a child's text.
    pub fn attribute_or_child(&self, name: &str) -> Option<&str> {
        self.attribute(name).or_else(|| {
            self.child(name)
                .map(Self::text)
                .filter(|text| !text.is_empty())
        })
    }
}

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
        .map_err(without_quotations)?;
    document
        .children
        .into_iter()
        .next()
        .ok_or_else(|| Diagnostic::error(&start, "this file holds no XML element"))
}

#[derive(Clone)]
enum Entity {
    Text(String),
    File(String),
}

struct Parser<'a> {
    include: Include<'a>,
    entities: HashMap<String, Entity>,
    nodes: usize,
    expanded: usize,
    entity_depth: usize,
}

impl Parser<'_> {
    /// Adds all that `source` holds to `parent`, which is `depth` elements deep.
    fn content(
        &mut self,
        source: &Arc<Source>,
        parent: &mut Element,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        let mut reader = Reader::from_str(&source.text);
        reader.config_mut().expand_empty_elements = true;
        let at = |offset: u64| Location::new(source, usize::try_from(offset).unwrap_or_default());
        let mut open: Vec<Element> = Vec::new();
        loop {
            let here = at(reader.buffer_position());
            let event = reader
                .read_event()
                .map_err(|fault| malformed(&at(reader.error_position()), &fault))?;
            let depth = depth + open.len();
            let current = open.last_mut().unwrap_or(parent);
            match event {
                Event::Start(_) if depth >= MAX_DEPTH => {
                    return Err(Diagnostic::error(
                        &here,
                        format!("elements are nested more than {MAX_DEPTH} deep"),
                    ));
                }
                Event::Start(tag) => open.push(self.element(&tag, here)?),
                Event::End(_) => {
                    let closed = open.pop();
                    open.last_mut().unwrap_or(parent).children.extend(closed);
                }
                Event::Text(text) if current.text.is_empty() && text.trim().is_empty() => {}
                Event::Text(text) => current.text.push_str(&text.xml10_content()),
                Event::CData(text) => current.text.push_str(&text.xml10_content()),
                Event::GeneralRef(name) => self.expand_in_content(&name, current, depth, &here)?,
                Event::DocType(doctype) => self.entities = declared_entities(&doctype),
                Event::Eof => break,
                _ => {}
            }
        }
        open.pop().map_or(Ok(()), |element| {
            Err(Diagnostic::error(
                &element.location,
                format!("`<{}>` is never closed", element.name),
            ))
        })
    }

    fn element(&mut self, tag: &BytesStart<'_>, location: Location) -> Result<Element, Diagnostic> {
        let name = tag.name().0;
        let mut element = Element::new(
            name.split_once(':').map_or(name, |(_, local)| local),
            location,
        );
        self.count_node(&element.location)?;
        for attribute in tag.attributes() {
            self.count_node(&element.location)?;
            let attribute = attribute.map_err(|fault| malformed(&element.location, &fault))?;
            let value = self.expand_in_attribute(&attribute.value, &element.location)?;
            element.attributes.push((attribute.key.0.to_owned(), value));
        }
        element.attributes.shrink_to_fit();
        Ok(element)
    }

    fn count_node(&mut self, at: &Location) -> Result<(), Diagnostic> {
        self.nodes += 1;
        match self.nodes {
            ..=MAX_NODES => Ok(()),
            _ => Err(Diagnostic::error(
                at,
                format!("this file has more than {MAX_NODES} elements and attributes"),
            )),
        }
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
                .ok_or_else(|| malformed(at, &"write `&` as `&amp;`"))?;
            if let Some(character) = character_reference(name) {
                value.push(character);
            } else if let Entity::Text(text) = self.entity(name, at)? {
                value += &self.within_limits(text.len(), at, |parser| {
                    parser.expand_in_attribute(&text, at)
                })?;
            } else {
                return Err(malformed(at, &"an attribute cannot include a file"));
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

/// A stray `<` or `&` in a password makes the rest of it look like a name, so a file that may hold
/// one is not quoted.
fn without_quotations(mut fault: Diagnostic) -> Diagnostic {
    let may_hold_secret =
        |at: &Location| secret::is_secret(&at.source.text) && !at.source.name.ends_with(".hbm.xml");
    if fault.location().is_some_and(may_hold_secret) {
        let is_harmless = |quoted: &str| ["&", "&amp;"].contains(&quoted);
        let parts = fault.message.split('`').enumerate().map(|(at, part)| {
            if at % 2 == 0 || is_harmless(part) {
                part
            } else {
                "…"
            }
        });
        fault.message = parts.collect::<Vec<_>>().join("`");
    }
    fault
}

fn malformed(at: &Location, fault: &dyn std::fmt::Display) -> Diagnostic {
    Diagnostic::error(at, format!("malformed XML: {fault}"))
}

fn character_reference(name: &str) -> Option<char> {
    match name.strip_prefix('#') {
        Some(number) => match number.strip_prefix('x') {
            Some(hex) => u32::from_str_radix(hex, 16).ok(),
            None => number.parse().ok(),
        }
        .and_then(char::from_u32),
        None => resolve_predefined_entity(name)?.chars().next(),
    }
}

/// The general entities of a DOCTYPE's internal subset. The first declaration of a name holds.
fn declared_entities(doctype: &str) -> HashMap<String, Entity> {
    let mut entities = HashMap::new();
    let mut rest = doctype;
    while let Some((_, markup)) = rest.split_once("<!") {
        rest = markup;
        if markup.starts_with("--") {
            rest = markup.split_once("-->").map_or("", |(_, after)| after);
        } else if let Some((name, entity, after)) =
            markup.strip_prefix("ENTITY").and_then(entity_declaration)
        {
            entities.entry(name.to_owned()).or_insert(entity);
            rest = after;
        }
    }
    entities
}

fn entity_declaration(text: &str) -> Option<(&str, Entity, &str)> {
    fn quoted(text: &str) -> Option<(&str, &str)> {
        let text = text.trim_start();
        let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
        text[1..].split_once(quote)
    }
    let (name, definition) = text.trim_start().split_once(char::is_whitespace)?;
    let definition = definition.trim_start();
    let public = || quoted(definition.strip_prefix("PUBLIC")?).map(|(_, address)| address);
    match definition.strip_prefix("SYSTEM").or_else(public) {
        Some(address) => {
            quoted(address).map(|(address, after)| (name, Entity::File(address.to_owned()), after))
        }
        None => {
            quoted(definition).map(|(text, after)| (name, Entity::Text(text.to_owned()), after))
        }
    }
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
            r#"<!DOCTYPE h:a [<!-- <!ENTITY t "old"> --><!ENTITY t "x &amp; y"><!ENTITY f SYSTEM "b.xml">]>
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
