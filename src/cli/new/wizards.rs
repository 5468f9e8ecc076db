//! `hibernaut new cfg` and `hibernaut new hbm`.

use std::path::{self, Path, PathBuf};
use std::{env, io};

use clap::Args;

use crate::base::diagnostic::Diagnostic;
use crate::base::secret;
use crate::base::text::printable;
use crate::cli::args::name_and_value;
use crate::cli::{Failure, error, note, report};
use crate::model::HibernateVersion;
use crate::read::project::Project;
use crate::tools::assist::Index;
use crate::tools::assist::wizards::{Created, NewConfiguration, NewMappings, VENDORS, Vendor};
use crate::workspace::Options;

#[derive(Args)]
pub struct CfgArgs {
    /// [default: hibernate.cfg.xml, among the project's resources]
    file: Option<PathBuf>,
    /// A database's name, or the class of a dialect [default: that of --url]
    #[arg(long, value_name = "NAME", value_parser = parse_dialect, required_unless_present = "url")]
    dialect: Option<String>,
    /// [default: the database's usual one]
    #[arg(long, value_name = "CLASS")]
    driver: Option<String>,
    /// For the tables that name none
    #[arg(long, value_name = "NAME")]
    schema: Option<String>,
    /// Any other setting, such as show_sql=true; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = name_and_value)]
    settings: Vec<(String, String)>,
    /// Connect first, and write nothing if that fails
    #[arg(long)]
    test: bool,
    /// Write the password of --url or HIBERNAUT_PASSWORD into the file
    #[arg(long)]
    save_password: bool,
    /// Also add a configuration of this name to hibernaut.toml, as the default
    #[arg(long)]
    name: Option<String>,
}

#[derive(Args)]
pub struct HbmArgs {
    /// By full or simple name; a package stands for those of its classes that have an id
    #[arg(value_name = "CLASS", required_unless_present = "out")]
    classes: Vec<String>,
    /// The first class's file [default: beside the class, or among the project's resources]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The first class's table [default: its name, in snake case]
    #[arg(long, value_name = "NAME")]
    table: Option<String>,
    /// The field that is the first class's id [default: id]
    #[arg(long, value_name = "FIELD")]
    id: Option<String>,
    /// Also map the entities that these refer to
    #[arg(long)]
    related: bool,
    /// Do not add the files to the configuration's cfg.xml
    #[arg(long)]
    unlisted: bool,
}

fn parse_dialect(name: &str) -> Result<String, String> {
    if is_class_name(name) || Vendor::named(name).is_some() {
        return Ok(name.to_owned());
    }
    let known = VENDORS.each_ref().map(|vendor| vendor.name);
    Err(format!("expected a class, or one of {}", known.join(", ")))
}

fn is_class_name(dialect: &str) -> bool {
    dialect.contains('.')
}

pub fn write_cfg(args: &CfgArgs, options: &Options) -> Result<(), Failure> {
    let project = options.open()?;
    let version = options
        .version
        .unwrap_or_else(|| version_of_build(&project));
    let index = Index::of(project.into(), options);

    let defaults = default_configuration(args, options, &index, version)?;
    let configuration = NewConfiguration {
        file: match &args.file {
            Some(file) => absolute(file)?,
            None => defaults.file,
        },
        dialect: match &args.dialect {
            Some(dialect) if is_class_name(dialect) => dialect.clone(),
            _ => defaults.dialect,
        },
        driver: args.driver.clone().unwrap_or(defaults.driver),
        url: options.url.clone().unwrap_or(defaults.url),
        user: options.user.clone().unwrap_or_default(),
        password: env::var("HIBERNAUT_PASSWORD").unwrap_or_default(),
        writes_password: args.save_password,
        schema: args.schema.clone().unwrap_or_default(),
        settings: args.settings.clone(),
        name: args.name.clone().unwrap_or_default(),
    };
    configuration.check(&index).map_err(error)?;

    if args.test {
        let target = configuration.target(&index).map_err(error)?;
        report(printable(&NewConfiguration::test(target).map_err(error)?));
    }

    report_made(&configuration.make(&index).map_err(error)?);
    let url_has_password = secret::masked(&configuration.url) != configuration.url;
    if (url_has_password || !configuration.password.is_empty()) && !args.save_password {
        note("the password is left out, as --save-password is not given");
    }
    Ok(())
}

fn version_of_build(project: &Project) -> HibernateVersion {
    let (configuration, _) = project.read(&project.whole(), None);
    match configuration.version {
        Some((version, _)) => version,
        None => HibernateVersion::NEWEST,
    }
}

/// What is usual for the database that `--dialect` names, or else `--url`.
fn default_configuration(
    args: &CfgArgs,
    options: &Options,
    index: &Index,
    version: HibernateVersion,
) -> Result<NewConfiguration, Diagnostic> {
    let vendor_of_dialect = args.dialect.as_deref().and_then(Vendor::named);
    let vendor_of_url = options.url.as_deref().and_then(Vendor::named);

    if let Some(vendor) = vendor_of_dialect.or(vendor_of_url) {
        return Ok(NewConfiguration {
            // A driver takes only its own URLs, whichever dialect is spoken through it.
            driver: vendor_of_url.unwrap_or(vendor).driver.to_owned(),
            ..NewConfiguration::usual(index, vendor, version)
        });
    }
    if args.dialect.as_deref().is_some_and(is_class_name) {
        return Ok(NewConfiguration::blank(index));
    }
    Err(error("the URL is of no database that Hibernaut knows")
        .with_help("name the class of its dialect with --dialect"))
}

pub fn write_hbm(args: &HbmArgs, options: &Options) -> Result<(), Failure> {
    let project = options.open()?;
    let unit = options.load(&project, options.choose(&project)?);
    let package = options.overrides.iter().find(|(key, _)| *key == "package");

    let mappings = NewMappings {
        classes: args.classes.clone(),
        package: package.map(|(_, name)| name.clone()).unwrap_or_default(),
        with_related: args.related,
        file: match &args.out {
            Some(file) => absolute(file)?,
            None => String::new(),
        },
        table: args.table.clone().unwrap_or_default(),
        id: args.id.clone().unwrap_or_default(),
        is_unlisted: args.unlisted,
    };
    let index = Index::of(project.into(), options);
    report_made(&mappings.make(&index, Some(&unit)).map_err(error)?);
    Ok(())
}

/// A path on the command line starts at the working folder, which need not be the project. The file
/// does not exist yet, so links are resolved in the nearest folder above it that does.
fn absolute(file: &Path) -> io::Result<String> {
    let file = path::absolute(file)?;
    for folder in file.ancestors().skip(1) {
        if let (Ok(real), Ok(rest)) = (folder.canonicalize(), file.strip_prefix(folder)) {
            return Ok(real.join(rest).display().to_string());
        }
    }
    Ok(file.display().to_string())
}

fn report_made(made: &Created) {
    for file in &made.files {
        report(printable(&format!("wrote {file}")));
    }
    made.notes.iter().for_each(note);
}
