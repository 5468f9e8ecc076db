//! The examples of the README and the manual work, and their links lead somewhere.

use std::fs;
use std::path::PathBuf;

use crate::support::{Engine, Folder, Scratch, root};
use crate::terminal::Console;

const EXAMPLE_URL: &str = "jdbc:postgresql://localhost/shop";

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(root().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    docs.filter(|page| page.extension() == Some("md".as_ref()))
        .chain([root().join("README.md")])
        .collect()
}

/// The fenced blocks of a language, in the pages whose names end so.
fn examples(page: &str, language: &str) -> Vec<String> {
    let texts = pages()
        .into_iter()
        .filter(|it| it.to_str().unwrap().ends_with(page))
        .flat_map(fs::read_to_string);
    let blocks = |text: String| {
        let fenced = text.split("```").skip(1).step_by(2);
        fenced
            .filter_map(|block| Some(block.strip_prefix(language)?.strip_prefix('\n')?.to_owned()))
            .collect::<Vec<_>>()
    };
    let found: Vec<String> = texts.flat_map(blocks).collect();
    assert!(!found.is_empty(), "{page} has no {language}");
    found
}

/// The demo's mappings and database, with the files that the examples name.
fn shop() -> Folder {
    let (folder, demo) = (
        Folder::with(&[]),
        hibernaut::run::demo::Demo::unpack().unwrap(),
    );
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
    folder.write("hibernaut.toml", &examples("exporters.md", "toml")[0]);
    ["dto.java.j2", "codegen/dto.java.j2"]
        .iter()
        .for_each(|name| folder.write(name, "class {{ class.name }}Dto {}"));
    folder
}

/// As a shell would split it, up to a comment or a redirection.
fn words(line: &str) -> Vec<&str> {
    let pieces = line.split('\'').enumerate();
    let words = pieces.flat_map(|(turn, it)| {
        if turn % 2 == 0 {
            it.split_whitespace().collect()
        } else {
            vec![it]
        }
    });
    words
        .take_while(|word| !["#", ">"].contains(word))
        .collect()
}

#[test]
#[ignore = "needs PostgreSQL"]
fn every_command_runs() {
    let database = Scratch::new(Engine::Postgres, "create table cat (id int primary key)");
    let (script, mut count) = (
        examples(".md", "sh")
            .concat()
            .replace(EXAMPLE_URL, &database.jdbc_url()),
        0,
    );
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
    for (query, option) in [("hql", None), ("java", Some("--criteria"))]
        .into_iter()
        .flat_map(|(language, option)| {
            examples(".md", language)
                .into_iter()
                .map(move |query| (query, option))
        })
    {
        let mut arguments: Vec<&str> = ["query", "--demo", "--format", "json", &query]
            .into_iter()
            .chain(option)
            .collect();
        arguments.extend(query.contains("least").then_some("--param=least=100"));
        arguments.extend(query.contains(", name,").then_some("--param=name=h"));
        assert!(
            folder.run(&arguments).json()["rows"][0].is_array(),
            "{query}"
        );
    }
}

#[test]
fn the_settings_and_the_theme_are_taken() {
    let [settings, theme] = examples("console.md", "toml").try_into().unwrap();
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
        ("hibernaut.toml", &examples("projects.md", "toml")[0]),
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
    let catalog = examples("reverse-engineering.md", "json")[0]
        .replace("\"ID\"", "\"ORDER_PK\"")
        .replace("ORDERS", "tbl_orders");
    let strategy = &examples("reverse-engineering.md", "jinja")[0];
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
    let property = "<property name='age' type='int'><meta attribute='pre-cond'>assert age > 0;</meta></property>";
    let folder = Folder::mapping(&format!(
        "<class name='Cat'><id name='id' type='long'/>{property}</class>"
    ));
    folder.run(&["new", "templates", "own"]).ok();
    let (template, body) = (folder.read("own/java/accessors.j2"), "        this.");
    folder.write(
        "own/java/accessors.j2",
        template.replace(body, &(examples("templates.md", "jinja").remove(0) + body)),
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
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        heading
            .trim_start_matches(['#', ' '])
            .to_lowercase()
            .replace(' ', "-")
            .replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    let readme = fs::read_to_string(root().join("README.md")).unwrap();
    for page in pages() {
        let (name, text) = (
            page.file_name().unwrap().to_str().unwrap(),
            fs::read_to_string(&page).unwrap(),
        );
        assert!(
            name == "README.md" || readme.contains(&format!("(docs/{name})")),
            "the README lacks {name}"
        );
        for link in text
            .split("](")
            .skip(1)
            .flat_map(|it| it.split(')').next())
            .filter(|it| !it.starts_with("http"))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target =
                fs::read_to_string(page.with_file_name(if file.is_empty() { name } else { file }));
            let target = target.unwrap_or_else(|_| panic!("{name} links to {link}"));
            let mut headings = target
                .lines()
                .filter(|line| line.starts_with('#'))
                .map(anchor);
            assert!(
                heading.is_empty() || headings.any(|it| it == heading),
                "{name} links to {link}"
            );
        }
    }
}

#[test]
fn every_command_has_completions_a_man_page_and_a_line_in_the_manual() {
    let folder = Folder::with(&[]);
    let help = folder.run(&["--help"]).ok();
    let listed = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .flat_map(|line| line[2..].split(' ').next())
        .filter(|it| !["", "help"].contains(it))
        .collect();
    assert!(commands.len() > 10, "{help}");
    folder.run(&["man", "pages"]).ok();
    let scripts = ["bash", "zsh", "fish"].map(|shell| folder.run(&["completions", shell]).ok());
    let manual = fs::read_to_string(root().join("docs/command-line.md")).unwrap();
    for command in commands {
        assert!(
            manual.contains(&format!("| `hibernaut {command}")),
            "{command}"
        );
        assert!(
            folder
                .read(&format!("pages/hibernaut-{command}.1"))
                .contains(".SH SYNOPSIS")
        );
        assert!(
            scripts.iter().all(|script| script.contains(command)),
            "{command}"
        );
    }
}
