//! Writing an edited query back into Java and XML.

use hibernaut::base::diagnostic::Source;
use hibernaut::compile::embedded::{self, Classes};
use hibernaut::read::java::Library;
use hibernaut::workspace::Options;

use crate::check::project;
use crate::support::load;

/// The file's text after its first query has been opened, and `old` in that replaced by `new`.
fn edited(name: &str, file: &str, old: &str, new: &str) -> Result<String, String> {
    let folder = project("");
    let opened = Options {
        project: folder.path().to_owned(),
        ..Options::default()
    }
    .open()
    .unwrap();
    let (classes, model) = (
        Classes::new(Library::new(opened.class_path())),
        load(folder.path(), None, 7).model,
    );
    let found = embedded::find(&Source::new(name, file), &classes).remove(0);
    let text = found.editable_text(&model)?.text;
    assert!(text.contains(old), "{text}");
    Ok(found
        .rewritten(text.replace(old, new).trim(), &model, &classes)?
        .after)
}

fn in_java(expression: &str, old: &str, new: &str) -> Result<String, String> {
    let (head, tail) = (
        "class A {\n  static final String BY = \" order by 1\";\n  void a() {\n    em.createQuery(",
        ");\n  }\n}\n",
    );
    let after = edited("A.java", &format!("{head}{expression}{tail}"), old, new)?;
    Ok(after
        .strip_prefix(head)
        .unwrap()
        .strip_suffix(tail)
        .unwrap()
        .to_owned())
}

#[test]
fn a_literal_keeps_its_pieces_and_escapes() {
    let written = "\"from Region r \"\n      + \"where r.name = '\\u00e9' \" // why\n      \
        + \"and r.id > 1\"";
    assert_eq!(
        in_java(written, "> 1", "< 22").unwrap(),
        written.replace("> 1", "< 22")
    );
    assert_eq!(
        in_java(r#""from Region where name = 'x'""#, "x", r#"a"b\c"#).unwrap(),
        r#""from Region where name = 'a\"b\\c'""#
    );
    assert_eq!(
        in_java(r#""from Region where name = '\u00e9'""#, "é", "ü").unwrap(),
        r#""from Region where name = '\u00fc'""#
    );
    let longer = in_java(r#""from Region r""#, "Region r", "Region r\nwhere r.id = 1").unwrap();
    assert_eq!(
        longer,
        "\"from Region r \"\n            + \"where r.id = 1\""
    );
}

#[test]
fn a_text_block_keeps_its_margin() {
    let written = "\"\"\"\n        from Region r\n          where r.id = 1\n        \"\"\"";
    let after = in_java(written, "= 1", "= 1\norder by r.name").unwrap();
    assert_eq!(
        after,
        written.replace("= 1", "= 1\n        order by r.name")
    );
}

#[test]
fn xml_is_escaped_outside_cdata_only() {
    let file = |query: &str| {
        format!("<hibernate-mapping>\r\n  <query name='a'>{query}</query>\r\n</hibernate-mapping>")
    };
    let after = |query: &str| edited("A.hbm.xml", &file(query), "=", "<").unwrap();
    assert_eq!(
        after("from Region where id = 1"),
        file("from Region where id &lt; 1")
    );
    assert_eq!(
        after("<![CDATA[from Region where id = 1]]>"),
        file("<![CDATA[from Region where id < 1]]>")
    );
}

#[test]
fn what_spring_adds_is_kept() {
    let file = "import org.springframework.data.jpa.repository.Query;\n\
        interface A extends Repository<Region, Long> {\n\
        @Query(\"from #{#entityName} r where r.name like %:n% and r.id = :#{#x.id}\") void a(); }";
    assert_eq!(
        edited("A.java", file, "and", "or").unwrap(),
        file.replace("and", "or")
    );
}

#[test]
fn criteria_code_is_written_as_it_is() {
    let file = "class A {\n  void a() {\n    session.createCriteria(Region.class)\n      \
        .add(Restrictions.eq(\"id\", 1L)).list();\n  }\n}";
    assert_eq!(
        edited("A.java", file, ".eq", ".gt").unwrap(),
        file.replace(".eq", ".gt")
    );
}

#[test]
fn text_from_several_places_is_refused() {
    assert_eq!(
        in_java("\"from Region\" + BY", "1", "2").unwrap_err(),
        "its text comes from several places"
    );
}
