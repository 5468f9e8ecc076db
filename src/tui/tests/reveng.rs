//! The reverse engineering screen, and the tree's Database node.

use std::fs;

use super::Console;
use crate::read::reveng::BLANK;

const FILE: &str = "hibernate.reveng.xml";

impl Console {
    fn on_reveng(mut self) -> Self {
        self.press("F7").wait_until(|cx| {
            cx.project
                .unit_named("teashop database")
                .is_some_and(|unit| unit.catalog.is_some())
        });
        self
    }

    /// Between the root's tags, after saving.
    fn rules(&mut self) -> String {
        self.press("Ctrl+S");
        let saved = fs::read_to_string(self.project.path().join(FILE)).unwrap();
        saved
            .lines()
            .skip(3)
            .take_while(|line| !line.starts_with("</h"))
            .collect::<Vec<_>>()
            .join("\n")
    }
}

#[test]
fn one_key_excludes_and_includes_and_each_table_shows_its_rule() {
    let mut console = Console::new(80, 24).on_reveng();
    console.press("Space a").write("ordr.*\n");
    insta::assert_snapshot!(console.snapshot());
    console
        .press("Right J")
        .shows("#1  exclude country")
        .press("d Left Space");
    assert_eq!(console.rules(), "");
    console
        .press("s")
        .shows("0 entities")
        .press("j Space")
        .shows("1 entity");
    let expected = "  <table-filter match-name=\"customer\"/>\n  <table-filter match-name=\".*\" exclude=\"true\"/>\n  <table-filter match-name=\".*\"/>";
    assert_eq!(console.rules(), expected);
    console
        .press("u u")
        .shows("not saved")
        .press("Ctrl+Q")
        .shows("Quit again");
    assert!(console.app.effects().is_empty());
    console.press("Ctrl+Y").shows("0 entities");
}

#[test]
fn forms_complete_from_the_catalog_and_the_preview_follows() {
    let mut console = Console::new(120, 30).on_reveng();
    console
        .press("4 j Enter")
        .write("Client")
        .press("Tab")
        .write("nam")
        .press("Tab Enter")
        .shows("Client");
    console
        .press("Right j j Enter")
        .write("fullName")
        .press("Tab")
        .write("tex")
        .press("Tab Enter");
    console
        .press("a")
        .write("id")
        .press("Tab")
        .write("prod")
        .press("Tab Tab Tab")
        .write("favourite\n");
    insta::assert_snapshot!(console.snapshot());
    console.press("3 Enter").write("yes_no\n").shows("→ yes_no");
    insta::assert_snapshot!(console.rules());
    console
        .press("4 q")
        .wait_until(|cx| cx.project.configuration() == Some("teashop database"));
    console.press("F5").shows("fullName").shows("favourite");
}

#[test]
fn saving_keeps_the_files_bytes_and_notices_a_change_on_disk() {
    let latin = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<u8>>();
    let original = BLANK
        .replace("UTF-8", "ISO-8859-1")
        .replace("</h", "\t<!-- Größe -->\n\t<table  name='product' />\n</h")
        .replace('\n', "\r\n");
    let console = Console::new(100, 24);
    let file = console.project.path().join(FILE);
    fs::write(&file, latin(&original)).unwrap();
    let mut console = console.on_reveng();
    console.press("Space Ctrl+S");
    assert_eq!(
        fs::read(&file).unwrap(),
        latin(&original.replace(
            "<!--",
            "<table-filter match-name=\"country\" exclude=\"true\"/>\r\n\t<!--"
        ))
    );
    console.press("Space");
    fs::write(&file, BLANK).unwrap();
    console
        .press("Ctrl+S")
        .shows("has changed on disk")
        .press("Enter");
    assert_eq!(fs::read_to_string(&file).unwrap(), BLANK);
}

#[test]
fn the_tree_browses_the_catalog_and_previews_rows() {
    let mut console = Console::new(140, 40);
    console
        .press("F4 G k Enter")
        .wait_until(|cx| cx.project.unit().is_some_and(|unit| unit.catalog.is_some()));
    console
        .press("j l")
        .shows("code  TEXT, key")
        .press("Enter")
        .shows("Japan");
}
