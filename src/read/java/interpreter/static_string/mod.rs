//! The value of a Java string expression, where it can be told without running the code.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::literal_token;
use crate::base::diagnostic::Source;
use crate::base::source_map::Spelled;
use crate::base::text::{clip, simple_name};
use crate::read::java::parse_tree::{Node, child, children};
use crate::read::java::{File, Library, Literal};

/// Of names that lead to other names.
const MAX_DEPTH: usize = 40;
const MAX_LENGTH: usize = 1 << 20;

/// The text, or why it is known only at run time.
pub type Known = Result<Spelled, String>;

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

    fn file(&self, source: &Arc<Source>) -> Option<Arc<File>> {
        let mut parsed = self.parsed.lock().unwrap_or_else(PoisonError::into_inner);
        if !parsed.contains_key(&source.name) {
            parsed.insert(source.name.clone(), Arc::new(File::parse(source)?));
        }
        parsed.get(&source.name).cloned()
    }
}

pub fn ancestors(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::successors(node.parent(), Node::parent)
}

/// Each place within a node where a name stands by itself.
pub fn mentions<'t>(file: &'t File, within: Node<'t>, name: &str) -> Vec<Node<'t>> {
    let at = |(offset, _): (usize, &str)| {
        let start = within.start_byte() + offset;
        within
            .descendant_for_byte_range(start, start + name.len())
            .filter(|it| it.kind() == "identifier" && file.text(*it) == name)
    };
    file.text(within)
        .match_indices(name)
        .filter_map(at)
        .collect()
}

/// The declarator or the parameter that a name means, in the blocks, methods and classes around a
/// node.
pub fn declaration<'t>(file: &'t File, node: Node<'t>, name: &str) -> Option<Node<'t>> {
    let is_named = |it: &Node<'_>| {
        it.child_by_field_name("name")
            .is_some_and(|own| file.text(own) == name)
    };
    ancestors(node).find_map(|around| {
        let parameters = around
            .child_by_field_name("parameters")
            .into_iter()
            .flat_map(children);
        let is_visible = |it: &Node<'_>| match it.kind() {
            "local_variable_declaration" => it.end_byte() <= node.start_byte(),
            kind => matches!(kind, "field_declaration" | "constant_declaration"),
        };
        let declarators = children(around)
            .into_iter()
            .filter(is_visible)
            .flat_map(children);
        let own = Some(around).filter(|it| it.kind() == "enhanced_for_statement");
        declarators
            .filter(|it| it.kind() == "variable_declarator")
            .chain(parameters)
            .chain(own)
            .find(is_named)
    })
}

#[derive(Clone, Copy)]
pub struct Strings<'a> {
    pub classes: &'a Classes,
    pub file: &'a File,
    pub depth: usize,
}

impl<'a> Strings<'a> {
    fn unknown(self, node: Node<'_>) -> String {
        let written = self
            .file
            .text(node)
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        format!("`{}` is known only at run time", clip(&written, 50))
    }

    fn standing_for(self, text: &str, node: Node<'_>) -> Spelled {
        Spelled::of(text, &self.file.source, node.byte_range()).assembled()
    }

    pub fn value(self, node: Node<'a>) -> Known {
        let (deeper, field) = (
            Self {
                depth: self.depth + 1,
                ..self
            },
            |name| node.child_by_field_name(name),
        );
        match node.kind() {
            _ if self.depth > MAX_DEPTH => Err(self.unknown(node)),
            "string_literal" | "character_literal" => {
                let (mut spelled, start) = (Spelled::default(), node.start_byte());
                for (range, text) in literal_token::pieces(self.file.text(node)) {
                    spelled.push(
                        &text,
                        &self.file.source,
                        start + range.start..start + range.end,
                    );
                }
                Ok(spelled)
            }
            "decimal_integer_literal" | "true" | "false" => {
                Ok(self.standing_for(self.file.text(node).trim_end_matches(['L', 'l']), node))
            }
            "parenthesized_expression" => children(node)
                .pop()
                .map_or(Err(self.unknown(node)), |inner| deeper.value(inner)),
            "binary_expression" => deeper.sum(node),
            "identifier" => deeper.variable(node),
            "field_access" if field("object").is_some_and(|it| it.kind() == "this") => {
                field("field").map_or(Err(self.unknown(node)), |own| deeper.variable(own))
            }
            "field_access" => deeper.constant(node),
            "object_creation_expression"
                if field("type").is_some_and(|it| self.file.text(it).starts_with("String")) =>
            {
                let given = field("arguments")
                    .and_then(|all| children(all).pop())
                    .filter(|it| !it.kind().ends_with("integer_literal"));
                given.map_or(Ok(self.standing_for("", node)), |text| deeper.value(text))
            }
            "method_invocation" => deeper.call(node).unwrap_or_else(|| Err(self.unknown(node))),
            _ => Err(self.unknown(node)),
        }
    }

