//! Every kind of file gives the same result however an editor or a platform has saved it.

use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use crate::support::{BINARY, Folder, Run};

type Files = &'static [(&'static str, &'static str)];
type Encode = fn(&str) -> Vec<u8>;

const ROWS: &str = "-- Æsir\ninsert into blåbær (id, størrelse) values (1, 'Tromsø');\n\
    insert into blåbær (id, størrelse)\nvalues (2, 'Bodø');\n";
const QUERY: &str = "select b.størrelse -- the size\nfrom Bær b\nwhere b.størrelse = 'Tromsø'\n";

pub const NATIVE: Files = &[
    (
        "hibernaut.toml",
        "version = 1\ndefault = 'hage'\n# Påfunn\n[configurations.hage]\n\
         properties = 'på lager/flere.properties'\n",
    ),
    (
        "på lager/flere.properties",
        "# Påfunn\nhibernate.hbm2ddl.import_files = \\\n  rød.sql\n",
    ),
    (
        "hibernate.cfg.xml",
        "<hibernate-configuration>\n<session-factory>\n\
         <mapping resource='på lager/Bær.hbm.xml'/>\n</session-factory>\n\
         </hibernate-configuration>\n",
    ),
    (
        "på lager/Bær.hbm.xml",
        "<hibernate-mapping package='hage'>\n<class name='Bær' table='blåbær'>\n<id name='id'/>\n\
         <property name='størrelse'/>\n</class>\n\
         <query name='alle'>from Bær b\nwhere b.størrelse > 'Å'</query>\n</hibernate-mapping>\n",
    ),
    (
        "på lager/hage/Bær.java",
        "package hage;\n// Søt\nclass Bær {\n  Long id;\n  String størrelse;\n}\n",
    ),
    ("rød.sql", ROWS),
    ("spørring.hql", QUERY),
];

pub const SPRING: Files = &[
    (
        "pom.xml",
        "<project>\n<name>Bær</name>\n<parent>\n<groupId>org.springframework.boot</groupId>\n\
         <artifactId>spring-boot-starter-parent</artifactId>\n<version>3.2.1</version>\n\
         </parent>\n</project>\n",
    ),
    (
        "src/main/resources/application.yml",
        "# Påfunn\nspring:\n  jpa:\n    mapping-resources: på lager/orm.xml\n",
    ),
    ("src/main/resources/data.sql", ROWS),
    (
        "src/main/resources/på lager/orm.xml",
        "<entity-mappings>\n<entity class='hage.Bær'>\n<table name='blåbær'/>\n</entity>\n\
         </entity-mappings>\n",
    ),
    (
        "src/main/java/hage/Bær.java",
        "package hage;\nimport javax.persistence.*;\n// Søt\n@Entity\n\
         @NamedQuery(name = \"alle\", query = \"\"\"\n  from Bær b\n  \
         where b.størrelse > 'Å'\"\"\")\nclass Bær {\n  @Id Long id;\n  String størrelse;\n}\n",
    ),
    ("spørring.hql", QUERY),
];

pub const UNIT: Files = &[
    (
        "build.gradle",
        "// Påfunn\ndependencies {\n  implementation \
         'org.hibernate:hibernate-core:4.3.11.Final'\n}\n",
    ),
    (
        "META-INF/persistence.xml",
        "<persistence>\n<persistence-unit name='gård'>\n<class>hage.Bær</class>\n<properties>\n\
         <property name='hibernate.hbm2ddl.import_files' value='rød.sql'/>\n</properties>\n\
         </persistence-unit>\n</persistence>\n",
    ),
    (
        "hage/Bær.java",
        "package hage;\nimport javax.persistence.*;\n@Entity\n@Table(name = \"blåbær\")\n\
         class Bær {\n  @Id Long id;\n  String størrelse;\n}\n",
    ),
    ("rød.sql", ROWS),
    ("spørring.hql", QUERY),
];

