//! Names, comments and values that would act if they were taken for anything but text, and
//! passwords, through every output.

use std::collections::BTreeSet;
use std::fs;

use hibernaut::base::diagnostic::Source;
use hibernaut::read::java::parse_tree;
use hibernaut::read::xml::{self, Element};
use serde_json::json;

use crate::support::{Engine, Folder, Run, Scratch, files_under};
use crate::terminal::{CTRL_Q, Console};

const PASSWORD: &str = "test-secret";
/// No longer than PostgreSQL lets a name be.
const NAME: &str = "../<script>\"'*/\x1b]0;x\x07\\u0022--;{{x}}]]>\n=1";
const VALUE: &str = "=cmd|'\x1b]0;x\x07\u{9b}2J\r\n\"<script>'); drop table t; --";
/// The starts of `NAME` and `VALUE`, as they are shown to people.
const SHOWN_NAME: &str = "../<script>\"'*/␛]0;x␇";
const SHOWN_VALUE: &str = "=cmd|'␛]0;x␇";

fn database() -> Scratch {
    let (name, text) = (NAME.replace('"', "\"\""), VALUE.replace('\'', "''"));
    let script = format!(
        "create table \"{name}\" (id int primary key, \"{name}\" text default '{text}');
         create table child (id int primary key, \"{name}\" int constraint \"{name}k\" \
         references \"{name}\");
         comment on table \"{name}\" is '{text}'; comment on column child.id is '{text}';
         insert into \"{name}\" (id) values (1); insert into child values (1, 1);"
    );
    Scratch::new(Engine::Postgres, &script)
}

#[track_caller]
fn assert_lacks(what: &str, text: &str, parts: &[&str]) {
    for part in parts {
        assert!(!text.contains(part), "{what} has {part:?}: {text}");
    }
}

/// It has no password, and nothing that would retitle a terminal or clear it.
#[track_caller]
fn assert_inert(what: &str, text: &str) {
    assert_lacks(what, text, &[PASSWORD, "\x1b]0", "\u{9b}"]);
}

/// Runs a command on the database, with all that can be logged.
#[track_caller]
fn run_inert(folder: &Folder, scratch: &Scratch, arguments: &[&str]) -> Run {
    let common = [
        "--url",
        &scratch.url,
        "--log-level",
        "debug",
        "--log-file",
        "log",
    ];
    let run = folder.run(&[arguments, &common].concat());
    let log = folder.read("log");
    assert!(log.contains("connected to"), "{log}");
    for text in [&run.out, &run.err, &log] {
        assert_inert(&format!("{arguments:?}"), text);
    }
    run
}

fn parsed(markup: &str) -> Element {
    xml::parse(&Source::new("markup", markup), &|_| Err(String::new()))
        .unwrap_or_else(|fault| panic!("{fault}: {markup}"))
}

fn descendants(element: &Element) -> Vec<&Element> {
    let below = element.children.iter().flat_map(descendants);
    [element].into_iter().chain(below).collect()
}

#[test]
#[ignore = "needs PostgreSQL"]
fn on_the_command_line() {
    let (folder, scratch) = (Folder::with(&[]), database());
    let run = |arguments: &[&str]| run_inert(&folder, &scratch, arguments);
    let model = run(&["model", "--format", "json"]).json();
    let entities = model["entities"].as_array().unwrap();
    let entity = entities.iter().find(|it| it["name"] != "Child").unwrap();
    let class = entity["name"].as_str().unwrap();
    let property = entity["properties"][1]["name"].as_str().unwrap();

    let query = format!("select e.{property} from {class} e where e.{property} = :it");
    let given = format!("it={VALUE}");
    let query = ["query", &query, "--param", &given];
    assert!(run(&query).ok().contains(SHOWN_VALUE));
    assert_eq!(
        run(&[&query[..], &["--format", "json"]].concat()).json()["rows"],
        json!([[VALUE]])
    );
    // CSV keeps every character, but a spreadsheet must not take a cell for a formula.
    let csv = folder.run(&[&query[..], &["--format", "csv", "--url", &scratch.url]].concat());
    assert!(csv.ok().contains("\n\"'=cmd"));

    assert!(run(&["model"]).ok().contains(SHOWN_NAME));
    assert_eq!(run(&["catalog"]).json()["tables"][0]["name"], NAME);
    assert_eq!(run(&["check", "--schema"]).ok(), "");
    run(&["query", &format!("from {VALUE}")]).refused_with(&format!("| from {SHOWN_VALUE}"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn in_diagrams() {
    let (folder, scratch) = (Folder::with(&[]), database());
    for subject in [&["diagram", "--tables"][..], &["diagram"]] {
        let drawn = |format| {
            run_inert(
                &folder,
                &scratch,
                &[subject, &["--format", format]].concat(),
            )
            .ok()
        };
        assert!(drawn("text").contains(SHOWN_NAME));
        assert_shows_name_as_text(&[parsed(&drawn("svg"))]);
        assert_shows_name_as_text(&dot_tables(&drawn("dot")));

        let mermaid = drawn("mermaid");
        assert!(mermaid.contains("../#60;script#62;#34;"), "{mermaid}");
        assert_lacks("Mermaid", &mermaid, &["<script", "{{x}}", "]]>"]);
    }
}

#[track_caller]
fn assert_shows_name_as_text(roots: &[Element]) {
    let elements: Vec<&Element> = roots.iter().flat_map(descendants).collect();
    assert!(elements.iter().all(|it| it.name != "script"));
    assert!(elements.iter().any(|it| it.text().contains(SHOWN_NAME)));
}

/// The HTML tables that label a graph's nodes. Anywhere else, a name must be within a string.
fn dot_tables(dot: &str) -> Vec<Element> {
    let mut parts = dot.split("<<table");
    let (mut tables, mut rest) = (Vec::new(), parts.next().unwrap().to_owned());
    for part in parts {
        let (table, after) = part.split_once("</table>>").unwrap();
        tables.push(parsed(&format!("<table{table}</table>")));
        rest += after;
    }

    let without_escapes = rest.replace("\\\\", "").replace("\\\"", "");
    let outside_strings: String = without_escapes.split('"').step_by(2).collect();
    assert!(
        outside_strings.ends_with("}\n"),
        "a string is left open: {dot}"
    );
    assert_lacks("DOT", &outside_strings, &["script", "{{x}}"]);
    tables
}

#[test]
#[ignore = "needs PostgreSQL"]
fn in_generated_files() {
    let (folder, scratch) = (Folder::with(&[]), database());
    let exporters = "java,dao,hbm,orm,cfg,ddl,doc";
    let generate = [
        "generate",
        "--exporter",
        exporters,
        "--set",
        "ejb3=true",
        "--out",
        "a/out",
    ];
    run_inert(&folder, &scratch, &generate).ok();
    fs::remove_file(folder.path().join("log")).unwrap();

    let mut kinds_with_name = BTreeSet::new();
    for file in files_under(folder.path()) {
        let (name, text) = (
            file.display().to_string(),
            fs::read_to_string(&file).unwrap(),
        );
        assert!(name.contains("/a/out/"), "{name}");
        let kind = name.rsplit('.').next().unwrap();
        match kind {
            // A script must keep every character; it is run below.
            "sql" => assert_lacks(&name, &text, &[PASSWORD]),
            _ => assert_inert(&name, &text),
        }
        match kind {
            "java" => assert!(
                !parse_tree::parse(&text).unwrap().root_node().has_error(),
                "{text}"
            ),
            "xml" | "svg" => assert!(
                descendants(&parsed(&text))
                    .iter()
                    .all(|it| it.name != "script")
            ),
            "html" => assert_lacks(&name, &text, &["<script>", "&gt;\"'*/"]),
            _ => {}
        }
        if text.contains("]0;x") {
            kinds_with_name.insert(kind.to_owned());
        }
    }
    assert_eq!(
        Vec::from_iter(kinds_with_name),
        ["html", "java", "js", "sql", "svg", "xml"]
    );

    let copy = Scratch::new(Engine::Postgres, &folder.read("a/out/schema.sql"));
    let tables = |url: &str| folder.run(&["catalog", "--url", url]).json()["tables"][0].take();
    let (original, copied) = (tables(&scratch.url), tables(&copy.url));
    assert_eq!(
        (&copied["name"], &copied["comment"]),
        (&json!(NAME), &json!(VALUE))
    );
    assert_eq!(copied["columns"], original["columns"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn on_every_screen_of_the_console() {
    let (folder, scratch) = (Folder::with(&[]), database());
    let mut console = Console::sized((200, 50), &folder, &["--url", &scratch.url], &[]);
    console.see("Child");
    // Each screen has a mark of its own, and shows the hostile text.
    for (keys, mark, hostile) in [
        (
            "\x14from java.lang.Object \x12\x07",
            "1–2 of 2",
            SHOWN_VALUE,
        ),
        ("\x0c", "Problems · 0", "../<script>\"\"'*/␛]0;x␇"),
        ("\x1b", "1–2 of 2", SHOWN_VALUE),
        ("\x1b[18~", "[x] child", SHOWN_NAME),
        ("\x1b[19~", "public class", r"=cmd|'\u001b]0;x"),
        ("\x1b[21~", "2 of 2 entities", SHOWN_NAME),
        ("t", "2 of 2 tables", SHOWN_NAME),
    ] {
        console.press(keys);
        console.see(mark);
        console.see(hostile);
    }
    assert_inert("the terminal", &console.all_output());
    console.press(CTRL_Q);
    console.ends_tidily();

    let read = |file| fs::read_to_string(file).unwrap();
    let kept: String = files_under(folder.path()).into_iter().map(read).collect();
    assert!(kept.contains("from java.lang.Object"), "{kept}");
    assert_lacks("what is kept", &kept, &[PASSWORD]);
}
