//! Editing an XML file so that all that is not edited stays, byte for byte. An element is known by
//! the offset of its `<`; an edit within or after an element leaves that as it is.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::Event;

use crate::base::text::escape_markup;

#[derive(Clone, Default, PartialEq)]
pub struct Markup {
    pub text: String,
}

/// Where an element lies.
struct Extent {
    name: String,
    start: usize,
    /// Empty, and at the end, for an element that closes itself.
    content: Range<usize>,
    end: usize,
    children: Vec<(String, usize)>,
}

impl Extent {
    fn closes_itself(&self) -> bool {
        self.content.start == self.end
    }
}

/// For an element's text, in which quotes need no escape.
pub fn escape_text(text: &str) -> String {
    escape_markup(text)
        .replace("&#39;", "'")
        .replace("&quot;", "\"")
}

/// Only the quote that is around a value needs an escape in it.
fn escape_value(value: &str, quote: char) -> String {
    escape_text(value).replace(quote, if quote == '"' { "&quot;" } else { "&#39;" })
}

impl Markup {
    /// The first element at or after `from`.
    fn extent(&self, from: usize) -> Option<Extent> {
        let mut reader = Reader::from_str(self.text.get(from..)?);
        let (mut found, mut depth) = (None::<Extent>, 0);
        loop {
            let start = from + usize::try_from(reader.buffer_position()).ok()?;
            let event = reader.read_event().ok()?;
            let end = from + usize::try_from(reader.buffer_position()).ok()?;
            match (&event, &mut found) {
                (Event::Start(tag) | Event::Empty(tag), None) => {
                    found = Some(Extent {
                        name: tag.name().0.to_owned(),
                        start,
                        content: end..end,
                        end,
                        children: Vec::new(),
                    });
                }
                (Event::Start(tag) | Event::Empty(tag), Some(found)) if depth == 1 => {
                    found
                        .children
                        .push((tag.name().0.rsplit(':').next()?.to_owned(), start));
                }
                (Event::End(_), Some(found)) => (found.content.end, found.end) = (start, end),
                (Event::Eof, _) => return None,
                _ => {}
            }
            depth += i32::from(matches!(event, Event::Start(_)))
                - i32::from(matches!(event, Event::End(_)));
            if depth == 0 && found.is_some() {
                return found;
            }
        }
    }

    pub fn root(&self) -> Option<usize> {
        Some(self.extent(0)?.start)
    }

    pub fn children(&self, parent: usize, name: &str) -> Vec<usize> {
        let all = self
            .extent(parent)
            .into_iter()
            .flat_map(|parent| parent.children);
        all.filter(|(own, _)| own == name)
            .map(|(_, at)| at)
            .collect()
    }

    pub fn all_children(&self, parent: usize) -> Vec<usize> {
        self.extent(parent)
            .into_iter()
            .flat_map(|parent| parent.children)
            .map(|(_, at)| at)
            .collect()
    }

    /// Each attribute's name, where it lies with the space before it, and where its value does.
    fn attributes(&self, element: &Extent) -> Vec<(&str, Range<usize>, Range<usize>)> {
        let (mut all, mut at) = (Vec::new(), element.start + 1 + element.name.len());
        while let Some((name, rest)) = self.text[at..element.content.start].split_once('=') {
            let quoted = rest.trim_start();
            let Some(length) = quoted.get(..1).and_then(|quote| quoted[1..].find(quote)) else {
                break;
            };
            let start = element.content.start - quoted.len() + 1;
            all.push((name.trim(), at..start + length + 1, start..start + length));
            at = start + length + 1;
        }
        all
    }

    pub fn attribute(&self, element: usize, name: &str) -> Option<String> {
        let (.., value) = self
            .attributes(&self.extent(element)?)
            .into_iter()
            .find(|(own, ..)| *own == name)?;
        Some(
            quick_xml::escape::unescape(&self.text[value])
                .ok()?
                .into_owned(),
        )
    }

