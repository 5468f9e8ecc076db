//! What each top-level module may use. One crate has no boundaries of its own to hold this.

use std::path::Path;

/// Every module may use these.
const FOUNDATION: [&str; 12] = [
    "catalog",
    "names",
    "template",
    "diagnostic",
    "text",
    "secret",
    "fuzzy",
    "atomic",
    "bounded",
    "journal",
    "parallel",
    "STACK_SIZE",
];

const MAY_USE: [(&str, &str); 24] = [
    ("model", ""),
    ("value", "model"),
    ("project", "model"),
    ("java", "project"),
    ("mapping", "model project java"),
    ("sql", "model value"),
    ("criteria", "model java"),
    ("hql", "model value sql criteria"),
    ("db", "model value sql"),
    ("query", "model value sql hql db"),
    ("workspace", "model project java mapping sql hql db sandbox reveng export"),
    ("reveng", "model project sql"),
    ("sandbox", "model sql db"),
    ("demo", "db"),
    ("diagram", "model sql"),
    ("export", "model sql diagram"),
    ("generate", "model value project sql hql db query export workspace"),
    ("ant", "project export generate workspace"),
    ("embedded", "model project java hql"),
    ("check", "model project java sql hql workspace embedded"),
    ("assist", "model project java mapping sql hql db reveng export workspace embedded check"),
    ("lsp", "model assist project java hql workspace embedded check"),
    (
        "cli",
        "assist diagram java embedded check model value project sql hql db query workspace demo reveng export generate ant",
    ),
    (
        "tui",
        "assist diagram java embedded check model project value sql hql db query workspace demo reveng export generate",
    ),
];

#[test]
fn each_module_uses_only_the_layers_below_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut uses = 0;
    for file in walkdir::WalkDir::new(&source)
        .into_iter()
        .flatten()
        .filter(|file| file.path().extension() == Some("rs".as_ref()))
    {
        let relative = file.path().strip_prefix(&source).unwrap();
        let module = relative.iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        let allowed = MAY_USE.iter().find(|(name, _)| *name == module).map_or("", |(_, allowed)| allowed);
        let text = std::fs::read_to_string(file.path()).unwrap();
        assert!(text.starts_with("//!"), "{} does not say what it is for", relative.display());
        for path in text.split("crate::").skip(1) {
            let used = match path.strip_prefix('{') {
                Some(list) => list.split('}').next(),
                None => path.split(|c: char| !c.is_alphanumeric() && c != '_').next(),
            };
            for used in used.unwrap().split(", ") {
                let is_allowed =
                    used == module || FOUNDATION.contains(&used) || allowed.split(' ').any(|name| name == used);
                assert!(is_allowed, "{} uses {used}", relative.display());
                uses += 1;
            }
        }
    }
    assert!(uses > 100);
}
