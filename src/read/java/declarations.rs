//! Classes from Java source, with names as they are written. What does not parse is passed over,
//! and the rest kept.

use std::sync::Arc;

use super::class::{Annotation, Class, ClassKind, Literal, Member, TypeRef, property_of_getter};
use super::interpreter::literal_token;
use super::parse_tree::{self, Node, child, children};
use super::strip;
use crate::base::diagnostic::{Location, Source, Span};

/// Of nested classes, types and annotations.
const MAX_DEPTH: usize = 40;

/// One file.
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

pub fn parse(source: &Arc<Source>) -> Option<Unit> {
    let outline = strip::of(&source.text);
    parse_tree::parse(&outline.text)
        .map(|tree| read(source, tree.root_node(), &outline.plain_methods))
}

/// In all that a mapping can depend on.
pub fn is_ascii(text: &str) -> bool {
    let outline = strip::of(text);
    outline.text.is_ascii()
        && outline
            .plain_methods
            .iter()
            .flatten()
            .all(|word| word.of(text).is_ascii())
}

pub fn declared(source: &Arc<Source>, root: Node<'_>) -> Unit {
    read(source, root, &[])
}

fn read(source: &Arc<Source>, root: Node<'_>, plain_methods: &[[Span; 2]]) -> Unit {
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
    /// Those that the tree lacks.
    plain_methods: &'s [[Span; 2]],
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
        let mut gap = body.start_byte();
        for node in children(body).into_iter().filter(|_| depth < MAX_DEPTH) {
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

    /// Adds those that stood between two of a body's nodes.
    fn plain_getters(&self, gap: Span, owner: Option<&mut Class>) {
        let first = self
            .plain_methods
            .partition_point(|[ty, _]| ty.start < gap.start);
        let within = self.plain_methods[first..]
            .iter()
            .take_while(|[ty, _]| ty.start < gap.end);
        let getter = |[ty, name]: &[Span; 2]| {
            Some(Member {
                name: property_of_getter(name.of(&self.source.text))?,
                ty: TypeRef::named(Some(ty.of(&self.source.text)).filter(|ty| *ty != "void")?),
                is_getter: true,
                is_static: false,
                is_transient: false,
                annotations: Vec::new(),
                value: None,
                location: Location::new(self.source, name.start),
            })
        };
        owner
            .into_iter()
            .for_each(|class| class.members.extend(within.clone().filter_map(getter)));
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

    fn class(&mut self, node: Node<'_>, outer: Option<String>, depth: usize) -> Option<()> {
        let kind = match node.kind() {
            "class_declaration" => ClassKind::Class,
            "interface_declaration" => ClassKind::Interface,
            "enum_declaration" => ClassKind::Enum,
            "record_declaration" => ClassKind::Record,
            _ => return None,
        };
        let name = node.child_by_field_name("name")?;
        let prefix = outer.map_or_else(|| format!("{}.", self.unit.package), |outer| outer + "$");
        let mut class = Class::new(
            format!("{}{}", prefix.trim_start_matches('.'), self.text(name)),
            kind,
            self.location(name),
        );
        let (words, annotations) = self.modifiers(node);
        (class.is_abstract, class.annotations) = (words.contains(&"abstract"), annotations);
        let parameter = |parameter: Node<'_>| {
            let bound = child(parameter, "type_bound")
                .and_then(|bound| bound.named_child(0))
                .map(|bound| self.type_ref(bound, 0));
            Some((
                self.text(child(parameter, "type_identifier")?).to_owned(),
                bound,
            ))
        };
        class.type_parameters = child(node, "type_parameters")
            .into_iter()
            .flat_map(children)
            .filter_map(parameter)
            .collect();
        class.superclass = child(node, "superclass")
            .and_then(|clause| children(clause).pop())
            .map(|parent| self.type_ref(parent, 0));
        let interfaces = child(node, "super_interfaces")
            .or_else(|| child(node, "extends_interfaces"))
            .and_then(|clause| child(clause, "type_list"));
        class.interfaces = interfaces
            .into_iter()
            .flat_map(children)
            .map(|interface| self.type_ref(interface, 0))
            .collect();
        for part in ["parameters", "body"]
            .into_iter()
            .filter_map(|field| node.child_by_field_name(field))
        {
            self.declarations(part, Some(&mut class), depth + 1);
        }
        class.members.shrink_to_fit();
        self.unit.classes.push(class);
        Some(())
    }

    /// Its keywords and its annotations.
    fn modifiers(&self, node: Node<'_>) -> (Vec<&'s str>, Vec<Annotation>) {
        let (mut words, mut annotations) = (Vec::new(), Vec::new());
        if let Some(all) = node.child(0).filter(|first| first.kind() == "modifiers") {
            for modifier in all.children(&mut all.walk()) {
                match modifier.is_named() {
                    true => annotations.extend(self.annotation(modifier, 0)),
                    false => words.push(self.text(modifier)),
                }
            }
        }
        annotations.shrink_to_fit();
        (words, annotations)
    }

    /// `declarator` holds the name, and `node` the type and the modifiers.
    fn member(&self, node: Node<'_>, declarator: Node<'_>) -> Option<Member> {
        let name = declarator.child_by_field_name("name")?;
        let mut ty = self.type_ref(node.child_by_field_name("type")?, 0);
        ty.dimensions += declarator
            .child_by_field_name("dimensions")
            .map_or(0, |brackets| self.text(brackets).matches('[').count());
        let (words, annotations) = self.modifiers(node);
        let is_static = node.kind() == "constant_declaration" || words.contains(&"static");
        Some(Member {
            name: self.text(name).to_owned(),
            ty,
            is_getter: false,
            is_static,
            is_transient: words.contains(&"transient"),
            annotations,
            value: is_static
                .then(|| self.literal(declarator.child_by_field_name("value")?, 0))
                .flatten(),
            location: self.location(name),
        })
    }

    fn getter(&self, method: Node<'_>) -> Option<Member> {
        let member = self
            .member(method, method)
            .filter(|member| member.ty.name != "void")?;
        let name = property_of_getter(&member.name).filter(|_| {
            method
                .child_by_field_name("parameters")
                .is_some_and(|all| children(all).is_empty())
        })?;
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

    /// None for what is no constant expression.
    fn literal(&self, node: Node<'_>, depth: usize) -> Option<Literal> {
        let inner = |node: Node<'_>| self.literal(node, depth + 1);
        Some(match node.kind() {
            _ if depth > MAX_DEPTH => return None,
            "string_literal" | "character_literal" => {
                Literal::Text(literal_token::string(self.text(node)))
            }
            "true" | "false" => Literal::Boolean(node.kind() == "true"),
            "class_literal" => Literal::Class(self.dotted(node.named_child(0)?)),
            "identifier" | "field_access" | "scoped_identifier" => Literal::Name(self.dotted(node)),
            "annotation" | "marker_annotation" => {
                Literal::Annotation(Box::new(self.annotation(node, depth)?))
            }
            "element_value_array_initializer" => {
                Literal::List(children(node).into_iter().filter_map(inner).collect())
            }
            "parenthesized_expression" | "cast_expression" => inner(children(node).pop()?)?,
            "unary_expression" if self.text(node).starts_with('-') => Literal::Operation(
                '-',
                vec![Literal::Integer(0), inner(children(node).pop()?)?],
            ),
            "binary_expression" => {
                // A long query is hundreds of strings joined by `+`, so the chain is walked and not
                // recursed into.
                let operator = |node: Node<'_>| {
                    node.child_by_field_name("operator")
                        .filter(|_| node.kind() == "binary_expression")
                        .map(|sign| self.text(sign))
                };
                let (sign, mut left, mut operands) = (operator(node)?, node, Vec::new());
                while operator(left) == Some(sign) {
                    operands.push(inner(left.child_by_field_name("right")?)?);
                    left = left.child_by_field_name("left")?;
                }
                operands.push(inner(left)?);
                operands.reverse();
                Literal::Operation(sign.parse().ok()?, operands)
            }
            kind if kind.ends_with("_literal") => literal_token::number(self.text(node))?,
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outline_has_the_members_of_the_whole_tree() {
        let text = format!(
            "class A {{ public Long getA() {{ }} int b; B c = new B() {{ public int getHidden() {{ }} }};
            public /* c */ boolean isD() {{ }} public void getNone() {{ }} public String toString() {{ }}
            enum E {{ X {{ public int getOwn() {{ }} }}; public int getF() {{ }} }} public static int getG() {{ }}
            record R(int h) {{ public int getI() {{ }} }} static String J = \"a{0}b\";{0}@Id public int getK() {{ }}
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
        let outlined = members(parse(&source).unwrap());
        assert_eq!(outlined.iter().map(Vec::len).collect::<Vec<_>>(), [1, 2, 8]);
        assert!(outlined[2][5].contains(&format!("a{}b", " ".repeat(80))));
        assert_eq!(
            outlined,
            members(declared(
                &source,
                parse_tree::parse(&text).unwrap().root_node()
            ))
        );
    }
}
