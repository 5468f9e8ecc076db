# sets
select v.id from Vessel v where v.id < 6 union select p.id from Port p intersect select s.id from Sailor s -- "bug": [3], "right": {"hibernate": 7}
select v.id from Vessel v intersect select p.id from Port p union select s.id from Sailor s
select v.id from Vessel v except select p.id from Port p intersect select y.id from Voyage y
select v.homePort.id from Vessel v except all select p.id from Port p
select v.homePort.id from Vessel v intersect all select v.homePort.id from Vessel v where v.id > 4
(select v.name as n from Vessel v union all select p.name as n from Port p) order by 1 limit 5
(select v.id from Vessel v order by v.id limit 2) union all (select p.id from Port p order by p.id desc limit 2)
select t from Tanker t union select t from Tanker t where t.id > 3
select p from Port p where p.id < 3 union all select p from Port p where p.id < 5 -- "bug": [3], "right": {"hibernate": 7}
select v.name from Vessel v where v.id in (select p.id from Port p union select s.id from Sailor s)
select count(*) from (select v.name as n from Vessel v union select p.name as n from Port p) t
select null, v.id from Vessel v union all select p.name, p.id from Port p
# derived
select t.n, t.c from (select p.name as n, count(v) as c from Vessel v join v.homePort p group by p.name) t where t.c > 1
select t.p.name from (select v.homePort as p from Vessel v) t
select t.v.name, t.v.homePort.name from (select v as v from Vessel v where v.id < 9) t
select v.name, t.m from Vessel v left join (select y.vessel.id as id, max(y.miles) as m from Voyage y group by y.vessel.id) t on t.id = v.id
select v.name, t.c from Vessel v join lateral (select count(y) as c from v.voyages y) t
select v.name, t.m from Vessel v join lateral (select y.miles as m from Voyage y where y.vessel = v order by y.miles, y.id limit 2) t
select v.name, t.m from Vessel v left join lateral (select max(y.miles) as m from Voyage y where y.vessel.id < v.id) t on true
select v.name, p.name from Vessel v full join v.homePort p
select v.name, p.name from Vessel v full join Port p on p.id = v.id + 5
select v.id, c.code from Vessel v cross join Country c where v.id < 3
# common
with big as (select v.id as id, v.name as name from Vessel v where v.tonnage > 20000) select b.name from big b
with a as (select p.id as id from Port p), b as (select a.id as id from a a where a.id > 2) select v.name from Vessel v join b b on b.id = v.homePort.id
with n as (select 1 as i union all select n.i + 1 as i from n n where n.i < 5) select n.i from n n
with up as (select c.id as id, 0 as depth from Company c where c.parent is null union all select c.id as id, u.depth + 1 as depth from up u join Company c on c.parent.id = u.id) select u.id, u.depth from up u
with ports as materialized (select p as port from Port p) select t.port.name from ports t
# limits
select v.id from Vessel v order by v.id limit 3 offset 2
select v.id from Vessel v order by v.id offset 2 rows fetch first 3 rows only
select v.id from Vessel v order by v.id offset 9
select v.homePort.id from Vessel v order by v.homePort.id nulls last fetch first 1 rows with ties -- "except": [{"on": ["hsqldb"], "error": "HSQLDB has no window functions"}]
select v.id from Vessel v order by v.id fetch first 25 percent rows only -- "except": [{"on": ["mariadb", "h2", "hsqldb"], "error": "has no limit by a percentage"}]
select v.id, v.built from Vessel v order by v.built desc nulls last, v.id
select v.id from Vessel v where v.id in (select y.vessel.id from Voyage y order by y.id limit 3)
# windows
select v.id, row_number() over (partition by v.homePort.id order by v.id) from Vessel v -- "except": [{"on": ["hsqldb"], "error": "HSQLDB has no window functions"}]
select v.id, rank() over (order by v.homePort.id nulls last), dense_rank() over (order by v.homePort.id nulls last) from Vessel v -- "except": [{"on": ["hsqldb"], "error": "HSQLDB has no window functions"}]
select v.id, lag(v.name) over (order by v.id), lead(v.tonnage, 2, 0) over (order by v.id) from Vessel v -- "except": [{"on": ["hsqldb"], "error": "HSQLDB has no window functions"}]
select y.id, sum(y.miles) over (order by y.id rows between 1 preceding and current row) from Voyage y -- "except": [{"on": ["hsqldb"], "error": "HSQLDB has no window functions"}]
select y.id, first_value(y.miles) over (partition by y.vessel.id order by y.id), count(*) over () from Voyage y -- "except": [{"on": ["hsqldb"], "error": "HSQLDB has no window functions"}]
select count(*) filter (where v.tonnage > 20000), sum(v.tonnage) filter (where v.id < 5), max(v.name) filter (where v.id > 99) from Vessel v
select v.homePort.id, listagg(v.name, ', ') within group (order by v.name) from Vessel v group by v.homePort.id
select listagg(s.grade, '/') within group (order by s.id desc) filter (where s.wage > 5000) from Sailor s
select every(v.tonnage > 100), any(v.tonnage > 50000) from Vessel v
select percentile_disc(0.5) within group (order by v.tonnage) from Vessel v -- "except": [{"on": ["mariadb", "sqlite", "hsqldb"], "error": "has no such ordered aggregate"}]
# dates
select v.built + 1 day, v.built - 2 month, v.built + 1 year from Vessel v
select y.departed + 90 minute, y.departed - 1 week, y.departed + 2 day + 3 hour from Voyage y
select v.id from Vessel v where v.built + 10 year < date 2015-01-01
select (y.departed - datetime 2024-01-01 00:00:00) by day, (y.departed - datetime 2024-01-01 00:00:00) by hour from Voyage y
select (date 2024-01-01 - v.built) by day from Vessel v
select y.id from Voyage y where y.departed - datetime 2024-01-01 00:00:00 > 100 day
select timestampadd(day, 3, y.departed), timestampdiff(minute, datetime 2024-01-01 00:00:00, y.departed) from Voyage y
select extract(day of week from y.departed), extract(day of year from y.departed), extract(quarter from y.departed), extract(week from y.departed) from Voyage y
select extract(date from y.departed), extract(day of month from y.departed) from Voyage y
select format(y.departed as 'yyyy-MM-dd HH:mm'), format(v.built as 'dd/MM/yy') from Voyage y join y.vessel v
select format(y.departed as 'd.M.yyyy H:mm:ss') from Voyage y -- "except": [{"on": ["hsqldb"], "error": "HSQLDB has nothing for `d` in a date's pattern"}]
select trunc(y.departed, month), trunc(y.departed, day) from Voyage y
select count(v) from Vessel v where v.built < local date and v.built < current_date
# functions
select pad(p.code with 8 leading '*'), pad(p.code with 7 trailing) from Port p
select overlay(p.name placing 'XY' from 2), overlay(p.name placing 'XY' from 2 for 1), position('a' in p.name), substring(p.name from 2 for 3) from Port p
select left(p.name, 2), right(p.name, 2), replace(p.name, 'a', 'b'), repeat(p.code, 2) from Port p
select least(v.id, 5), greatest(v.id, 5, 7), ifnull(v.tonnage, 0), bitand(v.id, 6) from Vessel v
select 1 + 2, 'a' || 'b'
select (select count(v) from Vessel v), (select max(p.name) from Port p)
select id(v), version(v) from Vessel v
select key(c), value(c) from Vessel v join v.certificates c
select index(s), element(s).name from Voyage y join y.stops s
select v.id from Vessel v where v.tonnage is distinct from 41000 and v.name ilike '%E%'
select t.id from Tanker t where t.doubleHull is not true
select treat(v as Ferry).seats from Vessel v
select v.id from Vessel v where treat(v as Ferry).seats > 100 or treat(v as Tanker).doubleHull = true
select v.id from Vessel v where (v.id, v.version) in ((2, 0), (3, 1), (4, 0))
select v.id from Vessel v where (v.homePort.id, v.id) > (2, 5)
select cast(function('upper', p.name) as String), cast(sql('? || ?', p.code, p.name) as String) from Port p -- "except": [{"on": ["mariadb"], "why": "|| means or", "right": {"hibernate": 7, "query": "select upper(p.name), '0' from Port p"}}]
# writes
update Vessel v set v.name = upper(v.name), v.tonnage = v.tonnage + 1 where v.id < 5 ;; select v.id, v.name, v.tonnage, v.version from Vessel v order by v.id
update versioned Ferry set seats = 1 ;; select v.id, v.version, v.seats from Ferry v order by v.id
update Vessel v set v.remarks = 'seen' where v.remarks is not null ;; select v.id, v.remarks from Vessel v order by v.id
update Vessel v set v.remarks = 'seen', v.tonnage = 1 where v.id < 7 ;; select v.id, v.remarks, v.tonnage from Vessel v order by v.id
update Sailor s set s.wage = s.wage * 2, s.name = s.name || '!' where s.wage < 6000 ;; select s.id, s.name, s.wage from Sailor s order by s.id
update Person p set p.nickname = 'local' where p.address.city = 'Oslo' ;; select p.id, p.nickname from Person p order by p.id
update Charge c set c.amount = 0 where c.amount > 500 ;; select c.id, c.amount from Charge c order by c.id
update Vessel v set v.homePort = null where v.homePort.country.code = 'NO' ;; select v.id, v.homePort.id from Vessel v order by v.id
update Vessel v set v.tonnage = (select max(y.miles) from Voyage y where y.vessel = v) ;; select v.id, v.tonnage from Vessel v order by v.id -- "bug": [3], "right": {"hibernate": 5}
update Voyage y set y.miles = 0 ;; select count(y) from Voyage y where y.miles = 0
delete from Charge c where c.amount < 500 ;; select c.id from Charge c order by c.id
delete Fine ;; select c.id from Charge c order by c.id
delete from Mooring m where m.vessel.id in (select v.id from Ferry v) ;; select m.id from Mooring m order by m.id
delete from CargoItem c where c.hazardous = true ;; select count(*) from CargoItem c
delete from Mooring m where m.id > (select min(o.id) from Mooring o) + 3 ;; select m.id from Mooring m order by m.id
insert into Country (code, name, inUnion) values ('XX', 'Nowhere', true), ('XY', 'Elsewhere', false) ;; select c.code, c.name, c.inUnion from Country c order by c.code
insert into Fine (id, amount, reason, vessel) select v.id + 1000, 5BD, v.name, v from Ferry v ;; select f.id, f.amount, f.reason, f.vessel.id from Fine f order by f.id
insert into Ferry (id, name, seats) values (99, 'Skua', 12) ;; select f.id, f.name, f.seats, f.version from Ferry f order by f.id
insert into Sailor (id, name, nickname, grade) select p.id + 100, p.name, p.code, 'cook' from Port p ;; select s.id, s.name, s.nickname, s.grade from Sailor s order by s.id
insert into Country (code, name) values ('NO', 'Norge'), ('XX', 'Nowhere') on conflict do nothing ;; select c.code, c.name from Country c order by c.code -- "except": [{"on": ["mariadb"], "why": "the row that is left alone counts as changed", "right": {"hibernate": 7, "query": "insert into Country (code, name) values ('NO', 'Norge'), ('XX', 'Nowhere') on conflict(code) do update set code = excluded.code ;; select c.code, c.name from Country c order by c.code"}}, {"on": ["h2", "hsqldb"], "error": "has no such `on conflict`"}]
# criteria
session.createCriteria(Vessel.class).createAlias("crew", "c").add(Restrictions.gt("c.wage", new BigDecimal("5000")))
session.createCriteria(Vessel.class).createAlias("crew", "c").setResultTransformer(Criteria.DISTINCT_ROOT_ENTITY)
session.createCriteria(Vessel.class, "v").createAlias("v.homePort", "p", 1).add(Restrictions.isNull("p.name"))
session.createCriteria(Vessel.class).createAlias("homePort", "p", Criteria.LEFT_JOIN, Restrictions.like("p.code", "NO", MatchMode.START)).setProjection(Projections.projectionList().add(Projections.id()).add(Projections.property("p.name")))
session.createCriteria(Vessel.class).createAlias("homePort", "p").createAlias("p.country", "c").add(Restrictions.eq("c.name", "NORWAY").ignoreCase())
session.createCriteria(Vessel.class).setFetchMode("crew", FetchMode.JOIN).add(Restrictions.le("id", 4L))
session.createCriteria(Vessel.class).add(Restrictions.not(Restrictions.eq("tonnage", null)))
session.createCriteria(Vessel.class).add(Restrictions.disjunction())
session.createCriteria(Vessel.class).add(Restrictions.in("id", new Long[] {2L, 3L, 99L})).add(Restrictions.or(Restrictions.isNotNull("built"), Restrictions.idEq(3L)))
session.createCriteria(Vessel.class).add(Restrictions.in("name", Arrays.asList("Tern", "Skua")))
session.createCriteria(Vessel.class).add(Restrictions.gtProperty("tonnage", "displacement"))
session.createCriteria(Vessel.class).add(Restrictions.sqlRestriction("{alias}.tonnage > 30000 or {alias}.id = 2")).add(Restrictions.lt("id", 10L)) -- "bug": [3, 5], "right": {"hibernate": 5, "query": "from Vessel v where (v.tonnage > 30000 or v.id = 2) and v.id < 10"}
session.createCriteria(Vessel.class).add(Restrictions.ge("built", java.sql.Date.valueOf("2005-01-01")))
session.createCriteria(Vessel.class).add(Restrictions.eq("class", Ferry.class))
session.createCriteria(Vessel.class).setProjection(Projections.property("homePort"))
session.createCriteria(Vessel.class).setProjection(Projections.distinct(Projections.property("homePort.id")))
session.createCriteria(Sailor.class).setProjection(Projections.projectionList().add(Projections.groupProperty("grade").as("g")).add(Projections.sum("wage"), "total")).addOrder(Order.desc("total"))
session.createCriteria(Sailor.class).setProjection(Projections.projectionList().add(Property.forName("grade").group()).add(Property.forName("wage").max()).add(Projections.count("mentor.id")))
Property wage = Property.forName("wage"); session.createCriteria(Sailor.class).add(wage.between(BigDecimal.ONE, BigDecimal.valueOf(6000))).addOrder(wage.desc()).addOrder(Order.asc("name").ignoreCase())
DetachedCriteria mean = DetachedCriteria.forClass(Vessel.class).setProjection(Projections.avg("tonnage")); session.createCriteria(Vessel.class).add(Property.forName("tonnage").gt(mean))
DetachedCriteria long_ = DetachedCriteria.forClass(Voyage.class, "y").add(Restrictions.eqProperty("y.vessel.id", "v.id")).add(Restrictions.gt("miles", 1000)).setProjection(Projections.id()); session.createCriteria(Vessel.class, "v").add(Subqueries.notExists(long_))
session.createCriteria(Vessel.class).add(Subqueries.propertyIn("id", DetachedCriteria.forClass(Mooring.class).setProjection(Projections.property("vessel.id"))))
session.createCriteria(Vessel.class).add(Subqueries.propertyGtAll("tonnage", DetachedCriteria.forClass(Ferry.class).add(Restrictions.isNotNull("tonnage")).setProjection(Projections.property("tonnage"))))
DetachedCriteria all = DetachedCriteria.forClass(Port.class).add(Restrictions.ilike("name", "R", MatchMode.ANYWHERE)); all.getExecutableCriteria(session).setMaxResults(2).addOrder(Order.asc("name"))
Criteria c = session.createCriteria(Port.class); Disjunction any = Restrictions.disjunction(); c.add(any); any.add(Restrictions.eq("code", "NLRTM")); any.add(Restrictions.gt("position.lat", 59.0)); c

