//! The examples of the README and the manual work, and their links lead somewhere.
//!
//! A block's label says how it is checked:
//!
//! - `console`: each `$ ` command is run by a shell, and must print what follows it. A page's
//!   commands share one folder, which starts empty. `UPDATE_DOCS=1` rewrites their output.
//! - `LANGUAGE file=PATH`: the block is written into that folder, for the commands after it.
//! - `text screen`: the console shows this after `hibernaut demo` and F5.
//! - `sh`: each `hibernaut` command succeeds in a copy of the demo.
//! - `hql` and `java`: the query gives rows on the demo.

mod help;
mod page;

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use hibernaut::run::demo::Demo;
use page::Page;

use crate::support::{BINARY, Engine, Folder, Run, Scratch, eventually, root};
use crate::terminal::{Console, F5};

const EXAMPLE_URL: &str = "jdbc:postgresql://localhost/shop";

/// The blocks of one page that have this label.
fn examples(topic: &str, label: &str) -> Vec<String> {
    let found = Page::of_topic(topic).examples(label);
    assert!(!found.is_empty(), "{topic} has no {label}");
    found
}

/// The blocks of all pages that have this label.
fn all_examples(label: &str) -> Vec<String> {
    let pages = Page::all();
    let found: Vec<String> = pages.iter().flat_map(|it| it.examples(label)).collect();
    assert!(!found.is_empty(), "no page has {label}");
    found
}

/// The commands of a `console` block. A line that ends in a backslash goes on in the next.
fn commands_of(transcript: &str) -> Vec<String> {
    let mut commands: Vec<String> = Vec::new();
    for line in transcript.lines() {
        match (line.strip_prefix("$ "), commands.last_mut()) {
            (Some(command), _) => commands.push(command.to_owned()),
            (None, Some(command)) if command.ends_with('\\') => *command += &format!("\n{line}"),
            (None, _) => {}
        }
    }
    commands
}

/// What a terminal would show: both streams, in the order in which they were written.
fn output_of(command: &str, folder: &Folder) -> String {
    let binaries = Path::new(BINARY).parent().unwrap().display();
    let mut shell = Command::new("/bin/sh");
    shell
        .args(["-c", &format!("exec 2>&1\n{command}")])
        .current_dir(folder.path())
        .env_clear()
        .env("PATH", format!("{binaries}:/usr/bin:/bin"))
        .env("HOME", folder.path())
        .env("TZ", "UTC");
    Run::of(&mut shell).out
}

/// The page, with what its commands print today.
fn with_real_output(page: &Page) -> String {
    let folder = Folder::with(&[]);
    let mut text = String::new();
    let mut copied = 0;
    for block in page.blocks() {
        if let Some((_, file)) = block.label.split_once(" file=") {
            folder.write(file, block.text);
        } else if block.label == "console" {
            text += &page.text[copied..block.range.start];
            copied = block.range.end;
            for command in commands_of(block.text) {
                text += &format!("$ {command}\n{}", output_of(&command, &folder));
            }
        }
    }
    text + &page.text[copied..]
}

#[test]
fn every_example_prints_what_its_page_shows() {
    assert!(all_examples("console").len() > 20);
    let mut differences = String::new();
    for page in Page::all() {
        let real = with_real_output(&page);
        if real == page.text {
            continue;
        }
        if env::var_os("UPDATE_DOCS").is_some() {
            fs::write(&page.path, real).unwrap();
        } else {
            let diff = similar::TextDiff::from_lines(&page.text, &real);
            let mut diff = diff.unified_diff();
            differences += &diff.header(page.topic(), "what is printed").to_string();
        }
    }
    assert!(differences.is_empty(), "{differences}");
}

#[test]
fn every_page_opens_with_an_example_and_its_output() {
    // A generated list, a benchmark that takes minutes, and a page about the source.
    let exceptions = ["keys", "performance", "architecture"];
    for page in Page::all() {
        let opening = page.text.split("\n## ").next().unwrap();
        let has_example = opening.contains("```console\n") || opening.contains("```text screen\n");
        let topic = page.topic();
        assert!(has_example || exceptions.contains(&topic), "{topic}");
    }
}

