//! The walk through the text of XML: each tag, text and comment in turn, with its place and depth.

use quick_xml::Reader;
use quick_xml::events::{self, attributes};

use super::{MAX_DEPTH, half_typed};
use crate::base::diagnostic::Span;

/// One piece of a document. Entities are not expanded, so each step is a part of the text.
pub struct Step<'t> {
    pub event: Event<'t>,
    pub span: Span,
    /// How many elements are around it. An end tag has the depth of its start tag.
    pub depth: usize,
}

pub enum Event<'t> {
    Start(Tag<'t>),
    /// An end tag with this name. It also closes whatever has been left open within its element.
    End(&'t str),
    /// An end tag that closes nothing.
    StrayEnd,
    Text,
    /// A CDATA section, with the place of the text between its brackets.
    CData(Span),
    /// `&name;` or `&#33;`, without its first and last character.
    Reference(&'t str),
    Comment,
    Doctype,
    /// The XML declaration, or a processing instruction.
    Instruction,
}

/// A start tag, or the only tag of an element that closes itself.
pub struct Tag<'t> {
    /// With any namespace prefix.
    pub name: &'t str,
    /// Its `>` or `/>`, unless that has not been typed yet.
    pub closer: Option<Span>,
    /// The steps that follow are within this element, until its end tag.
    pub has_content: bool,
    pub(super) attributes: Attributes<'t>,
}

pub struct Attribute {
    pub name: Span,
    /// Within the quotes. Only a half-typed attribute has none.
    pub value: Option<Span>,
    /// The quote that the value still lacks.
    pub missing_quote: Option<char>,
}

impl Attribute {
    /// Just past its closing quote, or as far as it has been typed.
    pub fn end(&self) -> usize {
        match self.value {
            Some(value) if self.missing_quote.is_none() => value.end + 1,
            Some(value) => value.end,
            None => self.name.end,
        }
    }
}

/// A strict walk reads a tag's attributes only when they are asked for, as an edit passes over
/// most tags. A tolerant one has read them to find the tag's end.
pub(super) enum Attributes<'t> {
    Unread { text: &'t str, inside_tag: Span },
    Read(Vec<Attribute>),
}

impl Tag<'_> {
    /// Those that are well formed.
    pub fn attributes(self) -> Vec<Attribute> {
        match self.attributes {
            Attributes::Read(attributes) => attributes,
            Attributes::Unread { .. } => self.try_attributes().flatten().collect(),
        }
    }

    /// Each attribute, or why it is malformed.
    pub fn try_attributes(self) -> impl Iterator<Item = Result<Attribute, String>> {
        let (read, text, unread) = match self.attributes {
            Attributes::Read(read) => (read, "", self.name),
            Attributes::Unread { text, inside_tag } => (Vec::new(), text, inside_tag.of(text)),
        };

        // The reader gives slices of the text, and not their offsets.
        let span_of = |part: &str| {
            let start = part.as_ptr().addr() - text.as_ptr().addr();
            Span::new(start, start + part.len())
        };
        let unread = attributes::Attributes::new(unread, self.name.len()).map(move |attribute| {
            let attribute = attribute.map_err(|fault| fault.to_string())?;
            Ok(Attribute {
                name: span_of(attribute.key.0),
                value: Some(span_of(&attribute.value)),
                missing_quote: None,
            })
        });
        read.into_iter().map(Ok).chain(unread)
    }
}

/// Why a text is not XML, and where.
pub struct Malformed {
    pub offset: usize,
    pub reason: String,
}

pub struct Walker<'t> {
    text: &'t str,
    offset: usize,
    /// The names of the open elements, the outermost first.
    open: Vec<&'t str>,
    scanner: Scanner<'t>,
}

/// What tells where the next piece ends.
enum Scanner<'t> {
    /// The reader counts its offsets from `start`.
    Strict {
        reader: Reader<&'t [u8]>,
        start: usize,
    },
    /// A parser cannot serve here: it takes a value without its closing quote to run on through
    /// the tags that follow.
    Tolerant,
}

impl<'t> Walker<'t> {
    /// Walks from an offset to the end, or to the first error.
    pub fn strict(text: &'t str, from: usize) -> Self {
        // The reader would skip a byte order mark without counting it.
        let rest = text.get(from..).unwrap_or_default();
        let rest = rest.trim_start_matches('\u{feff}');
        let start = text.len() - rest.len();

        Self {
            text,
            offset: start,
            open: Vec::new(),
            scanner: Scanner::Strict {
                reader: Reader::from_str(rest),
                start,
            },
        }
    }

    /// Walks through any text at all and gives no error. References stay within their text.
    pub fn tolerant(text: &'t str) -> Self {
        Self {
            text,
            offset: 0,
            open: Vec::new(),
            scanner: Scanner::Tolerant,
        }
    }

