//! Reads straight-line Java into the form that the interpreter runs. Any other construct is refused
//! by name.

use super::expression_node::ExpressionNode;
use super::{Operator, Outcome, Scalar, error, literal_token, unfinished};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::read::java::parse_tree::{self, Node, children, span};

/// How deep expressions may nest. Each link in a chain of calls is a level.
const MAX_DEPTH: usize = 1000;

/// The kinds of node that are refused, with what a message calls them.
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

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Null,
    Text(String),
    Scalar(Scalar),
    Class(String),
    /// With its dots, if it has any.
    Name(String),
    /// An unqualified call is on an empty name. A constructor is a call of `new` on its class.
    Call {
        receiver: Box<Expr>,
        name: String,
        name_span: Span,
        arguments: Vec<Expr>,
    },
    Array(Vec<Expr>),
    Operation(Operator, Vec<Expr>),
    /// A declaration with a value is one too.
    Assignment(String, Box<Expr>),
}

/// Gives each statement as an expression, or its error. What is left open at the end of the text is
/// closed first. `subject` is what a refusal calls the code.
pub fn parse(java: &str, subject: &str) -> Vec<Outcome<Expr>> {
    let java = &format!("{java}{}\n;", unfinished::closers(java));
    let Some(tree) = parse_tree::parse(java) else {
        return Vec::new();
    };

    let reader = Reader { java, subject };
    let mut statements = Vec::new();
    for node in children(tree.root_node()) {
        reader.statement(node, &mut statements);
    }
    statements
}

struct Reader<'j> {
    java: &'j str,
    subject: &'j str,
}

