//! Classes from Java source, with names as they are written. What does not parse is passed over,
//! and the rest kept.

use std::sync::Arc;

use super::class::{Annotation, Class, ClassKind, Literal, Member, TypeRef, property_of_getter};
use super::interpreter::expression_node::{ExpressionNode, chain_operands};
use super::interpreter::{Operator, literal_token};
use super::parse_tree::{self, Node, child, children};
use super::strip::{PlainMethod, strip};
use crate::base::diagnostic::{Location, Source, Span};
use crate::base::names;

/// How deep classes, types and annotations may nest.
const MAX_DEPTH: usize = 40;

/// A compilation unit: one source file, or one class file.
#[derive(Default)]
pub struct Unit {
    pub package: String,
    /// As written, a wildcard with its `.*`. Static imports are among them.
    pub imports: Vec<String>,
    /// Nested ones too.
    pub classes: Vec<Class>,
    /// From bytecode, whose names need no resolving.
    pub is_compiled: bool,
}

impl Unit {
    /// By its binary name.
    pub fn class(&self, name: &str) -> Option<&Class> {
        self.classes.iter().find(|class| class.name == name)
    }
}

/// None for a file that is past the parser's limits.
pub fn parse(source: &Arc<Source>) -> Option<Unit> {
    let stripped = strip(&source.text);
    let tree = parse_tree::parse(&stripped.text)?;
    Some(read(source, tree.root_node(), &stripped.plain_methods))
}

/// Whether all of the text that a mapping can depend on is ASCII.
pub fn is_ascii(text: &str) -> bool {
    let stripped = strip(text);
    let is_ascii =
        |it: &PlainMethod| it.return_type.of(text).is_ascii() && it.name.of(text).is_ascii();
    stripped.text.is_ascii() && stripped.plain_methods.iter().all(is_ascii)
}

/// For a file that has been parsed whole.
pub fn from_tree(source: &Arc<Source>, root: Node<'_>) -> Unit {
    read(source, root, &[])
}

fn read(source: &Arc<Source>, root: Node<'_>, plain_methods: &[PlainMethod]) -> Unit {
    let mut reader = Reader {
        source,
        plain_methods,
        unit: Unit::default(),
    };
    reader.declarations(root, None, 0);
    reader.unit
}

struct Reader<'s> {
    source: &'s Arc<Source>,
    /// The methods that were stripped before parsing, and so are not in the tree.
    plain_methods: &'s [PlainMethod],
    unit: Unit,
}

