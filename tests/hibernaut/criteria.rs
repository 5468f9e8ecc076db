//! Criteria code as its authors see it: the HQL that it stands for, its messages and its
//! completions.

use std::fmt::Write;

use hibernaut::compile::hql::Language;
use hibernaut::workspace::Unit;

use crate::fuzz::{Tally, assert_within};
use crate::support::cases::recorded_queries;
use crate::support::{load, model_folder};

fn unit(model: &str) -> Unit {
    load(&model_folder(model), None, 7)
}

const JPA: &str = "var q = cb.createQuery(Student.class);\nvar s = q.from(Student.class);\n";

#[test]
fn it_reads_as_hql_that_a_person_would_write() {
    let (unit, mut page) = (unit("campus"), String::new());
    for java in [
        "q.where(cb.equal(s.get(Student_.level), level), cb.like(s.get(Member_.E_MAIL), \"%\" + \
         filter.getMail()));",
        "Join<Student, Lecturer> order = s.join(\"advisor\", JoinType.LEFT);\n\
         return em.createQuery(q.select(order)).setMaxResults(size).getResultList();",
        "ParameterExpression<Long> id = cb.parameter(Long.class);\n\
         q.where(cb.or(s.get(\"id\").in(ids), cb.not(cb.and(cb.gt(s.get(\"id\"), id), \
         cb.isNull(s.get(\"advisor\"))))));",
        "q.where(cb.lessThan(s.get(\"enrolledOn\"), LocalDate.now().minusYears(2)), \
         cb.equal(s.get(\"level\"), campus.people.Level.MASTER));",
        "session.createCriteria(CourseUnit.class).createAlias(\"department\", \"d\").add(Restrictions.ilike(\"d.title\", sought, MatchMode.START)).list();",
    ] {
        let compiled =
            unit.compiler()
                .compile_as(Language::Criteria, &format!("{JPA}{java}"), None);
        assert!(
            compiled.diagnostics.is_empty(),
            "{java}: {:?}",
            compiled.diagnostics
        );
        let parameters: Vec<String> = compiled
            .parameters
            .into_iter()
            .map(|it| format!("{} {}", it.name, it.ty.unwrap()))
            .collect();
        writeln!(
            page,
            "{java}\n--\n{}\n{parameters:?}\n",
            compiled.hql.unwrap()
        )
        .unwrap();
    }
    insta::assert_snapshot!(page);
}

#[test]
fn messages_point_into_the_java_and_name_what_is_beyond_us() {
    let (unit, mut page) = (unit("campus"), String::new());
    for java in [
        "q.where(cb.equal(s.get(\"advisor\").get(\"gade\"), 1));",
        "q.select(s.get(Student_.levl));",
        "session.createCriteria(Studnt.class)",
        "session.createCriteria(Student.class, \"s\").add(Restrictions.eq(\"s.name.famlyName\", \"x\"))",
        "session.createCriteria(Student.class).add(Restrictions.equals(\"id\", 1))",
        "session.createCriteria(Student.class).add(Restrictions.between(\"id\", 1))",
        "session.createCriteria(Student.class).add(Restrictions.eq(\"advisor\", null))",
        "session.createCriteria(Student.class).add(Example.create(sample))",
        "if (name != null) {\n  q.where(cb.isNull(s));\n}",
        "for (Long id : ids) { }",
        "ids.forEach(id -> q.where(cb.equal(s.get(\"id\"), id)));",
        "q.where(wanted ? cb.conjunction() : cb.disjunction());",
        "q.wher(cb.conjunction());",
        "q.where(cb.isNull(s.get(\"advisor\"))",
        "var all = cb.conjunction(); all.getExpressions().add(all); q.where(all);",
    ] {
        let java = if java.starts_with("session") {
            java.to_owned()
        } else {
            format!("{JPA}{java}")
        };
        let compiled = unit.compiler().compile_as(Language::Criteria, &java, None);
        writeln!(page, "{}\n", compiled.diagnostics[0].underlined(&java)).unwrap();
    }
    insta::assert_snapshot!(page);
}

#[test]
fn completion_works_in_strings_classes_and_calls() {
    let unit = unit("campus");
    for (java, expected) in [
        ("session.createCriteria(Cour|", "CourseUnit"),
        ("session.createCriteria(Stu|.class).list();", "Student"),
        (
            "session.createCriteria(Student.class).add(Restrictions.eq(\"gra|",
            "gradeAverage",
        ),
        (
            "session.createCriteria(Student.class).createAlias(\"advisor\", \"a\").add(Restrictions.eq(\"a.ten|\", true))",
            "tenured",
        ),
        (
            "session.createCriteria(Student.class).createAlias(\"adv|",
            "advisor",
        ),
        (
            "session.createCriteria(Student.class).add(Restrictions.isNotN|",
            "isNotNull",
        ),
        (
            "session.createCriteria(Student.class).setMa|",
            "setMaxResults",
        ),
        (
            "$Predicate p = cb.equal(s.get(\"name\").get(\"fam|",
            "familyName",
        ),
        (
            "$q.where(cb.isNull(s.get(Student_.adv|)));\nem.createQuery(q);",
            "advisor",
        ),
        (
            "$var e = s.join(\"enrolments\");\nq.orderBy(cb.asc(e.get(\"ma|\")));",
            "mark",
        ),
        ("$q.where(cb.greaterThanO|", "greaterThanOrEqualTo"),
    ] {
        let java = java.replace('$', JPA);
        let completion = unit.compiler().complete_as(
            Language::Criteria,
            &java.replace('|', ""),
            java.find('|').unwrap(),
        );
        assert_eq!(
            completion.candidates.first().map(|it| it.label.as_str()),
            Some(expected),
            "{java}"
        );
    }
}

#[test]
fn no_cut_or_shuffle_of_real_code_panics() {
    let mut random = fastrand::Rng::with_seed(7);
    for model in ["campus", "harbour"] {
        let unit = unit(model);
        let mut samples = recorded_queries(model);
        samples.retain(|query| Language::Hql.or_detected(query) == Language::Criteria);
        assert!(samples.len() > 10);

        let mut tally = Tally::default();
        for _ in 0..750 {
            let one = random.choice(&samples).unwrap();
            let other = random.choice(&samples).unwrap();
            let (head, tail) = (
                &one[..cut(one, &mut random)],
                &other[cut(other, &mut random)..],
            );
            let noise = random.choice(["", "", "", "ø", "\"", ")"]).unwrap();
            let java = format!("{head}{noise}{tail}");

            let compiled = unit.compiler().compile_as(Language::Criteria, &java, None);
            for fault in &compiled.diagnostics {
                assert_within(&java, fault.span().unwrap_or_default());
            }
            tally.count(
                compiled
                    .diagnostics
                    .iter()
                    .find(|fault| fault.is_error())
                    .map_or(Ok(()), Err),
            );
            let completion = unit
                .compiler()
                .complete_as(Language::Criteria, &java, head.len());
            assert_within(&java, completion.replaces);
        }
        tally.assert_both_happened();
    }
}

/// Mostly after a call, where the parts of two samples may still make Java.
fn cut(java: &str, random: &mut fastrand::Rng) -> usize {
    if random.u8(..3) == 0 {
        return java.floor_char_boundary(random.usize(..=java.len()));
    }
    let ends: Vec<usize> = java.match_indices(')').map(|(at, _)| at + 1).collect();
    random.choice(ends).unwrap()
}
