//! The editor, and the panes that follow it.

use ratatui::style::{Color, Modifier};

use super::Console;
use crate::tui::app::Effect;

#[test]
fn a_broken_query_shows_its_error_above_the_last_good_sql() {
    let mut console = Console::new(160, 45);
    console
        .write("from Tea t where t.name is null")
        .shows("t.kind = 'tea'");
    assert_eq!(console.cell("from Tea").fg, Color::Magenta);
    console
        .write(" or t.nmae = ''")
        .shows("did you mean `name`?")
        .shows("t.kind = 'tea'");
    assert!(console.cell("t.kind").modifier.contains(Modifier::DIM));
    assert!(
        console
            .cell("nmae = ''")
            .modifier
            .contains(Modifier::UNDERLINED)
    );
    assert!(
        !console
            .cell(".nmae = ''")
            .modifier
            .contains(Modifier::UNDERLINED)
    );
}

#[test]
fn enter_makes_a_new_line_unless_the_list_has_been_touched() {
    let mut console = Console::new(80, 24);
    console.write("from Te").shows("Teaware").write("\n");
    assert_eq!(console.tab().buffer.text(), "from Te\n");
    console
        .press("Backspace Ctrl+Space Down Enter")
        .write(" w wh")
        .press("Tab")
        .write("upp")
        .press("Tab");
    assert_eq!(console.tab().buffer.text(), "from Teaware w where upper(");
}

#[test]
fn the_statement_at_the_cursor_is_marked_and_run() {
    let mut console = Console::new(120, 30);
    console
        .paste("select 'ø;' from Country;\nfrom Teaware")
        .shows("▌from Teaware")
        .press("F5")
        .shows("Gaiwan");
    console
        .press("Up")
        .shows("▌select")
        .lacks("▌from")
        .press("Ctrl+R")
        .shows("1–12 of 12");
}

#[test]
fn format_touches_one_statement_and_is_one_step_to_undo() {
    let (mut console, text) = (
        Console::new(80, 24),
        "from Tea; SELECT t FROM Tea t WHERE t.id=1",
    );
    console.paste(text).press("Ctrl+F");
    assert_eq!(
        console.tab().buffer.text(),
        "from Tea; select t\nfrom Tea t\nwhere t.id = 1"
    );
    assert_eq!(console.press("Ctrl+Z").tab().buffer.text(), text);
}

#[test]
fn a_selection_is_cut_and_pasted_without_a_system_clipboard() {
    let mut console = Console::new(80, 24);
    console
        .paste("from Tea")
        .press("Shift+Left Shift+Left Shift+Left Ctrl+X Home Ctrl+V");
    assert_eq!(console.tab().buffer.text(), "Teafrom ");
    assert_eq!(console.app.effects(), [Effect::Copy("Tea".into())]);
}

#[test]
fn tabs_parameters_and_history_come_back() {
    let mut console = Console::new(120, 30);
    console
        .paste("select c.name from Country c where c.code in :codes and c.name <> :password")
        .press("F5")
        .shows("values between commas");
    console
        .paste("JP, KE")
        .press("Down")
        .write("hunter2\n")
        .shows("Kenya")
        .lacks("hunter");
    console
        .press("Ctrl+T")
        .paste("from Teaware")
        .press("Ctrl+T")
        .paste("from Order")
        .press("Ctrl+K");
    let mut console = console.restarted();
    console
        .shows("Query 1 [Query 2]")
        .shows("from Teaware")
        .press("Ctrl+N")
        .shows("= JP, KE")
        .press("F5")
        .shows("Give :password a value");
    console.press("Ctrl+O").write("ordr\n");
    assert_eq!(console.tab().statement(), "from Order");
}

#[test]
fn a_wrong_value_is_told_before_anything_is_sent() {
    let mut console = Console::new(120, 30);
    console
        .paste("from Order o where o.placed > :day")
        .press("F5")
        .shows(":day Timestamp")
        .write("May\n")
        .shows("takes a timestamp such as");
    assert_eq!(console.app.inspect().log.added, 0);
}
