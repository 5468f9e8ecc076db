//! Text with a `|` for the cursor goes in, and suggestions, faults or a place come out.

use std::fs;
use std::sync::Arc;
use std::time::Duration;

use tempfile::TempDir;

use super::{Assistant, CatalogCache, Index, Outline, Unavailable, element_edits};
use crate::base::diagnostic::Source;
use crate::base::journal::Journal;
use crate::run::db;
use crate::workspace::Options;

const CAT: &str = "package zoo;
public class Cat extends Pet {
    static int count;
    String name;
    Collar collar;
    Keeper keeper;
    java.util.Set<Toy> toys;
}";
const CONFIGURATION: &str = "<hibernate-configuration><session-factory>
<property name='connection.url'>jdbc:sqlite:zoo.db</property><mapping resource='zoo/Cat.hbm.xml'/>
</session-factory></hibernate-configuration>";
const MAPPING: &str = "<hibernate-mapping package='zoo'>
<class name='Cat' table='cats'><id name='id'/><property name='name' column='cat_name'/></class>
<class name='Toy' table='toys'><id name='id'/></class>
</hibernate-mapping>";
const SCHEMA: &str = "create table cats (id integer primary key, cat_name text, \"order\" int);
    create table toys (id integer primary key, owner_id int references cats)";
const CAT_FILE: &str = "src/main/resources/zoo/Cat.hbm.xml";

struct Zoo {
    assistant: Assistant,
    _folder: TempDir,
}

impl Zoo {
    /// Without a configuration, it has only its Java.
    fn new(is_configured: bool) -> Self {
        let folder = TempDir::new().unwrap();
        let java = [
            ("Cat", CAT),
            ("Pet", "package zoo; public abstract class Pet { Long id; }"),
            (
                "Collar",
                "package zoo; public class Collar { String colour; }",
            ),
            (
                "Keeper",
                "package zoo; public class Keeper { Long id; String badge; }",
            ),
            (
                "Toy",
                "package zoo; public class Toy { Long id; Cat owner; }",
            ),
        ];
        let java = java.map(|(class, text)| (format!("src/main/java/zoo/{class}.java"), text));
        let xml = [
            (
                "src/main/resources/hibernate.cfg.xml".to_owned(),
                CONFIGURATION,
            ),
            (CAT_FILE.to_owned(), MAPPING),
        ];
        let mut files = java.to_vec();
        if is_configured {
            files.extend(xml);
        }
        for (name, text) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        db::create_sqlite(&folder.path().join("zoo.db"), [SCHEMA]).unwrap();
        let options = Options {
            project: folder.path().to_owned(),
            ..Options::default()
        };
        let project = options.open().unwrap();
        let units = options
            .load_for_checking(&project)
            .unwrap()
            .into_iter()
            .map(Arc::new)
            .collect();
        let catalogs = CatalogCache::new(Duration::from_secs(60), Journal::default(), || {});
        Self {
            assistant: Assistant {
                index: Arc::new(Index::of(project.into(), &options)),
                units,
                catalogs,
            },
            _folder: folder,
        }
    }

    fn suggestions(&self, file: &str, marked: &str) -> String {
        let completion = self.assistant.complete(
            &Source::new(file, marked.replace('|', "")),
            marked.find('|').unwrap(),
        );
        let labels: Vec<_> = completion
            .suggestions
            .into_iter()
            .map(|suggestion| suggestion.label)
            .collect();
        completion
            .unavailable
            .map_or(labels.join(" "), |unavailable| unavailable.to_string())
            + " "
    }

    #[track_caller]
    fn assert_suggestions(&self, file: &str, around: &str, cases: &[(&str, &str)]) {
        for (marked, best) in cases {
            let suggestions = self.suggestions(file, &around.replace("{}", marked));
            assert!(
                suggestions.starts_with(&format!("{best} ")),
                "{marked} gets {suggestions}"
            );
        }
    }

    fn faults(&self, file: &str, text: &str) -> Vec<String> {
        let faults = self.assistant.all_faults(&Source::new(file, text));
        faults
            .iter()
            .map(|fault| format!("{}: {}", fault.span.of(text), fault.diagnostic.summary()))
            .collect()
    }
}

const IN_CAT: &str = "<hibernate-mapping package='zoo'>\
    <class name='Cat' table='cats'><id name='id'/>{}</class></hibernate-mapping>";

