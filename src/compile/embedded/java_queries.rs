//! The queries in a Java file: in annotations, in calls, and as Criteria code.

use std::sync::Arc;

use super::{Flavour, Found, Spelled, Style};
use crate::base::diagnostic::{Location, Source};
use crate::base::text::simple_name;
use crate::read::java::File;
use crate::read::java::interpreter::static_string::{
    Classes, Strings, ancestors, declaration, mentions,
};
use crate::read::java::parse_tree::{Node, child, children};

/// A file with none of these has no query.
pub const WORDS: [&str; 6] = [
    "Query",
    "@HQL",
    "@SQL",
    "createCriteria",
    "DetachedCriteria",
    "ibernateTemplate",
];

const HQL_CALLS: [&str; 3] = ["createQuery", "createSelectionQuery", "createMutationQuery"];
const SQL_CALLS: [&str; 3] = [
    "createNativeQuery",
    "createSQLQuery",
    "createNativeMutationQuery",
];
const TEMPLATE_CALLS: [&str; 5] = [
    "find",
    "findByNamedParam",
    "findByValueBean",
    "iterate",
    "bulkUpdate",
];
const CRITERIA_CALLS: [&str; 3] = ["createCriteria", "forClass", "from"];

/// Libraries whose `createQuery` takes another language.
const STRANGERS: [&str; 8] = [
    "org.jdbi",
    "org.skife",
    "org.sql2o",
    "javax.jcr",
    "org.apache.jackrabbit",
    "dev.morphia",
    "org.apache.lucene",
    "org.apache.chemistry",
];

pub fn find(source: &Arc<Source>, classes: &Classes) -> Vec<Found> {
    let Some(file) = File::parse(source) else {
        return Vec::new();
    };
    let finder = Finder {
        strings: Strings {
            classes,
            file: &file,
            depth: 0,
        },
        imports: file.imports().into(),
    };
    let (mut found, mut cursor) = (Vec::new(), file.root().walk());
    'walk: loop {
        match cursor.node().kind() {
            "annotation" => finder.annotation(cursor.node(), &mut found),
            "method_invocation" => found.extend(finder.call(cursor.node())),
            _ => {}
        }
        if !cursor.goto_first_child() {
            while !cursor.goto_next_sibling() {
                if !cursor.goto_parent() {
                    break 'walk;
                }
            }
        }
    }
    found.sort_by_key(|it| it.location.offset);
    // Every root of one Criteria query leads to the same code, and a subquery's to a part of it.
    let mut covered = 0;
    found.retain(|it| {
        let end = it
            .text
            .as_ref()
            .ok()
            .filter(|_| it.style == Style::Code)
            .map(|code| it.location.offset + code.text.len());
        let is_new = end.is_none() || covered <= it.location.offset;
        covered = covered.max(end.unwrap_or(0));
        is_new
    });
    found
}

struct Finder<'a> {
    strings: Strings<'a>,
    imports: Arc<[String]>,
}

