// What mappings need to know of classes that a project only depends on. Each `package` line starts another file.
package java.time;
enum DayOfWeek { MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY, SATURDAY, SUNDAY }
enum Month { JANUARY, FEBRUARY, MARCH, APRIL, MAY, JUNE, JULY, AUGUST, SEPTEMBER, OCTOBER, NOVEMBER, DECEMBER }

package io.quarkus.hibernate.orm.panache;
import jakarta.persistence.*;
@MappedSuperclass class PanacheEntity { @Id @GeneratedValue Long id; }
class PanacheEntityBase {}

package io.quarkus.hibernate.orm.panache.kotlin;
import jakarta.persistence.*;
@MappedSuperclass class PanacheEntity { @Id @GeneratedValue Long id; }

package io.quarkus.hibernate.reactive.panache;
import jakarta.persistence.*;
@MappedSuperclass class PanacheEntity { @Id @GeneratedValue Long id; }
class PanacheEntityBase {}

package org.springframework.data.domain;
class AbstractAggregateRoot<A> {}

package org.springframework.data.jpa.domain;
import jakarta.persistence.*;
@MappedSuperclass class AbstractPersistable<K> { @Id @GeneratedValue K id; }
@MappedSuperclass class AbstractAuditable<U, K> extends AbstractPersistable<K> {
    @ManyToOne U createdBy;
    java.util.Date createdDate;
    @ManyToOne U lastModifiedBy;
    java.util.Date lastModifiedDate;
}

package org.hibernate.envers;
import jakarta.persistence.*;
@MappedSuperclass class DefaultRevisionEntity { @Id @GeneratedValue int id; long timestamp; }
@MappedSuperclass class RevisionMapping { @Id @GeneratedValue int id; long timestamp; }
