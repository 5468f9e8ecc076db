//! The project's own queries, in the console.

use std::fs;

use super::Console;

const DAO: &str = r#"class Dao {
    void cheap() { em.createQuery("select p.name from Product p " + "where p.price < 5"); }
    void wrong() { em.createQuery("from Prodcut"); }
}
"#;

fn opened() -> Console {
    let mut console = Console::with(140, 40, &[("Dao.java", DAO)], &[]);
    console
        .press("F3")
        .write("dao cheap")
        .press("Enter")
        .shows("where p.price < 5");
    console
}

#[test]
fn a_query_is_found_run_edited_and_written_back_twice() {
    let mut console = opened();
    let file = console.project.path().join("Dao.java");
    console.press("F5").shows("Results · 1–");
    console
        .press("Ctrl+End")
        .write("0")
        .press("Ctrl+S")
        .shows("Write to Dao.java?")
        .shows("p.price < 50");
    assert_eq!(fs::read_to_string(&file).unwrap(), DAO);
    console.press("y").write("0").press("Ctrl+S y");
    assert_eq!(
        fs::read_to_string(&file).unwrap(),
        DAO.replace("< 5", "< 500")
    );
}

#[test]
fn a_file_that_has_changed_meanwhile_is_left_alone() {
    let mut console = opened();
    let (file, theirs) = (
        console.project.path().join("Dao.java"),
        format!("// Theirs.\n{DAO}"),
    );
    console.press("Ctrl+End").write("0").press("Ctrl+S");
    fs::write(&file, &theirs).unwrap();
    console.press("y").shows("Dao.java has changed");
    assert_eq!(fs::read_to_string(&file).unwrap(), theirs);
}

#[test]
fn the_tree_lists_queries_by_file_with_their_status() {
    let mut console = Console::with(140, 40, &[("Dao.java", DAO)], &[]);
    console
        .press("F4 F2 /")
        .write("wrong")
        .shows("Dao.java")
        .shows("there is no entity `Prodcut`");
}
