//! Java names made from other names.

use std::collections::HashSet;
use std::sync::LazyLock;

const RESERVED: &str = "_ abstract assert boolean break byte case catch char class const continue \
    default do double else enum extends false final finally float for goto if implements import \
    instanceof int interface long native new null package private protected public return short \
    static strictfp super switch synchronized this throw throws transient true try void volatile \
    while";

/// As Hibernate Tools has it: `ORDER_LINE`, `order line` and `orderLine` all give `OrderLine`.
///
/// heck's rule is another one. It starts a word at the end of an acronym, after a digit and at any
/// sign, so it would rename the classes that users have generated.
pub fn upper_camel(name: &str) -> String {
    let mut camel = String::new();
    let mut follows_separator = true;
    let mut follows_lower_case = false;
    let mut is_past_initials = false;
    for c in name.chars() {
        if matches!(c, '_' | ' ' | '-') {
            follows_separator = true;
            continue;
        }

        let is_lower_case = !c.to_uppercase().eq([c]);
        if follows_separator || !is_lower_case && follows_lower_case && is_past_initials {
            camel.extend(c.to_uppercase());
        } else {
            camel.extend(c.to_lowercase());
            is_past_initials = true;
        }
        follows_separator = false;
        follows_lower_case = is_lower_case;
    }
    camel
}

/// By the JavaBeans rule, which leaves `URL` as it is. heck would make it `url`.
pub fn decapitalised(name: &str) -> String {
    let mut chars = name.chars();
    let Some(first) = chars.next() else {
        return String::new();
    };
    if first.is_uppercase() && chars.as_str().starts_with(char::is_uppercase) {
        return name.to_owned();
    }
    first.to_lowercase().chain(chars).collect()
}

/// Changes the first letter only, where heck would also make `homeURL` into `HomeUrl`.
pub fn capitalised(name: &str) -> String {
    let mut chars = name.chars();
    chars
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(chars)
        .collect()
}

/// By spelling alone, so that `staff` gives `staffs` as it does in Hibernate Tools.
pub fn plural(name: &str) -> String {
    match name.strip_suffix('y') {
        Some(stem) if !stem.ends_with(['a', 'e', 'i', 'o', 'u', 'y']) => format!("{stem}ies"),
        _ if ["s", "x", "ch", "sh"].iter().any(|end| name.ends_with(end)) => format!("{name}es"),
        _ => format!("{name}s"),
    }
}

pub fn singular(name: &str) -> String {
    let endings = [
        ("ies", "y"),
        ("sses", "ss"),
        ("tuses", "tus"),
        ("xes", "x"),
        ("ches", "ch"),
        ("shes", "sh"),
        ("ss", "ss"),
        ("us", "us"),
        ("is", "is"),
        ("s", ""),
    ];
    for (plural, singular) in endings {
        // A lone `s` has no singular.
        if let Some(stem) = name.strip_suffix(plural)
            && name != "s"
        {
            return format!("{stem}{singular}");
        }
    }
    name.to_owned()
}

pub fn is_reserved(name: &str) -> bool {
    static WORDS: LazyLock<HashSet<&str>> = LazyLock::new(|| RESERVED.split_whitespace().collect());
    WORDS.contains(name)
}

/// Whether it may stand in a name in Java or HQL. Some systems store an accent apart from its
/// letter.
pub fn is_identifier_part(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '$' | '\u{300}'..='\u{36f}')
}

/// The nearest name that Java takes.
pub fn identifier(name: &str) -> String {
    let legal: String = name
        .chars()
        .map(|c| if is_identifier_part(c) { c } else { '_' })
        .collect();
    if legal.is_empty() {
        "__".to_owned()
    } else if legal.starts_with(|c: char| !c.is_alphabetic() && !matches!(c, '_' | '$')) {
        format!("_{legal}")
    } else if is_reserved(&legal) {
        legal + "_"
    } else {
        legal
    }
}

/// Likewise for each part of a dotted name.
pub fn qualified_identifier(name: &str) -> String {
    name.split('.')
        .map(identifier)
        .collect::<Vec<_>>()
        .join(".")
}

pub fn package_of(class: &str) -> &str {
    class.rsplit_once('.').map_or("", |(package, _)| package)
}

/// Whether source code could name a class so: `a.B$C` as `C`, as `B.C` or as `a.B.C`.
pub fn may_be_written_as(binary_name: &str, written: &str) -> bool {
    let dotted = binary_name.replace('$', ".");
    let prefix = dotted.strip_suffix(written);
    prefix.is_some_and(|prefix| prefix.is_empty() || prefix.ends_with('.'))
}

pub fn in_package(package: &str, class: &str) -> String {
    if package.is_empty() {
        class.to_owned()
    } else {
        format!("{package}.{class}")
    }
}

/// `name`, or else the first of `name_1`, `name_2`… that is not taken.
pub fn unique(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (1..).map(|number| format!("{name}_{number}"));
    std::iter::once(name.to_owned())
        .chain(numbered)
        .find(|candidate| !is_taken(candidate))
        .unwrap_or_default()
}

/// From Hibernate 7 on, hbm.xml can store an enum by name, or in a collection, only through a user
/// type. This is the one that we write for it.
pub fn enum_type(enumeration: &str, by_name: bool) -> String {
    format!(
        "{}By{}",
        crate::base::text::simple_name(enumeration).replace('$', ""),
        if by_name { "Name" } else { "Ordinal" }
    )
}

#[cfg(test)]
mod tests {
    use heck::{ToLowerCamelCase, ToUpperCamelCase};

    use super::*;

    #[test]
    fn case_conversion_differs_from_heck() {
        for (name, ours, hecks) in [
            ("URLMapping", "Urlmapping", "UrlMapping"),
            ("line2Text", "Line2text", "Line2Text"),
            ("sys$log", "Sys$log", "SysLog"),
        ] {
            assert_eq!(upper_camel(name), ours);
            assert_eq!(name.to_upper_camel_case(), hecks);
        }

        assert_eq!(decapitalised("URL"), "URL");
        assert_eq!("URL".to_lower_camel_case(), "url");
        assert_eq!(capitalised("homeURL"), "HomeURL");
        assert_eq!("homeURL".to_upper_camel_case(), "HomeUrl");
    }

    #[test]
    fn what_java_refuses_is_mended() {
        let mended = ["return", "null", "2fa", "a.b%", "", "größe", "e\u{301}"].map(identifier);
        assert_eq!(
            mended,
            [
                "return_", "null_", "_2fa", "a_b_", "__", "größe", "e\u{301}"
            ]
        );
    }

    #[test]
    fn singular_undoes_plural() {
        for name in [
            "City", "Day", "Address", "Box", "Batch", "Status", "Order", "Case",
        ] {
            assert_eq!(
                (singular(&plural(name)), singular(name)),
                (name.to_owned(), name.to_owned())
            );
        }
    }
}
