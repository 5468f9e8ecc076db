<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE hibernate-mapping PUBLIC "-//Hibernate/Hibernate Mapping DTD 3.0//EN"
  "http://www.hibernate.org/dtd/hibernate-mapping-3.0.dtd">
<hibernate-mapping package="museum" default-access="field" default-lazy="false">
  <class name="Artist" table="artist" where="withdrawn = 0">
    <id name="id" type="long"/>
    <property name="name" type="string"/>
    <property name="born" type="short"/>
    <many-to-one name="teacher" class="Artist" column="teacher_id" not-found="ignore"/>
    <set name="works" inverse="true" lazy="true" order-by="title desc">
      <key column="artist_id"/>
      <one-to-many class="Work"/>
    </set>
    <bag name="paintings" inverse="true" lazy="true">
      <key column="artist_id"/>
      <one-to-many class="Painting"/>
    </bag>
    <set name="loans" inverse="true" lazy="true" where="on_loan = 'T'">
      <key column="artist_id"/>
      <one-to-many class="Work"/>
    </set>
    <map name="worksByAccession" inverse="true" lazy="true">
      <key column="artist_id"/>
      <map-key formula="accession" type="string"/>
      <one-to-many class="Work"/>
    </map>
  </class>
  <class name="Curator" table="curator">
    <id name="id" type="long"/>
    <discriminator formula="case when grade &gt; 2 then 'S' else 'J' end" type="string"/>
    <property name="name" type="string"/>
    <property name="grade" type="integer"/>
    <one-to-one name="office" class="Office" property-ref="occupant"/>
    <component name="interests" class="Interests">
      <property name="era" type="string"/>
      <set name="artists" table="interest" lazy="true">
        <key column="curator_id"/>
        <many-to-many class="Artist" column="artist_id"/>
      </set>
    </component>
    <map name="ratings" table="rating" lazy="true">
      <key column="curator_id"/>
      <map-key-many-to-many class="Work" column="work_id"/>
      <element column="stars" type="integer"/>
    </map>
    <subclass name="Senior" discriminator-value="S"/>
    <subclass name="Junior" discriminator-value="J"/>
  </class>
  <class name="Office" table="office">
    <id name="id" type="long"/>
    <property name="opens" type="time"/>
    <many-to-one name="occupant" class="Curator" column="curator_id" unique="true"/>
  </class>
</hibernate-mapping>
