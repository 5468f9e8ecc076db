//! Criteria and SQL tabs, other dialects, plans, and changes to data.

use super::Console;

const COUNT: &str = "select 'n' || count(*) from Customer where name = 'Nobody'";

#[test]
fn pasted_criteria_code_has_live_sql_parameters_and_its_hql() {
    let mut console = Console::new(110, 30);
    console.paste("session.createCriteria(Order.class).add(Restrictions.eq(\"id\", wanted))");
    console
        .shows("Query 1 · Criteria")
        .shows("where o.id = ?")
        .shows(":wanted Long");
    console
        .press("F5")
        .write("3")
        .press("Enter")
        .shows("1–1 of 1 ");
    console
        .press("Ctrl+P")
        .write("show-hql")
        .press("Enter")
        .shows("where o.id = :wanted");
    console.press("y");
    assert_eq!(
        console.app.clipboard(),
        "select o\nfrom Order o\nwhere o.id = :wanted"
    );
}

#[test]
fn the_tree_writes_criteria_for_a_property() {
    let mut console = Console::new(110, 40);
    console
        .press("F4 /")
        .write("Order")
        .press("Enter Right Down Down c")
        .shows("query.select(o.get(\"customer\"));");
    console.press("F5").shows("Results · 1–");
}

#[test]
fn a_sql_tab_runs_native_sql_and_stays_one() {
    let mut console = Console::new(100, 30);
    console
        .press("Ctrl+D Ctrl+D")
        .paste("select 1; select count(*) as tables from sqlite_master where 0")
        .press("F5");
    console
        .shows("Query 1 · SQL")
        .shows(" tables")
        .shows("1–1 of 1 ");
    console.restarted().shows("Query 1 · SQL");
}

#[test]
fn the_sql_pane_shows_another_dialect_and_a_key_shows_the_plan() {
    let mut console = Console::new(100, 30);
    console
        .paste("select o.id from Order o order by o.total limit 3")
        .press("Shift+Tab Shift+Tab d")
        .write("oracle")
        .press("Enter");
    console
        .shows("SQL · as for Oracle")
        .shows("fetch first 3 rows only");
    console
        .press("F9")
        .shows("The database's plan")
        .shows("SCAN o");
}

#[test]
fn a_write_is_refused_unless_allowed() {
    Console::new(100, 30)
        .paste("delete from Order")
        .press("F5")
        .shows("Start with --allow-writes");
}

#[test]
fn a_write_waits_for_a_commit_or_a_rollback() {
    let mut console = Console::allowing_writes(100, 30);
    console
        .paste("update Customer set name = 'Nobody' where id < 4")
        .press("F5");
    console
        .shows("3 rows changed, not yet committed")
        .press("Enter c")
        .shows("not yet committed");
    console
        .press("Esc Ctrl+T")
        .paste(COUNT)
        .press("F5")
        .shows("n3")
        .shows("F12 3 rows uncommitted");
    console
        .press("F12 r")
        .shows("Rolled back the changes to 3 rows.")
        .press("F5")
        .shows("n0");
    console
        .press("Ctrl+N F5 C")
        .shows("Committed the changes to 3 rows.")
        .press("Ctrl+N F5")
        .shows("n3");
}

#[test]
fn quitting_asks_once_and_rolls_back() {
    let mut console = Console::allowing_writes(100, 30);
    console
        .paste("update Customer set name = 'Nobody'")
        .press("F5 Ctrl+Q")
        .shows("Quit again to roll them back");
    assert!(console.app.effects().is_empty());
    console
        .restarted()
        .press("Ctrl+T")
        .paste(COUNT)
        .press("F5")
        .shows("n0");
}
