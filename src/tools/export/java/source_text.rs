//! Java's own text: strings, comments and imports.
//!
//! A class's name is written in full between two marks. Once a whole file is known, each becomes as
//! short as it can be.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;

use crate::base::names::package_of;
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
            marked.extend([OPEN].into_iter().chain(name.chars()).chain([CLOSE]));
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
            _ => c
                .encode_utf16(&mut [0; 2])
                .iter()
                .for_each(|unit| _ = write!(literal, "\\u{unit:04x}")),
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

/// A whole comment. The compiler reads `\u` even there.
pub fn javadoc(html: &str) -> String {
    let safe = html
        .replace("*/", "*&#47;")
        .replace("\\u", "&#92;u")
        .replace(
            |c: char| c.is_control() && c != '\n' || (OPEN..=IMPORTS).contains(&c),
            " ",
        );
    match safe
        .trim()
        .lines()
        .map(str::trim)
        .collect::<Vec<_>>()
        .as_slice()
    {
        [only] => format!("/** {only} */"),
        lines => {
            lines.iter().fold("/**".to_owned(), |comment, line| {
                format!("{comment}\n{}", format!(" * {line}").trim_end())
            }) + "\n */"
        }
    }
}

/// The top-level class, and what follows it in the name of a nested one.
pub fn outermost(class: &str) -> (&str, &str) {
    let start = class.len() - simple_name(class).len();
    let is_nesting =
        |(at, _): &(usize, &str)| *at > start && class[at + 1..].starts_with(char::is_uppercase);
    class
        .match_indices('$')
        .find(is_nesting)
        .map_or((class, ""), |(at, _)| class.split_at(at))
}

/// Shortens the marked names in the file of `class`, and lists the imports. `exists` tells the
/// classes that are generated.
pub fn with_imports(marked: &str, class: &str, exists: &dyn Fn(&str) -> bool) -> String {
    let package = package_of(class);
    let used: Vec<&str> = marked
        .split(OPEN)
        .skip(1)
        .filter_map(|part| Some(outermost(part.split_once(CLOSE)?.0).0))
        .collect();
    let mut owners: HashMap<&str, &str> = HashMap::from([(simple_name(class), class)]);
    let (near, far): (Vec<&str>, Vec<&str>) =
        used.iter().partition(|name| package_of(name) == package);
    let is_hidden = |name: &str| {
        package_of(name) == "java.lang"
            && exists(&crate::base::names::in_package(package, simple_name(name)))
    };
    // With no place for imports, only what needs none is shortened.
    let can_be_short = |name: &&str| {
        !is_hidden(name) && (marked.contains(IMPORTS) || package_of(name) == "java.lang")
    };
    for name in near.into_iter().chain(
        far.into_iter()
            .collect::<indexmap::IndexSet<_>>()
            .into_iter()
            .filter(can_be_short),
    ) {
        owners.entry(simple_name(name)).or_insert(name);
    }
    let needed: BTreeSet<&str> = owners
        .values()
        .copied()
        .filter(|name| ![package, "java.lang", ""].contains(&package_of(name)))
        .collect();
    let list = needed
        .iter()
        .fold(String::new(), |list, name| list + "import " + name + ";\n");
    let mut parts = marked.split(OPEN);
    let mut text = parts.next().unwrap_or_default().to_owned();
    for (name, rest) in parts.map(|part| part.split_once(CLOSE).unwrap_or(("", part))) {
        let (outer, inner) = outermost(name);
        text += if owners.get(simple_name(outer)) == Some(&outer) {
            simple_name(outer)
        } else {
            outer
        };
        text += &inner.replace('$', ".");
        text += rest;
    }
    let text = text
        .replace(&format!("{IMPORTS}\n"), &list)
        .replace(IMPORTS, &list);
    if list.is_empty() {
        text.replacen("\n\n\n", "\n\n", 1)
            .trim_start_matches('\n')
            .to_owned()
    } else {
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_classes_with_one_name_the_nearest_keeps_it() {
        let types = "jakarta.persistence.Table java.util.Set<shop.Table> java.sql.Date java.util.Date java.lang.String java.lang.Long shop.Box$Size";
        let text = with_imports(
            &format!("{}\n{}", imports_mark(), imported(types)),
            "shop.Box",
            &|class| class == "shop.String",
        );
        let imports = "import java.sql.Date;\nimport java.util.Set;\n";
        assert_eq!(
            text,
            format!(
                "{imports}jakarta.persistence.Table Set<Table> Date java.util.Date java.lang.String Long Box.Size"
            )
        );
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
