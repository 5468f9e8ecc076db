//! Editing an XML file so that all that is not edited stays, byte for byte. An element is known by
//! the offset of its `<`; an edit within or after an element leaves that as it is.

use std::ops::Range;

use super::references::{escape_text, escape_value, try_unescape};
use super::{Attribute, Event, Step, Walker, local_name};

#[derive(Clone, Default, PartialEq)]
pub struct Markup {
    pub text: String,
}

/// Where an element lies.
struct Extent {
    name: String,
    start: usize,
    attributes: Vec<Attribute>,
    /// Empty, and at the end, for an element that closes itself.
    content: Range<usize>,
    end: usize,
    children: Vec<Child>,
}

struct Child {
    /// Without any namespace prefix.
    name: String,
    start: usize,
}

impl Extent {
    fn closes_itself(&self) -> bool {
        self.content.start == self.end
    }

    /// An empty element in the namespace of this one.
    fn new_tag(&self, name: &str) -> String {
        match self.name.rsplit_once(':') {
            Some((prefix, _)) => format!("<{prefix}:{name}/>"),
            None => format!("<{name}/>"),
        }
    }

    /// Where the space before the attribute at this position starts.
    fn before_attribute(&self, position: usize) -> usize {
        match self.attributes[..position].last() {
            Some(previous) => previous.end(),
            None => self.start + "<".len() + self.name.len(),
        }
    }
}

impl Markup {
    /// The first element at or after `from`.
    fn extent(&self, from: usize) -> Option<Extent> {
        let mut steps = Walker::strict(&self.text, from).map_while(Result::ok);
        let (tag, span) = steps.find_map(|step| match step.event {
            Event::Start(tag) => Some((tag, step.span)),
            _ => None,
        })?;
        let has_content = tag.has_content;
        let mut extent = Extent {
            name: tag.name.to_owned(),
            start: span.start,
            attributes: tag.attributes(),
            content: span.end..span.end,
            end: span.end,
            children: Vec::new(),
        };
        if !has_content {
            return Some(extent);
        }

        for Step { event, span, depth } in steps {
            match (event, depth) {
                (Event::Start(child), 1) => extent.children.push(Child {
                    name: local_name(child.name).to_owned(),
                    start: span.start,
                }),
                (Event::End(_), 0) => {
                    extent.content.end = span.start;
                    extent.end = span.end;
                    return Some(extent);
                }
                _ => {}
            }
        }
        None
    }

    pub fn root(&self) -> Option<usize> {
        Some(self.extent(0)?.start)
    }

    pub fn children(&self, parent: usize, name: &str) -> Vec<usize> {
        let all = self.extent(parent).into_iter().flat_map(|it| it.children);
        all.filter(|child| child.name == name)
            .map(|child| child.start)
            .collect()
    }

    pub fn all_children(&self, parent: usize) -> Vec<usize> {
        let all = self.extent(parent).into_iter().flat_map(|it| it.children);
        all.map(|child| child.start).collect()
    }

    pub fn attribute(&self, element: usize, name: &str) -> Option<String> {
        let attributes = self.extent(element)?.attributes;
        let attribute = attributes
            .iter()
            .find(|it| it.name.of(&self.text) == name)?;
        Some(try_unescape(attribute.value?.of(&self.text))?.into_owned())
    }

    /// An empty value removes the attribute.
    pub fn set(&mut self, element: usize, name: &str, value: &str) -> Option<()> {
        let extent = self.extent(element)?;
        let attributes = &extent.attributes;
        let Some(position) = attributes
            .iter()
            .position(|it| it.name.of(&self.text) == name)
        else {
            if !value.is_empty() {
                let written = format!(" {name}=\"{}\"", escape_value(value, '"'));
                self.text
                    .insert_str(extent.before_attribute(attributes.len()), &written);
            }
            return Some(());
        };

        let old = attributes[position].value?;
        if value.is_empty() {
            let whole = extent.before_attribute(position)..attributes[position].end();
            self.text.replace_range(whole, "");
        } else if try_unescape(old.of(&self.text)).as_deref() != Some(value) {
            let quote = self.text[old.end..].chars().next()?;
            self.text
                .replace_range(old.range(), &escape_value(value, quote));
        }
        Some(())
    }

