//! The real binary in a pseudo-terminal.

use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::sync::{Arc, Mutex};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::support::{BINARY, Engine, Folder, Scratch, eventually};

pub const F5: &str = "\x1b[15~";
const F11: &str = "\x1b[23~";
const ESC: &str = "\x1b";
pub const CTRL_Q: &str = "\x11";
const ALTERNATE_SCREEN: &str = "\x1b[?1049h";

pub fn signal(process: u32, name: &str) {
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -{name} {process}")])
            .status()
            .unwrap()
            .success()
    );
}

pub struct Console {
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    output: Arc<Mutex<Vec<u8>>>,
    terminal: Box<dyn MasterPty + Send>,
}

impl Console {
    pub fn start(folder: &Folder, arguments: &[&str], variables: &[(&str, &str)]) -> Self {
        Self::sized((80, 24), folder, arguments, variables)
    }

    pub fn sized(
        (cols, rows): (u16, u16),
        folder: &Folder,
        arguments: &[&str],
        variables: &[(&str, &str)],
    ) -> Self {
        let pair = native_pty_system()
            .openpty(PtySize {
                rows,
                cols,
                ..PtySize::default()
            })
            .unwrap();
        let mut command = CommandBuilder::new(BINARY);
        command.args(arguments);
        command.cwd(folder.path());
        command.env_clear();
        command.env("HOME", folder.path());
        command.env("TMPDIR", folder.path());
        command.env("PATH", "/usr/bin:/bin");
        for (name, value) in variables {
            command.env(name, value);
        }

        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, output) = (
            pair.master.try_clone_reader().unwrap(),
            Arc::new(Mutex::new(Vec::new())),
        );
        let written = Arc::clone(&output);
        std::thread::spawn(move || {
            let mut chunk = [0; 4096];
            while let Ok(length @ 1..) = reader.read(&mut chunk) {
                written.lock().unwrap().extend(&chunk[..length]);
            }
        });
        let console = Self {
            child,
            keyboard: pair.master.take_writer().unwrap(),
            output,
            terminal: pair.master,
        };
        // A folder with nothing to open starts on a dialog, which has hints of its own.
        eventually("the console has started", || {
            ["F1 Help", "Esc Close"]
                .iter()
                .any(|hint| console.screen().contents().contains(hint))
        });
        console
    }

    pub fn signal(&self, name: &str) {
        signal(self.child.process_id().unwrap(), name);
    }

    /// Ends it with no chance to tidy up.
    pub fn kill(mut self) {
        self.signal("KILL");
        self.child.wait().unwrap();
    }

    pub fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    pub fn all_output(&self) -> String {
        String::from_utf8_lossy(&self.output.lock().unwrap()).into_owned()
    }

    pub fn screen(&self) -> vt100::Screen {
        let PtySize { rows, cols, .. } = self.terminal.get_size().unwrap();
        let mut parser = vt100::Parser::new(
            NonZeroU16::new(rows).unwrap(),
            NonZeroU16::new(cols).unwrap(),
            0,
        );
        parser.process(&self.output.lock().unwrap());
        parser.screen().clone()
    }

    #[track_caller]
    pub fn see(&self, text: &str) {
        eventually(&format!("the screen shows `{text}`"), || {
            self.screen().contents().contains(text)
        });
    }

    /// Waits for the end, and checks that the terminal is as it was before.
    #[track_caller]
    pub fn ends_tidily(mut self) {
        assert!(self.child.wait().unwrap().success());
        assert!(
            self.all_output().contains(ALTERNATE_SCREEN),
            "it never took the terminal"
        );
        eventually("the terminal is given back", || {
            let screen = self.screen();
            let is_quiet = screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
                && !screen.bracketed_paste();
            is_quiet && !screen.alternate_screen() && !screen.hide_cursor()
        });
        let modes = format!("{:?}", self.terminal.get_termios().unwrap().local_flags);
        assert!(modes.contains("ICANON"), "{modes}");
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.screen().contents());
        }
        let _ = self.child.kill();
    }
}

