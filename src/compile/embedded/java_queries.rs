//! The queries in a Java file: in annotations, in calls, and as Criteria code.

use std::sync::Arc;

use super::{Classes, EmbeddedQuery, Escaping, Flavour, MappedText, criteria_statements};
use crate::base::diagnostic::{Location, Source};
use crate::base::text::simple_name;
use crate::read::java::File;
use crate::read::java::interpreter::static_string::{self, StaticText};
use crate::read::java::parse_tree::{Node, ancestors, child, children, descendants};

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
/// Those of Spring's `HibernateTemplate`.
const TEMPLATE_CALLS: [&str; 5] = [
    "find",
    "findByNamedParam",
    "findByValueBean",
    "iterate",
    "bulkUpdate",
];
const CRITERIA_CALLS: [&str; 3] = ["createCriteria", "forClass", "from"];
const PAGING_CALLS: [&str; 3] = ["setMaxResults", "setFirstResult", "setPage"];
/// The types of a repository method's parameters that limit its rows.
const PAGING_TYPES: [&str; 4] = ["Pageable ", "PageRequest ", "Limit ", "Page "];

const MAPPING_PACKAGES: [&str; 3] = ["jakarta.persistence", "javax.persistence", "org.hibernate"];

/// Libraries whose `createQuery` takes another language.
const OTHER_LIBRARIES: [&str; 8] = [
    "org.jdbi",
    "org.skife",
    "org.sql2o",
    "javax.jcr",
    "org.apache.jackrabbit",
    "dev.morphia",
    "org.apache.lucene",
    "org.apache.chemistry",
];

pub fn find(source: &Arc<Source>, classes: &Classes) -> Vec<EmbeddedQuery> {
    let Some(file) = File::parse(source) else {
        return Vec::new();
    };
    let finder = Finder {
        classes,
        file: &file,
        imports: file.imports().into(),
    };

    let mut queries = Vec::new();
    for node in descendants(file.root()) {
        match node.kind() {
            "annotation" => queries.extend(finder.in_annotation(node)),
            "method_invocation" => queries.extend(finder.in_call(node)),
            _ => {}
        }
    }
    queries.sort_by_key(|query| query.location.offset);
    drop_repeated_criteria(&mut queries);
    queries
}

/// Every root of one Criteria query leads to the same code, and a subquery's to a part of it.
fn drop_repeated_criteria(queries: &mut Vec<EmbeddedQuery>) {
    let mut covered = 0;
    queries.retain(|query| {
        let (Flavour::Criteria, Ok(code)) = (query.flavour, &query.text) else {
            return true;
        };
        let is_new = covered <= query.location.offset;
        covered = covered.max(query.location.offset + code.text.len());
        is_new
    });
}

struct Finder<'a> {
    classes: &'a Classes,
    file: &'a File,
    imports: Arc<[String]>,
}

impl<'a> Finder<'a> {
    fn string_value(&self, node: Node<'a>) -> StaticText {
        static_string::trace(self.classes, self.file, node)
    }

