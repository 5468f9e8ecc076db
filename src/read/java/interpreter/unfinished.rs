//! Code that is still being typed.

/// Stands in the code for the name that is being typed. To Java it is a letter.
pub const CURSOR: &str = "\u{1c1}";

/// Whether `java` breaks off inside a string literal.
pub fn is_in_string(java: &str) -> bool {
    closers(java).starts_with('"')
}

/// The quote and the brackets that would close what `java` leaves open.
pub fn closers(java: &str) -> String {
    let mut open = Vec::new();
    let mut chars = java.chars().peekable();
    while let Some(c) = chars.next() {
        match (open.last(), c) {
            (Some('"' | '\''), '\\') => _ = chars.next(),
            (Some(closer), _) if *closer == c => _ = open.pop(),
            (Some('"' | '\''), '\n') => _ = open.pop(),
            (Some('"' | '\''), _) => {}
            (_, '/') if chars.next_if_eq(&'/').is_some() => _ = chars.find(|c| *c == '\n'),
            (_, '/') if chars.next_if_eq(&'*').is_some() => {
                while chars.any(|c| c == '*') && chars.next_if_eq(&'/').is_none() {}
            }
            (_, '"' | '\'') => open.push(c),
            (_, '(') => open.push(')'),
            (_, '{') => open.push('}'),
            _ => {}
        }
    }
    open.into_iter().rev().collect()
}
