//! The elements of XML that is being typed, each part with its place. Any text at all has an
//! outline.

use std::borrow::Cow;
use std::ops::Deref;

use super::half_typed::{is_name_part, name_at};
use super::{Attribute, Event, Step, Tag, Walker, local_name, unescaped};
use crate::base::diagnostic::Span;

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

#[derive(Clone, Copy)]
pub struct Node<'o> {
    pub outline: &'o Outline<'o>,
    pub index: usize,
}

/// What stands at some offset.
pub enum CursorContext<'o> {
    Name(Node<'o>),
    /// What has been typed of an end tag's name, and the element that is open there.
    EndName(Node<'o>, Span),
    /// An attribute's name, which is empty where one could start.
    Attribute(Node<'o>, Span),
    Value(Node<'o>, &'o Attribute),
    Content(Node<'o>),
    Elsewhere,
}

impl<'t> Outline<'t> {
    pub fn of(text: &'t str) -> Self {
        let mut outline = Self {
            text,
            elements: Vec::new(),
            tokens: Vec::new(),
        };
        let mut open: Vec<usize> = Vec::new();

        for Step { event, span, depth } in Walker::tolerant(text).flatten() {
            match event {
                Event::Start(tag) => outline.add_element(tag, span, &mut open),
                Event::End(_) => {
                    for index in open.drain(depth..) {
                        if let Some(content) = &mut outline.elements[index].content {
                            content.end = span.start;
                        }
                    }
                    outline.tokens.push((span, Token::Tag));
                }
                Event::StrayEnd => outline.tokens.push((span, Token::Tag)),
                Event::CData(inside) => {
                    outline
                        .tokens
                        .push((Span::new(span.start, inside.start), Token::Declaration));
                    if inside.end < span.end {
                        outline
                            .tokens
                            .push((Span::new(inside.end, span.end), Token::Declaration));
                    }
                }
                Event::Comment => outline.tokens.push((span, Token::Comment)),
                Event::Doctype | Event::Instruction => {
                    outline.tokens.push((span, Token::Declaration))
                }
                Event::Text | Event::Reference(_) => {}
            }
        }
        outline
    }

    /// `open` has the indexes of the elements around it.
    fn add_element(&mut self, tag: Tag<'_>, span: Span, open: &mut Vec<usize>) {
        let name_span = Span::new(span.start + 1, span.start + 1 + tag.name.len());
        let Tag {
            closer,
            has_content,
            ..
        } = tag;
        let attributes = tag.attributes();

        self.tokens.push((span.to(name_span), Token::Tag));
        for attribute in &attributes {
            self.tokens.push((attribute.name, Token::Attribute));
            if let Some(value) = attribute.value {
                self.tokens
                    .push((Span::new(value.start - 1, attribute.end()), Token::Value));
            }
        }
        if let Some(closer) = closer {
            self.tokens.push((closer, Token::Tag));
        }

        let index = self.elements.len();
        let parent = open.last().copied();
        if let Some(parent) = parent {
            self.elements[parent].children.push(index);
        }
        self.elements.push(Element {
            name_span,
            attributes,
            tag: span,
            is_finished: closer.is_some(),
            content: has_content.then_some(Span::new(span.end, self.text.len())),
            depth: open.len(),
            parent,
            children: Vec::new(),
        });
        if has_content {
            open.push(index);
        }
    }

    /// The first tag that is not well formed, and why. The parser lets some of these pass, such as
    /// a `<` in a value.
    pub fn first_malformed_tag(&self) -> Option<(Span, &'static str)> {
        self.elements.iter().find_map(|element| {
            let attributes = || element.attributes.iter();
            if local_name(element.name_span.of(self.text)).is_empty() {
                let opener = Span::new(element.tag.start, element.tag.start + 1);
                return Some((opener, "write `<` as `&lt;`"));
            }
            if let Some(unclosed) = attributes().find(|it| it.missing_quote.is_some()) {
                return Some((
                    unclosed.name,
                    "this value has no closing quote, or holds a `<`",
                ));
            }
            if !element.is_finished {
                return Some((element.name_span, "this tag has no `>`"));
            }
            let bare = attributes().find(|it| it.value.is_none())?;
            Some((bare.name, "this attribute has no value in quotes"))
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
        let started = self.elements.partition_point(|it| it.tag.start <= offset);
        let last = self.node(started.checked_sub(1)?)?;
        last.lineage().find(|it| offset < it.end())
    }

    pub fn context_at(&self, offset: usize) -> CursorContext<'_> {
        let started = self.elements.partition_point(|it| it.tag.start < offset);
        let last = started.checked_sub(1).and_then(|index| self.node(index));
        let (Some(last), true) = (last, self.text.is_char_boundary(offset)) else {
            return CursorContext::Elsewhere;
        };

        if offset < last.tag.end || offset == last.tag.end && !last.is_finished {
            last.context_in_tag(offset)
        } else {
            last.context_after_tag(offset)
                .unwrap_or(CursorContext::Elsewhere)
        }
    }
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
        local_name(self.name_span.of(self.outline.text))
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

    /// The other children of its parent.
    pub fn siblings(self) -> impl Iterator<Item = Self> {
        let all = self.parent().into_iter().flat_map(Self::children);
        all.filter(move |other| other.index != self.index)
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
        let raw = self.value_span(name)?.of(self.outline.text);
        Some(unescaped(raw.trim())).filter(|value| !value.is_empty())
    }

    /// Its content without the space around it, unless that holds elements.
    pub fn text_span(self) -> Option<Span> {
        if !self.element().children.is_empty() {
            return None;
        }
        let content = self.content?;
        let text = content.of(self.outline.text);
        let end = content.start + text.trim_end().len();
        Some(Span::new(end - text.trim().len(), end))
    }

    pub fn text(self) -> Option<Cow<'o, str>> {
        Some(unescaped(self.text_span()?.of(self.outline.text))).filter(|text| !text.is_empty())
    }

    fn context_in_tag(self, offset: usize) -> CursorContext<'o> {
        let holds = |span: Span| (span.start..=span.end).contains(&offset);
        let attributes = || self.element().attributes.iter();

        if holds(self.name_span) {
            CursorContext::Name(self)
        } else if let Some(attribute) = attributes().find(|it| it.value.is_some_and(holds)) {
            CursorContext::Value(self, attribute)
        } else if let Some(attribute) = attributes().find(|it| holds(it.name)) {
            CursorContext::Attribute(self, attribute.name)
        } else if self.outline.text[..offset].ends_with(char::is_whitespace) {
            CursorContext::Attribute(self, Span::new(offset, offset))
        } else {
            CursorContext::Elsewhere
        }
    }

    /// No other element starts between this one and the offset.
    fn context_after_tag(self, offset: usize) -> Option<CursorContext<'o>> {
        let Outline { text, tokens, .. } = self.outline;
        let open_at = |at: usize| {
            self.lineage()
                .find(|it| it.content.is_some_and(|content| at <= content.end))
        };

        let before_name = text[..offset].trim_end_matches(is_name_part);
        let started = tokens.partition_point(|(span, _)| span.start < offset);
        match tokens[..started].last() {
            Some((tag, Token::Tag)) if before_name.get(tag.start..) == Some("</") => Some(
                CursorContext::EndName(open_at(tag.start)?, name_at(text, before_name.len())),
            ),
            Some((span, _)) if offset < span.end => None,
            _ => open_at(offset).map(CursorContext::Content),
        }
    }
}
