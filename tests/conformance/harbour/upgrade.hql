# types
select v.id from Vessel v where v.built > '2005-01-01'
select v.id from Vessel v where v.built in ('2005-01-01')
select v.id from Vessel v where v.tonnage = '41000'
select v.id from Vessel v where v.tonnage in ('41000', '1')
select v.id from Vessel v where '3' = v.id
select t.id from Tanker t where t.doubleHull = 'true'
select c.code from Country c where c.inUnion = 'Y'
select c.code from Country c where c.inUnion = true
select v.id from Vessel v where v.homePort = 3
select v.id from Vessel v where v.homePort in (3, 4)
select v.id from Vessel v where v in (select y.vessel.id from Voyage y)
select v.id from Vessel v where v.id in (select y.vessel from Voyage y)
select v.id from Vessel v, Voyage y where y.vessel = v.id
select v.id from Vessel v, Port p where v = p
select v.id from Vessel v where v.class = 'F'
select v.id from Vessel v where type(v) = 'F'
select v.id from Vessel v where v.class = Ferry
select y.id from Voyage y where y.departed > y.vessel.built
select v.id from Vessel v where v.tonnage > 1.5
# syntax
select c.name from Country c where c.ports.size = 2
select c.name from Country c where size(c.ports) = 2
select y.id from Voyage y where y.stops.maxindex > 1
select s.name from Vessel v, s in elements(v.crew)
select s.name from Vessel v, in(v.crew) s
select v.name from v in class Vessel
from Vessel v fetch all properties
select v.id from Vessel v where home_port_id = 3
select name from Vessel v, Port p where v.homePort = p
update from Port set name = 'x' ;; select count(*) from Port where name = 'x'
select v from Vessel v join v.crew s where v.id < 4
select v.id from Vessel v where v.built = null
from Vessel v join v.homePort p
from Vessel v, Port p where v.homePort = p
from Vessel v join fetch v.homePort p
select v.id from Vessel v where (v.id = 1))
select v from Vessel v left join fetch v.crew s with s.id > 12
select distinct v from Vessel v left join fetch v.voyages
select count(v.homePort) from Vessel v
select v.id from Vessel v order by v.id limit 2
select v.id from Vessel v order by v.id offset 2 rows fetch first 2 rows only
select v.id from Vessel v where v.name ilike 'T%'
select v.id from Vessel v where v.tonnage is distinct from 3
select v.id from Vessel v where v.built > date 2005-01-01
select v.id from Vessel v where v.built < local date
select v.built + 1 day from Vessel v
select rank() over (order by v.id) from Vessel v
select count(*) filter (where v.id > 3) from Vessel v
select t.id from (select v.id as id from Vessel v) t
with t as (select v.id as id from Vessel v) select t.id from t t
select v.id from Vessel v cross join Port p
select 1
insert into Country (code, name) values ('XX', 'x') ;; select count(*) from Country
select v.id from Vessel v join Port p on p = v.homePort
select v.id from Vessel v join v.homePort p on p.id > 2
select treat(v as Ferry).seats from Vessel v
select v.id from Vessel v order by v.built nulls last, v.id
select v.homePort from Vessel v join fetch v.homePort p
select v.id from Vessel v where v.tonnage < java.lang.Integer.MAX_VALUE
select v.id from Vessel v where v.id like '1%'
select v.id from Vessel v where v.tonnage = (select max(tonnage) from v)
