//! The Generate screen.

use std::fs;

use super::Console;
use crate::tui::screens::reverse::ReverseScreen;

impl Console {
    fn file(&self, name: &str) -> String {
        fs::read_to_string(self.project.path().join(name)).unwrap_or_default()
    }
}

#[test]
fn an_edited_file_shows_its_difference_and_is_replaced_only_when_marked() {
    let mut console = Console::new(120, 36);
    console.press("F8 F5");
    let (path, generated) = (
        console.project.path().join("generated/teashop/Tea.java"),
        console.file("generated/teashop/Tea.java"),
    );
    fs::write(
        &path,
        generated.replace("public class", "// mine\npublic class"),
    )
    .unwrap();
    console.press("r Tab");
    insta::assert_snapshot!(console.screen());
    console.press("F5");
    assert!(
        console
            .file("generated/teashop/Tea.java")
            .contains("// mine")
    );
    console.press("Space F5");
    assert_eq!(console.file("generated/teashop/Tea.java"), generated);
}

#[test]
fn launchers_are_made_edited_and_removed_with_the_comments_kept() {
    let toml = "# ours\n[launchers.one]\nexporters = [\"ddl\"] # why\n\n[launchers.one.set]\nddl.format = false # flat\n";
    let mut console = Console::with(120, 36, &[("hibernaut.toml", toml)], &[]);
    console
        .press("F8 j j j j j e")
        .write("all.sql")
        .press("Enter");
    assert_eq!(
        console.file("hibernaut.toml"),
        format!("{toml}ddl.file = \"all.sql\"\n")
    );
    console
        .press("a")
        .write("two")
        .press("Tab Tab")
        .write("docs")
        .press("Enter");
    assert!(console.screen().contains("docs/all.sql"));
    console.press("d y");
    assert_eq!(
        console.file("hibernaut.toml"),
        format!("{toml}ddl.file = \"all.sql\"\n")
    );
}

#[test]
fn statements_and_programs_are_shown_before_they_run() {
    let toml = "[launchers.one]\nexporters = ['ddl', 'template']\nset = { export = true, drop = true, program = ': > ran' }";
    let mut console = Console::with(120, 36, &[("hibernaut.toml", toml)], &[]);
    console.press("F8 F5 Enter");
    assert!(
        console.screen().contains("$ : > ran") && console.screen().contains("drop table if exists")
    );
    console.press("n");
    assert!(!console.project.path().join("ran").exists());
    console
        .press("F5 y Esc")
        .paste("select count(*) + 1000 from Tea")
        .press("F5");
    assert!(
        console.project.path().join("ran").exists() && console.screen().contains(" 1000"),
        "{}",
        console.screen()
    );
}

#[test]
fn the_rules_editor_leads_to_a_launcher_for_the_database() {
    let mut console = Console::new(120, 36);
    console.press("F7");
    console.wait_until(|cx| {
        let unit = cx.screen().and_then(ReverseScreen::unit);
        unit.is_some_and(|unit| unit.catalog.is_some())
    });
    console.press("w F5");
    assert!(console.screen().contains("database → generated"));
    assert!(console.file("generated/Product.java").contains("@Entity"));
}
