//! The shape of the source tree. One crate has no boundaries of its own to hold it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A group uses only those in earlier layers, so the three fronts do not know each other.
const LAYERS: [&[&str]; 8] = [
    &["base"],
    &["model"],
    &["read"],
    &["compile"],
    &["run"],
    &["workspace"],
    &["tools"],
    &["cli", "tui", "lsp"],
];

/// Which of the other modules of its own group a module may use.
const NEIGHBOURS: [(&str, &[&str]); 19] = [
    ("read/xml", &[]),
    ("read/project", &["xml"]),
    ("read/java", &["project"]),
    ("read/mapping", &["xml", "project", "java"]),
    ("read/reveng", &["xml", "project"]),
    ("compile/sql", &[]),
    ("compile/criteria", &[]),
    ("compile/hql", &["sql", "criteria"]),
    ("compile/embedded", &["hql"]),
    ("run/db", &[]),
    ("run/query", &["db"]),
    ("run/sandbox", &["db"]),
    ("run/demo", &["db"]),
    ("tools/diagram", &[]),
    ("tools/export", &["diagram"]),
    ("tools/generate", &["export"]),
    ("tools/ant", &["export", "generate"]),
    ("tools/check", &[]),
    ("tools/assist", &["export", "check"]),
];

/// What a module must not know, though it stands in an earlier layer.
const UNKNOWN: [(&str, &[&str]); 8] = [
    ("compile/sql", &["read"]),
    ("compile/hql", &["read"]),
    ("run/db", &["read", "compile/hql"]),
    ("run/query", &["read"]),
    ("tools/diagram", &["read", "run"]),
    ("tools/export", &["read", "run"]),
    ("tools/ant", &["run"]),
    ("tools/check", &["run"]),
];

/// Crates and words that only one part of the source may name.
const CONFINED: [(&str, &str); 7] = [
    ("minijinja", "base/template/jinja"),
    ("os::unix", "base/platform"),
    ("signal_hook", "base/platform"),
    ("quick_xml", "read/xml"),
    ("sqlx", "run/db"),
    ("ratatui", "tui"),
    ("crossterm", "tui"),
];

/// Modules that share one of these names are about the same thing, at different stages or for
/// different formats. Any other name is used once.
const SHARED_NAMES: &str = "\
    actions ant any association basic behaviour call_clauses catalog change check collection \
    completion connect_options ddl decode derived diagram draw emulation entity expression \
    foreign_keys forms from function generate hbm host id_generator java model mysql predicate \
    property query query_results saving select shape sqlite temporal wizards";

/// rustfmt's, which it does not apply to comments.
const WIDTH: usize = 100;

struct Module {
    /// Such as `compile/hql/lexer`.
    path: String,
    text: String,
}

impl Module {
    fn is_in(&self, folder: &str) -> bool {
        is_within(&self.path, folder)
    }

    /// The paths that follow `crate::`, with `/` between their parts.
    fn uses(&self) -> Vec<String> {
        let is_name = |c: char| c.is_alphanumeric() || c == '_';
        let mut paths = Vec::new();
        for rest in self.text.split("crate::").skip(1) {
            let end = rest.find(|c| !is_name(c) && c != ':').unwrap();
            let path = rest[..end].replace("::", "/");
            match rest[end..]
                .strip_prefix('{')
                .filter(|_| path.is_empty() || path.ends_with('/'))
            {
                Some(list) => {
                    let items = list.split(';').next().unwrap().split(',');
                    let names = items.filter_map(|item| item.trim().split(|c| !is_name(c)).next());
                    paths.extend(names.map(|name| format!("{path}{name}")));
                }
                None => paths.push(path),
            }
        }
        paths
    }
}

fn is_within(path: &str, folder: &str) -> bool {
    Path::new(path).starts_with(folder)
}

fn modules() -> Vec<Module> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut modules = Vec::new();
    for file in walkdir::WalkDir::new(&source) {
        let file = file.unwrap().into_path();
        let relative = file.strip_prefix(&source).unwrap().to_str().unwrap();
        if let Some(path) = relative.strip_suffix(".rs") {
            modules.push(Module {
                path: path.trim_end_matches("/mod").to_owned(),
                text: std::fs::read_to_string(&file).unwrap(),
            });
        }
    }
    modules.retain(|module| module.path != "lib" && module.path != "main");
    assert!(modules.len() > 100);
    modules
}

