//! Seeded damage to real files breaks no reader, and nothing that works from what they read.
//! Each test also makes sure that its damage is noticed, since a file that is never read breaks
//! nothing. `HIBERNAUT_ROUNDS` and `HIBERNAUT_SEED` make a longer run.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;
use hibernaut::base::diagnostic::{Diagnostic, Source, Span};
use hibernaut::base::secret;
use hibernaut::compile::embedded::Classes;
use hibernaut::compile::hql::{self, Arguments, Compiler, Language};
use hibernaut::compile::sql::{DIALECTS, LINE, Schema, fragment};
use hibernaut::read::java::Library;
use hibernaut::read::xml::{self, Element, Markup};
use hibernaut::run::db::Target;
use hibernaut::tools::ant;
use hibernaut::tools::check::Checker;
use hibernaut::workspace::{Options, Unit};

use crate::support::cases::recorded_queries;
use crate::support::{Folder, files_under, load, model_folder, root, setting};

/// What means something to one reader or another.
#[rustfmt::skip]
const ODD: [&str; 30] = [
    "(", ")", "{", "}", "<", ">", "</", "/>", "'", "\"", "\"\"\"", "`", "\\", "\\u", "&", "&#0;",
    "${", "/*", "--", "\n", "\r", "\0", ".", ",", ";", "ø", "𝄞", "‘", "-1", "99999999999999999999",
];

fn rounds(default: u64) -> impl Iterator<Item = Rng> {
    let mut seeds = Rng::with_seed(setting("HIBERNAUT_SEED", 1));
    (0..setting("HIBERNAUT_ROUNDS", default)).map(move |_| seeds.fork())
}

/// How often damaged input was taken, and how often refused.
#[derive(Debug, Default)]
pub struct Tally {
    accepted: usize,
    refused: usize,
}

impl Tally {
    pub fn count<T, E>(&mut self, outcome: Result<T, E>) {
        match outcome {
            Ok(_) => self.accepted += 1,
            Err(_) => self.refused += 1,
        }
    }

    /// If all is refused, the later stages never run. If all is taken, the damage is too slight.
    #[track_caller]
    pub fn assert_both_happened(&self) {
        let least = (self.accepted + self.refused) / 50;
        assert!(self.accepted > least && self.refused > least, "{self:?}");
    }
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
struct PrintOnPanic<'a>(&'a str);

impl Drop for PrintOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("while reading:\n{}", self.0);
        }
    }
}

/// Has a project read, checked, queried and exported, and returns all that came of it.
fn exercise(options: &Options, random: &mut Rng) -> Vec<String> {
    let project = options.open().unwrap();
    let units = [Arc::new(options.load(&project, &project.candidates[0]))];
    let unit = &units[0];
    let mut outcome = vec![
        format!("{:?} from {}", unit.version, unit.version_origin),
        hibernaut::tools::export::ExportInput::of(unit)
            .to_json()
            .to_string(),
    ];
    outcome.extend(
        unit.settings
            .shown()
            .map(|(name, value, _)| format!("{name}={value}")),
    );
    outcome.extend(unit.diagnostics.iter().map(described));

    let checker = Checker {
        units: &units,
        classes: &Classes::new(Library::new(project.class_path())),
        allowed: &[],
        upgrade: None,
    };
    for checked in checker.check_all(&project) {
        outcome.push(checked.status.name().to_owned());
        outcome.extend(
            checked
                .diagnostics
                .iter()
                .map(|(fault, _)| described(fault)),
        );
    }

    query_every_entity(unit, random);
    Schema::of(&unit.model, unit.version, random.choice(DIALECTS).unwrap());

    match ant::steps(&options.project.join("build.xml"), &[], &[]) {
        Ok(steps) => {
            for step in steps {
                if let ant::Step::Tool(task) = step {
                    outcome.extend(task.jobs.iter().map(|job| job.out.display().to_string()));
                }
            }
        }
        Err(fault) => outcome.push(described(&fault)),
    }
    outcome
}

