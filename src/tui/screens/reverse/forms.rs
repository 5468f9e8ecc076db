//! The forms in which rules are made and edited. They complete names from the catalog.

use super::rule_change::{PrimaryKey, RuleChange, RuleKind, flag, items};
use super::rules_editor::{Item, RulesEditor, Sheet};
use crate::model::catalog::{Column, Table};
use crate::read::reveng::{HIBERNATE_TYPES, JDBC_TYPES, jdbc_type};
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
const PATTERN_HELP: &str = "A name, in which .* stands for any text. Letter case counts.";
const TYPE_HELP: &str = "A Hibernate type, a Java class or a user type";
const DEFAULT_HELP: &str = "Nothing for the default";

pub fn yes(is_set: bool) -> &'static str {
    if is_set { "yes" } else { "" }
}

pub fn is_true(answer: &str) -> bool {
    answer.starts_with(['y', 'Y', 't', 'T'])
}

pub fn column_names(table: &Table) -> impl Iterator<Item = &str> {
    table.columns.iter().map(|column| column.name.as_str())
}

/// `read` turns the trimmed answers into a change, or says what is wrong with them.
pub fn form(
    title: impl Into<String>,
    questions: Vec<Question>,
    read: impl Fn(&[&str]) -> Result<RuleChange, String> + Send + 'static,
) -> Form {
    Form::new(title, questions, move |answers| {
        let answers: Vec<&str> = answers.iter().map(|answer| answer.trim()).collect();
        read(&answers).map(Into::into)
    })
}

fn jdbc_question(text: &str) -> Question {
    Question::new("jdbc-type", "A name from java.sql.Types", text)
        .completing(JDBC_TYPES.map(|(name, _)| name))
}

fn check_jdbc(answer: &str) -> Result<(), String> {
    let mut types = JDBC_TYPES.iter();
    if types.any(|(name, code)| name.eq_ignore_ascii_case(answer) || answer.parse() == Ok(*code)) {
        Ok(())
    } else {
        Err(format!("`{answer}` is not one of java.sql.Types."))
    }
}

impl RulesEditor {
    pub fn form_for(&self, item: Item) -> Option<Form> {
        let (element, tables) = (self.element_of(item), &self.catalog.tables);
        Some(match item {
            Item::Selection(_) => self.filter_form(RuleKind::SchemaSelection, element, ""),
            Item::Filter(_) => self.filter_form(RuleKind::TableFilter, element, ""),
            Item::Candidate(table) => {
                self.filter_form(RuleKind::TableFilter, None, &tables[table].id.name)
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
                let (table, key) = (&tables[table], &tables[table].foreign_keys[key]);
                let rule = self
                    .rule_for(table)
                    .and_then(|it| it.keys.iter().find(|rule| rule.is_about(key)));
                self.key_form(table, Some(&key.name), rule)
            }
            Item::DeclaredKey(table, rule) => self.key_form(
                &tables[table],
                None,
                self.rule_for(&tables[table])?.keys.get(rule),
            ),
            Item::Configuration | Item::Options | Item::Problem(_) | Item::Fact => return None,
        })
    }

    pub fn form_for_new(&self) -> Option<Form> {
        Some(match self.sheet {
            Sheet::Overview => self.filter_form(RuleKind::SchemaSelection, None, ""),
            Sheet::Filters => self.filter_form(RuleKind::TableFilter, None, ""),
            Sheet::Types => self.type_form(None, None),
            Sheet::Tables => {
                self.key_form(&self.catalog.tables[self.selected_table()?], None, None)
            }
            Sheet::Source => return None,
        })
    }

    /// An attribute's value as the file has it; empty if it has none.
    fn written(&self, element: Option<usize>, attribute: &str) -> String {
        element
            .and_then(|element| self.file.markup.attribute(element, attribute))
            .unwrap_or_default()
    }

    fn filter_form(&self, kind: RuleKind, element: Option<usize>, name: &str) -> Form {
        let written = |attribute| self.written(element, attribute);
        let is_filter = kind == RuleKind::TableFilter;
        let (title, usual, other) = if is_filter {
            ("Table filter", "match-name", "match-table")
        } else {
            ("Schema selection", "match-table", "match-name")
        };
        // The file's own spelling of this attribute is kept.
        let name_attribute = if written(usual).is_empty() && !written(other).is_empty() {
            other
        } else {
            usual
        };

        let ids = || self.catalog.tables.iter().map(|table| &table.id);
        let mut questions = vec![
            Question::new("table", PATTERN_HELP, &(written(name_attribute) + name))
                .completing(ids().map(|id| &id.name)),
            Question::new("schema", PATTERN_HELP, &written("match-schema"))
                .completing(ids().filter_map(|id| id.schema.as_deref())),
            Question::new("catalog", PATTERN_HELP, &written("match-catalog"))
                .completing(ids().filter_map(|id| id.catalog.as_deref())),
        ];
        let was_excluded = written("exclude");
        if is_filter {
            let help =
                "yes, or nothing to include. Once a rule includes, what none matches is left out.";
            let excludes = yes(element.is_none() || was_excluded == "true");
            questions.push(Question::new("exclude", help, excludes));
            let help = "For the classes of these tables";
            questions.push(Question::new("package", help, &written("package")));
        }

        form(title, questions, move |answers| {
            let name = if is_filter && answers[0].is_empty() {
                ".*"
            } else {
                answers[0]
            };
            let mut attributes = vec![
                ("match-catalog", answers[2].to_owned()),
                ("match-schema", answers[1].to_owned()),
                (name_attribute, name.to_owned()),
            ];
            if let [exclude, package] = answers[3..] {
                if is_true(exclude) != is_true(&was_excluded) {
                    attributes.push(("exclude", flag(is_true(exclude)).to_owned()));
                }
                attributes.push(("package", package.to_owned()));
            }
            Ok(RuleChange::Rule {
                kind,
                element,
                attributes,
            })
        })
    }