fn group_of(path: &str) -> &str {
    path.split('/').next().unwrap()
}

fn layer_of(path: &str) -> usize {
    let layer = LAYERS
        .iter()
        .position(|groups| groups.contains(&group_of(path)));
    layer.unwrap_or_else(|| panic!("{path} is in no layer"))
}

#[test]
fn the_top_of_the_source_is_the_groups() {
    let modules = modules();
    let found: BTreeSet<&str> = modules
        .iter()
        .map(|module| group_of(&module.path))
        .collect();
    assert_eq!(found, LAYERS.concat().into_iter().collect());
}

#[test]
fn each_group_uses_only_the_layers_before_it() {
    let mut uses = 0;
    for module in modules() {
        for used in module.uses() {
            let is_allowed = group_of(&used) == group_of(&module.path)
                || layer_of(&used) < layer_of(&module.path);
            assert!(is_allowed, "{} uses {used}", module.path);
            uses += 1;
        }
    }
    assert!(uses > 100);
}

#[test]
fn each_module_uses_only_the_neighbours_that_it_may() {
    for module in modules() {
        let group = group_of(&module.path);
        if module.path == group || !NEIGHBOURS.iter().any(|(name, _)| group_of(name) == group) {
            continue;
        }
        let listed = NEIGHBOURS.iter().find(|(name, _)| module.is_in(name));
        let (own, neighbours) = listed.unwrap_or_else(|| panic!("{} is not listed", module.path));
        for used in module.uses().iter().filter(|used| group_of(used) == group) {
            let is_neighbour = neighbours
                .iter()
                .any(|name| is_within(used, &format!("{group}/{name}")));
            assert!(
                is_within(used, own) || is_neighbour,
                "{} uses {used}",
                module.path
            );
        }
    }
}

#[test]
fn a_module_does_not_know_what_it_must_not() {
    let modules = modules();
    for (name, unknown) in UNKNOWN {
        assert!(
            modules.iter().any(|module| module.is_in(name)),
            "there is no {name}"
        );
        for module in modules
            .iter()
            .filter(|module| module.is_in(name) && !module.path.ends_with("/tests"))
        {
            for used in module.uses() {
                assert!(
                    !unknown.iter().any(|it| is_within(&used, it)),
                    "{} uses {used}",
                    module.path
                );
            }
        }
    }
}

#[test]
fn what_is_confined_to_one_place_stays_there() {
    let modules = modules();
    for (word, place) in CONFINED {
        let users: Vec<&Module> = modules
            .iter()
            .filter(|it| it.text.contains(&format!("{word}::")))
            .collect();
        assert!(!users.is_empty(), "nothing uses {word}");
        for module in users {
            assert!(module.is_in(place), "{} uses {word}", module.path);
        }
    }
}

#[test]
fn each_module_says_what_it_is_for() {
    for module in modules() {
        assert!(module.text.starts_with("//!"), "{}", module.path);
    }
}

#[test]
fn modules_share_a_name_only_where_that_is_meant() {
    let modules = modules();
    let mut by_name: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for module in modules.iter().filter(|it| !it.path.contains("/tests")) {
        let name = module.path.rsplit('/').next().unwrap();
        by_name.entry(name).or_default().push(&module.path);
    }
    by_name.retain(|_, paths| paths.len() > 1);

    for name in SHARED_NAMES.split(' ') {
        assert!(by_name.remove(name).is_some(), "{name} is not shared");
    }
    assert_eq!(by_name, BTreeMap::new());
}

#[test]
fn comments_are_wrapped_as_the_code_is() {
    for module in modules() {
        for line in module.text.lines() {
            // A row of a table cannot be wrapped.
            let is_comment = line.trim_start().starts_with("//") && !line.ends_with('|');
            let is_too_long = is_comment && line.chars().count() > WIDTH;
            assert!(!is_too_long, "{}: {line}", module.path);
        }
    }
}

#[test]
fn the_page_on_the_architecture_names_files_that_exist() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = std::fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let quoted = page.split('`').skip(1).step_by(2);
    let paths: Vec<&str> = quoted
        .filter(|text| text.starts_with("src/") || text.starts_with("tests/"))
        .collect();
    assert!(paths.len() > 50);
    for path in paths {
        assert!(root.join(path).exists(), "there is no {path}");
    }
}
