//! Seeded damage to real files breaks no reader, and nothing that works from what they read.
//! `HIBERNAUT_ROUNDS` and `HIBERNAUT_SEED` make a longer run.

use std::path::Path;
use std::{env, fs};

use fastrand::Rng;
use hibernaut::base::diagnostic::Source;
use hibernaut::compile::embedded::Classes;
use hibernaut::compile::hql::{Arguments, Language};
use hibernaut::compile::sql::{DIALECTS, LINE, Schema, fragment};
use hibernaut::read::java::Library;
use hibernaut::read::project::markup::Markup;
use hibernaut::read::project::xml::{self, Element};
use hibernaut::run::db::Target;
use hibernaut::tools::check::Checker;
use hibernaut::workspace::Options;

use crate::support::{Folder, load, model_folder};

const ODD: [&str; 30] = [
    "(",
    ")",
    "{",
    "}",
    "<",
    ">",
    "</",
    "/>",
    "'",
    "\"",
    "\"\"\"",
    "`",
    "\\",
    "\\u",
    "&",
    "&#0;",
    "${",
    "/*",
    "--",
    "\n",
    "\r",
    "\0",
    ".",
    ",",
    ";",
    "ø",
    "𝄞",
    "‘",
    "-1",
    "99999999999999999999",
];

pub fn rounds(usual: u64) -> impl Iterator<Item = Rng> {
    let number = |name: &str| env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let mut seeds = Rng::with_seed(number("HIBERNAUT_SEED").unwrap_or(1));
    (0..number("HIBERNAUT_ROUNDS").unwrap_or(usual)).map(move |_| seeds.fork())
}

/// Mostly it moves whole words and lines about, which keeps the text readable enough to reach the
/// later stages.
fn damaged(text: &str, random: &mut Rng) -> String {
    let by_lines = random.u8(..4) == 0;
    let mut pieces: Vec<&str> = Vec::new();
    for piece in text.split_inclusive(|c: char| {
        if by_lines {
            c == '\n'
        } else {
            !c.is_alphanumeric()
        }
    }) {
        let (word, sign) =
            piece.split_at(piece.trim_end_matches(|c: char| !c.is_alphanumeric()).len());
        pieces.extend(if by_lines { [piece, ""] } else { [word, sign] });
    }
    let words: Vec<usize> = (0..pieces.len())
        .filter(|at| pieces[*at].contains(char::is_alphanumeric))
        .collect();
    for _ in 0..random.usize(1..5) {
        let (Some(&word), Some(&other)) = (random.choice(&words), random.choice(&words)) else {
            break;
        };
        match random.u8(..12) {
            0 => pieces[word + 1] = "",
            1 => pieces[word + 1] = random.choice(ODD).unwrap(),
            2 => pieces[word] = random.choice(ODD).unwrap(),
            3 | 4 => pieces[word] = "",
            5 if random.u8(..4) == 0 => pieces[word..].fill(""),
            _ => pieces[word] = pieces[other],
        }
    }
    pieces.concat()
}

/// Prints what was being read if that panics.
struct Evidence<'a>(&'a str);

impl Drop for Evidence<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("while reading:\n{}", self.0);
        }
    }
}

