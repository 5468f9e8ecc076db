//! Paging, counting, cancelling, saving, and walking from a row.

use std::fs;

use super::Console;
use crate::tui::app::Effect;
use crate::tui::screens::query::QueryScreen;
use crate::tui::screens::query::panes::results::ResultsPane;

fn ran(query: &str) -> Console {
    let mut console = Console::new(160, 30);
    console.paste(query).press("F5 Ctrl+G");
    console
}

#[test]
fn more_rows_are_told_apart_from_the_total() {
    let mut console = ran("select o.id from Order o order by o.id");
    console
        .shows("1–14 of 1000+ (max 1000)")
        .press("G j")
        .shows("1001–1014 of 2000+")
        .press("k")
        .shows("987–1000 of");
    console
        .press("c")
        .shows("of 2500 (max 1000)")
        .press("n n")
        .shows("2001–2014 of 2500")
        .press("n")
        .shows("the last page");
    console
        .press("m")
        .write("x\n")
        .shows("not a whole number")
        .press("Backspace")
        .write("5\n")
        .shows("1–5 of 2500 (max 5)");
    console.press("Ctrl+L").shows("limit 6");
}

#[test]
fn exactly_a_page_of_rows_has_no_more() {
    ran("from Order o where o.id <= 1000").shows("of 1000 (max 1000)");
}

#[test]
fn no_rows_keep_their_header_and_every_key_is_safe() {
    ran("select t.name, t.price from Tea t where t.id < 0")
        .shows("0 rows")
        .shows("t.name  t.price")
        .press("j k l G v y Y Enter n p c")
        .shows("No rows.");
}

#[test]
fn wide_rows_scroll_sideways_and_the_filter_narrows_them() {
    let mut console = ran("select o, o.customer from Order o");
    console
        .lacks("o.customer.wholesale")
        .press("$")
        .shows("o.customer.wholesale")
        .shows("‹")
        .press("0")
        .shows("o.id");
    console
        .press("/")
        .write("cancelled")
        .shows("27 of this page's 1000 match")
        .press("Esc")
        .shows("of 1000+");
}

#[test]
fn a_long_cell_is_cut_with_a_mark_and_read_whole_in_the_viewer() {
    let mut console = ran("select repeat('煎茶 ', 20000) || 'the end' from Tea t where t.id = 1");
    console
        .shows("煎茶 煎茶…")
        .lacks("the end ")
        .press("F2 v G")
        .shows("the end")
        .press("y");
    assert!(
        matches!(console.app.effects(), [Effect::Copy(text)] if text.chars().count() == 60_007)
    );
}

#[test]
fn a_slow_query_is_cancelled_and_the_rows_before_it_stay() {
    let mut console = ran("from Teaware");
    console
        .press("Ctrl+T")
        .paste("select count(*) from Order a, Order b, Order c, Order d")
        .send_key("F5");
    console.wait_until(|cx| cx.log.marked().unwrap().text.contains("cross join"));
    console
        .shows("Ctrl+C cancels")
        .press("Ctrl+C")
        .shows("Cancelled.")
        .shows("Gaiwan");
    console
        .press("Ctrl+A")
        .paste("from Country")
        .press("F5")
        .shows("Kenya");
}

#[test]
fn saving_writes_every_row_and_asks_before_it_replaces_a_file() {
    let mut console = ran("select o.id from Order o order by o.id");
    let file = console.home.path().join("ids.csv");
    console
        .press("s")
        .paste(file.to_str().unwrap())
        .press("Enter")
        .shows("Saved 2500 rows");
    assert!(
        fs::read_to_string(&file)
            .unwrap()
            .ends_with("\n2499\n2500\n")
    );
    fs::write(&file, "mine").unwrap();
    console
        .press("s")
        .paste(file.to_str().unwrap())
        .press("Enter")
        .shows("The file exists")
        .press("Enter Esc");
    assert_eq!(fs::read_to_string(&file).unwrap(), "mine");
    console
        .press("s")
        .paste(file.to_str().unwrap())
        .press("Enter Down Enter");
    assert!(fs::read_to_string(&file).unwrap().starts_with("o.id\n1\n"));
    console
        .press("s")
        .paste(file.join("no.json").to_str().unwrap())
        .press("Enter")
        .shows("Nothing was saved");
}

#[test]
fn associations_load_when_opened_and_the_way_leads_back() {
    let mut console = ran("from Order o where o.id = 3");
    console
        .press("Tab F2 G Enter")
        .shows("Order#3 › lines")
        .shows("{product: Product#2, quantity: 2}");
    console
        .press("l l")
        .shows("› Tea#2")
        .shows("Keemun")
        .press("G l")
        .shows("China")
        .press("G l")
        .shows("Tea#4  Lapsang Souchong");
    console
        .press("h h h h h")
        .shows("Properties · Order#3 ━")
        .press("h");
    let query = console.app.inspect().shown_screen::<QueryScreen>();
    assert!(query.unwrap().has_focus::<ResultsPane>());
}

#[test]
fn a_long_collection_loads_in_parts() {
    let mapping = "<hibernate-mapping><class name='Status' table='orders' where='id = 1'><id name='name' column='status' type='string'/>
        <bag name='orders'><key column='status'/><one-to-many class='teashop.Order'/></bag></class></hibernate-mapping>";
    let listing = "<hibernate-configuration><session-factory><property name='connection.url'>jdbc:sqlite:teashop.db</property></session-factory></hibernate-configuration>";
    let mut console = Console::with(
        120,
        30,
        &[("Status.hbm.xml", mapping), ("hibernate.cfg.xml", listing)],
        &[],
    );
    console
        .paste("from Status")
        .press("F5 Ctrl+G Tab j Enter G")
        .shows("200 ▸ Order#205")
        .shows("more");
    console.press("Enter G").shows("400 ▸ Order#411");
}

#[test]
fn the_rows_stay_when_a_tab_is_opened_switched_or_closed() {
    let mut console = ran("from Teaware");
    for keys in ["Ctrl+T", "Ctrl+N", "Ctrl+K", "Ctrl+K"] {
        console.press(keys).shows("Gaiwan");
    }
    assert_eq!(console.tab().buffer.text(), "");
}

#[test]
fn a_query_that_is_run_while_the_project_is_read_waits_for_it() {
    let mut console = Console::new(160, 30);
    console.paste("from Teaware");
    console.request(crate::tui::open_project::ProjectRequest::ReloadQuietly);
    console.send_key("F5");
    assert!(!console.app.is_busy());
    console.pause().shows("Gaiwan").lacks("Reading the project");
}
