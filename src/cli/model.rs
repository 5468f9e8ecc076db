//! `hibernaut model` and `hibernaut catalog`: what is mapped, and what the database holds.

use std::io::{self, BufWriter, Write};

use clap::ValueEnum;

use super::connection::Connection;
use super::{Failure, error, load, padded, report_all};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::{json, printable, width};
use crate::model::{EntityId, Mapping, Model, Property};
use crate::tools::export::ExportInput;
use crate::workspace::Options;

#[derive(Clone, Copy, ValueEnum)]
pub enum ModelFormat {
    Tree,
    Json,
}

pub fn run(
    format: ModelFormat,
    options: &Options,
    connection: &mut Connection,
) -> Result<(), Failure> {
    let unit = load::unit(options, connection)?;

    let mut out = BufWriter::new(io::stdout().lock());
    match format {
        ModelFormat::Json => out.write_all(json(&ExportInput::of(&unit).to_json()).as_bytes())?,
        ModelFormat::Tree => {
            for id in unit.model.ids() {
                write_entity(&unit.model, id, &mut out)?;
            }
        }
    }
    out.flush()?;

    report_all(&unit.diagnostics)
}

pub fn print_catalog(mut options: Options, connection: &mut Connection) -> Result<(), Failure> {
    options.overrides.push(("reverse", "true".to_owned()));
    let unit = load::unit(&options, connection)?;

    let Some(catalog) = unit.catalog else {
        let reason = unit.diagnostics.into_iter().find(Diagnostic::is_error);
        return Err(reason.unwrap_or(error("there is no catalog")).into());
    };
    Ok(io::stdout().write_all(catalog.to_json().as_bytes())?)
}

/// One line of the tree.
struct PropertyLine {
    /// Indented by its depth within components.
    name: String,
    type_label: String,
    columns: String,
}

fn write_entity(model: &Model, id: EntityId, out: &mut impl Write) -> io::Result<()> {
    let entity = &model[id];
    let heading = match entity.parent {
        Some(parent) => format!("{} extends {}", entity.name, model[parent].name),
        None => entity.name.to_string(),
    };
    writeln!(
        out,
        "{}",
        printable(&format!("{heading}  ({})", entity.table))
    )?;

    let mut lines = Vec::new();
    add_property_lines(model, &entity.properties, 1, &mut lines);
    let (mut name_width, mut type_width) = (0, 0);
    for line in &lines {
        name_width = name_width.max(width(&line.name));
        type_width = type_width.max(width(&line.type_label));
    }

    for line in &lines {
        let name = padded(&line.name, name_width);
        let type_label = padded(&line.type_label, type_width);
        let text = format!("{name}  {type_label}  {}", line.columns);
        writeln!(out, "{}", printable(text.trim_end()))?;
    }
    Ok(())
}

fn add_property_lines(
    model: &Model,
    properties: &[Property],
    depth: usize,
    lines: &mut Vec<PropertyLine>,
) {
    for property in properties {
        let columns: Vec<String> = match property.mapping {
            // Its members list them.
            Mapping::Component(_) => Vec::new(),
            _ => property
                .stored_in()
                .iter()
                .map(ToString::to_string)
                .collect(),
        };
        lines.push(PropertyLine {
            name: format!("{}{}", "  ".repeat(depth), property.name),
            type_label: model.type_label(&property.mapping),
            columns: columns.join(", "),
        });
        add_property_lines(model, property.mapping.members(), depth + 1, lines);
    }
}