    /// A long query is hundreds of strings joined by `+`, so the chain is walked and not recursed
    /// into.
    fn sum(self, node: Node<'a>) -> Known {
        let (mut left, mut operands) = (node, Vec::new());
        while left.kind() == "binary_expression" {
            let sides = left
                .child_by_field_name("left")
                .zip(left.child_by_field_name("right"));
            let is_sum = left
                .child_by_field_name("operator")
                .is_some_and(|sign| sign.kind() == "+");
            let (earlier, last) = sides.filter(|_| is_sum).ok_or_else(|| self.unknown(left))?;
            operands.push(last);
            left = earlier;
        }
        operands.push(left);
        operands.reverse();
        let mut whole = self.joined(operands.iter().copied())?;
        whole.is_assembled = operands
            .iter()
            .any(|operand| operand.kind() != "string_literal");
        Ok(whole)
    }

    fn joined(self, parts: impl IntoIterator<Item = Node<'a>>) -> Known {
        let mut whole = Spelled::default();
        for part in parts {
            whole.append(self.value(part)?);
            if whole.text.len() > MAX_LENGTH {
                return Err("its text is too long".to_owned());
            }
        }
        whole.is_assembled = true;
        Ok(whole)
    }

    fn call(self, node: Node<'a>) -> Option<Known> {
        let (object, name) = (
            node.child_by_field_name("object")?,
            self.file.text(node.child_by_field_name("name")?),
        );
        let arguments = children(node.child_by_field_name("arguments")?);
        Some(match (name, arguments.as_slice()) {
            ("getName" | "getCanonicalName" | "getSimpleName", [])
                if object.kind() == "class_literal" =>
            {
                let written = self.file.text(object.named_child(0)?);
                let full = self
                    .file
                    .class_name(&self.classes.library, node, written)
                    .filter(|_| name != "getSimpleName");
                Ok(self.standing_for(full.as_deref().unwrap_or(simple_name(written)), node))
            }
            ("toString" | "trim" | "strip" | "stripIndent", []) => self.value(object),
            ("append" | "concat", [more]) => self.joined([object, *more]),
            ("format", [pattern, values @ ..]) if self.file.text(object) == "String" => {
                self.formatted(*pattern, values)?
            }
            ("formatted", values) => self.formatted(object, values)?,
            _ => return None,
        })
    }

