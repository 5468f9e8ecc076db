//! Whole screens, and the tree.

use std::fs;

use crossterm::event::{Event, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use insta::assert_snapshot;

use super::{Console, active_tab, default_keymap};
use crate::tui::command::Scope;
use crate::tui::screens::file_editor::{ELEMENTS_SCOPE, FILES_SCOPE};

const QUERY: &str =
    "select o, o.customer.name\nfrom Order o\nwhere o.total > :least\norder by o.id";

#[test]
fn narrow() {
    let mut console = Console::new(80, 24);
    assert_snapshot!("narrow_at_first", console.snapshot());
    assert_snapshot!(
        "narrow_with_rows",
        console.paste(QUERY).press("F5").write("100\n").snapshot()
    );
    assert_snapshot!(
        "narrow_completing",
        console.press("Esc").write(", o.customer.").snapshot()
    );
    assert_snapshot!("narrow_help", console.press("F1").snapshot());
    assert_snapshot!(
        "narrow_palette",
        console.press("Esc Ctrl+P").write("copy").snapshot()
    );
    assert_snapshot!(
        "narrow_mapping",
        console.press("Esc F4 j l j j m").snapshot()
    );
}

#[test]
fn wide() {
    let mut console = Console::new(160, 45);
    console
        .paste(QUERY)
        .press("F5")
        .write("100\n")
        .press("F4 j j l j j l Ctrl+G j l Enter");
    assert_snapshot!("wide_walking", console.snapshot());
}

#[test]
fn the_tree_goes_across_associations_without_end_and_writes_their_query() {
    let mut console = Console::new(80, 24);
    console.press("F4 /").write("order\n").press("Esc");
    console
        .press("l j j l j j j j j j l j j j j j")
        .shows("total  big_decimal")
        .press("Enter");
    assert_eq!(
        console.tab().statement(),
        "select o2.total\nfrom Order o\njoin o.customer.orders o2"
    );
    console.press("F5").shows("of 1000+").press("F4 k k k");
    (0..12).for_each(|_| _ = console.press("l j j j j j j l j j"));
    console.shows("▸ customer  → Customer").press("q");
    assert_eq!(
        console.tab().sql.last_good.matches("join orders").count(),
        13
    );
}

#[test]
fn the_filter_finds_properties_and_named_queries() {
    let mut console = Console::new(160, 45);
    console
        .press("F4 /")
        .write("price")
        .shows("Teaware")
        .lacks("Customer")
        .press("Esc /")
        .write("bestc\n\n");
    console.shows("┏ bestCustomers").press("F5").shows("spent");
}

#[test]
fn a_changed_mapping_is_read_again_and_its_faults_are_listed() {
    let mut console = Console::new(120, 30);
    console
        .paste("select o.status from Order o")
        .shows("from orders o");
    let file = console.project.path().join("Order.hbm.xml");
    let changed = fs::read_to_string(&file)
        .unwrap()
        .replace(r#""status""#, r#""status" column="state""#)
        .replace("<list-index", "<list-idx");
    fs::write(file, changed).unwrap();
    console.wait_until(|cx| active_tab(cx).sql.last_good.contains("o.state"));
    console
        .press("F5")
        .shows("no such column: o.state")
        .shows("1 problem");
    console
        .press("Ctrl+L")
        .shows("Order.hbm.xml:9")
        .shows("select o.state")
        .press("Enter")
        .shows("9 ▸     <list name");
}

#[test]
fn several_configurations_ask_for_a_choice_and_keep_their_passwords() {
    let other = "<hibernate-configuration><session-factory><property name='connection.password'>hunter2</property>
        <property name='connection.url'>jdbc:mysql://ann:hunter2@127.0.0.1:9/db</property></session-factory></hibernate-configuration>";
    let mut console = Console::with(160, 45, &[("live.cfg.xml", other)], &[]);
    console
        .shows("Configuration ━")
        .write("live\n")
        .shows("SQL · MySQL")
        .shows("live (in use)");
    console
        .press("F4 F2 k k l")
        .shows("connection.password  ••••••")
        .lacks("hunter")
        .press("j j j m")
        .lacks("hunter");
    console.restarted().shows("live (in use)");
}

#[test]
fn the_mouse_selects_and_opens() {
    let mut console = Console::new(160, 45);
    let click = Event::Mouse(MouseEvent {
        kind: MouseEventKind::Down(MouseButton::Left),
        column: 8,
        row: 5,
        modifiers: KeyModifiers::NONE,
    });
    (0..2).for_each(|_| console.send(click.clone()));
    console.settle();
    console.shows("favourites");
}

#[test]
fn no_keys_at_any_size_break_the_console() {
    let mut random = fastrand::Rng::with_seed(7);
    let keymap = default_keymap();
    let commands = keymap
        .commands()
        .flat_map(|command| command.keys.split_whitespace());
    // What writes files or reads them again is left out, as it would end at no fixed step.
    let keys: Vec<&str> = commands
        .chain(["Tab"; 8])
        .chain([
            "F5",
            "Delete",
            "Shift+Left",
            "Ctrl+V",
            "Ctrl+W",
            ".",
            "漢",
            "o",
        ])
        .filter(|key| !["s", "Ctrl+P", "F6", "e", "a"].contains(key))
        .collect();
    let texts = [
        "from Customer c left join fetch c.orders where c.id < 3",
        "from Tea t where t.id in :ids",
        "from Tea where id < 0",
        "e\u{301}\t🍵\n\n;",
    ];
    let mut console = Console::new(80, 24);
    let mut reached = Vec::new();
    for step in 0..2500 {
        match random.u8(..20) {
            0 => {
                let size = if random.bool() {
                    (random.u16(1..12), random.u16(1..8))
                } else {
                    (random.u16(50..130), random.u16(10..30))
                };
                console.terminal.backend_mut().resize(size.0, size.1);
            }
            1 => {
                _ = console
                    .press("Esc Ctrl+T")
                    .paste(random.choice(texts).unwrap())
                    .press("F5")
            }
            2..=4 => {
                let kinds = [
                    MouseEventKind::Down(MouseButton::Left),
                    MouseEventKind::Drag(MouseButton::Left),
                    MouseEventKind::ScrollDown,
                ];
                let (kind, column, row) = (
                    random.choice(kinds).unwrap(),
                    random.u16(..130),
                    random.u16(..30),
                );
                console.send(Event::Mouse(MouseEvent {
                    kind,
                    column,
                    row,
                    modifiers: KeyModifiers::NONE,
                }));
            }
            _ => console.send_key(random.choice(&keys).unwrap()),
        }
        console.settle();
        assert!(
            console.tab().buffer.cursor() <= console.tab().buffer.text().len(),
            "at step {step}"
        );
        reached.push(console.app.focused_scope());
    }

    // The Files screen has a test of its own. The global scope is the parameters pane's.
    let exempt = [Scope::TEXT, Scope::LIST, FILES_SCOPE, ELEMENTS_SCOPE];
    let mut unreached = keymap.scopes();
    unreached.retain(|scope| !exempt.contains(scope) && !reached.contains(scope));
    assert_eq!(unreached, []);
}
