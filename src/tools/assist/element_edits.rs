//! Changing a document by its elements. Each change returns the new text, and where in it the
//! element now starts.

use super::{Format, Node, TEXT};
use crate::base::diagnostic::Source;
use crate::read::xml::{self, Markup, escape_text};

/// None if the document is malformed, or the change cannot be made.
pub type Changed = Option<(String, usize)>;

fn change(node: Node<'_>, edit: impl FnOnce(&mut Markup, usize) -> Option<usize>) -> Changed {
    // What an entity includes is left as it is, so it need not be read.
    let parsed = xml::parse(&Source::new("", node.outline.text), &|_| {
        Ok(Source::new("", ""))
    });
    if parsed.is_err() || node.outline.first_malformed_tag().is_some() {
        return None;
    }

    let mut markup = Markup {
        text: node.outline.text.to_owned(),
    };
    let at = edit(&mut markup, node.tag.start)?;
    Some((markup.text, at))
}

/// Sets an attribute or [`TEXT`]. An empty value removes it.
pub fn set(node: Node<'_>, slot: &str, value: &str) -> Changed {
    change(node, |markup, at| {
        match (slot, node.content) {
            (TEXT, Some(_)) => markup
                .text
                .replace_range(node.text_span()?.range(), &escape_text(value)),
            (TEXT, None) if value.is_empty() => {}
            (TEXT, None) => markup.set_text(at, value)?,
            _ => markup.set(at, slot, value)?,
        }
        Some(at)
    })
}

/// At its place in the vocabulary's order, and as soon after the child `near` as that allows.
pub fn add(format: Format, parent: Node<'_>, name: &str, near: Option<Node<'_>>) -> Changed {
    let shape = format.shape(parent)?;
    let rank = |name: &str| shape.rank(name, 0);
    let is_peer = |child: &Node<'_>| rank(child.name()) == rank(name);
    let previous = near.filter(is_peer).or(parent.children().rfind(is_peer));
    let following: Vec<&str> = shape
        .children()
        .filter(|other| rank(other) > rank(name))
        .collect();
    change(parent, |markup, at| match previous {
        Some(previous) => markup.add_after(previous.tag.start, name),
        None => markup.add(at, name, &following),
    })
}

/// The place returned is that of a neighbour, or of the parent.
pub fn remove(node: Node<'_>) -> Changed {
    let parent = node.parent()?;
    let next = parent.children().find(|it| it.index > node.index);
    let previous = parent
        .children()
        .rfind(|it| it.index < node.index)
        .unwrap_or(parent);
    change(node, |markup, at| {
        markup.remove(at)?;
        let removed = node.outline.text.len() - markup.text.len();
        Some(next.map_or(previous.tag.start, |next| next.tag.start - removed))
    })
}

/// Before its previous sibling.
pub fn move_up(node: Node<'_>) -> Changed {
    move_by(node, -1)
}

/// After its next sibling.
pub fn move_down(node: Node<'_>) -> Changed {
    move_by(node, 1)
}

fn move_by(node: Node<'_>, places: isize) -> Changed {
    let parent = node.parent()?;
    let siblings: Vec<Node<'_>> = parent.children().collect();
    let position = siblings.iter().position(|it| it.index == node.index)?;
    let wanted = position.checked_add_signed(places)?;
    change(node, |markup, at| {
        markup.swap(at, siblings.get(wanted)?.tag.start)?;
        markup.all_children(parent.tag.start).get(wanted).copied()
    })
}