    fn type_form(&self, element: Option<usize>, like: Option<&Column>) -> Form {
        let written = |attribute| self.written(element, attribute);
        let size = |attribute, own: Option<u32>| {
            let text = own.map_or_else(|| written(attribute), |it| it.to_string());
            Question::new(attribute, "A number, or nothing for any", &text)
        };
        let jdbc = match like {
            Some(column) => jdbc_type(&self.catalog.dialect, column).to_owned(),
            None => written("jdbc-type"),
        };
        let questions = vec![
            Question::new("hibernate-type", TYPE_HELP, &written("hibernate-type"))
                .completing(HIBERNATE_TYPES),
            jdbc_question(&jdbc),
            size("length", like.and_then(|it| it.length)),
            size("precision", like.and_then(|it| it.precision)),
            size("scale", like.and_then(|it| it.scale)),
            Question::new(
                "not-null",
                "true, false, or nothing for either",
                &written("not-null"),
            )
            .completing(["true", "false"]),
        ];

        form("Type mapping", questions, move |answers| {
            let [hibernate, jdbc, length, precision, scale, not_null] =
                std::array::from_fn(|at| answers[at]);
            let is_size = |size: &&str| size.is_empty() || size.parse::<u32>().is_ok();
            if hibernate.is_empty() {
                return Err("A rule needs a Hibernate type.".to_owned());
            }
            if !["", "true", "false"].contains(&not_null) {
                return Err("not-null is true, false or nothing.".to_owned());
            }
            if ![length, precision, scale].iter().all(is_size) {
                return Err("A size is a whole number.".to_owned());
            }
            check_jdbc(jdbc)?;
            let attributes = [
                ("jdbc-type", jdbc),
                ("length", length),
                ("precision", precision),
                ("scale", scale),
                ("not-null", not_null),
                ("hibernate-type", hibernate),
            ];
            Ok(RuleChange::Rule {
                kind: RuleKind::TypeMapping,
                element,
                attributes: attributes
                    .map(|(name, value)| (name, value.to_owned()))
                    .into(),
            })
        })
    }

    fn table_questions(&self, table: &Table) -> Vec<Question> {
        let rule = self.rule_for(table);
        let class = rule.and_then(|it| it.class.as_deref()).unwrap_or_default();
        let key_columns = rule.map(|it| it.key_columns.join(", ")).unwrap_or_default();
        let id_property = rule
            .and_then(|it| it.id_property.as_deref())
            .unwrap_or_default();
        let id_class = rule
            .and_then(|it| it.id_class.as_deref())
            .unwrap_or_default();
        let (generator, parameters) = rule.and_then(|it| it.generator.clone()).unwrap_or_default();
        let parameters: Vec<String> = parameters
            .iter()
            .map(|(name, value)| format!("{name}={value}"))
            .collect();
        let sequences = self
            .catalog
            .sequences
            .iter()
            .map(|it| format!("sequence_name={}", self.catalog.shortened(&it.id)));

        vec![
            Question::new(
                "class",
                "With or without its package; nothing for the default",
                class,
            ),
            Question::new(
                "key columns",
                "Between commas, in place of the primary key",
                &key_columns,
            )
            .completing(column_names(table)),
            Question::new("id property", "The id's name", id_property),
            Question::new("id class", "For a composite id", id_class),
            Question::new("generator", "A short name or a class", &generator)
                .completing(GENERATORS),
            Question::new(
                "parameters",
                "The generator's, as name=value between commas",
                &parameters.join(", "),
            )
            .completing(sequences),
        ]
    }

    fn table_form(&self, table: &Table) -> Form {
        let (title, questions) = (
            format!("Table {}", table.id.name),
            self.table_questions(table),
        );
        let table = table.clone();
        form(title, questions, move |answers| {
            let [class, columns, property, id_class, generator, parameters] =
                std::array::from_fn(|at| answers[at].to_owned());
            if let Some(unknown) = items(&columns).iter().find(|it| table.column(it).is_none()) {
                return Err(format!("There is no column `{unknown}`."));
            }
            if items(&parameters).iter().any(|item| !item.contains('=')) {
                return Err("Write each parameter as name=value.".to_owned());
            }
            let key = PrimaryKey {
                columns,
                property,
                class: id_class,
                generator,
                parameters,
            };
            Ok(RuleChange::Table {
                table: table.id.clone(),
                class,
                key,
            })
        })
    }

    fn column_form(&self, table: &Table, column: &Column, element: Option<usize>) -> Form {
        let written = |attribute| self.written(element, attribute);
        let questions = vec![
            Question::new("property", DEFAULT_HELP, &written("property")),
            Question::new("type", TYPE_HELP, &written("type")).completing(HIBERNATE_TYPES),
            jdbc_question(&written("jdbc-type")),
            Question::new(
                "exclude",
                "yes, to leave the column out",
                yes(written("exclude") == "true"),
            ),
        ];
        let title = format!("Column {} · {}", column.name, column.declared);
        let (table, column) = (table.id.clone(), column.name.clone());

        form(title, questions, move |answers| {
            let [property, ty, jdbc, exclude] = std::array::from_fn(|at| answers[at].to_owned());
            if !jdbc.is_empty() {
                check_jdbc(&jdbc)?;
            }
            let exclude = flag(is_true(&exclude)).to_owned();
            Ok(RuleChange::Column {
                table: table.clone(),
                column: column.clone(),
                attributes: vec![
                    ("property", property),
                    ("type", ty),
                    ("jdbc-type", jdbc),
                    ("exclude", exclude),
                ],
            })
        })
    }
}
