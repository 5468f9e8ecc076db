# functions
select v.name, locate('r', v.name, 3) from Vessel v -- "except": [{"on": ["mariadb", "sqlite", "h2", "hsqldb"], "hibernate": [3, 5, 6], "why": "locate gives 0 when it finds nothing", "right": {"hibernate": 7}}]
select locate('a', p.nickname, 2) from Person p -- "except": [{"on": ["mariadb", "sqlite", "h2", "hsqldb"], "hibernate": [3, 5, 6], "why": "locate gives 0 when it finds nothing", "right": {"hibernate": 7}}]
select v.name || ' ' || v.tonnage from Vessel v
select concat(v.name, '-', str(v.id)) from Vessel v
select str(s.wage), cast(s.wage as string) from Sailor s
select cast(s.wage as integer), cast(s.wage as long), cast(s.id as double), cast(s.id as big_decimal) from Sailor s -- "except": [{"on": ["hsqldb"], "why": "a cast cuts the fraction off", "right": {"hibernate": 7, "query": "select floor(s.wage), floor(s.wage), cast(s.id as double), cast(s.id as big_decimal) from Sailor s"}}]
select cast(v.built as string), cast(v.built as timestamp) from Vessel v
select cast(y.departed as date) from Voyage y
select cast('12' as integer) + v.id from Vessel v
select trim(leading 'A' from v.name), trim(both 'a' from v.name), trim('  ' || v.name || ' '), trim(from v.name) from Vessel v
select trim(leading from ' ' || v.name), trim('n' from v.name) from Vessel v
select abs(v.id - 7), mod(v.tonnage, 7), sqrt(v.tonnage), sign(v.id - 3) from Vessel v
select bit_length(p.name), length(p.name), upper(p.name) from Port p -- "except": [{"on": ["hsqldb"], "why": "a character has 16 bits", "right": {"hibernate": 7, "query": "select 16 * length(p.name), length(p.name), upper(p.name) from Port p"}}]
select round(s.wage), round(s.wage, 1) from Sailor s
select floor(s.wage), ceil(s.wage) from Sailor s
select s.wage / 3, s.wage * 1.1, s.wage - 0.5, s.wage / s.id from Sailor s -- "except": [{"on": ["mariadb"], "why": "a quotient has four more decimals", "right": {"hibernate": 7, "query": "select round(s.wage / 3, 6), s.wage * 1.1, s.wage - 0.5, round(s.wage / s.id, 6) from Sailor s"}}, {"on": ["hsqldb"], "why": "a quotient keeps the dividend's scale", "right": {"hibernate": 7, "query": "select trunc(s.wage / 3, 2), s.wage * 1.1, s.wage - 0.5, trunc(s.wage / s.id, 2) from Sailor s"}}]
select v.tonnage / 7, v.tonnage / 7.0, v.tonnage % 7 from Vessel v -- "except": [{"on": ["mariadb"], "why": "a quotient has four more decimals", "right": {"hibernate": 7, "query": "select v.tonnage / 7, round(v.tonnage / 7.0BD, 4), v.tonnage % 7 from Vessel v"}}, {"on": ["h2"], "why": "a quotient has few decimals", "right": {"hibernate": 7, "query": "select v.tonnage / 7, round(v.tonnage / 7.0BD, 3), v.tonnage % 7 from Vessel v"}}, {"on": ["hsqldb"], "why": "a quotient keeps the dividend's scale", "right": {"hibernate": 7, "query": "select v.tonnage / 7, v.tonnage / 7, v.tonnage % 7 from Vessel v"}}]
select v.id from Vessel v where v.id / 2 = 3 -- "except": [{"on": ["mariadb"], "why": "whole numbers divide with a fraction", "right": {"hibernate": 7, "query": "select v.id from Vessel v where v.id / 2.0 = 3"}}]
select second(y.departed), extract(year from y.departed), extract(minute from y.departed) from Voyage y
select replace(v.name, 'r', 'R') from Vessel v
select substring(v.name, 1, 1), count(*) from Vessel v group by substring(v.name, 1, 1)
select avg(v.tonnage), sum(v.tonnage) / count(*), avg(distinct v.version) from Vessel v
select min(v.name), max(v.built), min(v.built) from Vessel v
select sum(v.tonnage), max(v.name), count(v) from Vessel v where v.id < 0
select sum(p.position.lat), avg(p.position.lon) from Port p
select coalesce(v.tonnage, 0) + coalesce(v.seats, v.capacity, -1) from Vessel v
select nullif(v.version, 1), coalesce(s.wage, 0) from Vessel v left join v.crew s
select case when c.inUnion = true then 'in' else 'out' end from Country c
select case when v.tonnage > 30000 then true else false end from Vessel v
select case when v.tonnage > 30000 then v.built end from Vessel v
select case v.class when Tanker then 1 when Ferry then 2 else 0 end from Vessel v
select case type(p) when Company then 'c' else 'p' end from Party p
select c.code from Country c where c.inUnion = 'Y'
select c.code from Country c where c.inUnion <> false
select c.code from Country c where c.inUnion in (true)
select 1, 'a', 2.5, 3L from Country c
select v.id from Vessel v where v.built between '2000-01-01' and '2010-12-31'
select y.id from Voyage y where y.departed >= '2023-05-01'
select y.id from Voyage y, Fine f where y.departed < f.issued and f.vessel = y.vessel
select v.id from Vessel v where v.name like 'a%'
select v.id from Vessel v where v.name not like '_e%' and v.name not between 'A' and 'D'
select v.id from Vessel v where v.name like '%\_%'
select ltrim(' ' || v.name), rtrim(v.name || ' ') from Vessel v
select power(v.id, 2), exp(v.version), ln(v.id) from Vessel v
select sum(i.weight) from CargoItem i group by i.id.voyage.id having sum(i.weight) > 100.10
select i.goods from CargoItem i where i.weight * 3 = i.weight + i.weight + i.weight
# collections
select elements(p.tags) from Port p
select indices(v.certificates) from Vessel v
select v.crew from Vessel v
select p.name, count(elements(p.tags)) from Port p group by p.name
select p.name from Port p where 'oil' in elements(p.tags)
select p.name from Port p where 'oil' member of p.tags
select p.name from Port p where 'oil' not in (elements(p.tags)) -- "bug": [6, 7], "right": {"hibernate": 5}
select p.name from Port p where 'c' > all elements(p.tags)
select p.name from Port p where 'oil' = some elements(p.tags)
select v.id from Vessel v where 'radio' in indices(v.certificates)
select y.id from Voyage y where maxindex(y.stops) > 1
select y.id, maxindex(y.stops), minindex(y.stops) from Voyage y
select y.id from Voyage y where y.stops[maxindex(y.stops)].code = 'NLRTM'
select y.id from Voyage y where y.stops[size(y.stops) - 1].country.code = 'NL'
select y.id, y.stops[0].name from Voyage y
select y.stops[1] from Voyage y
select y.id from Voyage y where y.stops[0] = y.vessel.homePort
select y.id from Voyage y where y.stops[0].id = 1 or y.stops[1].id = 1
select y.id from Voyage y where y.stops[0].id > 1 and y.stops[0].id < 5
select v.id, v.certificates['radio'] from Vessel v -- "bug": [3, 5], "right": {"hibernate": 7}
select y.id from Voyage y, Port p where p in elements(y.stops) and p.code = 'DEHAM'
select y.id from Voyage y join y.stops p where index(p) = 0 and p.id < 4
select y.id, p.id from Voyage y left join y.stops p with index(p) = 2
select v.id, key(c), value(c) from Vessel v join v.certificates c
select p.name from Port p where maxelement(p.tags) = 'oil'
select v.id, size(v.crew), size(v.voyages) from Vessel v
select v.id, size(v.voyages) from Vessel v group by v.id
select v.id, v.crew.size from Vessel v group by v.id
select v.id from Vessel v order by size(v.crew) desc, v.id
select v.id from Vessel v where size(v.voyages) > 2
select v.id from Vessel v where v.voyages.size = 0
select v.id from Vessel v where v.voyages is empty
select v.id from Vessel v where exists elements(v.voyages)
select h from Person p join p.phones h
select p.id from Person p where size(p.phones) > 1
select p.id from Person p where exists (from p.phones h where h.label = 'ship')
select p.id from Port p where exists (select t from p.tags t where t like 'b%')
select s.name from Vessel v, s in elements(v.crew) where v.id = 2
select v.name from v in class Vessel where v.id = 2
select v.id from Vessel v where 2 < (select count(*) from v.voyages)
select v.id, (select max(y.miles) from v.voyages y) from Vessel v
select v.id from Vessel v where exists (from v.homePort p where p.id > 4)
select t, count(*) from Port p join p.tags t group by t
select max(elements(p.tags)) from Port p
# shapes
from java.lang.Object
select count(*) from java.lang.Object
from Vessel v join v.homePort
from Vessel v left join v.owner o where v.id < 5
from Port p join p.tags t
from Port p join fetch p.tags
from Vessel v join fetch v.homePort p join v.owner o
from Voyage y join fetch y.vessel v join fetch v.crew where y.id < 5
select distinct y from Voyage y join fetch y.vessel v join fetch v.crew where y.id < 5
select v, v.name from Vessel v join fetch v.crew where v.id < 5
select distinct v, v.name from Vessel v join fetch v.crew where v.id < 5
from Vessel v fetch all properties where v.id < 3
select object(v) from Vessel v where v.id < 3
select new list(v) from Vessel v join v.crew s where v.id < 4
select v.class, count(*) from Vessel v group by v.class
select p.class from Party p
select c.class from Charge c
select type(p), type(v) from Vessel v join v.owner p
select v.id from Vessel v where v.class = 'T'
select p.id from Party p where p.class = 2
select p.id from Party p where p.class = harbour.Sailor
select v.id from Vessel v where v.owner.class = Company
select c.id from Charge c where c.class = Fine and c.amount > 100
select c.id, c.nights from Charge c
select p.id, p.wage, p.capital from Party p
select p.id from Party p where p.mentor.name like '%a%'
select v.id, v.owner.wage from Vessel v
select p.id, s.id from Party p join p.vessels s
select b.id from Berth b
select i.id from CargoItem i
select i from CargoItem i where i.id.voyage.id = 1
select m.berth.id from Mooring m
select m.berth from Mooring m
select m.id from Mooring m where m.berth.id = ('north', 2)
select m.id from Mooring m where m.berth.id in (('north', 2), ('east', 1))
select m.id from Mooring m where m.berth in (select b from Berth b where b.depth > 10)
select m.id from Mooring m where m.berth not in (from Berth b where b.depth > 10)
select p.id from Port p where p.position = (51.95, 4.14)
select p.id, q.id from Port p, Party q where p.position <> q.address.position and p.id = 1
select p.id from Port p where (p.id, p.code) = (1, 'NLRTM')
select p.id from Port p where (p.id, p.code) > (3, 'A')
select p.id from Port p where (p.id, p.code) = (select q.id, q.code from Port q where q.id = 2)
select p.address from Party p
select p.id from Port p where p.position is not null order by p.position, p.id
select b from Berth b order by b.id desc
select count(distinct b) from Berth b
select count(b) from Berth b
select count(distinct p.position) from Port p -- "bug": [5, 6, 7], "right": {"hibernate": 7, "query": "select count(*) from (select distinct p.position.lat as lat, p.position.lon as lon from Port p) d where d.lat is not null or d.lon is not null"}
select v from Vessel v order by v desc
select v.id from Vessel v where v.homePort = 3
select v.id from Vessel v where v = 3
select v, count(y) from Vessel v left join v.voyages y group by v
select v.homePort, count(*) from Vessel v group by v.homePort
select v.homePort.id, count(*) from Vessel v group by v.homePort
select v.homePort.name, count(*) from Vessel v group by v.homePort.id, v.homePort.name
select v.name as n, v.id as i from Vessel v order by n desc, i
select v.name, v.id from Vessel v order by 2 desc
select (select p from Port p where p.id = v.homePort.id) from Vessel v
select v.id from Vessel v where v.homePort = (select p from Port p where p.code = 'NLRTM')
select v.id from Vessel v where home_port_id = 3
select name from Vessel where homePort.name = 'Kiel'
select count(*) from Vessel where class = Tanker
select v.id from Vessel v where exists (from Mooring m where m.vessel = v and tonnage > 30000)
select m.mooringCount from Vessel m
select v.registration from Vessel v
select v.registration.callSign from Vessel v
select r.id from Registration r, Vessel v where v.registration = r
select r.id from Registration r where r.vessel.id > 3 and r.vessel is not null
select b.port from Berth b
select b.port.code from Berth b
select b.depth from Berth b where b.port is null
select b.depth from Berth b where b.port in (select v.homePort from Ferry v)
select count(*) from Berth b group by b.port
select a.lat from Port p join p.position a
select v.id from Vessel v where v.tonnage = null
select v.id, p.name from Vessel v left join v.homePort p with p.country.name = 'Norway'
select v.id, y.id from Vessel v left join v.voyages y with v.homePort.name = 'Kiel'
select v.id, v.homePort.name from Vessel v left join v.homePort p with p.id > 3
select v.id, o.name from Vessel v left join v.owner o with o.class = Company
select v.id, s.id from Vessel v left join v.crew s with s.name like '%a%'
select v.id, c.id from Vessel v left join Charge c on c.vessel = v and c.amount > 1500
select p.id, y.id from Port p left join Voyage y on y.id = p.id
select v.id, p.id from Vessel v right join v.homePort p
select v.id, y.id from Tanker v right join v.voyages y
select v.id from Vessel v join treat(v.crew as Sailor) s
select p.id, f.seats from Party p join treat(p.fleet as Ferry) f -- "bug": [5], "right": {"hibernate": 7}
select p.id from Party p where treat(p as Sailor).wage > 4000 or p.id = 1
select distinct v.homePort from Vessel v
select distinct v.homePort.country from Vessel v
select v.id from Vessel v where v.id in (select max(w.id) from Vessel w group by w.class)
select s.grade from Sailor s group by s.grade having max(s.wage) >= all (select max(t.wage) from Sailor t group by t.grade)
select v.id from Vessel v where not (v.tonnage > all (select w.seats from Vessel w))
select v.id from Vessel v where not (v.tonnage < any (select w.seats from Vessel w))
select v.id from Vessel v where v.version = all (select w.version from Vessel w where w.owner = v.owner)
select v.id from Vessel v where v.version <> any (select w.version from Vessel w where w.owner = v.owner)
# whole
from CargoItem
from Registration
from Sailor
from Company c left join fetch c.subsidiaries
select distinct v from Vessel v left join fetch v.certificates
select distinct y from Voyage y left join fetch y.stops
select distinct p from Person p left join fetch p.phones
select distinct y from Voyage y left join fetch y.cargo left join fetch y.stops where y.id < 6
select distinct v from Vessel v left join fetch v.voyages y left join fetch y.cargo where v.id < 6
select distinct v from Vessel v join fetch v.crew s where s.grade = 'mate'
# versions
select p, p.country.name from Port p
select p.country.name, p from Port p
select p, p.country.name from Port p where p.country.name <> 'Japan' or p.id = 9
select v.id from Vessel v where 'oil' not in elements(v.homePort.tags)
select v.id from Vessel v where v.homePort.tags is empty
select p.id from Port p where p not member of p.country.ports
select p.id, case when p.country is null then 1 else 0 end from Port p
select size(c.subsidiaries) from Company c
select v.id, 1000000 - v.displacement from Vessel v
from Berth b join b.port p, Country c where c.code = 'NL'
select v.registration, v.id from Vessel v -- "bug": [3, 5], "right": {"hibernate": 7}
# alias
select v.id from Vessel v where v.tonnage = (select max(tonnage) from v)
select v.id from Vessel v where v.tonnage = (select max(v.tonnage) from v where v.id < 3)
select v.id from Vessel v where v.tonnage = (select max(w.tonnage) from v w)
select v.id from Vessel v where exists (select w.id from v w where w.id > 12)
