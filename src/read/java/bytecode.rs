//! Classes from .class files, whose names are all resolved already.

use cafebabe::attributes::{self, AnnotationElementValue as Element, AttributeData, AttributeInfo};
use cafebabe::constant_pool::LiteralConstant;
use cafebabe::{ClassAccessFlags, FieldAccessFlags, MethodAccessFlags, ParseOptions};

use super::class::{Annotation, Class, ClassKind, Literal, Member, TypeRef, property_of_getter};
use crate::base::diagnostic::Location;

pub fn parse(bytes: &[u8], location: &Location) -> Result<Class, String> {
    let file =
        cafebabe::parse_class_with_options(bytes, ParseOptions::default().parse_bytecode(false))
            .map_err(|fault| fault.to_string())?;
    let superclass = file
        .super_class
        .as_ref()
        .map(|name| TypeRef::named(name.replace('/', ".")));
    let kind = match superclass.as_ref().map(|parent| parent.name.as_str()) {
        _ if file.access_flags.contains(ClassAccessFlags::INTERFACE) => ClassKind::Interface,
        Some("java.lang.Enum") => ClassKind::Enum,
        Some("java.lang.Record") => ClassKind::Record,
        _ => ClassKind::Class,
    };
    let mut class = Class::new(file.this_class.replace('/', "."), kind, location.clone());
    class.is_abstract = file.access_flags.contains(ClassAccessFlags::ABSTRACT);
    class.annotations = annotations(&file.attributes, location);
    class.interfaces = file
        .interfaces
        .iter()
        .map(|name| TypeRef::named(name.replace('/', ".")))
        .collect();
    class.superclass = superclass;
    if let Some(mut signature) = signature(&file.attributes).map(Signature) {
        class.type_parameters = signature.parameters();
        class.superclass = signature.type_ref(0).or(class.superclass);
    }
    let member = |name: String, descriptor: &str, attributes: &[AttributeInfo<'_>]| {
        let written = signature(attributes).unwrap_or(descriptor);
        let ty = Signature(written.rsplit(')').next().unwrap_or(written))
            .type_ref(0)
            .unwrap_or_default();
        let value = attributes
            .iter()
            .find_map(|attribute| constant(&attribute.data, &ty));
        let (annotations, location) = (annotations(attributes, location), location.clone());
        Member {
            name,
            ty,
            is_getter: false,
            is_static: false,
            is_transient: false,
            annotations,
            value,
            location,
        }
    };
    for field in file
        .fields
        .iter()
        .filter(|field| !field.access_flags.contains(FieldAccessFlags::SYNTHETIC))
    {
        let has = |flag| field.access_flags.contains(flag);
        class
            .enum_constants
            .extend(has(FieldAccessFlags::ENUM).then(|| field.name.to_string()));
        let plain = member(
            field.name.to_string(),
            &field.descriptor.to_string(),
            &field.attributes,
        );
        // What Hibernate's own enhancement adds starts with `$$_`.
        let is_transient = has(FieldAccessFlags::TRANSIENT) || field.name.starts_with("$$_");
        class.members.push(Member {
            is_static: has(FieldAccessFlags::STATIC),
            is_transient,
            ..plain
        });
    }
    for method in file
        .methods
        .iter()
        .filter(|method| method.descriptor.parameters.is_empty())
    {
        let is_skipped = method
            .access_flags
            .intersects(MethodAccessFlags::SYNTHETIC | MethodAccessFlags::STATIC);
        let getter = property_of_getter(&method.name)
            .filter(|_| !is_skipped)
            .map(|name| member(name, &method.descriptor.to_string(), &method.attributes));
        class.members.extend(
            getter
                .filter(|getter| getter.ty.name != "void")
                .map(|getter| Member {
                    is_getter: true,
                    ..getter
                }),
        );
    }
    Ok(class)
}

