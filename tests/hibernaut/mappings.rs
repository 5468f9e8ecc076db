//! Corners of hbm.xml that the conformance models do not reach, and mappings with faults.

use serde_json::json;

use crate::support::{Engine, Folder, Scratch, mapping};

#[test]
fn names_groups_typedefs_and_defaults() {
    let folder = Folder::mapping(
        "<typedef name='flag' class='yes_no'/>
        <filter-def name='live' condition='gone = 0'/>
        <class name='Item' entity-name='OldItem' table='`Old Items`' schema='`Archive`'>
          <id name='id' type='long'/>
          <properties name='code'><property name='make' type='string'/>\
          <property name='model' type='string'/></properties>
          <property name='active' type='flag'/>
          <dynamic-component name='extra'><property name='colour' type='string'/>\
          </dynamic-component>
          <set name='notes'><key/><element type='string'/></set>
          <filter name='live'/>
          <query name='active'>select i.make from OldItem i where i.active = true</query>
        </class>
        <class name='Part' table='stock.part'>
          <composite-id class='PartId' mapped='true'><key-property name='a' type='long'/>\
          <key-property name='b' type='long'/></composite-id>
          <many-to-one name='item' entity-name='OldItem' property-ref='code'>\
          <column name='make'/><formula>'X'</formula></many-to-one>
        </class>",
    );
    assert_eq!(
        folder.run(&["model", "--format", "json"]).json()["diagnostics"],
        json!([])
    );
    assert_eq!(
        folder.sql(&["--named", "OldItem.active"]),
        r#"select i.make from "Archive"."Old Items" i where i.active = 'Y'"#
    );
    assert_eq!(
        folder.sql(&["select p.a, p.id.b, p.item.extra.colour from Part p"]),
        r#"select p.a, p.b, item.colour from stock.part p join "Archive"."Old Items" item on item.make = p.make and item.model = 'X'"#
    );
    let notes = |version| {
        folder.sql(&[
            "select n from OldItem i join i.notes n",
            "--dialect",
            "mysql",
            "--hibernate",
            version,
        ])
    };
    assert_eq!(
        notes("5"),
        "select n.elt from `Old Items` i join OldItem_notes n on n.id = i.id"
    );
    assert_eq!(
        notes("3"),
        "select n.elt from `Archive`.`Old Items` i join notes n on n.id = i.id"
    );
}

#[test]
fn discriminators_for_null_for_any_other_value_and_forced() {
    let folder = Folder::mapping(
        "<class name='Pet' discriminator-value='null'><id name='id' type='long'/>\
         <discriminator column='kind'/>
          <subclass name='Cat'/><subclass name='Other' discriminator-value='not null'/></class>
        <class name='Dog' table='pet' discriminator-value='dog'><id name='id' type='long'/>\
        <discriminator column='kind' force='true'/></class>",
    );
    let database = Scratch::new(
        Engine::Sqlite,
        "create table pet (id, kind); insert into pet values (1, null), (2, 'shop.Cat'), (3, 'dog')",
    );
    let classes = |query| {
        folder
            .rows(&database.url, &[query])
            .as_array()
            .unwrap()
            .iter()
            .map(|row| format!("{}{}", row[0]["$entity"].as_str().unwrap(), row[0]["$id"]))
            .collect::<Vec<_>>()
    };
    assert_eq!(classes("from Pet"), ["Pet1", "Cat2", "Other3"]);
    assert_eq!(classes("from Other"), ["Other3"]);
    assert_eq!(classes("from Dog"), ["Dog3"]);
}

