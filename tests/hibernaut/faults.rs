//! Servers, processes and disks that fail: nothing is lost, and the message says what happened.

use std::io::{self, Read};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};
use std::{fs, thread};

use signal_hook::consts::SIGXFSZ;

use crate::support::{BINARY, Engine, Folder, Run, Scratch, eventually, files_under, mapping};
use crate::terminal::{CTRL_Q, Console, F5};

const ITEM: &str = "<class name='Item' table='item'><id name='id' type='long'/></class>";

/// Stands before a real server. Cutting it does to one test's connections what the server's death
/// would do to all.
struct Proxy {
    url: String,
    /// None once it is cut.
    sockets: Arc<Mutex<Option<Vec<TcpStream>>>>,
}

impl Proxy {
    fn to(scratch: &Scratch) -> Self {
        let server = scratch.url.split(['@', '/']).nth(3).unwrap().to_owned();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = scratch
            .url
            .replace(&server, &listener.local_addr().unwrap().to_string());
        let sockets = Arc::new(Mutex::new(Some(Vec::new())));
        let open = Arc::clone(&sockets);
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let mut open = open.lock().unwrap();
                let Some(open) = open.as_mut() else { return };
                let server = TcpStream::connect(&server).unwrap();
                for (from, to) in [(&client, &server), (&server, &client)] {
                    let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                    thread::spawn(move || {
                        io::copy(&mut from, &mut to).and_then(|_| to.shutdown(Shutdown::Write))
                    });
                }
                open.extend([client, server]);
            }
        });
        Self { url, sockets }
    }

    fn cut(&self) {
        let sockets = self.sockets.lock().unwrap().take().unwrap();
        assert!(!sockets.is_empty(), "nothing has connected");
        for socket in sockets {
            let _ = socket.shutdown(Shutdown::Both);
        }
    }
}