    /// None for a pattern with more in it than `%s`.
    fn formatted(self, pattern: Node<'a>, values: &[Node<'a>]) -> Option<Known> {
        let known: Result<Vec<Spelled>, String> = [&[pattern], values]
            .concat()
            .into_iter()
            .map(|it| self.value(it))
            .collect();
        let mut known = match known {
            Ok(known) => known.into_iter(),
            Err(reason) => return Some(Err(reason)),
        };
        let (pattern, mut copied) = (known.next()?, 0);
        let mut whole = Spelled::default().assembled();
        while let Some(at) = pattern.text[copied..].find('%').map(|at| copied + at) {
            whole.append(pattern.part(copied..at));
            whole.append(match pattern.text.get(at..at + 2)? {
                "%s" | "%d" => known.next()?,
                "%%" => pattern.part(at..at + 1),
                _ => return None,
            });
            copied = at + 2;
        }
        whole.append(pattern.part(copied..pattern.text.len()));
        Some(Ok(whole))
    }

    fn variable(self, node: Node<'a>) -> Known {
        let Some(declared) = declaration(self.file, node, self.file.text(node)) else {
            return self.constant(node);
        };
        match declared
            .parent()
            .filter(|_| declared.kind() == "variable_declarator")
        {
            Some(statement) if statement.kind() == "local_variable_declaration" => {
                self.local(node, declared, statement)
            }
            Some(_) => self
                .field(declared)
                .unwrap_or_else(|| Err(self.unknown(node))),
            None => Err(self.unknown(node)),
        }
    }

    /// None unless it keeps its first value.
    fn field(self, declarator: Node<'a>) -> Option<Known> {
        let (statement, name) = (
            declarator.parent()?,
            self.file.text(declarator.child_by_field_name("name")?),
        );
        let is_final = statement.kind() == "constant_declaration"
            || child(statement, "modifiers").is_some_and(|it| self.file.text(it).contains("final"));
        let is_assigned = |mention: &Node<'_>| {
            let target = mention
                .parent()
                .filter(|it| it.kind() == "field_access")
                .unwrap_or(*mention);
            target.parent().is_some_and(|it| {
                it.kind() == "assignment_expression"
                    && it.child_by_field_name("left") == Some(target)
            })
        };
        let is_text = self.file.text(statement.child_by_field_name("type")?) != "StringBuilder";
        let is_fixed = is_text
            && (is_final
                || !mentions(self.file, self.file.root(), name)
                    .iter()
                    .any(is_assigned));
        is_fixed.then_some(self.value(declarator.child_by_field_name("value")?))
    }

    fn constant(self, node: Node<'a>) -> Known {
        let dotted: String = self.file.text(node).split_whitespace().collect();
        let member = self
            .file
            .constant(&self.classes.library, node, &dotted)
            .ok_or_else(|| self.unknown(node))?;
        let Some(file) = Some(&member.location.source)
            .filter(|it| !it.text.is_empty())
            .and_then(|it| self.classes.file(it))
        else {
            return match member.value {
                Some(Literal::Text(text)) => Ok(self.standing_for(&text, node)),
                Some(Literal::Integer(whole)) => Ok(self.standing_for(&whole.to_string(), node)),
                _ => Err(self.unknown(node)),
            };
        };
        let name = file.root().descendant_for_byte_range(
            member.location.offset,
            member.location.offset + member.name.len(),
        );
        let value = name.and_then(|name| {
            Strings {
                classes: self.classes,
                file: &file,
                depth: self.depth,
            }
            .field(name.parent()?)
        });
        value.unwrap_or_else(|| Err(self.unknown(node)))
    }

    /// What the statements before a use have made of a local variable, if each of them is sure to
    /// have run once.
    fn local(self, used: Node<'a>, declarator: Node<'a>, declaration: Node<'a>) -> Known {
        let (name, block) = (
            self.file.text(used),
            declaration.parent().unwrap_or(declaration),
        );
        let is_builder = self.file.text(declaration).contains("StringBu");
        let is_around = |node: Node<'_>| node.byte_range().contains(&used.start_byte());
        let is_repeated = |change: Node<'_>| {
            ancestors(change).take_while(|it| *it != block).any(|it| {
                is_around(it)
                    && ["for_", "while_", "do_"]
                        .iter()
                        .any(|word| it.kind().contains(word))
            })
        };
        let (changed, mut parts) = (
            || format!("`{name}` is put together at run time"),
            Vec::new(),
        );
        for mention in mentions(self.file, block, name)
            .into_iter()
            .rev()
            .filter(|it| *it != used && it.start_byte() > declarator.end_byte())
        {
            let Some((change, added, replaces)) = self.change(mention, is_builder) else {
                continue;
            };
            let statement = change
                .parent()
                .filter(|it| it.kind() == "expression_statement");
            match added {
                _ if change.end_byte() > used.start_byte() && !is_repeated(change) => {}
                Some(added)
                    if change.end_byte() <= used.start_byte()
                        && statement.and_then(|it| it.parent()).is_some_and(is_around) =>
                {
                    parts.splice(..0, added);
                    if replaces {
                        return if let [only] = parts[..] {
                            self.value(only)
                        } else {
                            self.joined(parts)
                        };
                    }
                }
                _ => return Err(changed()),
            }
        }
        let first = declarator
            .child_by_field_name("value")
            .ok_or_else(changed)?;
        if parts.is_empty() {
            self.value(first)
        } else {
            self.joined([first].into_iter().chain(parts))
        }
    }

    /// The expression that changes a variable at this mention, what it adds if that is plain, and
    /// whether it starts afresh.
    fn change(
        self,
        mention: Node<'a>,
        is_builder: bool,
    ) -> Option<(Node<'a>, Option<Vec<Node<'a>>>, bool)> {
        let parent = mention.parent()?;
        if parent.kind() == "assignment_expression"
            && parent.child_by_field_name("left") == Some(mention)
        {
            let replaces = parent.child_by_field_name("operator")?.kind() == "=";
            return Some((
                parent,
                Some(vec![parent.child_by_field_name("right")?]),
                replaces,
            ));
        }
        let method = |call: Node<'_>| {
            call.child_by_field_name("name")
                .map_or("", |name| self.file.text(name))
        };
        if !is_builder
            || parent.kind() == "binary_expression"
            || parent.kind() == "method_invocation"
                && ["toString", "length"].contains(&method(parent))
        {
            return None;
        }
        let calls: Vec<Node<'a>> = ancestors(mention)
            .take_while(|it| it.kind() == "method_invocation")
            .collect();
        let appended = |call: &Node<'a>| {
            children(call.child_by_field_name("arguments")?)
                .pop()
                .filter(|_| method(*call) == "append")
        };
        Some((
            calls.last().copied().unwrap_or(parent),
            calls
                .iter()
                .map(appended)
                .collect::<Option<Vec<_>>>()
                .filter(|it| !it.is_empty()),
            false,
        ))
    }
}
