//! Keeping passwords off screens and out of logs.

pub const MASK: &str = "••••••";

/// Whether a setting or URL option of this name holds a secret.
pub fn is_secret(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    ["password", "passwd", "pwd", "secret", "credential", "token"]
        .iter()
        .any(|word| name.contains(word))
}

/// A URL of any vendor's form, with the passwords in it hidden.
pub fn masked(url: &str) -> String {
    let mut shown = String::new();
    for option in url.split_inclusive(['?', '&', ';']) {
        match option.split_once('=') {
            // All that follows goes too, as an unescaped separator may be part of the password.
            Some((name, _)) if is_secret(name) => {
                shown += &format!("{name}={MASK}");
                break;
            }
            _ => shown += option,
        }
    }

    let Some(at) = shown.rfind('@') else {
        return shown;
    };
    // `scheme://user:password@host`, or Oracle's `scheme:user/password@host`.
    let password = match shown[..at].find("//") {
        Some(authority) => shown[authority..at]
            .find(':')
            .map(|colon| authority + colon),
        None => shown[..at].find('/'),
    };
    if let Some(separator) = password {
        shown.replace_range(separator + 1..at, MASK);
    }
    shown
}

/// A URL with the passwords in it cut out.
pub fn removed(url: &str) -> String {
    let masked = masked(url);
    let without_option = match masked.strip_suffix(&format!("={MASK}")) {
        Some(start) => &start[..start.rfind(['?', '&', ';']).unwrap_or(0)],
        None => &masked,
    };
    without_option
        .replace(&format!(":{MASK}"), "")
        .replace(&format!("/{MASK}"), "")
}

#[cfg(test)]
mod tests {
    #[test]
    fn hides_passwords_wherever_a_url_holds_them() {
        for (url, shown) in [
            (
                "jdbc:postgresql://h:5/d?user=u&password=p&q",
                "jdbc:postgresql://h:5/d?user=u&password=••••••",
            ),
            ("postgres://u:p@s/s@h/d", "postgres://u:••••••@h/d"),
            (
                "jdbc:sqlserver://h;Password=p",
                "jdbc:sqlserver://h;Password=••••••",
            ),
            (
                "jdbc:oracle:thin:u/p@//h/d",
                "jdbc:oracle:thin:u/••••••@//h/d",
            ),
            ("jdbc:sqlite:data/shop.db", "jdbc:sqlite:data/shop.db"),
        ] {
            assert_eq!(super::masked(url), shown);
        }
        assert_eq!(
            super::removed("jdbc:mysql://h/d?user=u&password=p"),
            "jdbc:mysql://h/d?user=u"
        );
        assert_eq!(super::removed("postgres://u:p@h/d"), "postgres://u@h/d");
    }
}
