//! The options of the `ddl` exporter. It may need the database, so `generate` runs it.

use super::{Definition, KnownProperty, OUTPUT_DIR, Properties};

const FILE: KnownProperty = KnownProperty::text("file", "The script [schema.sql]");
const CREATE: KnownProperty = KnownProperty::flag("create", "Create everything [true]");
const DROP: KnownProperty = KnownProperty::flag("drop", "Drop everything first [false]");
const UPDATE: KnownProperty =
    KnownProperty::flag("update", "Only add what the database lacks [false]");
const EXPORT: KnownProperty = KnownProperty::flag("export", "Run it on the database [false]");
const HALT_ON_ERROR: KnownProperty = KnownProperty::flag(
    "haltonerror",
    "Stop at the first statement that fails [false]",
);
const DELIMITER: KnownProperty = KnownProperty::text("delimiter", "After each statement [;]");
const FORMAT: KnownProperty = KnownProperty::flag("format", "A line for each column [true]");
const DIALECT: KnownProperty = KnownProperty::text("dialect", "In place of the project's");

pub(super) const DEFINITION: Definition = Definition {
    purpose: "The schema's SQL",
    properties: &[
        FILE,
        CREATE,
        DROP,
        UPDATE,
        EXPORT,
        HALT_ON_ERROR,
        DELIMITER,
        FORMAT,
        DIALECT,
        OUTPUT_DIR,
    ],
    export: None,
};

pub struct DdlOptions<'p> {
    /// `None` if the property is set and empty.
    pub file: Option<&'p str>,
    /// An update neither creates nor drops.
    pub creates: bool,
    pub drops: bool,
    pub updates: bool,
    pub runs_on_database: bool,
    pub halts_on_error: bool,
    pub delimiter: &'p str,
    pub is_formatted: bool,
    pub dialect: Option<&'p str>,
}

impl<'p> DdlOptions<'p> {
    pub fn of(properties: &'p Properties) -> Self {
        let flag = |property: KnownProperty| properties.flag(property.name);
        let updates = flag(UPDATE).unwrap_or(false);
        // `outputfilename` is what Hibernate Tools calls it.
        let file = properties
            .get_even_if_empty(FILE.name)
            .or(properties.get_even_if_empty("outputfilename"))
            .unwrap_or("schema.sql");
        Self {
            file: (!file.is_empty()).then_some(file),
            creates: !updates && flag(CREATE).unwrap_or(true),
            drops: !updates && flag(DROP).unwrap_or(false),
            updates,
            runs_on_database: flag(EXPORT).unwrap_or(false),
            halts_on_error: flag(HALT_ON_ERROR).unwrap_or(false),
            delimiter: properties.get_even_if_empty(DELIMITER.name).unwrap_or(";"),
            is_formatted: flag(FORMAT).unwrap_or(true),
            dialect: properties.get(DIALECT.name),
        }
    }
}
