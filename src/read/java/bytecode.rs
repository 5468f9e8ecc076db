//! Classes from .class files, whose names are all resolved already.

use cafebabe::attributes::{self, AnnotationElementValue as Element, AttributeData, AttributeInfo};
use cafebabe::constant_pool::LiteralConstant;
use cafebabe::{
    ClassAccessFlags, FieldAccessFlags, FieldInfo, MethodAccessFlags, MethodInfo, ParseOptions,
};

use super::class::{Annotation, Class, ClassKind, Literal, Member, TypeRef, property_of_getter};
use super::signature::Signature;
use crate::base::diagnostic::Location;

pub fn parse(bytes: &[u8], location: &Location) -> Result<Class, String> {
    let file =
        cafebabe::parse_class_with_options(bytes, ParseOptions::default().parse_bytecode(false))
            .map_err(|error| error.to_string())?;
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

    for field in &file.fields {
        if field.access_flags.contains(FieldAccessFlags::SYNTHETIC) {
            continue;
        }
        if field.access_flags.contains(FieldAccessFlags::ENUM) {
            class.enum_constants.push(field.name.to_string());
        }
        class.members.push(field_member(field, location));
    }
    let getters = file.methods.iter().filter_map(|it| getter(it, location));
    class.members.extend(getters);
    Ok(class)
}

fn field_member(field: &FieldInfo<'_>, location: &Location) -> Member {
    let has = |flag| field.access_flags.contains(flag);
    let descriptor = field.descriptor.to_string();
    Member {
        is_static: has(FieldAccessFlags::STATIC),
        // What Hibernate's own enhancement adds starts with `$$_`.
        is_transient: has(FieldAccessFlags::TRANSIENT) || field.name.starts_with("$$_"),
        ..member(
            field.name.to_string(),
            &descriptor,
            &field.attributes,
            location,
        )
    }
}

/// None for any other method.
fn getter(method: &MethodInfo<'_>, location: &Location) -> Option<Member> {
    let skipped = MethodAccessFlags::SYNTHETIC | MethodAccessFlags::STATIC;
    if !method.descriptor.parameters.is_empty() || method.access_flags.intersects(skipped) {
        return None;
    }

    let property = property_of_getter(&method.name)?;
    let descriptor = method.descriptor.to_string();
    let member = member(property, &descriptor, &method.attributes, location);
    if member.ty.name == "void" {
        return None;
    }
    Some(Member {
        is_getter: true,
        ..member
    })
}

fn member(
    name: String,
    descriptor: &str,
    attributes: &[AttributeInfo<'_>],
    location: &Location,
) -> Member {
    // A method's type follows its parameters.
    let whole = signature(attributes).unwrap_or(descriptor);
    let after_parameters = whole.rsplit(')').next().unwrap_or(whole);
    let ty = Signature(after_parameters).type_ref(0).unwrap_or_default();
    Member {
        name,
        value: attributes.iter().find_map(|it| constant(&it.data, &ty)),
        ty,
        is_getter: false,
        is_static: false,
        is_transient: false,
        annotations: annotations(attributes, location),
        location: location.clone(),
    }
}

fn signature<'a>(attributes: &'a [AttributeInfo<'_>]) -> Option<&'a str> {
    attributes.iter().find_map(|it| match &it.data {
        AttributeData::Signature(signature) => Some(&**signature),
        _ => None,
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