impl Reader<'_> {
    fn text(&self, node: Node<'_>) -> &str {
        span(node).of(self.java)
    }

    /// Without spaces and type arguments.
    fn name(&self, node: Node<'_>) -> String {
        let erased = self.text(node).split('<').next().unwrap_or_default();
        erased.split_whitespace().collect()
    }

    fn statement(&self, node: Node<'_>, statements: &mut Vec<Outcome<Expr>>) {
        match node.kind() {
            "import_declaration" | "package_declaration" => {}
            _ if node.has_error() => statements.push(Err(syntax_error(node))),
            "local_variable_declaration" => {
                for declarator in node.children_by_field_name("declarator", &mut node.walk()) {
                    if let Some(name) = declarator.child_by_field_name("name")
                        && let Some(value) = declarator.child_by_field_name("value")
                    {
                        statements.push(self.assignment(name, value, 0));
                    }
                }
            }
            "expression_statement" | "return_statement" => {
                statements.extend(children(node).into_iter().map(|it| self.expr(it, 0)));
            }
            _ => statements.push(Err(self.refuse_node(node))),
        }
    }

    fn assignment(&self, target: Node<'_>, value: Node<'_>, depth: usize) -> Outcome<Expr> {
        let value = Box::new(self.expr(value, depth + 1)?);
        Ok(Expr {
            kind: ExprKind::Assignment(self.name(target), value),
            span: span(target),
        })
    }

    fn exprs(&self, nodes: &[Node<'_>], depth: usize) -> Outcome<Vec<Expr>> {
        nodes.iter().map(|node| self.expr(*node, depth)).collect()
    }

    fn expr(&self, node: Node<'_>, depth: usize) -> Outcome<Expr> {
        if depth > MAX_DEPTH {
            return Err(error(span(node), "this is nested too deeply"));
        }

        let deeper = depth + 1;
        let kind = match ExpressionNode::of(node).ok_or_else(|| self.refuse_node(node))? {
            ExpressionNode::Null => ExprKind::Null,
            ExpressionNode::Text => ExprKind::Text(literal_token::string(self.text(node))),
            ExpressionNode::Boolean(truth) => ExprKind::Scalar(Scalar::Boolean(truth)),
            ExpressionNode::Number => ExprKind::Scalar(self.number(node)?),
            ExpressionNode::ClassLiteral(class) => ExprKind::Class(self.name(class)),
            ExpressionNode::Identifier | ExpressionNode::This => ExprKind::Name(self.name(node)),
            ExpressionNode::FieldAccess { object, field } => {
                if !matches!(self.expr(object, deeper)?.kind, ExprKind::Name(_)) {
                    return Err(self.refuse(span(field), "a field of a result"));
                }
                ExprKind::Name(self.name(node).trim_start_matches("this.").to_owned())
            }
            ExpressionNode::Call {
                receiver,
                name,
                arguments,
            } => ExprKind::Call {
                receiver: Box::new(match receiver {
                    Some(receiver) => self.expr(receiver, deeper)?,
                    None => name_at(String::new(), node),
                }),
                name: self.text(name).to_owned(),
                name_span: span(name),
                arguments: self.exprs(&arguments, deeper)?,
            },
            ExpressionNode::New {
                class,
                is_anonymous: true,
                ..
            } => return Err(self.refuse(span(class), "an anonymous class")),
            ExpressionNode::New {
                class, arguments, ..
            } => ExprKind::Call {
                receiver: Box::new(name_at(self.name(class), node)),
                name: "new".to_owned(),
                name_span: span(class),
                arguments: self.exprs(&arguments, deeper)?,
            },
            ExpressionNode::Array(list) => {
                ExprKind::Array(self.exprs(&list.map(children).unwrap_or_default(), deeper)?)
            }
            ExpressionNode::Parenthesized(inner) | ExpressionNode::Cast(inner) => {
                return self.expr(inner, deeper);
            }
            ExpressionNode::Negation(operand) => {
                ExprKind::Operation(Operator::Negate, self.exprs(&[operand], deeper)?)
            }
            ExpressionNode::Binary { sign, left, right } => {
                let operator = Operator::binary(sign).ok_or_else(|| self.refuse_node(node))?;
                ExprKind::Operation(operator, self.exprs(&[left, right], deeper)?)
            }
            ExpressionNode::Assignment {
                sign: "=",
                target,
                value,
            } => return self.assignment(target, value, depth),
            ExpressionNode::Assignment { .. } => return Err(self.refuse_node(node)),
        };
        let span = span(node);
        Ok(Expr { kind, span })
    }

    fn number(&self, node: Node<'_>) -> Outcome<Scalar> {
        literal_token::number(self.text(node))
            .and_then(|number| Scalar::from_literal(&number))
            .ok_or_else(|| error(span(node), "this number is too large"))
    }

    /// Names the node's construct, and points at its first line.
    fn refuse_node(&self, node: Node<'_>) -> Box<Diagnostic> {
        let listed = CONSTRUCTS.iter().find(|(kind, _)| *kind == node.kind());
        let construct = match (listed, node.child_by_field_name("operator")) {
            (Some((_, name)), _) => (*name).to_owned(),
            (None, Some(sign)) => format!("the operator `{}`", self.text(sign)),
            (None, None) => format!("Java's {}", node.kind().replace('_', " ")),
        };
        let first_line = self.text(node).lines().next().unwrap_or_default();
        let start = node.start_byte();
        self.refuse(Span::new(start, start + first_line.len()), &construct)
    }

    fn refuse(&self, span: Span, construct: &str) -> Box<Diagnostic> {
        let subject = self.subject;
        let message =
            format!("Hibernaut runs only straight-line {subject}, and this is {construct}");
        error(span, message)
    }
}

fn name_at(name: String, node: Node<'_>) -> Expr {
    Expr {
        kind: ExprKind::Name(name),
        span: span(node),
    }
}

/// Points at the innermost node that has an error.
fn syntax_error(mut node: Node<'_>) -> Box<Diagnostic> {
    while let Some(inner) = node.children(&mut node.walk()).find(Node::has_error) {
        node = inner;
    }
    if node.is_missing() && !node.is_named() {
        error(span(node), format!("a `{}` is missing here", node.kind()))
    } else {
        error(span(node), "this is not Java")
    }
}
