//! Naming strategies: the names that a mapping leaves out, and what becomes of every name on its
//! way to the database.

use crate::base::diagnostic::{Diagnostic, Location, Place};
use crate::base::text::simple_name;
use crate::model::{Difference, HibernateVersion, Identifier};
use crate::read::project::hibernaut_toml::{self, Named};
use crate::read::project::{Configuration, Framework};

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

const PRESETS: [(&str, Implicit, Case); 6] = [
    ("jpa", Implicit::Jpa, Case::AsIs),
    ("legacy-jpa", Implicit::LegacyJpa, Case::AsIs),
    ("legacy-hbm", Implicit::LegacyHbm, Case::AsIs),
    ("component-path", Implicit::ComponentPath, Case::AsIs),
    ("improved", Implicit::Improved, Case::Snake),
    ("spring", Implicit::Spring, Case::Snake),
];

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
    pub fn of(
        configuration: &Configuration,
        named: &Named,
        version: HibernateVersion,
        faults: &mut Vec<Diagnostic>,
    ) -> Self {
        let (implicit, case) = match configuration.framework {
            Some(Framework::SpringBoot) => (Implicit::Spring, Case::Snake),
            _ if version.has(Difference::TwoNamingStrategies) => (Implicit::Jpa, Case::AsIs),
            _ => (Implicit::LegacyJpa, Case::AsIs),
        };
        let text = |key| named.get(key).unwrap_or_default().to_owned();
        let quotes_all = configuration
            .settings
            .flag("hibernate.globally_quoted_identifiers");
        let mut naming = Self {
            implicit,
            case,
            table_prefix: text("table-prefix"),
            column_prefix: text("column-prefix"),
            quotes_all,
            version,
        };
        // Hibernate 5 replaced the one strategy with two, and passes over the old setting.
        let settings: &[&str] = if version.has(Difference::TwoNamingStrategies) {
            &["implicit_naming_strategy", "physical_naming_strategy"]
        } else {
            &["ejb.naming_strategy"]
        };
        for setting in settings
            .iter()
            .map(|setting| format!("hibernate.{setting}"))
        {
            let is_overridden = ["naming", "case"]
                .iter()
                .any(|key| named.get(key).is_some());
            if let Some(class) = configuration
                .settings
                .get(&setting)
                .filter(|class| !naming.follow(class) && !is_overridden)
            {
                let at = configuration
                    .settings
                    .location(&setting)
                    .map_or(Place::Nowhere, Place::from);
                let warning = Diagnostic::warning(
                    at,
                    format!(
                        "only Java can run the naming strategy `{class}`, so names are taken to be {naming}"
                    ),
                );
                faults.push(warning.with_help(format!(
                    "say what it does with `naming`, `case` and the prefixes in {}",
                    hibernaut_toml::FILE
                )));
            }
        }
        let mut unknown = |key: &str, value: &str, known: Vec<&str>| {
            faults.push(Diagnostic::warning(
                &Location::unread(hibernaut_toml::FILE),
                format!("`{key}` is one of {}, not `{value}`", known.join(", ")),
            ));
        };
        if let Some(wanted) = named.get("naming") {
            match PRESETS.iter().find(|(name, ..)| *name == wanted) {
                Some((_, implicit, case)) => (naming.implicit, naming.case) = (*implicit, *case),
                None => unknown("naming", wanted, PRESETS.map(|(name, ..)| name).into()),
            }
        }
        if let Some(wanted) = named.get("case") {
            match CASES.iter().find(|(name, _)| *name == wanted) {
                Some((_, case)) => naming.case = *case,
                None => unknown("case", wanted, CASES.map(|(name, _)| name).into()),
            }
        }
        naming
    }

    /// Takes on a strategy by its class or short name, if it is one that we know.
    fn follow(&mut self, class: &str) -> bool {
        let is_theirs = !class.contains('.')
            || class.starts_with("org.hibernate.")
            || class.starts_with("org.springframework.");
        match simple_name(class).trim_start_matches("ImplicitNamingStrategy") {
            _ if !is_theirs => return false,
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
            "ImprovedNamingStrategy" => {
                (self.implicit, self.case) = (Implicit::Improved, Case::Snake)
            }
            "SpringNamingStrategy" => (self.implicit, self.case) = (Implicit::Spring, Case::Snake),
            "EJB3NamingStrategy" => (self.implicit, self.case) = (Implicit::LegacyJpa, Case::AsIs),
            "DefaultNamingStrategy" => {
                (self.implicit, self.case) = (Implicit::LegacyHbm, Case::AsIs)
            }
            _ => return false,
        }
        true
    }

    /// The settings under which plain Hibernate gives the same names, as far as it has a strategy
    /// for them.
    pub fn settings(&self) -> Vec<(&'static str, &'static str)> {
        if !self.version.has(Difference::TwoNamingStrategies) {
            return Vec::new();
        }
        let snake = if self.version.has(Difference::SnakeCaseStrategyClass) {
            "org.hibernate.boot.model.naming.PhysicalNamingStrategySnakeCaseImpl"
        } else {
            "org.hibernate.boot.model.naming.CamelCaseToUnderscoresNamingStrategy"
        };
        (self.case == Case::Snake)
            .then_some(("hibernate.physical_naming_strategy", snake))
            .into_iter()
            .collect()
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

    /// An underscore goes only before a capital that has a small letter on each side, so `homeURL`
    /// gets none. From Hibernate 7 on, a digit counts as a small letter.
    fn underscored(&self, name: &str) -> String {
        let chars: Vec<char> = name.replace('.', "_").chars().collect();
        let is_small = |at: usize| {
            chars.get(at).is_some_and(|c| {
                c.is_lowercase()
                    || self.version.has(Difference::DigitsBreakWords) && c.is_ascii_digit()
            })
        };
        let with_break = |(at, c): (usize, &char)| {
            (at > 0 && c.is_uppercase() && is_small(at - 1) && is_small(at + 1))
                .then_some('_')
                .into_iter()
                .chain([*c])
        };
        chars.iter().enumerate().flat_map(with_break).collect()
    }
}

impl std::fmt::Display for Naming {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let implicit = PRESETS
            .iter()
            .find(|(_, implicit, _)| *implicit == self.implicit)
            .map_or("", |(name, ..)| name);
        write!(
            f,
            "{implicit}, {}",
            CASES
                .iter()
                .find(|(_, case)| *case == self.case)
                .map_or("", |(name, _)| name)
        )
    }
}
