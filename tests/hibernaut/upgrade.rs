//! What we say that a version refuses or answers differently, against what real Hibernate did.

use std::collections::BTreeMap;
use std::fs;

use hibernaut::base::diagnostic::{Diagnostic, Rule};
use hibernaut::compile::hql::Language;
use hibernaut::model::HibernateVersion;
use hibernaut::tools::check::upgrade;

use crate::support::cases::{RECORDINGS, Recording};
use crate::support::{Folder, load, model_folder};

/// Each HQL query of a recording, with the versions that agree on each of its answers. Invalid
/// queries and Hibernate's bugs are left out.
fn answers(recording: Recording) -> BTreeMap<String, Vec<Vec<u8>>> {
    let mut all = BTreeMap::<String, Vec<Vec<u8>>>::new();
    for case in recording.cases() {
        let query = case.query.split(" ;; ").next().unwrap();
        let is_hql = Language::Hql.or_detected(query) == Language::Hql;
        if is_hql && !case.invalid && case.bug.is_empty() {
            all.entry(query.to_owned())
                .or_default()
                .push(case.hibernate);
        }
    }
    all
}

fn versions(model: &str) -> &'static [u8] {
    if model == "campus" {
        &[6, 7]
    } else {
        &[3, 5, 6, 7]
    }
}

/// What we say of one query for one version, beside what that version did.
struct Verdict {
    version: u8,
    query: String,
    hibernate_answered: bool,
    our_refusal: Option<Diagnostic>,
}

impl Verdict {
    fn describe(&self) -> String {
        let Self { version, query, .. } = self;
        match &self.our_refusal {
            Some(refusal) => format!("{version}: {query}\n  {}", refusal.message),
            None => format!("{version}: {query}\n  no refusal"),
        }
    }
}

fn verdicts(recording: Recording) -> Vec<Verdict> {
    let refuses = |it: &Diagnostic| {
        it.is_error() || matches!(it.rule(), Some(Rule::Refused | Rule::NoSelect))
    };
    let (answers, mut verdicts) = (answers(recording), Vec::new());
    for &version in versions(recording.model) {
        let unit = load(&model_folder(recording.model), None, version);
        for (query, groups) in &answers {
            let diagnostics = unit.compiler().compile(query, None).diagnostics;
            verdicts.push(Verdict {
                version,
                query: query.clone(),
                hibernate_answered: groups.concat().contains(&version),
                our_refusal: diagnostics.into_iter().find(refuses),
            });
        }
    }
    verdicts
}

/// Queries that fail in these versions, and of which we do not warn yet.
const UNFORESEEN: [(&str, &[u8]); 5] = [
    (
        "select name from Vessel v, Port p where v.homePort = p",
        &[3, 5],
    ),
    (
        "select v from Vessel v left join fetch v.crew s with s.id > 12",
        &[3, 5, 6, 7],
    ),
    (
        "select v.homePort from Vessel v join fetch v.homePort p",
        &[3, 5],
    ),
    ("select v.id from Vessel v where v.id like '1%'", &[3, 5]),
    (
        "select y.id from Voyage y where y.stops.maxindex > 1",
        &[3, 5],
    ),
];

/// The snapshot holds the reasons, so that a refusal for some other reason does not pass.
#[test]
fn each_rule_refuses_just_what_hibernate_does() {
    let mut reasons = Vec::new();
    for model in ["harbour", "campus"] {
        for verdict in verdicts(Recording::new(model, "upgrade.jsonl")) {
            let is_unforeseen = UNFORESEEN.iter().any(|(query, versions)| {
                *query == verdict.query && versions.contains(&verdict.version)
            });
            let should_refuse = !verdict.hibernate_answered && !is_unforeseen;
            assert_eq!(
                verdict.our_refusal.is_some(),
                should_refuse,
                "{}",
                verdict.describe()
            );
            if should_refuse {
                reasons.push(verdict.describe());
            }
        }
    }
    insta::assert_snapshot!(reasons.join("\n"));
}

#[test]
fn nothing_that_hibernate_answered_is_said_to_be_refused() {
    let mut answered = 0;
    for verdict in RECORDINGS.into_iter().flat_map(verdicts) {
        if !verdict.hibernate_answered {
            continue;
        }
        answered += 1;
        if let Some(refusal) = &verdict.our_refusal {
            // Hibernate 3 may take a word that it does not know for the end of the query.
            let may_be_ignored = refusal
                .message
                .starts_with("Hibernate 3 refuses or ignores");
            assert!(may_be_ignored, "{}", verdict.describe());
        }
    }
    assert!(answered > 1500, "only {answered} queries");
}

#[test]
fn an_upgrade_names_each_query_whose_rows_have_changed() {
    let (mut changed, mut missed) = (0, Vec::new());
    let (mut same, mut false_alarms) = (0, 0);
    for recording in RECORDINGS {
        let answers = answers(recording);
        for from in versions(recording.model).iter().filter(|from| **from < 7) {
            let unit = load(&model_folder(recording.model), None, *from);
            for (query, groups) in &answers {
                let group = |version| groups.iter().position(|group| group.contains(version));
                let (Some(before), Some(after)) = (group(from), group(&7)) else {
                    continue;
                };
                let is_named =
                    !upgrade::changes(&unit, HibernateVersion(7), Language::Hql, query).is_empty();
                if before == after {
                    same += 1;
                    false_alarms += usize::from(is_named);
                } else {
                    changed += 1;
                    if !is_named {
                        missed.push(format!("{from}: {query}"));
                    }
                }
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
    assert!(false_alarms * 5 < same, "{false_alarms} alarms in {same}");
}

#[test]
fn the_command_gives_the_rewrite() {
    let folder = Folder::with(&[(
        "queries.hql",
        "select c.name from Country c where c.ports.size = 2;\n\n\
         select v.id from Vessel v where v.built > '2005-01-01';\n\n\
         select v from Vessel v join v.crew s;\n\n\
         select v.id from Vessel v where v.id like '1%';\n\nfrom Port;\n",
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
