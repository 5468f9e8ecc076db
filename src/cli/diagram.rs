//! `hibernaut diagram`.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::Args;

use super::connection::Connection;
use super::{Failure, error, load, report, warning};
use crate::base::atomic;
use crate::base::diagnostic::Diagnostic;
use crate::compile::sql::Schema;
use crate::tools::diagram::{Alphabet, Detail, Diagram, Effort, Format, Graph, Pins, View};
use crate::workspace::{Options, Unit};

#[derive(Args)]
pub struct DiagramArgs {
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

pub fn run(
    args: &DiagramArgs,
    options: &Options,
    connection: &mut Connection,
) -> Result<(), Failure> {
    let unit = load::usable_unit(options, connection)?;
    let format = args.format()?;
    let graph = args.graph(&unit);

    let mut named = Vec::new();
    for name in &args.entities {
        named.push(args.find_node(&unit, &graph, name)?);
    }
    let shown = if named.is_empty() {
        graph.roots().collect()
    } else {
        graph.within(args.depth, named)
    };

    let effort = if format.keeps_layout() {
        Effort::Thorough
    } else {
        Effort::Quick
    };
    let excerpt = graph.excerpt(&View::of(&graph, shown, args.detail));
    let diagram = Diagram::new(excerpt, &Pins::default(), effort);
    let rendering = format.render(&diagram, args.alphabet())?;
    if let Some(message) = rendering.warning {
        report(warning(message));
    }

    match &args.out {
        Some(file) => atomic::write(file, rendering.bytes).map_err(|reason| {
            error(format!(
                "cannot write `{}`: {}",
                file.display(),
                reason.kind()
            ))
        })?,
        None => io::stdout().write_all(&rendering.bytes)?,
    }
    Ok(())
}

impl DiagramArgs {
    fn format(&self) -> Result<Format, Diagnostic> {
        match (self.format, &self.out) {
            (Some(format), None) if format.is_binary() && io::stdout().is_terminal() => {
                Err(error("a terminal cannot show this format").with_help("name a file with --out"))
            }
            (Some(format), _) => Ok(format),
            (None, None) => Ok(Format::Text),
            (None, Some(file)) => Format::of_file(file).ok_or_else(|| {
                let help = format!("end the name in {}, or give --format", Format::EXTENSIONS);
                error(format!("the format of `{}` cannot be told", file.display())).with_help(help)
            }),
        }
    }

    fn alphabet(&self) -> Alphabet {
        let goes_to_terminal = self.out.is_none() && io::stdout().is_terminal();
        if self.ascii || (goes_to_terminal && locale_lacks_unicode()) {
            Alphabet::Ascii
        } else {
            Alphabet::Unicode
        }
    }

    fn graph(&self, unit: &Unit) -> Graph {
        if self.tables {
            let schema = Schema::of(&unit.model, unit.version, unit.dialect());
            Graph::of_tables(&unit.model, &schema, unit.dialect())
        } else {
            Graph::of_entities(&unit.model)
        }
    }

    /// With `--tables`, the name is an entity's or else a table's.
    fn find_node(&self, unit: &Unit, graph: &Graph, name: &str) -> Result<usize, Diagnostic> {
        let entity = unit.model.find(name).map(|id| &unit.model[id]);
        let node = if self.tables {
            entity
                .and_then(|entity| graph.find(&Graph::table_key(&entity.table)))
                .or_else(|| graph.find(&name.to_lowercase()))
        } else {
            entity.and_then(|entity| graph.find(&entity.full_name))
        };

        node.ok_or_else(|| {
            let titles = graph.roots().map(|node| graph.nodes[node].title.as_str());
            let kind = if self.tables { "table" } else { "entity" };
            error(format!("there is no {kind} `{name}`")).suggesting(name, titles)
        })
    }
}

/// The first of these variables that is set decides, as in the C library.
fn locale_lacks_unicode() -> bool {
    ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .filter_map(|name| env::var(name).ok())
        .find(|locale| !locale.is_empty())
        .is_some_and(|locale| !locale.to_lowercase().contains("utf"))
}
