//! What users read from the compiler: its SQL, its messages and its completions.

use std::fmt::Write;

use hibernaut::compile::hql::{self, Compiler};
use hibernaut::compile::sql::{DIALECTS, LINE, Window};
use hibernaut::workspace::Unit;

use crate::support::cases::recorded_queries;
use crate::support::{load, model_folder};

fn harbour() -> Unit {
    load(&model_folder("harbour"), None, 7)
}

#[test]
fn sql_reads_as_if_a_person_had_written_it() {
    let (unit, mut page) = (harbour(), String::new());
    for query in [
        "select v.name, v.homePort.country.name from Vessel v where v.owner.id = :owner \
         order by v.name",
        "from Sailor s where s.wage > 1000 * 2",
        "select p.name, p.wage from Party p where p.class = Sailor",
        "select v.name, s.name from Tanker v left join v.crew s with s.name like 'A%'",
        "select c.vessel.id, sum(c.amount) as total from Charge c group by c.vessel.id \
         having count(*) > 1 order by total desc",
        "select m.mooringCount from Vessel m where exists (from Mooring order where order.vessel \
         = m) and size(m.crew) > 1",
        "select v.id from Vessel v where v.tonnage > all (select f.tonnage from Ferry f) \
         order by v.built nulls last",
        "select y.id || ':' || year(y.departed) from Voyage y where y.departed > \
         '2024-01-01' and y.vessel.name <> 'O''Hara\\'",
    ] {
        let mut texts: Vec<(&str, String)> = DIALECTS
            .map(|dialect| {
                (
                    dialect.name,
                    Compiler {
                        dialect,
                        ..unit.compiler()
                    }
                    .compile(query, None)
                    .sql(dialect, LINE),
                )
            })
            .into();
        texts.dedup_by(|next, previous| next.1 == previous.1);
        writeln!(page, "== {query}").unwrap();
        for (dialect, sql) in texts {
            writeln!(page, "-- {dialect}\n{sql}\n").unwrap();
        }
    }
    insta::assert_snapshot!(page);
}

#[test]
fn a_fetched_collection_is_paged_by_its_owner_and_counted_without_order() {
    let unit = harbour();
    let compiled = unit.compiler().compile(
        "select distinct p from Port p left join fetch p.tags order by p.name",
        None,
    );
    let page = compiled.plans[0]
        .reading(Window {
            skip: 4,
            take: Some(2),
        })
        .select
        .write(unit.dialect());
    insta::assert_snapshot!(format!(
        "{}\n\n{}",
        page.text,
        compiled.plans[0].count().write(unit.dialect()).text
    ));
}

#[test]
fn messages_point_at_the_fault() {
    let (unit, mut page) = (harbour(), String::new());
    for query in [
        "select v.nmae from Vessel v",
        "from vessel",
        "from cargo_item",
        "from Vessel v wehre v.id = 1",
        "select v.name form Vessel v",
        "select v.name",
        "select w.name from Vessel v",
        "select v.crew.name from Vessel v",
        "from Vessel v where v.name = ‘Tern’",
        "from Vessel v\nwhere v.name = 'Tromsø' and (v.id = 1",
        "select uper(v.name), substring(v.name) from Vessel v",
        "select count(v) from Vessel v join fetch v.crew",
        "from Vessel v where count(v) > 1 and v.name",
        "from Vessel v where v.registration is null",
        "from Mooring m where m.berth = 1",
        "from Vessel v where v.id = harbour.Limits.MAX",
        "update Vessel set nmae = 'x'",
        "select v.id from Vessel v union select p.id, p.name from Port p",
    ] {
        let faults = unit.compiler().compile(query, None).diagnostics;
        assert!(!faults.is_empty(), "{query}");
        for fault in faults {
            writeln!(page, "{}\n", fault.underlined(query)).unwrap();
        }
    }
    insta::assert_snapshot!(page);
}

#[test]
fn completion_offers_what_can_stand_at_the_cursor() {
    let unit = harbour();
    for (text, expected) in [
        ("|", "select, from"),
        ("from Ve|", "Vessel vessel, Voyage voyage"),
        ("select v.hP| from Vessel v", "homePort → Port"),
        (
            "from Vessel v where v.homePort.position.|",
            "lat double, lon double",
        ),
        ("from Vessel v where v.sea|", "seats integer (Ferry)"),
        (
            "from Vessel v join v.|",
            "homePort → Port, owner → Party, registration → Registration",
        ),
        ("from Vessel v wh|", "where"),
        ("from Vessel v order |", "by"),
        ("from Vessel v where v.id is |", "not, empty, true"),
        (
            "from Vessel vessel where exists (from Port port where v|)",
            "vessel Vessel, value (alias), version (entity)",
        ),
        ("from Port where cou|", "country → Country, count (value)"),
        ("from Vessel v where v.class = Tan|", "Tanker vessel"),
        ("select upp| from Port p", "upper (text)"),
        ("from Port p; from Country p where p.na| =", "name string"),
        ("from Port p where p.name = 'Ve|'", ""),
        ("from Port p where p.id = :i|", ""),
    ] {
        let completion = unit
            .compiler()
            .complete(&text.replace('|', ""), text.find('|').unwrap());
        let candidates: Vec<String> = completion
            .candidates
            .iter()
            .map(|candidate| {
                format!("{} {}", candidate.label, candidate.detail)
                    .trim()
                    .to_owned()
            })
            .collect();
        let candidates = candidates.join(", ");
        assert!(
            candidates.starts_with(expected) && candidates.is_empty() == expected.is_empty(),
            "{text}: {candidates}"
        );
    }
}

#[test]
fn parameters_take_their_types_from_the_query() {
    let query = "from Mooring m where m.vessel = :vessel and m.berth.id = :berth \
        and m.vessel.built > :built \
        and (:n is null or upper(m.vessel.name) like :n) and m.order in (:orders) \
        and type(m.vessel) = :class";
    let parameters = harbour().compiler().compile(query, None).parameters;
    let described: Vec<String> = parameters
        .into_iter()
        .map(|p| {
            format!(
                "{} {}{}",
                p.name,
                p.ty.unwrap(),
                if p.is_list { "[]" } else { "" }
            )
        })
        .collect();
    assert_eq!(
        described,
        [
            "vessel Vessel id",
            "berth BerthId",
            "built Date",
            "n String",
            "orders Integer[]",
            "class Class"
        ]
    );
}

#[test]
fn formatting_keeps_the_meaning_and_settles_at_once() {
    let unit = harbour();
    let sql = |query: &str| {
        unit.compiler()
            .compile(query, None)
            .sql(unit.dialect(), LINE)
    };
    let mut compared = 0;
    for query in recorded_queries("harbour") {
        let Some(formatted) = hql::format(&query) else {
            continue;
        };
        let original = sql(&query);
        assert_eq!(sql(&formatted), original, "{formatted}");
        assert_eq!(hql::format(&formatted).as_ref(), Some(&formatted));
        // An invalid query has no SQL, before or after.
        compared += usize::from(!original.is_empty());
    }
    assert!(compared > 300, "only {compared} were compared");
}
