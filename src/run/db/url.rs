//! Database URLs, as JDBC drivers and the databases' own clients write them.
//!
//! The `url` crate reads the options. What comes before them is split here, because drivers accept
//! forms that `Url::parse` refuses or misreads: several hosts with ports, a port with no host, a
//! raw `/` or `#` in a password, an IPv6 zone, a relative `file:` path. The tests show each.

use percent_encoding::percent_decode_str;
use url::form_urlencoded;

/// Drivers that only wrap another one.
const WRAPPERS: [&str; 3] = ["p6spy:", "log4jdbc:", "otel:"];

/// `[jdbc:][wrapper:]scheme:location[?query]`
pub struct DatabaseUrl<'a> {
    pub text: &'a str,
    pub is_jdbc: bool,
    pub scheme: &'a str,
    /// All that follows the scheme's colon.
    pub rest: &'a str,
    pub location: &'a str,
    query: &'a str,
}

/// The location of a server: `[//[login@]hosts/]database`, with nothing decoded.
pub struct ServerLocation<'a> {
    /// `user` or `user:password`.
    pub login: Option<&'a str>,
    /// Separated by commas.
    pub hosts: &'a str,
    pub database: &'a str,
}

impl<'a> DatabaseUrl<'a> {
    pub fn parse(text: &'a str) -> Result<Self, String> {
        let text = text.trim();
        let after_jdbc = text.strip_prefix("jdbc:");
        let native = after_jdbc.unwrap_or(text);
        let unwrapped = WRAPPERS
            .iter()
            .find_map(|wrapper| native.strip_prefix(wrapper));

        let Some((scheme, rest)) = unwrapped.unwrap_or(native).split_once(':') else {
            let schemes = "`jdbc:postgresql:`, `jdbc:mysql:`, `jdbc:mariadb:` or `jdbc:sqlite:`";
            return Err(format!("a URL starts with {schemes}"));
        };
        let (location, query) = rest.split_once('?').unwrap_or((rest, ""));
        Ok(Self {
            text,
            is_jdbc: after_jdbc.is_some(),
            scheme,
            rest,
            location,
            query,
        })
    }

    pub fn has_scheme(&self, scheme: &str) -> bool {
        self.scheme.eq_ignore_ascii_case(scheme)
    }

    pub fn server_location(&self) -> ServerLocation<'a> {
        // What may stand before the slashes is a mode such as `replication:`.
        let Some((_, authority)) = self.location.split_once("//") else {
            return ServerLocation {
                login: None,
                hosts: "",
                database: self.location.trim_start_matches('/'),
            };
        };
        // The login ends at the last `@`, whatever characters its password has.
        let (login, rest) = match authority.rsplit_once('@') {
            Some((login, rest)) => (Some(login), rest),
            None => (None, authority),
        };
        let (hosts, database) = rest.split_once('/').unwrap_or((rest, ""));
        ServerLocation {
            login,
            hosts,
            database,
        }
    }

    /// Names and values. Drivers differ in how they write a name, so each is put in lower case,
    /// without `-` or `_`.
    pub fn options(&self) -> Vec<(String, String)> {
        // Only JDBC drivers take `+` for a space.
        let query = if self.is_jdbc {
            self.query.to_owned()
        } else {
            self.query.replace('+', "%2B")
        };
        form_urlencoded::parse(query.as_bytes())
            .map(|(name, value)| (option_name(&name), value.into_owned()))
            .collect()
    }
}

fn option_name(written: &str) -> String {
    // A properties file may hold a URL that was copied from XML with its `&amp;`.
    let name = written.trim_start_matches("amp;");
    name.replace(['-', '_'], "").to_ascii_lowercase()
}

pub fn decode(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}