    /// An empty value removes the attribute.
    pub fn set(&mut self, element: usize, name: &str, value: &str) -> Option<()> {
        if !value.is_empty() && self.attribute(element, name).as_deref() == Some(value) {
            return Some(());
        }
        let extent = self.extent(element)?;
        let attributes = self.attributes(&extent);
        let after = attributes
            .last()
            .map_or(extent.start + 1 + extent.name.len(), |(_, whole, _)| {
                whole.end
            });
        let (range, written) = match attributes.into_iter().find(|(own, ..)| *own == name) {
            Some((_, whole, _)) if value.is_empty() => (whole, String::new()),
            Some((.., old)) => (
                old.clone(),
                escape_value(value, self.text[old.end..].chars().next()?),
            ),
            None if value.is_empty() => return Some(()),
            None => (
                after..after,
                format!(" {name}=\"{}\"", escape_value(value, '"')),
            ),
        };
        self.text.replace_range(range, &written);
        Some(())
    }

    pub fn set_text(&mut self, element: usize, text: &str) -> Option<()> {
        let content = self.opened(element)?.content;
        self.text.replace_range(content, &escape_text(text));
        Some(())
    }

    fn opened(&mut self, element: usize) -> Option<Extent> {
        let extent = self.extent(element)?;
        if extent.closes_itself() {
            let slash = self.text[..extent.end - 2].trim_end().len();
            self.text
                .replace_range(slash..extent.end, &format!("></{}>", extent.name));
        }
        self.extent(element)
    }

