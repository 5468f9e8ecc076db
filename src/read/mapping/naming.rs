//! Naming strategies: the names that a mapping leaves out, and what becomes of every name on its
//! way to the database.

use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::text::simple_name;
use crate::model::{Difference, HibernateVersion, Identifier};
use crate::read::project::hibernaut_toml::{self, Named};
use crate::read::project::{Configuration, Framework, Settings};

/// Which of Hibernate's implicit strategies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Implicit {
    Jpa,
    LegacyJpa,
    LegacyHbm,
    ComponentPath,
    Spring,
    /// `ImprovedNamingStrategy`, of Hibernate 3 and 4.
    Improved,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Case {
    AsIs,
    Snake,
    UpperSnake,
    Upper,
    Lower,
}

impl Implicit {
    /// The one that goes with it, unless something says otherwise.
    fn usual_case(self) -> Case {
        match self {
            Self::Improved | Self::Spring => Case::Snake,
            Self::Jpa | Self::LegacyJpa | Self::LegacyHbm | Self::ComponentPath => Case::AsIs,
        }
    }
}

/// The values of `naming` in hibernaut.toml.
const STRATEGIES: [(&str, Implicit); 6] = [
    ("jpa", Implicit::Jpa),
    ("legacy-jpa", Implicit::LegacyJpa),
    ("legacy-hbm", Implicit::LegacyHbm),
    ("component-path", Implicit::ComponentPath),
    ("improved", Implicit::Improved),
    ("spring", Implicit::Spring),
];

/// The values of `case`.
const CASES: [(&str, Case); 5] = [
    ("as-is", Case::AsIs),
    ("snake", Case::Snake),
    ("upper-snake", Case::UpperSnake),
    ("upper", Case::Upper),
    ("lower", Case::Lower),
];

#[derive(Debug, Clone)]
pub struct Naming {
    pub implicit: Implicit,
    case: Case,
    table_prefix: String,
    column_prefix: String,
    quotes_all: bool,
    version: HibernateVersion,
}

impl Naming {
    /// The framework's default, then the configuration's strategies, then hibernaut.toml.
    pub fn of(
        configuration: &Configuration,
        named: &Named,
        version: HibernateVersion,
        faults: &mut Vec<Diagnostic>,
    ) -> Self {
        let implicit = match configuration.framework {
            Some(Framework::SpringBoot) => Implicit::Spring,
            _ if version.has(Difference::TwoNamingStrategies) => Implicit::Jpa,
            _ => Implicit::LegacyJpa,
        };
        let settings = &configuration.settings;
        let mut naming = Self {
            implicit,
            case: implicit.usual_case(),
            table_prefix: named.get("table-prefix").unwrap_or_default().to_owned(),
            column_prefix: named.get("column-prefix").unwrap_or_default().to_owned(),
            quotes_all: settings.flag("hibernate.globally_quoted_identifiers"),
            version,
        };

        let unknown_strategies = naming.follow_settings(settings);
        if named.get("naming").is_none() && named.get("case").is_none() {
            faults.extend(unknown_strategies);
        }
        if let Some(implicit) = chosen(named, "naming", &STRATEGIES, faults) {
            naming.reset_to(implicit);
        }
        if let Some(case) = chosen(named, "case", &CASES, faults) {
            naming.case = case;
        }
        naming
    }

    fn reset_to(&mut self, implicit: Implicit) {
        self.implicit = implicit;
        self.case = implicit.usual_case();
    }

    /// Returns a warning for each strategy that is the application's own.
    fn follow_settings(&mut self, settings: &Settings) -> Vec<Diagnostic> {
        // Hibernate 5 replaced the one strategy with two, and passes over the old setting.
        let names: &[&str] = if self.version.has(Difference::TwoNamingStrategies) {
            &[
                "hibernate.implicit_naming_strategy",
                "hibernate.physical_naming_strategy",
            ]
        } else {
            &["hibernate.ejb.naming_strategy"]
        };

        let mut warnings = Vec::new();
        for name in names {
            if let Some(class) = settings.get(name)
                && !self.follow(class)
            {
                let at = settings.location(name).map_or(Place::Nowhere, Place::from);
                let message = format!(
                    "only Java can run the naming strategy `{class}`, so names are taken to be \
                     {self}"
                );
                let help = format!(
                    "say what it does with `naming`, `case` and the prefixes in {}",
                    hibernaut_toml::FILE
                );
                let warning = Diagnostic::warning(at, message).about(class);
                warnings.push(warning.with_help(help));
            }
        }
        warnings
    }