#[test]
fn the_console_shows_the_screen_of_its_page() {
    let untimed = |screen: &str| -> Vec<String> {
        let lines = screen.lines().filter(|line| !line.contains(" ms "));
        lines.map(|line| line.trim_end().to_owned()).collect()
    };
    let expected = untimed(&examples("console", "text screen")[0]);

    let folder = Folder::with(&[]);
    let mut console = Console::start(&folder, &["demo"], &[]);
    console.see("from orders o");
    console.press(F5);
    eventually("the screen is that of docs/console.md", || {
        let rows: Vec<String> = console.screen().rows(0, 80).collect();
        untimed(&rows.join("\n")) == expected
    });
}

/// The demo's mappings and database, with the files that the examples name.
fn shop() -> Folder {
    let folder = Folder::with(&[]);
    let demo = Demo::unpack().unwrap();
    for file in fs::read_dir(demo.path()).unwrap().flatten() {
        fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    fs::copy(
        folder.path().join("teashop.db"),
        folder.path().join("shop.db"),
    )
    .unwrap();
    folder.write("shop.reveng.xml", "<hibernate-reverse-engineering/>");
    folder.write(
        "shop/Invoice.java",
        "package shop; public class Invoice { Long id; String number; }",
    );
    folder.write("hibernaut.toml", &examples("exporters", "toml")[0]);
    folder.write("codegen/dto.java.j2", "class {{ class.name }}Dto {}");
    folder
}

/// As a shell would split it, up to a comment or a redirection.
fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for (position, piece) in line.split('\'').enumerate() {
        let is_quoted = position % 2 == 1;
        if is_quoted {
            words.push(piece);
        } else {
            words.extend(piece.split_whitespace());
        }
    }
    let is_argument = |word: &&str| !["#", ">"].contains(word);
    words.into_iter().take_while(is_argument).collect()
}

#[test]
#[ignore = "needs PostgreSQL"]
fn every_command_runs() {
    let database = Scratch::new(Engine::Postgres, "create table cat (id int primary key)");
    let script = all_examples("sh").concat();
    let script = script.replace(EXAMPLE_URL, &database.jdbc_url());

    let mut count = 0;
    for line in script.lines().filter(|line| line.starts_with("hibernaut")) {
        let (folder, arguments) = (shop(), &words(line)[1..]);
        if arguments.starts_with(&["new", "cfg"]) {
            fs::remove_file(folder.path().join("hibernate.cfg.xml")).unwrap();
        }
        let run = folder.run(arguments);
        if run.err.contains("the console needs a terminal") {
            Console::sized((140, 30), &folder, arguments, &[]).see("Entities");
        } else {
            assert_eq!(run.code, 0, "{line}\n{}", run.err);
        }
        count += 1;
    }
    assert!(count > 25, "{count}");
}

#[test]
fn every_query_gives_rows() {
    let folder = Folder::with(&[]);
    let gives_rows = |query: &str, options: &[&str]| {
        let command = [&["query", "--demo", "--format", "json", query], options].concat();
        let rows = &folder.run(&command).json()["rows"];
        assert!(rows[0].is_array(), "{query}");
    };

    for query in all_examples("hql") {
        gives_rows(&query, &[]);
    }
    for code in all_examples("java") {
        gives_rows(&code, &["--criteria", "--param=least=100"]);
    }
    for code in examples("hql", "java file=Search.java") {
        gives_rows(&code, &["--criteria", "--param=name=h"]);
    }
}

