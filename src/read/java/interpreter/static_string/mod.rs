//! The value of a string expression in the middle of a program, where it can be told without
//! running that. It is traced back through variables and constants to the literals that make it.

mod variables;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::expression_node::{ExpressionNode, chain_operands};
use super::literal_token;
use crate::base::diagnostic::Source;
use crate::base::parallel::lock;
use crate::base::source_map::MappedText;
use crate::base::text::{clip, simple_name};
use crate::read::java::parse_tree::Node;
use crate::read::java::{File, Library};

/// How deep expressions may nest, and names lead to other names.
const MAX_DEPTH: usize = 40;
const MAX_LENGTH: usize = 1 << 20;

/// The text, or why it is known only at run time.
pub type StaticText = Result<MappedText, String>;

/// A project's classes, with the files that constants have been looked up in.
pub struct Classes {
    pub library: Library,
    parsed: Mutex<HashMap<String, Arc<File>>>,
}

impl Classes {
    pub fn new(library: Library) -> Self {
        Self {
            library,
            parsed: Mutex::default(),
        }
    }

    /// None for a compiled class, which has no text.
    fn file(&self, source: &Arc<Source>) -> Option<Arc<File>> {
        if source.text.is_empty() {
            return None;
        }
        let mut parsed = lock(&self.parsed);
        if !parsed.contains_key(&source.name) {
            parsed.insert(source.name.clone(), Arc::new(File::parse(source)?));
        }
        parsed.get(&source.name).cloned()
    }
}

/// The value of the expression at `node`.
pub fn trace<'a>(classes: &'a Classes, file: &'a File, node: Node<'a>) -> StaticText {
    let tracer = Tracer {
        classes,
        file,
        depth: 0,
    };
    tracer.value(node)
}

#[derive(Clone, Copy)]
struct Tracer<'a> {
    classes: &'a Classes,
    file: &'a File,
    depth: usize,
}

impl<'a> Tracer<'a> {
    fn value(self, node: Node<'a>) -> StaticText {
        if self.depth > MAX_DEPTH {
            return self.unknown(node);
        }
        let Some(expression) = ExpressionNode::of(node) else {
            return self.unknown(node);
        };

        let deeper = Self {
            depth: self.depth + 1,
            ..self
        };
        match expression {
            ExpressionNode::Text => Ok(self.literal(node)),
            ExpressionNode::Boolean(_) => Ok(self.computed(self.file.text(node), node)),
            ExpressionNode::Number if node.kind() == "decimal_integer_literal" => {
                Ok(self.computed(self.file.text(node).trim_end_matches(['L', 'l']), node))
            }
            ExpressionNode::Parenthesized(inner) => deeper.value(inner),
            ExpressionNode::Binary { sign: "+", .. } => deeper.sum(&chain_operands(node, "+")),
            ExpressionNode::Identifier => deeper.variable(node),
            ExpressionNode::FieldAccess { object, field } if object.kind() == "this" => {
                deeper.variable(field)
            }
            ExpressionNode::FieldAccess { .. } => deeper.constant(node),
            // A `String`, a `StringBuilder` or a `StringBuffer`. A number is only its capacity.
            ExpressionNode::New {
                class, arguments, ..
            } if self.file.text(class).starts_with("String") => match arguments.last() {
                Some(text) if !text.kind().ends_with("integer_literal") => deeper.value(*text),
                _ => Ok(self.computed("", node)),
            },
            ExpressionNode::Call {
                receiver: Some(receiver),
                name,
                arguments,
            } => deeper.call(node, receiver, self.file.text(name), &arguments),
            _ => self.unknown(node),
        }
    }

    fn unknown(self, node: Node<'_>) -> StaticText {
        let words: Vec<&str> = self.file.text(node).split_whitespace().collect();
        let code = clip(&words.join(" "), 50);
        Err(format!("`{code}` is known only at run time"))
    }

    fn literal(self, node: Node<'_>) -> MappedText {
        let start = node.start_byte();
        let mut mapped = MappedText::default();
        for (range, text) in literal_token::pieces(self.file.text(node)) {
            let in_file = start + range.start..start + range.end;
            mapped.push(&text, &self.file.source, in_file);
        }
        mapped
    }

    /// A text that `node` gives, though it is not written there.
    fn computed(self, text: &str, node: Node<'_>) -> MappedText {
        MappedText::of(text, &self.file.source, node.byte_range()).assembled()
    }

    /// Literals that are joined by `+` count as one.
    fn sum(self, operands: &[Node<'a>]) -> StaticText {
        let mut whole = self.concatenate(operands)?;
        whole.is_assembled = operands.iter().any(|it| it.kind() != "string_literal");
        Ok(whole)
    }

    fn concatenate(self, parts: &[Node<'a>]) -> StaticText {
        let mut whole = MappedText::default().assembled();
        for part in parts {
            whole.append(self.value(*part)?);
            if whole.text.len() > MAX_LENGTH {
                return Err("its text is too long".to_owned());
            }
        }
        Ok(whole)
    }

    fn call(
        self,
        node: Node<'a>,
        receiver: Node<'a>,
        method: &str,
        arguments: &[Node<'a>],
    ) -> StaticText {
        match (method, arguments) {
            ("getName" | "getCanonicalName" | "getSimpleName", []) => {
                let Some(ExpressionNode::ClassLiteral(class)) = ExpressionNode::of(receiver) else {
                    return self.unknown(node);
                };
                let written = self.file.text(class);
                let full = match method {
                    "getSimpleName" => None,
                    _ => self.file.class_name(&self.classes.library, node, written),
                };
                Ok(self.computed(full.as_deref().unwrap_or(simple_name(written)), node))
            }
            ("toString" | "trim" | "strip" | "stripIndent", []) => self.value(receiver),
            ("append" | "concat", [more]) => self.concatenate(&[receiver, *more]),
            ("format", [pattern, values @ ..]) if self.file.text(receiver) == "String" => {
                self.format(node, *pattern, values)
            }
            ("formatted", values) => self.format(node, receiver, values),
            _ => self.unknown(node),
        }
    }

    fn format(self, call: Node<'a>, pattern: Node<'a>, values: &[Node<'a>]) -> StaticText {
        let pattern = self.value(pattern)?;
        let values: Result<_, _> = values.iter().map(|value| self.value(*value)).collect();
        match fill_in(&pattern, values?) {
            Some(text) => Ok(text),
            None => self.unknown(call),
        }
    }
}

/// None if values are missing, or the pattern has more in it than `%s`, `%d` and `%%`.
fn fill_in(pattern: &MappedText, values: Vec<MappedText>) -> Option<MappedText> {
    let mut values = values.into_iter();
    let mut whole = MappedText::default().assembled();
    let mut copied = 0;
    while let Some(distance) = pattern.text[copied..].find('%') {
        let at = copied + distance;
        whole.append(pattern.part(copied..at));
        whole.append(match pattern.text.get(at..at + 2)? {
            "%s" | "%d" => values.next()?,
            "%%" => pattern.part(at..at + 1),
            _ => return None,
        });
        copied = at + 2;
    }
    whole.append(pattern.part(copied..pattern.text.len()));
    Some(whole)
}
