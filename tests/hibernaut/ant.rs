//! `hibernaut ant`, with a build file for each use that the guide to Hibernate Tools shows.

use crate::support::{Engine, Folder, Run, Scratch, mapping};

const ITEM: &str = "<class name='Item'><id name='id' type='long'/>\
    <property name='unitPrice' type='int'/><set name='tags'><key column='item'/>\
    <element type='string'/></set></class>";
const BOX: &str =
    "package shop; @javax.persistence.Entity public class Box { @javax.persistence.Id Long id; }";

/// A project with a mapping, an annotated class, and a database that has the tables of `script`.
fn project(script: &str) -> (Folder, Scratch) {
    let scratch = Scratch::new(Engine::Sqlite, script);
    let configuration = |mapping: &str| {
        format!(
            "<hibernate-configuration><session-factory>\
             <property name='connection.url'>jdbc:{}</property>{mapping}</session-factory>\
             </hibernate-configuration>",
            scratch.url
        )
    };
    let folder = Folder::with(&[
        ("src/shop/Item.hbm.xml", &mapping(ITEM)),
        (
            "src/shop/OtherTest.hbm.xml",
            &mapping("<class name='Other'><id name='id' type='long'/></class>"),
        ),
        ("src/shop/Box.java", BOX),
        (
            "hibernate.cfg.xml",
            &configuration("<mapping resource='shop/Item.hbm.xml'/>"),
        ),
        (
            "annotated.cfg.xml",
            &configuration("<mapping class='shop.Box'/>"),
        ),
        (
            "etc/db.properties",
            &format!("hibernate.connection.url=jdbc:{}", scratch.url),
        ),
    ]);
    (folder, scratch)
}

fn build(folder: &Folder, targets: &str, arguments: &[&str]) -> Run {
    folder.write(
        "build.xml",
        format!(
            "<project name='shop' default='all'>\
            <property name='build.dir' location='build'/>{targets}</project>"
        ),
    );
    folder.run(&[&["ant"], arguments].concat())
}

fn task(folder: &Folder, inside: &str, arguments: &[&str]) -> Run {
    build(
        folder,
        &format!(
            "<target name='all'><hibernatetool destdir='${{build.dir}}'>{inside}</hibernatetool>\
             </target>"
        ),
        arguments,
    )
}

#[track_caller]
fn written(run: Run) -> String {
    run.ok()
        .lines()
        .map(|line| {
            line.split_whitespace()
                .last()
                .unwrap()
                .trim_start_matches("build/")
        })
        .collect::<Vec<_>>()
        .join(" ")
}

const STANDARD: &str = "<configuration configurationfile='hibernate.cfg.xml'/>";

#[test]
fn classes_have_the_guides_defaults() {
    let (folder, _database) = project("select 1");
    assert_eq!(
        written(task(
            &folder,
            &format!(
                "<classpath><path location='build/classes'/></classpath>{STANDARD}<hbm2java/>\
                 <hbm2dao/>"
            ),
            &[]
        )),
        "shop/Item.java shop/ItemDao.java"
    );
    assert!(
        folder
            .read("build/shop/Item.java")
            .contains("private Set tags = new HashSet();")
    );
    assert!(
        folder
            .read("build/shop/ItemDao.java")
            .contains("SessionFactory")
    );
    for (attributes, wanted) in [
        ("jdk='true'", "Set<String>"),
        ("JDK5='yes'", "Set<String>"),
        ("ejb3='true'", "@Entity"),
    ] {
        task(&folder, &format!("{STANDARD}<HBM2Java {attributes}/>"), &[]).ok();
        assert!(
            folder.read("build/shop/Item.java").contains(wanted),
            "{attributes}"
        );
    }
    task(&folder, &format!("{STANDARD}<hbm2java jdk6='true'/>"), &[])
        .refused_with("no attribute `jdk6`");
}

