//! `hibernaut new`.

mod wizards;

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use wizards::{CfgArgs, HbmArgs};

use super::args::name_and_value;
use super::{Failure, error, note, report};
use crate::base::atomic;
use crate::base::diagnostic::Diagnostic;
use crate::read::project::hibernaut_toml::{self, KEYS, Named, Section};
use crate::read::reveng::{BLANK, rule_editor};
use crate::read::xml::Markup;
use crate::tools::export::templates::BUILT_IN;
use crate::workspace::{Options, USUAL_FILE};

#[derive(Subcommand)]
pub enum NewCommand {
    /// Write a first hibernate.cfg.xml, from a dialect or from --url and --user
    Cfg(CfgArgs),
    /// Write an hbm.xml for a Java class, or a skeleton for one that is yet to be written
    Hbm(HbmArgs),
    /// Add a configuration to hibernaut.toml, from the project and reverse engineering options
    Config(ConfigArgs),
    /// Write a first reveng.xml
    Reveng(RevengArgs),
    /// Copy the built-in templates into a folder, to be edited there
    Templates {
        #[arg(default_value = "templates")]
        folder: PathBuf,
    },
}

#[derive(Args)]
pub struct ConfigArgs {
    name: String,
    /// Any other key of a configuration, such as naming=spring
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = name_and_value)]
    values: Vec<(String, String)>,
    /// Use it when --config names none
    #[arg(long)]
    default: bool,
}

#[derive(Args)]
pub struct RevengArgs {
    /// [default: hibernate.reveng.xml in the project]
    file: Option<PathBuf>,
    /// Read only this schema; may be repeated
    #[arg(long, value_name = "PATTERN")]
    schema: Vec<String>,
    /// Take only the tables that match; `.*` stands for any text; may be repeated
    #[arg(long, value_name = "PATTERN")]
    include: Vec<String>,
    /// Leave out the tables that match; may be repeated
    #[arg(long, value_name = "PATTERN")]
    exclude: Vec<String>,
}

pub fn run(command: &NewCommand, options: &Options) -> Result<(), Failure> {
    match command {
        NewCommand::Cfg(args) => wizards::write_cfg(args, options),
        NewCommand::Hbm(args) => wizards::write_hbm(args, options),
        NewCommand::Config(args) => add_configuration(args, options),
        NewCommand::Reveng(args) => write_reveng(args, options),
        NewCommand::Templates { folder } => copy_templates(folder),
    }
}

fn add_configuration(args: &ConfigArgs, options: &Options) -> Result<(), Failure> {
    let project = options.open()?;
    let root = project.root();

    // Of two values for one key, the first counts, so `--set` wins over the other options.
    let mut values = Vec::new();
    for (key, value) in &args.values {
        values.push((configuration_key(key)?, value.clone()));
    }
    if !values.iter().any(|(key, _)| *key == "file") {
        let base = options.choose(&project)?;
        values.push(("file", base.file.clone()));
        values.push(("unit", base.origin.part().unwrap_or_default().to_owned()));
    }
    values.extend(values_of_options(options, root));

    let configuration = Named {
        name: args.name.clone(),
        values,
        is_default: args.default,
        ..Named::default()
    };
    hibernaut_toml::save(root, Section::Configurations, None, Some(&configuration))?;

    let file = root.join(hibernaut_toml::FILE);
    report(format!("added `{}` to {}", args.name, file.display()));
    Ok(())
}

fn configuration_key(key: &str) -> Result<&'static str, Diagnostic> {
    let keys = KEYS.map(|(known, _)| known);
    match keys.into_iter().find(|known| *known == key) {
        Some(known) => Ok(known),
        None => Err(error(format!("a configuration has no key `{key}`")).suggesting(key, keys)),
    }
}

/// The project and reverse engineering options, as hibernaut.toml holds them.
fn values_of_options(options: &Options, root: &Path) -> Vec<(&'static str, String)> {
    let classpath = options.classpath.iter().map(|entry| relative(entry, root));
    let classpath: Vec<String> = classpath.collect();
    let given = [
        ("profile", options.profile.clone()),
        ("url", options.url.clone()),
        ("user", options.user.clone()),
        ("hibernate", options.version.map(|it| it.0.to_string())),
        ("classpath", Some(classpath.join(", "))),
    ];

    let mut values = Vec::new();
    for (key, value) in given {
        if let Some(value) = value {
            values.push((key, value));
        }
    }
    for (key, value) in &options.overrides {
        if Path::new(value).is_absolute() {
            values.push((*key, relative(Path::new(value), root)));
        } else {
            values.push((*key, value.clone()));
        }
    }
    values
}

/// hibernaut.toml is shared, so a path within the project starts at its root.
fn relative(path: &Path, root: &Path) -> String {
    let real = path.canonicalize().unwrap_or(path.to_owned());
    real.strip_prefix(root)
        .unwrap_or(&real)
        .display()
        .to_string()
}

fn write_reveng(args: &RevengArgs, options: &Options) -> Result<(), Failure> {
    let file = match &args.file {
        Some(file) => file.clone(),
        None => options.open()?.root().join(USUAL_FILE),
    };

    let mut markup = Markup {
        text: BLANK.to_owned(),
    };
    for schema in &args.schema {
        rule_editor::append_rule(&mut markup, "schema-selection", &[("match-schema", schema)]);
    }
    // The first filter that matches decides, so what is excluded comes first.
    for name in &args.exclude {
        rule_editor::append_rule(
            &mut markup,
            "table-filter",
            &[("match-name", name), ("exclude", "true")],
        );
    }
    for name in &args.include {
        rule_editor::append_rule(
            &mut markup,
            "table-filter",
            &[("match-name", name), ("exclude", "")],
        );
    }

    File::create_new(&file)
        .and_then(|mut new| new.write_all(markup.text.as_bytes()))
        .map_err(|reason| error(format!("cannot make `{}`: {reason}", file.display())))?;
    report(format!("wrote {}", file.display()));
    Ok(())
}

/// A file that is there already is left as it is.
fn copy_templates(folder: &Path) -> Result<(), Failure> {
    for (name, source) in BUILT_IN {
        let path = folder.join(name);
        if path.exists() {
            note(format!("kept {}", path.display()));
            continue;
        }
        fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| atomic::write(&path, source))
            .map_err(|reason| error(format!("cannot write `{}`: {reason}", path.display())))?;
    }

    report(format!(
        "Copied to {}. Keep only those that you change, and name the folder with --templates.",
        folder.display()
    ));
    Ok(())
}
