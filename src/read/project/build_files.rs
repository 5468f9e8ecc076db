//! What Maven, Gradle, Ivy and Ant builds say: their properties, and the version of Hibernate.

use std::collections::HashMap;
use std::path::Path;

use super::Framework;
use super::classpath::Coordinates;
use super::properties_file;
use super::resources::{Files, Resource};
use super::settings::expand;
use crate::model::HibernateVersion;
use crate::read::xml::Element;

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
    pub framework: Option<Framework>,
    framework_versions: Vec<(String, String)>,
    /// The nearest module itself depends on a framework's support for JPA.
    pub uses_orm: bool,
    modules_read: usize,
    dependencies: Vec<Coordinates>,
}

impl Build {
    pub fn around(folder: &Path, files: &Files) -> Self {
        let mut build = Self::default();
        for folder in folder
            .ancestors()
            .take_while(|folder| folder.starts_with(&files.root) || is_module(folder))
        {
            build.read_module(folder, files);
            build.modules_read += usize::from(is_module(folder));
        }
        build
    }

    /// The version that the build depends on, and the file that says so.
    pub fn version<'b>(&'b self) -> Option<(HibernateVersion, &'b str)> {
        let own = self
            .versions
            .iter()
            .find_map(|(version, file)| Some((major_of(&self.expand(version))?, file.as_str())));
        let bundled = |(version, file): &'b (String, String)| {
            Some((
                bundled_with(self.framework?, &self.expand(version))?,
                file.as_str(),
            ))
        };
        own.or_else(|| self.framework_versions.iter().find_map(bundled))
    }

    fn expand(&self, text: &str) -> String {
        expand(text, &|name| self.properties.get(name).cloned())
    }

    pub fn dependencies(&self) -> Vec<Coordinates> {
        let known = |version: &str| {
            Some(self.expand(version))
                .filter(|version| !version.contains('$'))
                .unwrap_or_default()
        };
        self.dependencies
            .iter()
            .map(|(group, artifact, version)| {
                (self.expand(group), artifact.clone(), known(version))
            })
            .collect()
    }

    pub fn has_embedded_database(&self) -> bool {
        self.dependencies.iter().any(|(_, artifact, _)| {
            ["h2", "hsqldb", "derby"].contains(&artifact.trim_start_matches("quarkus-jdbc-"))
        })
    }

    /// Notes a dependency, a parent or a plug-in.
    fn depend(&mut self, group: &str, artifact: &str, version: Option<&str>, file: &str) {
        if is_orm_artifact(artifact) {
            self.versions.push((
                version.unwrap_or("${hibernate.version}").to_owned(),
                file.to_owned(),
            ));
        }
        let framework = match group {
            "org.springframework.boot" => Some(Framework::SpringBoot),
            _ => group
                .contains("quarkus")
                .then_some(Framework::Quarkus)
                .filter(|_| group.starts_with(['i', '$'])),
        };
        if framework.is_some() {
            self.framework = self.framework.or(framework);
            self.framework_versions
                .extend(version.map(|version| (version.to_owned(), file.to_owned())));
            // A Boot project overrides the version of Hibernate by this property alone.
            self.versions
                .push(("${hibernate.version}".to_owned(), file.to_owned()));
        }
        self.uses_orm |= self.modules_read == 0
            && ["data-jpa", "hibernate-orm", "hibernate-reactive"]
                .iter()
                .any(|part| artifact.contains(part));
        self.dependencies.push((
            group.to_owned(),
            artifact.to_owned(),
            version.unwrap_or_default().to_owned(),
        ));
    }

    fn read_module(&mut self, folder: &Path, files: &Files) {
        let present =
            |name: &str| Some(Resource::file(folder.join(name))).filter(|file| file.path.is_file());
        for file in ["pom.xml", "ivy.xml"].into_iter().filter_map(present) {
            if let Ok(root) = files.read_xml(&file, &|_| None) {
                self.read_descriptor(&root);
            }
        }
        let scripts = [
            "build.gradle",
            "build.gradle.kts",
            "gradle/libs.versions.toml",
        ];
        for source in scripts
            .into_iter()
            .filter_map(present)
            .filter_map(|file| files.read(&file).ok())
        {
            self.read_script(&source.text, &source.name);
        }
        let lists = ["gradle.properties", "build.properties"];
        for source in lists
            .into_iter()
            .filter_map(present)
            .filter_map(|file| files.read(&file).ok())
        {
            for entry in properties_file::parse(&source.text) {
                self.define(&entry.key, &entry.value);
            }
        }
    }

    fn define(&mut self, name: &str, value: &str) {
        self.properties
            .entry(name.to_owned())
            .or_insert_with(|| value.to_owned());
    }

    fn read_descriptor(&mut self, element: &Element) {
        match element.name.as_str() {
            "properties" => element
                .children
                .iter()
                .for_each(|property| self.define(&property.name, property.text())),
            "dependency" | "parent" if element.attribute_or_child("scope") != Some("test") => {
                let part = |maven: &str, ivy: &str| {
                    element.attribute_or_child(maven).or(element.attribute(ivy))
                };
                let (group, artifact) = (
                    part("groupId", "org").unwrap_or_default(),
                    part("artifactId", "name").unwrap_or_default(),
                );
                self.depend(
                    group,
                    artifact,
                    part("version", "rev"),
                    &element.location.source.name,
                );
            }
            // A plug-in's own Hibernate is not the application's, and other profiles are not in
            // force.
            "build" | "reporting" => {}
            "profile"
                if element
                    .child("activation")
                    .and_then(|a| a.attribute_or_child("activeByDefault"))
                    != Some("true") => {}
            _ => element
                .children
                .iter()
                .for_each(|child| self.read_descriptor(child)),
        }
    }

    /// Gradle scripts are programs, so this reads only their usual lines: assignments and
    /// coordinates.
    fn read_script(&mut self, script: &str, file: &str) {
        for line in script
            .lines()
            .map(str::trim)
            .filter(|line| !line.starts_with("//") && !line.starts_with('#'))
        {
            let strings: Vec<&str> = line.split(['"', '\'']).skip(1).step_by(2).collect();
            let parts: Vec<&str> = strings
                .iter()
                .flat_map(|string| string.split(':'))
                .collect();
            let version = |written: &&str| {
                let variable = written
                    .trim_matches(['$', '{', '}'])
                    .trim_start_matches("project.");
                if written.starts_with(|c: char| c.is_ascii_digit()) {
                    (*written).to_owned()
                } else {
                    format!("${{{variable}}}")
                }
            };
            let is_plugin =
                line.starts_with("id") || line.contains("id =") || line.starts_with("apply");
            if let [
                plugin @ ("org.springframework.boot" | "io.quarkus"),
                rest @ ..,
            ] = parts.as_slice()
                && is_plugin
            {
                self.depend(plugin, "", rest.first().map(version).as_deref(), file);
            } else if let [group, artifact, rest @ ..] = parts.as_slice()
                && (group.contains('.') || group.contains("quarkus") || *artifact == "hsqldb")
                && !line.starts_with("test")
            {
                self.depend(group, artifact, rest.first().map(version).as_deref(), file);
            } else if let (Some((name, _)), [value]) = (line.split_once('='), strings.as_slice()) {
                let name = name.split_whitespace().last().unwrap_or_default();
                self.define(name.trim_start_matches("ext."), value);
            }
        }
    }
}

