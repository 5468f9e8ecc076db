//! `<generator>`.

use crate::model::{Difference, Generator, HibernateVersion, Table};
use crate::read::xml::Element;

/// That of an `<id>` or a `<collection-id>`, as it is written.
pub fn generator(id: &Element) -> Option<Generator> {
    let generator = id.child("generator")?;
    let parameter = |it: &Element| Some((it.attribute("name")?.to_owned(), it.text().to_owned()));
    let parameters = generator
        .children_named("param")
        .filter_map(parameter)
        .collect();
    Generator::of_hbm(generator.attribute("class")?, parameters)
}

/// Hibernate 6 has changed what a sequence is called and how far it steps, where the mapping says
/// neither.
pub fn id_generator(id: &Element, table: &Table, version: HibernateVersion) -> Option<Generator> {
    let mut generator = generator(id)?;
    if !version.has(Difference::SequencePerEntity) {
        return Some(generator);
    }

    let parameters = &id.child("generator")?.children;
    let is_given = |name| {
        parameters
            .iter()
            .any(|it| it.attribute("name") == Some(name))
    };
    if let Generator::Sequence { step, .. } | Generator::Table { step, .. } = &mut generator
        && !is_given("increment_size")
    {
        *step = 50;
    }
    if let Generator::Sequence { name, .. } = &mut generator
        && !is_given("sequence")
        && !is_given("sequence_name")
    {
        *name = format!("{}_SEQ", table.name.text);
    }
    Some(generator)
}
