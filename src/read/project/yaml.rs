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

/// Why a text is not YAML, and at which byte.
#[derive(Debug)]
pub struct Malformed {
    pub reason: String,
    pub offset: usize,
}

/// The entries of each document. A list repeats its key.
pub fn parse(text: &str) -> Result<Vec<Vec<Entry>>, Malformed> {
    let mut flattener = Flattener {
        documents: Vec::new(),
        entries: Vec::new(),
        levels: Vec::new(),
        anchors: HashMap::new(),
        room: MAX_SIZE.checked_sub(text.len()).ok_or_else(too_large)?,
    };

    // The parser counts characters.
    let starts: Vec<usize> = text.char_indices().map(|(at, _)| at).collect();
    let byte = |character: usize| starts.get(character).copied().unwrap_or(text.len());
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|fault| Malformed {
            reason: fault.info().to_owned(),
            offset: byte(fault.marker().index()),
        })?;
        flattener.take(event, byte(span.start.index()))?;
    }
    Ok(flattener.documents)
}

fn too_large() -> Malformed {
    Malformed {
        reason: format!("it expands beyond {} MiB", MAX_SIZE >> 20),
        offset: 0,
    }
}

struct Flattener {
    documents: Vec<Vec<Entry>>,
    /// Those of the current document.
    entries: Vec<Entry>,
    levels: Vec<Level>,
    /// The dotted key of each anchor.
    anchors: HashMap<usize, String>,
    /// What is left of [`MAX_SIZE`].
    room: usize,
}

impl Flattener {
    fn take(&mut self, event: Event<'_>, offset: usize) -> Result<(), Malformed> {
        if let (Event::Scalar(key, ..), Some(level)) = (&event, self.levels.last_mut())
            && !level.is_sequence
            && level.key.is_none()
        {
            level.key = Some(key.to_string());
            return Ok(());
        }

        match event {
            Event::Scalar(value, style, anchor, _) => {
                let is_null = style == ScalarStyle::Plain && matches!(&*value, "~" | "null");
                let value = if is_null {
                    String::new()
                } else {
                    value.into_owned()
                };
                let key = self.next_key();
                self.spend(key.len())?;
                self.anchors.insert(anchor, key.clone());
                self.entries.push(Entry { key, value, offset });
            }
            Event::MappingStart(anchor, _) | Event::SequenceStart(anchor, _) => {
                let prefix = self.next_key();
                self.spend(prefix.len())?;
                self.levels.push(Level {
                    prefix,
                    key: None,
                    is_sequence: matches!(event, Event::SequenceStart(..)),
                    anchor,
                });
            }
            Event::MappingEnd | Event::SequenceEnd => {
                if let Some(level) = self.levels.pop() {
                    self.anchors.insert(level.anchor, level.prefix);
                }
            }
            Event::Alias(anchor) => self.copy_anchored(anchor)?,
            Event::DocumentEnd => self.documents.push(std::mem::take(&mut self.entries)),
            _ => {}
        }
        Ok(())
    }

    /// The dotted key of the value that comes next. `<<` merges that into its mapping.
    fn next_key(&mut self) -> String {
        let Some(level) = self.levels.last_mut() else {
            return String::new();
        };
        match level.key.take() {
            Some(key) if key != "<<" => {
                let dotted = format!("{}.{}", level.prefix, key.trim_matches(['[', ']']));
                dotted.trim_start_matches('.').to_owned()
            }
            _ => level.prefix.clone(),
        }
    }

    fn copy_anchored(&mut self, anchor: usize) -> Result<(), Malformed> {
        let to = self.next_key();
        self.spend(self.entries.len())?;
        let Some(from) = self.anchors.get(&anchor).cloned() else {
            return Ok(());
        };

        for position in 0..self.entries.len() {
            let entry = &self.entries[position];
            if let Some(rest) = entry.key.strip_prefix(&from)
                && (rest.is_empty() || rest.starts_with('.'))
            {
                let copy = Entry {
                    key: format!("{to}{rest}"),
                    value: entry.value.clone(),
                    offset: entry.offset,
                };
                self.spend(copy.key.len() + copy.value.len())?;
                self.entries.push(copy);
            }
        }
        Ok(())
    }

    fn spend(&mut self, size: usize) -> Result<(), Malformed> {
        self.room = self
            .room
            .checked_sub(size + OVERHEAD)
            .ok_or_else(too_large)?;
        Ok(())
    }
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