    /// The next event and its end.
    #[inline]
    fn scan(&mut self) -> Result<(Event<'t>, usize), Malformed> {
        let Scanner::Strict { reader, start } = &mut self.scanner else {
            return Ok(half_typed::scan(self.text, self.offset));
        };

        let offset = |position: u64| *start + usize::try_from(position).unwrap_or_default();
        let event = reader.read_event().map_err(|fault| Malformed {
            offset: offset(reader.error_position()),
            reason: fault.to_string(),
        })?;
        let span = Span::new(self.offset, offset(reader.buffer_position()));
        Ok((from_reader(&event, self.text, span), span.end))
    }

    /// Opens or closes elements as an event does, and returns its depth.
    #[inline]
    fn nest(&mut self, event: &mut Event<'t>) -> usize {
        let depth = self.open.len();
        match event {
            // A strict walk leaves it to its caller to refuse such depth.
            Event::Start(tag)
                if depth >= MAX_DEPTH && matches!(self.scanner, Scanner::Tolerant) =>
            {
                tag.has_content = false;
            }
            Event::Start(tag) if tag.has_content => self.open.push(tag.name),
            Event::End(name) => match self.open.iter().rposition(|open| open == name) {
                Some(position) => {
                    self.open.truncate(position);
                    return position;
                }
                None => *event = Event::StrayEnd,
            },
            _ => {}
        }
        depth
    }
}

impl<'t> Iterator for Walker<'t> {
    type Item = Result<Step<'t>, Malformed>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.offset >= self.text.len() {
            return None;
        }

        let (mut event, end) = match self.scan() {
            Ok(scanned) => scanned,
            Err(fault) => {
                self.offset = self.text.len();
                return Some(Err(fault));
            }
        };
        let span = Span::new(self.offset, end);
        self.offset = end;

        let depth = self.nest(&mut event);
        Some(Ok(Step { event, span, depth }))
    }
}

#[inline]
fn from_reader<'t>(event: &events::Event<'_>, text: &'t str, span: Span) -> Event<'t> {
    let within =
        |opener: &str, closer: &str| Span::new(span.start + opener.len(), span.end - closer.len());
    let start = |tag: &events::BytesStart<'_>, closer: &str| {
        let inside_tag = within("<", closer);
        Event::Start(Tag {
            name: &inside_tag.of(text)[..tag.name().0.len()],
            closer: Some(Span::new(inside_tag.end, span.end)),
            has_content: closer == ">",
            attributes: Attributes::Unread { text, inside_tag },
        })
    };

    match event {
        events::Event::Start(tag) => start(tag, ">"),
        events::Event::Empty(tag) => start(tag, "/>"),
        events::Event::End(tag) => Event::End(&within("</", ">").of(text)[..tag.name().0.len()]),
        events::Event::Text(_) | events::Event::Eof => Event::Text,
        events::Event::CData(_) => Event::CData(within("<![CDATA[", "]]>")),
        events::Event::GeneralRef(_) => Event::Reference(within("&", ";").of(text)),
        events::Event::Comment(_) => Event::Comment,
        events::Event::DocType(_) => Event::Doctype,
        events::Event::Decl(_) | events::Event::PI(_) => Event::Instruction,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each step as its depth and its text, and then the names and values of its attributes.
    fn steps(walker: Walker<'_>) -> Vec<String> {
        let text = walker.text;
        let mut lines = Vec::new();
        for step in walker {
            let Ok(step) = step else {
                lines.push("malformed".to_owned());
                continue;
            };
            let mut line = format!("{} {}", step.depth, step.span.of(text));
            if let Event::Start(tag) = step.event {
                for attribute in tag.attributes() {
                    let value = attribute.value.unwrap_or_default().of(text);
                    line += &format!(" {}={value}", attribute.name.of(text));
                }
            }
            lines.push(line);
        }
        lines
    }

    #[test]
    fn both_walks_agree_on_what_is_well_formed() {
        let text = "<?xml?><a k = 'ø>'><!-- <c> --><b e=\"\"/>x<![CDATA[<]]></a>";
        let expected = [
            "0 <?xml?>",
            "0 <a k = 'ø>'> k=ø>",
            "1 <!-- <c> -->",
            "1 <b e=\"\"/> e=",
            "1 x",
            "1 <![CDATA[<]]>",
            "0 </a>",
        ];
        assert_eq!(steps(Walker::strict(text, 0)), expected);
        assert_eq!(steps(Walker::tolerant(text)), expected);
    }

    #[test]
    fn only_the_tolerant_walk_goes_on_after_a_fault() {
        let text = "<a><b><c k='v/></x></a>";
        assert_eq!(
            steps(Walker::strict(text, 0)),
            ["0 <a>", "1 <b>", "malformed"]
        );
        assert_eq!(
            steps(Walker::tolerant(text)),
            ["0 <a>", "1 <b>", "2 <c k='v/> k=v", "2 </x>", "0 </a>"]
        );
    }

    #[test]
    fn places_count_from_the_start_of_the_text() {
        assert_eq!(
            steps(Walker::strict("\u{feff}<a k='ø'/>", 0)),
            ["0 <a k='ø'/> k=ø"]
        );
        assert_eq!(
            steps(Walker::strict("<a/><b k='v'/>", 4)),
            ["0 <b k='v'/> k=v"]
        );
    }
}