fn is_orm_artifact(artifact: &str) -> bool {
    let modules = [
        "",
        "-core",
        "-core-jakarta",
        "-entitymanager",
        "-annotations",
        "-platform",
        "-envers",
        "-c3p0",
    ];
    artifact
        .strip_prefix("hibernate")
        .is_some_and(|module| modules.contains(&module))
}

/// The Hibernate that each release of a framework brings along.
fn bundled_with(framework: Framework, version: &str) -> Option<HibernateVersion> {
    let mut numbers = version.split('.').map(|number| number.parse::<u32>().ok());
    Some(HibernateVersion(
        match (
            framework,
            numbers.next()??,
            numbers.next().flatten().unwrap_or(0),
        ) {
            (Framework::SpringBoot, ..=1, ..=3) => 4,
            (_, ..=2, _) => 5,
            (Framework::SpringBoot, 3, _) | (Framework::Quarkus, 3, ..=23) => 6,
            _ => 7,
        },
    ))
}

fn major_of(version: &str) -> Option<HibernateVersion> {
    let major: u8 = version
        .trim_start_matches(['[', '('])
        .split(|c: char| !c.is_ascii_digit())
        .next()?
        .parse()
        .ok()?;
    Some(HibernateVersion(major.clamp(3, HibernateVersion::NEWEST.0)))
}

/// The version that a jar's name tells, for builds that keep their libraries in a folder.
pub fn version_of_jar(name: &str) -> Option<HibernateVersion> {
    let version = ["hibernate-core-", "hibernate-", "hibernate"]
        .iter()
        .find_map(|start| name.strip_prefix(start))?;
    major_of(version.strip_suffix(".jar")?)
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
            assert_eq!(
                build.version(),
                Some((HibernateVersion(5), "build.gradle")),
                "{script}"
            );
        }
    }

    #[test]
    fn reads_jar_names() {
        assert_eq!(version_of_jar("hibernate3.jar"), Some(HibernateVersion(3)));
        assert_eq!(
            version_of_jar("hibernate-core-4.3.11.Final.jar"),
            Some(HibernateVersion(4))
        );
        assert_eq!(version_of_jar("hibernate-validator-6.2.0.jar"), None);
    }
}
