//! A session factory or an entity manager factory among Spring's XML beans.

use super::properties_file;
use super::reader::{Reader, Scan};
use crate::base::diagnostic::Location;
use crate::read::xml::Element;

/// A factory's properties that hold a naming strategy, and Hibernate's setting for each.
const NAMING_STRATEGIES: [(&str, &str); 3] = [
    ("namingStrategy", "hibernate.ejb.naming_strategy"),
    (
        "physicalNamingStrategy",
        "hibernate.physical_naming_strategy",
    ),
    (
        "implicitNamingStrategy",
        "hibernate.implicit_naming_strategy",
    ),
];

/// Likewise for the properties of the usual data sources.
const DATA_SOURCE: [(&str, &str); 6] = [
    ("url", "hibernate.connection.url"),
    ("jdbcUrl", "hibernate.connection.url"),
    ("username", "hibernate.connection.username"),
    ("user", "hibernate.connection.username"),
    ("password", "hibernate.connection.password"),
    ("jndiName", "hibernate.connection.datasource"),
];

pub fn is_factory(bean: &Element) -> bool {
    let class = bean.attribute("class").unwrap_or_default();
    bean.name == "bean"
        && (class.ends_with("SessionFactoryBean") && !class.contains("batis")
            || class.ends_with("LocalContainerEntityManagerFactoryBean"))
}

pub fn id_or_name(element: &Element) -> Option<&str> {
    element.attribute("id").or(element.attribute("name"))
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

fn property_element<'e>(bean: &'e Element, name: &str) -> Option<&'e Element> {
    let mut properties = bean.children_named("property");
    properties.find(|property| property.attribute("name") == Some(name))
}

/// The texts of a bean's property and the element that has them: its own, or with the `p:`
/// shorthand the bean's.
fn property<'e>(bean: &'e Element, name: &str) -> Option<(Vec<&'e str>, &'e Element)> {
    match property_element(bean, name) {
        Some(element) => Some((texts(element), element)),
        None => Some((vec![bean.attribute(&format!("p:{name}"))?], bean)),
    }
}

/// The items of a property, in a list or between commas, each with its place.
fn items<'e>(bean: &'e Element, name: &str) -> Vec<(&'e str, &'e Location)> {
    let Some((texts, element)) = property(bean, name) else {
        return Vec::new();
    };
    let items = texts.into_iter().flat_map(|text| text.split(','));
    items.map(|item| (item.trim(), &element.location)).collect()
}

/// The bean that a property holds or refers to, if it is in the same file.
fn referenced<'e>(beans: &'e Element, bean: &'e Element, name: &str) -> Option<&'e Element> {
    let element = property_element(bean, name);
    if let Some(inner) = element.and_then(|element| element.child("bean")) {
        return Some(inner);
    }

    let in_child = || {
        let reference = element?.child("ref")?;
        reference.attribute("bean").or(reference.attribute("local"))
    };
    let wanted = element
        .and_then(|element| element.attribute("ref"))
        .or_else(in_child)
        .or(bean.attribute(&format!("p:{name}-ref")))?;
    beans
        .children
        .iter()
        .find(|other| id_or_name(other) == Some(wanted))
}

impl Reader<'_> {
    pub fn read_bean(&mut self, beans: &Element, factory: &Element) {
        self.read_default_properties();
        self.read_placeholder_files(beans);

        for name in ["configLocation", "configLocations"] {
            for location in property(factory, name)
                .into_iter()
                .flat_map(|(texts, _)| texts)
            {
                for file in self.matching(location) {
                    self.read_cfg_xml(&file);
                }
            }
        }
        if let Some(source) = referenced(beans, factory, "dataSource") {
            self.read_data_source(source);
        }
        self.read_bean_settings(beans, factory);
        self.read_bean_mappings(factory);
    }

    fn read_placeholder_files(&mut self, beans: &Element) {
        // The files are read as settings, so the true settings step aside meanwhile.
        let settings = std::mem::take(&mut self.settings);
        for bean in &beans.children {
            let class = bean.attribute("class").unwrap_or_default();
            if bean.name != "property-placeholder" && !class.contains("PlaceholderConfigurer") {
                continue;
            }
            for list in bean.attribute("location").into_iter().chain(texts(bean)) {
                for file in self.matching_any(list) {
                    self.read_properties(&file);
                }
            }
        }
        self.placeholders = std::mem::replace(&mut self.settings, settings);
    }

    fn read_data_source(&mut self, source: &Element) {
        for (name, setting) in DATA_SOURCE {
            if let Some((values, element)) = property(source, name) {
                let value = values.first().unwrap_or(&"");
                self.settings.set(setting, value, element.location.clone());
            }
        }

        let at = source.location.clone();
        if let Some(name) = source.attribute("jndi-name") {
            self.settings
                .set("hibernate.connection.datasource", name, at);
        } else if source.name == "embedded-database" {
            self.settings
                .set("hibernate.connection.url", "jdbc:h2:mem:", at);
        }
    }

    fn read_bean_settings(&mut self, beans: &Element, factory: &Element) {
        for name in ["hibernateProperties", "jpaProperties", "jpaPropertyMap"] {
            let Some((_, list)) = property(factory, name) else {
                continue;
            };
            // They are within `<props>` or `<map>`, or else are the text of a properties file.
            for entry in list.children.iter().flat_map(|wrapper| &wrapper.children) {
                if let Some(key) = entry.attribute("key") {
                    let value = texts(entry).first().copied().unwrap_or_default();
                    self.settings.set(key, value, entry.location.clone());
                }
            }
            let text = list.attribute_or_child("value").unwrap_or_default();
            for entry in properties_file::parse(text) {
                self.settings
                    .set(&entry.key, &entry.value, list.location.clone());
            }
        }

        for (name, setting) in NAMING_STRATEGIES {
            if let Some(bean) = referenced(beans, factory, name)
                && let Some(class) = bean.attribute("class")
            {
                self.settings.set(setting, class, bean.location.clone());
            }
        }
    }

    fn read_bean_mappings(&mut self, factory: &Element) {
        for name in ["mappingResources", "mappingLocations"] {
            for (location, at) in items(factory, name) {
                if location.contains('*') {
                    self.mappings.extend(self.matching(location));
                } else {
                    self.add_resource(location.rsplit(':').next().unwrap_or(location), at);
                }
            }
        }
        for (folder, _) in items(factory, "mappingDirectoryLocations") {
            let pattern = format!("{}/**/*.hbm.xml", folder.trim_end_matches('/'));
            self.mappings.extend(self.matching(&pattern));
        }

        for (class, at) in items(factory, "annotatedClasses") {
            self.classes.listed.push((class.to_owned(), at.clone()));
        }
        for (pattern, _) in items(factory, "packagesToScan") {
            let package = pattern.split(".*").next().unwrap_or(pattern);
            self.classes.packages.push(package.to_owned());
        }
        let lists_nothing = self.classes.listed.is_empty() && self.mappings.is_empty();
        if lists_nothing || !self.classes.packages.is_empty() {
            self.scan = Scan::Project;
        }
    }
}
