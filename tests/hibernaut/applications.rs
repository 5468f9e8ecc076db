//! Projects with annotated classes: Java sources, persistence.xml, Spring, Quarkus, hibernaut.toml
//! and the sandbox.

use serde_json::json;

use crate::support::{Engine, Folder, Run, Scratch, mapping};

const MAIN: &str = "src/main/java/shop";
const BOOT: &str = "<project><parent><groupId>org.springframework.boot</groupId>\
    <artifactId>p</artifactId><version>3.2.1</version></parent>
    <dependencies><dependency><artifactId>spring-boot-starter-data-jpa</artifactId></dependency>\
    <dependency><artifactId>h2</artifactId></dependency></dependencies></project>";

fn java(body: &str) -> String {
    format!("package shop;\nimport jakarta.persistence.*;\nimport java.util.*;\n{body}")
}

fn with_classes(others: &[(&str, &str)], classes: &[(&str, &str)]) -> Folder {
    let folder = Folder::with(others);
    for (name, body) in classes {
        folder.write(&format!("{MAIN}/{name}.java"), java(body));
    }
    folder
}

const PET: (&str, &str) = (
    "PetType",
    "@Entity class PetType { @Id Long id; String commonName; }",
);

#[test]
fn a_broken_file_and_a_missing_superclass_spoil_only_their_own_part() {
    let folder = with_classes(
        &[],
        &[
            (
                "Cat",
                "@Entity class Cat extends org.acme.Base { @Id long id; void broken() { int = ; \
                 ) } \n String name; }",
            ),
            PET,
        ],
    );
    let run = folder.run(&["translate", "select c.name from Cat c, PetType p"]);
    assert!(
        run.err
            .contains("Cat.java:4:15: warning: cannot find `org.acme.Base`"),
        "{}",
        run.err
    );
    assert!(run.ok().starts_with("select c.name\nfrom Cat c"));
}

#[test]
fn a_superclass_is_found_in_a_sibling_module_and_constants_wherever_they_are() {
    let base = "package base;\npublic interface Names { String T = \"t_\"; int N = 2 * 3; }\n";
    let folder = Folder::with(&[
        ("pom.xml", "<project/>"),
        ("app/pom.xml", "<project/>"),
        ("app/src/main/java/base/Names.java", base),
        (
            "core/src/main/java/core/Keyed.java",
            "package core; @javax.persistence.MappedSuperclass public class Keyed<K> \
             { @javax.persistence.Id K key; }",
        ),
        (
            "app/src/main/java/shop/Cat.java",
            &java(
                "import core.*; import static base.Names.*;\n\
                 @Entity @Table(name = T + \"cat\" + N) class Cat extends Keyed<UUID> \
                 implements base.Names {}",
            ),
        ),
    ]);
    assert_eq!(
        folder.sql(&[
            "--project",
            "app",
            "select c.key from base.Names c where base.Names.N = 6"
        ]),
        "select c.\"key\" from t_cat6 c where 6 = 6"
    );
    assert_eq!(
        folder
            .run(&["model", "--project", "app", "--format", "json"])
            .json()["entities"][0]["properties"][0]["type"],
        "uuid"
    );
}

#[test]
fn hbm_takes_its_types_from_the_class_and_mixes_with_annotations() {
    let hbm = mapping(
        "<class name='Cat'><id name='id'/><property name='mood'/><many-to-one name='kind'/>\
         <component name='coat'><property name='shiny'/></component></class>",
    );
    let classes = [
        (
            "Cat",
            "class Cat { int id; Mood mood; PetType kind; Coat coat; enum Mood { CALM, CROSS } \
             static class Coat { boolean shiny; } }",
        ),
        PET,
    ];
    let folder = with_classes(&[("Cat.hbm.xml", &hbm)], &classes);
    assert_eq!(
        folder.sql(&["select c.kind.commonName from Cat c where c.mood = CROSS"]),
        "select kind.commonName from Cat c join PetType kind on kind.id = c.kind where c.mood = 1"
    );
    assert_eq!(
        folder
            .run(&["model"])
            .ok()
            .lines()
            .nth(5)
            .unwrap()
            .split_whitespace()
            .collect::<Vec<_>>(),
        ["shiny", "boolean", "shiny"]
    );
}

