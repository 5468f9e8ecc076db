//! Blanks out the source that no mapping can depend on: comments, the bodies of methods, and
//! methods with parameters. That is most of a file, and the parser passes over blanks many times
//! faster. Everything else keeps its offset.

use crate::base::diagnostic::Span;

pub struct Stripped {
    pub text: String,
    pub plain_methods: Vec<PlainMethod>,
}

/// A method like `public Long getId()`. It has no more to tell than this, so it is blanked too.
#[derive(Clone, Copy)]
pub struct PlainMethod {
    pub return_type: Span,
    pub name: Span,
}

/// What has been seen of the declaration that is being read, outside its parentheses.
#[derive(Default)]
struct Header {
    start: usize,
    /// It has a modifier or is void, so it is not an enum constant.
    is_member: bool,
    is_type: bool,
    has_value: bool,
    has_parameters: bool,
    has_parentheses: bool,
}

impl Header {
    fn starting_at(start: usize) -> Self {
        Self {
            start,
            ..Self::default()
        }
    }
}

/// Text whose brackets do not pair up is left whole, as the parser is better at guessing what was
/// meant.
pub fn strip(text: &str) -> Stripped {
    strip_balanced(text).unwrap_or_else(|| Stripped {
        text: text.to_owned(),
        plain_methods: Vec::new(),
    })
}

fn strip_balanced(text: &str) -> Option<Stripped> {
    let bytes = text.as_bytes();
    let mut stripped = bytes.to_vec();
    let mut plain_methods = Vec::new();
    let mut header = Header::default();
    let (mut braces, mut parentheses) = (0_usize, 0_usize);
    let mut previous_token = 0;

    let mut at = 0;
    while let Some(&first) = bytes.get(at) {
        let mut end = token_end(bytes, at)?;
        match &bytes[at..end] {
            [b'/', b'/' | b'*', ..] => stripped[at..end].fill(b' '),
            b"(" => parentheses += 1,
            b")" => {
                parentheses = parentheses.checked_sub(1)?;
                header.has_parentheses = true;
                header.has_parameters = previous_token != b'(';
            }
            _ if parentheses > 0 => {}
            b"public" | b"protected" | b"private" | b"void" => header.is_member = true,
            b"class" | b"interface" | b"enum" | b"record" => header.is_type = true,
            b"=" => header.has_value = true,
            b"{" if header.has_parentheses && !header.is_type && !header.has_value => {
                end = block_end(bytes, at)?;
                let plain = plain_method(&stripped[..at], header.start);
                plain_methods.extend(plain);
                if plain.is_some() || header.is_member && header.has_parameters {
                    stripped[header.start..end].fill(b' ');
                } else {
                    stripped[at + 1..end - 1].fill(b' ');
                }
                header = Header::starting_at(end);
            }
            b"{" => {
                braces += 1;
                header = Header::starting_at(end);
            }
            b"}" => {
                braces = braces.checked_sub(1)?;
                header = Header::starting_at(end);
            }
            b";" => header = Header::starting_at(end),
            _ => {}
        }
        if !stripped[at].is_ascii_whitespace() {
            previous_token = first;
        }
        at = end;
    }

    if braces + parentheses > 0 {
        return None;
    }
    Some(Stripped {
        text: String::from_utf8(stripped).ok()?,
        plain_methods,
    })
}

/// Some if all from `start` on is `public`, two words and `()`.
fn plain_method(bytes: &[u8], start: usize) -> Option<PlainMethod> {
    let modifier = next_word(bytes, start)?;
    let return_type = next_word(bytes, modifier.end)?;
    let name = next_word(bytes, return_type.end)?;
    if &bytes[modifier.range()] != b"public" || bytes[name.end..].trim_ascii() != b"()" {
        return None;
    }
    Some(PlainMethod { return_type, name })
}

/// None if anything but a word comes next.
fn next_word(bytes: &[u8], from: usize) -> Option<Span> {
    let rest = bytes[from..].trim_ascii_start();
    let start = bytes.len() - rest.len();
    match rest.iter().take_while(|byte| is_word(byte)).count() {
        0 => None,
        length => Some(Span::new(start, start + length)),
    }
}

fn is_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

fn block_end(bytes: &[u8], mut at: usize) -> Option<usize> {
    let mut depth = 0_usize;
    loop {
        match bytes.get(at)? {
            b'{' => depth += 1,
            b'}' => depth -= 1,
            _ => {}
        }
        at = token_end(bytes, at)?;
        if depth == 0 {
            return Some(at);
        }
    }
}

/// The end of a comment, a literal, a word or a single sign. None if it is never closed.
fn token_end(bytes: &[u8], start: usize) -> Option<usize> {
    let rest = &bytes[start..];
    let length = match rest {
        [b'/', b'/', ..] => memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()),
        [b'/', b'*', inside @ ..] => memchr::memmem::find(inside, b"*/")? + 4,
        [b'"', b'"', b'"', ..] => quoted_length(rest, 3)?,
        [b'"' | b'\'', ..] => quoted_length(rest, 1)?,
        _ => rest.iter().take_while(|byte| is_word(byte)).count().max(1),
    };
    Some(start + length)
}

/// The length of a literal that opens and closes with so many `quotes`.
fn quoted_length(bytes: &[u8], quotes: usize) -> Option<usize> {
    let mut at = quotes;
    while !bytes.get(at..)?.starts_with(&bytes[..quotes]) {
        at += match bytes.get(at)? {
            b'\\' => 2,
            b'\n' if quotes == 1 => return None,
            _ => 1,
        };
    }
    Some(at + quotes)
}

#[cfg(test)]
mod tests {
    fn stripped(text: &str) -> String {
        let stripped = super::strip(text).text;
        assert_eq!(stripped.len(), text.len());
        stripped.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn methods_lose_their_bodies_and_all_but_getters_vanish() {
        let class = r#"@T(a = {1}) class A { /* ø */ @Id(x = 1) public int getA(/**/) throws E {
            return "}".x('{'); } // }
            @Z public void setA(int a) { if (a) { b("""
                }\""""); } } int b; }"#;
        assert_eq!(
            stripped(class),
            "@T(a = {1}) class A { @Id(x = 1) public int getA( ) throws E { } int b; }"
        );
    }

    #[test]
    fn what_only_looks_like_a_method_is_kept() {
        for kept in [
            "public record R(int a) { static int b; }",
            "class A { private B b = new B(1) { int c; }; @X(1) private int[] d = { 1 }; }",
            "class A { @X(1) public enum E { B, C } }",
            "class A { public void broken(int a) { int b; }",
        ] {
            assert_eq!(stripped(kept), kept);
        }
        assert_eq!(
            stripped("enum E { A(1) { int b; }, C(2) }"),
            "enum E { A(1) { }, C(2) }"
        );
    }
}