#[test]
fn from_the_first_key_to_rows_and_out() {
    let folder = Folder::with(&[]);
    let mut console = Console::start(&folder, &["demo"], &[]);
    console.press("\x14select t.name from Tea t where t.ori");
    console.see("origin  → Country");
    console.press("\t.name = 'Japan'");
    console.see("origin.name = 'Japan'");
    console.press(F5);
    console.see("1–3 of 3");
    console.see("Sencha 煎茶");
    console.press("\ty");
    eventually("the cell is copied by OSC 52", || {
        console
            .all_output()
            .contains("\x1b]52;c;U2VuY2hhIOeFjuiMtg==\x07")
    });
    console.press(CTRL_Q);
    console.ends_tidily();
}

#[test]
fn a_key_that_arrives_together_with_esc_is_still_a_key() {
    let folder = Folder::with(&[]);
    let mut console = Console::start(&folder, &["demo"], &[]);
    console.press(&format!(
        "\x14Tea t{ESC}\x1b[Hfrom {ESC}\x1b[4~ where t.id = 1{ESC}{F5}"
    ));
    console.see("1–1 of 1");
    console.see("┃ from Tea t where t.id = 1  ");
}

#[test]
fn a_signal_restores_the_terminal() {
    for name in ["TERM", "HUP", "INT"] {
        let folder = Folder::with(&[]);
        let console = Console::start(&folder, &["demo"], &[]);
        console.signal(name);
        console.ends_tidily();
    }
}

#[test]
fn a_paste_survives_a_kill() {
    let folder = Folder::mapping("<class name='Cat'><id name='id' type='long'/></class>");
    let mut console = Console::start(&folder, &[], &[]);
    console.press("\x1b[200~from Cat c\r\twhere c.id = 4711\x1b[201~");
    let holds_it = |file: walkdir::DirEntry| {
        file.file_name() == "desk-1.json"
            && std::fs::read_to_string(file.path()).is_ok_and(|text| text.contains("4711"))
    };
    eventually("the tab is saved", || {
        walkdir::WalkDir::new(folder.path())
            .into_iter()
            .flatten()
            .any(holds_it)
    });
    console.kill();
    Console::start(&folder, &[], &[]).see("     where c.id = 4711");
}

#[test]
fn the_users_editor_gets_the_terminal_and_the_keys() {
    let folder = Folder::with(&[(
        "edit.sh",
        "echo which entity; read -r entity; echo \"from $entity\" >\"$1\"",
    )]);
    let mut console = Console::start(&folder, &["demo"], &[("EDITOR", "sh edit.sh")]);
    console.press("\x05");
    console.see("which entity");
    console.press("Teaware\r");
    console.see("kind = 'ware'");
    console.press(F5);
    console.see("Gaiwan");
}

#[test]
fn no_color_sends_no_colour() {
    let is_coloured = |variables| {
        let folder = Folder::with(&[(".config/hibernaut/config.toml", "theme = 'dark'")]);
        let console = Console::start(&folder, &["demo"], variables);
        console.see("from orders o");
        console.all_output().contains("8;5;")
    };
    assert!(is_coloured(&[]));
    assert!(!is_coloured(&[("NO_COLOR", "1")]));
}

#[test]
fn a_table_is_excluded_and_saved_and_its_entity_is_gone() {
    let (folder, database) = (
        Folder::with(&[]),
        Scratch::new(
            Engine::Sqlite,
            "create table cat (id primary key); create table dog (id primary key)",
        ),
    );
    let mut console = Console::start(&folder, &["--url", &database.url], &[]);
    console.see("Dog");
    console.press("\x1b[18~");
    console.see("[x] dog");
    console.press("j \x13");
    console.see("Saved hibernate.reveng.xml");
    let saved = folder.read("hibernate.reveng.xml");
    assert!(
        saved.contains("<table-filter match-name=\"dog\" exclude=\"true\"/>"),
        "{saved}"
    );
    console.press("q");
    console.see("Entities  1");
    assert!(!console.screen().contents().contains("Dog"));
}