fn the_server_dies(engine: Engine) {
    let rows: Vec<String> = (1..=100).map(|id| format!("({id})")).collect();
    let scratch = Scratch::new(
        engine,
        &format!(
            "create table item (id bigint primary key); insert into item values {}",
            rows.join(",")
        ),
    );
    let folder = Folder::mapping(ITEM);

    let proxy = Proxy::to(&scratch);
    let mut command = folder.command(&[
        "query",
        "--url",
        &proxy.url,
        "--format",
        "csv",
        "from Item a, Item b, Item c, Item d",
    ]);
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .as_mut()
        .unwrap()
        .read_exact(&mut [0; 100])
        .unwrap();
    proxy.cut();
    let ended = child.wait_with_output().unwrap();
    let told = String::from_utf8_lossy(&ended.stderr);
    assert!(
        ended.status.code() == Some(1) && told.contains("the connection was lost"),
        "{told}"
    );
    assert!(ended.stdout.ends_with(b"\n"), "no row is left in halves");

    let proxy = Proxy::to(&scratch);
    let mut console = Console::sized(
        (140, 30),
        &folder,
        &["--url", &proxy.url, "--allow-writes"],
        &[],
    );
    console.press(&format!("delete from Item {F5}"));
    console.see("100 rows changed");
    proxy.cut();
    console.press("C");
    console.see("had not been committed is rolled back");
    console.see("delete from Item");
    assert_eq!(scratch.execute("select count(*) from item"), Some(100));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgresql_dies_in_a_query_and_in_a_transaction() {
    the_server_dies(Engine::Postgres);
}

#[test]
#[ignore = "needs MariaDB"]
fn mariadb_dies_in_a_query_and_in_a_transaction() {
    the_server_dies(Engine::Mariadb);
}

fn classes(property: &str) -> String {
    let class = |n| {
        format!(
            "<class name='E{n}'><id name='id' type='long'/>\
             <property name='{property}' type='int'/></class>"
        )
    };
    mapping(&(0..300).map(class).collect::<String>())
}

#[test]
fn a_generation_that_is_killed_leaves_whole_files_and_the_next_finishes() {
    let folder = Folder::with(&[("Shop.hbm.xml", &classes("before"))]);
    let generate = ["generate", "--exporter", "java"];
    folder.run(&generate).ok();
    // The kernel kills it as it writes the manifest, which is larger than any class and comes after
    // them all.
    folder.write("Shop.hbm.xml", classes("after"));
    let mut limited = Command::new("sh");
    limited
        .args([
            "-c",
            "ulimit -c 0; ulimit -f 16 && exec \"$0\" \"$@\"",
            BINARY,
        ])
        .args(generate)
        .current_dir(folder.path());
    assert_eq!(limited.output().unwrap().status.signal(), Some(SIGXFSZ));
    let (sources, others): (Vec<_>, Vec<_>) = files_under(&folder.path().join("generated"))
        .into_iter()
        .partition(|file| file.extension().is_some());
    assert!(others.len() > 300, "its drafts are left");
    assert_eq!(sources.len(), 300);
    for file in sources {
        let text = fs::read_to_string(file).unwrap();
        assert!(text.contains("before") && text.ends_with("}\n"), "{text}");
    }

    // As if it had been killed a moment later, with some drafts in their places.
    folder
        .run(&["generate", "--exporter", "java", "--out", "elsewhere"])
        .ok();
    folder.write(
        "generated/shop/E7.java",
        folder.read("elsewhere/shop/E7.java"),
    );
    assert!(!folder.run(&generate).ok().contains("edited"));
    let contents = |name| {
        files_under(&folder.path().join(name))
            .iter()
            .map(|file| fs::read(file).unwrap())
            .collect::<Vec<_>>()
    };
    assert!(
        contents("generated") == contents("elsewhere"),
        "all is new, and no draft is left"
    );
}

#[test]
#[ignore = "needs mount namespaces"]
fn a_full_or_read_only_disk_leaves_what_was_there() {
    let folder = Folder::with(&[
        ("Shop.hbm.xml", &classes("before")),
        ("later/Shop.hbm.xml", &classes("after")),
        ("disk/x", ""),
    ]);
    let script = r#"set -e; mount -t tmpfs -o size=1500k none disk
        "$0" generate --project Shop.hbm.xml --exporter java --out disk >/dev/null; cp -r disk saved
        if "$0" generate --project later --exporter java --out disk; then exit 9; fi
        mount -o remount,ro disk
        if "$0" generate --project later --exporter java --out disk; then exit 9; fi
        if "$0" new reveng --project disk; then exit 9; fi
        if "$0" model --project later >/dev/full; then exit 9; fi
        diff -r disk saved"#;
    let run = Run::of(
        Command::new("unshare")
            .args(["-rm", "sh", "-c", script, BINARY])
            .current_dir(folder.path()),
    );
    let told: Vec<&str> = run
        .err
        .lines()
        .filter(|line| line.starts_with("error"))
        .collect();
    assert_eq!((run.code, told.len()), (0, 4), "{}", run.err);
    for (line, reason) in
        told.iter()
            .zip(["No space left", "Read-only", "Read-only", "No space left"])
    {
        assert!(line.contains(reason), "{line}");
    }
}

fn is_saved(folder: &Folder, text: &str) -> bool {
    let holds_it = |file: &PathBuf| {
        file.extension() == Some("json".as_ref())
            && fs::read_to_string(file).is_ok_and(|it| it.contains(text))
    };
    files_under(&folder.path().join(".local"))
        .iter()
        .any(holds_it)
}

#[test]
fn two_consoles_are_killed_while_typing_and_the_next_has_both_texts() {
    let folder = Folder::mapping(ITEM);
    let mut consoles = ["111", "222"].map(|number| (Console::start(&folder, &[], &[]), number));
    for (console, number) in &mut consoles {
        console.press(&format!("from Item i where i.id = {number}"));
    }
    eventually("both are saved", || {
        is_saved(&folder, "111") && is_saved(&folder, "222")
    });
    for (mut console, _) in consoles {
        console.press(" or i.id = 3");
        console.kill();
    }
    let mut console = Console::start(&folder, &[], &[]);
    console.see("where i.id = 111");
    console.press("\x0e");
    console.see("where i.id = 222");
}

#[test]
fn damaged_state_is_set_aside_and_named() {
    let folder = Folder::mapping(ITEM);
    let mut console = Console::start(&folder, &["--sandbox"], &[]);
    console.press(&format!("from Item {F5}"));
    console.see("No rows");
    console.press(CTRL_Q);
    console.ends_tidily();
    for file in files_under(&folder.path().join(".local")) {
        fs::write(file, b"{\"ver\0\xff").unwrap();
    }
    folder.write(".config/hibernaut/config.toml", "theme = [");

    let mut console = Console::sized((200, 30), &folder, &["--sandbox"], &[]);
    console.press(&format!("from Item {F5}"));
    console.see("No rows");
    console.press("\x0c");
    console.see("the saved tabs were damaged");
    console.see("this file is ignored");
    assert!(
        files_under(&folder.path().join(".local"))
            .iter()
            .any(|file| file.to_string_lossy().contains(".damaged-"))
    );
}

#[test]
fn the_console_says_when_it_cannot_keep_its_tabs() {
    let folder = Folder::mapping(ITEM);
    let mut console = Console::start(&folder, &[], &[]);
    console.press("from Item");
    eventually("the tab is saved", || is_saved(&folder, "from Item"));
    fs::rename(folder.path().join(".local"), folder.path().join("gone")).unwrap();
    folder.write(".local", "");
    console.press(" where id = 1");
    console.see("The tabs could not be saved");

    let mut console = Console::sized((200, 30), &folder, &[], &[]);
    console.see("Entities");
    console.press("\x0c");
    console.see("tabs and history cannot be kept");
}

#[test]
fn a_closed_pipe_ends_every_command_quietly() {
    let folder = Folder::with(&[]);
    for arguments in [
        &["query", "--format", "csv", "from Order a, Order b"][..],
        &["query", "--format", "json", "from Order"],
        &["translate", "from Order"],
        &["model"],
        &["catalog"],
        &["diagram"],
        &["check", "--format", "json"],
        &["generate", "--exporter", "java", "--out", "out"],
        &["completions", "bash"],
        &["man"],
    ] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command(&[arguments, &["--demo"]].concat());
        let run = Run::of(command.stdout(writer));
        assert!(
            run.code == 0 && !run.err.contains("pipe"),
            "{arguments:?}: {}",
            run.err
        );
    }
    assert!(folder.read("out/teashop/Tea.java").contains("class Tea"));
}
