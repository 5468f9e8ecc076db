//! The forms in which rules are made and edited. They offer names from the catalog.

use super::{Item, Sheet, Workbench};
use crate::model::catalog::{Column, Table};
use crate::read::reveng::edit::{self, Editor};
use crate::read::reveng::{HIBERNATE_TYPES, JDBC_TYPES, KeyRule, jdbc_type};
use crate::tui::app::App;
use crate::tui::dialogs::{Form, Question};

const GENERATORS: [&str; 7] = [
    "assigned",
    "identity",
    "sequence",
    "native",
    "increment",
    "uuid2",
    "foreign",
];
const PATTERN: &str = "A name, in which .* stands for any text. Letter case counts.";

fn yes(flag: bool) -> &'static str {
    if flag { "yes" } else { "" }
}

fn truth(answer: &str) -> &'static str {
    if answer.starts_with(['y', 'Y', 't', 'T']) {
        "true"
    } else {
        ""
    }
}

fn items(list: &str) -> Vec<&str> {
    list.split(',')
        .map(str::trim)
        .filter(|item| !item.is_empty())
        .collect()
}

fn column_names(table: &Table) -> impl Iterator<Item = &str> {
    table.columns.iter().map(|column| column.name.as_str())
}

fn jdbc_question(text: &str) -> Question {
    Question::new("jdbc-type", "A name from java.sql.Types", text)
        .offering(JDBC_TYPES.map(|(name, _)| name))
}

fn check_jdbc(answer: &str) -> Result<(), String> {
    let is_known = JDBC_TYPES
        .iter()
        .any(|(name, code)| name.eq_ignore_ascii_case(answer) || answer.parse() == Ok(*code));
    is_known
        .then_some(())
        .ok_or_else(|| format!("`{answer}` is not one of java.sql.Types."))
}