fn signature<'a>(attributes: &'a [AttributeInfo<'_>]) -> Option<&'a str> {
    attributes.iter().find_map(|attribute| {
        if let AttributeData::Signature(signature) = &attribute.data {
            Some(&**signature)
        } else {
            None
        }
    })
}

fn constant(attribute: &AttributeData<'_>, ty: &TypeRef) -> Option<Literal> {
    let AttributeData::ConstantValue(constant) = attribute else {
        return None;
    };
    Some(match constant {
        LiteralConstant::Integer(truth) if ty.name == "boolean" => Literal::Boolean(*truth != 0),
        LiteralConstant::Integer(code) if ty.name == "char" => character(*code),
        LiteralConstant::Integer(integer) => Literal::Integer((*integer).into()),
        LiteralConstant::Long(integer) => Literal::Integer(*integer),
        LiteralConstant::Float(float) => Literal::Float(float.to_string().parse().ok()?),
        LiteralConstant::Double(float) => Literal::Float(*float),
        LiteralConstant::String(text) => Literal::Text(text.to_string()),
        LiteralConstant::StringBytes(_) => return None,
    })
}

fn character(code: i32) -> Literal {
    Literal::Text(
        u32::try_from(code)
            .ok()
            .and_then(char::from_u32)
            .into_iter()
            .collect(),
    )
}

fn annotations(attributes: &[AttributeInfo<'_>], location: &Location) -> Vec<Annotation> {
    let visible = attributes
        .iter()
        .filter_map(|attribute| match &attribute.data {
            AttributeData::RuntimeVisibleAnnotations(all) => Some(all),
            _ => None,
        });
    visible
        .flatten()
        .map(|one| annotation(one, location))
        .collect()
}

fn annotation(read: &attributes::Annotation<'_>, location: &Location) -> Annotation {
    let class = class_name(&read.type_descriptor.to_string());
    let (package, name) = class.rsplit_once('.').unwrap_or(("", &class));
    let values = read
        .elements
        .iter()
        .map(|element| (element.name.to_string(), literal(&element.value, location)))
        .collect();
    Annotation {
        name: name.to_owned(),
        packages: vec![package.to_owned()],
        values,
        location: location.clone(),
    }
}

fn class_name(descriptor: &str) -> String {
    Signature(descriptor).type_ref(0).unwrap_or_default().name
}

fn literal(element: &Element<'_>, location: &Location) -> Literal {
    match element {
        Element::ByteConstant(integer)
        | Element::ShortConstant(integer)
        | Element::IntConstant(integer) => Literal::Integer((*integer).into()),
        Element::LongConstant(integer) => Literal::Integer(*integer),
        Element::FloatConstant(float) => Literal::Float((*float).into()),
        Element::DoubleConstant(float) => Literal::Float(*float),
        Element::BooleanConstant(truth) => Literal::Boolean(*truth != 0),
        Element::CharConstant(code) => character(*code),
        Element::StringConstant(text) => Literal::Text(text.to_string()),
        Element::EnumConstant { const_name, .. } => Literal::Name(const_name.to_string()),
        Element::ClassLiteral {
            class_name: descriptor,
        } => Literal::Class(class_name(descriptor)),
        Element::AnnotationValue(nested) => {
            Literal::Annotation(Box::new(annotation(nested, location)))
        }
        Element::ArrayValue(items) => {
            Literal::List(items.iter().map(|item| literal(item, location)).collect())
        }
    }
}

/// What is left to read of a descriptor or a generic signature.
struct Signature<'a>(&'a str);

impl<'a> Signature<'a> {
    fn eat(&mut self, c: char) -> bool {
        self.0.strip_prefix(c).map(|rest| self.0 = rest).is_some()
    }

    fn until(&mut self, ends: &[char]) -> Option<&'a str> {
        let (taken, rest) = self.0.split_at(self.0.find(ends)?);
        self.0 = rest;
        Some(taken)
    }

    fn parameters(&mut self) -> Vec<(String, Option<TypeRef>)> {
        let mut parameters = Vec::new();
        let mut is_open = self.eat('<');
        while let Some(name) = is_open.then(|| self.until(&[':'])).flatten() {
            let mut bound = None;
            while self.eat(':') {
                let next = if self.0.starts_with(':') {
                    None
                } else {
                    self.type_ref(0)
                };
                bound = bound.or(next);
            }
            parameters.push((name.to_owned(), bound));
            is_open = !self.eat('>');
        }
        parameters
    }

    fn type_ref(&mut self, depth: usize) -> Option<TypeRef> {
        let code = self.0.chars().next().filter(|_| depth < 300)?;
        self.eat(code);
        let mut ty = match code {
            '[' => {
                return self.type_ref(depth + 1).map(|element| TypeRef {
                    dimensions: element.dimensions + 1,
                    ..element
                });
            }
            '+' | '-' => return self.type_ref(depth + 1),
            '*' => return Some(TypeRef::named("java.lang.Object")),
            'L' | 'T' => TypeRef::named(self.until(&[';', '<'])?.replace('/', ".")),
            _ => {
                let primitives = [
                    "Zboolean", "Bbyte", "Cchar", "Sshort", "Iint", "Jlong", "Ffloat", "Ddouble",
                    "Vvoid",
                ];
                return primitives
                    .iter()
                    .find_map(|primitive| primitive.strip_prefix(code))
                    .map(TypeRef::named);
            }
        };
        while !self.eat(';') {
            if self.eat('.') {
                ty = TypeRef::named(format!("{}${}", ty.name, self.until(&[';', '<'])?));
            } else if !self.eat('<') && !self.eat('>') {
                ty.arguments.push(self.type_ref(depth + 1)?);
            }
        }
        Some(ty)
    }
}
