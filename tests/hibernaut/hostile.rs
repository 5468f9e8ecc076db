//! Names, comments and values that would act if they were taken for anything but text, and
//! passwords, through every output.

use std::fs;

use hibernaut::base::diagnostic::Source;
use hibernaut::read::project::xml;
use serde_json::json;

use crate::support::{Engine, Folder, Scratch};
use crate::terminal::{CTRL_Q, Console};

const PASSWORD: &str = "test-secret";
/// No longer than PostgreSQL lets a name be.
const NAME: &str = "../<script>\"'*/\x1b]0;x\x07\\u0022--;{{x}}]]>\n=1";
const VALUE: &str = "=cmd|'\x1b]0;x\x07\u{9b}2J\r\n\"<script>'); drop table t; --";
/// What would retitle a terminal, clear it, or run in a browser.
const ACTIVE: [&str; 3] = ["\x1b]0", "\u{9b}", "<script>\""];

fn database() -> Scratch {
    let (name, text) = (NAME.replace('"', "\"\""), VALUE.replace('\'', "''"));
    let script = format!(
        "create table \"{name}\" (id int primary key, \"{name}\" text default '{text}');
         create table child (id int primary key, \"{name}\" int constraint \"{name}k\" references \"{name}\");
         comment on table \"{name}\" is '{text}'; comment on column child.id is '{text}';
         insert into \"{name}\" (id) values (1); insert into child values (1, 1);"
    );
    Scratch::new(Engine::Postgres, &script)
}

#[track_caller]
fn is_inert(what: &str, text: &str, active: &[&str]) {
    active
        .iter()
        .chain([&PASSWORD])
        .for_each(|part| assert!(!text.contains(part), "{what} has {part:?}: {text}"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn on_the_command_line_and_in_generated_files() {
    let (folder, scratch) = (Folder::with(&[]), database());
    let run = |arguments: &[&str]| {
        let run = folder.run(
            &[
                arguments,
                &[
                    "--url",
                    &scratch.url,
                    "--log-level",
                    "debug",
                    "--log-file",
                    "log",
                ],
            ]
            .concat(),
        );
        is_inert(
            &format!("{arguments:?}"),
            &format!("{}{}", run.out, run.err),
            &ACTIVE[..2],
        );
        run
    };
    let model = run(&["model", "--format", "json"]).json();
    let entity = model["entities"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["name"] != "Child")
        .unwrap();
    let (class, property) = (
        entity["name"].as_str().unwrap(),
        entity["properties"][1]["name"].as_str().unwrap(),
    );
    let (query, given) = (
        format!("select e.{property} from {class} e where e.{property} = :it"),
        format!("it={VALUE}"),
    );
    assert_eq!(
        run(&["query", &query, "--param", &given, "--format", "json"]).json()["rows"],
        json!([[VALUE]])
    );
    assert!(
        folder
            .run(&[
                "query",
                "--url",
                &scratch.url,
                &query,
                "--param",
                &given,
                "--format",
                "csv"
            ])
            .ok()
            .contains("\n\"'=cmd")
    );
    for arguments in [
        &["query", &query, "--param", &given][..],
        &["model"],
        &["catalog"],
        &["check", "--schema"],
    ] {
        run(arguments).ok();
    }
    run(&["query", &format!("from {VALUE}")]).refused();
    for format in ["text", "svg", "dot", "mermaid"] {
        for subject in [&["diagram", "--tables"][..], &["diagram"]] {
            let drawn = run(&[subject, &["--format", format]].concat()).ok();
            let is_markup = ["svg", "mermaid"].contains(&format);
            assert!(
                drawn.contains("script") && !(is_markup && drawn.contains("<script")),
                "{drawn}"
            );
        }
    }

    run(&[
        "generate",
        "--exporter",
        "java,dao,hbm,orm,cfg,ddl,doc",
        "--set",
        "ejb3=true",
        "--out",
        "a/out",
    ])
    .ok();
    for file in walkdir::WalkDir::new(folder.path())
        .into_iter()
        .flatten()
        .filter(|it| it.file_type().is_file())
    {
        let (name, text) = (
            file.path().display().to_string(),
            fs::read_to_string(file.path()).unwrap(),
        );
        assert!(name.contains("/a/out/") || name.ends_with("/log"), "{name}");
        let source = Source::new(&name, &text);
        match name.rsplit('.').next().unwrap() {
            "sql" => is_inert(&name, &text, &[]),
            "java" => assert!(
                !hibernaut::read::java::syntax::parse(&text)
                    .unwrap()
                    .root_node()
                    .has_error(),
                "{text}"
            ),
            "xml" | "svg" => _ = xml::parse(&source, &|_| Err(String::new())).unwrap(),
            _ => {}
        }
        let is_markup = [".html", ".xml", ".svg"]
            .iter()
            .any(|end| name.ends_with(end));
        is_inert(
            &name,
            &text,
            if name.ends_with(".sql") {
                &[]
            } else {
                &ACTIVE[..2 + usize::from(is_markup)]
            },
        );
    }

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
    for (keys, shown) in [
        ("\x14from java.lang.Object \x12\x07", "1–2 of 2"),
        ("\x0c", "Problems · 0"),
        ("\x1b", "1–2 of 2"),
        ("\x1b[18~", "[x] child"),
        ("\x1b[19~", "public class"),
        ("\x1b[21~", "Diagram · "),
        ("t", "2 of 2 tables"),
    ] {
        console.press(keys);
        console.see(shown);
    }
    let output = console.all_output();
    assert!(output.contains("␛]0;x␇"), "the hostile text has been shown");
    is_inert("the terminal", &output, &ACTIVE[..2]);
    console.press(CTRL_Q);
    console.ends_tidily();
    for file in walkdir::WalkDir::new(folder.path())
        .into_iter()
        .flatten()
        .filter(|it| it.file_type().is_file())
    {
        is_inert(
            "what is kept",
            &fs::read_to_string(file.path()).unwrap(),
            &[],
        );
    }
}