#[test]
fn orm_xml_overrides_annotations() {
    let orm = "<entity-mappings><package>shop</package><schema>zoo</schema>
        <named-query name='all'><query>select p.commonName from PetType p</query></named-query>
        <entity class='PetType'><attributes><basic name='commonName'><column name='label'/>\
        </basic></attributes></entity></entity-mappings>";
    assert_eq!(
        with_classes(&[("src/main/resources/META-INF/orm.xml", orm)], &[PET])
            .sql(&["--named", "all"]),
        "select p.label from zoo.PetType p"
    );
}

#[test]
fn each_persistence_unit_has_its_own_classes_and_its_own_faults() {
    let units = "<persistence>
        <persistence-unit name='listed'><jta-data-source>java:/shop</jta-data-source>\
        <class>shop.PetType</class><exclude-unlisted-classes/></persistence-unit>
        <persistence-unit name='scanned'/>
        <persistence-unit name='broken'><class>shop.Gone</class>\
        <exclude-unlisted-classes>true</exclude-unlisted-classes></persistence-unit></persistence>";
    let folder = with_classes(
        &[("src/main/resources/META-INF/persistence.xml", units)],
        &[PET, ("Cat", "@Entity class Cat { @Id int id; }")],
    );
    let count = |unit| {
        folder
            .run(&["model", "--format", "json", "--config", unit])
            .json()["entities"]
            .as_array()
            .unwrap()
            .len()
    };
    assert_eq!(
        [count("listed"), count("scanned"), count("broken")],
        [1, 2, 0]
    );
    folder
        .run(&["translate", "from Cat", "--config", "broken"])
        .refused_with("cannot find the class `shop.Gone`");
    folder
        .run(&["query", "from PetType", "--config", "listed"])
        .refused_with("data source of its application server; name a database with --url");
}

#[test]
fn spring_profiles_choose_the_database_and_spring_names_the_columns() {
    let yaml = "db: postgresql\nspring:\n  datasource:\n    url: \
        ${SHOP_URL:jdbc:${db}://localhost/shop}\n---\n\
        spring.config.activate.on-profile: '!live & my'\n\
        spring.datasource.url: jdbc:mysql://localhost/shop";
    let live = "spring.jpa.properties.hibernate.default_schema=liveData";
    let files = [
        ("pom.xml", BOOT),
        ("src/main/resources/application.yml", yaml),
        ("src/main/resources/application-live.properties", live),
    ];
    let folder = with_classes(&files, &[PET]);
    let sql = |profile: &[&str]| {
        folder.sql(&[&["select p.commonName || 'x' from PetType p"], profile].concat())
    };
    assert_eq!(sql(&[]), "select p.common_name || 'x' from pet_type p");
    assert_eq!(
        sql(&["--profile", "my"]),
        "select concat(p.common_name, 'x') from pet_type p"
    );
    assert_eq!(
        sql(&["--profile", "my,live"]),
        "select p.common_name || 'x' from live_data.pet_type p"
    );
    assert_eq!(
        folder.run(&["model", "--format", "json"]).json()["hibernate"],
        6
    );
}

#[test]
fn quarkus_has_panache_and_prefixed_profiles() {
    let build = "plugins {\n id 'io.quarkus' version '2.16.0'\n}\n\
        dependencies {\n implementation 'io.quarkus:quarkus-hibernate-orm-panache'\n}";
    let properties =
        "%prod.quarkus.datasource.db-kind=mysql\nquarkus.datasource.db-kind=postgresql";
    let fruit = (
        "Fruit",
        "import io.quarkus.hibernate.orm.panache.PanacheEntity;\n\
         @Entity public class Fruit extends PanacheEntity { public String fullName; }",
    );
    let import = "INSERT INTO fruit(id, fullName) VALUES (nextval('seq'), 'Fig')\n\
        INSERT INTO fruit(id, fullName) VALUES (7, 'Sloe');\nALTER SEQUENCE seq RESTART WITH 8;";
    let folder = with_classes(
        &[
            ("build.gradle", build),
            ("src/main/resources/application.properties", properties),
            ("src/main/resources/import.sql", import),
        ],
        &[fruit],
    );
    assert_eq!(
        folder.sql(&[
            "select f.id || f.fullName from Fruit f",
            "--profile",
            "prod"
        ]),
        "select concat(f.id, f.fullName) from Fruit f"
    );
    assert_eq!(
        folder.run(&["model", "--format", "json"]).json()["hibernate"],
        5
    );
    let run = folder.run(&["query", "--sandbox", "--format", "csv", "from Fruit"]);
    assert!(
        run.err.contains(
            "import.sql:3:1: warning: the sandbox skipped `ALTER SEQUENCE seq RESTART WITH 8`"
        ),
        "{}",
        run.err
    );
    assert_eq!(run.ok(), "id,fullName\n1,Fig\n7,Sloe\n");
}

