//! `hibernaut generate`: each exporter's options, and the care taken of files.

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};
use std::process::Command;

use crate::support::{Engine, Folder, Run, Scratch, files_under, judge, mapping, model_folder};

pub const SHOP: &str = "<class name='Item' table='item'><id name='id' type='long'>\
    <generator class='native'/></id>
    <property name='name' type='string' not-null='true'/><component name='size' class='Size'>\
    <property name='grams' type='int'/></component></class>";

/// Each property is `name=value`, or else a flag.
pub fn generate(folder: &Folder, exporters: &str, properties: &[&str]) -> Run {
    let mut arguments = vec!["generate", "--out", "out", "--exporter", exporters];
    for property in properties {
        if !property.starts_with("--") {
            arguments.push("--set");
        }
        arguments.push(property);
    }
    folder.run(&arguments)
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

#[track_caller]
fn compiles(folder: &Folder, version: u8) {
    let files = files_under(folder.path()).into_iter();
    let classpath = format!("{}/lib{version}/*", judge().display());
    let sources = files.filter(|file| file.extension() == Some("java".as_ref()));
    Run::of(
        Command::new("javac")
            .args(["-proc:none", "-encoding", "UTF-8", "-cp", &classpath])
            .args(sources)
            .env("LC_ALL", "C.UTF-8"),
    )
    .ok();
}

pub const METAS: &str = "<meta attribute='implements'>java.lang.Cloneable</meta>
    <class name='Person'>
      <meta attribute='class-description' inherit='false'>Someone\n  @author Us</meta>
      <meta attribute='scope-field'>protected</meta>\
      <meta attribute='scope-class' inherit='false'>public abstract</meta>
      <meta attribute='extends'>java.util.Observable</meta>\
      <meta attribute='extra-import' inherit='false'>java.util.Locale</meta>
      <meta attribute='class-code' inherit='false'>java.lang.String shout() {\n      return \
      name.toUpperCase(Locale.ROOT);\n  }</meta>
      <id name='id' type='long'><meta attribute='scope-set'>private</meta>\
      <generator class='increment'/></id>
      <discriminator/>
      <property name='name' type='string'><meta attribute='field-description'>What we call \
      them</meta>
        <meta attribute='default-value'>\"?\"</meta><meta attribute='use-in-tostring'>true</meta>\
        <meta attribute='use-in-equals'>true</meta>
        <meta attribute='pre-cond'>if (name.isEmpty()) throw new \
        IllegalArgumentException();</meta></property>
      <property name='photo' type='binary'><meta attribute='use-in-equals'>true</meta>\
      <meta attribute='scope-get'>protected</meta></property>
      <property name='hidden' type='string'><meta attribute='gen-property'>false</meta></property>
      <property name='score' type='int'><meta attribute='property-type'>java.lang.Number</meta>\
      </property>
      <subclass name='Cook'><property name='xRay' type='float' not-null='true'>\
      <meta attribute='use-in-equals'>true</meta></property></subclass>
    </class>
    <class name='Named'><meta attribute='interface' inherit='false'>true</meta>\
    <id name='id' type='long'/><discriminator/><subclass name='Tag'/></class>
    <class name='Note'><meta attribute='generated-class'>shop.base.NoteBase</meta>\
    <id name='id' type='long'/></class>";

#[test]
fn every_meta_attribute_has_its_effect() {
    let folder = Folder::mapping(METAS);
    generate(&folder, "java", &["ejb3=false"]).ok();
    insta::assert_snapshot!(folder.read("out/shop/Person.java"));
    let cook = folder.read("out/shop/Cook.java");
    assert_has(
        &cook,
        &[
            "\npublic class Cook extends Person implements Cloneable {",
            "protected float xRay;",
            "getxRay()",
            "super(name, photo, score);",
        ],
    );
    assert!(!cook.contains("shout") && !cook.contains("Someone"));
    assert_has(
        &folder.read("out/shop/Named.java"),
        &[
            "public interface Named extends Cloneable, Serializable {",
            "    Long getId();",
        ],
    );
    assert_has(
        &folder.read("out/shop/Tag.java"),
        &["class Tag implements Named", "private Long id;"],
    );
    assert_has(
        &folder.read("out/shop/base/NoteBase.java"),
        &["package shop.base;", "class NoteBase"],
    );
}

#[test]
#[ignore = "needs Java"]
fn awkward_names_and_old_syntax_compile() {
    let named = |name: &str| {
        format!(
            "<class name='{name}'><id name='id' type='long'/>\
             <many-to-one name='table' class='Table'/><set name='all'><key column='k'/>\
             <element type='date'/></set></class>"
        )
    };
    let classes: String = [
        "Table", "String", "Object", "Set", "Override", "Date", "Größe",
    ]
    .map(named)
    .concat();
    for (version, properties) in [
        (3, ["jdk5=false", "ejb3=false", "style=session"]),
        (3, ["jdk5=true", "ejb3=false", "style=session"]),
        (7, ["ejb3=true", "jdk5=true", "style=spring-data"]),
    ] {
        let folder = Folder::mapping(&format!("{METAS}{classes}"));
        folder.write(
            "out/shop/Note.java",
            "package shop; public class Note extends shop.base.NoteBase {}",
        );
        generate(
            &folder,
            "java,dao",
            &[&properties[..], &[&format!("--hibernate={version}")]].concat(),
        )
        .ok();
        assert_eq!(
            folder.read("out/shop/Table.java").contains('<'),
            properties[0] != "jdk5=false"
        );
        compiles(&folder, version);
    }
}

#[test]
fn a_method_that_would_recurse_is_warned_of() {
    let classes = |more: &str| {
        let folder = Folder::mapping(&format!("<class name='A'><meta attribute='use-in-tostring'>true</meta><id name='id' type='long'/><many-to-one name='parent' class='A'/><many-to-one name='b' class='B'/></class>
            <class name='B'><id name='id' type='long'/><set name='all' inverse='true'>{more}<key \
            column='b'/><one-to-many class='A'/></set></class>"));
        let run = generate(&folder, "java", &[]);
        assert_eq!(run.code, 0, "{}", run.err);
        run.err
    };
    assert_has(
        &classes("<meta attribute='use-in-tostring'>true</meta>"),
        &["`toString` would recurse through `A.b` and `B.all`"],
    );
    assert!(!classes("").contains("recurse"));
}

#[test]
fn only_what_differs_is_written_and_an_edited_file_only_on_request() {
    let folder = Folder::mapping(SHOP);
    assert_eq!(
        generate(&folder, "java,ddl", &["--dry-run"])
            .ok()
            .matches("new  ")
            .count(),
        3
    );
    assert!(!folder.path().join("out").exists());
    generate(&folder, "java,ddl", &[]).ok();
    let inode = || {
        fs::metadata(folder.path().join("out/shop/Size.java"))
            .unwrap()
            .ino()
    };
    let before = inode();
    folder.write("Shop.hbm.xml", mapping(&SHOP.replace("'name'", "'title'")));
    folder.write("out/shop/Item.java", "// mine");
    let run = generate(&folder, "java,ddl", &[]);
    assert_eq!(
        (run.code, run.out.as_str()),
        (
            1,
            "edited   out/shop/Item.java\nsame     out/shop/Size.java\nchanged  out/schema.sql\n"
        )
    );
    assert_eq!(
        (folder.read("out/shop/Item.java").as_str(), inode()),
        ("// mine", before)
    );
    assert_eq!(
        folder
            .read("out/schema.sql")
            .matches("create table")
            .count(),
        1
    );
    assert_has(
        &generate(&folder, "java", &["--force"]).ok(),
        &["replaced out/shop/Item.java"],
    );
    assert_has(&folder.read("out/shop/Item.java"), &["getTitle"]);
}

#[test]
fn nothing_is_written_outside_the_output_folder_or_by_halves() {
    let folder = Folder::mapping(SHOP);
    let outside = folder.path().join("x.sql");
    for name in ["../x.sql", outside.to_str().unwrap(), "a/../../x.sql"] {
        assert_has(
            &generate(&folder, "ddl", &[&format!("file={name}")]).refused(),
            &["outside the output folder"],
        );
    }
    assert!(!outside.exists());

    folder.write("elsewhere/keep", "");
    folder.write("out/blocked", "");
    symlink("../elsewhere", folder.path().join("out/shop")).unwrap();
    assert_has(
        &generate(&folder, "java", &[]).refused(),
        &["outside the output folder"],
    );
    assert_eq!(files_under(&folder.path().join("elsewhere")).len(), 1);
    assert_has(
        &generate(&folder, "doc,ddl", &["file=blocked/x.sql"]).refused(),
        &["cannot write"],
    );
    assert_eq!(fs::read_dir(folder.path().join("out")).unwrap().count(), 2);
}

#[test]
fn what_a_target_cannot_say_is_named() {
    let folder = Folder::mapping(
        "<class name='A' batch-size='9' where='x = 1'><id name='id' type='long'/>\
         <property name='b' type='int' formula='x + 1'/></class>",
    );
    assert_has(
        &generate(&folder, "java", &[]).err,
        &["`batch-size` of `A` is left out of the annotations"],
    );
    assert_has(
        &generate(&folder, "orm", &[]).err,
        &[
            "`@SQLRestriction` of `A` is left out of orm.xml",
            "`@Formula` of `b`",
        ],
    );
    assert_has(
        &folder.read("out/META-INF/orm.xml"),
        &["<transient name=\"b\"/>"],
    );
    assert_has(
        &generate(&folder, "ddl", &[]).err,
        &["uses `x`, which no property maps"],
    );
}

#[test]
fn a_configuration_is_written_without_its_passwords() {
    let folder = Folder::mapping(SHOP);
    folder.write("hibernate.properties", "hibernate.connection.url=jdbc:postgresql://db/shop?ssl=true&password=hush\nhibernate.connection.password=hush\nhibernate.connection.username=me\nhibernate.show_sql=true");
    generate(&folder, "cfg,doc", &[]).ok();
    let written = folder.read("out/hibernate.cfg.xml");
    assert_has(
        &written,
        &[
            ">jdbc:postgresql://db/shop?ssl=true<",
            ">me<",
            "show_sql",
            "<mapping resource=\"shop/Item.hbm.xml\"/>",
        ],
    );
    assert!(!written.contains("hush"));
    generate(
        &folder,
        "cfg",
        &["ejb3=true", "--url=postgres://you:hush@there/shop"],
    )
    .ok();
    assert_has(
        &folder.read("out/hibernate.cfg.xml"),
        &[
            ">jdbc:postgresql://there/shop<",
            ">you<",
            "<mapping class=\"shop.Item\"/>",
        ],
    );
}

#[test]
fn comments_reach_every_output_as_text() {
    let folder = Folder::mapping(
        "<class name='A'><comment>a &lt;b&gt; &amp; */ 'c' \\u0041</comment>\
         <id name='id' type='long'><column name='id'><comment>--&gt;</comment></column></id>\
         </class>",
    );
    generate(&folder, "java,hbm,orm,doc,ddl", &["ejb3=true"]).ok();
    assert_has(
        &folder.read("out/shop/A.java"),
        &[
            "/** a &lt;b&gt; &amp; *&#47; 'c' &#92;u0041 */",
            r#"comment = "a <b> & */ 'c' \\u0041""#,
        ],
    );
    for file in [
        "shop/A.hbm.xml",
        "META-INF/orm.xml",
        "entities/A.html",
        "tables/A.html",
    ] {
        assert_has(
            &folder.read(&format!("out/{file}")),
            &["a &lt;b&gt; &amp; */ &#39;c&#39;", "-&gt;"],
        );
    }
    assert_has(
        &folder.read("out/schema.sql"),
        &["comment on table A is 'a <b> & */ ''c'' \\u0041';"],
    );
}

#[test]
fn every_link_of_the_site_leads_somewhere() {
    let (folder, mut links) = (Folder::with(&[]), 0);
    generate(
        &folder,
        "doc",
        &[&format!("--project={}", model_folder("harbour").display())],
    )
    .ok();
    for page in walkdir::WalkDir::new(folder.path())
        .into_iter()
        .flatten()
        .filter(|it| it.path().extension() == Some("html".as_ref()))
    {
        let text = fs::read_to_string(page.path()).unwrap();
        for link in [" href=\"", " src=\""]
            .iter()
            .flat_map(|start| text.split(start).skip(1))
            .filter_map(|rest| rest.split('"').next())
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = fs::read_to_string(page.path().with_file_name(file))
                .unwrap_or_else(|_| panic!("{link} in {page:?}"));
            assert!(
                anchor.is_empty() || target.contains(&format!("id=\"{anchor}\"")),
                "{link} in {page:?}"
            );
            links += 1;
        }
    }
    assert!(links > 500);
    assert_has(
        &folder.read("out/search-index.js"),
        &[r#"["Vessel.homePort","property","entities/Vessel.html","homePort"]"#],
    );
}

#[test]
#[ignore = "needs PostgreSQL"]
fn generators_have_their_own_names_with_or_without_a_default_schema() {
    let scratch = Scratch::new(
        Engine::Postgres,
        "create table a (id serial primary key); create table b (id serial primary key); \
         create table c (id int generated always as identity primary key)",
    );
    let written = |settings: &str| {
        let folder = Folder::with(&[("hibernate.properties", settings)]);
        generate(&folder, "java", &[&format!("--url={}", scratch.url)]).ok();
        ["A", "B", "C"]
            .map(|class| folder.read(&format!("out/{class}.java")))
            .concat()
    };
    assert_has(
        &written(""),
        &[
            "name = \"aGenerator\", sequenceName = \"a_id_seq\"",
            "name = \"bGenerator\"",
            "GenerationType.IDENTITY",
        ],
    );
    assert_eq!(written(""), written("hibernate.default_schema=public"));
}

#[test]
fn a_launcher_runs_from_the_command_line() {
    let toml = "[launchers.all]\nout = '${project_loc}/gen'\n\
        exporters = ['java', 'query', 'template:list']\n[launchers.all.set]\nejb3 = false\n\
        java.outputdir = 'src'\n\
        hql = 'select count(*) from Tea; select t.name from Tea t where t.id = 1'\n\
        destfile = 'rows.csv'\nlist.template_name = 'list.j2'\nlist.file_pattern = 'list.txt'";
    let demo = hibernaut::run::demo::Demo::unpack().unwrap();
    fs::write(demo.path().join("hibernaut.toml"), toml).unwrap();
    fs::write(demo.path().join("list.j2"), "{{ model.entities | length }}").unwrap();
    let run = |name: &str| {
        Folder::with(&[]).run(&[
            "generate",
            "--launcher",
            name,
            "--project",
            demo.path().to_str().unwrap(),
        ])
    };
    assert_has(&run("al").refused(), &["did you mean `all`?"]);
    assert_has(
        &run("all").ok(),
        &["/src/teashop/Tea.java", "/gen/list.txt"],
    );
    assert_eq!(
        fs::read_to_string(demo.path().join("gen/rows.csv"))
            .unwrap()
            .lines()
            .count(),
        5
    );
}
