//! Configurations that are made in the console, and ones that name no database.

use std::fs;

use super::{Console, active_tab};

#[test]
fn a_configuration_is_added_edited_and_removed_and_comments_stay() {
    let mut console = Console::with(
        120,
        30,
        &[("hibernaut.toml", "# Ours.\nversion = 1\n")],
        &[],
    );
    let file = console.project.path().join("hibernaut.toml");
    console
        .press("F4 a Enter")
        .shows("needs a name")
        .write("old")
        .press("Tab Tab Tab Tab Tab Tab Tab")
        .write("3\n");
    console.wait_until(|cx| cx.project.configuration() == Some("old"));
    console.shows("old (in use)");
    fs::write(
        &file,
        fs::read_to_string(&file)
            .unwrap()
            .replace("= 3", "= 3 # until May"),
    )
    .unwrap();
    console
        .press("e Down Down Down Down Down Down Down Backspace")
        .write("5\n");
    console.wait_until(|cx| cx.project.unit().is_some_and(|unit| unit.version.0 == 5));
    let expected = "# Ours.\nversion = 1\n\n[configurations.old]\nfile = \"hibernate.cfg.xml\"\nhibernate = 5 # until May\n";
    assert_eq!(fs::read_to_string(&file).unwrap(), expected);
    console
        .press("Delete Down Enter")
        .wait_until(|cx| cx.project.configuration() == Some("teashop"));
    assert_eq!(fs::read_to_string(&file).unwrap(), "# Ours.\nversion = 1\n");
}

#[test]
fn a_data_source_leads_to_a_form_and_then_to_rows() {
    let jndi = "<hibernate-configuration><session-factory><property name='connection.datasource'>java:/shop</property></session-factory></hibernate-configuration>";
    let mut console = Console::with(120, 30, &[("hibernate.cfg.xml", jndi)], &[]);
    let url = format!(
        "jdbc:sqlite:{}/teashop.db",
        console.project.path().display()
    );
    console
        .paste("from Teaware")
        .press("F5")
        .shows("data source of its application server")
        .write("h2\n")
        .shows("A URL starts with");
    console
        .press("Ctrl+U")
        .paste(&url)
        .press("Enter")
        .wait_until(|cx| active_tab(cx).results.page.is_some());
    console.shows("Gaiwan").shows("SQL · SQLite");
}

#[test]
fn an_in_memory_database_shows_as_the_sandbox_and_java_source_opens_at_its_line() {
    let settings = "<hibernate-configuration><session-factory><property name='connection.url'>jdbc:h2:mem:shop</property><mapping class='Cat'/></session-factory></hibernate-configuration>";
    let cat = "@javax.persistence.Entity class Cat {\n  @javax.persistence.Id int id;\n  java.time.Month born;\n}";
    let mut console = Console::with(
        120,
        30,
        &[("hibernate.cfg.xml", settings), ("Cat.java", cat)],
        &[],
    );
    console
        .shows("sandbox · Hibernate")
        .write("from Cat c where c.born = Ma")
        .shows("MARCH")
        .press("Tab F5")
        .shows("0 rows");
    console
        .press("F4 l j j m")
        .shows("3 ▸   java.time.Month born;");
}
