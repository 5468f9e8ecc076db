//! A unit of persistence.xml, and a session factory or entity manager factory among Spring's XML
//! beans.

use super::configuration::{Reader, Scan};
use super::inventory::is_mapping;
use super::resources::Resource;
use crate::base::diagnostic::{Diagnostic, Location};
use crate::read::xml::Element;

pub fn is_factory(bean: &Element) -> bool {
    let class = bean.attribute("class").unwrap_or_default();
    bean.name == "bean"
        && (class.ends_with("SessionFactoryBean") && !class.contains("batis")
            || class.ends_with("LocalContainerEntityManagerFactoryBean"))
}

/// Each text under a Spring property, however it is wrapped in lists.
fn texts(element: &Element) -> Vec<&str> {
    let own = element
        .attribute("value")
        .or(Some(element.text()).filter(|text| !text.is_empty()));
    own.into_iter()
        .chain(element.children.iter().flat_map(texts))
        .collect()
}

/// A bean's property, as an element or in the `p:` shorthand.
fn property<'e>(bean: &'e Element, name: &str) -> Option<(Vec<&'e str>, &'e Element)> {
    let element = bean
        .children_named("property")
        .find(|property| property.attribute("name") == Some(name));
    element
        .map(|element| (texts(element), element))
        .or_else(|| Some((vec![bean.attribute(&format!("p:{name}"))?], bean)))
}

/// Ant-style: `*` stays within a folder, and `**` does not.
pub fn is_match(pattern: &str, path: &str) -> bool {
    match pattern.split_once('*') {
        None => pattern == path,
        Some((before, after)) => path.strip_prefix(before).is_some_and(|rest| {
            let (crosses, after) = after.strip_prefix('*').map_or((false, after), |after| {
                (true, after.trim_start_matches('/'))
            });
            let reach = if crosses {
                rest.len()
            } else {
                rest.find('/').unwrap_or(rest.len())
            };
            (0..=reach).any(|at| rest.get(at..).is_some_and(|rest| is_match(after, rest)))
        }),
    }
}

