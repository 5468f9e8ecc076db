//! The language server, through its protocol.

use std::io::{BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use lsp_server::Message;
use serde_json::{Value as Json, json};

use crate::check::{DAO, ENTITIES, project};
use crate::support::{Engine, Folder, Scratch, eventually};

pub struct Editor {
    pub folder: Folder,
    server: Child,
    inbox: Receiver<Json>,
}

impl Editor {
    pub fn on(folder: Folder) -> Self {
        let mut server = folder
            .command(&["lsp"])
            .current_dir("/")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut output, (sender, inbox)) = (
            BufReader::new(server.stdout.take().unwrap()),
            mpsc::channel(),
        );
        std::thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut output) {
                let _ = sender.send(serde_json::to_value(message).unwrap());
            }
        });
        let mut editor = Self {
            folder,
            server,
            inbox,
        };
        let answer = editor.request(
            "initialize",
            json!({"rootUri": editor.uri(""), "capabilities": {}}),
        );
        assert_eq!(answer["result"]["capabilities"]["hoverProvider"], true);
        editor.send(json!({"method": "initialized", "params": {}}));
        editor
    }

    pub fn uri(&self, file: &str) -> String {
        format!(
            "file://{}",
            self.folder
                .path()
                .canonicalize()
                .unwrap()
                .join(file)
                .display()
        )
        .replace(' ', "%20")
    }

    fn send(&mut self, mut message: Json) {
        message["jsonrpc"] = json!("2.0");
        let body = message.to_string();
        write!(
            self.server.stdin.as_mut().unwrap(),
            "Content-Length: {}\r\n\r\n{body}",
            body.len()
        )
        .unwrap();
    }

    fn next(&self, is_wanted: impl Fn(&Json) -> bool) -> Json {
        std::iter::repeat_with(|| self.inbox.recv_timeout(Duration::from_secs(60)).unwrap())
            .find(is_wanted)
            .unwrap()
    }

    fn request(&mut self, method: &str, params: Json) -> Json {
        self.send(json!({"id": 1, "method": method, "params": params}));
        self.next(|message| message["id"] == 1)
    }

    fn diagnostics(&self) -> Json {
        self.next(|message| message["method"] == "textDocument/publishDiagnostics")["params"]["diagnostics"].take()
    }

    /// Types `text` into a file, without saving it, and returns its diagnostics.
    pub fn edit(&mut self, file: &str, text: &str) -> Json {
        let params =
            json!({"textDocument": {"uri": self.uri(file)}, "contentChanges": [{"text": text}]});
        self.send(json!({"method": "textDocument/didChange", "params": params}));
        self.diagnostics()
    }

    /// Asks at the `|` in `marked`.
    pub fn ask(&mut self, question: &str, file: &str, marked: &str) -> Json {
        self.edit(file, &marked.replace('|', ""));
        let params =
            json!({"textDocument": {"uri": self.uri(file)}, "position": position(marked, "|")});
        let mut response = self.request(&format!("textDocument/{question}"), params);
        assert_eq!(response["error"], Json::Null);
        response["result"].take()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

fn position(text: &str, part: &str) -> Json {
    let before = &text[..text.find(part).unwrap()];
    json!({"line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count()})
}

/// A query's `where`, after text whose bytes, characters and UTF-16 units all differ in number.
fn documents(condition: &str) -> [(&'static str, String); 3] {
    let query = format!("from Customer c where c.größe = '🙂' and {condition}");
    [
        (
            DAO,
            format!(
                "class Dao {{\r\n  void a() {{ /* 😀é */ em.createQuery(\"{query}\"); }}\r\n}}"
            ),
        ),
        (
            "Queries.hbm.xml",
            format!(
                "<hibernate-mapping>\n<!--😀--><query name='a'>{query}</query>\n</hibernate-mapping>"
            ),
        ),
        ("all.hql", format!("from Region;\n\n{query}")),
    ]
}

#[test]
fn faults_come_and_go_as_one_types() {
    let mut editor = Editor::on(project(""));
    for ((file, wrong), (_, right)) in documents("c.nmae = 'x'")
        .into_iter()
        .zip(documents("c.name = 'x'"))
    {
        let told = editor.edit(file, &wrong);
        assert_eq!(
            told[0]["range"],
            json!({"start": position(&wrong, "nmae"), "end": position(&wrong, " = 'x'")}),
            "{file}"
        );
        assert!(told[0]["message"].as_str().unwrap().contains("`name`"));
        assert_eq!(editor.edit(file, &right), json!([]));
    }
}

#[test]
fn it_completes_explains_and_finds_a_property() {
    let mut editor = Editor::on(project(""));
    for (file, marked) in documents("c.region.na|") {
        let first = editor.ask("completion", file, &marked)["items"][0]["textEdit"].take();
        let range = json!({"start": position(&marked, "na|"), "end": position(&marked, "|")});
        assert_eq!(first, json!({"range": range, "newText": "name"}), "{file}");
    }
    for (file, marked) in documents("c.na|me = 'x'") {
        let hover = editor.ask("hover", file, &marked)["contents"]["value"].take();
        insta::allow_duplicates!(insta::assert_snapshot!("hover", hover.as_str().unwrap()));
        let place = editor.ask("definition", file, &marked);
        assert_eq!(place["uri"], editor.uri("src/main/java/shop/Entities.java"));
        assert_eq!(
            place["range"]["start"]["line"],
            position(ENTITIES, "String name")["line"]
        );
    }
    assert_eq!(editor.ask("hover", DAO, "class D|ao {}"), Json::Null);
}

#[test]
fn it_follows_an_entity_that_changes_on_disk_and_ends_when_told() {
    let mut editor = Editor::on(project(""));
    let told = editor.edit("all.hql", "select c.email from Customer c");
    assert_eq!(told.as_array().unwrap().len(), 1);
    assert_eq!(told[0]["message"], "`Customer` has no property `email`");
    editor.folder.write(
        "src/main/java/shop/Entities.java",
        ENTITIES.replace("größe", "email"),
    );
    editor.next(|message| message["params"]["diagnostics"] == json!([]));
    assert_eq!(
        editor.request("textDocument/rename", json!({}))["error"]["code"],
        -32601
    );
    assert_eq!(editor.request("shutdown", Json::Null)["error"], Json::Null);
    editor.send(json!({"method": "exit"}));
    assert!(editor.server.wait().unwrap().success());
}

#[test]
fn it_helps_with_the_xml_of_a_mapping_as_the_console_does() {
    let database = Scratch::new(
        Engine::Sqlite,
        "create table cats (id integer primary key, nickname text)",
    );
    let url = format!(
        "<property name='connection.url'>{}</property>",
        database.jdbc_url()
    );
    let configuration = format!(
        "<hibernate-configuration><session-factory>{url}</session-factory>\
         </hibernate-configuration>"
    );
    let java = "package zoo;\nclass Cat {\n  long id;\n  String name;\n}";
    let mut editor = Editor::on(Folder::with(&[
        ("hibernate.cfg.xml", &configuration),
        ("Cat.java", java),
    ]));
    let within = |part: &str| {
        format!(
            "<hibernate-mapping>\n<class name='zoo.Cat' table='cats'>\
             <id name='id'/>{part}</class></hibernate-mapping>"
        )
    };
    let mut best = |part: &str| {
        editor.ask("completion", "Cat.hbm.xml", &within(part))["items"][0]["textEdit"]["newText"]
            .take()
    };
    assert_eq!(best("<prop|"), "property name=\"\"/>");
    assert_eq!(best("<property name='|'/>"), "name");
    eventually("the columns are read", || {
        best("<property name='name' column='ni|'/>") == "nickname"
    });
    let place = editor.ask(
        "definition",
        "Cat.hbm.xml",
        &within("<property name='na|me'/>"),
    );
    assert_eq!(
        (&place["uri"], &place["range"]["start"]["line"]),
        (&json!(editor.uri("Cat.java")), &json!(3))
    );
    let wrong = within("<property name='name' colum='a'/>");
    assert_eq!(
        editor.edit("Cat.hbm.xml", &wrong)[0]["range"]["start"],
        position(&wrong, "colum")
    );
}
