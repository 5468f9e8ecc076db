//! The elements of XML that is being typed, each part with its place. Any text at all has an
//! outline.

use std::borrow::Cow;
use std::ops::Deref;

use crate::base::diagnostic::Span;

/// Deeper elements are taken to be empty, so that nothing that follows parents runs away.
const MAX_DEPTH: usize = 100;

pub struct Outline<'t> {
    pub text: &'t str,
    /// In the order of their start tags.
    elements: Vec<Element>,
    /// In order. What lies between them is text or space.
    pub tokens: Vec<(Span, Token)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Token {
    Tag,
    Attribute,
    Value,
    Comment,
    /// The XML declaration, the DOCTYPE, and the brackets of a CDATA section.
    Declaration,
}

pub struct Element {
    pub name_span: Span,
    pub attributes: Vec<Attribute>,
    /// The start tag, as far as it has been typed.
    pub tag: Span,
    /// The start tag has its `>`.
    pub is_finished: bool,
    /// None for an element that closes itself or is not finished.
    pub content: Option<Span>,
    pub depth: usize,
    parent: Option<usize>,
    children: Vec<usize>,
}

pub struct Attribute {
    pub name: Span,
    /// Within the quotes.
    pub value: Option<Span>,
    /// The quote that the value still lacks.
    pub missing_quote: Option<char>,
}

#[derive(Clone, Copy)]
pub struct Node<'o> {
    pub outline: &'o Outline<'o>,
    pub index: usize,
}

/// What stands at some offset.
pub enum Spot<'o> {
    Name(Node<'o>),
    /// What has been typed of an end tag's name, and the element that is open there.
    EndName(Node<'o>, Span),
    /// An attribute's name, which is empty where one could start.
    Attribute(Node<'o>, Span),
    Value(Node<'o>, &'o Attribute),
    Content(Node<'o>),
    Elsewhere,
}

pub fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '-' | '_' | ':' | '.')
}

/// A reference that XML does not define stays as it is.
pub fn unescaped(raw: &str) -> Cow<'_, str> {
    quick_xml::escape::unescape(raw).unwrap_or(Cow::Borrowed(raw))
}

impl<'t> Outline<'t> {
    pub fn of(text: &'t str) -> Self {
        let mut outline = Self {
            text,
            elements: Vec::new(),
            tokens: Vec::new(),
        };
        let (mut at, mut open) = (0, Vec::new());
        while let Some(start) = text[at..].find('<').map(|found| at + found) {
            let rest = &text[start..];
            let through = |closer: &str| {
                rest.find(closer)
                    .map_or(text.len(), |found| start + found + closer.len())
            };
            at = if rest.starts_with("<!--") {
                outline.token(start, through("-->"), Token::Comment)
            } else if rest.starts_with("<![CDATA[") {
                let (inside, end) = (
                    outline.token(start, start + 9, Token::Declaration),
                    through("]]>"),
                );
                if text[inside..end].ends_with("]]>") {
                    outline.token(end - 3, end, Token::Declaration)
                } else {
                    end
                }
            } else if rest.starts_with("<?") {
                outline.token(start, through(">"), Token::Declaration)
            } else if rest.starts_with("<!") {
                let has_subset = text[start..through(">")].contains('[');
                outline.token(
                    start,
                    through(if has_subset { "]" } else { ">" }),
                    Token::Declaration,
                )
            } else if rest.starts_with("</") {
                outline.end_tag(start, &mut open)
            } else {
                outline.start_tag(start, &mut open)
            };
        }
        outline
    }

    /// Returns its end.
    fn token(&mut self, start: usize, end: usize, token: Token) -> usize {
        self.tokens.push((Span::new(start, end), token));
        end
    }

    fn skip(&self, from: usize, is_skipped: impl Fn(char) -> bool) -> usize {
        self.text.len() - self.text[from..].trim_start_matches(is_skipped).len()
    }

    /// It also closes what has been left open inside its element. One that matches nothing is
    /// passed over.
    fn end_tag(&mut self, start: usize, open: &mut Vec<usize>) -> usize {
        let end = self.skip(start + 2, is_name_part);
        let matches = |index: &usize| {
            self.elements[*index].name_span.of(self.text) == &self.text[start + 2..end]
        };
        for index in open.split_off(open.iter().rposition(matches).unwrap_or(open.len())) {
            self.elements[index]
                .content
                .iter_mut()
                .for_each(|content| content.end = start);
        }
        self.token(
            start,
            end + usize::from(self.text[end..].starts_with('>')),
            Token::Tag,
        )
    }