impl<'s> Reader<'s> {
    fn text(&self, node: Node<'_>) -> &'s str {
        self.source.text.get(node.byte_range()).unwrap_or_default()
    }

    fn dotted(&self, node: Node<'_>) -> String {
        self.text(node).split_whitespace().collect()
    }

    fn location(&self, node: Node<'_>) -> Location {
        Location::new(self.source, node.start_byte())
    }

    /// Reads what stands in a file or in a class's body.
    fn declarations(&mut self, body: Node<'_>, mut owner: Option<&mut Class>, depth: usize) {
        if depth >= MAX_DEPTH {
            return;
        }

        let mut gap = body.start_byte();
        for node in children(body) {
            self.plain_getters(Span::new(gap, node.start_byte()), owner.as_deref_mut());
            gap = node.end_byte();
            match (node.kind(), owner.as_deref_mut()) {
                ("package_declaration", _) => {
                    self.unit.package = children(node)
                        .last()
                        .map(|name| self.dotted(*name))
                        .unwrap_or_default();
                    self.package_info(node);
                }
                ("import_declaration", _) => {
                    let parts: Vec<String> = children(node)
                        .into_iter()
                        .map(|part| self.dotted(part))
                        .collect();
                    self.unit.imports.push(parts.join("."));
                }
                ("ERROR" | "enum_body_declarations", owner) => {
                    self.declarations(node, owner, depth + 1)
                }
                ("enum_constant", Some(class)) => class.enum_constants.extend(
                    node.child_by_field_name("name")
                        .map(|name| self.text(name).to_owned()),
                ),
                ("field_declaration" | "constant_declaration", Some(class)) => {
                    for declarator in node.children_by_field_name("declarator", &mut node.walk()) {
                        class.members.extend(self.member(node, declarator));
                    }
                }
                ("formal_parameter", Some(class)) => class.members.extend(self.member(node, node)),
                ("method_declaration", Some(class)) => class.members.extend(self.getter(node)),
                (_, owner) => {
                    let outer = owner.map(|class| class.name.clone());
                    self.class(node, outer, depth);
                }
            }
        }
        self.plain_getters(Span::new(gap, body.end_byte()), owner);
    }

    /// Adds the stripped getters that stood between two of a body's nodes.
    fn plain_getters(&self, gap: Span, owner: Option<&mut Class>) {
        let Some(class) = owner else {
            return;
        };
        let first = self
            .plain_methods
            .partition_point(|method| method.name.start < gap.start);
        let getters = self.plain_methods[first..]
            .iter()
            .take_while(|method| method.name.start < gap.end)
            .filter_map(|method| self.plain_getter(*method));
        class.members.extend(getters);
    }

    fn plain_getter(&self, method: PlainMethod) -> Option<Member> {
        let return_type = method.return_type.of(&self.source.text);
        if return_type == "void" {
            return None;
        }
        Some(Member {
            name: property_of_getter(method.name.of(&self.source.text))?,
            ty: TypeRef::named(return_type),
            is_getter: true,
            is_static: false,
            is_transient: false,
            annotations: Vec::new(),
            value: None,
            location: Location::new(self.source, method.name.start),
        })
    }

    /// As in bytecode, a package's annotations are on a class of their own.
    fn package_info(&mut self, package: Node<'_>) {
        let annotations: Vec<Annotation> = children(package)
            .into_iter()
            .filter(|node| node.kind().ends_with("annotation"))
            .filter_map(|node| self.annotation(node, 0))
            .collect();
        if !annotations.is_empty() {
            let name = format!("{}.package-info", self.unit.package);
            self.unit.classes.push(Class {
                annotations,
                ..Class::new(name, ClassKind::Interface, self.location(package))
            });
        }
    }

    /// Does nothing for a node that does not declare a class.
    fn class(&mut self, node: Node<'_>, outer: Option<String>, depth: usize) {
        let kind = match node.kind() {
            "class_declaration" => ClassKind::Class,
            "interface_declaration" => ClassKind::Interface,
            "enum_declaration" => ClassKind::Enum,
            "record_declaration" => ClassKind::Record,
            _ => return,
        };
        let Some(name) = node.child_by_field_name("name") else {
            return;
        };
        let binary_name = match outer {
            Some(outer) => format!("{outer}${}", self.text(name)),
            None => names::in_package(&self.unit.package, self.text(name)),
        };

        let mut class = Class::new(binary_name, kind, self.location(name));
        let (keykeywords, annotations) = self.modifiers(node);
        class.is_abstract = keykeywords.contains(&"abstract");
        class.annotations = annotations;
        class.type_parameters = child(node, "type_parameters")
            .into_iter()
            .flat_map(children)
            .filter_map(|parameter| self.type_parameter(parameter))
            .collect();
        class.superclass = child(node, "superclass")
            .and_then(|clause| children(clause).pop())
            .map(|parent| self.type_ref(parent, 0));
        class.interfaces = child(node, "super_interfaces")
            .or_else(|| child(node, "extends_interfaces"))
            .and_then(|clause| child(clause, "type_list"))
            .into_iter()
            .flat_map(children)
            .map(|interface| self.type_ref(interface, 0))
            .collect();

        // A record's components are its parameters.
        for field in ["parameters", "body"] {
            if let Some(part) = node.child_by_field_name(field) {
                self.declarations(part, Some(&mut class), depth + 1);
            }
        }
        class.members.shrink_to_fit();
        self.unit.classes.push(class);
    }

    /// Its name and its first bound.
    fn type_parameter(&self, node: Node<'_>) -> Option<(String, Option<TypeRef>)> {
        let name = self.text(child(node, "type_identifier")?);
        let bound = child(node, "type_bound").and_then(|bounds| bounds.named_child(0));
        Some((name.to_owned(), bound.map(|it| self.type_ref(it, 0))))
    }

    /// Its keykeywords and its annotations.
    fn modifiers(&self, node: Node<'_>) -> (Vec<&'s str>, Vec<Annotation>) {
        let (mut keywords, mut annotations) = (Vec::new(), Vec::new());
        if let Some(all) = node.child(0).filter(|first| first.kind() == "modifiers") {
            for modifier in all.children(&mut all.walk()) {
                if modifier.is_named() {
                    annotations.extend(self.annotation(modifier, 0));
                } else {
                    keywords.push(self.text(modifier));
                }
            }
        }
        annotations.shrink_to_fit();
        (keywords, annotations)
    }

    /// `declarator` holds the name, and `node` the type and the modifiers.
    fn member(&self, node: Node<'_>, declarator: Node<'_>) -> Option<Member> {
        let name = declarator.child_by_field_name("name")?;
        let mut ty = self.type_ref(node.child_by_field_name("type")?, 0);
        ty.dimensions += declarator
            .child_by_field_name("dimensions")
            .map_or(0, |brackets| self.text(brackets).matches('[').count());
        let (keywords, annotations) = self.modifiers(node);
        let is_static = node.kind() == "constant_declaration" || keywords.contains(&"static");
        let value = if is_static {
            let initializer = declarator.child_by_field_name("value");
            initializer.and_then(|it| self.literal(it, 0))
        } else {
            None
        };
        Some(Member {
            name: self.text(name).to_owned(),
            ty,
            is_getter: false,
            is_static,
            is_transient: keywords.contains(&"transient"),
            annotations,
            value,
            location: self.location(name),
        })
    }

    fn getter(&self, method: Node<'_>) -> Option<Member> {
        let member = self.member(method, method)?;
        let name = property_of_getter(&member.name)?;
        let parameters = method.child_by_field_name("parameters")?;
        if member.ty.name == "void" || !children(parameters).is_empty() {
            return None;
        }
        Some(Member {
            name,
            is_getter: true,
            ..member
        })
    }

    /// A wildcard stands for its upper bound.
    fn type_ref(&self, node: Node<'_>, depth: usize) -> TypeRef {
        let parts = if depth < MAX_DEPTH && node.child_count() > 0 {
            children(node)
        } else {
            Vec::new()
        };
        match (node.kind(), parts.as_slice()) {
            ("generic_type", [name, arguments]) => {
                let arguments = children(*arguments)
                    .into_iter()
                    .map(|argument| self.type_ref(argument, depth + 1))
                    .collect();
                TypeRef {
                    arguments,
                    ..TypeRef::named(self.dotted(*name))
                }
            }
            ("array_type", [element, brackets]) => TypeRef {
                dimensions: self.text(*brackets).matches('[').count(),
                ..self.type_ref(*element, depth + 1)
            },
            ("annotated_type" | "wildcard", [.., inner]) => self.type_ref(*inner, depth + 1),
            ("wildcard", []) => TypeRef::named("java.lang.Object"),
            _ => TypeRef::named(self.dotted(node)),
        }
    }

    fn annotation(&self, node: Node<'_>, depth: usize) -> Option<Annotation> {
        let value = |argument: Node<'_>| match argument.child_by_field_name("key") {
            Some(key) => Some((
                self.text(key).to_owned(),
                self.literal(argument.child_by_field_name("value")?, depth + 1)?,
            )),
            None => Some(("value".to_owned(), self.literal(argument, depth + 1)?)),
        };
        let mut values: Vec<_> = node
            .child_by_field_name("arguments")
            .into_iter()
            .flat_map(children)
            .filter_map(value)
            .collect();
        values.shrink_to_fit();
        Some(Annotation {
            name: self.dotted(node.child_by_field_name("name")?),
            packages: Vec::new(),
            values,
            location: self.location(node),
        })
    }

