<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE hibernate-mapping PUBLIC "-//Hibernate/Hibernate Mapping DTD 3.0//EN"
  "http://www.hibernate.org/dtd/hibernate-mapping-3.0.dtd">
<hibernate-mapping package="museum" default-access="field" default-lazy="false">
  <import class="Work" rename="Piece"/>
  <class name="Work" table="work" discriminator-value="null">
    <id name="number" column="id" type="long"/>
    <discriminator column="kind" type="integer"/>
    <natural-id>
      <property name="accession" type="string"/>
    </natural-id>
    <property name="title" type="string"/>
    <property name="value" column="`value`" type="big_decimal" precision="10" scale="2"/>
    <property name="onLoan" column="on_loan" type="true_false"/>
    <property name="insured" type="numeric_boolean"/>
    <property name="caption" type="string"><formula>upper(substr(title, 1, 3))</formula></property>
    <many-to-one name="artist" class="Artist" column="artist_id"/>
    <many-to-one name="room" class="Room"><column name="wing"/><column name="room_no"/></many-to-one>
    <idbag name="inspections" table="inspection" lazy="true">
      <collection-id column="id" type="long"><generator class="increment"/></collection-id>
      <key column="work_id"/>
      <element column="verdict" type="string"/>
    </idbag>
    <set name="labels" table="label" lazy="true">
      <key column="accession" property-ref="accession"/>
      <composite-element class="Label">
        <property name="language" column="lang" type="string" not-null="true"/>
        <many-to-one name="author" class="Curator" column="curator_id"/>
        <nested-composite-element name="format" class="Format">
          <property name="width" type="integer"/>
          <property name="height" type="integer"/>
        </nested-composite-element>
      </composite-element>
    </set>
    <subclass name="Painting" discriminator-value="1">
      <property name="medium" type="string"/>
    </subclass>
  </class>
  <class name="Note" table="note">
    <id name="id" type="long"/>
    <property name="body" type="string"/>
    <any name="subject" id-type="long" meta-type="string">
      <meta-value value="A" class="Artist"/>
      <meta-value value="C" class="Curator"/>
      <column name="subject_kind"/>
      <column name="subject_id"/>
    </any>
  </class>
</hibernate-mapping>