    /// Empty if there is no such node or field.
    fn field_text(&self, node: Option<Node<'_>>, field: &str) -> &'a str {
        node.and_then(|node| node.child_by_field_name(field))
            .map_or("", |part| self.file.text(part))
    }

    /// A query at `node`, named after the method around it.
    fn query(&self, node: Node<'a>, text: StaticText, flavour: Flavour) -> EmbeddedQuery {
        let method = ancestors(node)
            .find(|it| matches!(it.kind(), "method_declaration" | "constructor_declaration"));
        let name = self.field_text(method, "name");
        let location = Location::new(&self.file.source, node.start_byte());
        EmbeddedQuery {
            imports: Arc::clone(&self.imports),
            ..EmbeddedQuery::new(location, name, text, flavour, Escaping::Java)
        }
    }

    fn in_annotation(&self, annotation: Node<'a>) -> Vec<EmbeddedQuery> {
        let Some((flavour, keys)) = self.query_elements(annotation) else {
            return Vec::new();
        };
        let annotated = ancestors(annotation).nth(1);
        let method = annotated.filter(|it| it.kind() == "method_declaration");
        let parameters = self.field_text(method, "parameters");
        let return_type = match flavour {
            Flavour::Spring => "",
            _ => self.field_text(method, "type"),
        };

        let mut queries = Vec::new();
        for key in keys {
            let Some(value) = self.element(annotation, key) else {
                continue;
            };
            let mut query = self.query(value, self.string_value(value), flavour);
            if let Some(name) = self.element(annotation, "name")
                && let Ok(name) = self.string_value(name)
            {
                query.name = name.text;
            }
            query.is_paged =
                *key == "value" && PAGING_TYPES.iter().any(|ty| parameters.contains(ty));
            query.has_result_class = true;
            query.entity_candidates = self.entity_candidates(annotation, return_type);
            queries.push(query);
        }
        queries
    }

    /// The flavour of an annotation's queries, and the elements that hold them.
    fn query_elements(&self, annotation: Node<'a>) -> Option<(Flavour, &'static [&'static str])> {
        let written = self.file.name_of(annotation);
        let is_spring = || self.is_from(written, "org.springframework.data.jpa");
        let is_mapping = || MAPPING_PACKAGES.iter().any(|it| self.is_from(written, it));
        let is_native = || {
            let flag = self.element(annotation, "nativeQuery");
            flag.is_some_and(|flag| self.file.text(flag) != "false")
        };
        Some(match simple_name(written) {
            "NamedQuery" if is_mapping() => (Flavour::Hql, &["query"]),
            "NamedNativeQuery" if is_mapping() => (Flavour::Sql, &["query"]),
            "Query" if is_spring() && !is_native() => (Flavour::Spring, &["value", "countQuery"]),
            "Query" | "NativeQuery" if is_spring() => (Flavour::Sql, &["value", "countQuery"]),
            "Query" if self.is_from(written, "jakarta.data") => (Flavour::Hql, &["value"]),
            "HQL" if is_mapping() => (Flavour::Hql, &["value"]),
            "SQL" if is_mapping() => (Flavour::Sql, &["value"]),
            _ => return None,
        })
    }

    /// The value that an annotation gives to one of its elements.
    fn element(&self, annotation: Node<'a>, name: &str) -> Option<Node<'a>> {
        let arguments = children(annotation.child_by_field_name("arguments")?);
        arguments
            .into_iter()
            .find_map(|argument| match argument.child_by_field_name("key") {
                Some(key) if self.file.text(key) == name => argument.child_by_field_name("value"),
                None if name == "value" => Some(argument),
                _ => None,
            })
    }

    /// Whether a name, as it is written, comes from this package or one below it.
    fn is_from(&self, written: &str, package: &str) -> bool {
        let import = self.imports.iter().find(|it| simple_name(it) == written);
        let name = import.map_or(written, String::as_str);
        let is_wildcard = |import: &String| import.ends_with(".*") && import.starts_with(package);
        name.starts_with(package) || !name.contains('.') && self.imports.iter().any(is_wildcard)
    }

    /// The classes in a method's return type, then those that its repository is for, and last the
    /// class around it.
    fn entity_candidates(&self, node: Node<'a>, return_type: &str) -> Vec<String> {
        let mut names: Vec<&str> = return_type.split(['<', '>', ',', '[', ' ']).collect();
        if let Some(class) = self.file.class_around(node) {
            let arguments = class.interfaces.iter().flat_map(|it| &it.arguments);
            names.extend(arguments.map(|argument| argument.name.as_str()));
            names.push(&class.name);
        }
        names.retain(|name| !name.is_empty());
        names.into_iter().map(str::to_owned).collect()
    }

    fn in_call(&self, call: Node<'a>) -> Option<EmbeddedQuery> {
        let name = self.file.name_of(call);
        if CRITERIA_CALLS.contains(&name) {
            return self.criteria(call);
        }
        let flavour = if SQL_CALLS.contains(&name) {
            Flavour::Sql
        } else if HQL_CALLS.contains(&name) || self.is_template_call(call, name) {
            Flavour::Hql
        } else {
            return None;
        };
        let is_other = |import: &String| OTHER_LIBRARIES.iter().any(|it| import.starts_with(it));
        if self.imports.iter().any(is_other) {
            return None;
        }

        // A project's own wrapper may take something else first.
        let arguments = children(call.child_by_field_name("arguments")?);
        let text = *arguments.iter().take(2).find(|it| self.is_string(**it))?;
        let classes = arguments
            .iter()
            .filter(|it| it.kind() == "class_literal")
            .filter_map(|it| it.named_child(0));
        Some(EmbeddedQuery {
            entity_candidates: classes.map(|it| self.file.text(it).to_owned()).collect(),
            has_result_class: arguments.len() > 1,
            is_paged: self.is_paged(call),
            ..self.query(text, self.string_value(text), flavour)
        })
    }

    /// On `hibernateTemplate` or on `getHibernateTemplate()`.
    fn is_template_call(&self, call: Node<'a>, name: &str) -> bool {
        let receiver = || self.field_text(Some(call), "object").trim_end_matches("()");
        TEMPLATE_CALLS.contains(&name) && receiver().ends_with("ibernateTemplate")
    }

    /// As far as the file itself tells.
    fn is_string(&self, node: Node<'a>) -> bool {
        match node.kind() {
            "identifier" => match self.file.declaration(node, self.file.text(node)) {
                Some(declaration) => self.declares_string(declaration),
                None => self.string_value(node).is_ok(),
            },
            "method_invocation" => match self.file.name_of(node) {
                "toString" | "format" | "formatted" | "replace" | "concat" => true,
                _ => self.string_value(node).is_ok(),
            },
            "field_access" => self.string_value(node).is_ok(),
            "string_literal"
            | "binary_expression"
            | "ternary_expression"
            | "parenthesized_expression" => true,
            _ => false,
        }
    }

    fn declares_string(&self, declaration: Node<'a>) -> bool {
        // A parameter has its own type, and a declarator has that of its statement.
        let ty = match self.field_text(Some(declaration), "type") {
            "" => self.field_text(declaration.parent(), "type"),
            own => own,
        };
        match (ty, declaration.child_by_field_name("value")) {
            ("var", Some(value)) => self.is_string(value),
            _ => ty == "String",
        }
    }

    /// Whether a limit is set on the query, in the same chain of calls or through its variable.
    fn is_paged(&self, call: Node<'a>) -> bool {
        let is_call = |node: &Node<'_>| node.kind() == "method_invocation";
        let chain_has_limit = |start: Node<'_>| {
            ancestors(start)
                .take_while(is_call)
                .any(|it| PAGING_CALLS.contains(&self.file.name_of(it)))
        };
        if chain_has_limit(call) {
            return true;
        }

        if let Some(declarator) = ancestors(call).find(|it| !is_call(it))
            && declarator.kind() == "variable_declarator"
            && let Some(block) = ancestors(declarator).nth(1)
        {
            let mentions = self.file.mentions(block, self.file.name_of(declarator));
            return mentions.into_iter().any(chain_has_limit);
        }
        false
    }

    /// The code around a call that gives a query its root.
    fn criteria(&self, call: Node<'a>) -> Option<EmbeddedQuery> {
        child(call.child_by_field_name("arguments")?, "class_literal")?;
        let range = criteria_statements::around(self.file, call)?;
        let location = Location::new(&self.file.source, range.start);
        let code = MappedText::verbatim(&self.file.source, range).dedented();
        Some(EmbeddedQuery {
            location,
            escaping: Escaping::Verbatim,
            ..self.query(call, Ok(code), Flavour::Criteria)
        })
    }
}
