//! The command line's contract: its flags, its output formats and its exit codes.

use serde_json::json;

use crate::support::{Engine, Folder, Run, Scratch, model_folder};

/// The harbour model on SQLite.
struct Harbour {
    folder: Folder,
    database: Scratch,
    project: String,
}

impl Harbour {
    fn new() -> Self {
        let project = model_folder("harbour").display().to_string();
        Self {
            folder: Folder::with(&[]),
            database: Scratch::of_model(Engine::Sqlite, "harbour"),
            project,
        }
    }

    fn query(&self, arguments: &[&str]) -> Run {
        self.folder.run(
            &[
                &[
                    "query",
                    "--project",
                    &self.project,
                    "--url",
                    &self.database.url,
                ],
                arguments,
            ]
            .concat(),
        )
    }

    #[track_caller]
    fn lines(&self, arguments: &[&str]) -> String {
        self.query(&[&["--format", "jsonl"], arguments].concat())
            .ok()
            .replace('\n', "")
    }
}

#[test]
fn every_format_shows_the_same_rows() {
    let harbour = Harbour::new();
    let query =
        "select p, p.country.name as country from Port p where p.id in (6, 8) order by p.id";
    let outputs = ["table", "csv", "json", "jsonl"]
        .map(|format| harbour.query(&["--format", format, query]).ok());
    insta::assert_snapshot!(outputs.join("\n"));
}

#[test]
fn no_rows_and_twin_columns_keep_their_header() {
    let harbour = Harbour::new();
    let query = "select p.name, p.name from Port p where p.id < 0";
    assert_eq!(
        harbour.query(&["--format", "csv", query]).ok(),
        "p.name,p.name\n"
    );
    assert_eq!(
        harbour.query(&["--format", "json", query]).json(),
        json!({"columns": ["p.name", "p.name"], "rows": []})
    );
    assert!(harbour.query(&[query]).ok().starts_with("p.name  p.name\n"));
}

#[test]
fn numbers_keep_their_digits_and_scale() {
    let sum = "select sum(s.wage), max(s.wage) - max(s.wage), 12345678901234567L from Sailor s \
        where s.id = 23";
    assert_eq!(
        Harbour::new().lines(&[sum]),
        "[5258.00,0.00,12345678901234567]"
    );
}

