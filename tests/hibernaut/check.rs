//! `hibernaut check`: what it finds, what it says, and what it leaves alone.

use serde_json::{Value as Json, json};

use crate::support::{Engine, Folder, Scratch, model_folder};

pub const ENTITIES: &str = r#"package shop;
import jakarta.persistence.*;
import java.util.*;
@Entity @Table(name = "customer") class Customer {
    @Id Long id;
    @Column(nullable = false) String name;
    String größe;
    @ManyToOne Region region;
    @OneToMany(mappedBy = "customer") List<Purchase> purchases;
    @ElementCollection List<String> tags;
}
@Entity @Table(name = "region") class Region { @Id Long id; String name; }
@Entity @Table(name = "purchase") class Purchase { @Id Long id; @ManyToOne Customer customer; java.time.LocalDate placed; }
"#;

pub const DAO: &str = "src/main/java/shop/Dao.java";

pub fn project(members: &str) -> Folder {
    let dao = format!(
        "package shop;\nimport jakarta.persistence.*;\nclass Dao {{\n    EntityManager em;\n\
         {members}\n}}\n"
    );
    Folder::with(&[("src/main/java/shop/Entities.java", ENTITIES), (DAO, &dao)])
}

fn report(folder: &Folder) -> Json {
    folder.run(&["check", "--format", "json"]).json()
}

/// Each query's status and text, or the reason why it is skipped.
fn verdicts(folder: &Folder) -> Vec<String> {
    let line = |query: &Json| {
        let said = query["reason"].as_str().or(query["text"].as_str()).unwrap();
        format!(
            "{} {}",
            query["status"].as_str().unwrap(),
            said.split_whitespace().collect::<Vec<_>>().join(" ")
        )
    };
    report(folder)["queries"]
        .as_array()
        .unwrap()
        .iter()
        .map(line)
        .collect()
}