    /// Takes on a strategy by its class or short name, if it is one that we know.
    fn follow(&mut self, class: &str) -> bool {
        let is_built_in = !class.contains('.')
            || class.starts_with("org.hibernate.")
            || class.starts_with("org.springframework.");
        match simple_name(class).trim_start_matches("ImplicitNamingStrategy") {
            _ if !is_built_in => return false,
            "default" | "jpa" | "JpaCompliantImpl" => self.implicit = Implicit::Jpa,
            "legacy-jpa" | "LegacyJpaImpl" => self.implicit = Implicit::LegacyJpa,
            "legacy-hbm" | "LegacyHbmImpl" => self.implicit = Implicit::LegacyHbm,
            "component-path" | "ComponentPathImpl" | "DefaultComponentSafeNamingStrategy" => {
                self.implicit = Implicit::ComponentPath
            }
            "SpringImplicitNamingStrategy" => self.implicit = Implicit::Spring,
            "PhysicalNamingStrategyStandardImpl" => self.case = Case::AsIs,
            "SpringPhysicalNamingStrategy"
            | "CamelCaseToUnderscoresNamingStrategy"
            | "PhysicalNamingStrategySnakeCaseImpl" => self.case = Case::Snake,
            "ImprovedNamingStrategy" => self.reset_to(Implicit::Improved),
            "SpringNamingStrategy" => self.reset_to(Implicit::Spring),
            "EJB3NamingStrategy" => self.reset_to(Implicit::LegacyJpa),
            "DefaultNamingStrategy" => self.reset_to(Implicit::LegacyHbm),
            _ => return false,
        }
        true
    }

    /// The settings under which plain Hibernate gives the same names, as far as it has a strategy
    /// for them.
    pub fn settings(&self) -> Vec<(&'static str, &'static str)> {
        if self.case != Case::Snake || !self.version.has(Difference::TwoNamingStrategies) {
            return Vec::new();
        }
        let snake = if self.version.has(Difference::SnakeCaseStrategyClass) {
            "org.hibernate.boot.model.naming.PhysicalNamingStrategySnakeCaseImpl"
        } else {
            "org.hibernate.boot.model.naming.CamelCaseToUnderscoresNamingStrategy"
        };
        vec![("hibernate.physical_naming_strategy", snake)]
    }

    pub fn table(&self, logical: &str) -> Identifier {
        self.physical(&self.table_prefix, logical)
    }

    pub fn column(&self, logical: &str) -> Identifier {
        self.physical(&self.column_prefix, logical)
    }

    pub fn schema(&self, logical: &str) -> Identifier {
        self.physical("", logical)
    }

    /// A name as it was before its prefix, for making other names from it.
    pub fn unprefixed<'n>(&self, name: &'n Identifier) -> &'n str {
        [&self.table_prefix, &self.column_prefix]
            .iter()
            .filter(|prefix| !prefix.is_empty())
            .find_map(|prefix| name.text.strip_prefix(*prefix))
            .unwrap_or(&name.text)
    }

    fn physical(&self, prefix: &str, logical: &str) -> Identifier {
        let Identifier { text, quoted } = Identifier::parse(logical);
        let text = match self.case {
            _ if quoted && self.version.has(Difference::QuotedNamesKeepCase) => text,
            Case::AsIs => text,
            Case::Snake => self.underscored(&text).to_lowercase(),
            Case::UpperSnake => self.underscored(&text).to_uppercase(),
            Case::Upper => text.to_uppercase(),
            Case::Lower => text.to_lowercase(),
        };
        Identifier {
            text: format!("{prefix}{text}"),
            quoted: quoted || self.quotes_all,
        }
    }

    /// Hibernate's rule, which is not heck's: an underscore goes only before a capital that has a
    /// small letter on each side. From Hibernate 7 on, a digit counts as a small letter.
    fn underscored(&self, name: &str) -> String {
        let chars: Vec<char> = name.replace('.', "_").chars().collect();
        let is_small = |at: usize| {
            chars.get(at).is_some_and(|c| {
                c.is_lowercase()
                    || self.version.has(Difference::DigitsBreakWords) && c.is_ascii_digit()
            })
        };

        let mut underscored = String::new();
        for (at, c) in chars.iter().enumerate() {
            if at > 0 && c.is_uppercase() && is_small(at - 1) && is_small(at + 1) {
                underscored.push('_');
            }
            underscored.push(*c);
        }
        underscored
    }
}

/// The value of a key of hibernaut.toml. Warns of one that is not among the choices.
fn chosen<T: Copy>(
    named: &Named,
    key: &str,
    choices: &[(&str, T)],
    faults: &mut Vec<Diagnostic>,
) -> Option<T> {
    let wanted = named.get(key)?;
    if let Some((_, value)) = choices.iter().find(|(name, _)| *name == wanted) {
        return Some(*value);
    }

    let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
    let message = format!("`{key}` is one of {}, not `{wanted}`", names.join(", "));
    faults.push(hibernaut_toml::warning(message));
    None
}

fn name_of<T: PartialEq>(value: T, choices: &[(&'static str, T)]) -> &'static str {
    let found = choices.iter().find(|(_, choice)| *choice == value);
    found.map_or("", |(name, _)| name)
}

impl std::fmt::Display for Naming {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let implicit = name_of(self.implicit, &STRATEGIES);
        write!(f, "{implicit}, {}", name_of(self.case, &CASES))
    }
}

#[cfg(test)]
mod tests {
    use heck::ToSnakeCase;

    use super::*;

    #[test]
    fn snake_case_is_hibernates_and_not_hecks() {
        let naming = Naming {
            implicit: Implicit::Spring,
            case: Case::Snake,
            table_prefix: String::new(),
            column_prefix: String::new(),
            quotes_all: false,
            version: HibernateVersion::NEWEST,
        };
        assert_eq!(naming.column("homePort").text, "home_port");
        assert_eq!(naming.column("homeURL").text, "homeurl");
        assert_eq!("homeURL".to_snake_case(), "home_url");
    }
}
