//! SQL aliases: the user's own where SQL allows, and readable ones for the rest.

use std::collections::HashSet;

use crate::compile::hql::typed::{Alias, Rows, Source};
use crate::compile::sql::fragment::{self, Piece};
use crate::model::Model;
use crate::model::is_reserved;

/// Well within every database's limit, with room for a number.
const LONGEST: usize = 40;

/// Those in use anywhere in the statement, in lower case, so that none hides another.
#[derive(Default)]
pub struct Aliases(HashSet<String>);

impl Aliases {
    /// One for each source. The user's are placed first, so that a made-up one never displaces
    /// them.
    pub fn choose(&mut self, model: &Model, sources: &[Source<'_>]) -> Vec<String> {
        let mut chosen = vec![String::new(); sources.len()];
        for (source, alias) in sources.iter().zip(&mut chosen) {
            if let Alias::Given(given) = &source.alias {
                *alias = self.take(given, &names_in_formulas(model, source.rows));
            }
        }
        for (source, alias) in sources.iter().zip(&mut chosen) {
            if let Alias::Generated(name) = &source.alias {
                *alias = self.take(&snake_case(name), &names_in_formulas(model, source.rows));
            }
        }
        chosen
    }

    /// `wanted`, made safe, and numbered if it is taken or to be avoided.
    pub fn take(&mut self, wanted: &str, avoided: &[String]) -> String {
        let mut stem: String = wanted
            .chars()
            .filter(|c| c.is_ascii_alphanumeric() || *c == '_')
            .take(LONGEST)
            .collect();
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
            stem.insert(0, 't');
        }
        let mut alias = stem.clone();
        if is_reserved(&stem) {
            alias.push('_');
        }
        let mut number = 1;
        while avoided.iter().any(|name| name.eq_ignore_ascii_case(&alias))
            || !self.0.insert(alias.to_lowercase())
        {
            number += 1;
            alias = format!("{stem}{number}");
        }
        alias
    }
}

/// A word starts only at a capital after a small letter. heck's `to_snake_case` splits in more
/// places, and would change the aliases in the SQL that users see.
fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    let mut after_lower = false;
    for c in name.chars() {
        if after_lower && c.is_uppercase() {
            snake.push('_');
        }
        snake.extend(c.to_lowercase());
        after_lower = c.is_lowercase();
    }
    snake
}

/// The aliases that an entity's formulas use inside themselves. If the entity had one of them, its
/// columns in the formula would be looked for in the wrong table.
fn names_in_formulas(model: &Model, rows: Rows<'_>) -> Vec<String> {
    let Rows::Entity(entity) = rows else {
        return Vec::new();
    };
    let properties = model
        .properties(entity)
        .chain(model.subclass_properties(entity));
    let formulas = properties
        .flat_map(|(_, property)| property.mapping.columns())
        .filter_map(|column| column.sql());
    let name = |piece| match piece {
        Piece::Name(name) => Some(name.text),
        _ => None,
    };
    formulas
        .chain(model[model.root(entity)].restriction.as_deref())
        .flat_map(fragment::pieces)
        .filter_map(name)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::snake_case;

    #[test]
    fn a_word_starts_only_after_a_small_letter() {
        assert_eq!(snake_case("homePort"), "home_port");
        assert_eq!(snake_case("homeURLPort"), "home_urlport");
        assert_eq!(snake_case("line2Text"), "line2text");
    }
}