/// Damages one file of a project in each round, and has the project read, checked, queried and
/// exported.
fn survives(files: &[(String, String)], overrides: &[(&'static str, &str)], usual: u64) {
    let (folder, mut faulty) = (Folder::with(&[]), 0);
    files
        .iter()
        .for_each(|(name, text)| folder.write(name, text));
    let overrides = overrides
        .iter()
        .map(|(key, name)| (*key, folder.path().join(name).display().to_string()))
        .collect();
    let options = Options {
        project: folder.path().to_owned(),
        overrides,
        ..Options::default()
    };
    for mut random in rounds(usual) {
        let (name, sound) = random.choice(files).unwrap();
        let text = damaged(sound, &mut random);
        let _evidence = Evidence(&text);
        folder.write(name, &text);
        let project = options.open().unwrap();
        let options = Options {
            sandbox: true,
            connects: name.ends_with(".sql"),
            ..options.clone()
        };
        let units = [std::sync::Arc::new(
            options.load(&project, &project.candidates[0]),
        )];
        let (unit, classes) = (&units[0], Classes::new(Library::new(project.class_path())));
        Checker {
            units: &units,
            classes: &classes,
            allowed: &[],
            upgrade: None,
        }
        .check_all(&project);
        for entity in &unit.model.entities {
            let joins = entity
                .properties
                .iter()
                .filter(|it| it.mapping.target().is_some() && random.bool());
            let joins: String = joins
                .map(|it| format!(" left join fetch e.{}", it.name))
                .collect();
            unit.compiler()
                .compile(&format!("from {} e{joins}", entity.name), None)
                .sql(unit.dialect(), LINE);
        }
        Schema::of(&unit.model, unit.version, random.choice(DIALECTS).unwrap());
        hibernaut::tools::export::Subject::of(&unit).to_json();
        faulty += usize::from(
            unit.diagnostics
                .iter()
                .any(|fault| !fault.to_string().is_empty()),
        );
        let _ = hibernaut::tools::ant::steps(&folder.path().join("build.xml"), &[], &[]);
        folder.write(name, sound);
    }
    assert!(faulty > 0, "the damage is noticed");
}

fn files_of(folder: &Path, endings: &[&str]) -> Vec<(String, String)> {
    let all = walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .flatten()
        .map(walkdir::DirEntry::into_path);
    let named = all.map(|path| {
        (
            path.strip_prefix(folder).unwrap().display().to_string(),
            path,
        )
    });
    let wanted = named.filter(|(name, _)| endings.iter().any(|end| name.ends_with(end)));
    wanted
        .map(|(name, path)| (name, fs::read_to_string(path).unwrap()))
        .collect()
}

fn owned(files: &[(&str, &str)]) -> Vec<(String, String)> {
    files
        .iter()
        .map(|(name, text)| ((*name).to_owned(), (*text).to_owned()))
        .collect()
}

#[test]
fn hbm_xml() {
    survives(&files_of(&model_folder("harbour"), &[".xml"]), &[], 80);
}

#[test]
fn java_and_orm_xml() {
    survives(
        &files_of(
            &model_folder("campus"),
            &[".java", ".xml", ".properties", ".yml"],
        ),
        &[],
        40,
    );
    survives(
        &files_of(&model_folder("../fixtures"), &[".java", ".xml"]),
        &[],
        40,
    );
}

#[test]
fn settings_builds_scripts_and_queries_in_java() {
    use crate::encodings::{BUILD, NATIVE, SPRING, UNIT};
    let dao = r#"package hage; class Dao { static final String ALL = "from " + "Bær b"; void f(EntityManager em) { var q = ALL + " where b.id = \u003f1";
        em.createQuery(q).setMaxResults(1); var cb = em.getCriteriaBuilder(); var c = cb.createQuery(Bær.class); var r = c.from(Bær.class);
        em.createQuery(c.where(cb.equal(r.get("id"), 1))); } }
        interface Repository extends JpaRepository<Bær, Long> { @Query("from #{#entityName} b where b.størrelse like %:#{#a}%") void g(); }"#;
    for files in [
        NATIVE,
        &[SPRING, &[("src/main/java/hage/Dao.java", dao)]].concat(),
        UNIT,
        BUILD,
    ] {
        survives(&owned(files), &[], 100);
    }
}

#[test]
fn catalogs_rules_and_strategies() {
    let catalog = Folder::with(&[]).run(&["catalog", "--demo"]).ok();
    let rules = "<hibernate-reverse-engineering>\n<type-mapping><sql-type jdbc-type='VARCHAR' length='20' hibernate-type='text'/></type-mapping>
        <table-filter match-name='.*' package='a.b'/>\n<table name='orders' class='Sale'>
        <primary-key><generator class='sequence'/><key-column name='id'/></primary-key>\n<column name='total' property='sum' type='long'/>
        <foreign-key foreign-table='customer'><column-ref local-column='customer_id' foreign-column='id'/><set property='sales'/></foreign-key>
        </table>\n</hibernate-reverse-engineering>";
    let strategy = "{% macro class_name(table, default) %}{{ default | singular }}{% endmacro %}";
    let files = owned(&[
        ("c.json", &catalog),
        ("hibernate.reveng.xml", rules),
        ("s.j2", strategy),
    ]);
    survives(&files, &[("catalog", "c.json"), ("strategy", "s.j2")], 200);
}