/// The text from each diagnostic's line and column to the end of that word.
fn pointed_at(folder: &Folder) -> Vec<String> {
    let word = |it: &Json| {
        let (text, at) = (folder.read(it["file"].as_str().unwrap()), |key: &str| {
            it[key].as_u64().unwrap() as usize - 1
        });
        text.lines()
            .nth(at("line"))
            .unwrap()
            .chars()
            .skip(at("column"))
            .take_while(|c| c.is_alphanumeric())
            .collect()
    };
    report(folder)["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .map(word)
        .collect()
}

#[test]
fn a_query_is_found_however_java_spells_it() {
    let folder = project(
        r#"static final String OWN = "from Region";
        void literal() { em.createQuery("from Customer"); }
        void sum() { em.createQuery("select c.name " + /* why */ "from Customer c where c.id > " + 3); }
        void block() { em.createQuery("""
            select c \
            from Customer c
            """); }
        void constants() { em.createQuery(OWN); em.createQuery(Texts.ALL + " where p.id = 1"); }
        void local() { String hql = "from Purchase"; em.createQuery(hql); }
        void named() { em.createQuery("from " + Region.class.getName()); }
        void twice(boolean all) { String hql = "from Purchase"; if (!all) hql += " p where"; em.createQuery(hql); }
        void given(String order) { em.createQuery("from Customer order by " + order); }
        void own() { em.createNativeQuery("select * from anything"); }
        void other(CriteriaQuery<Region> query) { em.createQuery(query); }"#,
    );
    folder.write(
        "src/main/java/shop/Texts.java",
        r#"package shop; interface Texts { String ALL = "from Purchase p"; }"#,
    );
    folder.write(
        "src/test/java/shop/DaoTest.java",
        r#"class DaoTest { void wrong() { em.createQuery("from Nothing"); } }"#,
    );
    insta::assert_snapshot!(verdicts(&folder).join("\n"));
    assert_eq!(folder.run(&["check"]).ok(), "");
}

#[test]
fn repositories_are_read_as_their_libraries_read_them() {
    let folder = project("");
    folder.write(
        "src/main/java/shop/Customers.java",
        r#"package shop;
        import org.springframework.data.jpa.repository.*;
        interface Customers extends JpaRepository<Customer, Long> {
            @Query("select c from #{#entityName} c where c.name like %:name% and c.id = :#{#filter.ids[0]}") List<Customer> a();
            @Query(value = "from Customer c where c.name like ?1%", countQuery = "select count(c) from Customer c") Page<Customer> b();
            @Query(value = "select * from customer", nativeQuery = true) List<Customer> c();
        }
        interface Base<T> { @Query("from #{#entityName}") List<T> all(); }"#,
    );
    folder.write(
        "src/main/java/shop/Regions.java",
        r#"package shop;
        import jakarta.data.repository.Query;
        import org.hibernate.annotations.processing.HQL;
        interface Regions extends CrudRepository<Region, Long> {
            @Query("where name = :name") List<Region> named(String name);
            @Query("select count(this) where name is null") long unnamed();
            @HQL("from Purchase where placed > :day") List<Purchase> since(LocalDate day);
        }"#,
    );
    folder.write(
        "src/main/java/shop/Documents.java",
        r#"import org.springframework.data.mongodb.repository.Query; interface Documents { @Query("{ 'a': 1 }") void a(); }"#,
    );
    insta::assert_snapshot!(verdicts(&folder).join("\n"));
}

#[test]
fn the_caret_is_at_the_fault_in_every_spelling() {
    let folder = project(
        r#"static final String BY = " order by c.wrong1";
        void a() { em.createQuery("from Customer c\n\twhere c.name = '\u00e9\"🙂' and " +
            "c.größe = '' and c.wrong2 = 1"); }
        void b() { em.createQuery("""
            select c from Customer c
              join c.wrong3 r"""); }
        void c() { em.createQuery("from Customer c" + BY); }
        void d() { em.createQuery("from Wrong4"); }"#,
    );
    folder.write(
        "src/main/resources/META-INF/orm.xml",
        "<entity-mappings>\r\n<named-query name='a'><query>from Region r where r.id &lt; \
         3 and r.wrong5 = 1</query></named-query>\r\n\
         <named-query name='b'><query><![CDATA[from Region r\r\n where r.id < 3]]> \
         and r.wrong6 = 1</query></named-query></entity-mappings>",
    );
    folder.write(
        "src/main/java/shop/Found.java",
        "package shop; import org.springframework.data.jpa.repository.Query;\n\
         interface Found extends Repository<Region, Long> {\n\
         @Query(\"from #{#entityName} r where r.name like %:n% or r.id = :#{#x} \
         or r.wrong7 = 1\") void a(); }",
    );
    let mut words = pointed_at(&folder);
    words.sort_by_key(|word| word.to_lowercase());
    assert_eq!(
        words,
        [
            "wrong1", "wrong2", "wrong3", "Wrong4", "wrong5", "wrong6", "wrong7"
        ]
    );
}

#[test]
fn faults_are_told_as_text_json_and_sarif() {
    let folder = project(
        r#"    void a() { em.createQuery("select c.nmae from Customer c"); em.createQuery("from Region"); }"#,
    );
    let text = folder.run(&["check"]);
    assert_eq!(text.code, 1);
    insta::assert_snapshot!(text.out + &text.err);
    let json = report(&folder);
    assert_eq!(
        [&json["queries"][0]["status"], &json["queries"][0]["sql"]],
        [&json!("error"), &Json::Null]
    );
    assert_eq!(
        [&json["queries"][1]["file"], &json["queries"][1]["line"]],
        [&json!(DAO), &json!(5)]
    );
    assert!(
        json["queries"][1]["sql"]
            .as_str()
            .unwrap()
            .contains("from region")
    );
    let sarif = folder.run(&["check", "--format", "sarif"]).json();
    let result = &sarif["runs"][0]["results"][0];
    assert_eq!(
        [&result["ruleId"], &result["level"]],
        ["unknown-property", "error"]
    );
    let region = json!({"startLine": 5, "startColumn": 41, "endLine": 5, "endColumn": 45});
    assert_eq!(
        result["locations"][0]["physicalLocation"],
        json!({"artifactLocation": {"uri": DAO}, "region": region})
    );
}

#[test]
fn each_warning_spares_the_sound_query_and_can_be_switched_off() {
    let call =
        |hql: &str, rest: &str| format!("em.createQuery(\"select c from Customer c{hql}\"){rest};");
    let pairs = [
        (
            "paged-fetch",
            call(" join fetch c.purchases", ".setMaxResults(5)"),
            call(" join fetch c.region", ".setMaxResults(5)"),
        ),
        (
            "two-bags",
            call(" join fetch c.purchases join fetch c.tags", ""),
            call(" join fetch c.purchases join c.tags t", ""),
        ),
        (
            "cross-join",
            call(", Region r where r.id > 1", ""),
            call(", Region r where r.name = c.name", ""),
        ),
        (
            "join-under-or",
            call(" where c.id = 1 or c.region.name = 'x'", ""),
            call(" left join c.region r where c.id = 1 or r.name = 'x'", ""),
        ),
        (
            "refused",
            call(" where c.purchases.size = 1", ""),
            call(" where size(c.purchases) = 1", ""),
        ),
    ];
    for (rule, doubtful, sound) in pairs {
        let run = project(&format!("void a() {{ {sound} }}")).run(&["check"]);
        assert!(run.err.contains("1 query: 1 ok"), "{sound}: {}", run.err);
        assert_eq!(run.ok(), "", "{sound}");

        let folder = project(&format!("void a() {{ {doubtful} }}"));
        let said = folder.run(&["check"]).ok();
        assert!(
            said.starts_with(&format!("warning[{rule}]")) && said.contains("^ "),
            "{said}"
        );
        assert_eq!(folder.run(&["check", "--allow", rule]).ok(), "");
        folder
            .run(&[
                "new",
                "config",
                "main",
                "--default",
                "--set",
                &format!("allow={rule}"),
            ])
            .ok();
        assert_eq!(folder.run(&["check"]).ok(), "");
    }
}

#[test]
fn what_cannot_be_told_is_no_error() {
    let folder = project(
        r#"void a() { em.createQuery("from com.vendor.audit.Entry e"); }
        void b() { em.createQuery("from Region r where r.name = com.vendor.audit.Names.FIRST"); }
        void c() { em.createQuery("select our_own(r.name) from Region r where r.id < java.lang.Long.MAX_VALUE"); }
        void d() { em.createQuery("from Region Region where exists (from Region r where r.id > Region.id)"); }
        void e() { em.createQuery("select l.id from Line l where l.id = 1 and l.number = 2"); }"#,
    );
    folder.write(
        "src/main/java/shop/Line.java",
        "package shop; import jakarta.persistence.*;\n\
         @Entity @IdClass(Line.Key.class) class Line { @Id Long id; @Id int number;\n\
         static class Key { Long id; int number; } }",
    );
    let verdicts = verdicts(&folder);
    for skipped in &verdicts[..2] {
        assert!(
            skipped.ends_with("is in a library that is not on the class path"),
            "{skipped}"
        );
    }
    let statuses: Vec<String> = verdicts
        .iter()
        .map(|it| it.split(' ').next().unwrap().to_owned())
        .collect();
    assert_eq!(statuses, ["skipped", "skipped", "ok", "ok", "ok"]);
    assert_eq!(folder.run(&["check"]).ok(), "");
}

#[test]
fn a_slip_in_a_full_name_is_an_error_whichever_configuration_has_the_entity() {
    let class = |name: &str| {
        format!(
            "<hibernate-mapping><class name='{name}'><id name='id' type='long'/></class>\
             </hibernate-mapping>"
        )
    };
    let configuration = |file: &str| {
        format!(
            "<hibernate-configuration><session-factory><mapping file='{file}'/></session-factory>\
             </hibernate-configuration>"
        )
    };
    let folder = Folder::with(&[
        ("Cat.hbm.xml", &class("org.zoo.Cat")),
        ("Tea.hbm.xml", &class("com.shop.Tea")),
        ("zoo.cfg.xml", &configuration("Cat.hbm.xml")),
        ("shop.cfg.xml", &configuration("Tea.hbm.xml")),
        (
            "all.hql",
            "from org.zoo.Cat; from org.zoo.Kitten; from org.zo.Cat; from com.vendor.Entry",
        ),
    ]);
    let report = folder.run(&["check", "--format", "json"]).json();
    let statuses: Vec<&Json> = report["queries"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| &it["status"])
        .collect();
    assert_eq!(statuses, ["ok", "error", "error", "skipped"]);
    let rules = [0, 1].map(|at| &report["diagnostics"][at]["rule"]);
    assert_eq!(rules, ["unknown-entity"; 2]);
}

fn schema_is_compared(engine: Engine) {
    let folder = project("");
    let sound = "create table region (id bigint primary key, name varchar(255));
        create table customer (id bigint primary key, name varchar(255) not null, größe text, \
        region_id bigint);
        create table purchase (id bigint primary key, customer_id bigint, placed date);
        create table Customer_tags (Customer_id bigint not null, tags varchar(255));";
    assert_eq!(
        folder
            .run(&[
                "check",
                "--schema",
                "--url",
                &Scratch::new(engine, sound).url
            ])
            .ok(),
        ""
    );
    let drifted = sound
        .replace("table region", "table regions")
        .replace("placed", "placed_on")
        .replace("größe text", "größe integer")
        .replace("(255) not null", "(255)");
    let run = folder.run(&[
        "check",
        "--schema",
        "--format",
        "json",
        "--url",
        &Scratch::new(engine, &drifted).url,
    ]);
    assert_eq!(run.code, 1);
    let told = |it: &Json| {
        format!(
            "{} {} {}",
            it["severity"],
            it["line"],
            it["message"].as_str().unwrap().split('`').nth(1).unwrap()
        )
    };
    let mut all: Vec<String> = run.json()["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .map(told)
        .collect();
    all.sort();
    let wanted = [
        "\"error\" 12 region",
        "\"error\" 13 purchase.placed",
        "\"error\" 7 customer.größe",
        "\"warning\" 6 customer.name",
    ];
    assert_eq!(all, wanted);
}

#[test]
fn the_schema_on_sqlite() {
    schema_is_compared(Engine::Sqlite);
}

#[test]
#[ignore = "needs PostgreSQL and MariaDB"]
fn the_schema_on_the_servers() {
    schema_is_compared(Engine::Postgres);
    schema_is_compared(Engine::Mariadb);
}

#[test]
#[ignore = "needs PostgreSQL and MariaDB"]
fn a_schema_that_hibernate_runs_on_has_no_error() {
    for engine in [Engine::Sqlite, Engine::Postgres, Engine::Mariadb] {
        for model in ["harbour", "campus", "museum"] {
            let (scratch, project) = (Scratch::of_model(engine, model), model_folder(model));
            let run = Folder::with(&[]).run(&[
                "check",
                "--schema",
                "--url",
                &scratch.url,
                "--project",
                project.to_str().unwrap(),
                "--format",
                "json",
            ]);
            let is_of_schema = |it: &&Json| {
                it["severity"] == "error"
                    && !it["file"].as_str().unwrap_or_default().ends_with(".hql")
            };
            let report = run.json();
            assert_eq!(
                report["diagnostics"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .find(is_of_schema),
                None,
                "{model} on {}",
                engine.name()
            );
        }
    }
}
