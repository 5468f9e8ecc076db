//! What a Java class's fields tell a first mapping: which is the id, and the names of columns.

use crate::base::names::decapitalised;
use crate::base::text::simple_name;
use crate::model::Identifier;
use crate::read::java::{Annotation, ClassKind, Member};
use crate::tools::assist::Index;
use crate::tools::assist::index::element_type;

/// Of a field's or a class's own name: `homeURLPort` is `home_url_port`. Unlike heck, it keeps
/// every underscore.
pub(super) fn snake_case(name: &str) -> String {
    let own = name.rsplit(['.', '$']).next().unwrap_or_default();
    let letters: Vec<char> = own.chars().collect();

    let mut snake = String::new();
    for (at, letter) in letters.iter().enumerate() {
        if at > 0 && letter.is_uppercase() && letters[at - 1] != '_' {
            let ends_acronym = letters.get(at + 1).is_some_and(|next| next.is_lowercase());
            if ends_acronym || !letters[at - 1].is_uppercase() {
                snake.push('_');
            }
        }
        snake.extend(letter.to_lowercase());
    }
    snake
}

pub(super) fn column_name(field: &Member) -> String {
    sql_name(&field.annotations, snake_case(&field.name))
}

/// The name that an annotation gives, or else `usual`; quoted if it is one of SQL's words.
pub(super) fn sql_name(annotations: &[Annotation], usual: String) -> String {
    let is_naming =
        |it: &&Annotation| ["Table", "Column", "JoinColumn"].contains(&it.name.as_str());
    let text = annotations
        .iter()
        .find(is_naming)
        .and_then(|it| it.text("name"))
        .map_or(usual, str::to_owned);
    Identifier {
        quoted: crate::model::is_reserved(&text),
        text,
    }
    .with_backticks()
}

pub(super) fn has(member: &Member, annotation: &str) -> bool {
    member.annotations.iter().any(|it| it.name == annotation)
}

/// The fields that hold state.
pub(super) fn fields(index: &Index, class: &str) -> Vec<Member> {
    let members = index
        .properties(class)
        .map(|properties| properties.members)
        .unwrap_or_default();
    members
        .into_iter()
        .filter(|it| !it.is_getter && !it.is_transient && !has(it, "Transient"))
        .collect()
}

/// A plain class that has one is taken to be an entity, and one that has none to be a component.
pub(super) fn id_of(index: &Index, class: &str) -> Option<Member> {
    index
        .class(class)
        .filter(|class| class.kind == ClassKind::Class)?;
    let (fields, own) = (
        fields(index, class),
        decapitalised(simple_name(class)) + "Id",
    );
    let named = |name: &str| fields.iter().find(|field| field.name == name);
    fields
        .iter()
        .find(|field| has(field, "Id") || has(field, "EmbeddedId"))
        .or(named("id"))
        .or(named(&own))
        .cloned()
}

/// The entities that a class refers to.
pub(super) fn related(index: &Index, class: &str) -> Vec<String> {
    let targets = fields(index, class)
        .into_iter()
        .map(|field| element_type(&field.ty).name.clone());
    targets
        .filter(|target| id_of(index, target).is_some())
        .collect()
}

#[cfg(test)]
mod tests {
    use heck::ToSnakeCase;

    use super::snake_case;

    #[test]
    fn underscores_stay_where_heck_drops_them() {
        assert_eq!(snake_case("zoo.Cat$homeURLPort"), "home_url_port");
        assert_eq!(snake_case("_id"), "_id");
        assert_eq!("_id".to_snake_case(), "id");
    }
}