#[test]
fn an_embedded_database_gets_the_sandbox_in_the_order_of_its_own_schema() {
    let files = [
        ("pom.xml", BOOT),
        (
            "src/main/resources/application.properties",
            "kind=h2\nspring.sql.init.schema-locations=classpath*:db/${kind}/schema.sql\n\
             spring.sql.init.data-locations=classpath*:db/${kind}/data.sql",
        ),
        (
            "src/main/resources/db/h2/schema.sql",
            "create table pet_type (common_name varchar(9), unmapped int, id int, \
             primary key (id));",
        ),
        (
            "src/main/resources/db/h2/data.sql",
            "-- Pets.\ninsert into public.pet_type values ('cat; big', 1, default);\n\
             insert into nowhere values (1);",
        ),
    ];
    let run = with_classes(&files, &[PET]).run(&["query", "--format", "csv", "from PetType"]);
    assert!(
        run.err.contains("runs on a sandbox")
            && run.err.contains(
                "data.sql:3:1: warning: the sandbox skipped `insert into nowhere \
                    values (1)`: no such table"
            ),
        "{}",
        run.err
    );
    assert_eq!(run.ok(), "id,commonName\n1,cat; big\n");
}

#[test]
fn a_spring_xml_factory_brings_its_data_source_and_its_packages() {
    let beans = "<beans xmlns:p='p' xmlns:c='c'>\
        <c:property-placeholder location='classpath:jdbc.properties'/>
        <bean id='ds' class='Pool' p:url='${jdbc.url}'/>
        <bean id='factory' class='org.springframework.orm.hibernate5.LocalSessionFactoryBean'>\
        <property name='dataSource' ref='ds'/>
        <property name='packagesToScan' value='shop'/>\
        <property name='mappingLocations' value='classpath*:maps/**/*.hbm.xml'/></bean></beans>";
    let files = [
        ("src/applicationContext.xml", beans),
        (
            "src/jdbc.properties",
            "jdbc.url=jdbc:mysql://localhost/shop",
        ),
        (
            "src/maps/a/Cat.hbm.xml",
            &mapping("<class name='Cat'><id name='id'/></class>"),
        ),
    ];
    assert_eq!(
        with_classes(&files, &[PET]).sql(&["select c.id || p.id from Cat c, PetType p"]),
        "select concat(c.id, p.id) from Cat c cross join PetType p"
    );
}

#[test]
fn a_custom_naming_class_is_warned_of_until_hibernaut_toml_says_what_it_does() {
    let files = [
        (
            "hibernate.properties",
            "hibernate.physical_naming_strategy=shop.Shouting",
        ),
        ("hibernaut.toml", "# Ours.\r\nversion = 1 # format\r\n"),
    ];
    let folder = with_classes(&files, &[PET]);
    assert!(
        folder
            .run(&["model"])
            .err
            .contains("only Java can run the naming strategy `shop.Shouting`")
    );
    folder
        .run(&[
            "new",
            "config",
            "loud",
            "--default",
            "--hibernate",
            "5",
            "--set",
            "case=upper-snake",
            "--set",
            "table-prefix=T_",
        ])
        .ok();
    let run = folder.run(&["translate", "select p.commonName from PetType p"]);
    assert!(!run.err.contains("warning"), "{}", run.err);
    assert_eq!(run.ok(), "select p.COMMON_NAME\nfrom T_PET_TYPE p\n");
    let written = "# Ours.\nversion = 1 # format\ndefault = \"loud\"\n\n[configurations.loud]\n\
        file = \"hibernate.properties\"\nhibernate = 5\ncase = \"upper-snake\"\n\
        table-prefix = \"T_\"\n";
    assert_eq!(folder.read("hibernaut.toml"), written.replace('\n', "\r\n"));
    folder
        .run(&["new", "config", "loud"])
        .refused_with("already has");
    folder
        .run(&["new", "config", "x", "--url", "jdbc:mysql://h/d?password=p"])
        .refused_with("must not hold a password");
}

