//! A model of any size: linked entities of twelve properties each.

use std::fs;
use std::path::Path;

struct Type {
    hibernate: &'static str,
    sql: &'static str,
    java: &'static str,
}

static TYPES: [Type; 3] = [
    Type {
        hibernate: "string",
        sql: "varchar(80)",
        java: "String",
    },
    Type {
        hibernate: "integer",
        sql: "integer",
        java: "Integer",
    },
    Type {
        hibernate: "big_decimal",
        sql: "numeric(12,2)",
        java: "BigDecimal",
    },
];

fn properties() -> impl Iterator<Item = (String, &'static Type)> {
    (0..10).map(|number| (format!("p{number}"), &TYPES[number % 3]))
}

/// Writes two projects, `hbm` and `annotated`.
pub fn write(folder: &Path, entities: usize) {
    let file = |name: String, text: String| {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    };
    for number in 0..entities {
        file(format!("hbm/wide/E{number}.hbm.xml"), mapping(number));
        file(format!("hbm/wide/E{number}.java"), class(number, false));
        file(
            format!("annotated/wide/E{number}.java"),
            class(number, true),
        );
    }
    for (project, entry) in [
        ("hbm", "resource=\"wide/E#.hbm.xml\""),
        ("annotated", "class=\"wide.E#\""),
    ] {
        let listed: String = (0..entities)
            .map(|number| {
                format!(
                    "    <mapping {}/>\n",
                    entry.replace('#', &number.to_string())
                )
            })
            .collect();
        let body = format!("  <session-factory>\n{listed}  </session-factory>\n");
        file(
            format!("{project}/hibernate.cfg.xml"),
            document("Configuration", "", &body),
        );
    }
}

/// The tables, and a hundred rows in each of the two that are queried.
pub fn schema(entities: usize) -> String {
    let columns: String = properties()
        .map(|(name, ty)| format!("{name} {}, ", ty.sql))
        .collect();
    let table = |number: usize| {
        format!(
            "create table e{number} (id bigint primary key, {columns}\
             up_id bigint references e{} (id));\n",
            number / 2
        )
    };
    let rows = "insert into e0 (id, p0)
                select n, 'top ' || n from generate_series(1, 100) n;
                insert into e1 (id, p0, p1, up_id)
                select n, 'row ' || n, n, n from generate_series(1, 100) n;";
    (0..entities).map(table).collect::<String>() + rows
}

fn document(kind: &str, attributes: &str, body: &str) -> String {
    let root = format!("hibernate-{}", kind.to_lowercase());
    format!(
        "<?xml version=\"1.0\"?>\n<!DOCTYPE {root} \
         PUBLIC \"-//Hibernate/Hibernate {kind} DTD 3.0//EN\" \
         \"http://www.hibernate.org/dtd/{root}-3.0.dtd\">\n<{root}{attributes}>\n{body}</{root}>\n"
    )
}

fn mapping(number: usize) -> String {
    let plain: String = properties()
        .map(|(name, ty)| {
            format!(
                "    <property name=\"{name}\" type=\"{}\"/>\n",
                ty.hibernate
            )
        })
        .collect();
    let body = format!(
        "  <class name=\"E{number}\" table=\"e{number}\">\n    \
         <id name=\"id\" type=\"long\"/>\n{plain}    \
         <many-to-one name=\"up\" class=\"E{}\" column=\"up_id\"/>\n  </class>\n",
        number / 2
    );
    document("Mapping", " package=\"wide\"", &body)
}

fn class(number: usize, is_annotated: bool) -> String {
    let mut fields = vec![("@Id".to_owned(), "Long".to_owned(), "id".to_owned())];
    for (name, ty) in properties() {
        let annotation = format!("@Column(name = \"{name}\")");
        fields.push((annotation, ty.java.to_owned(), name));
    }
    let link = "@ManyToOne(fetch = FetchType.LAZY) @JoinColumn(name = \"up_id\")";
    fields.push((link.to_owned(), format!("E{}", number / 2), "up".to_owned()));

    let mut text = "package wide;\n\nimport java.math.BigDecimal;\n".to_owned();
    if is_annotated {
        text += &format!("import jakarta.persistence.*;\n\n@Entity\n@Table(name = \"e{number}\")");
    }
    text += &format!("\npublic class E{number} {{\n");
    for (annotation, ty, name) in &fields {
        if is_annotated {
            text += &format!("    {annotation}\n");
        }
        text += &format!("    private {ty} {name};\n");
    }
    for (_, ty, name) in &fields {
        let title = hibernaut::base::names::capitalised(name);
        text += &format!("    public {ty} get{title}() {{ return {name}; }}\n");
        text += &format!("    public void set{title}({ty} {name}) {{ this.{name} = {name}; }}\n");
    }
    text + "}\n"
}
