<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE hibernate-mapping PUBLIC "-//Hibernate/Hibernate Mapping DTD 3.0//EN"
  "http://www.hibernate.org/dtd/hibernate-mapping-3.0.dtd">
<hibernate-mapping package="museum" default-access="field" default-lazy="false">
  <subclass name="Sculpture" extends="Work" discriminator-value="2">
    <join table="sculpture">
      <key column="work_id"/>
      <property name="material" type="string"/>
      <property name="grams" type="integer"><column name="kilos" read="kilos * 1000" write="? / 1000"/></property>
    </join>
  </subclass>
</hibernate-mapping>
