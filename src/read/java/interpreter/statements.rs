//! The straight-line Java that Criteria code is written in. Anything else is refused by name.

use super::literal_token;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::read::java::Literal;
use crate::read::java::parse_tree::{self, Node, children, span};

/// Of calls within calls, a chain's links among them.
const MAX_DEPTH: usize = 1000;

pub type Outcome<T> = Result<T, Box<Diagnostic>>;

pub struct Code {
    pub form: Form,
    pub span: Span,
}

pub enum Form {
    Text(String),
    /// As HQL spells it: a number, `true` or `false`.
    Constant(String),
    Null,
    /// With its dots.
    Name(String),
    Class(String),
    /// A constructor is a call of `new` on its class's name.
    Call {
        receiver: Option<Box<Code>>,
        name: String,
        name_span: Span,
        arguments: Vec<Code>,
    },
    Array(Vec<Code>),
    Operation(char, Vec<Code>),
    Assignment(String, Box<Code>),
}

const CONSTRUCTS: [(&str, &str); 13] = [
    ("if_statement", "an `if`"),
    ("for_statement", "a `for` loop"),
    ("enhanced_for_statement", "a `for` loop"),
    ("while_statement", "a `while` loop"),
    ("do_statement", "a `do` loop"),
    ("switch_expression", "a `switch`"),
    ("try_statement", "a `try`"),
    ("try_with_resources_statement", "a `try`"),
    ("ternary_expression", "a `?:` choice"),
    ("lambda_expression", "a lambda"),
    ("method_reference", "a method reference"),
    ("method_declaration", "a method's declaration"),
    ("class_declaration", "a class's declaration"),
];

pub fn beyond(span: Span, construct: &str) -> Box<Diagnostic> {
    let message =
        format!("Hibernaut runs only straight-line Criteria code, and this is {construct}");
    Box::new(Diagnostic::error(span, message))
}

/// One for each statement, or its fault. What is open at the end of the text is closed first, as it
/// is being typed.
pub fn statements(java: &str) -> Vec<Outcome<Code>> {
    let closed = format!("{java}{}\n;", closers(java));
    let Some(tree) = parse_tree::parse(&closed) else {
        return Vec::new();
    };
    let mut statements = Vec::new();
    children(tree.root_node())
        .into_iter()
        .for_each(|node| Reader(&closed).statement(node, &mut statements));
    statements
}

/// The quote and the brackets that would close what `java` leaves open.
pub fn closers(java: &str) -> String {
    let (mut open, mut chars) = (Vec::new(), java.chars().peekable());
    while let Some(c) = chars.next() {
        match (open.last(), c) {
            (Some('"' | '\''), '\\') => _ = chars.next(),
            (Some(closer), _) if *closer == c => _ = open.pop(),
            (Some('"' | '\''), '\n') => _ = open.pop(),
            (Some('"' | '\''), _) => {}
            (_, '/') if chars.next_if_eq(&'/').is_some() => _ = chars.find(|c| *c == '\n'),
            (_, '/') if chars.next_if_eq(&'*').is_some() => {
                while chars.any(|c| c == '*') && chars.next_if_eq(&'/').is_none() {}
            }
            (_, '"' | '\'') => open.push(c),
            (_, '(') => open.push(')'),
            (_, '{') => open.push('}'),
            _ => {}
        }
    }
    open.into_iter().rev().collect()
}

#[derive(Clone, Copy)]
struct Reader<'j>(&'j str);

