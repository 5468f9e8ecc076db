<?xml version="1.0" encoding="UTF-8"?>
<hibernate-mapping package="teashop">
  <class name="Product" table="product" abstract="true">
    <id name="id" type="long"/>
    <discriminator column="kind" type="string"/>
    <property name="name" type="string" not-null="true"/>
    <property name="price" type="big_decimal" precision="6" scale="2"/>
    <property name="sold" type="long"
              formula="(select sum(l.quantity) from order_line l where l.product_id = id)"/>
    <set name="tags" table="product_tag">
      <key column="product_id"/>
      <element column="tag" type="string"/>
    </set>
    <subclass name="Tea" discriminator-value="tea">
      <property name="style" type="string"/>
      <many-to-one name="origin" class="Country" column="origin_code"/>
    </subclass>
    <subclass name="Teaware" discriminator-value="ware">
      <property name="material" type="string"/>
    </subclass>
  </class>

  <query name="teasTagged">
    select t.name, t.origin.name, t.price
    from Tea t
    where :tag member of t.tags
  </query>
</hibernate-mapping>
