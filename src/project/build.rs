//! What Maven, Gradle, Ivy and Ant builds say: their properties, and the version of Hibernate.

use std::collections::HashMap;
use std::path::Path;

use super::files::{Files, Resource};
use super::properties;
use super::settings::expand;
use super::xml::Element;
use crate::model::Generation;

pub const BUILD_FILES: [&str; 4] = ["pom.xml", "build.gradle", "build.gradle.kts", "build.xml"];

pub fn is_module(folder: &Path) -> bool {
    BUILD_FILES.iter().any(|name| folder.join(name).is_file())
}

/// The build of one module, together with the builds above it.
#[derive(Default)]
pub struct Build {
    pub properties: HashMap<String, String>,
    /// Versions of Hibernate as written, nearest module first, each with its file.
    versions: Vec<(String, String)>,
}

impl Build {
    pub fn around(folder: &Path, files: &Files) -> Self {
        let mut build = Self::default();
        for folder in folder.ancestors().take_while(|folder| folder.starts_with(&files.root) || is_module(folder)) {
            build.read_module(folder, files);
        }
        build
    }

    /// The generation that the build depends on, and the file that says so.
    pub fn generation(&self) -> Option<(Generation, &str)> {
        self.versions.iter().find_map(|(version, file)| {
            let version = expand(version, &|name| self.properties.get(name).cloned());
            Some((generation_of(&version)?, file.as_str()))
        })
    }

    fn read_module(&mut self, folder: &Path, files: &Files) {
        let present = |name: &str| Some(Resource::file(folder.join(name))).filter(|file| file.path.is_file());
        for file in ["pom.xml", "ivy.xml"].into_iter().filter_map(present) {
            if let Ok(root) = files.read_xml(&file, &|_| None) {
                self.read_descriptor(&root);
            }
        }
        let scripts = ["build.gradle", "build.gradle.kts", "gradle/libs.versions.toml"];
        for source in scripts.into_iter().filter_map(present).filter_map(|file| files.read(&file).ok()) {
            self.read_script(&source.text, &source.name);
        }
        let lists = ["gradle.properties", "build.properties"];
        for source in lists.into_iter().filter_map(present).filter_map(|file| files.read(&file).ok()) {
            for entry in properties::parse(&source.text) {
                self.define(&entry.key, &entry.value);
            }
        }
    }

    fn define(&mut self, name: &str, value: &str) {
        self.properties.entry(name.to_owned()).or_insert_with(|| value.to_owned());
    }

    fn read_descriptor(&mut self, element: &Element) {
        match element.name.as_str() {
            "properties" => element.children.iter().for_each(|property| self.define(&property.name, property.text())),
            "dependency" => {
                let artifact = element.attribute_or_child("artifactId").or(element.attribute("name"));
                let version = element.attribute_or_child("version").or(element.attribute("rev"));
                if artifact.is_some_and(is_orm_artifact) {
                    let version = version.unwrap_or("${hibernate.version}");
                    self.versions.push((version.to_owned(), element.location.source.name.clone()));
                }
            }
            // A plug-in's own Hibernate is not the application's, and other profiles are not in force.
            "build" | "reporting" => {}
            "profile"
                if element.child("activation").and_then(|a| a.attribute_or_child("activeByDefault"))
                    != Some("true") => {}
            _ => element.children.iter().for_each(|child| self.read_descriptor(child)),
        }
    }

    /// Gradle scripts are programs, so this reads only their usual lines: assignments and coordinates.
    fn read_script(&mut self, script: &str, file: &str) {
        for line in script.lines().map(str::trim).filter(|line| !line.starts_with("//") && !line.starts_with('#')) {
            let strings: Vec<&str> = line.split(['"', '\'']).skip(1).step_by(2).collect();
            let parts: Vec<&str> = strings.iter().flat_map(|string| string.split(':')).collect();
            let version = parts.iter().position(|part| is_orm_artifact(part)).and_then(|at| parts.get(at + 1));
            if let Some(version) = version {
                let variable = version.trim_matches(['$', '{', '}']).trim_start_matches("project.");
                let is_literal = version.starts_with(|c: char| c.is_ascii_digit());
                let version = if is_literal { (*version).to_owned() } else { format!("${{{variable}}}") };
                self.versions.push((version, file.to_owned()));
            } else if let (Some((name, _)), [value]) = (line.split_once('='), strings.as_slice()) {
                let name = name.split_whitespace().last().unwrap_or_default();
                self.define(name.trim_start_matches("ext."), value);
            }
        }
    }
}

fn is_orm_artifact(artifact: &str) -> bool {
    let modules = ["", "-core", "-core-jakarta", "-entitymanager", "-annotations", "-platform", "-envers", "-c3p0"];
    artifact.strip_prefix("hibernate").is_some_and(|module| modules.contains(&module))
}

fn generation_of(version: &str) -> Option<Generation> {
    let major: u8 = version.trim_start_matches(['[', '(']).split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?;
    Some(Generation(major.clamp(3, Generation::NEWEST.0)))
}

/// The generation that a jar's name tells, for builds that keep their libraries in a folder.
pub fn generation_of_jar(name: &str) -> Option<Generation> {
    let version = ["hibernate-core-", "hibernate-", "hibernate"].iter().find_map(|start| name.strip_prefix(start))?;
    generation_of(version.strip_suffix(".jar")?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_usual_gradle_spellings() {
        for script in [
            "implementation 'org.hibernate:hibernate-core:5.6.15.Final'",
            "val orm = \"5.4.2\"\nimplementation(\"org.hibernate:hibernate-core:$orm\")",
            "ext.orm = '5.0.1'\ncompile \"org.hibernate:hibernate-core:${orm}\"",
            "compile group: 'org.hibernate', name: 'hibernate-core', version: '5.2.1.Final'",
            "hibernate = \"5.6.1\"\ncore = { module = \"org.hibernate:hibernate-core\", version.ref = \"hibernate\" }",
            "api 'org.hibernate:hibernate-validator:8.0.0'\napi 'org.hibernate:hibernate-core:5.+'",
        ] {
            let mut build = Build::default();
            build.read_script(script, "build.gradle");
            assert_eq!(build.generation(), Some((Generation(5), "build.gradle")), "{script}");
        }
    }

    #[test]
    fn reads_jar_names() {
        assert_eq!(generation_of_jar("hibernate3.jar"), Some(Generation(3)));
        assert_eq!(generation_of_jar("hibernate-core-4.3.11.Final.jar"), Some(Generation(4)));
        assert_eq!(generation_of_jar("hibernate-validator-6.2.0.jar"), None);
    }
}
