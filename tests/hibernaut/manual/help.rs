//! `hibernaut help`: every page is a topic, every command keeps its help, and no message sends the
//! reader to what an installed binary lacks.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use super::page::Page;
use crate::support::{Folder, root};

fn help(words: &[&str]) -> String {
    Folder::with(&[]).run(&[&["help"], words].concat()).ok()
}

/// The names that `hibernaut help` lists under a heading.
fn listed_under(heading: &str) -> BTreeSet<String> {
    let text = help(&[]);
    let lines = text.split_once(heading).unwrap().1.lines().skip(1);
    lines
        .take_while(|line| !line.is_empty())
        .filter_map(|line| line[2..].split(' ').next())
        .filter(|name| !name.is_empty())
        .map(str::to_owned)
        .collect()
}

fn topics() -> BTreeSet<String> {
    listed_under("The manual, ")
}

fn commands() -> BTreeSet<String> {
    let mut commands = listed_under("Commands:");
    commands.remove("help");
    assert!(commands.len() > 10, "{commands:?}");
    commands
}

/// The text of each file that goes into the binary, without its tests.
fn sources() -> Vec<(PathBuf, String)> {
    let mut sources = Vec::new();
    for folder in ["src", "templates", "themes"] {
        let files = walkdir::WalkDir::new(root().join(folder)).into_iter();
        let outside_tests =
            |entry: &walkdir::DirEntry| entry.path().file_stem() != Some("tests".as_ref());
        for entry in files.filter_entry(outside_tests) {
            let path = entry.unwrap().into_path();
            if path.is_file() {
                let text = fs::read_to_string(&path).unwrap();
                let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
                sources.push((path, product.to_owned()));
            }
        }
    }
    assert!(sources.len() > 100);
    sources
}

#[test]
fn every_page_is_a_topic_and_no_topic_is_a_command() {
    let pages = Page::manual();
    let names: BTreeSet<String> = pages.iter().map(|it| it.topic().to_owned()).collect();
    assert_eq!(topics(), names);
    assert!(names.is_disjoint(&commands()));
}

#[test]
fn a_topic_shows_its_whole_page_as_plain_text_that_fits_a_terminal() {
    let is_word = |word: &&str| word.chars().all(char::is_alphabetic);
    for page in Page::manual() {
        let (topic, prose) = (page.topic(), page.prose());
        let shown = help(&[topic]);

        let title = page.text.lines().next().unwrap().trim_start_matches("# ");
        assert!(shown.starts_with(&format!("{title}\n===")), "{topic}");
        for mark in ["](", "```", "| ---", "\x1b"] {
            assert!(!shown.contains(mark), "{topic} shows {mark}");
        }

        for word in prose.split_whitespace().filter(is_word) {
            assert!(shown.contains(word), "{topic} lacks `{word}`");
        }

        let blocks = page.blocks();
        let code: Vec<&str> = blocks.iter().flat_map(|it| it.text.lines()).collect();
        for line in &code {
            assert!(shown.contains(line.trim_end()), "{topic} lacks {line}");
        }
        for line in shown.lines().filter(|line| line.chars().count() > 80) {
            let is_code = code.contains(&&line[4..]);
            assert!(is_code, "{topic} has a long line: {line}");
        }
    }
}

#[test]
fn a_link_to_a_page_is_shown_as_the_command_that_shows_it() {
    assert!(help(&["porting"]).contains("`hibernaut help templates`"));
}

#[test]
fn help_for_a_command_is_what_its_flag_prints() {
    let folder = Folder::with(&[]);
    for command in commands() {
        assert_eq!(help(&[&command]), folder.run(&[&command, "--help"]).ok());
    }

    let of_wizard = folder.run(&["new", "cfg", "--help"]).ok();
    assert_eq!(help(&["new", "cfg"]), of_wizard);
    assert_eq!(folder.run(&["new", "help", "cfg"]).ok(), of_wizard);
    assert_eq!(folder.run(&["--demo", "help", "hql"]).ok(), help(&["hql"]));
}

#[test]
fn an_unknown_topic_is_wrong_usage_and_gets_a_suggestion() {
    let folder = Folder::with(&[]);
    for (words, expected) in [
        ("help protign", "there is no topic or command `protign`"),
        ("help portnig", "did you mean `hibernaut help porting`?"),
        ("help porting.md", "did you mean `hibernaut help porting`?"),
        ("help reverse", "`hibernaut help reverse-engineering`?"),
        ("help qeury", "did you mean `hibernaut help query`?"),
        ("help xyzzy", "`hibernaut help` lists them"),
        ("help \x1b[2J", "`␛[2J`"),
        ("help new hql", "unrecognized subcommand 'hql'"),
        ("new help hql", "unrecognized subcommand 'hql'"),
    ] {
        let run = folder.run(&words.split(' ').collect::<Vec<_>>());
        assert_eq!((run.code, run.out.as_str()), (2, ""), "{words}");
        assert!(run.err.contains(expected), "{words}: {}", run.err);
    }
}

#[test]
fn no_message_points_to_a_file_of_the_manual() {
    let mut file_names = vec!["docs/".to_owned()];
    file_names.extend(Page::all().iter().map(|it| format!("{}.md", it.topic())));

    for (path, text) in sources() {
        // In the command line's module, a `///` comment may be the text of `--help`.
        let has_help_text = path.starts_with(root().join("src/cli"));
        for line in text.lines().map(str::trim) {
            let is_comment = line.starts_with("//") && !(has_help_text && line.starts_with("///"));
            if is_comment || line.contains("include_str!") {
                continue;
            }
            let names_a_page = file_names.iter().any(|name| line.contains(name));
            assert!(!names_a_page, "{}: {line}", path.display());
        }
    }
}

#[test]
fn every_topic_that_the_source_or_the_manual_names_exists() {
    let known: BTreeSet<String> = topics().into_iter().chain(commands()).collect();
    let mut texts = sources();
    texts.extend(Page::all().into_iter().map(|page| (page.path, page.text)));

    let mut named = BTreeSet::new();
    for (path, text) in &texts {
        for rest in text.split("hibernaut help ").skip(1) {
            let mut words = rest.split(|c: char| !c.is_ascii_lowercase() && c != '-');
            // It is empty for a placeholder, such as TOPIC.
            let name = words.next().unwrap();
            assert!(
                name.is_empty() || known.contains(name),
                "{} names `hibernaut help {name}`",
                path.display()
            );
            named.insert(name);
        }
    }
    assert!(named.contains("porting"));
}

#[test]
fn every_command_has_completions_a_man_page_and_a_line_in_the_manual() {
    let folder = Folder::with(&[]);
    folder.run(&["man", "pages"]).ok();
    let scripts = ["bash", "zsh", "fish"].map(|shell| folder.run(&["completions", shell]).ok());
    let manual = Page::of_topic("command-line").text;

    for command in commands() {
        let row = format!("| `hibernaut {command}");
        assert!(manual.contains(&row), "{command}");
        let man_page = folder.read(&format!("pages/hibernaut-{command}.1"));
        assert!(man_page.contains(".SH SYNOPSIS"), "{command}");
        assert!(scripts.iter().all(|it| it.contains(&command)), "{command}");
    }
}