const REVERSE: Files = &[
    (
        "katalog.json",
        "{\"version\": 1, \"dialect\": \"SQLite\", \"tables\": [\n\
         {\"name\": \"blåbær\", \"primaryKey\": [\"id\"], \"columns\": [\n\
         {\"name\": \"id\", \"type\": \"integer\"},\n\
         {\"name\": \"størrelse\", \"type\": \"text\"}]}]}\n",
    ),
    (
        "hibernate.reveng.xml",
        "<hibernate-reverse-engineering>\n<table name='blåbær' class='Bær'/>\n\
         </hibernate-reverse-engineering>\n",
    ),
    (
        "strategi.j2",
        "{% macro property_name(table, column, default) %}\n{{ default }}Æ\n{% endmacro %}\n",
    ),
    ("mal.j2", "Først\n{{ class.name }}\n"),
];

pub const BUILD: Files = &[
    ("bygg.properties", "ut = på lager\n"),
    (
        "build.xml",
        "<project default='alt'>\n<property file='bygg.properties'/>\n<target name='alt'>\n\
         <hibernatetool destdir='${ut}'>\n\
         <configuration>\n<fileset dir='.' includes='*.hbm.xml'/>\n</configuration>\n\
         <hbm2java/>\n</hibernatetool>\n</target>\n</project>\n",
    ),
    (
        "Bær.hbm.xml",
        "<hibernate-mapping>\n<class name='Bær'>\n<id name='id' type='long'/>\n</class>\n\
         </hibernate-mapping>\n",
    ),
];

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn latin(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

fn if_xml(text: &str, change: impl Fn(&str) -> String) -> String {
    match text.strip_prefix('<') {
        Some(rest) => change(rest.split([' ', '>']).next().unwrap()),
        None => text.to_owned(),
    }
}

const ENCODINGS: [(&str, Encode); 9] = [
    ("a byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16LE", |text| {
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)
    }),
    ("UTF-16BE", |text| {
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)
    }),
    ("UTF-16 with no mark", |text| utf16(text, u16::to_le_bytes)),
    ("a code page", latin),
    ("a declared code page", |text| {
        latin(&if_xml(text, |_| {
            format!("<?xml version='1.0' encoding='ISO-8859-1'?>{text}")
        }))
    }),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("an old DOCTYPE", |text| {
        let doctype = |root: &str| {
            format!(
                "<!DOCTYPE {root} PUBLIC '-//Old//EN' 'http://old.invalid/{root}-2.0.dtd'>{text}"
            )
        };
        if_xml(text, doctype).into()
    }),
    ("a namespace prefix", |text| {
        let prefixed = text.replace('<', "<h:").replace("<h:/", "</h:");
        if_xml(text, |root| {
            prefixed.replacen(root, &format!("{root} xmlns:h='urn:h'"), 1)
        })
        .into()
    }),
];

/// What the commands print, and what they generate, holds each of `expected` and is the same under
/// every encoding.
fn reads_alike(files: Files, commands: &[&str], expected: &[&str]) {
    let result = |encode: Encode| {
        let folder = Folder::with(&[]);
        for (name, text) in files {
            folder.write(name, encode(text));
        }
        // A configuration may be named after its folder, whose name is random.
        let folder_name = folder.path().file_name().unwrap().to_str().unwrap();
        let mut printed = Vec::new();
        for command in commands {
            let arguments: Vec<&str> = command.split(' ').collect();
            printed.push(folder.run(&arguments).ok().replace(folder_name, "project"));
        }
        printed.extend(std::fs::read_to_string(
            folder.path().join("generated/ut.txt"),
        ));
        printed
    };
    let plain = result(|text| text.into());
    for part in expected {
        assert!(plain.concat().contains(part), "{part} is not in {plain:?}");
    }
    for (how, encode) in ENCODINGS {
        // A guessed code page is warned of.
        let compared = |text: &String| match text.split_once("\"diagnostics\"") {
            Some((before, _)) if how.contains("code page") => before.to_owned(),
            _ => text.clone(),
        };
        let all = |texts: &[String]| texts.iter().map(compared).collect::<String>();
        assert_eq!(all(&result(encode)), all(&plain), "with {how}");
    }
}

const QUERYING: &[&str] = &[
    "model",
    "model --format json",
    "query --sandbox --file spørring.hql --format jsonl",
    "check --format json",
];

#[test]
fn hbm_xml_with_its_configuration_properties_and_toml() {
    reads_alike(
        NATIVE,
        QUERYING,
        &["[\"Tromsø\"]\n", "størrelse  string", "> 'Å'"],
    );
}

