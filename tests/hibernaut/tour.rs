//! demo.tape, replayed against the binary. `UPDATE_DOCS=1` takes the README's picture anew.

use std::{env, fs};

use crate::support::picture;
use crate::support::{Folder, eventually, root};
use crate::terminal::Console;

const START: &str = "Type \"hibernaut demo\"\nEnter\n";
const PICTURE: &str = "# The README's picture is taken here.";
/// What the tape's window holds.
const SIZE: (u16, u16) = (140, 36);

fn check_picture(console: &Console) {
    let (file, taken) = (root().join("docs/console.svg"), || {
        picture::svg(&console.screen())
    });
    if env::var_os("UPDATE_DOCS").is_some() {
        // A frame may come in pieces.
        std::thread::sleep(std::time::Duration::from_secs(1));
        fs::write(&file, taken()).unwrap();
    }
    let untimed = |svg: String| {
        svg.lines()
            .filter(|row| !row.contains("\u{a0}ms\u{a0}"))
            .collect::<String>()
    };
    let kept = untimed(fs::read_to_string(file).unwrap());
    eventually("the screen is that of docs/console.svg", || {
        untimed(taken()) == kept
    });
}

#[test]
fn the_tape_plays_to_its_end_and_passes_the_picture() {
    let tape = fs::read_to_string(root().join("demo.tape")).unwrap();
    assert!(tape.contains(PICTURE));
    let folder = Folder::with(&[(".config/hibernaut/config.toml", "theme = 'dark'")]);
    let mut console = Console::sized(SIZE, &folder, &["demo"], &[]);
    for line in tape.split_once(START).unwrap().1.lines() {
        match line.split_once([' ', '+']).unwrap_or((line, "")) {
            _ if line == PICTURE => check_picture(&console),
            ("" | "#" | "Sleep", _) => {}
            ("Type", text) => console.press(text.trim_matches('"')),
            ("Enter", "") => console.press("\r"),
            ("Tab", "") => console.press("\t"),
            ("Down", times) => console.press(&"\x1b[B".repeat(times.parse().unwrap())),
            ("Ctrl", letter) => console.press(&char::from(letter.as_bytes()[0] - b'@').to_string()),
            ("Wait", pattern) => console.see(
                pattern
                    .strip_prefix("Screen /")
                    .unwrap()
                    .strip_suffix('/')
                    .unwrap(),
            ),
            _ => panic!("`{line}` cannot be replayed"),
        }
    }
    console.ends_tidily();
}
