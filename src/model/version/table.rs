//! Every way in which versions of Hibernate differ, as far as Hibernaut follows it.
//!
//! Code asks `version.has(Difference::…)`, never for a number. The tables of the manual's page on
//! versions are made from this one; `UPDATE_DOCS=1 cargo test versions` rewrites them.

differences! {
    "What a query returns" {
        LoneEntityOnce since 6:
            "Joins repeat the one selected entity",
            "It is repeated, unless the query has `distinct`, or fetches a collection and is \
             limited"
            => "It is returned once";
        LoneRootSelected since 6:
            "A query has joins and no `select`",
            "The roots and the joined entities are returned" => "A lone root is returned alone";
        ResultClassNeeded since 7:
            "The application gives no result class for a query that has no `select`, and has \
             several roots or a join that is not fetched",
            "It runs" => "It is refused";
        ClassAsEntityType since 6:
            "`select x.class`",
            "It gives the stored discriminator, or the subclass's number" => "It gives the class";
        SubqueryEntityAsReference since 6:
            "A subquery in `select` gives an entity",
            "The entity is loaded" => "Only a reference to it is given";
        SizeAsSubquery since 5:
            "`select size(x.items)`, alone or in a grouped query",
            "It counts over a join, which drops the empty collections" => "It is a subquery";
        ElementAggregatesPerOwner since 6:
            "`min`, `max`, `sum` or `avg` of `elements(x.items)`, in `select`, `having` or `order \
             by`",
            "It aggregates over all rows" => "It aggregates for each owner";
        DirectionOnEveryColumn since 6:
            "`desc` on a component or a composite id",
            "It applies to the last column only" => "It applies to every column";
    }

    "Joins and paths" {
        PathsShareOuterJoins since 5:
            "A path follows a to-one that the query has joined with an outer join or a condition",
            "It is joined again" => "The path shares the join";
        ConditionalJoinsNotShared since 6:
            "A path follows a to-one that the query has joined with a condition",
            "In Hibernate 5, the path shares the join" => "It is joined again";
        OptionalToOneOuterJoined since 6:
            "`select x, x.toOne.name`, where the to-one is optional, also where `x` is the \
             element of a many-to-many",
            "It is an inner join"
            => "It is an outer join, unless another clause goes through the same to-one";
        PathsInOnOuterJoined since 6:
            "A path goes through a to-one that an outer join's `on` names",
            "It is an inner join" => "It is an outer join";
        TreatKeepsLeftJoin since 6:
            "`left join treat(x.items as Subclass)`",
            "It is an inner join" => "It stays an outer join";
        ManyToManyConditionHidesLinks since 5:
            "A left join to a many-to-many has a condition",
            "There is a row for each link" => "There are rows only for matching elements";
        ManyToManyRestrictionHidesLinks since 6:
            "A left join to a many-to-many has a restriction, a filter or a subclass as its \
             element",
            "There is a row for each link" => "There are rows only for matching elements";
        ConditionAfterLinkTable since 5:
            "A join's condition tests only a many-to-many's index",
            "It is tested on the link table" => "It is tested with the element";
        CountReadsKey since 6:
            "`select count(x.toOne)`, or another aggregate of a to-one",
            "It joins the target" => "It reads the foreign key";
        SelectConditionReadsKey since 5:
            "A condition inside `select` tests a to-one",
            "It joins the target" => "It tests the foreign key";
        SubquerySelectsKey since 6:
            "A subquery selects a to-one",
            "It joins the target" => "It selects the foreign key";
        DoubtfulKeyJoined since 5:
            "`x.toOne.id`, where the target may be missing (`not-found=\"ignore\"`, or an \
             unconstrained one-to-one)",
            "It reads the key" => "It joins the target";
        CompositeKeyPartsRead since 5:
            "A path names a property of the target's id class, or of a `<composite-id>` with no \
             name",
            "It joins the target" => "It reads the foreign key";
        ReferencedPropertyReadsKey since 6:
            "`x.toOne.code`, where the foreign key refers to `code`",
            "It joins the target" => "It reads the foreign key";
        RightJoinDecidesId since 6:
            "`x.toOne.id` beside a right or full join of that to-one",
            "It reads the foreign key" => "It reads the joined target's id";
        NullTestJoinsTarget since 6:
            "`x.toOne is null`, for the inverse side of a one-to-one or a key with \
             `not-found=\"ignore\"`",
            "It tests the key" => "It tests an outer join";
        MemberOfJoinsOutside since 5:
            "`y member of x.toOne.items`, with no target",
            "The test is false" => "The row is dropped";
        EmptinessJoinsOutside since 6:
            "`x.toOne.items is empty`, with no target",
            "The test is true"
            => "The row is dropped. The class of a one-to-many's elements is not tested either";
        ElementsAsSubquery since 6:
            "`elements(…)` or `indices(…)` after `in`, `exists`, `any` or `all`",
            "It reads only the collection's table"
            => "It is a subquery like any other, with the elements' restrictions";
        SchemaIsNotCatalog since 5:
            "A query reads a table that has a `schema`, on a database that has only catalogs",
            "The schema is taken for a catalog" => "It is left out";
    }

    "Restrictions and filters" {
        RestrictionOnCollections since 5:
            "An entity's restriction (`where`, `@Where`, `@SQLRestriction`), on a collection join \
             and in `size()`",
            "It is not applied" => "It is applied, and a join also tests the discriminator";
        RestrictionOnToOnes since 6:
            "An entity's restriction, on a to-one join or an entity join",
            "It is not applied" => "It is applied";
        RestrictionOnChanges since 6:
            "An entity's restriction, in `update` and `delete`",
            "It is not applied" => "It is applied";
        RestrictionHidesReferences since 6:
            "A selected entity has a to-one whose target is hidden by a restriction",
            "The reference is shown" => "It is null";
        RestrictedKeyJoined since 7:
            "A to-one whose target has a restriction is compared, tested for null, counted, \
             grouped or ordered by, or its id is read",
            "It reads the foreign key" => "It joins the target";
        EntityFiltersOnCollections since 6:
            "A filter is switched on, and a collection is joined",
            "Only the collection's filters apply" => "Those of the elements' entity apply too";
    }

    "Conditions, functions and changes" {
        EqualsNullNeverTrue since 6:
            "`x = null`",
            "It means `is null`" => "It is never true";
        NotKeepsQuantifier since 6:
            "`not (a > all (…))`",
            "It becomes `a <= all (…)`" => "It is the true negation";
        TreatNarrowsCondition since 6:
            "`treat` in a condition",
            "It narrows the whole query" => "It narrows that condition";
        LiteralBackslash since 6:
            "A backslash in a `like` pattern with no `escape`",
            "Its meaning is up to the database" => "It is an ordinary character";
        Durations since 6:
            "One date is subtracted from another, or a parameter is added to a date",
            "The result is up to the database" => "The difference, or the parameter, is a duration";
        PortableFunctions since 6:
            "`format`, `log`, `weekofyear` and `weekofmonth`",
            "Their meaning is up to the database" => "They mean the same on every database";
        FractionalSeconds since 6:
            "`second(x)`",
            "It is an integer" => "It has a fraction";
        ExactLocate since 7:
            "`locate` with a start finds nothing, on PostgreSQL",
            "It gives the position before the start" => "It gives 0";
        UpdateAddsSecondaryRow since 6:
            "An `update` sets a column of an optional secondary table that has no row",
            "Nothing is changed" => "The row is added";
    }

    "What is accepted" {
        OnAndNullPrecedence since 4:
            "`on` in a join, `nulls first` and `nulls last`",
            "They are refused" => "They are accepted";
        Treat since 4:
            "`treat`",
            "It is refused" => "It is accepted";
        EntityJoins since 5:
            "`join Entity e on …`",
            "It is refused" => "It is accepted";
        UnknownWordsRefused since 5:
            "A word that the version does not know, or a stray `)`, follows a complete query",
            "The rest may be ignored" => "It is refused (the `)` at least from 5.6 on)";
        NumberedParameters since 5:
            "A `?` with no number",
            "It is accepted" => "It is refused";
        ExtendedSyntax since 6:
            "`limit`, `offset`, `fetch first`, `ilike`, `is distinct from`, set operations, \
             windows, `filter`, `within group`, common table expressions, a subquery in `from`, \
             no `from`, `cross join`, `insert … values`, `local date`, `current date`, date \
             literals and durations",
            "They are refused" => "They are accepted";
        StrictSyntax since 6:
            "`x in class Entity`, `x in elements(…)` in `from`, `fetch all properties`, `update \
             from`, `x.items.size`, `.minElement`, `.maxElement`, `.minIndex`, `.maxIndex` and a \
             stray `)`",
            "They are accepted, or at most warned of" => "They are refused";
        StrictNames since 6:
            "A column's name stands for a property, an outer alias stands for an entity, or a \
             bare property belongs to two roots",
            "It is accepted" => "It is refused";
        StrictTypes since 6:
            "Values of different types are compared, such as an entity and a number, or `like` is \
             used on what is not text",
            "It is accepted" => "It is refused";
        FetchNeedsOwner since 6:
            "`join fetch` of a selected to-one whose owner is not selected",
            "It is accepted" => "It is refused";
        ClassicCriteriaRemoved since 6:
            "The classic `Criteria` API",
            "It exists" => "It is gone; Hibernaut runs it as Hibernate 5 does";
    }

    "Mappings and DDL" {
        TwoNamingStrategies since 5:
            "Naming strategies",
            "`hibernate.ejb.naming_strategy` sets one, and the default is the legacy JPA one"
            => "There is an implicit one, JPA's by default, and a physical one";
        SnakeCaseStrategyClass since 7:
            "Hibernate's own class for snake case, which came with 5",
            "It is `CamelCaseToUnderscoresNamingStrategy`"
            => "It is `PhysicalNamingStrategySnakeCaseImpl`";
        QuotedNamesKeepCase since 7:
            "A quoted name under a snake-case strategy",
            "It is converted" => "It stays as it is";
        DigitsBreakWords since 7:
            "`line2Text` under a snake-case strategy",
            "It becomes `line2text`" => "It becomes `line2_text`";
        CollectionTableAfterOwner since 5:
            "An hbm.xml collection names no table",
            "The table has the property's name" => "It is `Owner_property`";
        CollectionTableAfterEntity since 5:
            "An `@ElementCollection` names no table or join column",
            "They are named after the class" => "They are named after the entity";
        SoftDeleteCoversCollections since 7:
            "An entity has `@SoftDelete`",
            "It applies to the entity's rows" => "It also applies to its collection tables";
        AutoIdsFromSequence since 5:
            "`@GeneratedValue` with the strategy `AUTO`",
            "It is the database's native generator" => "It is a sequence";
        SequencePerEntity since 6:
            "A sequence is not named",
            "All share `hibernate_sequence`, which steps by 1"
            => "Each table has its own `TABLE_SEQ`, which steps by 50. So does the sequence of a \
             `native` generator, even if it is named";
        JavaTimeTypes since 5:
            "The `java.time` types, and `java.util.UUID` by that name",
            "They are not known" => "They are mapped";
        CurrentColumnTypes since 6:
            "The SQL types of ordinal enums, durations, instants and zoned times",
            "They are `integer`, `bigint` and have no zone"
            => "They are `tinyint`, `numeric` and have a zone";
        CurrentColumnSizes since 6:
            "A decimal or a large object has no size",
            "The precision is 19, and no length is assumed"
            => "The precision is 38, and the usual length is assumed";
        JdbcTypeCodes since 6:
            "A type is chosen, for instance for JSON, an array or a yes/no flag",
            "`@Type` names it" => "`@JdbcTypeCode`, a converter or a class in `@Type` does";
        EnumsByReflection since 5:
            "An hbm.xml property is an enum",
            "It needs `EnumType`" => "The field's type tells";
        EnumTypeRemoved since 7:
            "`org.hibernate.type.EnumType` in hbm.xml",
            "It exists" => "It is gone, so an enum by name needs a type of its own";
    }

    "Generated code" {
        JakartaPersistence since 6:
            "JPA's package, and the prefix of its settings",
            "It is `javax.persistence`" => "It is `jakarta.persistence`";
        Jpa21 since 5:
            "Indexes, foreign key names and the first Criteria query",
            "Hibernate's own annotations and API are used, or none"
            => "JPA's `@Index`, `@ForeignKey` and Criteria API are used";
        Jpa32 since 7:
            "Checks and comments",
            "`@Check` and `@Comment` say them" => "`@Table` and `@Column` say them";
        Java7 since 5:
            "An empty collection",
            "Its type arguments are spelled out" => "It has a diamond, `<>`";
        RepeatableAnnotations since 6:
            "An annotation is repeated",
            "It is wrapped in its plural" => "It is written twice";
        ColumnDefaultAnnotation since 4:
            "A column's default",
            "It is left out" => "It is `@ColumnDefault`";
        CommentAnnotation since 6:
            "A comment on a table or a column",
            "It is left out" => "It is `@Comment`";
        SqlAnnotations since 6:
            "SQL that restricts or orders",
            "It is `@Where`, `@WhereJoinTable` or Hibernate's `@OrderBy`"
            => "It is `@SQLRestriction`, `@SQLJoinTableRestriction` or `@SQLOrder`";
        SecondaryRowAnnotation since 6:
            "A secondary table whose row is not optional",
            "Hibernate's `@Table` says it" => "`@SecondaryRow` says it";
        TypedAnnotations since 6:
            "The types in `@Any`, `@CollectionId`, `@ParamDef`, `@DiscriminatorFormula` and of a \
             map's key",
            "They are names in strings" => "They are classes and constants";
        IncrementGeneratorByName since 5:
            "The `increment` generator",
            "It needs a `@GenericGenerator`" => "`@GeneratedValue` names it";
        UuidGenerationType since 6:
            "A generated UUID",
            "It needs a `@GenericGenerator`" => "It is `GenerationType.UUID`";
        VersionedDialects since 5:
            "The dialect class in a new configuration",
            "It is one that Hibernate 3 has" => "It is one that Hibernate 5 has";
        UnversionedDialects since 6:
            "The dialect class in a new configuration",
            "Its name may hold the database's version, and SQLite's is from another library"
            => "Its name has no version, and SQLite's is a community dialect";
    }
}
