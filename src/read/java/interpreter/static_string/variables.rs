//! The string that a name stands for: a local variable, a field, or another class's constant.

use super::{StaticText, Tracer};
use crate::read::java::Literal;
use crate::read::java::interpreter::expression_node::ExpressionNode;
use crate::read::java::parse_tree::{Node, ancestors, child, children};

/// An expression that changes a variable.
struct Change<'t> {
    expression: Node<'t>,
    effect: Effect<'t>,
}

enum Effect<'t> {
    Replaces(Node<'t>),
    Appends(Vec<Node<'t>>),
    Unknown,
}

impl<'a> Tracer<'a> {
    pub(super) fn variable(self, used: Node<'a>) -> StaticText {
        let Some(declarator) = self.file.declaration(used, self.file.text(used)) else {
            return self.constant(used);
        };
        // A parameter, or the variable of a loop.
        if declarator.kind() != "variable_declarator" {
            return self.unknown(used);
        }

        match declarator.parent() {
            Some(statement) if statement.kind() == "local_variable_declaration" => {
                self.local(used, declarator, statement)
            }
            _ => match self.fixed_initializer(declarator) {
                Some(initializer) => self.value(initializer),
                None => self.unknown(used),
            },
        }
    }

    /// The first value of a field, if the field keeps it.
    fn fixed_initializer(self, declarator: Node<'a>) -> Option<Node<'a>> {
        let statement = declarator.parent()?;
        if self.file.text(statement.child_by_field_name("type")?) == "StringBuilder" {
            return None;
        }

        let is_final = statement.kind() == "constant_declaration"
            || child(statement, "modifiers").is_some_and(|it| self.file.text(it).contains("final"));
        if !is_final {
            let name = self.file.text(declarator.child_by_field_name("name")?);
            let mentions = self.file.mentions(self.file.root(), name);
            if mentions.into_iter().any(is_assigned_field) {
                return None;
            }
        }
        declarator.child_by_field_name("value")
    }

    pub(super) fn constant(self, used: Node<'a>) -> StaticText {
        let name: String = self.file.text(used).split_whitespace().collect();
        let Some(member) = self.file.constant(&self.classes.library, used, &name) else {
            return self.unknown(used);
        };
        let Some(file) = self.classes.file(&member.location.source) else {
            return match member.value {
                Some(Literal::Text(text)) => Ok(self.computed(&text, used)),
                Some(Literal::Integer(integer)) => Ok(self.computed(&integer.to_string(), used)),
                _ => self.unknown(used),
            };
        };

        let in_its_file = Tracer {
            file: &file,
            ..self
        };
        let start = member.location.offset;
        let initializer = file
            .root()
            .descendant_for_byte_range(start, start + member.name.len())
            .and_then(|name| in_its_file.fixed_initializer(name.parent()?));
        match initializer {
            Some(initializer) => in_its_file.value(initializer),
            None => self.unknown(used),
        }
    }

    /// What the statements before a use have made of a local variable, if each of them is sure to
    /// have run once.
    fn local(self, used: Node<'a>, declarator: Node<'a>, declaration: Node<'a>) -> StaticText {
        let name = self.file.text(used);
        let block = declaration.parent().unwrap_or(declaration);
        let is_builder = self.file.text(declaration).contains("StringBu");
        let unknown = || Err(format!("`{name}` is put together at run time"));

        // Going back from the use, up to the last change that replaces the value.
        let mut first = declarator.child_by_field_name("value");
        let mut parts = Vec::new();
        for mention in self.file.mentions(block, name).into_iter().rev() {
            if mention == used || mention.start_byte() <= declarator.end_byte() {
                continue;
            }
            let change = match assignment_to(mention) {
                None if is_builder => self.builder_change(mention),
                assignment => assignment,
            };
            let Some(Change { expression, effect }) = change else {
                continue;
            };

            if expression.end_byte() > used.start_byte() && !share_loop(expression, used, block) {
                continue;
            }
            if !always_runs_before(expression, used) {
                return unknown();
            }
            match effect {
                Effect::Unknown => return unknown(),
                Effect::Appends(appended) => _ = parts.splice(..0, appended),
                Effect::Replaces(value) => {
                    first = Some(value);
                    break;
                }
            }
        }

        match first {
            None => unknown(),
            Some(first) if parts.is_empty() => self.value(first),
            Some(first) => {
                parts.insert(0, first);
                self.concatenate(&parts)
            }
        }
    }

    /// None if the builder is only read at this mention. Whatever it is passed to may change it.
    fn builder_change(self, mention: Node<'a>) -> Option<Change<'a>> {
        let parent = mention.parent()?;
        let is_read = match parent.kind() {
            "binary_expression" => true,
            "method_invocation" => matches!(self.file.name_of(parent), "toString" | "length"),
            _ => false,
        };
        if is_read {
            return None;
        }

        let calls: Vec<Node<'a>> = ancestors(mention)
            .take_while(|it| it.kind() == "method_invocation")
            .collect();
        let appended_by = |call: &Node<'a>| match self.file.name_of(*call) {
            "append" => children(call.child_by_field_name("arguments")?).pop(),
            _ => None,
        };
        let effect = match calls.iter().map(appended_by).collect::<Option<Vec<_>>>() {
            Some(appended) if !appended.is_empty() => Effect::Appends(appended),
            _ => Effect::Unknown,
        };
        let expression = calls.last().copied().unwrap_or(parent);
        Some(Change { expression, effect })
    }
}

/// The assignment that has this node on its left.
fn assignment_to(node: Node<'_>) -> Option<Change<'_>> {
    let expression = node.parent()?;
    match ExpressionNode::of(expression)? {
        ExpressionNode::Assignment {
            sign,
            target,
            value,
        } if target == node => {
            let effect = match sign {
                "=" => Effect::Replaces(value),
                _ => Effect::Appends(vec![value]),
            };
            Some(Change { expression, effect })
        }
        _ => None,
    }
}

/// As `name = …` or as `this.name = …`.
fn is_assigned_field(mention: Node<'_>) -> bool {
    let target = match mention.parent() {
        Some(access) if access.kind() == "field_access" => access,
        _ => mention,
    };
    assignment_to(target).is_some()
}

fn encloses(outer: Node<'_>, inner: Node<'_>) -> bool {
    outer.byte_range().contains(&inner.start_byte())
}

/// Whether a loop within `block` holds both, so that the later one may run before the other.
fn share_loop(one: Node<'_>, other: Node<'_>, block: Node<'_>) -> bool {
    let is_loop = |node: Node<'_>| {
        matches!(
            node.kind(),
            "for_statement" | "enhanced_for_statement" | "while_statement" | "do_statement"
        )
    };
    ancestors(one)
        .take_while(|around| *around != block)
        .any(|around| is_loop(around) && encloses(around, other))
}

/// Whether the expression is an earlier statement of a block around the use.
fn always_runs_before(expression: Node<'_>, used: Node<'_>) -> bool {
    let Some(statement) = expression.parent() else {
        return false;
    };
    expression.end_byte() <= used.start_byte()
        && statement.kind() == "expression_statement"
        && statement.parent().is_some_and(|it| encloses(it, used))
}