#[test]
fn java_names_complete_with_no_configuration() {
    let zoo = Zoo::new(false);
    zoo.assert_suggestions(
        "New.hbm.xml",
        "{}",
        &[
            ("<|", "hibernate-mapping"),
            ("<hibernate-mapping package='|", "zoo"),
        ],
    );
    zoo.assert_suggestions(
        "New.hbm.xml",
        IN_CAT,
        &[
            ("<property name='|'/>", "name collar keeper toys"),
            ("<property name=\"k|", "keeper"),
            ("<set name='|'></set>", "toys"),
            (
                "<component name='collar'><property name='|'/></component>",
                "colour",
            ),
            ("<many-to-one name='keeper' class='K|'/>", "Keeper"),
            ("<many-to-one name='keeper' property-ref='b|'/>", "badge"),
            (
                "<subclass name='Toy'><property name='o|'/></subclass>",
                "owner",
            ),
            (
                "<property name='name' type='big|'/>",
                "big_decimal big_integer",
            ),
            (
                "<set name='toys' cascade='persist, del|'/>",
                "delete-orphan delete",
            ),
            ("<property name='name' not-n|/>", "not-null"),
            ("<many-|", "many-to-one"),
            ("<set name='toys'></|", "set"),
            (
                "<property name='name' column='|'/>",
                "the project names no database",
            ),
        ],
    );
    let id = "<hibernate-mapping><class name='zoo.Cat'>\
        <id name='id'><generator class='seq|'/></id></class>";
    zoo.assert_suggestions("New.hbm.xml", "{}", &[(id, "sequence")]);
}

#[test]
fn tables_and_columns_complete_from_the_database() {
    let zoo = Zoo::new(true);
    zoo.assert_suggestions(
        CAT_FILE,
        IN_CAT,
        &[
            ("<property name='name' column='|'/>", "id cat_name order"),
            (
                "<property name='name'><column name='ca|'/></property>",
                "cat_name",
            ),
            (
                "<set name='toys'><key column='o|'/><one-to-many class='Toy'/></set>",
                "owner_id",
            ),
            ("<set name='toys' table='|'/>", "cats toys"),
            (
                "<join table='lost'><key column='|'/></join>",
                "the database has no table `lost`",
            ),
            ("<query name='all'>from Cat c where c.n|</query>", "name"),
        ],
    );
    let reveng = "<hibernate-reverse-engineering>\
        <table name='toys'>{}</table></hibernate-reverse-engineering>";
    let key = "<foreign-key foreign-table='cats'>\
        <column-ref local-column='id' foreign-column='c|'/></foreign-key>";
    zoo.assert_suggestions(
        "hibernate.reveng.xml",
        reveng,
        &[("<column name='o|'/>", "owner_id"), (key, "cat_name")],
    );
    let orm = "<entity-mappings><package>zoo</package>\
        <entity class='Cat'><table name='cats'/><attributes>{}";
    let basic = "<basic name='name'><column name='c|'/></basic>";
    zoo.assert_suggestions(
        "orm.xml",
        orm,
        &[("<basic name='col|'/>", "collar"), (basic, "cat_name")],
    );

    let text = IN_CAT.replace("{}", "<property name='name' column='or");
    let reserved = zoo
        .assistant
        .complete(&Source::new(CAT_FILE, &text), text.find("'or").unwrap() + 3);
    assert_eq!(reserved.suggestions[0].before_cursor, "`order`'");
}

#[test]
fn settings_complete_by_name_and_by_value() {
    let zoo = Zoo::new(true);
    let mysql = "<property name='dialect'>org.hibernate.dialect.MySQLDialect</property>";
    zoo.assert_suggestions(
        "src/main/resources/other.cfg.xml",
        &format!(
            "<hibernate-configuration><session-factory>\
            {mysql}{{}}</session-factory></hibernate-configuration>"
        ),
        &[
            ("<property name='show|'/>", "show_sql"),
            ("<property name='hbm2ddl.auto'>v|</property>", "validate"),
            (
                "<property name='connection.driver_class'>|</property>",
                "com.mysql.cj.jdbc.Driver",
            ),
            ("<mapping resource='|'/>", "zoo/Cat.hbm.xml"),
        ],
    );
    zoo.assert_suggestions(
        "META-INF/persistence.xml",
        "<persistence><persistence-unit name='zoo'>{}</persistence-unit></persistence>",
        &[
            ("<class>Kee|</class>", "zoo.Keeper"),
            (
                "<properties><property name='jakarta.persistence.jdbc.ur|'/></properties>",
                "jakarta.persistence.jdbc.url",
            ),
            (
                "<properties><property name='hibernate.show_sql' value='|'/></properties>",
                "true false",
            ),
        ],
    );
}

#[test]
fn a_form_completes_a_value_that_is_not_in_the_text_yet() {
    let (zoo, text) = (Zoo::new(false), IN_CAT.replace("{}", "<set name='toys'/>"));
    let (document, set) = (Source::new(CAT_FILE, &text), text.find("<set").unwrap());
    let completion = zoo
        .assistant
        .complete_slot(&document, set, "cascade", "a&b, mer")
        .unwrap();
    assert_eq!(
        (
            completion.replaces.range(),
            &*completion.suggestions[0].label
        ),
        (5..8, "merge")
    );
    let unavailable = zoo
        .assistant
        .complete_slot(&document, set, "table", "")
        .unwrap()
        .unavailable;
    assert!(matches!(unavailable, Some(Unavailable::Unreachable(_))));
}