#[test]
fn each_kind_of_configuration_gives_its_own_entities() {
    let (folder, _database) = project(
        "create table tea (id int primary key, version int); create table tin (id int primary key);
        create table tea_tin (tea int references tea, tin int references tin, \
        primary key (tea, tin))",
    );
    folder.write(
        "src/META-INF/persistence.xml",
        "<persistence><persistence-unit name='shop'>\
        <class>shop.Box</class><exclude-unlisted-classes/></persistence-unit></persistence>",
    );
    folder.write(
        "hibernate.reveng.xml",
        "<hibernate-reverse-engineering><table-filter match-name='tea'/>\
         </hibernate-reverse-engineering>",
    );
    let files = "<fileset dir='src'><include name='**/*.hbm.xml'/>\
        <exclude name='**/*Test.hbm.xml'/></fileset>";
    for (configuration, wanted) in [
        (
            &*format!("<configuration propertyfile='etc/db.properties'>{files}</configuration>"),
            "shop/Item",
        ),
        (
            "<annotationconfiguration configurationfile='annotated.cfg.xml'/>",
            "shop/Box",
        ),
        ("<jpaconfiguration/>", "shop/Box"),
        ("<ejb3configuration persistenceunit='shop'/>", "shop/Box"),
        (
            "<jdbcconfiguration propertyfile='etc/db.properties'/>",
            "Tea Tin",
        ),
        (
            "<jdbcconfiguration configurationfile='hibernate.cfg.xml' packagename='p' \
             revengfile='hibernate.reveng.xml'/>",
            "p/Tea",
        ),
        (
            "<jdbcconfiguration propertyfile='etc/db.properties' detectManytoMany='false' \
             detectoptmisticlock='false'/>",
            "Tea TeaTin Tin",
        ),
    ] {
        assert_eq!(
            written(task(&folder, &format!("{configuration}<hbm2hbmxml/>"), &[]))
                .replace(".hbm.xml", ""),
            wanted,
            "{configuration}"
        );
    }
    assert!(
        folder.read("build/p/Tea.hbm.xml").contains("<version")
            && !folder.read("build/Tea.hbm.xml").contains("<version")
    );
    task(
        &folder,
        "<configuration configurationfile='hibernate.cfg.xml' \
        namingstrategy='org.hibernate.cfg.ImprovedNamingStrategy'/><hbm2hbmxml/>\
        <hbm2cfgxml ejb3='true'/><hbm2doc/>",
        &[],
    )
    .ok();
    assert!(
        folder
            .read("build/shop/Item.hbm.xml")
            .contains("unit_price")
            && folder
                .read("build/hibernate.cfg.xml")
                .contains("class=\"shop.Item\"")
    );
    assert!(folder.read("build/index.html").contains("Item"));
}

#[test]
fn the_schema_goes_to_the_database_only_when_allowed() {
    let (folder, database) = project("select 1");
    let inside = format!(
        "{STANDARD}<hbm2java/><hbm2ddl/><query>from java.lang.Object</query>\
         <query destfile='rows.txt'><hql>select count(*) from Item</hql><hql>from Item</hql>\
         </query>"
    );
    task(&folder, &inside, &[]).refused_with("the build is not started");
    assert!(!folder.path().join("build").exists());
    assert_eq!(
        written(task(
            &folder,
            &format!("{STANDARD}<hbm2ddl export='false' drop='true' outputfilename='sql.ddl'/>"),
            &[]
        )),
        "sql.ddl"
    );
    assert!(folder.read("build/sql.ddl").contains(
        "drop table if exists Item;\npragma foreign_keys = on;\n\
                create table Item (id bigint not null, "
    ));
    assert_eq!(
        database.execute("select count(*) from sqlite_master"),
        Some(0)
    );
    assert_eq!(
        written(task(&folder, &inside, &["--allow-writes"])),
        "shop/Item.java rows.txt"
    );
    assert_eq!(
        database.execute("select count(*) from sqlite_master where type = 'table'"),
        Some(2)
    );
    assert!(folder.read("build/rows.txt").contains("unitPrice"));
}

