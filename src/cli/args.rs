//! The command line's grammar: the commands, and the options that all of them take. A command's own
//! options stand in its module.

use std::ffi::OsString;
use std::path::{self, PathBuf};

use clap::{Args, Parser, Subcommand};

use super::ant::AntArgs;
use super::check::CheckArgs;
use super::diagram::DiagramArgs;
use super::generate::GenerateArgs;
use super::help;
use super::model::ModelFormat;
use super::new::NewCommand;
use super::query::{QueryArgs, TranslateArgs};
use crate::base::journal::Level;
use crate::model::HibernateVersion;
use crate::read::reveng::DETECTIONS;
use crate::workspace::Options;

/// Browse a Hibernate project's mappings, write HQL beside its SQL, and page through real rows
///
/// With no command, it opens the console.
#[derive(Parser)]
#[command(name = "hibernaut", version, max_term_width = 110, after_help = help::topic_list())]
pub struct Arguments {
    /// The same as --project
    #[arg(conflicts_with = "project")]
    pub path: Option<PathBuf>,
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub common: CommonArgs,
    #[command(flatten)]
    pub reverse: ReverseArgs,
}

impl Arguments {
    /// What the workspace is to open, and how.
    pub fn options(&self) -> Options {
        let common = &self.common;
        let project = common.project.as_ref().or(self.path.as_ref());
        Options {
            project: project.cloned().unwrap_or_else(|| ".".into()),
            config: common.config.clone(),
            classpath: common.classpath_entries(),
            url: common.url.clone(),
            user: common.user.clone(),
            version: common.hibernate.map(HibernateVersion),
            profile: common.profile.clone(),
            overrides: self.reverse.overrides(),
            sandbox: common.sandbox,
            allows_writes: common.allow_writes,
            filters: common.filters.clone(),
            connects: self.command.as_ref().is_none_or(Command::runs_statements),
            ..Options::default()
        }
    }

    pub fn uses_demo(&self) -> bool {
        self.common.demo || matches!(self.command, Some(Command::Demo))
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Open the console on the built-in example
    Demo,
    /// Run a query and print its rows
    Query(QueryArgs),
    /// Print a query's SQL; it connects only to reverse engineer
    Translate(TranslateArgs),
    /// Print the entities and their properties
    Model {
        #[arg(long, value_enum, default_value = "tree")]
        format: ModelFormat,
    },
    /// Check the mappings, and every query in the project's Java and XML
    Check(CheckArgs),
    /// Draw entities and their associations
    Diagram(DiagramArgs),
    /// Serve an editor, as a language server on standard input and output
    Lsp {
        /// Taken for the sake of editors that pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Write Java, mappings, DDL or documentation from the model
    Generate(GenerateArgs),
    /// Run the <hibernatetool> tasks of an Ant build file
    Ant(AntArgs),
    /// Print the database's catalog as JSON, which --catalog takes in place of a connection
    Catalog,
    /// Write a new file
    #[command(subcommand)]
    New(NewCommand),
    /// Print a shell's script for completing these commands
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man {
        /// Write it to this folder instead, with a page for each command
        #[arg(value_name = "DIR")]
        folder: Option<PathBuf>,
    },
}

impl Command {
    /// Whether a sandbox is worth building for it.
    fn runs_statements(&self) -> bool {
        match self {
            Self::Demo | Self::Query(_) | Self::Generate(_) | Self::Ant(_) => true,
            Self::Check(args) => args.schema,
            _ => false,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Reverse engineering options")]
pub struct ReverseArgs {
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
    #[arg(
        long,
        global = true,
        value_name = "WHAT",
        value_delimiter = ',',
        value_parser = DETECTIONS
    )]
    pub without: Vec<String>,
}

impl ReverseArgs {
    /// These options, as the keys of a configuration in hibernaut.toml.
    fn overrides(&self) -> Vec<(&'static str, String)> {
        let absolute = |file: &Option<PathBuf>| {
            let file = path::absolute(file.as_ref()?).ok()?;
            Some(file.display().to_string())
        };
        let values = [
            ("reverse", self.reverse.then(|| "true".to_owned())),
            ("reveng", absolute(&self.reveng)),
            ("package", self.package.clone()),
            ("strategy", absolute(&self.strategy)),
            ("catalog", absolute(&self.catalog)),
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
pub struct CommonArgs {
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
    #[arg(
        long,
        global = true,
        value_name = "3..7",
        value_parser = clap::value_parser!(u8).range(3..=7)
    )]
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

impl CommonArgs {
    fn classpath_entries(&self) -> Vec<PathBuf> {
        let mut entries = Vec::new();
        for entry in self.classpath.iter().flat_map(std::env::split_paths) {
            if entry.ends_with("*") {
                // `lib/*` means the jars in a folder, which are found when the folder is.
                entries.push(entry.with_file_name("."));
            } else if !entry.as_os_str().is_empty() {
                entries.push(entry);
            }
        }
        entries
    }
}

/// Parses the `NAME=VALUE` of `--param`, `--set` and `-D`.
pub fn name_and_value(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}
