//! The table of differences between Hibernate's versions, and the manual's page that is made of it.

use std::fmt::Write;
use std::fs;

use hibernaut::model::Difference;

use crate::support::root;

/// The page's own text ends with this, and the tables follow.
const LAST_SENTENCE: &str = "The tables below list every difference that Hibernaut follows.\n";

fn tables() -> String {
    let mut text = String::new();
    let same_section =
        |a: &Difference, b: &Difference| a.description().section == b.description().section;
    for section in Difference::ALL.chunk_by(same_section) {
        writeln!(text, "\n## {}\n", section[0].description().section).unwrap();
        text.push_str("| Case | Changed in | Before | From then on |\n| --- | --- | --- | --- |\n");
        for difference in section {
            let (row, version) = (difference.description(), difference.since().0);
            let (case, before, after) = (row.case, row.before, row.after);
            writeln!(text, "| {case} | {version} | {before} | {after} |").unwrap();
        }
    }
    text
}

/// With UPDATE_DOCS set, it writes the tables.
#[test]
fn the_manual_lists_the_differences_of_the_table() {
    let file = root().join("docs/versions.md");
    let page = fs::read_to_string(&file).unwrap();
    let (opening, _) = page.split_once(LAST_SENTENCE).unwrap();
    let expected = format!("{opening}{LAST_SENTENCE}{}", tables());
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&file, &expected).unwrap();
    }
    assert_eq!(
        fs::read_to_string(&file).unwrap(),
        expected,
        "run the tests with UPDATE_DOCS=1"
    );
}

/// Or the manual would tell of a difference that makes none.
#[test]
fn the_source_asks_for_each_difference() {
    let mut source = String::new();
    for file in walkdir::WalkDir::new(root().join("src")) {
        let file = file.unwrap().into_path();
        if file.extension() == Some("rs".as_ref()) {
            source.push_str(&fs::read_to_string(file).unwrap());
        }
    }
    let asked: Vec<&str> = source
        .split("Difference::")
        .filter_map(|rest| rest.split(|c: char| !c.is_alphanumeric()).next())
        .collect();
    for difference in Difference::ALL {
        let name = format!("{difference:?}");
        assert!(asked.contains(&name.as_str()), "nothing asks for {name}");
    }
}
