//! The built-in example: a tea shop's mappings and database, unpacked into a folder that lasts as
//! long as the run.

use std::fs;
use std::io;
use std::path::PathBuf;

use tempfile::TempDir;

use crate::run::db;

const FILES: [(&str, &str); 4] = [
    ("hibernate.cfg.xml", include_str!("hibernate.cfg.xml")),
    ("Customer.hbm.xml", include_str!("Customer.hbm.xml")),
    ("Order.hbm.xml", include_str!("Order.hbm.xml")),
    ("Product.hbm.xml", include_str!("Product.hbm.xml")),
];

/// What the editor holds at first.
pub const FIRST_QUERY: &str = "\
select o, o.customer.name
from Order o
where o.total > 100
order by o.placed desc";

pub struct Demo(TempDir);

impl Demo {
    pub fn unpack() -> io::Result<Self> {
        let folder = TempDir::with_prefix("hibernaut-demo-")?;
        for (name, text) in FILES {
            fs::write(folder.path().join(name), text)?;
        }

        let file = folder.path().join("teashop.db");
        let refusals = db::create_sqlite(&file, [include_str!("teashop.sql")]);
        if let Some((_, reason)) = refusals.map_err(io::Error::other)?.pop() {
            return Err(io::Error::other(reason));
        }
        Ok(Self(folder))
    }

    pub fn path(&self) -> PathBuf {
        self.0.path().to_owned()
    }
}
