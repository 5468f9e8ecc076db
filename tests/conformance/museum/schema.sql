-- Loads as it is in PostgreSQL and SQLite, and in MariaDB with sql_mode ANSI_QUOTES.
create table artist (id bigint primary key, name varchar(80), born smallint, teacher_id bigint, withdrawn integer not null);
create table room (wing varchar(8), room_no integer, area real, mark char(1), primary key (wing, room_no));
create table work (id bigint primary key, kind integer, accession varchar(12) unique, title varchar(80), "value" numeric(10,2), on_loan char(1), insured integer, artist_id bigint, wing varchar(8), room_no integer, medium varchar(20));
create table sculpture (work_id bigint primary key, material varchar(20), kilos integer);
create table inspection (id bigint primary key, work_id bigint, verdict varchar(20));
create table label (accession varchar(12), lang varchar(2), curator_id bigint, width integer, height integer);
create table note (id bigint primary key, body varchar(80), subject_kind varchar(1), subject_id bigint);
create table curator (id bigint primary key, name varchar(80), grade integer, era varchar(20));
create table interest (curator_id bigint, artist_id bigint);
create table rating (curator_id bigint, work_id bigint, stars integer);
create table office (id bigint primary key, opens time, curator_id bigint unique);
create table exhibition (id bigint primary key, name varchar(80));
create table tour (exhibition_id bigint, stop integer, work_id bigint);
create table slogan (exhibition_id bigint, seq integer, words varchar(80));
create table exhibition_room (exhibition_id bigint, wing varchar(8), room_no integer);
create table ticket (id bigint primary key, sold timestamp null, exhibition_id bigint);
create table group_ticket (id bigint primary key, sold timestamp null, exhibition_id bigint, heads integer);
create table school_ticket (id bigint primary key, sold timestamp null, exhibition_id bigint, heads integer, pupils integer);
