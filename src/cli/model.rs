//! `hibernaut model`.

use std::io::{self, BufWriter, Write};

use super::args::ModelFormat;
use super::{Failure, say};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::{json, printable, width};
use crate::model::{EntityId, Mapping, Model, Property};
use crate::tools::export::Subject;
use crate::workspace::Unit;

pub fn print(unit: &Unit, format: ModelFormat) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    match format {
        ModelFormat::Json => out.write_all(json(&Subject::of(&unit).to_json()).as_bytes())?,
        ModelFormat::Tree => unit
            .model
            .ids()
            .try_for_each(|id| write_entity(&unit.model, id, &mut out))?,
    }
    out.flush()?;
    unit.diagnostics.iter().for_each(say);
    if unit.diagnostics.iter().any(Diagnostic::is_error) {
        Err(Failure::Reported)
    } else {
        Ok(())
    }
}

fn write_entity(model: &Model, id: EntityId, out: &mut impl Write) -> io::Result<()> {
    let entity = &model[id];
    let parent = entity
        .parent
        .map(|parent| format!(" extends {}", model[parent].name))
        .unwrap_or_default();
    writeln!(
        out,
        "{}",
        printable(&format!("{}{parent}  ({})", entity.name, entity.table))
    )?;
    let mut lines = Vec::new();
    property_lines(model, &entity.properties, 1, &mut lines);
    let widest = |column: usize| {
        lines
            .iter()
            .map(|line| width(&line[column]))
            .max()
            .unwrap_or(0)
    };
    let (names, types) = (widest(0), widest(1));
    for [name, label, columns] in &lines {
        let line = format!(
            "{name}{}  {label}{}  {columns}",
            " ".repeat(names - width(name)),
            " ".repeat(types - width(label))
        );
        writeln!(out, "{}", printable(line.trim_end()))?;
    }
    Ok(())
}

fn property_lines(
    model: &Model,
    properties: &[Property],
    depth: usize,
    lines: &mut Vec<[String; 3]>,
) {
    for property in properties {
        let is_group = matches!(property.mapping, Mapping::Component(_));
        let columns: Vec<String> = property
            .stored_in()
            .iter()
            .filter(|_| !is_group)
            .map(ToString::to_string)
            .collect();
        lines.push([
            format!("{}{}", "  ".repeat(depth), property.name),
            model.type_label(&property.mapping),
            columns.join(", "),
        ]);
        property_lines(model, property.mapping.members(), depth + 1, lines);
    }
}
