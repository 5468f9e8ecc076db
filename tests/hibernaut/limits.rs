//! Past each limit comes a refusal that names it, from a process whose memory is capped.

use std::process::Command;

use crate::support::{BINARY, Folder, Run, jar, mapping};

const ITEM: &str = "<class name='Item'><id name='id' type='long'/></class>";
const MEMORY_IN_KIB: usize = 1 << 20;

fn capped(folder: &Folder, arguments: &[&str]) -> Run {
    let mut command = Command::new("sh");
    command
        .args([
            "-c",
            &format!("ulimit -d {MEMORY_IN_KIB} && exec \"$0\" \"$@\""),
            BINARY,
        ])
        .args(arguments);
    Run::of(
        command
            .current_dir(folder.path())
            .env("HOME", folder.path()),
    )
}

/// The file is refused, and the mapping beside it is read all the same.
#[track_caller]
fn refuses(name: &str, contents: impl AsRef<[u8]>, message: &str) {
    let folder = Folder::mapping(ITEM);
    folder.write(name, contents);
    let run = capped(&folder, &["model"]);
    assert_spares_item(&run, name, message);
}

#[track_caller]
fn assert_spares_item(run: &Run, refused_file: &str, message: &str) {
    let Run { out, err, .. } = run;
    let names_both = |line: &str| line.contains(refused_file) && line.contains(message);
    assert!(
        err.lines().any(names_both) && err.len() < 2000,
        "{err:.2000}"
    );
    assert!(out.contains("Item"), "{err}");
}

#[test]
fn xml_that_is_huge_deep_or_swelling() {
    refuses(
        "A.hbm.xml",
        vec![b' '; (64 << 20) + 1],
        "larger than 64 MiB",
    );
    refuses(
        "A.hbm.xml",
        mapping(&"<a>".repeat(50_000)),
        "nested more than 100 deep",
    );
    refuses(
        "A.hbm.xml",
        mapping(&"<a/>".repeat(10_000_000)),
        "more than 1000000 elements",
    );
    let entities: String = (1..10)
        .map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10)))
        .collect();
    refuses(
        "A.hbm.xml",
        format!(
            "<!DOCTYPE a [<!ENTITY e0 'ha'>{entities}]>{}",
            mapping("&e9;")
        ),
        "expand beyond 16 MiB",
    );
}

#[test]
fn yaml_that_is_deep_or_swelling() {
    let aliases: String = (1..12)
        .map(|n| format!("a{n}: &a{n} [{}]\n", format!("*a{}, ", n - 1).repeat(10)))
        .collect();
    let swelling = format!("jpa: &a0 {}\n{aliases}", "ha".repeat(1000));
    for (text, message) in [
        (swelling, "expands beyond 16 MiB"),
        (
            format!("jpa: {}", "{a: ".repeat(50_000)),
            "malformed YAML: recursion limit exceeded",
        ),
    ] {
        let entity = "import jakarta.persistence.*; @Entity class Item { @Id Long id; }";
        let run = capped(
            &Folder::with(&[("application.yml", &text), ("Item.java", entity)]),
            &["model"],
        );
        assert_spares_item(&run, "application.yml", message);
    }
}

#[test]
fn java_that_is_huge_or_endless() {
    let entity = |members: &str| {
        format!("import jakarta.persistence.*; @Entity class A {{ @Id Long id; {members} }}")
    };
    refuses(
        "A.java",
        entity(&"int a; ".repeat(700_000)),
        "cannot read this class: it is too large",
    );
    let doubling: String = (1..12)
        .map(|n| {
            format!(
                "static String c{n} = {}\"\";",
                format!("c{} + ", n - 1).repeat(30)
            )
        })
        .collect();
    let named = format!("static String c0 = \"ha\"; {doubling} @Column(name = c11) int a;");
    refuses("A.java", entity(&named), "cannot tell the value");

    let folder = Folder::mapping(ITEM);
    let (open, close) = ("(".repeat(50_000), ")".repeat(50_000));
    folder.write(
        "A.java",
        entity(&format!(
            "static int a = {open}1{close}; void b() {{ em.createQuery({open}\"from A\"{close}); }}"
        )),
    );
    folder.write(
        "I.java",
        "@jakarta.persistence.Entity class I implements J { \
        @jakarta.persistence.Id X id; } interface J extends J, J, J, J, J, J {}",
    );
    let run = capped(&folder, &["check", "--format", "json"]);
    assert!(
        run.code == 0 && run.err.contains("1 skipped"),
        "{:.2000}",
        run.err
    );
    let reason = run.json()["queries"][0]["reason"].to_string();
    assert!(
        reason.contains("((…` is known only at run time"),
        "{reason:.2000}"
    );
}

#[test]
fn an_archive_that_swells() {
    let archive = jar(&[
        ("A.hbm.xml", vec![b' '; (64 << 20) + 1]),
        ("Item.hbm.xml", mapping(ITEM).into()),
    ]);
    let folder = Folder::with(&[]);
    folder.write("a.jar", archive);
    let run = capped(&folder, &["model", "--project", "a.jar"]);
    assert_spares_item(&run, "A.hbm.xml", "larger than 64 MiB");
}

#[test]
fn a_template_that_swells_or_never_ends() {
    let folder = Folder::mapping(ITEM);
    for (template, message) in [
        (
            "{% set n = namespace(s='ha') %}{% for _ in range(99) %}{% set n.s = n.s ~ n.s %}{% \
             endfor %}",
            "does not end",
        ),
        (
            "{% set s = 'ha' * 99999 %}{% for _ in range(99999) %}{{ s }}{% endfor %}",
            "does not end",
        ),
        (
            "{% macro again() %}{{ again() }}{% endmacro %}{{ again() }}",
            "recursion limit exceeded",
        ),
    ] {
        folder.write("t.j2", template);
        let arguments = [
            "generate",
            "--exporter",
            "template",
            "--set",
            "template_name=t.j2",
            "--set",
            "file_pattern=t",
        ];
        capped(&folder, &arguments).refused_with(message);
    }
}

#[test]
fn a_query_that_is_huge_or_never_ends() {
    let folder = Folder::mapping(ITEM);
    let (open, close) = ("(".repeat(50_000), ")".repeat(50_000));
    for (query, option, message) in [
        (
            format!("from Item where id in ({}1)", "1,".repeat(10_000_000)),
            None,
            "longer than 1 MiB",
        ),
        (
            format!("from Item a{}", ", Item".repeat(20_000)),
            None,
            "more than 2000",
        ),
        (
            format!("session.createCriteria({open}Item.class{close})"),
            Some("--criteria"),
            "nested too deeply",
        ),
        (
            format!("session.createCriteria({open})"),
            Some("--criteria"),
            "only straight-line Criteria code",
        ),
    ] {
        folder.write("q", query);
        let arguments: Vec<&str> = ["translate", "--file", "q"]
            .into_iter()
            .chain(option)
            .collect();
        let refusal = capped(&folder, &arguments).refused();
        assert!(
            refusal.contains(message) && refusal.len() < 2000,
            "{refusal:.2000}"
        );
    }
    capped(&folder, &["translate", "--file", "/dev/zero"]).refused_with("larger than 64 MiB");
}
