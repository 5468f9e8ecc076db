//! `hibernaut new`.

mod wizards;

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, Subcommand};
use wizards::{NewCfg, NewHbm};

use super::args::parameter;
use super::{Failure, fault, say};
use crate::read::project::markup::Markup;
use crate::read::project::named::{self, KEYS, Named};
use crate::read::reveng::{BLANK, edit};
use crate::workspace::{Options, USUAL_FILE};

#[derive(Subcommand)]
pub enum New {
    /// Write a first hibernate.cfg.xml, from a dialect or from --url and --user
    Cfg(NewCfg),
    /// Write an hbm.xml for a Java class, or a skeleton for one that is yet to be written
    Hbm(NewHbm),
    /// Add a configuration to hibernaut.toml, from the project and reverse engineering options
    Config(NewConfig),
    /// Write a first reveng.xml
    Reveng(NewReveng),
    /// Copy the built-in templates into a folder, to be edited there
    Templates {
        #[arg(default_value = "templates")]
        folder: PathBuf,
    },
}

#[derive(Args)]
pub struct NewConfig {
    pub name: String,
    /// Any other key of a configuration, such as naming=spring
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = parameter)]
    pub values: Vec<(String, String)>,
    /// Use it when --config names none
    #[arg(long)]
    pub default: bool,
}

#[derive(Args)]
pub struct NewReveng {
    /// [default: hibernate.reveng.xml in the project]
    pub file: Option<PathBuf>,
    /// Read only this schema; may be repeated
    #[arg(long, value_name = "PATTERN")]
    pub schema: Vec<String>,
    /// Take only the tables that match; `.*` stands for any text; may be repeated
    #[arg(long, value_name = "PATTERN")]
    pub include: Vec<String>,
    /// Leave out the tables that match; may be repeated
    #[arg(long, value_name = "PATTERN")]
    pub exclude: Vec<String>,
}

pub fn run(options: &Options, wanted: &New) -> Result<(), Failure> {
    match wanted {
        New::Cfg(wanted) => wizards::cfg(options, wanted),
        New::Hbm(wanted) => wizards::hbm(options, wanted),
        New::Config(wanted) => config(options, wanted),
        New::Reveng(wanted) => reveng(options, wanted),
        New::Templates { folder } => templates(folder),
    }
}

fn config(options: &Options, config: &NewConfig) -> Result<(), Failure> {
    let project = options.open()?;
    let mut values = Vec::new();
    for (key, value) in &config.values {
        let unknown = || {
            fault(format!("a configuration has no key `{key}`"))
                .suggesting(key, KEYS.map(|(known, _)| known))
        };
        values.push((
            KEYS.iter()
                .find(|(known, _)| known == key)
                .ok_or_else(unknown)?
                .0,
            value.clone(),
        ));
    }
    if values.iter().all(|(key, _)| *key != "file") {
        let base = options.choose(&project)?;
        values.extend([
            ("file", base.file.clone()),
            ("unit", base.origin.part().unwrap_or_default().to_owned()),
        ]);
    }
    let from_root = |entry: &PathBuf| {
        let real = entry.canonicalize().unwrap_or(entry.clone());
        real.strip_prefix(project.root())
            .unwrap_or(&real)
            .display()
            .to_string()
    };
    let given = [
        ("profile", options.profile.clone()),
        ("url", options.url.clone()),
        ("user", options.user.clone()),
        (
            "hibernate",
            options.version.map(|version| version.0.to_string()),
        ),
        (
            "classpath",
            Some(
                options
                    .classpath
                    .iter()
                    .map(from_root)
                    .collect::<Vec<_>>()
                    .join(", "),
            ),
        ),
    ];
    values.extend(
        given
            .into_iter()
            .filter_map(|(key, value)| Some((key, value?))),
    );
    let relative = |value: &str| {
        if value.starts_with('/') {
            from_root(&PathBuf::from(value))
        } else {
            value.to_owned()
        }
    };
    values.extend(
        options
            .overrides
            .iter()
            .map(|(key, value)| (*key, relative(value))),
    );
    named::save(
        project.root(),
        named::Section::Configurations,
        None,
        Some(&Named {
            name: config.name.clone(),
            values,
            is_default: config.default,
            ..Named::default()
        }),
    )?;
    say(format!(
        "added `{}` to {}",
        config.name,
        project.root().join(named::FILE).display()
    ));
    Ok(())
}

fn reveng(options: &Options, wanted: &NewReveng) -> Result<(), Failure> {
    let file = wanted.file.clone().map_or_else(
        || {
            options
                .open()
                .map(|project| project.root().join(USUAL_FILE))
        },
        Ok,
    )?;
    let mut markup = Markup {
        text: BLANK.to_owned(),
    };
    for schema in &wanted.schema {
        edit::add_rule(
            &mut markup,
            "schema-selection",
            false,
            &[("match-schema", schema)],
        );
    }
    // The first filter that matches decides, so what is excluded comes first.
    for (name, exclude) in wanted
        .exclude
        .iter()
        .map(|name| (name, "true"))
        .chain(wanted.include.iter().map(|name| (name, "")))
    {
        edit::add_rule(
            &mut markup,
            "table-filter",
            false,
            &[("match-name", name), ("exclude", exclude)],
        );
    }
    let written =
        std::fs::File::create_new(&file).and_then(|mut new| new.write_all(markup.text.as_bytes()));
    written.map_err(|reason| fault(format!("cannot make `{}`: {reason}", file.display())))?;
    say(format!("wrote {}", file.display()));
    Ok(())
}

/// A file that is there already is left as it is.
fn templates(folder: &std::path::Path) -> Result<(), Failure> {
    for (name, source) in crate::tools::export::templates::BUILT_IN {
        let path = folder.join(name);
        if path.exists() {
            say(format!("note: kept {}", path.display()));
            continue;
        }
        let written = std::fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| crate::base::atomic::write(&path, source));
        written.map_err(|reason| fault(format!("cannot write `{}`: {reason}", path.display())))?;
    }
    say(format!(
        "Copied to {}. Keep only those that you change, and name the folder with --templates.",
        folder.display()
    ));
    Ok(())
}
