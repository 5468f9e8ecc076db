# types
select s.id from Student s where s.level = 'MASTER'
select s.id from Student s where s.level = 1
select e.mark from Enrolment e where e.status = 'OPEN'
select e.mark from Enrolment e where e.status in ('OPEN')
select e.mark from Enrolment e where e.status = OPEN
select e.mark from Enrolment e where e.status like 'O%'
select l.id from Lecturer l where l.tenured = 'Y'
select r.seats from Room r where r.stepFree = 1
select c.id from LibraryCard c where c.token = '0727c24e-c484-3017-9850-a0e366a7dd42'
select s.id from Student s where s.id like '1%'
select u.id from Unit u where u.title = 1
