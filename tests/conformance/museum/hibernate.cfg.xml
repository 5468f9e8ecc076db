<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE hibernate-configuration PUBLIC "-//Hibernate/Hibernate Configuration DTD 3.0//EN"
  "http://www.hibernate.org/dtd/hibernate-configuration-3.0.dtd">
<hibernate-configuration>
  <session-factory>
    <mapping resource="mappings/Sculpture.hbm.xml"/>
    <mapping resource="mappings/Work.hbm.xml"/>
    <mapping resource="mappings/Artist.hbm.xml"/>
    <mapping resource="mappings/Gallery.hbm.xml"/>
    <mapping resource="mappings/Ticket.hbm.xml"/>
  </session-factory>
</hibernate-configuration>
