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
    /// Those of Hibernate, the nearest module's first.
    versions: Vec<WrittenVersion>,
    pub framework: Option<Framework>,
    framework_versions: Vec<WrittenVersion>,
    /// The nearest module itself depends on a framework's support for JPA.
    pub uses_orm: bool,
    modules_read: usize,
    dependencies: Vec<Coordinates>,
}

/// It may hold placeholders.
struct WrittenVersion {
    text: String,
    file: String,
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
    pub fn version(&self) -> Option<(HibernateVersion, &str)> {
        for written in &self.versions {
            if let Some(version) = major_of(&self.expand(&written.text)) {
                return Some((version, &written.file));
            }
        }
        for written in &self.framework_versions {
            if let Some(version) = bundled_with(self.framework?, &self.expand(&written.text)) {
                return Some((version, &written.file));
            }
        }
        None
    }

    fn expand(&self, text: &str) -> String {
        expand(text, &|name| self.properties.get(name).cloned())
    }

    pub fn dependencies(&self) -> Vec<Coordinates> {
        let expanded = |written: &Coordinates| {
            let mut version = self.expand(&written.version);
            if version.contains('$') {
                version.clear();
            }
            Coordinates {
                group: self.expand(&written.group),
                artifact: written.artifact.clone(),
                version,
            }
        };
        self.dependencies.iter().map(expanded).collect()
    }

    pub fn has_embedded_database(&self) -> bool {
        self.dependencies
            .iter()
            .any(|Coordinates { artifact, .. }| {
                ["h2", "hsqldb", "derby"].contains(&artifact.trim_start_matches("quarkus-jdbc-"))
            })
    }

    /// Notes a dependency, a parent or a plug-in.
    fn add_dependency(&mut self, group: &str, artifact: &str, version: Option<&str>, file: &str) {
        let written = |text: &str| WrittenVersion {
            text: text.to_owned(),
            file: file.to_owned(),
        };
        if is_orm_artifact(artifact) {
            self.versions
                .push(written(version.unwrap_or("${hibernate.version}")));
        }
        if let Some(framework) = framework_of(group) {
            self.framework.get_or_insert(framework);
            self.framework_versions.extend(version.map(written));
            // A Boot project overrides the version of Hibernate by this property alone.
            self.versions.push(written("${hibernate.version}"));
        }

        let orm_modules = ["data-jpa", "hibernate-orm", "hibernate-reactive"];
        if self.modules_read == 0 && orm_modules.iter().any(|part| artifact.contains(part)) {
            self.uses_orm = true;
        }
        self.dependencies.push(Coordinates {
            group: group.to_owned(),
            artifact: artifact.to_owned(),
            version: version.unwrap_or_default().to_owned(),
        });
    }

    fn read_module(&mut self, folder: &Path, files: &Files) {
        let present =
            |name: &str| Some(Resource::file(folder.join(name))).filter(|file| file.path.is_file());
        let read = |name: &str| files.read(&present(name)?).ok();

        for file in ["pom.xml", "ivy.xml"].into_iter().filter_map(present) {
            if let Ok(root) = files.read_xml(&file, &|_| None) {
                self.read_descriptor(&root);
            }
        }
        for name in [
            "build.gradle",
            "build.gradle.kts",
            "gradle/libs.versions.toml",
        ] {
            if let Some(source) = read(name) {
                self.read_script(&source.text, &source.name);
            }
        }
        for source in ["gradle.properties", "build.properties"]
            .into_iter()
            .filter_map(read)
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

    /// A part of a pom.xml or an ivy.xml.
    fn read_descriptor(&mut self, element: &Element) {
        match element.name.as_str() {
            "properties" => {
                for property in &element.children {
                    self.define(&property.name, property.text());
                }
            }
            "dependency" | "parent" if element.attribute_or_child("scope") != Some("test") => {
                let part =
                    |maven, ivy| element.attribute_or_child(maven).or(element.attribute(ivy));
                self.add_dependency(
                    part("groupId", "org").unwrap_or_default(),
                    part("artifactId", "name").unwrap_or_default(),
                    part("version", "rev"),
                    &element.location.source.name,
                );
            }
            // A plug-in's own Hibernate is not the application's.
            "build" | "reporting" => {}
            "profile" if !is_active_by_default(element) => {}
            _ => {
                for child in &element.children {
                    self.read_descriptor(child);
                }
            }
        }
    }

    /// Gradle scripts are programs, so this reads only their usual lines: assignments and
    /// coordinates.
    fn read_script(&mut self, script: &str, file: &str) {
        for line in script.lines().map(str::trim) {
            if !line.starts_with("//") && !line.starts_with('#') {
                self.read_script_line(line, file);
            }
        }
    }

    fn read_script_line(&mut self, line: &str, file: &str) {
        let strings: Vec<&str> = line.split(['"', '\'']).skip(1).step_by(2).collect();
        let parts: Vec<&str> = strings.iter().flat_map(|it| it.split(':')).collect();
        let version = |rest: &[&str]| rest.first().copied().map(gradle_version);
        let is_plugin =
            line.starts_with("id") || line.contains("id =") || line.starts_with("apply");
        let is_library = |group: &str, artifact: &str| {
            group.contains('.') || group.contains("quarkus") || artifact == "hsqldb"
        };

        match parts.as_slice() {
            [
                plugin @ ("org.springframework.boot" | "io.quarkus"),
                rest @ ..,
            ] if is_plugin => {
                self.add_dependency(plugin, "", version(rest).as_deref(), file);
            }
            [group, artifact, rest @ ..]
                if is_library(group, artifact) && !line.starts_with("test") =>
            {
                self.add_dependency(group, artifact, version(rest).as_deref(), file);
            }
            _ => {
                if let (Some((name, _)), [value]) = (line.split_once('='), strings.as_slice()) {
                    let name = name.split_whitespace().last().unwrap_or_default();
                    self.define(name.trim_start_matches("ext."), value);
                }
            }
        }
    }
}

/// A number as it is, and a variable as a placeholder.
fn gradle_version(written: &str) -> String {
    if written.starts_with(|c: char| c.is_ascii_digit()) {
        return written.to_owned();
    }
    let variable = written.trim_matches(['$', '{', '}']);
    format!("${{{}}}", variable.trim_start_matches("project."))
}

fn is_active_by_default(profile: &Element) -> bool {
    let activation = profile.child("activation");
    activation.and_then(|it| it.attribute_or_child("activeByDefault")) == Some("true")
}

fn framework_of(group: &str) -> Option<Framework> {
    if group == "org.springframework.boot" {
        Some(Framework::SpringBoot)
    } else if group.contains("quarkus") && group.starts_with(['i', '$']) {
        // `io.quarkus…`, or a placeholder such as `${quarkus.platform.group-id}`.
        Some(Framework::Quarkus)
    } else {
        None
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
    let major = numbers.next()??;
    let minor = numbers.next().flatten().unwrap_or(0);
    Some(HibernateVersion(match (framework, major, minor) {
        (Framework::SpringBoot, ..=1, ..=3) => 4,
        (_, ..=2, _) => 5,
        (Framework::SpringBoot, 3, _) | (Framework::Quarkus, 3, ..=23) => 6,
        _ => 7,
    }))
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
            "hibernate = \"5.6.1\"\ncore = { module = \"org.hibernate:hibernate-core\", \
             version.ref = \"hibernate\" }",
            "api 'org.hibernate:hibernate-validator:8.0.0'\n\
             api 'org.hibernate:hibernate-core:5.+'",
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