/// `check` says what is wrong with the answers, and `change` writes them.
fn form(
    title: impl Into<String>,
    questions: Vec<Question>,
    check: impl Fn(&[&str]) -> Result<(), String> + 'static,
    change: impl Fn(&mut Editor<'_>, &[&str]) -> Option<()> + Clone + 'static,
) -> Form {
    Form::new(title, questions, move |answers| {
        let answers: Vec<String> = answers
            .iter()
            .map(|answer| answer.trim().to_owned())
            .collect();
        check(&answers.iter().map(String::as_str).collect::<Vec<_>>())?;
        let change = change.clone();
        Ok(Box::new(move |app: &mut App| {
            _ = app.change_rules(|editor| {
                change(
                    editor,
                    &answers.iter().map(String::as_str).collect::<Vec<_>>(),
                )
            })
        }))
    })
}

fn write_rule(
    editor: &mut Editor<'_>,
    existing: Option<usize>,
    kind: &str,
    is_first: bool,
    values: &edit::Values<'_>,
) -> Option<()> {
    match existing {
        Some(element) => edit::set_all(editor.markup, element, values),
        None => edit::add_rule(editor.markup, kind, is_first, values).map(drop),
    }
}

impl Workbench {
    pub(super) fn form_for(&self, item: Item) -> Option<Form> {
        let (element, tables) = (self.element_of(item), &self.catalog.tables);
        let rule_of = |table: usize| {
            self.rules
                .for_table(&self.strategy, &self.catalog, &tables[table].id)
        };
        Some(match item {
            Item::Selection(_) => self.filter_form("schema-selection", element, ""),
            Item::Filter(_) => self.filter_form("table-filter", element, ""),
            Item::Candidate(table) => {
                self.filter_form("table-filter", None, &tables[table].id.name)
            }
            Item::TypeRule(_) => self.type_form(element, None),
            Item::ColumnType(table, column) => {
                self.type_form(None, Some(&tables[table].columns[column]))
            }
            Item::Table(table) => self.table_form(&tables[table]),
            Item::Column(table, column) => {
                self.column_form(&tables[table], &tables[table].columns[column], element)
            }
            Item::Key(table, key) => {
                let key = &tables[table].foreign_keys[key];
                self.key_form(
                    &tables[table],
                    Some(&key.name),
                    rule_of(table).and_then(|it| it.keys.iter().find(|rule| rule.is_about(key))),
                )
            }
            Item::DeclaredKey(table, rule) => {
                self.key_form(&tables[table], None, rule_of(table)?.keys.get(rule))
            }
            Item::Configuration | Item::Options | Item::Problem(_) | Item::Fact => return None,
        })
    }

    pub(super) fn form_for_new(&self) -> Option<Form> {
        Some(match self.sheet {
            Sheet::Overview => self.filter_form("schema-selection", None, ""),
            Sheet::Filters => self.filter_form("table-filter", None, ""),
            Sheet::Types => self.type_form(None, None),
            Sheet::Tables => {
                self.key_form(&self.catalog.tables[self.selected_table()?], None, None)
            }
            Sheet::Source => return None,
        })
    }

    fn written(&self, element: Option<usize>, attribute: &str) -> String {
        element
            .and_then(|element| self.document.markup.attribute(element, attribute))
            .unwrap_or_default()
    }

    fn table_names(&self) -> impl Iterator<Item = &str> {
        self.catalog
            .tables
            .iter()
            .map(|table| table.id.name.as_str())
    }

    fn filter_form(&self, kind: &'static str, element: Option<usize>, name: &str) -> Form {
        let is_filter = kind == "table-filter";
        // The file's own spelling of this attribute is kept.
        let spellings = if is_filter {
            ["match-name", "match-table"]
        } else {
            ["match-table", "match-name"]
        };
        let table = spellings
            .into_iter()
            .find(|it| !self.written(element, it).is_empty())
            .unwrap_or(spellings[0]);
        let ids = || self.catalog.tables.iter().map(|table| &table.id);
        let was_excluded = self.written(element, "exclude");
        let mut questions = vec![
            Question::new("table", PATTERN, &(self.written(element, table) + name))
                .offering(self.table_names()),
            Question::new("schema", PATTERN, &self.written(element, "match-schema"))
                .offering(ids().filter_map(|id| id.schema.as_deref())),
            Question::new("catalog", PATTERN, &self.written(element, "match-catalog"))
                .offering(ids().filter_map(|id| id.catalog.as_deref())),
            Question::new(
                "exclude",
                "yes, or nothing to include. Once a rule includes, what none matches is left out.",
                yes(element.is_none() || was_excluded == "true"),
            ),
            Question::new(
                "package",
                "For the classes of these tables",
                &self.written(element, "package"),
            ),
        ];
        questions.truncate(if is_filter { 5 } else { 3 });
        form(
            if is_filter {
                "Table filter"
            } else {
                "Schema selection"
            },
            questions,
            |_| Ok(()),
            move |editor, answers| {
                let name = if is_filter && answers[0].is_empty() {
                    ".*"
                } else {
                    answers[0]
                };
                let mut values = vec![
                    ("match-catalog", answers[2]),
                    ("match-schema", answers[1]),
                    (table, name),
                ];
                if let [.., exclude, package] = answers[3..] {
                    values.extend(
                        (truth(exclude) != truth(&was_excluded))
                            .then_some(("exclude", truth(exclude))),
                    );
                    values.push(("package", package));
                }
                write_rule(editor, element, kind, is_filter, &values)
            },
        )
    }

    fn type_form(&self, element: Option<usize>, like: Option<&Column>) -> Form {
        const ATTRIBUTES: [&str; 6] = [
            "hibernate-type",
            "jdbc-type",
            "length",
            "precision",
            "scale",
            "not-null",
        ];
        let size = |attribute: &'static str, own: Option<u32>| {
            Question::new(
                attribute,
                "A number, or nothing for any",
                &own.map_or_else(|| self.written(element, attribute), |it| it.to_string()),
            )
        };
        let jdbc = like.map_or_else(
            || self.written(element, "jdbc-type"),
            |it| jdbc_type(&self.catalog.dialect, it).to_owned(),
        );
        let questions = vec![
            Question::new(
                "hibernate-type",
                "A Hibernate type, a Java class or a user type",
                &self.written(element, "hibernate-type"),
            )
            .offering(HIBERNATE_TYPES),
            jdbc_question(&jdbc),
            size("length", like.and_then(|it| it.length)),
            size("precision", like.and_then(|it| it.precision)),
            size("scale", like.and_then(|it| it.scale)),
            Question::new(
                "not-null",
                "true, false, or nothing for either",
                &self.written(element, "not-null"),
            )
            .offering(["true", "false"]),
        ];
        let check = |answers: &[&str]| match answers {
            ["", ..] => Err("A rule needs a Hibernate type.".to_owned()),
            [.., flag] if !["", "true", "false"].contains(flag) => {
                Err("not-null is true, false or nothing.".to_owned())
            }
            _ if answers[2..5]
                .iter()
                .any(|size| !size.is_empty() && size.parse::<u32>().is_err()) =>
            {
                Err("A size is a whole number.".to_owned())
            }
            _ => check_jdbc(answers[1]),
        };
        form("Type mapping", questions, check, move |editor, answers| {
            let mut values: Vec<(&str, &str)> = ATTRIBUTES
                .into_iter()
                .zip(answers.iter().copied())
                .collect();
            values.rotate_left(1);
            write_rule(editor, element, "sql-type", false, &values)
        })
    }

    fn table_form(&self, table: &Table) -> Form {
        let rule = self
            .rules
            .for_table(&self.strategy, &self.catalog, &table.id);
        let (generator, parameters) = rule
            .and_then(|rule| rule.generator.clone())
            .unwrap_or_default();
        let parameters: Vec<String> = parameters
            .iter()
            .map(|(name, value)| format!("{name}={value}"))
            .collect();
        let sequences = self
            .catalog
            .sequences
            .iter()
            .map(|it| format!("sequence_name={}", self.catalog.shortened(&it.id)));
        let questions = vec![
            Question::new(
                "class",
                "With or without its package; nothing for the default",
                rule.and_then(|it| it.class.as_deref()).unwrap_or_default(),
            ),
            Question::new(
                "key columns",
                "Between commas, in place of the primary key",
                &rule.map(|it| it.key_columns.join(", ")).unwrap_or_default(),
            )
            .offering(column_names(table)),
            Question::new(
                "id property",
                "The id's name",
                rule.and_then(|it| it.id_property.as_deref())
                    .unwrap_or_default(),
            ),
            Question::new(
                "id class",
                "For a composite id",
                rule.and_then(|it| it.id_class.as_deref())
                    .unwrap_or_default(),
            ),
            Question::new("generator", "A short name or a class", &generator).offering(GENERATORS),
            Question::new(
                "parameters",
                "The generator's, as name=value between commas",
                &parameters.join(", "),
            )
            .offering(sequences),
        ];
        let (id, table) = (table.id.clone(), table.clone());
        let check = move |answers: &[&str]| match items(answers[1])
            .into_iter()
            .find(|name| table.column(name).is_none())
        {
            Some(unknown) => Err(format!("There is no column `{unknown}`.")),
            None if items(answers[5]).iter().any(|item| !item.contains('=')) => {
                Err("Write each parameter as name=value.".to_owned())
            }
            None => Ok(()),
        };
        form(
            format!("Table {}", id.name),
            questions,
            check,
            move |editor, answers| {
                let parameters = items(answers[5])
                    .into_iter()
                    .filter_map(|item| item.split_once('='))
                    .collect();
                editor.table(
                    &id,
                    answers[0],
                    &edit::Key {
                        columns: items(answers[1]),
                        property: answers[2],
                        class: answers[3],
                        generator: answers[4],
                        parameters,
                    },
                )
            },
        )
    }

    fn column_form(&self, table: &Table, column: &Column, element: Option<usize>) -> Form {
        let questions = vec![
            Question::new(
                "property",
                "Nothing for the default",
                &self.written(element, "property"),
            ),
            Question::new(
                "type",
                "A Hibernate type, a Java class or a user type",
                &self.written(element, "type"),
            )
            .offering(HIBERNATE_TYPES),
            jdbc_question(&self.written(element, "jdbc-type")),
            Question::new(
                "exclude",
                "yes, to leave the column out",
                yes(self.written(element, "exclude") == "true"),
            ),
        ];
        let (id, name) = (table.id.clone(), column.name.clone());
        let check = |answers: &[&str]| {
            if answers[2].is_empty() {
                Ok(())
            } else {
                check_jdbc(answers[2])
            }
        };
        form(
            format!("Column {name} · {}", column.declared),
            questions,
            check,
            move |editor, answers| {
                editor.column(
                    &id,
                    &name,
                    &[
                        ("property", answers[0]),
                        ("type", answers[1]),
                        ("jdbc-type", answers[2]),
                        ("exclude", truth(answers[3])),
                    ],
                )
            },
        )
    }

    /// `constraint` is the database's own; with none, the form declares a key.
    fn key_form(&self, table: &Table, constraint: Option<&str>, rule: Option<&KeyRule>) -> Form {
        let (near, far) = rule
            .map(|rule| (rule.near.clone(), rule.far.clone()))
            .unwrap_or_default();
        let (is_one_to_one, element) = (
            near.is_one_to_one || far.is_one_to_one,
            rule.map(|rule| rule.location.offset),
        );
        let mut questions = vec![
            Question::new(
                "to-one",
                "The property here; nothing for the default",
                near.property.as_deref().unwrap_or_default(),
            ),
            Question::new(
                "exclude it",
                "yes, to keep only the columns",
                yes(near.exclude),
            ),
            Question::new(
                "other end",
                "The set in the other entity; nothing for the default",
                far.property.as_deref().unwrap_or_default(),
            ),
            Question::new(
                "exclude it",
                "yes, for a one-way association",
                yes(far.exclude),
            ),
        ];
        if constraint.is_none() {
            let pairs = || rule.into_iter().flat_map(|rule| &rule.columns);
            let (local, foreign): (Vec<&str>, Vec<&str>) = (
                pairs().map(|it| it.0.as_str()).collect(),
                pairs().filter_map(|it| it.1.as_deref()).collect(),
            );
            let target = rule
                .and_then(|rule| rule.target.as_ref())
                .map(ToString::to_string)
                .unwrap_or_default();
            let keys = self.catalog.tables.iter().flat_map(column_names);
            let declaring = [
                Question::new(
                    "columns",
                    "In this table, between commas",
                    &local.join(", "),
                )
                .offering(column_names(table)),
                Question::new("refer to table", "As it is listed", &target)
                    .offering(self.catalog.tables.iter().map(|it| self.label(it))),
                Question::new(
                    "its columns",
                    "Nothing for its primary key",
                    &foreign.join(", "),
                )
                .offering(keys),
            ];
            questions.splice(..0, declaring);
        }
        let name = constraint
            .or(rule.and_then(|rule| rule.name.as_deref()))
            .map(str::to_owned);
        let (table, catalog, id) = (table.clone(), self.catalog.clone(), table.id.clone());
        let target_of = move |label: &str| {
            catalog
                .tables
                .iter()
                .find(|it| {
                    [catalog.shortened(&it.id), it.id.clone()]
                        .iter()
                        .any(|id| id.to_string() == label)
                })
                .cloned()
        };
        let (find, title) = (
            target_of.clone(),
            name.as_ref().map_or("New foreign key".to_owned(), |name| {
                format!("Foreign key {name}")
            }),
        );
        let check = move |answers: &[&str]| {
            let [local, target, foreign, _, _, _, _] = answers else {
                return Ok(());
            };
            let target = find(target).ok_or_else(|| format!("There is no table `{target}`."))?;
            let mut named = items(local)
                .into_iter()
                .map(|it| (&table, it))
                .chain(items(foreign).into_iter().map(|it| (&target, it)));
            let width = if foreign.is_empty() {
                target.primary_key.len()
            } else {
                items(foreign).len()
            };
            match named.find(|(owner, name)| owner.column(name).is_none()) {
                Some((owner, name)) => {
                    Err(format!("There is no column `{name}` in {}.", owner.id.name))
                }
                None if items(local).len() != width || width == 0 => {
                    Err("Give as many columns as are referred to.".to_owned())
                }
                None => Ok(()),
            }
        };
        form(title, questions, check, move |editor, answers| {
            let (declared, [to_one, no_to_one, set, no_set]) = answers.split_last_chunk()?;
            let target = declared.get(1).and_then(|label| target_of(label));
            let name = name.clone().or_else(|| {
                Some(format!(
                    "fk_{}_{}",
                    id.name,
                    items(declared.first()?).join("_")
                ))
            })?;
            let mut attributes = vec![("constraint-name", name.as_str())];
            let columns = target.as_ref().map(|target| {
                let elsewhere = |own: &Option<String>, theirs| {
                    if own == theirs {
                        ""
                    } else {
                        Option::as_deref(theirs).unwrap_or_default()
                    }
                };
                attributes.extend([
                    (
                        "foreign-catalog",
                        elsewhere(&id.catalog, &target.id.catalog),
                    ),
                    ("foreign-schema", elsewhere(&id.schema, &target.id.schema)),
                    ("foreign-table", &target.id.name),
                ]);
                let foreign = if declared[2].is_empty() {
                    target.primary_key.iter().map(String::as_str).collect()
                } else {
                    items(declared[2])
                };
                items(declared[0])
                    .into_iter()
                    .zip(foreign)
                    .map(|(local, foreign)| vec![local, foreign])
                    .collect()
            });
            let (near, far) = (
                &[("property", *to_one), ("exclude", truth(no_to_one))],
                &[("property", *set), ("exclude", truth(no_set))],
            );
            editor.foreign_key(
                &id,
                element,
                &edit::ForeignKey {
                    attributes: &attributes,
                    columns,
                    near,
                    far,
                    is_one_to_one,
                },
            )
        })
    }
}