impl Reader<'_> {
    pub(super) fn read_unit(&mut self, file: &Resource, unit: &Element) {
        self.read_default_properties();
        if let Some(provider) = unit
            .child("provider")
            .filter(|provider| !provider.text().to_lowercase().contains("hibernate"))
        {
            let message =
                "this unit is for another JPA provider, and is read as Hibernate would read it";
            self.diagnostics.push(
                Diagnostic::warning(&provider.location, message)
                    .with_rule(crate::base::diagnostic::Rule::OtherProvider),
            );
        }
        for source in ["jta-data-source", "non-jta-data-source"]
            .iter()
            .filter_map(|name| unit.child(name))
        {
            self.settings.set(
                "hibernate.connection.datasource",
                source.text(),
                source.location.clone(),
            );
        }
        for property in unit
            .child("properties")
            .into_iter()
            .flat_map(|all| all.children_named("property"))
        {
            if let Some(name) = property.attribute("name") {
                self.settings.set(
                    name,
                    property.raw_attribute("value").unwrap_or_default(),
                    property.location.clone(),
                );
            }
        }
        self.classes.listed.extend(
            unit.children_named("class")
                .map(|class| (class.text().to_owned(), class.location.clone())),
        );
        for mapping in unit.children_named("mapping-file") {
            self.add_resource(mapping.text(), &mapping.location);
        }
        self.mappings
            .extend(Some(file.sibling("orm.xml")).filter(|usual| self.project.files.exists(usual)));
        if unit
            .child("exclude-unlisted-classes")
            .is_none_or(|excludes| excludes.text() == "false")
        {
            self.scan = Scan::Module;
            self.mappings.extend(
                self.project
                    .inventory
                    .own(|resource| is_mapping(resource) && self.belongs(resource)),
            );
        }
        for jar in unit.children_named("jar-file") {
            let name = jar.text().rsplit('/').next().unwrap_or_default();
            match self
                .find(name)
                .and_then(|found| self.project.files.entries(&found).ok())
            {
                Some(entries) => self.classes.files.extend(
                    entries
                        .into_iter()
                        .filter(|entry| entry.file_name().ends_with(".class")),
                ),
                // Unbuilt, the jar is one of the project's other modules.
                None => self.scan = Scan::Project,
            }
        }
    }

    pub(super) fn read_bean(&mut self, beans: &Element, factory: &Element) {
        self.read_default_properties();
        let holders = beans.children.iter().filter(|bean| {
            bean.name == "property-placeholder"
                || bean
                    .attribute("class")
                    .is_some_and(|class| class.contains("PlaceholderConfigurer"))
        });
        let own = std::mem::take(&mut self.settings);
        for list in holders.flat_map(|holder| {
            holder
                .attribute("location")
                .into_iter()
                .chain(texts(holder))
        }) {
            list.split(',')
                .flat_map(|pattern| self.matching(pattern))
                .collect::<Vec<_>>()
                .iter()
                .for_each(|file| self.read_properties(file));
        }
        self.placeholders = std::mem::replace(&mut self.settings, own);

        for (patterns, _) in ["configLocation", "configLocations"]
            .iter()
            .filter_map(|name| property(factory, name))
        {
            patterns
                .iter()
                .flat_map(|pattern| self.matching(pattern))
                .collect::<Vec<_>>()
                .iter()
                .for_each(|file| self.read_hibernate_xml(file));
        }
        self.read_data_source(beans, factory);
        for (_, list) in ["hibernateProperties", "jpaProperties", "jpaPropertyMap"]
            .iter()
            .filter_map(|name| property(factory, name))
        {
            for entry in list.children.iter().flat_map(|wrapper| &wrapper.children) {
                entry.attribute("key").inspect(|key| {
                    self.settings.set(
                        key,
                        texts(entry).first().unwrap_or(&""),
                        entry.location.clone(),
                    )
                });
            }
            for entry in list
                .attribute_or_child("value")
                .map(super::properties_file::parse)
                .unwrap_or_default()
            {
                self.settings
                    .set(&entry.key, &entry.value, list.location.clone());
            }
        }
        for (name, setting) in [
            ("namingStrategy", "ejb.naming_strategy"),
            ("physicalNamingStrategy", "physical_naming_strategy"),
            ("implicitNamingStrategy", "implicit_naming_strategy"),
        ] {
            if let Some((class, at)) = referenced(beans, factory, name)
                .and_then(|bean| Some((bean.attribute("class")?, &bean.location)))
            {
                self.settings
                    .set(&format!("hibernate.{setting}"), class, at.clone());
            }
        }
        let values = |name: &str| {
            property(factory, name).into_iter().flat_map(|(texts, at)| {
                texts
                    .into_iter()
                    .flat_map(|text| text.split(','))
                    .map(move |text| (text.trim(), &at.location))
            })
        };
        let patterns = values("mappingResources")
            .chain(values("mappingLocations"))
            .map(|(pattern, at)| (pattern.to_owned(), at));
        for (pattern, at) in patterns.chain(
            values("mappingDirectoryLocations")
                .map(|(folder, at)| (format!("{}/**/*.hbm.xml", folder.trim_end_matches('/')), at)),
        ) {
            self.add_matching(&pattern, at);
        }
        self.classes
            .listed
            .extend(values("annotatedClasses").map(|(class, at)| (class.to_owned(), at.clone())));
        self.classes.packages.extend(
            values("packagesToScan")
                .map(|(package, _)| package.split(".*").next().unwrap_or(package).to_owned()),
        );
        if !self.classes.packages.is_empty()
            || self.classes.listed.is_empty() && self.mappings.is_empty()
        {
            self.scan = Scan::Project;
        }
    }

    fn read_data_source(&mut self, beans: &Element, factory: &Element) {
        let Some(source) = referenced(beans, factory, "dataSource") else {
            return;
        };
        let names = [
            ("url", "url"),
            ("jdbcUrl", "url"),
            ("username", "username"),
            ("user", "username"),
            ("password", "password"),
            ("jndiName", "datasource"),
        ];
        for (theirs, ours) in names {
            if let Some((values, at)) = property(source, theirs) {
                self.settings.set(
                    &format!("hibernate.connection.{ours}"),
                    values.first().unwrap_or(&""),
                    at.location.clone(),
                );
            }
        }
        let embedded = (source.name == "embedded-database").then_some(("url", "jdbc:h2:mem:"));
        if let Some((name, value)) = source
            .attribute("jndi-name")
            .map(|name| ("datasource", name))
            .or(embedded)
        {
            self.settings.set(
                &format!("hibernate.connection.{name}"),
                value,
                source.location.clone(),
            );
        }
    }

    fn add_matching(&mut self, pattern: &str, at: &Location) {
        if pattern.contains('*') {
            self.mappings.extend(self.matching(pattern))
        } else {
            self.add_resource(pattern.rsplit(':').next().unwrap_or(pattern), at)
        }
    }

    /// The resources that a Spring location names.
    pub(super) fn matching(&self, location: &str) -> Vec<Resource> {
        let pattern = location
            .trim()
            .rsplit(':')
            .next()
            .unwrap_or(location)
            .trim_start_matches(['/', '.']);
        if !pattern.contains('*') || pattern.matches('*').count() > 8 {
            return self.find(pattern).into_iter().collect();
        }
        let is_wanted = |resource: &Resource| {
            self.is_visible(resource)
                && is_match(&format!("**/{pattern}"), &resource.path.to_string_lossy())
        };
        self.project.inventory.own(is_wanted)
    }
}

/// The bean that a property holds or refers to, if it is in the same file.
fn referenced<'e>(beans: &'e Element, bean: &'e Element, name: &str) -> Option<&'e Element> {
    let element = property(bean, name)
        .map(|(_, element)| element)
        .filter(|element| element.name == "property");
    let wanted = element.and_then(|element| {
        element.attribute("ref").or_else(|| {
            element
                .child("ref")?
                .attribute("bean")
                .or(element.child("ref")?.attribute("local"))
        })
    });
    let wanted = wanted.or(bean.attribute(&format!("p:{name}-ref")));
    element
        .and_then(|element| element.child("bean"))
        .or_else(|| {
            beans.children.iter().find(|other| {
                wanted.is_some() && other.attribute("id").or(other.attribute("name")) == wanted
            })
        })
}
