-- Invented data. The larger tables are computed from their row numbers, so they are the same on every run.
begin;

create table country (code text primary key, name text);
insert into country values
  ('CN', 'China'), ('IN', 'India'), ('JP', 'Japan'), ('KE', 'Kenya'), ('LK', 'Sri Lanka'), ('TW', 'Taiwan'),
  ('DE', 'Germany'), ('FR', 'France'), ('NL', 'Netherlands'), ('NO', 'Norway'), ('PL', 'Poland'), ('PT', 'Portugal');

create table product (
  id integer primary key, kind text not null, name text not null, price numeric,
  style text, origin_code text references country, material text);
insert into product values
  (1, 'tea', 'Longjing 龙井', 14.50, 'green', 'CN', null), (2, 'tea', 'Keemun', 8.90, 'black', 'CN', null),
  (3, 'tea', 'Silver Needle', 21.00, 'white', 'CN', null), (4, 'tea', 'Lapsang Souchong', 7.40, 'black', 'CN', null),
  (5, 'tea', 'Darjeeling First Flush', 16.80, 'black', 'IN', null), (6, 'tea', 'Assam', 5.95, 'black', 'IN', null),
  (7, 'tea', 'Nilgiri Frost', 9.20, 'black', 'IN', null), (8, 'tea', 'Sencha 煎茶', 10.50, 'green', 'JP', null),
  (9, 'tea', 'Gyokuro', 27.00, 'green', 'JP', null), (10, 'tea', 'Hōjicha', 6.75, 'green', 'JP', null),
  (11, 'tea', 'Kericho Purple', 11.30, 'green', 'KE', null), (12, 'tea', 'Uva Highland', 6.20, 'black', 'LK', null),
  (13, 'tea', 'Dong Ding', 18.40, 'oolong', 'TW', null), (14, 'tea', 'Alishan', 23.60, 'oolong', 'TW', null),
  (15, 'tea', 'House Blend', 4.50, 'black', null, null), (16, 'ware', 'Gaiwan', 12.00, null, null, 'porcelain'),
  (17, 'ware', 'Kyusu', 38.00, null, null, 'clay'), (18, 'ware', 'Whisk', 9.90, null, null, 'bamboo'),
  (19, 'ware', 'Kettle', 54.00, null, null, 'iron');

create table product_tag (product_id integer references product, tag text, primary key (product_id, tag));
insert into product_tag values
  (1, 'nutty'), (1, 'spring'), (2, 'floral'), (2, 'smoky'), (3, 'floral'), (3, 'spring'), (4, 'smoky'), (5, 'floral'),
  (5, 'spring'), (6, 'malty'), (7, 'floral'), (8, 'grassy'), (9, 'grassy'), (9, 'gift'), (10, 'roasted'), (10, 'nutty'),
  (12, 'brisk'), (13, 'roasted'), (14, 'floral'), (14, 'gift'), (15, 'malty'), (15, 'brisk'), (17, 'gift'), (19, 'gift');

create temp table number as with recursive up(n) as (select 1 union all select n + 1 from up where n < 2500) select n from up;

create table customer (
  id integer primary key, name text not null, city text, country_code text references country, since date, wholesale text);
with
  word(n, text) as (values (0, 'Amber'), (1, 'Copper'), (2, 'Harbour'), (3, 'Juniper'), (4, 'Lantern'), (5, 'Meadow'),
    (6, 'Paper Crane'), (7, 'Quince'), (8, 'Rainy Day'), (9, 'Saffron'), (10, 'Tin Roof'), (11, 'Willow')),
  trade(n, text) as (values (0, 'Café'), (1, 'Tea Room'), (2, 'Hotel'), (3, 'Bakery'), (4, 'Books')),
  town(n, city, country) as (values (0, 'Leipzig', 'DE'), (1, 'Nantes', 'FR'), (2, 'Utrecht', 'NL'), (3, 'Tromsø', 'NO'),
    (4, 'Kraków', 'PL'), (5, 'Porto', 'PT'), (6, 'Köln', 'DE'))
insert into customer
select number.n, word.text || ' ' || trade.text, city, country, date('2019-01-01', (number.n * 29) || ' days'),
  iif(number.n % 4 = 0, 'Y', 'N')
from number join word on word.n = number.n % 12 join trade on trade.n = number.n % 5 join town on town.n = number.n % 7
where number.n <= 60;

create table favourite (customer_id integer references customer, product_id integer references product,
  primary key (customer_id, product_id));
insert into favourite select c.id, p.id from customer c join product p on (c.id * 7 + p.id * p.id) % 11 = 0;

create table orders (
  id integer primary key, customer_id integer not null references customer, placed timestamp, status text, total numeric);
create index orders_customer on orders (customer_id);
insert into orders
select n, (n * 7919 + n * n / 13) % 58 + 1, datetime('2024-01-02 08:00', (n * 7 / 24) || ' days', (n * 137 % 600) || ' minutes'),
  case when n > 2460 then 'open' when n % 37 = 0 then 'cancelled' else 'shipped' end, null
from number;

create table order_line (order_id integer references orders, position integer, product_id integer references product,
  quantity integer, primary key (order_id, position));
create index order_line_product on order_line (product_id, quantity);
insert into order_line
select o.id, line.column1, (o.id * o.id / 7 + line.column1 * 5) % 19 + 1, (o.id / 3 + line.column1 * 2) % 6 + 1
from orders o join (values (0), (1), (2), (3)) line on line.column1 <= o.id * 13 / 5 % 4;
update orders set total = (
  select round(sum(l.quantity * p.price), 2) from order_line l join product p on p.id = l.product_id where l.order_id = orders.id);

commit;