    pub fn set_text(&mut self, element: usize, text: &str) -> Option<()> {
        let content = self.opened(element)?.content;
        self.text.replace_range(content, &escape_text(text));
        Some(())
    }

    /// Gives an element that closes itself an end tag.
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
        while let Some(comment) = self.comment_above(start) {
            start = comment;
        }
        start
    }

    /// The start of a comment that begins a line, and has no blank line between it and `at`.
    fn comment_above(&self, at: usize) -> Option<usize> {
        let before = self.text[..at].trim_end();
        let gap = &self.text[before.len()..at];
        if !before.ends_with("-->") || gap.matches(self.line_end()).count() > 1 {
            return None;
        }
        before
            .rfind("<!--")
            .filter(|comment| self.indent(*comment).is_some())
    }

    /// What the file adds for each level, as the root's first child shows it.
    fn indent_step(&self) -> &str {
        let mut steps = Walker::strict(&self.text, 0).map_while(Result::ok);
        let first_child = steps.find(|it| it.depth == 1 && matches!(it.event, Event::Start(_)));
        let indent = first_child.and_then(|child| self.indent(child.span.start));
        indent.filter(|indent| !indent.is_empty()).unwrap_or("  ")
    }

    /// Adds an empty element: before the first child with one of these names, or else last.
    pub fn add(&mut self, parent: usize, name: &str, before: &[&str]) -> Option<usize> {
        let extent = self.opened(parent)?;
        let (tag, line_end) = (extent.new_tag(name), self.line_end());
        let outer = self.indent(parent).unwrap_or_default().to_owned();
        let indent = match extent.children.first().and_then(|it| self.indent(it.start)) {
            Some(indent) => indent.to_owned(),
            None => format!("{outer}{}", self.indent_step()),
        };

        let comes_after = |child: &&Child| before.contains(&child.name.as_str());
        if let Some(next) = extent.children.iter().find(comes_after) {
            let at = self.with_comments(next.start);
            self.text
                .insert_str(at, &format!("{tag}{line_end}{indent}"));
            return Some(at);
        }

        let mut written = format!("{line_end}{indent}{tag}");
        if self.indent(extent.content.end).is_none() {
            written += &format!("{line_end}{outer}");
        }
        let at = self.text[..extent.content.end].trim_end().len();
        self.text.insert_str(at, &written);
        Some(at + line_end.len() + indent.len())
    }

    /// Adds an empty element after another, and after a comment that ends that one's line.
    pub fn add_after(&mut self, sibling: usize, name: &str) -> Option<usize> {
        let extent = self.extent(sibling)?;
        let rest_of_line = self.text[extent.end..].split(['\r', '\n']).next()?;
        let is_comment = rest_of_line
            .trim()
            .strip_prefix("<!--")
            .is_some_and(|comment| {
                comment
                    .split_once("-->")
                    .is_some_and(|(_, after)| after.is_empty())
            });
        let mut at = extent.end;
        if is_comment || rest_of_line.trim().is_empty() {
            at += rest_of_line.len();
        }

        let gap = match self.indent(sibling) {
            Some(indent) => format!("{}{indent}", self.line_end()),
            None => String::new(),
        };
        self.text
            .insert_str(at, &format!("{gap}{}", extent.new_tag(name)));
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
        let margin = match self.indent(start) {
            Some(indent) if ends_line => indent.len() + self.line_end().len(),
            _ => 0,
        };

        let earliest = self.text[..start].trim_end().len();
        let from = self
            .text
            .ceil_char_boundary(start.saturating_sub(margin).max(earliest));
        self.text.replace_range(from..end, "");
        Some(())
    }

    /// Removes an element that holds nothing, not even a comment, and has no attribute but these.
    pub fn prune(&mut self, element: usize, naming: &[&str]) -> Option<()> {
        let extent = self.extent(element)?;
        let is_naming = |attribute: &Attribute| naming.contains(&attribute.name.of(&self.text));
        let is_bare = extent.attributes.iter().all(is_naming);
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

    const FILE: &str = "<!DOCTYPE r [<!ENTITY e '<x/>'>]>\r\n<r>\r\n\
        \t<!-- first -->\r\n\t<a  k = 'v>' />\r\n\t<b/> <!-- tail -->\r\n</r>\r\n";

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
