import java.io.File;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Timestamp;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One Hibernate version in a class loader of its own, answering queries in Hibernaut's JSON. */
final class Hibernate {
    private final ClassLoader loader;
    private final Classes classes;
    private final List<File> path;
    private final Set<String> packages = new TreeSet<>();
    private final Object factory;
    private Object session;

    /** The project is annotated sources under Spring Boot's naming, or else hbm.xml alone. */
    Hibernate(File jars, Path project, String url) throws Exception {
        Path sources = project.resolve("src/main/java");
        boolean annotated = Files.isDirectory(sources);
        classes = new Classes(project);
        path = new ArrayList<>(List.of(jars.listFiles()));
        File compiled = annotated ? Javac.folder(sources, path) : classes.compile();
        path.addAll(List.of(compiled, (annotated ? project.resolve("src/main/resources") : project).toFile()));
        loader = Javac.loader(path, ClassLoader.getPlatformClassLoader());
        Thread.currentThread().setContextClassLoader(loader);
        Object configuration = loader.loadClass("org.hibernate.cfg.Configuration").getConstructor().newInstance();
        Method set = configuration.getClass().getMethod("setProperty", String.class, String.class);
        if (annotated) {
            for (Class<?> entity : Schema.entities(compiled.toPath(), loader)) {
                configuration.getClass().getMethod("addAnnotatedClass", Class.class).invoke(configuration, entity);
                packages.add(entity.getPackageName());
            }
            configuration.getClass().getMethod("addResource", String.class).invoke(configuration, "META-INF/orm.xml");
            set.invoke(configuration, "hibernate.implicit_naming_strategy", "org.springframework.boot.orm.jpa.hibernate.SpringImplicitNamingStrategy");
            set.invoke(configuration, "hibernate.physical_naming_strategy", "org.hibernate.boot.model.naming.CamelCaseToUnderscoresNamingStrategy");
        } else {
            call(configuration, "configure");
            packages.add(classes.packageName);
        }
        set.invoke(configuration, "hibernate.connection.url", url);
        set.invoke(configuration, "hibernate.connection.driver_class", "org.postgresql.Driver");
        set.invoke(configuration, "hibernate.dialect", System.getProperty("dialect", "org.hibernate.dialect.PostgreSQLDialect"));
        set.invoke(configuration, "hibernate.show_sql", System.getProperty("sql", "false"));
        factory = call(configuration, "buildSessionFactory");
    }

    private static Object call(Object target, String name) throws ReflectiveOperationException {
        return target.getClass().getMethod(name).invoke(target);
    }

    private Object ask(String name, Object entity) throws ReflectiveOperationException {
        return session.getClass().getMethod(name, Object.class).invoke(session, entity);
    }

    /**
     * Each row as a JSON array. Entities hold their properties only if {@code whole}.
     * A change is followed by " ;; " and a query: its count is then the first row. It is rolled
     * back.
     */
    List<String> rows(String text, boolean whole) throws Exception {
        Thread.currentThread().setContextClassLoader(loader);
        session = call(factory, "openSession");
        Object transaction = call(session, "beginTransaction");
        try {
            String[] parts = text.split(" ;; ");
            List<String> rows = new ArrayList<>();
            if (parts.length > 1) {
                rows.add("[" + call(query(parts[0]), "executeUpdate") + "]");
            }
            Object query = query(parts[parts.length - 1]);
            for (Object row : (List<?>) (query instanceof List ? query : call(query, "list"))) {
                List<String> cells = new ArrayList<>();
                for (Object cell : cellsOf(row)) {
                    cells.add(json(cell, whole));
                }
                rows.add(cells.toString());
            }
            return rows;
        } finally {
            call(transaction, "rollback");
            call(session, "close");
        }
    }

    private static List<?> cellsOf(Object row) {
        if (row instanceof Object[] array) {
            return Arrays.asList(array);
        }
        return row instanceof List<?> list ? list : Arrays.asList(row);
    }

    private String criteriaPackage(boolean classic) {
        if (classic) {
            return "org.hibernate.criterion";
        }
        boolean jakarta = loader.getResource("jakarta/persistence/Entity.class") != null;
        return jakarta ? "jakarta.persistence.criteria" : "javax.persistence.criteria";
    }

    /** Criteria code is compiled and run. Its last statement is an expression: the query. */
    private Object query(String text) throws Exception {
        boolean criteria = text.contains(".class")
            && Stream.of("createCriteria", "cb.", "DetachedCriteria").anyMatch(text::contains);
        if (!criteria) {
            return session.getClass().getMethod("createQuery", String.class).invoke(session, text);
        }
        boolean classic = !text.contains("cb.");
        String api = criteriaPackage(classic);
        String imports = Stream.concat(Stream.of(api, "org.hibernate", "java.util", "java.math", "java.time"), packages.stream())
            .map(name -> "import " + name + ".*;").collect(Collectors.joining());
        int last = text.lastIndexOf("; ") + 1;
        String body = (classic ? "" : "var em = session; var cb = em.getCriteriaBuilder();") + text.substring(0, last) + " return " + text.substring(last) + ";";
        Class<?> snippet = Javac.snippet(imports + "public class Snippet { public static Object run(Session session) {" + body + "}}", path, loader);
        return snippet.getMethod("run", loader.loadClass("org.hibernate.Session")).invoke(null, session);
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
        } else if (value instanceof LocalTime time) {
            return quote(time.format(DateTimeFormatter.ISO_LOCAL_TIME));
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
            return value instanceof Enum || value.getClass().getClassLoader() != loader ? quote(value.toString()) : annotated(value);
        }
        List<String> entries = whole || !shape.entity ? fields(value, null) : new ArrayList<>();
        if (shape.entity) {
            entries.add("\"$entity\": " + quote(ask("getEntityName", value).toString().replaceAll(".*\\.", "")));
            entries.add("\"$id\": " + id(value));
        }
        return object(entries);
    }

    /** An entity by its name and id, and an embeddable by its fields. */
    private String annotated(Object value) throws ReflectiveOperationException {
        Object plain = loader.loadClass("org.hibernate.Hibernate").getMethod("unproxy", Object.class).invoke(null, value);
        List<String> entries = new ArrayList<>();
        for (Object type : (Collection<?>) call(call(factory, "getMetamodel"), "getEntities")) {
            if (call(type, "getJavaType") == plain.getClass()) {
                entries.add("\"$entity\": " + quote((String) call(type, "getName")));
                entries.add("\"$id\": " + json(ask("getIdentifier", plain), false));
                return object(entries);
            }
        }
        for (Field field : plain.getClass().getDeclaredFields()) {
            field.setAccessible(true);
            entries.add(quote(field.getName()) + ": " + json(field.get(plain), false));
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