impl<'j> Reader<'j> {
    fn text(self, node: Node<'_>) -> &'j str {
        span(node).of(self.0)
    }

    fn dotted(self, node: Node<'_>) -> String {
        self.text(node)
            .split('<')
            .next()
            .unwrap_or_default()
            .split_whitespace()
            .collect()
    }

    fn statement(self, node: Node<'_>, statements: &mut Vec<Outcome<Code>>) {
        match node.kind() {
            "import_declaration" | "package_declaration" => {}
            _ if node.has_error() => statements.push(Err(self.mistake(node))),
            "local_variable_declaration" => {
                for declarator in node.children_by_field_name("declarator", &mut node.walk()) {
                    let parts = declarator
                        .child_by_field_name("name")
                        .zip(declarator.child_by_field_name("value"));
                    statements.extend(parts.map(|(name, value)| self.assignment(name, value, 0)));
                }
            }
            "expression_statement" | "return_statement" => {
                statements.extend(children(node).into_iter().map(|inner| self.code(inner, 0)));
            }
            _ => statements.push(Err(self.refusal(node))),
        }
    }

    fn mistake(self, mut node: Node<'_>) -> Box<Diagnostic> {
        while let Some(inner) = node.children(&mut node.walk()).find(Node::has_error) {
            node = inner;
        }
        let message = match node.is_missing() {
            true if !node.is_named() => format!("a `{}` is missing here", node.kind()),
            _ => "this is not Java".to_owned(),
        };
        Box::new(Diagnostic::error(span(node), message))
    }

    fn refusal(self, node: Node<'_>) -> Box<Diagnostic> {
        let known = CONSTRUCTS
            .iter()
            .find(|(kind, _)| *kind == node.kind())
            .map(|(_, name)| (*name).to_owned());
        let operator = node
            .child_by_field_name("operator")
            .map(|sign| format!("the operator `{}`", self.text(sign)));
        let first_line = self.text(node).lines().next().unwrap_or_default().len();
        beyond(
            Span::new(node.start_byte(), node.start_byte() + first_line),
            &known
                .or(operator)
                .unwrap_or_else(|| format!("Java's {}", node.kind().replace('_', " "))),
        )
    }

    fn assignment(self, name: Node<'_>, value: Node<'_>, depth: usize) -> Outcome<Code> {
        let form = Form::Assignment(self.dotted(name), Box::new(self.code(value, depth + 1)?));
        Ok(Code {
            form,
            span: span(name),
        })
    }

    fn code(self, node: Node<'_>, depth: usize) -> Outcome<Code> {
        let field = |name: &str| {
            node.child_by_field_name(name)
                .ok_or_else(|| self.refusal(node))
        };
        let inner = |node: Node<'_>| self.code(node, depth + 1);
        let all = |list: Node<'_>| {
            children(list)
                .into_iter()
                .map(inner)
                .collect::<Outcome<Vec<Code>>>()
        };
        let operator = node
            .child_by_field_name("operator")
            .map(|sign| self.text(sign));
        let form = match (node.kind(), operator) {
            _ if depth > MAX_DEPTH => {
                return Err(Box::new(Diagnostic::error(
                    span(node),
                    "this is nested too deeply",
                )));
            }
            ("string_literal" | "character_literal", _) => {
                Form::Text(literal_token::string(self.text(node)))
            }
            ("true" | "false", _) => Form::Constant(node.kind().to_owned()),
            ("null_literal", _) => Form::Null,
            ("class_literal", _) => {
                Form::Class(self.dotted(node).trim_end_matches(".class").to_owned())
            }
            ("identifier" | "this", _) => Form::Name(self.dotted(node)),
            ("field_access", _) => match inner(field("object")?)?.form {
                Form::Name(_) => {
                    Form::Name(self.dotted(node).trim_start_matches("this.").to_owned())
                }
                _ => return Err(beyond(span(field("field")?), "a field of a result")),
            },
            ("method_invocation", _) => Form::Call {
                receiver: node
                    .child_by_field_name("object")
                    .map(inner)
                    .transpose()?
                    .map(Box::new),
                name: self.text(field("name")?).to_owned(),
                name_span: span(field("name")?),
                arguments: all(field("arguments")?)?,
            },
            ("object_creation_expression", _) => match parse_tree::child(node, "class_body") {
                Some(_) => return Err(beyond(span(field("type")?), "an anonymous class")),
                None => Form::Call {
                    receiver: Some(Box::new(Code {
                        form: Form::Name(self.dotted(field("type")?)),
                        span: span(node),
                    })),
                    name: "new".to_owned(),
                    name_span: span(field("type")?),
                    arguments: all(field("arguments")?)?,
                },
            },
            ("array_initializer", _) => Form::Array(all(node)?),
            ("array_creation_expression", _) => {
                Form::Array(node.child_by_field_name("value").map_or(Ok(vec![]), all)?)
            }
            ("cast_expression", _) => return inner(field("value")?),
            ("parenthesized_expression", _) => {
                return all(node)?.pop().ok_or_else(|| self.refusal(node));
            }
            ("assignment_expression", Some("=")) => {
                return self.assignment(field("left")?, field("right")?, depth);
            }
            ("unary_expression", Some("-")) => {
                Form::Operation('-', vec![inner(field("operand")?)?])
            }
            ("binary_expression", Some(sign @ ("+" | "-" | "*" | "/"))) => Form::Operation(
                sign.parse().unwrap_or('+'),
                vec![inner(field("left")?)?, inner(field("right")?)?],
            ),
            (kind, _) if kind.ends_with("_literal") => match literal_token::number(self.text(node))
            {
                Some(Literal::Integer(whole)) => Form::Constant(whole.to_string()),
                Some(Literal::Float(float)) => Form::Constant(format!("{float:?}")),
                _ => {
                    return Err(Box::new(Diagnostic::error(
                        span(node),
                        "this number is too large",
                    )));
                }
            },
            _ => return Err(self.refusal(node)),
        };
        Ok(Code {
            form,
            span: span(node),
        })
    }
}