/// Also checks that the fault says something, and that its place is in its file.
fn described(fault: &Diagnostic) -> String {
    let is_in_file = fault
        .location()
        .is_none_or(|at| at.source.text.is_char_boundary(at.offset));
    assert!(is_in_file && !fault.message.is_empty(), "{fault:?}");
    fault.to_string()
}

fn query_every_entity(unit: &Unit, random: &mut Rng) {
    for entity in &unit.model.entities {
        let mut query = format!("from {} e", entity.name);
        for property in &entity.properties {
            if property.mapping.target().is_some() && random.bool() {
                query += &format!(" left join fetch e.{}", property.name);
            }
        }
        let compiled = unit.compiler().compile(&query, None);
        let sql = compiled.sql(unit.dialect(), LINE);
        assert_eq!(sql.is_empty(), compiled.has_errors(), "{query}");
    }
}

/// Damages one file of a project in each round. `overrides` name files among them.
fn survives(files: &[(String, String)], overrides: &[(&'static str, &str)], default_rounds: u64) {
    let folder = Folder::with(&[]);
    for (name, text) in files {
        folder.write(name, text);
    }
    let options = Options {
        project: folder.path().to_owned(),
        overrides: overrides
            .iter()
            .map(|(key, name)| (*key, folder.path().join(name).display().to_string()))
            .collect(),
        sandbox: true,
        ..Options::default()
    };
    let outcome_with = |name: &str, text: &str, random: &mut Rng| {
        let _input = PrintOnPanic(text);
        let sound = folder.read(name);
        folder.write(name, text);
        // Scripts are read only when the sandbox is built.
        let options = Options {
            connects: name.ends_with(".sql"),
            ..options.clone()
        };
        let outcome = exercise(&options, random);
        folder.write(name, sound);
        outcome
    };

    let mut random = Rng::with_seed(0);
    let sound = exercise(&options, &mut random);
    let (name, text) = &files[0];
    assert_eq!(
        outcome_with(name, text, &mut random),
        sound,
        "it varies by itself"
    );
    let unread: Vec<&String> = files
        .iter()
        .map(|(name, _)| name)
        // Without the application's class, all packages are scanned, which finds the same entities.
        .filter(|name| !name.ends_with("/Campus.java"))
        .filter(|name| outcome_with(name, "<{% '(", &mut random) == sound)
        .collect();
    assert!(unread.is_empty(), "damage goes unnoticed in {unread:?}");

    let (mut noticed, mut total) = (0, 0);
    for mut random in rounds(default_rounds) {
        let (name, text) = random.choice(files).unwrap();
        let text = damaged(text, &mut random);
        noticed += usize::from(outcome_with(name, &text, &mut random) != sound);
        total += 1;
    }
    assert!(noticed * 3 > total, "only {noticed} of {total} are noticed");
}

fn files_of(folder: &Path, endings: &[&str]) -> Vec<(String, String)> {
    let mut files = Vec::new();
    for path in files_under(folder) {
        let name = path.strip_prefix(folder).unwrap().display().to_string();
        if endings.iter().any(|ending| name.ends_with(ending)) {
            files.push((name, fs::read_to_string(path).unwrap()));
        }
    }
    files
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
    let mut campus = files_of(&model_folder("campus"), &[".java", ".xml", ".yml"]);
    // Only a query shows what has become of an enum's constants.
    campus.extend(owned(&[("level.hql", "from Student where level = MASTER")]));
    survives(&campus, &[], 40);
    survives(
        &files_of(&root().join("tests/fixtures"), &[".java", ".xml"]),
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
    let rules = "<hibernate-reverse-engineering>\n\
        <type-mapping><sql-type jdbc-type='VARCHAR' length='20' hibernate-type='text'/>\
        </type-mapping>
        <table-filter match-name='.*' package='a.b'/>\n<table name='orders' class='Sale'>
        <primary-key><generator class='sequence'/><key-column name='id'/></primary-key>\n\
        <column name='total' property='sum' type='long'/>
        <foreign-key foreign-table='customer'><column-ref local-column='customer_id' \
        foreign-column='id'/><set property='sales'/></foreign-key>
        </table>\n</hibernate-reverse-engineering>";
    let strategy = "{% macro class_name(table, default) %}{{ default | singular }}{% endmacro %}";
    let files = owned(&[
        ("c.json", &catalog),
        ("hibernate.reveng.xml", rules),
        ("s.j2", strategy),
    ]);
    survives(&files, &[("catalog", "c.json"), ("strategy", "s.j2")], 200);
}

#[track_caller]
pub fn assert_within(text: &str, span: Span) {
    assert!(
        text.get(span.range()).is_some(),
        "{span:?} is not in {text}"
    );
}

#[test]
fn queries_in_three_languages() {
    let units = [3, 5, 7].map(|version| load(&model_folder("harbour"), None, version));
    let queries = recorded_queries("harbour");
    let mut tally = Tally::default();
    for mut random in rounds(6000) {
        let compiler = Compiler {
            dialect: random.choice(DIALECTS).unwrap(),
            ..random.choice(&units).unwrap().compiler()
        };
        let text = damaged(random.choice(&queries).unwrap(), &mut random);
        let outcome = exercise_query(compiler, &text, &mut random);
        if let Ok(sql) = &outcome {
            exercise_sql(compiler, &damaged(sql, &mut random));
        }
        tally.count(outcome);
    }
    tally.assert_both_happened();
}

/// Compiles, completes, highlights and formats HQL or Criteria code. Returns its SQL.
fn exercise_query(
    compiler: Compiler<'_>,
    text: &str,
    random: &mut Rng,
) -> Result<String, Vec<Diagnostic>> {
    let _input = PrintOnPanic(text);
    let arguments = Arguments::default();
    let compiled = compiler.compile_as(Language::Hql.or_detected(text), text, Some(&arguments));
    let sql = compiled.sql(compiler.dialect, LINE);
    assert_eq!(sql.is_empty(), compiled.has_errors());

    for fault in &compiled.diagnostics {
        assert!(fault.underlined(text).contains(fault.severity.name()));
        assert_within(text, fault.span().unwrap_or_default());
    }
    assert_within(
        text,
        compiler
            .complete(text, random.usize(..=text.len()))
            .replaces,
    );
    for (span, _) in hql::highlights(text) {
        assert_within(text, span);
    }

    let is_criteria = compiled.hql.is_some();
    if !is_criteria && let Some(formatted) = hql::format(text) {
        let again = compiler.compile(&formatted, Some(&arguments));
        assert_eq!(again.sql(compiler.dialect, LINE), sql, "{formatted}");
    }
    if compiled.has_errors() {
        Err(compiled.diagnostics)
    } else {
        Ok(sql)
    }
}

/// Reads SQL as a mapping's fragment, and as a native query.
fn exercise_sql(compiler: Compiler<'_>, sql: &str) {
    let _input = PrintOnPanic(sql);
    assert_eq!(fragment::tokens(sql).concat(), sql);
    fragment::pieces(sql);
    for (term, _) in fragment::order_terms(sql) {
        assert!(sql.contains(term));
    }
    let compiled = compiler.compile_as(Language::Sql, sql, None);
    compiled.sql(compiler.dialect, LINE);
    for fault in &compiled.diagnostics {
        assert_within(sql, fault.span().unwrap_or_default());
    }
}

#[test]
fn urls() {
    let urls = [
        "jdbc:postgresql://a:1,[::1]:2/d?user=u&password=p%41",
        "mysql://u:p@h:3/d?useSSL=true",
        "jdbc:sqlite:file:a.db?mode=ro",
    ];
    let mut tally = Tally::default();
    for mut random in rounds(6000) {
        let url = damaged(random.choice(urls).unwrap(), &mut random);
        let _input = PrintOnPanic(&url);
        tally.count(Target::parse(&url, Path::new("")).map(|target| target.to_string()));
        assert!(secret::removed(&url).len() <= url.len());
    }
    tally.assert_both_happened();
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
