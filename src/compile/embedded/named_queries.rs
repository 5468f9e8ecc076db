//! The named queries in hbm.xml and orm.xml. A file that breaks off gives those before the break.

use std::sync::Arc;

use super::{EmbeddedQuery, Escaping, Flavour, MappedText};
use crate::base::diagnostic::{Location, Source, Span};
use crate::read::xml::{Event, Step, Tag, Walker, character_reference, local_name};

pub const WORDS: [&str; 2] = ["hibernate-mapping", "entity-mappings"];

struct OpenElement<'t> {
    element: &'t str,
    /// Its own `name`, or else that of the nearest element around it that has one.
    name: &'t str,
    /// The query that it holds, as far as that has been read.
    query: Option<EmbeddedQuery>,
}

pub fn find(source: &Arc<Source>) -> Vec<EmbeddedQuery> {
    let mut open: Vec<OpenElement<'_>> = Vec::new();
    let mut queries = Vec::new();

    for Step { event, span, .. } in Walker::strict(&source.text, 0).map_while(Result::ok) {
        match event {
            Event::Start(tag) if tag.has_content => open.push(enter(source, tag, span, &open)),
            Event::End(_) => queries.extend(open.pop().and_then(|closed| closed.query)),
            _ => {
                if let Some(query) = open.last_mut().and_then(|current| current.query.as_mut()) {
                    append(query, source, &event, span);
                }
            }
        }
    }
    queries
}

fn enter<'t>(
    source: &'t Arc<Source>,
    tag: Tag<'t>,
    span: Span,
    around: &[OpenElement<'t>],
) -> OpenElement<'t> {
    let (text, parent) = (&source.text, around.last());
    let element = local_name(tag.name);
    let name = match tag
        .try_attributes()
        .flatten()
        .find(|it| it.name.of(text) == "name")
    {
        Some(attribute) => attribute.value.unwrap_or_default().of(text),
        None => parent.map_or("", |parent| parent.name),
    };

    let is_in_mapping = around
        .first()
        .is_some_and(|root| WORDS.contains(&root.element));
    let flavour = match (parent.map(|parent| parent.element), element) {
        _ if !is_in_mapping => None,
        (_, "sql-query") | (Some("named-native-query"), "query") => Some(Flavour::Sql),
        (_, "query") => Some(Flavour::Hql),
        _ => None,
    };
    let query = flavour.map(|flavour| {
        let at = Location::new(source, span.start);
        let empty = MappedText::of("", source, span.end..span.end);
        EmbeddedQuery {
            has_result_class: true,
            ..EmbeddedQuery::new(at, name, Ok(empty), flavour, Escaping::Xml)
        }
    });
    OpenElement {
        element,
        name,
        query,
    }
}

fn append(query: &mut EmbeddedQuery, source: &Arc<Source>, event: &Event<'_>, span: Span) {
    let Ok(text) = &mut query.text else {
        return;
    };
    match event {
        Event::Text => text.append(MappedText::verbatim(source, span.range())),
        Event::CData(inside) => text.append(MappedText::verbatim(source, inside.range())),
        Event::Reference(name) => match character_reference(name) {
            Some(character) => text.push(&character.to_string(), source, span.range()),
            None => query.text = Err("it includes an XML entity".to_owned()),
        },
        _ => {}
    }
}
