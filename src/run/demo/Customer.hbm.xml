<?xml version="1.0" encoding="UTF-8"?>
<hibernate-mapping package="teashop">
  <class name="Customer" table="customer">
    <meta attribute="class-description">A café or hotel that buys from the shop.</meta>
    <id name="id" type="long"/>
    <property name="name" type="string" not-null="true"/>
    <component name="address" class="Address">
      <property name="city" type="string"/>
      <many-to-one name="country" class="Country" column="country_code"/>
    </component>
    <property name="since" type="date"/>
    <property name="wholesale" type="yes_no"/>
    <set name="orders" inverse="true" order-by="placed desc">
      <key column="customer_id"/>
      <one-to-many class="Order"/>
    </set>
    <set name="favourites" table="favourite">
      <key column="customer_id"/>
      <many-to-many class="Product" column="product_id"/>
    </set>
  </class>

  <class name="Country" table="country">
    <id name="code" type="string" length="2"/>
    <property name="name" type="string"/>
    <set name="teas" inverse="true">
      <key column="origin_code"/>
      <one-to-many class="Tea"/>
    </set>
  </class>

  <query name="bestCustomers">
    select c, count(o) as orders, sum(o.total) as spent
    from Customer c
    join c.orders o
    group by c
    order by spent desc
  </query>

  <query name="customersIn">
    from Customer c
    where c.address.country.code in (:countries)
  </query>
</hibernate-mapping>
