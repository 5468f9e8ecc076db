# criteria
var q = cb.createQuery(Object[].class); var s = q.from(Student.class); var a = s.join("advisor", JoinType.LEFT); a.on(cb.isTrue(a.get("tenured"))); q.multiselect(s.get("id"), a.get("eMail")); em.createQuery(q)
var q = cb.createQuery(Student.class); var s = q.from(Student.class); List<Predicate> all = new ArrayList<>(); all.add(cb.greaterThan(s.<LocalDate>get("enrolledOn"), LocalDate.of(2021, 9, 1))); all.add(cb.or(cb.isNull(s.get("advisor")), s.get("level").in(Level.MASTER, Level.BACHELOR))); q.where(all.toArray(new Predicate[0])); em.createQuery(q)
var q = cb.createQuery(Student.class); var s = q.from(Student.class); var least = cb.parameter(BigDecimal.class); q.where(cb.ge(s.get("gradeAverage"), least)).orderBy(cb.asc(s.get("id"))); em.createQuery(q).setParameter(least, new BigDecimal("2.5")).setFirstResult(1).setMaxResults(3)
var q = cb.createQuery(Long.class); var m = q.from(Member.class); q.select(m.get("id")).where(cb.equal(m.type(), Lecturer.class), cb.isNotEmpty(m.get("nickNames"))); em.createQuery(q)
var q = cb.createQuery(Object[].class); var e = q.from(Enrolment.class); q.multiselect(e.get("mark"), cb.selectCase().when(cb.ge(e.get("mark"), 50), "pass").otherwise("fail"), cb.coalesce(e.get("mark"), 0), cb.prod(cb.sum(e.get("mark"), 1), 2), cb.neg(cb.diff(e.get("mark"), 3))); em.createQuery(q)
var q = cb.createQuery(Object[].class); var u = q.from(CourseUnit.class); Path<String> t = u.get("title"); q.multiselect(cb.concat(cb.upper(t), "!"), cb.substring(t, 2, 3), cb.locate(t, "a"), cb.length(t), cb.trim(CriteriaBuilder.Trimspec.LEADING, 'A', t), cb.size(u.<Set<Object>>get("lecturers"))); em.createQuery(q) -- "except": [{"on": ["mariadb"], "why": "its collation ignores case", "right": {"hibernate": 7, "query": "select concat(upper(u.title), '!'), substring(u.title, 2, 3), locate('a', lower(u.title)), length(u.title), trim(leading 'A' from u.title), size(u.lecturers) from Unit u"}}]
var q = cb.createQuery(Student.class); var s = q.from(Student.class); var best = q.subquery(Integer.class); var e = best.correlate(s).join("enrolments"); best.select(cb.max(e.get("mark"))); q.where(cb.gt(best, 80)); em.createQuery(q)
var q = cb.createQuery(Student.class); var s = q.from(Student.class); var payers = q.subquery(Long.class); payers.select(payers.from(Payment.class).get("payer").get("id")); q.where(cb.in(s.get("id")).value(payers)); em.createQuery(q)
var q = cb.createQuery(Student.class); var s = q.from(Student.class); q.where(cb.in(s.get("id")).value(12L).value(14L).not(), cb.conjunction()); em.createQuery(q)
var q = cb.createQuery(Student.class); var s = q.from(Student.class); q.where(cb.disjunction()); em.createQuery(q)
var q = cb.createQuery(CourseUnit.class); var u = q.from(CourseUnit.class); u.fetch("lecturers", JoinType.LEFT); em.createQuery(q.select(u))
var q = cb.createQuery(Object[].class); var i = q.from(Item.class); q.multiselect(i.get("label")).where(cb.gt(cb.treat(i, Laptop.class).get("memoryGB"), 8)); em.createQuery(q)
var q = cb.createQuery(Object[].class); var l = q.from(Lecturer.class); var hours = l.joinMap("officeHours"); q.multiselect(l.get("id"), hours.key(), hours.value()); em.createQuery(q)
var q = cb.createQuery(Object[].class); var d = q.from(Department.class); var l = q.from(Lecturer.class); q.select(cb.array(d.get("title").alias("title"), cb.countDistinct(l))).where(cb.equal(l.get("department"), d)).groupBy(d.get("title")).orderBy(cb.desc(d.get("title"))); em.createQuery(q)
var q = cb.createQuery(String.class); var m = q.from(Member.class); q.select(cb.function("lower", String.class, m.get("name").get("givenName"))).where(cb.like(cb.lower(m.get("eMail")), "%" + "A".toLowerCase() + "@%")); em.createQuery(q)
var u = cb.createCriteriaUpdate(Student.class); var s = u.from(Student.class); u.set("homeURL", "none").set(s.get("level"), Level.MASTER).where(cb.equal(s.get("id"), 12L)); em.createQuery(u) ;; select s.id, s.homeURL, s.level from Student s order by s.id
var d = cb.createCriteriaDelete(Payment.class); var p = d.from(Payment.class); d.where(cb.lt(p.get("amount"), 100)); em.createQuery(d) ;; select p.id from Payment p order by p.id
# writes
update Laptop l set l.memoryGB = l.memoryGB * 2 ;; select l.id, l.memoryGB from Laptop l order by l.id
update Lecturer l set l.tenured = true, l.home.town = 'Here' where l.tenured = false ;; select l.id, l.tenured, l.home.town from Lecturer l order by l.id
update Enrolment e set e.mark = null where e.unit.title like 'A%' ;; select count(e.mark) from Enrolment e
delete from Book b where b.printYear < 2000 ;; select i.id from Item i order by i.id
delete from Club c where c.foundedIn is not null ;; select count(c) from Club c
delete from Remark ;; select count(*) from Remark
# dates
select s.enrolledOn + 1 month, (date 2025-01-01 - s.enrolledOn) by day from Student s
select e.signedAt + 36 hour, extract(time from e.signedAt) from Enrolment e
select m.id from Member m where m.createdAt + 30 day < instant
select l.startsAt + 90 minute, hour(l.startsAt) from Lesson l

# found
select i.borrower.eMail from Item i
select r.id.building from Lesson l left join l.room r on r.seats > 20000 -- "bug": [6, 7], "right": {"hibernate": 7, "query": "select case when r.seats > 20000 then r.building end from Lesson l left join l.room r"}
select p.id from Payment p where not (type(p) = TuitionFee) -- "bug": [6, 7], "right": {"hibernate": 7, "query": "select p.id from Payment p where p.id not in (select t.id from TuitionFee t)"}
select e from Student s left join s.enrolments e on e.mark > 90 where e.student.revision >= 0 -- "bug": [6, 7], "right": {"hibernate": 7, "query": "select e from Enrolment e where e.mark > 90 and e.student.revision >= 0"}
select b from Unit u left join u.builtOn b where b.department.parent is null
select m.id from Member m where type(m) <> Lecturer or m.nickNames is empty -- "bug": [6, 7], "right": {"hibernate": 7, "query": "select m.id from Member m where m.id not in (select l.id from Lecturer l) or m.nickNames is empty"}
select u.department, b.id from Unit u left join u.builtOn b on u.id is not null join b.department d where u.department.id <> 'X' -- "bug": [6, 7], "right": {"hibernate": 7, "query": "select own, b.id from Unit u join u.department own join u.builtOn b join b.department d where own.id <> 'X'"}
