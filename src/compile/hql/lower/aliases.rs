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
        for is_given in [true, false] {
            for (source, slot) in sources.iter().zip(&mut chosen) {
                match &source.alias {
                    Alias::Given(alias) if is_given => {
                        *slot = self.take(alias, &names_in_formulas(model, source.rows))
                    }
                    Alias::After(name) if !is_given => {
                        *slot = self.take(&snake_case(name), &names_in_formulas(model, source.rows))
                    }
                    _ => {}
                }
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
        let first = if is_reserved(&stem) {
            format!("{stem}_")
        } else {
            stem.clone()
        };
        let mut candidates = [first]
            .into_iter()
            .chain((2..).map(|number| format!("{stem}{number}")));
        let is_free = |alias: &String| {
            !avoided.iter().any(|name| name.eq_ignore_ascii_case(alias))
                && self.0.insert(alias.to_lowercase())
        };
        candidates.find(is_free).unwrap_or_default()
    }
}

fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    let mut after_lower = false;
    for c in name.chars() {
        snake.extend((after_lower && c.is_uppercase()).then_some('_'));
        snake.extend(c.to_lowercase());
        after_lower = c.is_lowercase();
    }
    snake
}

/// A formula's own table aliases would capture the columns that get its owner's alias put before
/// them.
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
    let name = |piece| {
        if let Piece::Name(name) = piece {
            Some(name.text)
        } else {
            None
        }
    };
    formulas
        .chain(model[model.root(entity)].restriction.as_deref())
        .flat_map(fragment::pieces)
        .filter_map(name)
        .collect()
}