#[test]
fn queries_in_three_languages_and_urls() {
    let units = [3, 5, 7].map(|version| load(&model_folder("harbour"), None, version));
    let cases = files_of(&model_folder("harbour"), &[".jsonl"]);
    let query = |line| {
        serde_json::from_str::<serde_json::Value>(line).unwrap()["query"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    let queries: Vec<String> = cases
        .iter()
        .flat_map(|(_, text)| text.lines())
        .map(query)
        .collect();
    for mut random in rounds(6000) {
        let (compiler, sound) = (
            random.choice(&units).unwrap().compiler(),
            random.choice(&queries).unwrap(),
        );
        let compiler = hibernaut::compile::hql::Compiler {
            dialect: random.choice(DIALECTS).unwrap(),
            ..compiler
        };
        let text = damaged(sound, &mut random);
        let _evidence = Evidence(&text);
        let compiled = compiler.compile_as(
            Language::Hql.or_evident(&text),
            &text,
            Some(&Arguments::default()),
        );
        let sql = compiled.sql(compiler.dialect, LINE);
        assert_eq!(sql.is_empty(), compiled.has_errors());
        compiled
            .diagnostics
            .iter()
            .for_each(|fault| assert!(!fault.underlined(&text).is_empty()));
        compiler.complete(&text, random.usize(..=text.len()));
        hibernaut::compile::hql::highlights(&text);
        if let Some(formatted) =
            hibernaut::compile::hql::format(&text).filter(|_| compiled.hql.is_none())
        {
            assert_eq!(
                compiler
                    .compile(&formatted, Some(&Arguments::default()))
                    .sql(compiler.dialect, LINE),
                sql,
                "{formatted}"
            );
        }

        let sql = damaged(&sql, &mut random);
        let _evidence = Evidence(&sql);
        assert_eq!(fragment::tokens(&sql).concat(), sql);
        (
            fragment::pieces(&sql),
            fragment::order_terms(&sql),
            compiler.compile_as(Language::Sql, &sql, None),
        )
            .2
            .sql(compiler.dialect, LINE);

        let urls = [
            "jdbc:postgresql://a:1,[::1]:2/d?user=u&password=p%41",
            "mysql://u:p@h:3/d?useSSL=true",
            "jdbc:sqlite:file:a.db?mode=ro",
        ];
        let url = damaged(random.choice(urls).unwrap(), &mut random);
        let _evidence = Evidence(&url);
        let _ = (
            Target::parse(&url, Path::new("")).map(|target| target.to_string()),
            hibernaut::base::secret::removed(&url),
        );
    }
}

/// Each element's name and start.
fn elements(element: &Element) -> Vec<(String, usize)> {
    let below = element.children.iter().flat_map(elements);
    [(element.name.clone(), element.location.offset)]
        .into_iter()
        .chain(below)
        .collect()
}

#[test]
fn an_xml_edit_keeps_every_other_byte() {
    let files = files_of(&model_folder("harbour"), &[".hbm.xml"]);
    let parse = |text: &str| {
        xml::parse(&Source::new("a.xml", text), &|_| {
            Ok(Source::new("b.xml", ""))
        })
        .unwrap()
    };
    for mut random in rounds(300) {
        let text = random
            .choice(&files)
            .unwrap()
            .1
            .replace('\n', if random.bool() { "\r\n" } else { "\n" });
        let (_, at) = random.choice(elements(&parse(&text))).unwrap();
        let value: String = (0..4)
            .map(|_| random.choice(ODD).unwrap())
            .filter(|it| !it.contains(char::is_control))
            .collect();
        let mut markup = Markup { text: text.clone() };

        markup.set(at, "fresh", &format!("x{value}")).unwrap();
        assert_eq!(markup.attribute(at, "fresh"), Some(format!("x{value}")));
        assert_eq!(
            elements(&parse(&markup.text)).len(),
            elements(&parse(&text)).len()
        );
        markup.set(at, "fresh", "").unwrap();
        assert_eq!(markup.text, text);

        let added = markup.add(at, "fresh", &[]).unwrap();
        assert!(elements(&parse(&markup.text)).contains(&("fresh".to_owned(), added)));
        let same = |pairs: &mut dyn Iterator<Item = (u8, u8)>| {
            pairs.take_while(|(one, other)| one == other).count()
        };
        let kept = same(&mut text.bytes().zip(markup.text.bytes()))
            + same(&mut text.bytes().rev().zip(markup.text.bytes().rev()));
        assert!(
            kept + " /".len() >= text.len(),
            "only an empty element's slash may go:\n{}",
            markup.text
        );
    }
}