    fn start_tag(&mut self, start: usize, open: &mut Vec<usize>) -> usize {
        let mut at = self.token(start, self.skip(start + 1, is_name_part), Token::Tag);
        let (name_span, mut attributes) = (Span::new(start + 1, at), Vec::new());
        let closer = loop {
            at = self.skip(at, |c| !is_name_part(c) && !matches!(c, '<' | '>'));
            match self.text[at..].chars().next() {
                Some('>') => break Some(at - usize::from(self.text[..at].ends_with('/'))),
                Some('<') | None => break None,
                Some(_) => attributes.push(self.attribute(&mut at)),
            }
        };
        let end = closer.map_or(at, |closer| self.token(closer, at + 1, Token::Tag));
        let is_open = closer == Some(at) && open.len() < MAX_DEPTH;
        let (index, parent) = (self.elements.len(), open.last().copied());
        self.elements.push(Element {
            name_span,
            attributes,
            tag: Span::new(start, end),
            is_finished: closer.is_some(),
            content: is_open.then_some(Span::new(end, self.text.len())),
            depth: open.len(),
            parent,
            children: Vec::new(),
        });
        parent
            .into_iter()
            .for_each(|parent| self.elements[parent].children.push(index));
        open.extend(is_open.then_some(index));
        end
    }

    fn attribute(&mut self, at: &mut usize) -> Attribute {
        let name = Span::new(
            *at,
            self.token(*at, self.skip(*at, is_name_part), Token::Attribute),
        );
        let assigned = self.text[name.end..]
            .trim_start()
            .strip_prefix('=')
            .map(str::trim_start)
            .unwrap_or_default();
        *at = name.end;
        let Some(quote) = assigned.chars().next().filter(|c| matches!(c, '"' | '\'')) else {
            return Attribute {
                name,
                value: None,
                missing_quote: None,
            };
        };
        let start = self.text.len() - assigned.len() + 1;
        let (length, is_closed) = value_length(&self.text[start..], quote);
        *at = self.token(
            start - 1,
            start + length + usize::from(is_closed),
            Token::Value,
        );
        Attribute {
            name,
            value: Some(Span::new(start, start + length)),
            missing_quote: (!is_closed).then_some(quote),
        }
    }

    /// The first tag that is not well formed. The parser lets some of these pass, such as a `<` in
    /// a value.
    pub fn flaw(&self) -> Option<(Span, &'static str)> {
        self.nodes().find_map(|node| {
            let unclosed = node.attributes.iter().find(|it| it.missing_quote.is_some());
            let bare = || node.attributes.iter().find(|it| it.value.is_none());
            match (unclosed, node.is_finished) {
                _ if node.name().is_empty() => Some((
                    Span::new(node.tag.start, node.tag.start + 1),
                    "write `<` as `&lt;`",
                )),
                (Some(attribute), _) => Some((
                    attribute.name,
                    "this value has no closing quote, or holds a `<`",
                )),
                (None, false) => Some((node.name_span, "this tag has no `>`")),
                (None, true) => bare()
                    .map(|attribute| (attribute.name, "this attribute has no value in quotes")),
            }
        })
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node<'_>> {
        (0..self.elements.len()).map(|index| Node {
            outline: self,
            index,
        })
    }

