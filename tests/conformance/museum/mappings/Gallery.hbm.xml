<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE hibernate-mapping PUBLIC "-//Hibernate/Hibernate Mapping DTD 3.0//EN"
  "http://www.hibernate.org/dtd/hibernate-mapping-3.0.dtd">
<hibernate-mapping package="museum" default-access="field" default-lazy="false">
  <class name="Room" table="room">
    <composite-id>
      <key-property name="wing" type="string"/>
      <key-property name="door" column="room_no" type="integer"/>
    </composite-id>
    <property name="area" type="float"/>
    <property name="mark" type="character"/>
    <bag name="works" inverse="true" lazy="true">
      <key><column name="wing"/><column name="room_no"/></key>
      <one-to-many class="Work"/>
    </bag>
  </class>
  <class name="Exhibition" table="exhibition">
    <id name="id" type="long"/>
    <property name="name" type="string"/>
    <list name="tour" table="tour" lazy="true">
      <key column="exhibition_id"/>
      <list-index column="stop" base="1"/>
      <many-to-many class="Work" column="work_id"/>
    </list>
    <list name="slogans" table="slogan" lazy="true">
      <key column="exhibition_id"/>
      <list-index column="seq"/>
      <element column="words" type="string"/>
    </list>
    <set name="highlights" table="tour" inverse="true" lazy="true" where="stop &lt; 3">
      <key column="exhibition_id"/>
      <many-to-many class="Work" column="work_id" where="on_loan = 'F'"/>
    </set>
    <set name="rooms" table="exhibition_room" lazy="true">
      <key column="exhibition_id"/>
      <many-to-many class="Room"><column name="wing"/><column name="room_no"/></many-to-many>
    </set>
    <set name="tickets" inverse="true" lazy="true">
      <key column="exhibition_id"/>
      <one-to-many class="Ticket"/>
    </set>
  </class>
  <class name="Output" mutable="false">
    <subselect>select artist_id, count(*) as pieces from work where artist_id is not null group by artist_id</subselect>
    <id name="id" column="artist_id" type="long"/>
    <property name="pieces" type="long"/>
  </class>
</hibernate-mapping>