#[test]
fn faults_point_at_the_word_that_is_wrong() {
    let zoo = Zoo::new(true);
    assert_eq!(zoo.faults(CAT_FILE, MAPPING), [""; 0]);
    zoo.suggestions(CAT_FILE, &IN_CAT.replace("{}", "<join table='|'/>"));
    let wrong = [
        "<property name='nmae' column='cat_name'/>",
        "<property name='name' colum='cat_name'/>",
        "<proprety name='name'/>",
        "<property name='name' column='cat_name' length='long' lazy='yes'/>",
        "<property column='cat_name'/>",
        "<property name='name' column='cat_nam'/>",
        "<many-to-one name='keeper' class='Keeper' column='id'/>",
        "<property name='name/>",
        "<set name='toys'>",
        "<query name='all'>from Cat c where c.ide = 1</query>",
    ];
    let reports = wrong.map(|part| {
        format!(
            "{part}\n    {}",
            zoo.faults(CAT_FILE, &IN_CAT.replace("{}", part))
                .join("\n    ")
        )
    });
    let typos = CONFIGURATION
        .replace("zoo/Cat", "zoo/Cta")
        .replace("<mapping", "<property name='show_sq'/><mapping");
    insta::assert_snapshot!(
        [
            &reports[..],
            &zoo.faults("src/main/resources/hibernate.cfg.xml", &typos)
        ]
        .concat()
        .join("\n")
    );
}

#[test]
fn no_fault_quotes_a_password() {
    let zoo = Zoo::new(true);
    for password in [
        "a&hunter;b",
        "<hunter/>",
        "a<hunter>b",
        "a</hunter>",
        "a<hunter b",
    ] {
        let text = CONFIGURATION.replace(
            "<mapping",
            &format!("<property name='connection.password'>{password}</property>\n<mapping"),
        );
        let faults = zoo
            .assistant
            .all_faults(&Source::new("hibernate.cfg.xml", text));
        let messages: Vec<_> = faults.iter().map(|it| it.diagnostic.summary()).collect();
        assert!(
            messages.iter().any(|it| it.starts_with("malformed XML")),
            "{messages:?}"
        );
        assert!(
            messages.iter().all(|it| !it.contains("hunter")),
            "{messages:?}"
        );
    }
}

#[test]
fn a_name_leads_to_its_class_or_field() {
    let zoo = Zoo::new(false);
    for (marked, place) in [
        ("<property name='na|me'/>", "Cat.java:4"),
        ("<prop|erty name='id'/>", "Pet.java:1"),
        (
            "<many-to-one name='keeper' class='Kee|per'/>",
            "Keeper.java:1",
        ),
        (
            "<component name='collar'><property name='|colour'/></component>",
            "Collar.java:1",
        ),
    ] {
        let text = IN_CAT.replace("{}", marked);
        let at = zoo
            .assistant
            .definition(
                &Source::new(CAT_FILE, text.replace('|', "")),
                text.find('|').unwrap(),
            )
            .unwrap();
        assert_eq!(
            format!("{}:{}", at.source.name, at.line()),
            format!("src/main/java/zoo/{place}")
        );
    }
}

fn damaged(whole: &str, random: &mut fastrand::Rng) -> String {
    let pieces = [
        "<",
        ">",
        "</",
        "/>",
        "'",
        "\"",
        "=",
        " ",
        "\n",
        "é",
        "&",
        "<!--",
        "-->",
        "<![CDATA[",
        "]]>",
        "<!",
        "<?",
        "password",
        "<class>",
    ];
    let mut text = whole.to_owned();
    for _ in 0..random.usize(1..4) {
        let start = text.floor_char_boundary(random.usize(..=text.len()));
        let end = text.floor_char_boundary(start + random.usize(..6));
        text.replace_range(start..end, random.choice(pieces).unwrap());
    }
    text
}

#[test]
fn any_text_at_any_offset_gets_an_answer_within_it() {
    let (zoo, mut random) = (Zoo::new(true), fastrand::Rng::with_seed(3));
    let (mut edits, mut faults) = (0, 0);
    for _ in 0..600 {
        let files = [(CAT_FILE, MAPPING), ("hibernate.cfg.xml", CONFIGURATION)];
        let (file, whole) = random.choice(files).unwrap();
        let text = damaged(whole, &mut random);
        let (document, outline) = (Source::new(file, &text), Outline::of(&text));

        for offset in std::iter::repeat_with(|| random.usize(..=text.len())).take(8) {
            let replaces = zoo.assistant.complete(&document, offset).replaces;
            assert!(text.get(replaces.range()).is_some(), "{offset} in {text}");
            zoo.assistant.definition(&document, offset);

            let Some(node) = outline.around(offset) else {
                continue;
            };
            let changes = [
                element_edits::remove(node),
                element_edits::move_up(node),
                element_edits::set(node, "a", "b"),
            ];
            for (changed, start) in changes.into_iter().flatten() {
                assert!(changed[start..].starts_with('<'), "{offset} in {text}");
                edits += 1;
            }
        }
        for fault in zoo.assistant.faults(&document) {
            assert!(
                text.get(fault.span.range()).is_some(),
                "{fault:?} in {text}"
            );
            faults += 1;
        }
    }
    assert!(
        edits > 100 && faults > 100,
        "{edits} edits, {faults} faults"
    );
}