#[test]
fn templates_get_properties_sets_and_macro_libraries() {
    let (folder, _database) = project("select 1");
    folder.write(
        "build.properties",
        "app.name=${app.owner}'s\napp.owner=Ada\nother=1",
    );
    folder.write(
        "own/constants.j2",
        "{{ tool.twice(class.name) }} {{ name }} {{ size }} {{ other }}|{{ descriptors }}",
    );
    folder.write(
        "own/tool.j2",
        "{% macro twice(text) %}{{ text }}{{ text }}{% endmacro %}",
    );
    let targets = format!(
        "<property file='build.properties'/><target name='all'>\
        <hibernatetool destdir='build' templatepath='own'>{STANDARD}
        <property key='descriptors' value='true'/><property key='hibernatetool.tool.toolclass' \
        value='tool.j2'/>
        <propertyset><propertyref prefix='app.'/><mapper type='glob' from='app.*' to='*'/>\
        </propertyset>
        <hbmtemplate template='constants.j2' filepattern='{{package-name}}/I{{class-name}}.txt'>\
        <property key='size' value='$$${{size}}'/></hbmtemplate></hibernatetool></target>"
    );
    assert_eq!(
        written(build(&folder, &targets, &["-Dsize=9"])),
        "shop/IItem.txt"
    );
    assert_eq!(
        folder.read("build/shop/IItem.txt"),
        "ItemItem Ada's $9 |true"
    );
}

#[test]
fn what_needs_java_stops_the_build_with_the_porting_message() {
    let (folder, _database) = project("select 1");
    for inside in [
        &*format!(
            "{STANDARD}<hbm2java/><hbmtemplate templateprefix='pojo/' template='pojo/Pojo.ftl' \
             filepattern='x'/>"
        ),
        &format!("{STANDARD}<hbmtemplate template='constants.vm' filepattern='x'/>"),
        &format!("{STANDARD}<hbmtemplate exporterclass='my.own.Exporter' filepattern='.'/>"),
        &format!(
            "{STANDARD}<property key='hibernatetool.tool.toolclass' value='x.y.Tool'/><hbm2java/>"
        ),
        "<configuration namingstrategy='my.Names'/><hbm2java/>",
        "<configuration entity-resolver='my.Resolver'/><hbm2java/>",
        "<jdbcconfiguration reversestrategy='my.Strategy'/><hbm2java/>",
    ] {
        task(&folder, inside, &[]).refused_with("`hibernaut help porting`");
    }
    assert!(!folder.path().join("build").exists());
}

#[test]
fn targets_run_in_order_and_a_task_reads_what_the_one_before_wrote() {
    let (folder, _database) = project("create table tea (id int primary key)");
    let targets = "<path id='tools'><fileset dir='lib' includes='*.jar'/></path>\
        <fileset id='made' dir='${build.dir}' includes='**/*.hbm.xml'/>
        <target name='init'><mkdir dir='build'/>\
        <taskdef name='hibtool' classname='org.hibernate.tool.ant.HibernateToolTask' \
        classpathref='tools'/></target>
        <target name='never' if='unset'><fail/></target>
        <target name='map' depends='init, never'><hibtool>\
        <jdbcconfiguration propertyfile='etc/db.properties'/><hbm2hbmxml destdir='${build.dir}'/>\
        </hibtool></target>
        <target name='code'><hibtool destdir='${to}'><classpath refid='tools'/><configuration>\
        <fileset refid='made'/></configuration><hbm2java/></hibtool></target>
        <target name='all' depends='init,map'><antcall target='code'>\
        <param name='to' value='build/java'/></antcall><javac/></target>
        <target name='round' depends='round'/>";
    let run = build(&folder, targets, &[]);
    assert_eq!(
        run.err
            .lines()
            .filter(|line| !line.contains("new"))
            .collect::<Vec<_>>(),
        [
            "init:",
            "note: skipped <mkdir>",
            "map:",
            "all:",
            "code:",
            "note: skipped <javac>"
        ]
    );
    assert_eq!(written(run), "Tea.hbm.xml java/Tea.java");
    build(&folder, targets, &["round"]).refused_with("round → round");
    build(&folder, targets, &["mpa"]).refused_with("did you mean `map`?");
}
