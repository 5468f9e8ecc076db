//! What kind of expression a node of the parse tree is, and which nodes are its parts.

use crate::read::java::parse_tree::{Node, child, children};

pub enum ExpressionNode<'t> {
    /// A string, a text block or a character.
    Text,
    Number,
    Boolean(bool),
    Null,
    /// With the node of its type.
    ClassLiteral(Node<'t>),
    Identifier,
    This,
    FieldAccess {
        object: Node<'t>,
        field: Node<'t>,
    },
    Call {
        receiver: Option<Node<'t>>,
        name: Node<'t>,
        arguments: Vec<Node<'t>>,
    },
    New {
        class: Node<'t>,
        arguments: Vec<Node<'t>>,
        is_anonymous: bool,
    },
    /// With the list of its items, if it has one.
    Array(Option<Node<'t>>),
    Parenthesized(Node<'t>),
    Cast(Node<'t>),
    Negation(Node<'t>),
    Binary {
        sign: &'t str,
        left: Node<'t>,
        right: Node<'t>,
    },
    Assignment {
        sign: &'t str,
        target: Node<'t>,
        value: Node<'t>,
    },
}

impl<'t> ExpressionNode<'t> {
    /// None for any other node, and for one that lacks a part.
    pub fn of(node: Node<'t>) -> Option<Self> {
        let part = |name: &str| node.child_by_field_name(name);
        Some(match node.kind() {
            "string_literal" | "character_literal" => Self::Text,
            "true" => Self::Boolean(true),
            "false" => Self::Boolean(false),
            "null_literal" => Self::Null,
            "class_literal" => Self::ClassLiteral(node.named_child(0)?),
            "identifier" => Self::Identifier,
            "this" => Self::This,
            "field_access" => Self::FieldAccess {
                object: part("object")?,
                field: part("field")?,
            },
            "method_invocation" => Self::Call {
                receiver: part("object"),
                name: part("name")?,
                arguments: children(part("arguments")?),
            },
            "object_creation_expression" => Self::New {
                class: part("type")?,
                arguments: children(part("arguments")?),
                is_anonymous: child(node, "class_body").is_some(),
            },
            "array_initializer" => Self::Array(Some(node)),
            "array_creation_expression" => Self::Array(part("value")),
            "parenthesized_expression" => Self::Parenthesized(children(node).pop()?),
            "cast_expression" => Self::Cast(part("value")?),
            "unary_expression" if part("operator")?.kind() == "-" => {
                Self::Negation(part("operand")?)
            }
            "binary_expression" => Self::Binary {
                sign: part("operator")?.kind(),
                left: part("left")?,
                right: part("right")?,
            },
            "assignment_expression" => Self::Assignment {
                sign: part("operator")?.kind(),
                target: part("left")?,
                value: part("right")?,
            },
            kind if kind.ends_with("_literal") => Self::Number,
            _ => return None,
        })
    }
}

/// The operands of `a + b + c`, or of a chain of another sign. A long text is hundreds of strings
/// joined so, which is too deep to recurse into.
pub fn chain_operands<'t>(mut node: Node<'t>, chain_sign: &str) -> Vec<Node<'t>> {
    let mut operands = Vec::new();
    while let Some(ExpressionNode::Binary { sign, left, right }) = ExpressionNode::of(node)
        && sign == chain_sign
    {
        operands.push(right);
        node = left;
    }
    operands.push(node);
    operands.reverse();
    operands
}