impl<'a> Finder<'a> {
    fn text(&self, node: Node<'_>) -> &'a str {
        self.strings.file.text(node)
    }

    fn name(&self, node: Node<'_>) -> &'a str {
        node.child_by_field_name("name")
            .map_or("", |name| self.text(name))
    }

    fn found(&self, node: Node<'a>, flavour: Flavour) -> Found {
        let method = ancestors(node)
            .find(|it| matches!(it.kind(), "method_declaration" | "constructor_declaration"));
        let location = Location::new(&self.strings.file.source, node.start_byte());
        let found = Found::new(
            location,
            method.map_or("", |it| self.name(it)),
            self.strings.value(node),
            flavour,
            Style::Java,
        );
        Found {
            imports: Arc::clone(&self.imports),
            ..found
        }
    }

    /// Whether the annotation's name, as it is written, comes from a package that starts like this.
    fn is_from(&self, written: &str, package: &str) -> bool {
        let exact = self
            .imports
            .iter()
            .find(|import| simple_name(import) == written)
            .map_or(written, String::as_str);
        exact.starts_with(package)
            || !exact.contains('.')
                && self
                    .imports
                    .iter()
                    .any(|it| it.ends_with(".*") && it.starts_with(package))
    }

    fn annotation(&self, node: Node<'a>, all: &mut Vec<Found>) {
        let (written, arguments) = (
            self.name(node),
            node.child_by_field_name("arguments")
                .map(children)
                .unwrap_or_default(),
        );
        let element = |wanted: &str| {
            arguments
                .iter()
                .find_map(|argument| match argument.child_by_field_name("key") {
                    Some(key) => argument
                        .child_by_field_name("value")
                        .filter(|_| self.text(key) == wanted),
                    None => Some(*argument).filter(|_| wanted == "value"),
                })
        };
        let is_spring = || self.is_from(written, "org.springframework.data.jpa");
        let is_mapping = || {
            ["jakarta.persistence", "javax.persistence", "org.hibernate"]
                .iter()
                .any(|it| self.is_from(written, it))
        };
        let (flavour, keys) = match simple_name(written) {
            "NamedQuery" if is_mapping() => (Flavour::Hql, ["query"].as_slice()),
            "NamedNativeQuery" if is_mapping() => (Flavour::Sql, ["query"].as_slice()),
            "Query"
                if is_spring()
                    && element("nativeQuery").is_none_or(|it| self.text(it) == "false") =>
            {
                (Flavour::Spring, ["value", "countQuery"].as_slice())
            }
            "Query" | "NativeQuery" if is_spring() => {
                (Flavour::Sql, ["value", "countQuery"].as_slice())
            }
            "Query" if self.is_from(written, "jakarta.data") => {
                (Flavour::Hql, ["value"].as_slice())
            }
            "HQL" if is_mapping() => (Flavour::Hql, ["value"].as_slice()),
            "SQL" if is_mapping() => (Flavour::Sql, ["value"].as_slice()),
            _ => return,
        };
        let method = ancestors(node)
            .nth(1)
            .filter(|it| it.kind() == "method_declaration");
        let parameters = method
            .and_then(|it| it.child_by_field_name("parameters"))
            .map_or("", |it| self.text(it));
        for (key, value) in keys.iter().filter_map(|key| Some((key, element(key)?))) {
            let mut found = self.found(value, flavour);
            if let Some(Ok(name)) = element("name").map(|name| self.strings.value(name)) {
                found.name = name.text;
            }
            found.is_paged = *key == "value"
                && ["Pageable ", "PageRequest ", "Limit ", "Page "]
                    .iter()
                    .any(|it| parameters.contains(it));
            found.has_result_class = true;
            found.subjects = self.subjects(node, method.filter(|_| flavour != Flavour::Spring));
            all.push(found);
        }
    }

    /// The classes that a method returns, and then those that its repository is for.
    fn subjects(&self, node: Node<'a>, method: Option<Node<'a>>) -> Vec<String> {
        let returned = method
            .and_then(|it| it.child_by_field_name("type"))
            .map_or("", |it| self.text(it));
        let class = self.strings.file.class_around(node);
        let arguments = class
            .iter()
            .flat_map(|class| &class.interfaces)
            .flat_map(|parent| &parent.arguments);
        let names = returned
            .split(['<', '>', ',', '[', ' '])
            .chain(arguments.map(|argument| argument.name.as_str()));
        names
            .chain(class.map(|class| class.name.as_str()))
            .filter(|name| !name.is_empty())
            .map(str::to_owned)
            .collect()
    }

    fn call(&self, node: Node<'a>) -> Option<Found> {
        let name = self.name(node);
        let is_template = || {
            node.child_by_field_name("object").is_some_and(|it| {
                self.text(it)
                    .trim_end_matches("()")
                    .ends_with("ibernateTemplate")
            })
        };
        let flavour = match name {
            _ if HQL_CALLS.contains(&name) || TEMPLATE_CALLS.contains(&name) && is_template() => {
                Flavour::Hql
            }
            _ if SQL_CALLS.contains(&name) => Flavour::Sql,
            _ if CRITERIA_CALLS.contains(&name) => return self.criteria(node),
            _ => return None,
        };
        if self.imports.iter().any(|import| {
            STRANGERS
                .iter()
                .any(|stranger| import.starts_with(stranger))
        }) {
            return None;
        }
        // A project's own wrapper may take something else first.
        let arguments = children(node.child_by_field_name("arguments")?);
        let mut found = self.found(
            *arguments.iter().take(2).find(|it| self.is_string(**it))?,
            flavour,
        );
        let classes = arguments
            .iter()
            .filter(|it| it.kind() == "class_literal")
            .filter_map(|it| it.named_child(0));
        found.subjects = classes.map(|class| self.text(class).to_owned()).collect();
        (found.has_result_class, found.is_paged) = (arguments.len() > 1, self.is_paged(node));
        Some(found)
    }

    /// As far as the file itself tells.
    fn is_string(&self, node: Node<'a>) -> bool {
        match node.kind() {
            "identifier" => match declaration(self.strings.file, node, self.text(node)) {
                Some(declared) => match declared
                    .child_by_field_name("type")
                    .or_else(|| declared.parent()?.child_by_field_name("type"))
                    .map(|it| self.text(it))
                {
                    Some("var") => declared
                        .child_by_field_name("value")
                        .is_some_and(|value| self.is_string(value)),
                    ty => ty == Some("String"),
                },
                None => self.strings.value(node).is_ok(),
            },
            "method_invocation" => {
                ["toString", "format", "formatted", "replace", "concat"].contains(&self.name(node))
                    || self.strings.value(node).is_ok()
            }
            "field_access" => self.strings.value(node).is_ok(),
            kind => matches!(
                kind,
                "string_literal"
                    | "binary_expression"
                    | "ternary_expression"
                    | "parenthesized_expression"
            ),
        }
    }

    /// Whether a limit is set on the query, in the same chain of calls or through its variable.
    fn is_paged(&self, call: Node<'a>) -> bool {
        let limits = |start: Node<'_>| {
            ancestors(start)
                .take_while(|it| it.kind() == "method_invocation")
                .any(|it| ["setMaxResults", "setFirstResult", "setPage"].contains(&self.name(it)))
        };
        let declarator = ancestors(call)
            .find(|it| it.kind() != "method_invocation")
            .filter(|it| it.kind() == "variable_declarator");
        let uses = declarator.and_then(|it| {
            Some(mentions(
                self.strings.file,
                ancestors(it).nth(1)?,
                self.name(it),
            ))
        });
        limits(call) || uses.into_iter().flatten().any(limits)
    }

    /// The statements of a block that build one query: from the first that this call depends on to
    /// the last that uses it.
    fn criteria(&self, call: Node<'a>) -> Option<Found> {
        child(call.child_by_field_name("arguments")?, "class_literal")?;
        let own =
            ancestors(call).find(|it| it.parent().is_some_and(|block| block.kind() == "block"))?;
        let statements = children(own.parent()?);
        let position = statements.iter().position(|it| *it == own)?;
        let declared =
            |statement: &Node<'a>| child(*statement, "variable_declarator").map(|it| self.name(it));
        let uses = |statement: &Node<'a>, name: &str| {
            !mentions(self.strings.file, *statement, name).is_empty()
        };
        let is_part = |statement: &Node<'a>| {
            ["Criteria", "createQuery(", "TupleQuery(", "ubquery"]
                .iter()
                .any(|it| self.text(*statement).contains(it))
        };
        let mut first = position;
        for at in (0..position).rev().filter(|at| is_part(&statements[*at])) {
            let is_needed = declared(&statements[at])
                .is_some_and(|name| statements[first..=position].iter().any(|it| uses(it, name)));
            first = if is_needed { at } else { first };
        }
        let (mut names, mut last): (Vec<&str>, usize) = (
            statements[first..=position]
                .iter()
                .filter_map(declared)
                .collect(),
            position,
        );
        for (at, statement) in statements.iter().enumerate().skip(position + 1) {
            if ["Result", ".list(", "executeUpdate("].iter().any(|it| {
                self.text(statements[last]).contains(it)
                    && !self.text(statements[last]).contains("setResult")
            }) && !self.text(statements[last]).contains("Results(")
            {
                break;
            }
            if names.iter().any(|name| uses(statement, name)) {
                names.extend(declared(statement));
                last = at;
            }
        }
        let (source, start) = (&self.strings.file.source, statements[first].start_byte());
        let text = Spelled::verbatim(source, start..statements[last].end_byte()).dedented();
        let found = self.found(call, Flavour::Criteria);
        Some(Found {
            location: Location::new(source, start),
            text: Ok(text),
            style: Style::Code,
            is_paged: false,
            ..found
        })
    }
}