    /// The value of an annotation's element or of a constant. None if it is not a constant
    /// expression.
    fn literal(&self, node: Node<'_>, depth: usize) -> Option<Literal> {
        if depth > MAX_DEPTH {
            return None;
        }
        Some(match node.kind() {
            "scoped_identifier" => Literal::Name(self.dotted(node)),
            "annotation" | "marker_annotation" => {
                Literal::Annotation(Box::new(self.annotation(node, depth)?))
            }
            "element_value_array_initializer" => {
                let items = children(node).into_iter();
                Literal::List(items.filter_map(|it| self.literal(it, depth + 1)).collect())
            }
            _ => self.constant_expression(node, depth)?,
        })
    }

    fn constant_expression(&self, node: Node<'_>, depth: usize) -> Option<Literal> {
        let inner = |node: Node<'_>| self.literal(node, depth + 1);
        Some(match ExpressionNode::of(node)? {
            ExpressionNode::Text => Literal::Text(literal_token::string(self.text(node))),
            ExpressionNode::Number => literal_token::number(self.text(node))?,
            ExpressionNode::Boolean(truth) => Literal::Boolean(truth),
            ExpressionNode::ClassLiteral(class) => Literal::Class(self.dotted(class)),
            ExpressionNode::Identifier | ExpressionNode::FieldAccess { .. } => {
                Literal::Name(self.dotted(node))
            }
            ExpressionNode::Parenthesized(value) | ExpressionNode::Cast(value) => inner(value)?,
            ExpressionNode::Negation(operand) => {
                Literal::Operation(Some(Operator::Negate), vec![inner(operand)?])
            }
            // One with a longer sign, such as `<<` or `&&`, is left out without a warning.
            ExpressionNode::Binary { sign, .. } if sign.len() == 1 => {
                let operands = chain_operands(node, sign).into_iter().map(inner);
                Literal::Operation(Operator::binary(sign), operands.collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stripped_source_has_the_members_of_the_whole_tree() {
        let text = format!(
            "class A {{ public Long getA() {{ }} int b;
            B c = new B() {{ public int getHidden() {{ }} }};
            public /* c */ boolean isD() {{ }} public void getNone() {{ }}
            public String toString() {{ }}
            enum E {{ X {{ public int getOwn() {{ }} }}; public int getF() {{ }} }}
            public static int getG() {{ }} record R(int h) {{ public int getI() {{ }} }}
            static String J = \"a{0}b\";{0}@Id public int getK() {{ }}
            public int getL() {{ }} }}",
            " ".repeat(80)
        );
        let source = Source::new("A.java", &text);
        let members = |unit: Unit| -> Vec<_> {
            let member = |it: &Member| {
                format!(
                    "{} {} {:?} {}",
                    it.ty.name, it.name, it.value, it.location.offset
                )
            };
            unit.classes
                .iter()
                .map(|class| class.members.iter().map(member).collect::<Vec<_>>())
                .collect()
        };
        let stripped = members(parse(&source).unwrap());
        assert_eq!(stripped.iter().map(Vec::len).collect::<Vec<_>>(), [1, 2, 8]);
        assert!(stripped[2][5].contains(&format!("a{}b", " ".repeat(80))));
        assert_eq!(
            stripped,
            members(from_tree(
                &source,
                parse_tree::parse(&text).unwrap().root_node()
            ))
        );
    }
}