#[test]
fn the_settings_and_the_theme_are_taken() {
    let [settings, theme] = examples("console", "toml").try_into().unwrap();
    let settings = settings.replace("\"dark\"", "\"own\"");
    let folder = Folder::with(&[
        (".config/hibernaut/config.toml", &settings),
        (".config/hibernaut/themes/own.toml", &theme),
    ]);
    let console = Console::start(&folder, &["demo"], &[]);
    console.see("from orders o");
    console.see("Shift+F5 Run");
    assert!(
        console.all_output().contains("255;175;0")
            && !console.screen().contents().contains("problem")
    );
}

#[test]
fn the_configuration_is_taken() {
    let folder = Folder::with(&[
        ("hibernaut.toml", &examples("projects", "toml")[0]),
        (
            "src/main/resources/application.yml",
            "spring:\n  jpa:\n    show-sql: true",
        ),
        (
            "src/main/java/shop/TeaPot.java",
            "package shop; import jakarta.persistence.*; @Entity class TeaPot { @Id Long id; }",
        ),
    ]);
    assert!(folder.sql(&["from TeaPot"]).contains("from TEA_POT"));
}

#[test]
fn the_catalog_and_the_strategy_are_taken() {
    let catalog = examples("reverse-engineering", "json")[0]
        .replace("\"ID\"", "\"ORDER_PK\"")
        .replace("ORDERS", "tbl_orders");
    let strategy = &examples("reverse-engineering", "jinja")[0];
    let folder = Folder::with(&[
        ("catalog.json", &catalog.replace("_PK", "PK")),
        ("strategy.j2", strategy),
    ]);
    let sql = folder.sql(&[
        "--catalog",
        "catalog.json",
        "--strategy",
        "strategy.j2",
        "select o.buyer, o.id from Order o",
    ]);
    assert!(sql.contains("ORDERPK"), "{sql}");
}

#[test]
fn the_check_in_a_setter_is_generated() {
    let property = "<property name='age' type='int'>
        <meta attribute='pre-cond'>assert age > 0;</meta></property>";
    let folder = Folder::mapping(&format!(
        "<class name='Cat'><id name='id' type='long'/>{property}</class>"
    ));
    folder.run(&["new", "templates", "own"]).ok();
    let (template, body) = (folder.read("own/java/accessors.j2"), "        this.");
    folder.write(
        "own/java/accessors.j2",
        template.replace(body, &(examples("templates", "jinja").remove(0) + body)),
    );
    folder
        .run(&["generate", "--exporter", "java", "--templates", "own"])
        .ok();
    assert!(
        folder
            .read("generated/shop/Cat.java")
            .contains("assert age > 0;\n        this.age = age;")
    );
}

#[test]
fn the_manual_names_every_role_of_a_theme() {
    let page = Page::of_topic("console").text;
    let theme = fs::read_to_string(root().join("themes/default.toml")).unwrap();
    let styles = theme.split_once("[styles]\n").unwrap().1;
    for (role, _) in styles.lines().filter_map(|line| line.split_once(" = ")) {
        let role = role.trim_matches('"');
        assert!(page.contains(&format!("`{role}`")), "{role}");
    }
}

#[test]
fn the_readme_lists_every_page_with_its_topic() {
    let readme = Page::readme().text;
    for page in Page::manual() {
        let topic = page.topic();
        let cells = format!("(docs/{topic}.md) | `{topic}` |");
        assert!(readme.contains(&cells), "the README lacks {topic}");
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let pages = Page::all();
    for page in &pages {
        for link in page.link_targets() {
            if link.starts_with("https://") {
                continue;
            }
            let broken = format!("{} links to {link}", page.topic());
            let (file, anchor) = link.split_once('#').unwrap_or((&link, ""));
            let path = match file {
                "" => page.path.clone(),
                _ => page.path.with_file_name(file),
            };
            let path = path.canonicalize().expect(&broken);

            if !anchor.is_empty() {
                let is_target = |page: &&Page| page.path.canonicalize().unwrap() == path;
                let target = pages.iter().find(is_target).expect(&broken);
                assert!(target.anchors().iter().any(|it| it == anchor), "{broken}");
            }
        }
    }
}