#[test]
fn java_with_yaml_orm_xml_and_a_pom() {
    reads_alike(
        SPRING,
        QUERYING,
        &["[\"Tromsø\"]\n", "(blåbær)", "> 'Å'", "\"hibernate\": 6"],
    );
}

#[test]
fn a_persistence_unit_with_gradle() {
    reads_alike(UNIT, QUERYING, &["[\"Tromsø\"]\n", "\"hibernate\": 4"]);
}

#[test]
fn a_catalog_with_rules_a_strategy_and_a_template() {
    let commands = [
        "model --catalog katalog.json --strategy strategi.j2",
        "generate --catalog katalog.json --exporter template --set template_name=mal.j2 --set \
         file_pattern=ut.txt --set for_each=entity",
    ];
    reads_alike(REVERSE, &commands, &["størrelseÆ", "Først\nBær\n"]);
}

#[test]
fn an_ant_build() {
    reads_alike(BUILD, &["ant"], &["på lager/Bær.java"]);
}

#[test]
fn a_guessed_code_page_is_named_where_it_matters() {
    let folder = Folder::with(&[]);
    for (name, text) in NATIVE {
        folder.write(name, latin(text));
    }
    let told = folder
        .run(&["query", "--sandbox", "--file", "spørring.hql"])
        .err
        + &folder.run(&["model"]).err;
    for file in [
        "hibernaut.toml",
        "Bær.hbm.xml",
        "Bær.java",
        "rød.sql",
        "spørring.hql",
    ] {
        assert!(
            told.lines()
                .any(|line| line.contains(file) && line.contains("read as Windows-1252")),
            "{file}: {told}"
        );
    }
    let folder = Folder::with(&[]);
    folder.write(
        "A.java",
        latin("/* Søt */ @jakarta.persistence.Entity class A { @jakarta.persistence.Id Long id; }"),
    );
    let run = folder.run(&["model"]);
    assert_eq!(run.err, "", "a comment does not matter");
    assert!(run.ok().starts_with("A "));
}

#[test]
fn a_query_from_a_word_processor_runs() {
    let folder = Folder::with(&[]);
    let plain = folder
        .run(&[
            "query",
            "--demo",
            "select t.name from Tea t where t.origin.name = 'Japan'",
        ])
        .ok();
    for quoted in ["‘Japan’", "“Japan”"] {
        let pasted = format!(
            "\u{feff}select\u{a0}t.name\u{200b} from\u{202f}Tea t where t.origin.name = {quoted}"
        );
        let run = folder.run(&["query", "--demo", &pasted]);
        assert!(run.err.contains("refuses curly quotes"), "{}", run.err);
        assert_eq!(run.ok(), plain);
    }
    assert!(
        folder
            .sql(&["--demo", "from Tea where name = ‘O’’Hara’ or name = 'it’s'"])
            .contains("'O''Hara' or t.name = 'it’s'")
    );
    folder
        .run(&["query", "--demo", "from Tea where name = ’x’"])
        .refused_with("curly quote");
}

#[test]
fn a_loop_a_pipe_and_a_closed_folder_do_not_stop_a_scan() {
    let folder = Folder::mapping("<class name='Item'><id name='id' type='long'/></class>");
    folder.write("closed/Hidden.hbm.xml", "<");
    symlink(".", folder.path().join("again")).unwrap();
    symlink("Loop.java", folder.path().join("Loop.java")).unwrap();
    Run::of(
        Command::new("mkfifo")
            .args(["Pipe.java", "hibernaut.toml"])
            .current_dir(folder.path()),
    )
    .ok();
    let closed = folder.path().join("closed");
    std::fs::set_permissions(&closed, PermissionsExt::from_mode(0o0)).unwrap();
    // Permissions do not hold for root, unless it leaves its privileges behind.
    let mut command = folder.command(&["model"]);
    if closed.read_dir().is_ok() {
        command = Command::new("setpriv");
        command
            .args(["--bounding-set=-all", BINARY, "model"])
            .current_dir(folder.path());
    }
    let run = Run::of(&mut command);
    std::fs::set_permissions(&closed, PermissionsExt::from_mode(0o700)).unwrap();
    assert!(run.out.starts_with("Item"), "{}", run.err);
    assert_eq!(
        run.err.trim(),
        "hibernaut.toml:1:1: error: cannot read this file: it is not a regular file"
    );
}
