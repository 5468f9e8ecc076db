//! Source with what no mapping can depend on made blank: comments, the bodies of methods, and
//! methods with parameters. That is most of a file, and the parser passes over blanks many times
//! faster. Everything else keeps its place.

use crate::base::diagnostic::Span;

pub struct Outline {
    pub text: String,
    /// The type and the name of each method like `public Long getId()`. It has no more to tell, so
    /// it is blank too.
    pub plain_methods: Vec<[Span; 2]>,
}

/// What has been seen of the declaration that is being read, outside its parentheses.
#[derive(Default)]
struct Head {
    start: usize,
    /// No enum constant has a modifier or is void.
    is_member: bool,
    is_type: bool,
    has_value: bool,
    has_parameters: bool,
    has_parentheses: bool,
}

/// Text whose brackets do not pair up is left to the parser, which is better at guessing what was
/// meant.
pub fn of(text: &str) -> Outline {
    blanked(text).unwrap_or_else(|| Outline {
        text: text.to_owned(),
        plain_methods: Vec::new(),
    })
}

fn blanked(text: &str) -> Option<Outline> {
    let (bytes, mut outline) = (text.as_bytes(), text.as_bytes().to_vec());
    let (mut head, mut braces, mut parentheses) = (Head::default(), 0_usize, 0_usize);
    let (mut at, mut previous, mut plain_methods) = (0, 0, Vec::new());
    while let Some(&first) = bytes.get(at) {
        let mut end = token_end(bytes, at)?;
        match &bytes[at..end] {
            [b'/', b'/' | b'*', ..] => outline[at..end].fill(b' '),
            b"(" => parentheses += 1,
            b")" => {
                parentheses = parentheses.checked_sub(1)?;
                (head.has_parentheses, head.has_parameters) = (true, previous != b'(');
            }
            _ if parentheses > 0 => {}
            b"public" | b"protected" | b"private" | b"void" => head.is_member = true,
            b"class" | b"interface" | b"enum" | b"record" => head.is_type = true,
            b"=" => head.has_value = true,
            b"{" if head.has_parentheses && !head.is_type && !head.has_value => {
                end = block_end(bytes, at)?;
                let plain = plain_method(&outline[..at], head.start);
                plain_methods.extend(plain);
                let is_needless = head.is_member && head.has_parameters || plain.is_some();
                outline[if is_needless {
                    head.start..end
                } else {
                    at + 1..end - 1
                }]
                .fill(b' ');
                head = Head {
                    start: end,
                    ..Head::default()
                };
            }
            b"{" | b"}" | b";" => {
                braces = (braces + usize::from(first == b'{'))
                    .checked_sub(usize::from(first == b'}'))?;
                head = Head {
                    start: end,
                    ..Head::default()
                };
            }
            _ => {}
        }
        if !outline[at].is_ascii_whitespace() {
            previous = first;
        }
        at = end;
    }
    Some(Outline {
        text: String::from_utf8(outline)
            .ok()
            .filter(|_| braces + parentheses == 0)?,
        plain_methods,
    })
}

/// If all from `start` on is `public`, two words and `()`.
fn plain_method(bytes: &[u8], mut start: usize) -> Option<[Span; 2]> {
    let mut word = || {
        let from = start
            + bytes[start..]
                .iter()
                .position(|byte| !byte.is_ascii_whitespace())?;
        start = from
            + bytes[from..]
                .iter()
                .take_while(|byte| is_word(byte))
                .count();
        (start > from).then_some(Span::new(from, start))
    };
    let [modifier, ty, name] = [word()?, word()?, word()?];
    (&bytes[modifier.range()] == b"public" && bytes[name.end..].trim_ascii() == b"()")
        .then_some([ty, name])
}

fn is_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

fn block_end(bytes: &[u8], mut at: usize) -> Option<usize> {
    let mut depth = 0_usize;
    loop {
        depth = depth + usize::from(*bytes.get(at)? == b'{') - usize::from(bytes[at] == b'}');
        at = token_end(bytes, at)?;
        if depth == 0 {
            return Some(at);
        }
    }
}

/// Of a comment, a literal, a word or a single sign. None if it is never closed.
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

/// `quotes` open it, and as many close it.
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
    fn outline(text: &str) -> String {
        let outline = super::of(text).text;
        assert_eq!(outline.len(), text.len());
        outline.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn methods_lose_their_bodies_and_all_but_getters_vanish() {
        let class = r#"@T(a = {1}) class A { /* ø */ @Id(x = 1) public int getA(/**/) throws E { return "}".x('{'); } // }
            @Z public void setA(int a) { if (a) { b("""
                }\""""); } } int b; }"#;
        assert_eq!(
            outline(class),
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
            assert_eq!(outline(kept), kept);
        }
        assert_eq!(
            outline("enum E { A(1) { int b; }, C(2) }"),
            "enum E { A(1) { }, C(2) }"
        );
    }
}
