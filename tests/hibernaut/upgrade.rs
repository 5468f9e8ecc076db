//! What we say that a version refuses or answers differently, against what real Hibernate did.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use hibernaut::base::diagnostic::Rule;
use hibernaut::compile::hql::Language;
use hibernaut::model::HibernateVersion;
use hibernaut::tools::check::upgrade;
use serde_json::Value as Json;

use crate::conformance::RECORDINGS;
use crate::support::{Folder, load, model_folder};

/// Each query of a recording, with the versions that agree on each of its answers. Hibernate's bugs
/// are left out.
fn answers(model: &str, file: &str) -> BTreeMap<String, Vec<Vec<u8>>> {
    let (mut all, mut bugs) = (BTreeMap::<String, Vec<Vec<u8>>>::new(), BTreeSet::new());
    for line in fs::read_to_string(model_folder(model).join(file))
        .unwrap()
        .lines()
    {
        let case: Json = serde_json::from_str(line).unwrap();
        let query = case["query"]
            .as_str()
            .unwrap()
            .split(" ;; ")
            .next()
            .unwrap()
            .to_owned();
        bugs.extend((case["invalid"] == true || case["bug"].is_array()).then(|| query.clone()));
        all.entry(query)
            .or_default()
            .push(serde_json::from_value(case["hibernate"].clone()).unwrap());
    }
    all.retain(|query, _| {
        !bugs.contains(query) && Language::Hql.or_evident(query) == Language::Hql
    });
    all
}

fn versions(model: &str) -> &'static [u8] {
    if model == "campus" {
        &[6, 7]
    } else {
        &[3, 5, 6, 7]
    }
}

/// The queries on which we and Hibernate disagree: those that only we refuse, and those that only
/// it does.
fn disputes(model: &str, file: &str) -> (Vec<String>, Vec<String>) {
    let (mut ours, mut theirs, answers) = (Vec::new(), Vec::new(), answers(model, file));
    for version in versions(model) {
        let unit = load(&model_folder(model), None, *version);
        for (query, groups) in &answers {
            let diagnostics = unit.compiler().compile(query, None).diagnostics;
            let has = |rule| diagnostics.iter().any(|it| it.rule == Some(rule));
            let is_refused = has(Rule::Refused)
                || has(Rule::NoSelect)
                || diagnostics.iter().any(|it| it.is_error());
            match (is_refused, groups.concat().contains(version)) {
                (true, true) => {
                    ours.push(format!("{version}: {query}: {}", diagnostics[0].summary()))
                }
                (false, false) => theirs.push(format!("{version}: {query}")),
                _ => {}
            }
        }
    }
    (ours, theirs)
}

#[test]
fn each_rule_refuses_just_what_hibernate_does() {
    for model in ["harbour", "campus"] {
        assert_eq!(disputes(model, "upgrade.jsonl"), (vec![], vec![]));
    }
}

#[test]
fn nothing_that_hibernate_answered_is_said_to_be_refused() {
    let wrong = RECORDINGS
        .iter()
        .flat_map(|(model, file)| disputes(model, file).0);
    let wrong: Vec<String> = wrong
        .filter(|it| !it.contains("refuses or ignores"))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn an_upgrade_names_each_query_whose_rows_have_changed() {
    let (mut missed, mut changed, mut alarms, mut same) = (Vec::new(), 0, 0, 0);
    for (model, file) in RECORDINGS {
        let answers = answers(model, file);
        for from in versions(model).iter().filter(|from| **from < 7) {
            let unit = load(&model_folder(model), None, *from);
            for (query, groups) in &answers {
                let group = |version| groups.iter().position(|group| group.contains(version));
                let Some((now, then)) = group(from).zip(group(&7)) else {
                    continue;
                };
                let is_named =
                    !upgrade::changes(&unit, HibernateVersion(7), Language::Hql, query).is_empty();
                (changed, same) = (
                    changed + usize::from(now != then),
                    same + usize::from(now == then),
                );
                alarms += usize::from(is_named && now == then);
                missed.extend((!is_named && now != then).then(|| format!("{from}: {query}")));
            }
        }
    }
    assert!(
        missed.is_empty() && changed > 50,
        "{} of {changed} are missed:\n{}",
        missed.len(),
        missed.join("\n")
    );
    // Other SQL often gives the same rows on these data, so some alarms are to be expected.
    assert!(alarms * 5 < same, "{alarms} alarms in {same}");
}

#[test]
fn the_command_gives_the_rewrite() {
    let folder = Folder::with(&[(
        "queries.hql",
        "select c.name from Country c where c.ports.size = 2;\n\nselect v.id from Vessel v where v.built > '2005-01-01';\n\n\
         select v from Vessel v join v.crew s;\n\nselect v.id from Vessel v where v.id like '1%';\n\nfrom Port;\n",
    )]);
    let mappings = model_folder("harbour").join("mappings");
    for file in fs::read_dir(mappings).unwrap().flatten() {
        folder.write(
            file.file_name().to_str().unwrap(),
            fs::read(file.path()).unwrap(),
        );
    }
    assert_eq!(folder.run(&["check", "--hibernate", "5"]).ok(), "");
    let run = folder.run(&["check", "--hibernate", "5", "--upgrade", "7"]);
    assert_eq!(run.code, 1);
    insta::assert_snapshot!(run.out + &run.err);
}
