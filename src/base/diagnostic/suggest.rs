//! The name that a misspelt one was probably meant to be.

/// Letter case and underscores cost nothing; otherwise about one edit in three characters is
/// forgiven.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let fold = |text: &str| text.replace('_', "").to_lowercase();
    let wanted = fold(name);
    let forgiven = (wanted.chars().count() + 1) / 3;
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name)
        .map(|candidate| (strsim::osa_distance(&wanted, &fold(candidate)), candidate))
        .filter(|(distance, _)| *distance <= forgiven)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn suggests_only_what_is_near() {
        let names = ["name", "homePort", "id"];
        assert_eq!(nearest("nmae", names), Some("name"));
        assert_eq!(nearest("home_port", names), Some("homePort"));
        assert_eq!(nearest("ID", names), Some("id"));
        assert_eq!(nearest("zip", names), None);
    }
}