    pub fn node(&self, index: usize) -> Option<Node<'_>> {
        (index < self.elements.len()).then_some(Node {
            outline: self,
            index,
        })
    }

    /// The innermost element that holds the character at an offset.
    pub fn around(&self, offset: usize) -> Option<Node<'_>> {
        let last = self.node(
            self.elements
                .partition_point(|it| it.tag.start <= offset)
                .checked_sub(1)?,
        )?;
        last.lineage().find(|it| offset < it.end())
    }

    pub fn spot(&self, offset: usize) -> Spot<'_> {
        let holds = |span: Span| (span.start..=span.end).contains(&offset);
        let last = self
            .elements
            .partition_point(|it| it.tag.start < offset)
            .checked_sub(1);
        let (Some(last), Some(before)) = (
            last.and_then(|last| self.node(last)),
            self.text.get(..offset),
        ) else {
            return Spot::Elsewhere;
        };
        let open_at = |at: usize| {
            last.lineage()
                .find(|it| it.content.is_some_and(|content| at <= content.end))
        };
        if offset < last.tag.end || offset == last.tag.end && !last.is_finished {
            let valued = last
                .element()
                .attributes
                .iter()
                .find(|it| it.value.is_some_and(holds));
            return match (valued, last.attributes.iter().find(|it| holds(it.name))) {
                _ if holds(last.name_span) => Spot::Name(last),
                (Some(attribute), _) => Spot::Value(last, attribute),
                (_, Some(attribute)) => Spot::Attribute(last, attribute.name),
                _ if before.ends_with(char::is_whitespace) => {
                    Spot::Attribute(last, Span::new(offset, offset))
                }
                _ => Spot::Elsewhere,
            };
        }
        let token =
            self.tokens[..self.tokens.partition_point(|(span, _)| span.start < offset)].last();
        let word = before.trim_end_matches(is_name_part);
        let spot = match token {
            Some((tag, Token::Tag)) if word.len() == tag.start + 2 && word.ends_with("</") => {
                open_at(tag.start).map(|node| {
                    Spot::EndName(node, Span::new(word.len(), self.skip(offset, is_name_part)))
                })
            }
            Some((span, _)) if offset < span.end => None,
            _ => open_at(offset).map(Spot::Content),
        };
        spot.unwrap_or(Spot::Elsewhere)
    }
}

/// The length of a value after its opening quote, and whether it is closed. If it is not, the next
/// quote is another attribute's, or lies beyond the tag.
fn value_length(rest: &str, quote: char) -> (usize, bool) {
    let stop = rest.find([quote, '<']).unwrap_or(rest.len());
    let opens_next = rest[..stop].ends_with('=')
        && rest[..stop].contains(char::is_whitespace)
        && !rest[stop..]
            .chars()
            .nth(1)
            .is_some_and(|c| c.is_whitespace() || matches!(c, '/' | '>'));
    if rest[stop..].starts_with(quote) && !opens_next {
        return (stop, true);
    }
    let end = rest[..stop]
        .find(|c: char| c.is_whitespace() || c == '>')
        .unwrap_or(stop);
    (
        end - usize::from(rest[..end].ends_with('/') && rest[end..].starts_with('>')),
        false,
    )
}

impl Deref for Node<'_> {
    type Target = Element;

    fn deref(&self) -> &Element {
        self.element()
    }
}

impl<'o> Node<'o> {
    pub fn element(self) -> &'o Element {
        &self.outline.elements[self.index]
    }

    /// Without any namespace prefix.
    pub fn name(self) -> &'o str {
        self.name_span
            .of(self.outline.text)
            .rsplit(':')
            .next()
            .unwrap_or_default()
    }

    /// Just past its end tag, as far as it has one.
    pub fn end(self) -> usize {
        let Some(content) = self.content else {
            return self.tag.end;
        };
        let tokens = &self.outline.tokens;
        tokens
            .get(tokens.partition_point(|(span, _)| span.start < content.end))
            .map_or(content.end, |(tag, _)| tag.end)
    }

    pub fn parent(self) -> Option<Self> {
        self.outline.node(self.element().parent?)
    }

    /// Itself, then its parent, and so on up.
    pub fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    pub fn root(self) -> Self {
        self.lineage().last().unwrap_or(self)
    }

    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> {
        self.element().children.iter().map(move |index| Self {
            index: *index,
            ..self
        })
    }

    pub fn child(self, name: &str) -> Option<Self> {
        self.children().find(|child| child.name() == name)
    }

    pub fn value_span(self, name: &str) -> Option<Span> {
        self.attributes
            .iter()
            .find(|it| it.name.of(self.outline.text) == name)?
            .value
    }

    /// Trimmed; an empty attribute counts as absent.
    pub fn attribute(self, name: &str) -> Option<Cow<'o, str>> {
        Some(unescaped(
            self.value_span(name)?.of(self.outline.text).trim(),
        ))
        .filter(|value| !value.is_empty())
    }

    /// Its content without the space around it, unless that holds elements.
    pub fn text_span(self) -> Option<Span> {
        let content = self
            .content
            .filter(|_| self.element().children.is_empty())?;
        let end = content.start + content.of(self.outline.text).trim_end().len();
        Some(Span::new(
            end - content.of(self.outline.text).trim().len(),
            end,
        ))
    }

    pub fn text(self) -> Option<Cow<'o, str>> {
        Some(unescaped(self.text_span()?.of(self.outline.text))).filter(|text| !text.is_empty())
    }
}