#[test]
fn parameters_of_every_shape() {
    let harbour = Harbour::new();
    let lines = |query, parameters: &[&str]| {
        harbour.lines(
            &[
                vec![query],
                parameters.iter().flat_map(|p| ["--param", p]).collect(),
            ]
            .concat(),
        )
    };
    assert_eq!(
        lines(
            "select p.id from Port p where p.code in :c order by 1",
            &["c=DEHAM", "c=NLRTM"]
        ),
        "[1][3]"
    );
    assert_eq!(
        lines(
            "select p.id from Port p where p.name = ?1",
            &["1=x' or '1'='1"]
        ),
        ""
    );
    assert_eq!(
        lines(
            "select count(*) from Port p where :n is null or p.name = :n",
            &["n=null"]
        ),
        "[9]"
    );
    assert_eq!(
        lines(
            "select b.depth from Berth b where b = :b",
            &[r#"b={"quay": "north", "slot": 2}"#]
        ),
        "[6.4]"
    );
    assert_eq!(
        lines(
            "select count(*) from CargoItem i where i.id = :i",
            &[r#"i={"voyage": {"$id": 1}, "line": 1}"#]
        ),
        "[1]"
    );
    assert_eq!(
        lines(
            "select count(*) from Vessel v where type(v) = :t",
            &["t=Reefer"]
        ),
        harbour.lines(&["select count(*) from Reefer"])
    );
    let departed = harbour.lines(&["select y.departed from Voyage y where y.id = 1"]);
    assert_eq!(
        lines(
            "select y.id from Voyage y where y.departed = :d",
            &[&format!("d={}", departed.trim_matches(['[', '"', ']']))]
        ),
        "[1]"
    );

    let refused = |parameter| {
        harbour
            .query(&["from Port p where p.id = :id", "--param", parameter])
            .refused()
    };
    assert_eq!(
        refused("id=x"),
        "error: `:id` takes a whole number, not `x`\n"
    );
    assert_eq!(
        refused("ID=1"),
        "error: `:id` has no value\nerror: the query has no parameter `:ID`; did you mean `id`?\n"
    );
}

#[test]
fn a_query_comes_from_a_name_or_a_file_and_is_cut_to_a_window() {
    let harbour = Harbour::new();
    harbour.folder.write(
        "q.hql",
        "\u{feff}-- ports\r\nselect p.id\r\nfrom Port p order by p.id;\r\n",
    );
    assert_eq!(
        harbour.lines(&[
            "--file",
            "q.hql",
            "--first-result",
            "2",
            "--max-results",
            "3"
        ]),
        "[3][4][5]"
    );
    assert_eq!(
        harbour.lines(&["--file", "q.hql", "--first-result", "7"]),
        "[8][9]"
    );
    assert_eq!(
        harbour.lines(&[
            "--named",
            "vesselsOver",
            "--param",
            "tons=60000",
            "--max-results",
            "1"
        ]),
        r#"["Curlew"]"#
    );
    harbour
        .query(&["--named", "vesselOver"])
        .refused_with("did you mean `vesselsOver`?");
}

#[test]
fn the_limit_reaches_the_database_and_the_log() {
    let harbour = Harbour::new();
    harbour.lines(&[
        "select p.id from Port p where p.id > :n",
        "--param",
        "n=1",
        "--max-results",
        "2",
        "--log-file",
        "log",
        "--log-level",
        "debug",
    ]);
    let log = harbour.folder.read("log");
    assert!(
        log.contains("info  select p.id from port p where p.id > ? limit 2\n")
            && log.contains("debug :n = 1\n"),
        "{log}"
    );
}

#[test]
fn wrong_usage_exits_with_2_and_a_fault_with_1() {
    let folder = Folder::with(&[]);
    for (usage, reason) in [
        (&["query"][..], "required arguments were not provided"),
        (&["query", "--format", "xml", "q"], "invalid value 'xml'"),
        (&["model", "--hibernate", "2"], "2 is not in 3..=7"),
        (&["query", "q", "--param", "x"], "write it as NAME=VALUE"),
        (
            &["translate", "q", "--dialect", "x"],
            "the dialects are PostgreSQL",
        ),
    ] {
        folder.run(usage).misused(reason);
    }
    folder
        .run(&["translate", "from A"])
        .refused_with("no mappings or entities");
    folder
        .run(&["nowhere"])
        .refused_with("cannot open `nowhere`");
    folder.run(&["demo"]).refused_with("needs a terminal");
    folder
        .run(&[
            "query",
            "--demo",
            "--url",
            "jdbc:sqlite:missing.db",
            "from Tea",
        ])
        .refused_with("cannot connect to missing.db");
    assert!(!folder.path().join("missing.db").exists());
}

#[test]
fn the_demo_answers_its_named_queries() {
    let folder = Folder::with(&[]);
    let model = folder.run(&["model", "--demo", "--format", "json"]).json();
    assert_eq!(model["diagnostics"], json!([]));
    let queries = model["queries"].as_array().unwrap();
    assert!(queries.len() > 2);
    for query in queries {
        let mut arguments = vec![
            "query",
            "--demo",
            "--format",
            "jsonl",
            "--named",
            query["name"].as_str().unwrap(),
        ];
        for (name, given) in [(":countries", "countries=NO"), (":tag", "tag=floral")] {
            if query["text"].as_str().unwrap().contains(name) {
                arguments.extend(["--param", given]);
            }
        }
        let rows = folder.run(&arguments).ok();
        assert!(
            rows.lines().count() > 2 && !rows.contains("null"),
            "{query}: {rows}"
        );
    }
}

#[test]
fn a_long_chain_runs_and_absurd_nesting_is_refused() {
    let harbour = Harbour::new();
    let terms: Vec<String> = (0..3000).map(|id| format!("p.id = {}", id * 4)).collect();
    assert_eq!(
        harbour.lines(&[&format!(
            "select count(*) from Port p where {}",
            terms.join(" or ")
        )]),
        "[2]"
    );
    for opening in [
        "(",
        "not ",
        "-",
        "(select p.id from Port p where p.id = ",
        "upper(",
        "1 + ",
        "case when ",
    ] {
        // Beyond 1 MiB, it would be refused for its length.
        let depth = (1_000_000 / opening.len()).min(50_000);
        harbour.folder.write(
            "deep.hql",
            format!("from Port p where {}", opening.repeat(depth)),
        );
        harbour
            .query(&["--file", "deep.hql"])
            .refused_with("nested more than 200 deep");
    }
}

#[test]
fn values_stay_text_and_one_odd_value_spoils_nothing() {
    let folder = Folder::mapping(
        "<class name='Note'><id name='id' type='long'/><property name='body' type='string'/>\
         <property name='n' type='integer'/></class>",
    );
    let rows = "(1, '=cmd()', -1), (2, 'a' || char(27) || '[2J' || char(10, 155), 'many'), (3, \
        '', x'00ff'), (4, '横浜 \"x\"', null)";
    let database = Scratch::new(
        Engine::Sqlite,
        &format!("create table note (id, body, n); insert into note values {rows}"),
    );
    let output = |format| {
        folder
            .run(&[
                "query",
                "--url",
                &database.url,
                "--format",
                format,
                "select body, n from Note",
            ])
            .ok()
    };
    assert_eq!(
        output("csv"),
        "body,n\n'=cmd(),-1\n\"a\x1b[2J\n\u{9b}\",many\n\"\",0x00ff\n\"横浜 \"\"x\"\"\",\n"
    );
    assert_eq!(
        output("table"),
        "body      n\n--------  ------\n=cmd()        -1\na␛[2J↵�   many\n          0x00ff\n\
         横浜 \"x\"  null\n"
    );
    assert!(output("json").contains(r#"["a\u001b[2J\n\u009b","many"]"#));
}

#[test]
fn the_model_is_printed_as_a_tree_and_as_json() {
    let folder = Folder::with(&[]);
    let project = model_folder("museum").display().to_string();
    insta::assert_snapshot!(folder.run(&["model", "--project", &project]).ok());
    let model = folder
        .run(&["model", "--project", &project, "--format", "json"])
        .json();
    let painting = model["entities"]
        .as_array()
        .unwrap()
        .iter()
        .find(|entity| entity["name"] == "Painting")
        .unwrap();
    assert_eq!(
        [&painting["class"], &painting["table"]],
        ["museum.Painting", "work"]
    );
    let property = |name: &str| {
        let property = painting["properties"]
            .as_array()
            .unwrap()
            .iter()
            .find(|property| property["name"] == name)
            .unwrap();
        json!([property["kind"], property["type"], property["columns"]])
    };
    assert_eq!(property("number"), json!(["id", "long", ["id"]]));
    assert_eq!(
        property("room"),
        json!(["many-to-one", "Room", ["wing", "room_no"]])
    );
    assert_eq!(property("caption"), json!(["basic", "string", []]));
}
