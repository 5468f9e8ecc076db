//! Over a slow link, Esc and the key after it may arrive together. crossterm then takes both escape
//! bytes for the Esc, and the rest of an arrow's `[A` for typing.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};

/// With those keys put together again.
pub fn rejoined(events: &[Event]) -> Vec<Event> {
    let mut whole = Vec::new();
    let mut rest = events;
    while let [event, after @ ..] = rest {
        whole.push(event.clone());
        rest = after;
        let is_esc = matches!(event, Event::Key(key) if key.code == KeyCode::Esc);
        if is_esc && let Some((key, length)) = sequence(after) {
            whole.push(Event::Key(key));
            rest = &after[length..];
        }
    }
    whole
}

/// The key that the first of these spell, and how many they are.
fn sequence(events: &[Event]) -> Option<(KeyEvent, usize)> {
    let typed: String = events
        .iter()
        .take(8)
        .map_while(|event| event.as_key_event()?.code.as_char())
        .collect();
    let body = typed.strip_prefix(['[', 'O'])?;
    let (numbers, rest) = body.split_at(body.find(|c: char| !c.is_ascii_digit() && c != ';')?);
    let (number, held) = numbers.split_once(';').unwrap_or((numbers, "1"));
    let code = match (rest.chars().next()?, number.parse().unwrap_or(1_u8)) {
        ('A', 1) => KeyCode::Up,
        ('B', 1) => KeyCode::Down,
        ('C', 1) => KeyCode::Right,
        ('D', 1) => KeyCode::Left,
        ('H' | '~', 1) => KeyCode::Home,
        ('F', 1) | ('~', 4) => KeyCode::End,
        ('Z', 1) => KeyCode::BackTab,
        (letter @ 'P'..='S', 1) => KeyCode::F(letter as u8 - b'O'),
        ('~', 3) => KeyCode::Delete,
        ('~', 5) => KeyCode::PageUp,
        ('~', 6) => KeyCode::PageDown,
        ('~', number @ 11..=15) => KeyCode::F(number - 10),
        ('~', number @ 17..=21) => KeyCode::F(number - 11),
        ('~', number @ 23..=24) => KeyCode::F(number - 12),
        _ => return None,
    };
    let bits = held.parse::<u8>().ok()?.checked_sub(1)?;
    let each = [
        (1, KeyModifiers::SHIFT),
        (2, KeyModifiers::ALT),
        (4, KeyModifiers::CONTROL),
    ];
    let modifiers = each
        .into_iter()
        .filter(|(bit, _)| bits & bit != 0)
        .map(|(_, modifier)| modifier)
        .collect();
    Some((KeyEvent::new(code, modifiers), numbers.len() + 2))
}