#[test]
fn a_mapped_package_brings_its_queries_and_generators() {
    let settings = "<hibernate-configuration><session-factory><mapping package='shop.shared'/>\
        <mapping class='shop.Cat'/></session-factory></hibernate-configuration>";
    let package = "@org.hibernate.annotations.NamedQuery(name = \"ids\", query = \"select c.id \
        from Cat c\")
        @jakarta.persistence.SequenceGenerator(name = \"pets\", sequenceName = \"pet_ids\") \
        package shop.shared;";
    let files = [
        ("hibernate.cfg.xml", settings),
        ("src/main/java/shop/shared/package-info.java", package),
    ];
    let folder = with_classes(
        &files,
        &[(
            "Cat",
            "@Entity class Cat { @Id @GeneratedValue(generator = \"pets\") long id; }",
        )],
    );
    assert_eq!(folder.sql(&["--named", "ids"]), "select c.id from Cat c");
    let generator = &folder.run(&["model", "--format", "json"]).json()["entities"][0]["generator"];
    assert_eq!(
        generator["parameters"],
        json!({"sequence_name": "pet_ids", "increment_size": "50"})
    );
}

#[test]
fn spring_scans_below_its_application_unless_the_code_chooses_the_packages() {
    let application = (
        "src/main/java/app/App.java",
        "package app; @SpringBootApplication class App {}",
    );
    let dog = (
        "src/main/java/app/Dog.java",
        "package app; @jakarta.persistence.Entity class Dog { @jakarta.persistence.Id int id; }",
    );
    let folder = with_classes(&[("pom.xml", BOOT), application, dog], &[PET]);
    let count = || {
        folder.run(&["model", "--format", "json"]).json()["entities"]
            .as_array()
            .unwrap()
            .len()
    };
    assert_eq!(count(), 1);
    folder.write(
        "src/main/java/app/Jpa.java",
        "package app; class Jpa { void start(EntityManagerFactoryBuilder builder) {} }",
    );
    assert_eq!(count(), 2);
    // Spring Boot is in this build, but does not start Hibernate.
    folder.write("pom.xml", BOOT.replace("starter-data-jpa", "starter"));
    assert_eq!(
        folder.sql(&["select p.commonName from PetType p"]),
        "select p.commonName from PetType p"
    );
}

#[test]
fn kotlin_source_alone_is_said_to_need_a_build() {
    let folder = Folder::with(&[("src/main/kotlin/Cat.kt", "@Entity class Cat")]);
    folder
        .run(&["model"])
        .refused_with("Kotlin entities are read from their compiled classes");
}

#[test]
fn sqlite_dates_compare_whether_they_are_text_or_milliseconds_in_the_local_zone() {
    let folder = with_classes(
        &[],
        &[(
            "Visit",
            "@Entity class Visit { @Id int id; java.time.LocalDate day; }",
        )],
    );
    let database = Scratch::new(
        Engine::Sqlite,
        "create table visit (id, day); insert into visit values (1, 1714489200000), (2, \
         '2024-05-01')",
    );
    let query = [
        "query",
        "--format",
        "json",
        "--url",
        &database.url,
        "select v.day, day(v.day) from Visit v where v.day = date 2024-05-01",
    ];
    assert_eq!(
        Run::of(folder.command(&query).env("TZ", "Asia/Tokyo")).json()["rows"],
        json!([["2024-05-01", 1], ["2024-05-01", 1]])
    );
}