#[test]
fn arrays_composite_keys_and_many_to_any_are_fetched() {
    let folder = Folder::mapping(
        "<class name='Box'><id name='id' type='long'/>
          <primitive-array name='sizes' table='size'><key column='box'/><index column='at'/>\
          <element column='n' type='int'/></primitive-array>
          <map name='cells' table='cell'><key column='box'/>
            <composite-map-key class='At'><key-property name='x' type='int'/>\
            <key-property name='y' type='int'/></composite-map-key>
            <many-to-any id-type='long'><column name='what'/><column name='which'/></many-to-any>\
            </map></class>",
    );
    let script = "create table box (id); create table size (box, at, n); create table cell (box, \
        x, y, what, which);
        insert into box values (1); insert into size values (1, 1, 20), (1, 0, 30), (1, 2, 20); \
        insert into cell values (1, 4, 5, 'shop.Box', 1), (1, 4, 6, 'shop.Box', 1)";
    let database = Scratch::new(Engine::Sqlite, script);
    let rows = folder.rows(
        &database.url,
        &["from Box b join fetch b.sizes join fetch b.cells"],
    );
    let reference = json!({"$entity": "Box", "$id": 1});
    let cells = json!({"{x: 4, y: 5}": reference, "{x: 4, y: 6}": reference});
    assert_eq!(
        rows,
        json!([[{"$entity": "Box", "$id": 1, "id": 1, "sizes": [30, 20, 20], "cells": cells}]])
    );
    assert_eq!(
        folder.rows(
            &database.url,
            &["select index(c).y from Box b join b.cells c"]
        ),
        json!([[5], [6]])
    );
}

#[test]
fn a_mapping_without_types_or_classes_still_runs() {
    let folder = Folder::mapping(
        "<class name='Cat'><id name='id'/><property name='born'/><property name='tame'/>\
         <property name='price' type='shop.Money'/>
          <many-to-one name='motherCat' column='mother'/></class>",
    );
    let script =
        "create table cat (id integer, born timestamp, tame boolean, price real, mother integer);
        insert into cat values (1, '2024-05-01 08:15:00', 1, 2.5, null), (2, null, 0, null, 1)";
    let database = Scratch::new(Engine::Sqlite, script);
    let query = "select c.motherCat.born, c.motherCat.tame, c.motherCat.price from Cat c \
        where c.id + 0 = :id and c.tame = :tame";
    assert_eq!(
        folder.rows(
            &database.url,
            &[query, "--param", "id=2", "--param", "tame=false"]
        ),
        json!([["2024-05-01T08:15:00", true, 2.5]])
    );
    let warnings = folder.run(&["model"]).err;
    assert!(
        warnings.contains("the type `shop.Money`") && warnings.contains("it is taken to be `Cat`"),
        "{warnings}"
    );
}

#[test]
fn one_fault_spoils_one_thing() {
    let faulty = "<class name='Good'><id name='id' type='long'/>
<propery name='a'/>
<many-to-one name='b' class='Godo'/>
<many-to-one name='c' class='Good'><column name='c1'/><column name='c2'/></many-to-one>
<many-to-one name='d' class='Good' property-ref='nothing'/>
<set name='e'><key/></set>
<property name='f' formula='1); drop table good; (1'/></class>
<class name='NoId'/>
<subclass name='Orphan' extends='Missing'/>
<class name='Loop'><composite-id name='id'><key-many-to-one name='self' class='Loop'/>\
</composite-id></class>";
    let folder = Folder::with(&[
        ("A.hbm.xml", &mapping(faulty)),
        ("B.hbm.xml", "<hibernate-mapping>\n<class name='Cut'>"),
    ]);
    let run = folder.run(&["model"]);
    assert_eq!(run.code, 1);
    insta::assert_snapshot!(run.err);
    assert_eq!(
        folder.sql(&["select g.id, g.b from Good g"]),
        "select g.id, g.b from Good g"
    );
    for (query, reason) in [
        ("select g.c.b from Good g", "does not fit"),
        ("select g.f from Good g", "has a `;`"),
        ("from NoId", "has no id"),
        ("from Loop", "has no id"),
    ] {
        folder.run(&["translate", query]).refused_with(reason);
    }
}

#[test]
fn meta_attributes_are_inherited_unless_they_say_otherwise() {
    let folder = Folder::mapping(
        "<meta attribute='scope'>all</meta>
        <class name='A'><meta attribute='note' inherit='false'>own</meta><id name='id'/>\
        <union-subclass name='B'/></class>",
    );
    let model = folder.run(&["model", "--format", "json"]).json();
    assert_eq!(
        model["entities"][0]["meta"],
        json!({"note": ["own"], "scope": ["all"]})
    );
    assert_eq!(model["entities"][1]["meta"], json!({"scope": ["all"]}));
}
