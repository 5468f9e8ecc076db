//! Words that SQL reserves, which a table, a column or an alias can have only in quotes.

use std::sync::LazyLock;

/// Reserved in at least one supported database, and so unfit for a bare name or alias. Sorted.
const RESERVED: &str = "\
    add all alter analyse analyze and any array as asc asymmetric authorization autoincrement \
    before between bigint binary blob both by call cascade case cast change char character check \
    collate collation column commit concurrently condition constraint continue convert create \
    cross cube current_catalog current_date current_role current_schema current_time \
    current_timestamp current_user cursor database databases dec decimal declare default \
    deferrable delayed delete dense_rank desc describe distinct div do double drop dual each \
    else elseif empty end escape except exists exit explain false fetch float for force foreign \
    freeze from full fulltext function generated get glob grant group grouping groups having if \
    ignore ilike in index initially inner inout insert int integer intersect interval into is \
    isnull iterate join key keys kill lag lateral lead leading leave left like limit linear \
    lines load localtime localtimestamp lock long loop match mod natural not nothing notnull \
    null numeric of offset on only option or order out outer over overlaps page_ partition \
    placing precision primary procedure purge range rank read reads real recursive references \
    regexp release rename repeat replace require restrict return returning revoke right rlike \
    row row_number rows schema schemas select separator session_user set show signal similar \
    smallint some spatial specific sql ssl starting stored symmetric system table tablesample \
    then to trailing transaction trigger true undo union unique unlock unsigned update usage use \
    user using values varchar variadic varying verbose virtual when where while window with \
    write xor";

pub fn is_reserved(word: &str) -> bool {
    static WORDS: LazyLock<Vec<&str>> = LazyLock::new(|| RESERVED.split(' ').collect());

    let lower = || word.bytes().map(|byte| byte.to_ascii_lowercase());
    word.len() > 1
        && WORDS
            .binary_search_by(|known| known.bytes().cmp(lower()))
            .is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_listed_word_is_found() {
        let missed: Vec<&str> = RESERVED
            .split(' ')
            .filter(|word| !is_reserved(&word.to_uppercase()))
            .collect();
        assert_eq!(missed, [""; 0]);
        assert!(!is_reserved("vessel"));
    }
}
