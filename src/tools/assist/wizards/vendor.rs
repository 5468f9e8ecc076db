//! The dialect class, the driver and the usual URL that go with each database.

use crate::compile::sql::Dialect;
use crate::model::{Difference, HibernateVersion};

pub struct Vendor {
    /// As its [`Dialect`] is named.
    pub name: &'static str,
    pub driver: &'static str,
    /// With `{}` for the database's name.
    url: &'static str,
    /// The start of its dialect's class name in Hibernate 3 and 4, in 5, and since.
    dialects: [&'static str; 3],
}

const fn vendor(
    name: &'static str,
    driver: &'static str,
    url: &'static str,
    dialects: [&'static str; 3],
) -> Vendor {
    Vendor {
        name,
        driver,
        url,
        dialects,
    }
}

pub static VENDORS: [Vendor; 9] = [
    vendor(
        "PostgreSQL",
        "org.postgresql.Driver",
        "jdbc:postgresql://localhost:5432/{}",
        ["PostgreSQL", "PostgreSQL9", "PostgreSQL"],
    ),
    vendor(
        "MySQL",
        "com.mysql.cj.jdbc.Driver",
        "jdbc:mysql://localhost:3306/{}",
        ["MySQL5InnoDB", "MySQL57", "MySQL"],
    ),
    vendor(
        "MariaDB",
        "org.mariadb.jdbc.Driver",
        "jdbc:mariadb://localhost:3306/{}",
        ["MySQL5InnoDB", "MariaDB103", "MariaDB"],
    ),
    vendor(
        "SQLite",
        "org.sqlite.JDBC",
        "jdbc:sqlite:{}.db",
        ["SQLite"; 3],
    ),
    vendor("H2", "org.h2.Driver", "jdbc:h2:mem:{}", ["H2"; 3]),
    vendor(
        "HSQLDB",
        "org.hsqldb.jdbc.JDBCDriver",
        "jdbc:hsqldb:mem:{}",
        ["HSQL"; 3],
    ),
    vendor(
        "Oracle",
        "oracle.jdbc.OracleDriver",
        "jdbc:oracle:thin:@//localhost:1521/{}",
        ["Oracle10g", "Oracle12c", "Oracle"],
    ),
    vendor(
        "SQL Server",
        "com.microsoft.sqlserver.jdbc.SQLServerDriver",
        "jdbc:sqlserver://localhost:1433;databaseName={}",
        ["SQLServer2008", "SQLServer2012", "SQLServer"],
    ),
    vendor(
        "DB2",
        "com.ibm.db2.jcc.DB2Driver",
        "jdbc:db2://localhost:50000/{}",
        ["DB2"; 3],
    ),
];

impl Vendor {
    /// By a database's name, a dialect's or a driver's class, or a URL.
    pub fn named(name: &str) -> Option<&'static Self> {
        // Only a URL's scheme counts, as a file may be called anything.
        let scheme = name.trim().trim_start_matches("jdbc:").split(':').next()?;
        let dialect = Dialect::named(scheme).or(Dialect::named(name))?;
        VENDORS.iter().find(|vendor| vendor.name == dialect.name)
    }

    pub fn is_named_by(&self, name: &str) -> bool {
        Self::named(name).is_some_and(|vendor| vendor.name == self.name)
    }

    /// MySQL's databases are catalogs to JDBC.
    pub(super) fn has_catalogs(&self) -> bool {
        matches!(self.name, "MySQL" | "MariaDB")
    }

    pub fn url(&self, database: &str) -> String {
        self.url.replace("{}", database)
    }

    /// SQLite's is in a library of its own.
    pub fn dialect(&self, version: HibernateVersion) -> String {
        let package = match self.name {
            "SQLite" if version.has(Difference::UnversionedDialects) => "org.hibernate.community",
            "SQLite" => "org.sqlite.hibernate",
            _ => "org.hibernate",
        };
        let [oldest, versioned, unversioned] = self.dialects;
        let name = if version.has(Difference::UnversionedDialects) {
            unversioned
        } else if version.has(Difference::VersionedDialects) {
            versioned
        } else {
            oldest
        };
        format!("{package}.dialect.{name}Dialect")
    }
}
