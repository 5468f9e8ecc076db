//! `hibernaut diagram`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::Args;

use super::{Failure, fault, say};
use crate::base::atomic;
use crate::base::diagnostic::{Diagnostic, Place};
use crate::compile::sql::Schema;
use crate::tools::diagram::{self, Alphabet, Detail, Effort, Format, Graph, Pins, View};
use crate::workspace::Unit;

#[derive(Args)]
pub struct Diagram {
    /// Draw only these and their neighbours; with --tables, they may be tables
    #[arg(value_name = "ENTITY")]
    entities: Vec<String>,
    /// Write this file; its extension picks the format
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The format, whatever the extension [default: text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// How many associations away a neighbour may be
    #[arg(long, value_name = "N", default_value_t = 1)]
    depth: usize,
    /// How much each box shows
    #[arg(long, value_enum, default_value = "columns")]
    detail: Detail,
    /// Draw the tables and foreign keys that the mappings imply
    #[arg(long)]
    tables: bool,
    /// Draw text with ASCII lines, as is done anyway on a terminal that is not in UTF-8
    #[arg(long)]
    ascii: bool,
}

impl Diagram {
    fn format(&self) -> Result<Format, Diagnostic> {
        match (self.format, &self.out) {
            (Some(format), None) if format.is_binary() && io::stdout().is_terminal() => {
                Err(fault("a terminal cannot show this format").with_help("name a file with --out"))
            }
            (Some(format), _) => Ok(format),
            (None, None) => Ok(Format::Text),
            (None, Some(file)) => Format::of_file(file).ok_or_else(|| {
                fault(format!("the format of `{}` cannot be told", file.display())).with_help(
                    format!("end the name in {}, or give --format", Format::EXTENSIONS),
                )
            }),
        }
    }

    fn alphabet(&self) -> Alphabet {
        let set = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(set);
        let lacks_unicode = locale.is_some_and(|locale| !locale.to_lowercase().contains("utf"));
        let is_shown = self.out.is_none() && io::stdout().is_terminal();
        if self.ascii || is_shown && lacks_unicode {
            Alphabet::Ascii
        } else {
            Alphabet::Unicode
        }
    }

    fn node(&self, unit: &Unit, graph: &Graph, name: &str) -> Result<usize, Diagnostic> {
        let entity = unit.model.find(name).map(|id| &unit.model[id]);
        let key = entity.map(|it| {
            if self.tables {
                Graph::table_key(&it.table)
            } else {
                it.full_name.clone()
            }
        });
        let node = key
            .and_then(|key| graph.find(&key))
            .or_else(|| graph.find(&name.to_lowercase()).filter(|_| self.tables));
        node.ok_or_else(|| {
            let titles = graph.wholes().map(|node| graph.nodes[node].title.as_str());
            let what = if self.tables { "table" } else { "entity" };
            fault(format!("there is no {what} `{name}`")).suggesting(name, titles)
        })
    }
}

pub fn run(unit: &Unit, asked: &Diagram) -> Result<(), Failure> {
    let (model, format) = (&unit.model, asked.format()?);
    let graph = match asked.tables {
        true => Graph::of_tables(
            model,
            &Schema::of(model, unit.version, unit.dialect()),
            unit.dialect(),
        ),
        false => Graph::of_entities(model),
    };
    let named: Vec<usize> = asked
        .entities
        .iter()
        .map(|name| asked.node(unit, &graph, name))
        .collect::<Result<_, _>>()?;
    let wholes = if named.is_empty() {
        graph.wholes().collect()
    } else {
        graph.within(asked.depth, named)
    };
    let effort = if format.keeps_layout() {
        Effort::Thorough
    } else {
        Effort::Quick
    };
    let excerpt = graph.excerpt(&View::of(&graph, wholes, asked.detail));
    let rendering = format.render(
        &diagram::Diagram::new(excerpt, &Pins::default(), effort),
        asked.alphabet(),
    )?;
    rendering
        .warning
        .into_iter()
        .for_each(|warning| say(Diagnostic::warning(Place::Nowhere, warning)));
    match &asked.out {
        Some(file) => atomic::write(file, rendering.bytes).map_err(|reason| {
            fault(format!(
                "cannot write `{}`: {}",
                file.display(),
                reason.kind()
            ))
            .into()
        }),
        None => Ok(io::stdout().write_all(&rendering.bytes)?),
    }
}
