# whole
from Artist
from Painting
from Sculpture
from Work
from Piece w where w.number < 4
from Note n where n.id <> 2
from Curator
from Office
from Room
from Ticket
from GroupTicket
from Output
select distinct e from Exhibition e left join fetch e.slogans
select distinct e from Exhibition e left join fetch e.rooms
select distinct e from Exhibition e left join fetch e.tickets
select distinct e from Exhibition e left join fetch e.highlights -- "bug": [3, 5], "right": {"hibernate": 7}
select distinct w from Painting w left join fetch w.inspections
select distinct w from Painting w left join fetch w.labels
select distinct c from Curator c left join fetch c.interests.artists
select distinct a from Artist a left join fetch a.paintings
select distinct a from Artist a left join fetch a.worksByAccession
# inheritance
select w.id, w.class from Work w
select w.id from Work w where w.class = Work
select w.id from Work w where w.class <> Painting
select w.id from Work w where type(w) in (Work, Painting)
select w.id from Work w where w.class = 2
select w.id, w.grams, w.medium from Work w
select s.grams from Sculpture s where s.grams > 100000
select c.class, c.name from Curator c
select s.name from Senior s
select t.id, t.class from Ticket t
select t.id, t.pupils, t.adults from Ticket t
select t.id from Ticket t where t.class = Ticket
select t.id from GroupTicket t where type(t) = SchoolTicket
select t.id from Ticket t where treat(t as GroupTicket).heads > 10
select count(*) from Ticket
# any
select n.subject from Note n -- "bug": [3, 5], "right": {"hibernate": 7}
select n.id from Note n where n.subject.class = 'A'
select n.id from Note n where n.subject.class = Curator -- "bug": [3, 5], "right": {"hibernate": 7}
select n.id, n.subject.id from Note n
select n.id from Note n where n.subject is null
select n.id from Note n where type(n.subject) = Artist
select n.id, a.name from Note n, Artist a where n.subject.id = a.id and n.subject.class = Artist
# keys
select a.id, a.teacher.id from Artist a
select a.id from Artist a where a.teacher is null
select a.id, t.id from Artist a left join a.teacher t
select a.teacher from Artist a
select w.id, w.artist.name from Work w
select w.id, w.artist.id from Work w
select c.id from Curator c where c.office is null
select c.id, c.office.opens from Curator c
select c.id, c.office.id from Curator c
select o.id from Office o where o.opens > '09:00:00'
select w.id, w.room.wing from Work w
select w.id, w.room.id.door from Work w
select r.id.wing, r.door from Room r
select w.id from Work w, Room r where w.room = r and r.area > 30
select count(distinct w.room) from Work w -- "bug": [6, 7], "right": {"hibernate": 5}
select w.title, l.language, l.format.width, l.author.name from Work w join w.labels l
select w.title, l.format from Work w left join w.labels l
select w.id, size(w.labels) from Work w
# collections
select e.id, index(w), w.title from Exhibition e join e.tour w
select e.id from Exhibition e where e.tour[1].title = 'Noon'
select e.id, e.slogans[1] from Exhibition e -- "bug": [3, 5], "right": {"hibernate": 7}
select e.id, size(e.highlights) from Exhibition e
select e.id, w.title from Exhibition e left join e.highlights w
select e.id from Exhibition e where e.highlights is empty
select a.id, size(a.paintings), size(a.loans) from Artist a
select a.id, p.title from Artist a left join a.paintings p
select a.id, index(w) from Artist a join a.worksByAccession w
select a.id from Artist a where a.worksByAccession['A-1'].title = 'Dawn'
select c.id, index(r), r from Curator c join c.ratings r
select c.id, key(r).title from Curator c join c.ratings r
select c.id, a.name from Curator c left join c.interests.artists a
select c.id, size(c.interests.artists) from Curator c
select c.id from Curator c where c.interests.artists is not empty
select w.id, i from Work w join w.inspections i
select e.id, t.heads from Exhibition e left join e.tickets t
select e.id, r.area from Exhibition e join e.rooms r
select w.id from Work w where w.onLoan = true and w.insured = false
select w.caption, w.value * 2 from Work w
select o.pieces, a.name from Output o, Artist a where a.id = o.id
select r.area * 2, r.mark from Room r
select sum(r.area), avg(r.area), max(r.area) from Room r

# hidden
select w.id from Work w where w.artist is null
select w.id from Work w where w.artist is not null
select count(w.artist) from Work w
select w.id from Work w order by w.artist, w.id -- "except": [{"on": ["mariadb", "sqlite", "h2", "hsqldb"], "hibernate": [3, 5, 6], "why": "nulls come first", "right": {"hibernate": 6, "query": "select w.id from Work w order by w.artist nulls first, w.id"}}]

# found
select a.id from Artist a where a.paintings is not empty
select w from Work w where w.artist.born is null or w.id = 1
select w, w.artist.born from Work w where w.artist.born is null or w.id = 1
select a, a.teacher.name from Artist a
select w from Work w where w.artist is null
select w from Work w where not exists (select 1 from Room r where w.artist is null)
select case when a.teacher is not null then 1 end, a.teacher.born from Artist a
# invalid
from Gallery -- "error": "there is no entity `Gallery`", "at": "Gallery"
select c.interests.age from Curator c -- "error": "`c.interests` has no property `age`", "at": "age"
select a.id from Artist a where a.born between 1800 -- "error": "expected `and`, but the query ends here", "at": ""
