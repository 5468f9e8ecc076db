//! The named queries in hbm.xml and orm.xml. A file that breaks off gives those before the break.

use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use super::{Flavour, Found, Spelled, Style};
use crate::base::diagnostic::{Location, Source};

pub const WORDS: [&str; 2] = ["hibernate-mapping", "entity-mappings"];

fn local_name(tag: &BytesStart<'_>) -> String {
    tag.name()
        .0
        .rsplit(':')
        .next()
        .unwrap_or_default()
        .to_owned()
}

pub fn find(source: &Arc<Source>) -> Vec<Found> {
    let mut reader = Reader::from_str(&source.text);
    // The open elements, each with the nearest name.
    let (mut open, mut all) = (Vec::<(String, String)>::new(), Vec::new());
    let mut query: Option<(usize, Found)> = None;
    loop {
        let start = usize::try_from(reader.buffer_position()).unwrap_or_default();
        let Ok(event) = reader.read_event() else {
            return all;
        };
        let end = usize::try_from(reader.buffer_position()).unwrap_or_default();
        let text = query
            .as_mut()
            .filter(|(depth, _)| *depth == open.len())
            .map(|(_, found)| &mut found.text);
        match (event, text) {
            (Event::Eof, _) => return all,
            (Event::Start(tag), _) => {
                let (element, (parent, inherited)) =
                    (local_name(&tag), open.last().cloned().unwrap_or_default());
                let name = tag
                    .attributes()
                    .flatten()
                    .find(|it| it.key.0 == "name")
                    .map_or(inherited, |it| it.value.into_owned());
                let is_mapping = open
                    .first()
                    .is_some_and(|(root, _)| WORDS.contains(&root.as_str()));
                if is_mapping && (element == "query" || element == "sql-query") {
                    let flavour = if element == "sql-query" || parent == "named-native-query" {
                        Flavour::Sql
                    } else {
                        Flavour::Hql
                    };
                    let found = Found::new(
                        Location::new(source, start),
                        &name,
                        Ok(Spelled::of("", source, end..end)),
                        flavour,
                        Style::Xml,
                    );
                    query = Some((
                        open.len() + 1,
                        Found {
                            has_result_class: true,
                            ..found
                        },
                    ));
                }
                open.push((element, name));
            }
            (Event::End(_), text) => {
                all.extend(
                    text.is_some()
                        .then(|| query.take())
                        .flatten()
                        .map(|(_, found)| found),
                );
                open.pop();
            }
            (Event::Text(_), Some(Ok(text))) => text.append(Spelled::verbatim(source, start..end)),
            (Event::CData(_), Some(Ok(text))) => text.append(Spelled::verbatim(
                source,
                start + "<![CDATA[".len()..end - "]]>".len(),
            )),
            (Event::GeneralRef(name), Some(known)) => {
                let character = name.resolve_char_ref().ok().flatten().map(String::from);
                match (
                    character.or(resolve_predefined_entity(&name).map(str::to_owned)),
                    &mut *known,
                ) {
                    (Some(character), Ok(text)) => text.push(&character, source, start..end),
                    _ => *known = Err("it includes an XML entity".to_owned()),
                }
            }
            _ => {}
        }
    }
}
