//! Which classes a configuration has: those that a scan finds, and those that it lists.

use std::sync::Arc;

use super::CLASSPATH_HELP;
use crate::base::diagnostic::Diagnostic;
use crate::base::parallel;
use crate::read::java::{Annotation, Class, Library, Literal, binary_name};
use crate::read::project::{Configuration, Framework};

/// A file with none of these, in source or in bytecode, is not worth parsing.
const MARKERS: [&str; 11] = [
    "@Entity",
    "persistence.Entity\n",
    "persistence.Entity(",
    "persistence.Entity\r",
    "persistence.Entity ",
    "persistence/Entity;",
    "autoApply",
    "SpringBootApplication",
    "EntityScan",
    SCANS_IN_CODE[0],
    SCANS_IN_CODE[1],
];

/// A class with one of these chooses the packages itself.
const SCANS_IN_CODE: [&str; 2] = ["setPackagesToScan", "EntityManagerFactoryBuilder"];

pub fn classes(
    library: &Library,
    configuration: &Configuration,
    faults: &mut Vec<Diagnostic>,
) -> Vec<Arc<Class>> {
    let mut classes = scanned(library, configuration);

    let listed = &configuration.classes.listed;
    let found = parallel::map(listed, |(name, _)| library.class(&binary_name(name)));
    for ((name, at), class) in listed.iter().zip(found) {
        match class {
            Some(class) => classes.push(class),
            None => {
                let fault = Diagnostic::error(at, format!("cannot find the class `{name}`"));
                faults.push(fault.about(name).with_help(CLASSPATH_HELP));
            }
        }
    }
    classes
}

fn scanned(library: &Library, configuration: &Configuration) -> Vec<Arc<Class>> {
    let mut classes = library.mentioning(&configuration.classes.files, &MARKERS);

    let mut packages = configuration.classes.packages.clone();
    let scans_in_code = |class: &Arc<Class>| {
        let text = &class.location.source.text;
        SCANS_IN_CODE.iter().any(|word| text.contains(word))
    };
    if configuration.framework == Some(Framework::SpringBoot) && !classes.iter().any(scans_in_code)
    {
        packages.extend(scanned_by_spring(&classes));
    }

    if !packages.is_empty() {
        classes.retain(|class| packages.iter().any(|package| is_below(class, package)));
    }
    classes
}

fn is_below(class: &Class, package: &str) -> bool {
    package.is_empty() || class.name.starts_with(&format!("{package}."))
}

/// The packages of `@EntityScan`, or else that of the application's class.
fn scanned_by_spring(classes: &[Arc<Class>]) -> Vec<String> {
    let (mut named, mut of_applications) = (Vec::new(), Vec::new());
    for class in classes {
        for annotation in &class.annotations {
            match annotation.name.as_str() {
                "EntityScan" => named.extend(packages_of_scan(class, annotation)),
                "SpringBootApplication" => of_applications.push(class.package().to_owned()),
                _ => {}
            }
        }
    }
    if named.is_empty() {
        of_applications
    } else {
        named
    }
}

fn packages_of_scan(class: &Class, scan: &Annotation) -> Vec<String> {
    let mut packages = Vec::new();
    for value in ["value", "basePackages", "basePackageClasses"]
        .iter()
        .flat_map(|key| scan.list(key))
    {
        let package = match value {
            Literal::Class(name) => name.rsplit_once('.').map(|(package, _)| package),
            // A name that is not known stands for every package, so that it hides no entity.
            other => other.text().unwrap_or_default().split(".*").next(),
        };
        packages.extend(package.map(str::to_owned));
    }
    if packages.is_empty() {
        packages.push(class.package().to_owned());
    }
    packages
}
