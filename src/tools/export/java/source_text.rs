//! Java's own text: strings, comments and imports.
//!
//! A class's name is written in full between two marks. Once a whole file is known, each becomes as
//! short as it can be.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;

use indexmap::IndexSet;

use crate::base::names::{in_package, package_of};
use crate::base::text::simple_name;

/// Unicode sets these aside for a program's own use, so no text holds them.
const OPEN: char = '\u{fdd0}';
const CLOSE: char = '\u{fdd1}';
const IMPORTS: char = '\u{fdd2}';

pub fn imports_mark() -> String {
    IMPORTS.to_string()
}

/// Marks each class in a type such as `java.util.Set<shop.Order>`.
pub fn imported(ty: &str) -> String {
    let mut marked = String::with_capacity(ty.len() + 8);
    for part in ty.split_inclusive(|c: char| !c.is_alphanumeric() && !matches!(c, '.' | '_' | '$'))
    {
        let name = part.trim_end_matches(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '$'));
        if name.contains(['.', '$']) {
            marked.push(OPEN);
            marked += name;
            marked.push(CLOSE);
            marked += &part[name.len()..];
        } else {
            marked += part;
        }
    }
    marked
}

/// How wide marked text will be, if nothing clashes.
pub fn width(marked: &str) -> usize {
    let shortened = |part: &str| {
        part.split_once(CLOSE).map_or(part.len(), |(name, rest)| {
            simple_name(name).len() + rest.len()
        })
    };
    marked.split(OPEN).map(shortened).sum()
}

/// A literal that any encoding of the source leaves as it is.
pub fn string(text: &str) -> String {
    let mut literal = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => literal.extend(['\\', c]),
            '\n' => literal += "\\n",
            '\r' => literal += "\\r",
            '\t' => literal += "\\t",
            ' '..='~' => literal.push(c),
            _ => {
                for unit in c.encode_utf16(&mut [0; 2]) {
                    let _ = write!(literal, "\\u{unit:04x}");
                }
            }
        }
    }
    literal + "\""
}

/// Plain text as Javadoc's HTML, in which it cannot start a tag.
pub fn as_html(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('@', "&#64;")
}

/// A whole comment. `\u` is escaped, as the compiler reads it even there.
pub fn javadoc(html: &str) -> String {
    let is_unsafe = |c: char| c.is_control() && c != '\n' || (OPEN..=IMPORTS).contains(&c);
    let safe = html
        .replace("*/", "*&#47;")
        .replace("\\u", "&#92;u")
        .replace(is_unsafe, " ");
    let lines: Vec<&str> = safe.trim().lines().map(str::trim).collect();
    if let [only] = lines[..] {
        return format!("/** {only} */");
    }

    let mut comment = "/**\n".to_owned();
    for line in lines {
        comment += format!(" * {line}").trim_end();
        comment.push('\n');
    }
    comment + " */"
}

pub fn is_nested(class: &str) -> bool {
    let (_, inner) = outermost(class);
    !inner.is_empty()
}

/// The top-level class, and what follows it in the name of a nested one.
fn outermost(class: &str) -> (&str, &str) {
    let start = class.len() - simple_name(class).len();
    let is_nesting =
        |(at, _): &(usize, &str)| *at > start && class[at + 1..].starts_with(char::is_uppercase);
    class
        .match_indices('$')
        .find(is_nesting)
        .map_or((class, ""), |(at, _)| class.split_at(at))
}

/// Shortens the marked names in the file of `class`, and lists the imports. `is_generated` tells
/// which other classes exist.
pub fn with_imports(marked: &str, class: &str, is_generated: &dyn Fn(&str) -> bool) -> String {
    let short_names = short_names(marked, class, is_generated);

    let needs_no_import = [package_of(class), "java.lang", ""];
    let mut imports = String::new();
    for name in short_names.values().collect::<BTreeSet<_>>() {
        if !needs_no_import.contains(&package_of(name)) {
            let _ = writeln!(imports, "import {name};");
        }
    }

    let mut parts = marked.split(OPEN);
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (name, rest) = part.split_once(CLOSE).unwrap_or(("", part));
        let (outer, inner) = outermost(name);
        let is_short = short_names.get(simple_name(outer)) == Some(&outer);
        text += if is_short { simple_name(outer) } else { outer };
        text += &inner.replace('$', ".");
        text += rest;
    }

    let text = text
        .replace(&format!("{IMPORTS}\n"), &imports)
        .replace(IMPORTS, &imports);
    if !imports.is_empty() {
        return text;
    }
    // Without imports, one of the blank lines around them is too many.
    let text = text.replacen("\n\n\n", "\n\n", 1);
    text.trim_start_matches('\n').to_owned()
}

/// For each simple name, the class that it stands for in this file. The file's own class comes
/// first, then those of its package, and then the others in the order of their use.
fn short_names<'a>(
    marked: &'a str,
    class: &'a str,
    is_generated: &dyn Fn(&str) -> bool,
) -> HashMap<&'a str, &'a str> {
    let package = package_of(class);
    let used: IndexSet<&str> = marked
        .split(OPEN)
        .skip(1)
        .filter_map(|part| part.split_once(CLOSE))
        .map(|(name, _)| outermost(name).0)
        .collect();
    let (neighbours, others): (Vec<&str>, Vec<&str>) =
        used.iter().partition(|name| package_of(name) == package);

    let can_import = marked.contains(IMPORTS);
    let can_be_short = |name: &&str| match package_of(name) {
        // A class of the file's package hides the one in `java.lang`.
        "java.lang" => !is_generated(&in_package(package, simple_name(name))),
        _ => can_import,
    };
    let mut short_names = HashMap::from([(simple_name(class), class)]);
    for name in neighbours
        .into_iter()
        .chain(others.into_iter().filter(can_be_short))
    {
        short_names.entry(simple_name(name)).or_insert(name);
    }
    short_names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_classes_with_one_name_the_nearest_keeps_it() {
        let types = "jakarta.persistence.Table java.util.Set<shop.Table> java.sql.Date \
            java.util.Date java.lang.String java.lang.Long shop.Box$Size";
        let text = with_imports(
            &format!("{}\n{}", imports_mark(), imported(types)),
            "shop.Box",
            &|class| class == "shop.String",
        );
        let imports = "import java.sql.Date;\nimport java.util.Set;\n";
        let shortened = "jakarta.persistence.Table Set<Table> Date java.util.Date \
            java.lang.String Long Box.Size";
        assert_eq!(text, format!("{imports}{shortened}"));
    }

    #[test]
    fn text_cannot_end_a_comment_or_a_string() {
        assert_eq!(
            javadoc(&as_html("a */ <b> \\u000a @x")),
            "/** a *&#47; &lt;b&gt; &#92;u000a &#64;x */"
        );
        assert_eq!(string("\"\\\nø😀"), r#""\"\\\n\u00f8\ud83d\ude00""#);
    }
}
