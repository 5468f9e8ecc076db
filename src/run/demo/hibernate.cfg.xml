<?xml version="1.0" encoding="UTF-8"?>
<hibernate-configuration>
  <session-factory name="teashop">
    <property name="connection.url">jdbc:sqlite:teashop.db</property>
    <property name="dialect">org.hibernate.community.dialect.SQLiteDialect</property>
    <mapping resource="Customer.hbm.xml"/>
    <mapping resource="Order.hbm.xml"/>
    <mapping resource="Product.hbm.xml"/>
  </session-factory>
</hibernate-configuration>