# found
select b.port.code from Berth b
select c.id.voyage.id from CargoItem c
select y.miles from Voyage y left join y.cargo c where y.id = 1 or c.id.voyage <> y
select s, s.address.country.inUnion from Tanker t left join t.crew s
select date 2024-02-29 + 10 day, v.built + 25 hour from Vessel v
select distinct v.homePort.id from Vessel v order by 1 nulls first fetch first 2 rows with ties -- "except": [{"on": ["hsqldb"], "error": "HSQLDB has no window functions"}]
select 1 from Port p order by 1 fetch first 2 rows with ties
select round(f.amount, 1) from MooringFee f
select m, m.vessel.name from Berth b left join b.moorings m
select r, r.vessel.name from Ferry f left join f.registration r -- "bug": [3, 5], "right": {"hibernate": 7, "query": "select r, v.name from Ferry f left join f.registration r join r.vessel v"}
select c.parent.name from Company c left join Country k on c.parent <> c
select c.capital from Mooring m left join Company c on c.address.city = c.address.city where m.id = 1 -- "bug": [6, 7], "right": {"hibernate": 5}
select s from Vessel v join v.crew s where s.mentor.name is null
select y from Vessel v left join v.voyages y where y.captain.name is null or y.id = 2
select s from Voyage y left join y.captain s where s.mentor.name is null or s.id = 13