#[test]
fn the_launcher_generates_and_is_kept() {
    let folder = Folder::mapping("<class name='Item'><id name='id' type='long'/></class>");
    let mut console = Console::start(&folder, &[], &[]);
    console.see("runs the query");
    console.press("\x1b[19~");
    console.see("public class Item");
    console.press("jjjjj ");
    console.see("Plan · 2 new");
    console.press(F5);
    console.see("Plan · 2 same");
    assert!(
        folder
            .read("generated/schema.sql")
            .contains("create table Item")
    );
    console.press(CTRL_Q);
    console.ends_tidily();
    assert_eq!(
        folder
            .run(&["generate", "--launcher", "generate"])
            .ok()
            .matches("same")
            .count(),
        2
    );
}

#[test]
fn losing_the_terminal_rolls_back_what_is_not_committed() {
    let scratch = Scratch::new(
        Engine::Sqlite,
        "create table item (id integer primary key); insert into item values (1), (2)",
    );
    let folder = Folder::mapping("<class name='Item'><id name='id' type='long'/></class>");
    let mut console = Console::start(&folder, &["--url", &scratch.url, "--allow-writes"], &[]);
    console.press(&format!("delete from Item {F5}"));
    console.see("2 rows changed");
    console.signal("HUP");
    console.ends_tidily();
    assert_eq!(scratch.execute("select count(*) from item"), Some(2));
}

const CATS: &str = "create table cat (id integer primary key, name text, nickname text); \
    insert into cat values (1, 'Thomas', 'Tom')";

#[test]
fn from_an_empty_folder_through_the_wizards_to_rows() {
    let (folder, database) = (Folder::with(&[]), Scratch::new(Engine::Sqlite, CATS));
    let mut console = Console::start(&folder, &[], &[]);
    console.see("There is nothing to open here yet");
    console.press("\rsqlite\r");
    console.see("org.sqlite.JDBC");
    console.press(&format!("\x15{}{F5}", database.jdbc_url()));
    console.see("1 table");
    console.press("\r");
    console.see("<session-factory>");
    console.press(&format!("{F11}new mapping\rzoo.Cat\r"));
    console.see("<class name=\"Cat\" table=\"cat\">");
    console.press("\x06</id>\t\x1b[F\r<property name=\"name\" type=\"string\"/>\x13");
    console.see("Saved Cat.hbm.xml");
    console.press(ESC);
    console.see("Query 1");
    console.press(&format!("select c.name from zoo.Cat c{F5}"));
    console.see("Thomas");
    assert!(
        folder
            .read("hibernate.cfg.xml")
            .contains("<mapping resource=\"Cat.hbm.xml\"/>")
    );
    assert!(
        folder
            .read("hibernaut.toml")
            .contains("file = \"hibernate.cfg.xml\"")
    );
    console.press(CTRL_Q);
    console.ends_tidily();
}

#[test]
fn an_empty_folder_also_offers_a_url_and_the_demo() {
    let (folder, database) = (Folder::with(&[]), Scratch::new(Engine::Sqlite, CATS));
    let mut console = Console::start(&folder, &[], &[]);
    console.see("Open a database by its URL");
    console.press(&format!("url\r{}\rfrom Cat{F5}", database.url));
    console.see("Thomas");
    let folder = Folder::with(&[]);
    let mut console = Console::start(&folder, &[], &[]);
    console.see("Try the demo");
    console.press(&format!("demo\r{F5}"));
    console.see("Customer#");
}

#[test]
fn a_column_is_completed_in_a_mapping_and_saving_changes_the_sql() {
    let database = Scratch::new(Engine::Sqlite, CATS);
    let folder = Folder::mapping(
        "<class name='Cat'><id name='id' type='long'/>\r\n<property name='name' type='string'/>\
         </class>",
    );
    let before = folder.read("Shop.hbm.xml");
    let mut console = Console::start(&folder, &["--url", &database.url], &[]);
    console.press("select c.name from Cat c");
    console.see("select c.name ");
    console.press("\x02\r\x06/></class>\t column='ni");
    console.see("nickname");
    console.press("\t\x13");
    console.see("Saved Shop.hbm.xml");
    assert_eq!(
        folder.read("Shop.hbm.xml"),
        before.replace("'string'", "'string' column='nickname'")
    );
    console.press(ESC);
    console.see("select c.nickname");
    console.press(F5);
    console.see("Tom ");
}
