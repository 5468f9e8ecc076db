insert into artist values (1, 'Alder', 1840, null, 0), (2, 'Birch', 1865, 1, 0), (3, 'Cedar', 1890, 2, 1), (4, 'Dogwood', null, 99, 0), (5, 'Elm', 1931, 1, 0);
insert into room values ('east', 1, 40.5, 'a'), ('east', 2, 22.25, 'b'), ('west', 1, 61.75, null), ('west', 2, null, 'c');
insert into work values
(1, 1, 'A-1', 'Dawn', 1200.50, 'F', 1, 1, 'east', 1, 'oil'),
(2, 1, 'A-2', 'Noon', 800, 'T', 0, 1, null, null, 'chalk'),
(3, 2, 'A-3', 'Runner', 5400.25, 'F', 1, 1, 'west', 1, null),
(4, null, 'B-1', 'Fragment', null, 'F', null, 2, 'east', 1, null),
(5, 2, 'B-2', 'Sleeper', 99.99, 'T', 1, 2, 'east', 2, null),
(6, 1, 'C-1', 'Dusk', 310, 'F', 0, 3, 'west', 1, 'oil'),
(7, null, 'X-1', 'Urn', 15, null, 0, null, null, null, null);
insert into sculpture values (3, 'bronze', 85), (5, 'marble', 240);
insert into inspection values (1, 1, 'sound'), (2, 1, 'sound'), (3, 1, 'flaking'), (4, 3, 'sound');
insert into label values ('A-1', 'en', 1, 10, 6), ('A-1', 'nl', 2, 10, 8), ('B-2', 'en', null, null, null);
insert into note values (1, 'check the dates', 'A', 1), (2, 'on leave', 'C', 2), (3, 'loose end', null, null), (4, 'new letters', 'A', 2);
insert into curator values (1, 'Fern', 4, 'modern'), (2, 'Gorse', 1, 'baroque'), (3, 'Heath', 3, 'modern');
insert into interest values (1, 1), (1, 3), (1, 5), (2, 3);
insert into rating values (1, 1, 5), (1, 3, 2), (2, 1, 4);
insert into office values (10, '08:30:00', 1), (11, '13:00:15', 3), (12, null, null);
insert into exhibition values (1, 'Light'), (2, 'Stone'), (3, 'Unplanned');
insert into tour values (1, 1, 2), (1, 2, 1), (1, 3, 6), (2, 1, 5), (2, 2, 2);
insert into slogan values (1, 0, 'See more'), (1, 1, 'Stay late'), (2, 0, 'Touch nothing');
insert into exhibition_room values (1, 'east', 1), (1, 'west', 1), (2, 'east', 2);
insert into ticket values (1, '2024-03-01 10:00:00', 1), (2, '2024-03-01 10:05:30', 2);
insert into group_ticket values (3, '2024-03-02 09:00:00', 1, 12), (4, null, null, 8);
insert into school_ticket values (5, '2024-04-10 11:15:00', 1, 30, 27);
