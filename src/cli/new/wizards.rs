//! `hibernaut new cfg` and `hibernaut new hbm`.

use std::env;
use std::path::{Path, PathBuf};

use clap::Args;

use crate::base::secret;
use crate::base::text::printable;
use crate::cli::args::parameter;
use crate::cli::{Failure, fault, say};
use crate::model::HibernateVersion;
use crate::tools::assist::Index;
use crate::tools::assist::wizards::{Made, NewConfiguration, NewMappings, VENDORS, Vendor};
use crate::workspace::Options;

#[derive(Args)]
pub struct NewCfg {
    /// [default: hibernate.cfg.xml, among the project's resources]
    pub file: Option<PathBuf>,
    /// A database's name, or the class of a dialect [default: that of --url]
    #[arg(long, value_name = "NAME", value_parser = dialect, required_unless_present = "url")]
    pub dialect: Option<String>,
    /// [default: the database's usual one]
    #[arg(long, value_name = "CLASS")]
    pub driver: Option<String>,
    /// For the tables that name none
    #[arg(long, value_name = "NAME")]
    pub schema: Option<String>,
    /// Any other setting, such as show_sql=true; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = parameter)]
    pub settings: Vec<(String, String)>,
    /// Connect first, and write nothing if that fails
    #[arg(long)]
    pub test: bool,
    /// Write the password of --url or HIBERNAUT_PASSWORD into the file
    #[arg(long)]
    pub save_password: bool,
    /// Also add a configuration of this name to hibernaut.toml, as the default
    #[arg(long)]
    pub name: Option<String>,
}

#[derive(Args)]
pub struct NewHbm {
    /// By full or simple name; a package stands for those of its classes that have an id
    #[arg(value_name = "CLASS", required_unless_present = "out")]
    pub classes: Vec<String>,
    /// The first class's file [default: beside the class, or among the project's resources]
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// The first class's table [default: its name, in snake case]
    #[arg(long, value_name = "NAME")]
    pub table: Option<String>,
    /// The field that is the first class's id [default: id]
    #[arg(long, value_name = "FIELD")]
    pub id: Option<String>,
    /// Also map the entities that these refer to
    #[arg(long)]
    pub related: bool,
    /// Do not add the files to the configuration's cfg.xml
    #[arg(long)]
    pub unlisted: bool,
}

fn dialect(name: &str) -> Result<String, String> {
    let known = || VENDORS.each_ref().map(|vendor| vendor.name).join(", ");
    let is_known = name.contains('.') || Vendor::named(name).is_some();
    is_known
        .then(|| name.to_owned())
        .ok_or_else(|| format!("expected a class, or one of {}", known()))
}

/// A path on the command line starts at the working folder, which need not be the project.
fn absolute(file: &Path) -> Result<String, Failure> {
    let file = std::path::absolute(file)?;
    let real = file.ancestors().skip(1).find_map(|above| {
        Some(
            above
                .canonicalize()
                .ok()?
                .join(file.strip_prefix(above).ok()?),
        )
    });
    Ok(real.unwrap_or(file).display().to_string())
}

fn report(made: &Made) {
    made.files
        .iter()
        .for_each(|file| say(printable(&format!("wrote {file}"))));
    made.notes
        .iter()
        .for_each(|note| say(printable(&format!("note: {note}"))));
}

pub fn cfg(options: &Options, wanted: &NewCfg) -> Result<(), Failure> {
    let project = options.open()?;
    let detected = || {
        project
            .read(&project.whole(), None)
            .0
            .version
            .map(|(version, _)| version)
    };
    let version = options
        .version
        .or_else(detected)
        .unwrap_or(HibernateVersion::NEWEST);
    let index = Index::of(project.into(), options);
    let [of_dialect, of_url] =
        [&wanted.dialect, &options.url].map(|name| Vendor::named(name.as_deref()?));
    let class = wanted
        .dialect
        .clone()
        .filter(|dialect| dialect.contains('.'));
    let usual = match of_dialect.or(of_url) {
        // A driver takes only its own URLs, whichever dialect is spoken through it.
        Some(vendor) => NewConfiguration {
            driver: of_url.unwrap_or(vendor).driver.to_owned(),
            ..NewConfiguration::usual(&index, vendor, version)
        },
        None if class.is_some() => NewConfiguration::blank(&index),
        None => {
            return Err(fault("the URL is of no database that Hibernaut knows")
                .with_help("name the class of its dialect with --dialect")
                .into());
        }
    };
    let new = NewConfiguration {
        file: wanted.file.as_deref().map_or(Ok(usual.file), absolute)?,
        dialect: class.unwrap_or(usual.dialect),
        driver: wanted.driver.clone().unwrap_or(usual.driver),
        url: options.url.clone().unwrap_or(usual.url),
        user: options.user.clone().unwrap_or_default(),
        password: env::var("HIBERNAUT_PASSWORD").unwrap_or_default(),
        writes_password: wanted.save_password,
        schema: wanted.schema.clone().unwrap_or_default(),
        settings: wanted.settings.clone(),
        name: wanted.name.clone().unwrap_or_default(),
    };
    new.check(&index).map_err(fault)?;
    if wanted.test {
        let target = new.target(&index).map_err(fault)?;
        say(printable(&NewConfiguration::test(target).map_err(fault)?));
    }
    let mut made = new.make(&index).map_err(fault)?;
    let has_password = !new.password.is_empty() || secret::masked(&new.url) != new.url;
    made.notes.extend(
        (has_password && !new.writes_password)
            .then(|| "the password is left out, as --save-password is not given".to_owned()),
    );
    report(&made);
    Ok(())
}

pub fn hbm(options: &Options, wanted: &NewHbm) -> Result<(), Failure> {
    let project = options.open()?;
    let unit = options.load(&project, options.choose(&project)?);
    let package = options
        .overrides
        .iter()
        .find(|(key, _)| *key == "package")
        .map(|(_, name)| name.clone());
    let new = NewMappings {
        classes: wanted.classes.clone(),
        package: package.unwrap_or_default(),
        with_related: wanted.related,
        file: wanted.out.as_deref().map_or(Ok(String::new()), absolute)?,
        table: wanted.table.clone().unwrap_or_default(),
        id: wanted.id.clone().unwrap_or_default(),
        is_unlisted: wanted.unlisted,
    };
    report(
        &new.make(&Index::of(project.into(), options), Some(&unit))
            .map_err(fault)?,
    );
    Ok(())
}
