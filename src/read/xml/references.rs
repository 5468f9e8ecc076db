//! Reading and writing references such as `&amp;`, and the entities that a DOCTYPE declares.

use std::borrow::Cow;
use std::collections::HashMap;

use quick_xml::escape::{resolve_predefined_entity, unescape};

use crate::base::text::escape_markup;

#[derive(Clone)]
pub(super) enum Entity {
    Text(String),
    File(String),
}

/// The character that `&name;` stands for in any document.
pub fn character_reference(name: &str) -> Option<char> {
    if let Some(hex) = name.strip_prefix("#x") {
        char::from_u32(u32::from_str_radix(hex, 16).ok()?)
    } else if let Some(decimal) = name.strip_prefix('#') {
        char::from_u32(decimal.parse().ok()?)
    } else {
        resolve_predefined_entity(name)?.chars().next()
    }
}

/// None if it has a reference that XML does not define.
pub(super) fn try_unescape(raw: &str) -> Option<Cow<'_, str>> {
    unescape(raw).ok()
}

/// A text with a reference that XML does not define stays as it is.
pub fn unescaped(raw: &str) -> Cow<'_, str> {
    try_unescape(raw).unwrap_or(Cow::Borrowed(raw))
}

/// For an element's text, in which quotes need no escape.
pub fn escape_text(text: &str) -> String {
    escape_markup(text)
        .replace("&#39;", "'")
        .replace("&quot;", "\"")
}

/// Only the quote that is around a value needs an escape in it.
pub(super) fn escape_value(value: &str, quote: char) -> String {
    escape_text(value).replace(quote, if quote == '"' { "&quot;" } else { "&#39;" })
}

/// The general entities of a DOCTYPE's internal subset. The first declaration of a name holds.
pub(super) fn declared_entities(doctype: &str) -> HashMap<String, Entity> {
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

/// The name, the entity, and the text that follows.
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