    fn line_end(&self) -> &'static str {
        if self.text.contains("\r\n") {
            "\r\n"
        } else if self.text.contains('\r') {
            "\r"
        } else {
            "\n"
        }
    }

    /// What stands before `at` on its line, if that is only space.
    fn indent(&self, at: usize) -> Option<&str> {
        self.text[..at]
            .rsplit(['\n', '\r'])
            .next()
            .filter(|before| before.trim().is_empty())
    }

    /// Where an element starts together with the comments on the lines right above it.
    fn with_comments(&self, mut start: usize) -> usize {
        while let Some(comment) = Some(self.text[..start].trim_end())
            .filter(|before| {
                before.ends_with("-->")
                    && self.text[before.len()..start]
                        .matches(self.line_end())
                        .count()
                        <= 1
            })
            .and_then(|before| before.rfind("<!--"))
            .filter(|comment| self.indent(*comment).is_some())
        {
            start = comment;
        }
        start
    }

    /// Adds an empty element: before the first child with one of these names, or else last.
    pub fn add(&mut self, parent: usize, name: &str, before: &[&str]) -> Option<usize> {
        let (extent, line_end) = (self.opened(parent)?, self.line_end());
        let outer = self.indent(parent).unwrap_or_default().to_owned();
        let step = self
            .extent(0)?
            .children
            .first()
            .and_then(|(_, first)| self.indent(*first))
            .filter(|it| !it.is_empty());
        let sibling = extent
            .children
            .first()
            .and_then(|(_, first)| self.indent(*first));
        let indent =
            sibling.map_or_else(|| format!("{outer}{}", step.unwrap_or("  ")), str::to_owned);
        let tag = format!(
            "<{}{name}/>",
            extent
                .name
                .rfind(':')
                .map_or("", |colon| &extent.name[..=colon])
        );
        if let Some((_, next)) = extent
            .children
            .iter()
            .find(|(own, _)| before.contains(&own.as_str()))
        {
            let at = self.with_comments(*next);
            self.text
                .insert_str(at, &format!("{tag}{line_end}{indent}"));
            return Some(at);
        }
        let at = self.text[..extent.content.end].trim_end().len();
        let closing = if self.indent(extent.content.end).is_some() {
            String::new()
        } else {
            format!("{line_end}{outer}")
        };
        self.text
            .insert_str(at, &format!("{line_end}{indent}{tag}{closing}"));
        Some(at + line_end.len() + indent.len())
    }

    /// Adds an empty element after another, and after a comment that ends that one's line.
    pub fn add_after(&mut self, sibling: usize, name: &str) -> Option<usize> {
        let Extent { name: own, end, .. } = self.extent(sibling)?;
        let rest = self.text[end..].split(['\r', '\n']).next()?;
        let is_remark = rest
            .trim()
            .strip_prefix("<!--")
            .is_some_and(|it| it.find("-->").is_some_and(|at| at + 3 == it.len()));
        let at = end
            + if is_remark || rest.trim().is_empty() {
                rest.len()
            } else {
                0
            };
        let gap = self
            .indent(sibling)
            .map(|indent| format!("{}{indent}", self.line_end()))
            .unwrap_or_default();
        self.text.insert_str(
            at,
            &format!(
                "{gap}<{}{name}/>",
                own.rfind(':').map_or("", |colon| &own[..=colon])
            ),
        );
        Some(at + gap.len())
    }

    pub fn child_or_add(&mut self, parent: usize, name: &str, before: &[&str]) -> Option<usize> {
        self.children(parent, name)
            .first()
            .copied()
            .or_else(|| self.add(parent, name, before))
    }

    /// With its line, if it has one to itself.
    pub fn remove(&mut self, element: usize) -> Option<()> {
        let Extent { start, end, .. } = self.extent(element)?;
        let ends_line = self.text[end..]
            .trim_start_matches([' ', '\t'])
            .starts_with(['\r', '\n']);
        let before = self
            .indent(start)
            .filter(|_| ends_line)
            .map_or(0, |indent| indent.len() + self.line_end().len());
        let from = self.text.ceil_char_boundary(
            start
                .saturating_sub(before)
                .max(self.text[..start].trim_end().len()),
        );
        self.text.replace_range(from..end, "");
        Some(())
    }

    /// Removes an element that holds nothing, not even a comment, and has no attribute but these.
    pub fn prune(&mut self, element: usize, naming: &[&str]) -> Option<()> {
        let extent = self.extent(element)?;
        let is_bare = self
            .attributes(&extent)
            .iter()
            .all(|(name, ..)| naming.contains(name));
        if is_bare && self.text[extent.content].trim().is_empty() {
            self.remove(element)
        } else {
            Some(())
        }
    }

    /// Each takes the comments right above it along.
    pub fn swap(&mut self, one: usize, other: usize) -> Option<()> {
        let whole = |at: usize| Some(self.with_comments(at)..self.extent(at)?.end);
        let (first, second) = (whole(one.min(other))?, whole(one.max(other))?);
        let swapped = [second.clone(), first.end..second.start, first.clone()]
            .map(|part| self.text.get(part));
        let swapped: String = swapped.into_iter().collect::<Option<_>>()?;
        self.text.replace_range(first.start..second.end, &swapped);
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FILE: &str = "<!DOCTYPE r [<!ENTITY e '<x/>'>]>\r\n<r>\r\n\t<!-- first -->\r\n\t<a  k = 'v>' />\r\n\t<b/> <!-- tail -->\r\n</r>\r\n";

    fn edited(edit: impl Fn(&mut Markup, usize, usize, usize) -> Option<()>) -> String {
        let mut markup = Markup {
            text: FILE.to_owned(),
        };
        let root = markup.root().unwrap();
        let (a, b) = (markup.children(root, "a")[0], markup.children(root, "b")[0]);
        edit(&mut markup, root, a, b).unwrap();
        markup.text
    }

    #[test]
    fn only_what_is_edited_changes() {
        assert_eq!(
            edited(|it, _, a, _| it.set(a, "k", "'&")),
            FILE.replace("v>", "&#39;&amp;")
        );
        assert_eq!(edited(|it, _, a, _| it.set(a, "k", "v>")), FILE);
        assert_eq!(
            edited(|it, _, a, _| it.set(a, "k", "")),
            FILE.replace("  k = 'v>'", "")
        );
        assert_eq!(
            edited(|it, _, _, b| it.set(b, "n", "1")),
            FILE.replace("<b/>", "<b n=\"1\"/>")
        );
        assert_eq!(
            edited(|it, _, a, _| it.remove(a)),
            FILE.replace("\t<a  k = 'v>' />\r\n", "")
        );
    }

    #[test]
    fn new_elements_follow_the_files_layout_and_comments_stay_with_their_own() {
        assert_eq!(
            edited(|it, root, _, _| it.add(root, "c", &["a"]).map(drop)),
            FILE.replace("<!-- first", "<c/>\r\n\t<!-- first")
        );
        assert_eq!(
            edited(|it, root, _, _| it.add(root, "c", &[]).map(drop)),
            FILE.replace("</r>", "\t<c/>\r\n</r>")
        );
        assert_eq!(
            edited(|it, _, _, b| it.add(b, "c", &[]).map(drop)),
            FILE.replace("<b/>", "<b>\r\n\t\t<c/>\r\n\t</b>")
        );
        assert!(
            edited(|it, _, a, b| it.swap(b, a))
                .contains("<r>\r\n\t<b/>\r\n\t<!-- first -->\r\n\t<a  k = 'v>' /> <!-- tail")
        );
        assert_eq!(
            edited(|it, root, _, _| it.add(root, "c", &["b"]).and_then(|new| it.prune(new, &[]))),
            FILE
        );
    }
}
