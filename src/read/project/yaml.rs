//! YAML as the flat, dotted properties that Spring and Quarkus make of it. Every value stays text,
//! so `0123` is not 123.

use std::collections::HashMap;

use saphyr_parser::{Event, Parser, ScalarStyle};

use super::properties_file::Entry;

/// Of a text, and of all that its nested keys and its aliases expand to.
const MAX_SIZE: usize = 16 << 20;
/// What an entry costs beyond its text.
const OVERHEAD: usize = 64;

/// An open mapping or sequence.
struct Level {
    prefix: String,
    /// In a mapping, the key whose value comes next. A sequence has none.
    key: Option<String>,
    is_sequence: bool,
    anchor: usize,
}

/// The entries of each document; or the reason and the byte at which the text is not YAML. A list
/// repeats its key.
pub fn parse(text: &str) -> Result<Vec<Vec<Entry>>, (String, usize)> {
    let too_large = || (format!("it expands beyond {} MiB", MAX_SIZE >> 20), 0);
    let mut room = MAX_SIZE.checked_sub(text.len()).ok_or_else(too_large)?;
    let mut spend = |size: usize| {
        room.checked_sub(size + OVERHEAD)
            .map(|left| room = left)
            .ok_or_else(too_large)
    };
    let starts: Vec<usize> = text.char_indices().map(|(at, _)| at).collect();
    let byte = |character: usize| starts.get(character).copied().unwrap_or(text.len());
    let (mut documents, mut entries, mut levels) =
        (Vec::new(), Vec::<Entry>::new(), Vec::<Level>::new());
    let mut anchors: HashMap<usize, String> = HashMap::new();
    for event in Parser::new_from_str(text) {
        let (event, span) =
            event.map_err(|fault| (fault.info().to_owned(), byte(fault.marker().index())))?;
        if let (
            Event::Scalar(key, ..),
            Some(
                level @ Level {
                    key: None,
                    is_sequence: false,
                    ..
                },
            ),
        ) = (&event, levels.last_mut())
        {
            level.key = Some(key.to_string());
            continue;
        }
        let mut path = || {
            levels.last_mut().map_or(String::new(), |level| {
                match level.key.take().filter(|key| key != "<<") {
                    Some(key) => format!("{}.{}", level.prefix, key.trim_matches(['[', ']']))
                        .trim_start_matches('.')
                        .to_owned(),
                    None => level.prefix.clone(),
                }
            })
        };
        match event {
            Event::Scalar(value, style, anchor, _) => {
                let is_null = style == ScalarStyle::Plain && matches!(&*value, "~" | "null");
                let key = path();
                spend(key.len())?;
                anchors.insert(anchor, key.clone());
                entries.push(Entry {
                    key,
                    value: if is_null {
                        String::new()
                    } else {
                        value.into_owned()
                    },
                    offset: byte(span.start.index()),
                });
            }
            Event::MappingStart(anchor, _) | Event::SequenceStart(anchor, _) => {
                let prefix = path();
                spend(prefix.len())?;
                levels.push(Level {
                    prefix,
                    key: None,
                    is_sequence: matches!(event, Event::SequenceStart(..)),
                    anchor,
                });
            }
            Event::MappingEnd | Event::SequenceEnd => {
                anchors.extend(levels.pop().map(|level| (level.anchor, level.prefix)))
            }
            Event::Alias(anchor) => {
                let (to, from) = (path(), anchors.get(&anchor));
                let copy = |entry: &Entry| {
                    let rest = entry
                        .key
                        .strip_prefix(from?.as_str())
                        .filter(|rest| rest.is_empty() || rest.starts_with('.'))?;
                    Some(Entry {
                        key: format!("{to}{rest}"),
                        value: entry.value.clone(),
                        offset: entry.offset,
                    })
                };
                spend(entries.len())?;
                for position in 0..entries.len() {
                    let Some(entry) = copy(&entries[position]) else {
                        continue;
                    };
                    spend(entry.key.len() + entry.value.len())?;
                    entries.push(entry);
                }
            }
            Event::DocumentEnd => documents.push(std::mem::take(&mut entries)),
            _ => {}
        }
    }
    Ok(documents)
}

#[cfg(test)]
mod tests {
    #[test]
    fn documents_lists_and_aliases_become_dotted_keys() {
        let text = "base: &b\n  pin: 0123\na:\n  <<: *b\n  list: [x, ø]\n  none:\n---\n'[c.d]': 1";
        let flat = |entries: Vec<super::Entry>| {
            entries
                .iter()
                .map(|entry| format!("{}={}", entry.key, entry.value))
                .collect::<Vec<_>>()
                .join(" ")
        };
        let documents: Vec<String> = super::parse(text).unwrap().into_iter().map(flat).collect();
        assert_eq!(
            documents,
            [
                "base.pin=0123 a.pin=0123 a.list=x a.list=ø a.none=",
                "c.d=1"
            ]
        );
    }
}
