//! The files screen.

use std::fs;

use crossterm::event::{
    Event as Input, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use insta::assert_snapshot;
use ratatui::style::Modifier;

use super::{Console, default_keymap};
use crate::tui::app::Effect;
use crate::tui::command::Scope;
use crate::tui::event::Event;
use crate::tui::key_press::Key;
use crate::tui::request::Request;
use crate::tui::screens::file_editor::{
    ELEMENTS_SCOPE, FILES_SCOPE, FilesCommand, FilesMessage, FilesScreen,
};

const LIVE: &str = "<hibernate-configuration>
  <session-factory>
    <property name='connection.url'>jdbc:mysql://ann:hunter2@127.0.0.1:9/db</property>
    <property name='connection.password'>hunter 3</property>
  </session-factory>
</hibernate-configuration>";

impl Console {
    fn edit(&mut self, file: &str) -> &mut Self {
        self.press("Ctrl+P")
            .write("files\n")
            .write(file)
            .press("Enter")
    }

    fn open_file(&mut self, name: &str) {
        self.request(FilesMessage::Open(name.to_owned()));
    }

    fn files_in_view(&self) -> Option<&FilesScreen> {
        self.app.inspect().shown_screen()
    }

    fn go_to(&mut self, text: &str) -> &mut Self {
        self.press("Ctrl+Home Ctrl+F").write(text).press("Esc")
    }

    fn read(&self, file: &str) -> String {
        fs::read_to_string(self.project.path().join(file)).unwrap()
    }
}

#[test]
fn an_element_is_written_by_completions_and_its_column_comes_from_the_database() {
    let mut console = Console::new(80, 24);
    let before = console.read("Customer.hbm.xml");
    console
        .edit("Customer")
        .go_to("yes_no")
        .press("End")
        .write("\n<prop")
        .press("Tab")
        .write("town\" col");
    console
        .press("Tab")
        .write("c")
        .comes_to_show("country_code  TEXT")
        .comes_to_show("○13");
    assert_snapshot!(
        "files_completing",
        console
            .screen()
            .lines()
            .take(20)
            .collect::<Vec<_>>()
            .join("\n")
    );
    console
        .write("i")
        .press("Tab")
        .write("\"/>")
        .press("Ctrl+S")
        .shows("Saved Customer.hbm.xml");
    let added = "yes_no\"/>\n    <property name=\"town\" column=\"city\"/>";
    assert_eq!(
        console.read("Customer.hbm.xml"),
        before.replace("yes_no\"/>", added)
    );
    console
        .press("Esc")
        .write("select c.town from Customer c")
        .shows("select c.city");
}

#[test]
fn keys_that_are_typed_ahead_wait_for_the_answers() {
    let mut console = Console::new(80, 24);
    let keys = "F11 O r d Enter Down Down End Enter < c o m m Tab x Ctrl+S"
        .split(' ')
        .map(|key| Key::parse(key).unwrap());
    console.app.handle(Event::Input(
        keys.map(|key| Input::Key(KeyEvent::new(key.code, key.modifiers)))
            .collect(),
    ));
    console.settle();
    assert!(
        console
            .read("Order.hbm.xml")
            .contains(">\n    <comment>x</comment>\n"),
        "{}",
        console.screen()
    );
}

#[test]
fn faults_are_marked_as_one_types_and_follow_the_text() {
    let mut console = Console::new(80, 24);
    console
        .edit("Customer")
        .go_to("class=\"Country")
        .press("Right Right Right Right Right Right Right Delete");
    console
        .comes_to_show("●")
        .shows("Line 9: ")
        .shows("`Country`");
    assert!(
        console
            .cell("ountry\" column")
            .modifier
            .contains(Modifier::UNDERLINED)
    );
    // Before the text has been checked again.
    console.press("Ctrl+Home End").send_key("Enter");
    console.settle();
    console.shows("Line 10: ").press("Ctrl+Down").shows("10:42");
    console.press("Ctrl+Z Ctrl+Z").lacks("●").lacks("not saved");
}

#[test]
fn a_file_that_is_left_before_its_check_is_checked_when_its_tab_is_clicked() {
    let mut console = Console::new(80, 24);
    console
        .edit("Order")
        .edit("Customer")
        .go_to("class=\"Country")
        .press("Right Right Right Right Right Right Right");
    ["Delete", "Ctrl+N"]
        .into_iter()
        .for_each(|key| console.send_key(key));
    console.pause().shows("[Order.hbm.xml]").lacks("●");
    let (kind, modifiers) = (MouseEventKind::Down(MouseButton::Left), KeyModifiers::NONE);
    console.send(Input::Mouse(MouseEvent {
        kind,
        column: 24,
        row: 0,
        modifiers,
    }));
    console.pause().shows("●").shows("`Country`");
}

#[test]
fn search_steps_through_matches_and_goes_to_a_line() {
    let mut console = Console::new(80, 24);
    console
        .press("F4 j f")
        .shows("Customer.hbm.xml")
        .shows("3:3");
    console
        .press("Ctrl+F")
        .write("QUERY name")
        .shows("1 of 2")
        .press("Enter")
        .shows("2 of 2")
        .shows("40:4");
    console
        .press("Enter")
        .shows("1 of 2")
        .write("s")
        .shows("no match")
        .press("Ctrl+U")
        .write(":23\n")
        .shows("23:1");
}

#[test]
fn a_password_is_masked_everywhere_until_it_is_asked_for() {
    let mut console = Console::with(160, 30, &[("live.cfg.xml", LIVE)], &[]);
    console
        .press("Enter")
        .edit("live")
        .shows("ann:•••••••@")
        .lacks("hunter")
        .press("Ctrl+F")
        .write("hunt")
        .shows("no match");
    console.press("Esc Ctrl+A Ctrl+C");
    assert!(
        matches!(console.app.effects(), [Effect::Copy(text)] if text.contains("ann:") && !text.contains("hunter"))
    );
    console
        .press("Ctrl+V Ctrl+D")
        .lacks("not saved")
        .press("G")
        .shows("connection.password •••")
        .lacks("hunter");
    console
        .press("l j Enter")
        .lacks("hunter")
        .write("swordfish")
        .lacks("fish")
        .press("Enter")
        .lacks("fish");
    console
        .press("Shift+F2")
        .shows("swordfish")
        .shows("hunter2")
        .press("Shift+F2")
        .lacks("fish");
}

#[test]
fn the_structure_is_changed_by_key_and_by_form() {
    let mut console = Console::new(80, 24);
    let before = console.read("Customer.hbm.xml");
    console.edit("Customer").go_to("since").press("Ctrl+D");
    assert_snapshot!("files_structure", console.screen());
    console
        .press("K a")
        .write("property\n")
        .write("town\n")
        .press("j Enter")
        .write("cit")
        .comes_to_show("city  ");
    console
        .press("Tab h j j j j d")
        .shows("Removed <property>")
        .press("Ctrl+Z Ctrl+Y Ctrl+S");
    let since = "    <property name=\"since\" type=\"date\"/>\n";
    let expected = before
        .replace(since, "")
        .replace("    <property name=\"wholesale\" type=\"yes_no\"/>\n", "");
    let moved = format!("{since}    <property name=\"town\" column=\"city\"/>\n    <component");
    assert_eq!(
        console.read("Customer.hbm.xml"),
        expected.replace("    <component", &moved)
    );
    console
        .press("g j h")
        .shows("▸ class Customer")
        .lacks("town")
        .press("Ctrl+D")
        .write("<")
        .press("Ctrl+D d")
        .shows("malformed");
}

#[test]
fn saving_keeps_the_encoding_the_line_ends_and_stray_bytes() {
    let text = "<hibernate-mapping>\r\n\t<!-- é -->\n\t<class name='Cat'>\r\n\t\t<id name='id' type='long' />\r\n\t</class>\r\n</hibernate-mapping>";
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| text.chars().map(|c| c as u8).collect(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| [b"\xef\xbb\xbf<!-- \xff -->\r\n", text.as_bytes()].concat(),
    ];
    for encoded in encodings {
        let mut console = Console::new(80, 24);
        let file = console.project.path().join("Cat.hbm.xml");
        fs::write(&file, encoded(text)).unwrap();
        console.open_file("Cat.hbm.xml");
        console
            .go_to("Cat'")
            .write("Wild")
            .press("Down End")
            .write("\n<!--ø-->")
            .press("Ctrl+S");
        assert_eq!(
            fs::read(file).unwrap(),
            encoded(
                &text
                    .replace("Cat", "WildCat")
                    .replace(" />", " />\r\n\t\t<!--ø-->")
            )
        );
    }
}

#[test]
fn a_change_on_disk_is_followed_and_never_overwritten_unasked() {
    let mut console = Console::new(80, 24);
    let (file, before) = (
        console.project.path().join("Customer.hbm.xml"),
        console.read("Customer.hbm.xml"),
    );
    console.edit("Customer");
    fs::write(&file, before.replace("café", "bar")).unwrap();
    console
        .comes_to_show("A bar or hotel")
        .go_to("hotel")
        .write("grand ");
    fs::write(&file, before.replace("café", "pub")).unwrap();
    console
        .press("Ctrl+S")
        .shows("The file has changed on disk")
        .press("Enter Ctrl+Q")
        .shows("not saved");
    assert!(
        console.read("Customer.hbm.xml").contains("A pub or hotel")
            && console.app.effects().is_empty()
    );
    console
        .press("Ctrl+S Down Down Enter")
        .shows("A pub or hotel")
        .press("Ctrl+Z Ctrl+S");
    assert!(
        console
            .read("Customer.hbm.xml")
            .contains("A bar or grand hotel")
    );
}

#[test]
fn unsaved_text_outlasts_the_console_unless_it_is_given_up_or_holds_a_password() {
    let mut console = Console::with(120, 24, &[("live.cfg.xml", LIVE)], &[]);
    let (file, before) = (
        console.project.path().join("Customer.hbm.xml"),
        console.read("Customer.hbm.xml"),
    );
    console
        .press("Enter")
        .edit("live")
        .write(" ")
        .edit("Customer")
        .go_to("hotel")
        .write("grand ");
    let mut console = console.restarted();
    console
        .shows("unsaved changes to Customer.hbm.xml are")
        .press("F11")
        .shows("or grand hotel");

    fs::write(&file, before.replace("café", "pub")).unwrap();
    let mut console = console.restarted();
    console.press("F11");
    let mut console = console.restarted();
    console
        .press("F11")
        .shows("café or grand hotel")
        .press("Ctrl+S")
        .shows("The file has changed on disk");
    console.press("Enter Ctrl+Q Ctrl+Q");
    console
        .restarted()
        .lacks("unsaved")
        .edit("Customer")
        .shows("A pub or hotel");
}

#[test]
fn a_field_is_one_key_away_and_closing_its_file_leads_back() {
    let java = "package teashop;\r\nclass Country {\r\n  String code;\r\n  String name;\r\n}";
    let mut console = Console::with(80, 24, &[("Country.java", java)], &[]);
    console
        .edit("Customer")
        .go_to("code\" type")
        .press("F3")
        .shows("[Country.java]")
        .shows(" 3:");
    console
        .write("x")
        .press("Ctrl+K")
        .shows("not saved")
        .press("Down Enter")
        .shows("24:15")
        .lacks("Country.java");
    assert_eq!(console.read("Country.java"), java);
}

#[test]
fn the_configuration_wizard_follows_the_dialect_tests_and_keeps_the_password_to_itself() {
    let mut console = Console::new(100, 24);
    console
        .press("Ctrl+P")
        .write("new-cfg\n")
        .write("postg\n")
        .shows("jdbc:postgresql://localhost:5432/");
    console
        .press("Up Up Ctrl+U")
        .write("SQLite")
        .press("Tab")
        .shows("org.sqlite.JDBC")
        .shows("jdbc:sqlite:");
    console
        .press("Down Down Ctrl+U")
        .write("postgres://ann:hunter2@h/d")
        .lacks("hunter")
        .shows("ann:•••••••@h/d");
    console
        .press("Ctrl+U")
        .write("jdbc:sqlite:none.db")
        .press("F5")
        .comes_to_show("Cannot connect");
    console
        .press("Ctrl+U")
        .write("jdbc:sqlite:teashop.db")
        .press("F5")
        .comes_to_show("which has");
    console
        .press("Enter")
        .shows("exists already")
        .press("Down Down")
        .write("hunter2")
        .lacks("hunter");
    console
        .press("Down Down Down Ctrl+U")
        .write("b.cfg.xml")
        .press("Down Ctrl+U")
        .write("b\n")
        .shows("lists 3 mappings");
    let unit = console.app.inspect().project.unit().unwrap();
    assert_eq!(
        (
            unit.name.as_str(),
            unit.target.clone().unwrap().password.as_deref()
        ),
        ("b", Some("hunter2"))
    );
    assert!(!(console.read("b.cfg.xml") + &console.read("hibernaut.toml")).contains("hunter"));
}

#[test]
fn no_keys_at_any_size_break_the_screen() {
    let mut random = fastrand::Rng::with_seed(5);
    let scopes = [FILES_SCOPE, ELEMENTS_SCOPE, Scope::TEXT, Scope::LIST];
    let keymap = default_keymap();
    let commands = keymap
        .commands()
        .filter(|it| scopes.contains(&it.scope))
        .flat_map(|it| it.keys.split_whitespace());
    let typing = "Tab Tab Shift+Tab Enter Esc Shift+Down Shift+Left Ctrl+V Ctrl+W Ctrl+N Ctrl+K < > \" = Space 漢";
    let keys: Vec<&str> = commands
        .chain(typing.split(' '))
        .filter(|key| !["Ctrl+S", "Shift+F2"].contains(key))
        .collect();
    let mut console = Console::new(80, 24);
    let mut texts = std::collections::HashSet::new();
    let mut reached = Vec::new();
    for _ in 0..3000 {
        let (column, row) = (random.u16(..170), random.u16(..30));
        let kinds = [
            MouseEventKind::Down(MouseButton::Left),
            MouseEventKind::Drag(MouseButton::Left),
            MouseEventKind::ScrollDown,
        ];
        match random.u8(..40) {
            _ if console.files_in_view().is_none() => console.open_file("Order.hbm.xml"),
            0 => console
                .terminal
                .backend_mut()
                .resize(column % 12 + 1, row % 6 + 1),
            1 | 2 => console.terminal.backend_mut().resize(column + 1, row + 1),
            3 => console.request(Request::execute(FilesCommand::RevertFile)),
            4 => console.send(Input::Paste("e\u{301}\t🍵\r\n\u{200b}".to_owned())),
            5..=8 => {
                let kind = random.choice(kinds).unwrap();
                console.send(Input::Mouse(MouseEvent {
                    kind,
                    column,
                    row,
                    modifiers: KeyModifiers::NONE,
                }));
            }
            _ => console.send_key(random.choice(&keys).unwrap()),
        }

        console.settle();
        let of_file = console.files_in_view().and_then(FilesScreen::buffer);
        let buffer = of_file.unwrap_or(&console.tab().buffer);
        assert!(buffer.text().is_char_boundary(buffer.cursor()));
        texts.insert(buffer.text().to_owned());
        reached.push(console.app.focused_scope());
    }
    assert!(reached.contains(&FILES_SCOPE) && reached.contains(&ELEMENTS_SCOPE));
    assert!(texts.len() > 100, "the keys made {} texts", texts.len());
}
