<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE hibernate-mapping PUBLIC "-//Hibernate/Hibernate Mapping DTD 3.0//EN"
  "http://www.hibernate.org/dtd/hibernate-mapping-3.0.dtd">
<hibernate-mapping package="museum" default-access="field" default-lazy="false">
  <class name="Ticket" table="ticket">
    <id name="id" type="long"/>
    <property name="sold" type="timestamp"/>
    <many-to-one name="exhibition" class="Exhibition" column="exhibition_id"/>
    <union-subclass name="GroupTicket" table="group_ticket">
      <property name="heads" type="integer"/>
      <union-subclass name="SchoolTicket" table="school_ticket">
        <property name="pupils" type="integer"/>
        <property name="adults" type="integer" formula="heads - pupils"/>
      </union-subclass>
    </union-subclass>
  </class>
</hibernate-mapping>
