//! The command line's grammar.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use super::diagram::Diagram;
use super::new::New;
use crate::base::diagnostic::Rule;
use crate::base::journal::Level;
use crate::compile::sql::{DIALECTS, Dialect};
use crate::read::reveng::DETECTIONS;
use crate::run::query::Format;

/// Browse a Hibernate project's mappings, write HQL beside its SQL, and page through real rows
///
/// With no command, it opens the console.
#[derive(Parser)]
#[command(name = "hibernaut", version, max_term_width = 110)]
pub struct Arguments {
    /// The same as --project
    #[arg(conflicts_with = "project")]
    pub path: Option<PathBuf>,
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub reverse: Reverse,
}

#[derive(Subcommand)]
pub enum Command {
    /// Open the console on the built-in example
    Demo,
    /// Run a query and print its rows
    Query(Query),
    /// Print a query's SQL; it connects only to reverse engineer
    Translate(Translate),
    /// Print the entities and their properties
    Model {
        #[arg(long, value_enum, default_value = "tree")]
        format: ModelFormat,
    },
    /// Check the mappings, and every query in the project's Java and XML
    Check(Check),
    /// Draw entities and their associations
    Diagram(Diagram),
    /// Serve an editor, as a language server on standard input and output
    Lsp {
        /// Taken for the sake of editors that pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Write Java, mappings, DDL or documentation from the model
    Generate(Generate),
    /// Run the <hibernatetool> tasks of an Ant build file
    Ant(Ant),
    /// Print the database's catalog as JSON, which --catalog takes in place of a connection
    Catalog,
    /// Write a new file
    #[command(subcommand)]
    New(New),
    /// Print a shell's script for completing these commands
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man {
        /// Write it to this folder instead, with a page for each command
        #[arg(value_name = "DIR")]
        folder: Option<PathBuf>,
    },
}

#[derive(Args)]
pub struct Check {
    #[arg(long, value_enum, default_value = "text")]
    pub format: crate::tools::check::Format,
    /// Also compare the mappings with the database's tables
    #[arg(long)]
    pub schema: bool,
    /// Also list the queries that would break, or give other rows, under this version of Hibernate
    #[arg(long, value_name = "3..7", value_parser = clap::value_parser!(u8).range(3..=7))]
    pub upgrade: Option<u8>,
    /// Leave out these warnings, by the names that they are shown with
    #[arg(long = "allow", value_name = "RULES", value_delimiter = ',', value_parser = rule)]
    pub allowed: Vec<Rule>,
}

#[derive(Args)]
pub struct Generate {
    /// Any of java, dao, hbm, orm, cfg, ddl, doc, query and template, between commas
    #[arg(long = "exporter", value_name = "NAMES", value_delimiter = ',', value_parser = exporter, required_unless_present = "launcher")]
    pub exporters: Vec<String>,
    /// The output folder [default: generated, in the project]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// A property for every exporter, or with EXPORTER.KEY for one; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = parameter)]
    pub properties: Vec<(String, String)>,
    /// A folder of templates that override the built-in ones, file by file
    #[arg(long, value_name = "DIR")]
    pub templates: Option<PathBuf>,
    /// Start from a launcher of hibernaut.toml
    #[arg(long, value_name = "NAME")]
    pub launcher: Option<String>,
    #[command(flatten)]
    pub care: Care,
}

#[derive(Args, Clone, Copy)]
pub struct Care {
    /// Show the plan, and change nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Replace files that have been edited since they were generated
    #[arg(long)]
    pub force: bool,
}

#[derive(Args)]
pub struct Ant {
    /// [default: the build's own]
    #[arg(value_name = "TARGET")]
    pub targets: Vec<String>,
    /// [default: build.xml in the project]
    #[arg(long, short, value_name = "F", alias = "buildfile")]
    pub file: Option<PathBuf>,
    /// A property of the build
    #[arg(short = 'D', value_name = "KEY=VALUE", value_parser = parameter)]
    pub properties: Vec<(String, String)>,
    #[command(flatten)]
    pub care: Care,
}

#[derive(Args)]
#[command(next_help_heading = "Reverse engineering options")]
pub struct Reverse {
    /// Take the model from the database; implied by a URL where the project has no mappings
    #[arg(long, global = true)]
    pub reverse: bool,
    /// Rules for that [default: the project's hibernate.reveng.xml]
    #[arg(long, global = true, value_name = "FILE")]
    pub reveng: Option<PathBuf>,
    /// The package of the classes
    #[arg(long, global = true, value_name = "NAME")]
    pub package: Option<String>,
    /// A file of macros that name and choose them
    #[arg(long, global = true, value_name = "FILE")]
    pub strategy: Option<PathBuf>,
    /// A saved catalog, in place of the connection's
    #[arg(long, global = true, value_name = "FILE")]
    pub catalog: Option<PathBuf>,
    /// Switch off what is otherwise detected
    #[arg(long, global = true, value_name = "WHAT", value_delimiter = ',', value_parser = DETECTIONS)]
    pub without: Vec<String>,
}

impl Reverse {
    /// As the keys of a configuration.
    pub fn overrides(&self) -> Vec<(&'static str, String)> {
        let path = |file: &Option<PathBuf>| {
            Some(
                std::path::absolute(file.as_ref()?)
                    .ok()?
                    .display()
                    .to_string(),
            )
        };
        let values = [
            ("reverse", self.reverse.then(|| "true".to_owned())),
            ("reveng", path(&self.reveng)),
            ("package", self.package.clone()),
            ("strategy", path(&self.strategy)),
            ("catalog", path(&self.catalog)),
            ("without", Some(self.without.join(","))),
        ];
        values
            .into_iter()
            .filter_map(|(key, value)| Some((key, value?)))
            .collect()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Project options")]
pub struct Common {
    /// A folder, a configuration file, or a jar or war [default: .]
    #[arg(long, global = true, value_name = "PATH")]
    pub project: Option<PathBuf>,
    /// One of the project's configurations, by name or file
    #[arg(long, global = true, value_name = "NAME")]
    pub config: Option<String>,
    /// A Spring or Quarkus profile
    #[arg(long, global = true, value_name = "NAME")]
    pub profile: Option<String>,
    /// More folders and jars in which to look for classes and mappings, separated as in Java
    #[arg(long, global = true, value_name = "PATHS")]
    pub classpath: Vec<OsString>,
    /// A database in place of the project's, in JDBC or native form
    #[arg(long, global = true)]
    pub url: Option<String>,
    /// A user in place of the project's; HIBERNAUT_PASSWORD may hold the password
    #[arg(long, global = true, value_name = "NAME")]
    pub user: Option<String>,
    /// The version of Hibernate to follow [default: the project's, else the newest]
    #[arg(long, global = true, value_name = "3..7", value_parser = clap::value_parser!(u8).range(3..=7))]
    pub hibernate: Option<u8>,
    /// Run on a scratch SQLite database made from the mappings and the project's data scripts
    #[arg(long, global = true, conflicts_with = "url")]
    pub sandbox: bool,
    /// Use the built-in example
    #[arg(long, global = true, conflicts_with = "project")]
    pub demo: bool,
    /// Switch on a mapped filter; its parameters are given as FILTER.NAME; may be repeated
    #[arg(long = "filter", global = true, value_name = "NAME")]
    pub filters: Vec<String>,
    /// Let statements change the database
    #[arg(long, global = true)]
    pub allow_writes: bool,
    /// Append a log to this file
    #[arg(long, global = true, value_name = "FILE")]
    pub log_file: Option<PathBuf>,
    /// How much to log; without --log-file, a command logs to standard error [default: info]
    #[arg(
        long,
        global = true,
        value_enum,
        value_name = "LEVEL",
        hide_possible_values = false
    )]
    pub log_level: Option<Level>,
}

#[derive(Args)]
pub struct Text {
    /// The HQL, or with --named a named query's name
    #[arg(required_unless_present = "file", conflicts_with = "file")]
    pub query: Option<String>,
    /// Read the query from a file, or from standard input if it is `-`
    #[arg(long, value_name = "F")]
    pub file: Option<PathBuf>,
    /// Take a named query from the mappings
    #[arg(long, conflicts_with = "file")]
    pub named: bool,
    /// The query is Criteria code in Java, classic or JPA
    #[arg(long, conflicts_with = "named")]
    pub criteria: bool,
    /// The query is the database's own SQL
    #[arg(long, conflicts_with_all = ["named", "criteria"])]
    pub sql: bool,
}

#[derive(Args)]
pub struct Query {
    #[command(flatten)]
    pub text: Text,
    #[arg(long, value_enum, default_value = "table")]
    pub format: Format,
    /// At most this many rows; 0 for all
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub max_results: u64,
    /// Skip this many rows
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub first_result: u64,
    /// A parameter's value. Repeat it for a list; write 1=… for ?1; bare ? marks count from 0
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = parameter)]
    pub parameters: Vec<(String, String)>,
    /// Print the database's plan for the query, and do not run it
    #[arg(long)]
    pub explain: bool,
}

#[derive(Args)]
pub struct Translate {
    #[command(flatten)]
    pub text: Text,
    /// postgresql, mysql, mariadb, sqlite, h2, hsqldb, oracle, sqlserver or db2 [default: the
    /// project's]
    #[arg(long, value_parser = dialect)]
    pub dialect: Option<&'static Dialect>,
    /// Print the HQL that Criteria code stands for, in place of its SQL
    #[arg(long)]
    pub hql: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ModelFormat {
    Tree,
    Json,
}

pub fn parameter(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

fn exporter(entry: &str) -> Result<String, String> {
    crate::tools::generate::launcher::exporter_of(entry.trim())
        .map(|_| entry.to_owned())
        .map_err(|fault| fault.summary())
}

fn rule(name: &str) -> Result<Rule, String> {
    Rule::named(name).ok_or_else(|| {
        format!(
            "the rules are {}",
            Rule::ALL.map(|(_, name, _)| name).join(", ")
        )
    })
}

fn dialect(name: &str) -> Result<&'static Dialect, String> {
    let known: Vec<&str> = DIALECTS.iter().map(|dialect| dialect.name).collect();
    Dialect::named(name).ok_or_else(|| format!("the dialects are {}", known.join(", ")))
}
