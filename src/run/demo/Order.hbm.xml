<?xml version="1.0" encoding="UTF-8"?>
<hibernate-mapping package="teashop">
  <class name="Order" table="orders">
    <id name="id" type="long"/>
    <many-to-one name="customer" class="Customer" column="customer_id" not-null="true"/>
    <property name="placed" type="timestamp"/>
    <property name="status" type="string"/>
    <property name="total" type="big_decimal" precision="9" scale="2"/>
    <list name="lines" table="order_line">
      <key column="order_id"/>
      <list-index column="position"/>
      <composite-element class="Line">
        <many-to-one name="product" class="Product" column="product_id"/>
        <property name="quantity" type="integer"/>
      </composite-element>
    </list>
  </class>

  <query name="ordersWithLines">
    from Order o
    left join fetch o.lines
    where o.status = 'open'
  </query>

  <query name="salesByMonth"><![CDATA[
    select year(o.placed), month(o.placed), count(o), sum(o.total)
    from Order o
    where o.status <> 'cancelled'
    group by year(o.placed), month(o.placed)
    order by 1, 2
  ]]></query>
</hibernate-mapping>
