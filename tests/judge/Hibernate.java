import java.io.File;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.math.BigDecimal;
import java.net.URL;
import java.net.URLClassLoader;
import java.sql.Timestamp;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** One generation of Hibernate in a class loader of its own, answering queries in Hibernaut's JSON. */
final class Hibernate {
    private final ClassLoader loader;
    private final Classes classes;
    private final Object factory;
    private Object session;

    Hibernate(File jars, File project, File compiled, Classes classes, String url) throws Exception {
        List<URL> path = new ArrayList<>(List.of(project.toURI().toURL(), compiled.toURI().toURL()));
        for (File jar : jars.listFiles()) {
            path.add(jar.toURI().toURL());
        }
        this.classes = classes;
        loader = new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
        Thread.currentThread().setContextClassLoader(loader);
        Object configuration = loader.loadClass("org.hibernate.cfg.Configuration").getConstructor().newInstance();
        configuration.getClass().getMethod("configure").invoke(configuration);
        Method set = configuration.getClass().getMethod("setProperty", String.class, String.class);
        set.invoke(configuration, "hibernate.connection.url", url);
        set.invoke(configuration, "hibernate.connection.driver_class", "org.postgresql.Driver");
        set.invoke(configuration, "hibernate.connection.autocommit", "true");
        set.invoke(configuration, "hibernate.dialect", "org.hibernate.dialect.PostgreSQLDialect");
        set.invoke(configuration, "hibernate.show_sql", System.getProperty("sql", "false"));
        factory = call(configuration, "buildSessionFactory");
    }

    private static Object call(Object target, String name) throws ReflectiveOperationException {
        return target.getClass().getMethod(name).invoke(target);
    }

    private Object ask(String name, Object entity) throws ReflectiveOperationException {
        return session.getClass().getMethod(name, Object.class).invoke(session, entity);
    }

    /** Each row as a JSON array. Entities hold their properties only if {@code whole}. */
    List<String> rows(String hql, boolean whole) throws ReflectiveOperationException {
        Thread.currentThread().setContextClassLoader(loader);
        session = call(factory, "openSession");
        try {
            Object query = session.getClass().getMethod("createQuery", String.class).invoke(session, hql);
            List<String> rows = new ArrayList<>();
            for (Object row : (List<?>) call(query, "list")) {
                List<String> cells = new ArrayList<>();
                for (Object cell : row instanceof Object[] array ? Arrays.asList(array) : row instanceof List<?> list ? list : Arrays.asList(row)) {
                    cells.add(json(cell, whole));
                }
                rows.add(cells.toString());
            }
            return rows;
        } finally {
            call(session, "close");
        }
    }

    static String quote(String text) {
        return '"' + text.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n") + '"';
    }

    private String json(Object value, boolean whole) throws ReflectiveOperationException {
        if (value instanceof BigDecimal decimal) {
            return decimal.toPlainString();
        } else if (value == null || value instanceof Number || value instanceof Boolean) {
            return String.valueOf(value);
        } else if (value instanceof Timestamp timestamp) {
            return json(timestamp.toLocalDateTime(), false);
        } else if (value instanceof LocalDateTime moment) {
            return quote(moment.format(DateTimeFormatter.ISO_LOCAL_DATE_TIME));
        } else if (value instanceof Class<?> type) {
            return quote(type.getSimpleName());
        } else if (value instanceof Collection<?> items) {
            List<String> cells = new ArrayList<>();
            for (Object item : items) {
                cells.add(json(item, false));
            }
            return cells.stream().sorted().toList().toString();
        } else if (value instanceof Map<?, ?> map) {
            List<String> entries = new ArrayList<>();
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                entries.add(quote(entry.getKey().toString()) + ": " + json(entry.getValue(), false));
            }
            return object(entries);
        }
        Classes.Shape shape = classes.shapes.get(value.getClass().getSimpleName());
        if (shape == null) {
            return quote(value.toString());
        }
        List<String> entries = whole || !shape.entity ? fields(value, null) : new ArrayList<>();
        if (shape.entity) {
            entries.add("\"$entity\": " + quote(ask("getEntityName", value).toString().replaceAll(".*\\.", "")));
            entries.add("\"$id\": " + id(value));
        }
        return object(entries);
    }

    private String id(Object entity) throws ReflectiveOperationException {
        List<String> keyFields = classes.shapes.get(entity.getClass().getSimpleName()).keyFields;
        return keyFields.isEmpty() ? json(ask("getIdentifier", entity), false) : object(fields(entity, keyFields));
    }

    private List<String> fields(Object owner, List<String> only) throws ReflectiveOperationException {
        List<String> entries = new ArrayList<>();
        for (Field field : owner.getClass().getFields()) {
            Object value = field.get(owner);
            boolean lazy = (value instanceof Collection || value instanceof Map) && !(Boolean) call(value, "wasInitialized");
            if (lazy || only != null && !only.contains(field.getName())) {
                continue;
            }
            String declared = field.getType().getSimpleName();
            boolean toOne = value != null && classes.shapes.containsKey(declared) && classes.shapes.get(declared).entity;
            String cell = toOne ? "{\"$entity\": " + quote(declared) + ", \"$id\": " + id(value) + "}" : json(value, false);
            entries.add(quote(field.getName()) + ": " + cell);
        }
        return entries;
    }

    private static String object(List<String> entries) {
        return entries.stream().sorted().collect(Collectors.joining(", ", "{", "}"));
    }
}
