import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Properties;
import java.util.logging.LogManager;
import java.util.stream.Stream;

/**
 * Prints the DDL that the Hibernate on the class path exports for a folder of compiled classes.
 * Arguments: the folder, then the settings of each run as name=value pairs between commas. A line
 * of "====" ends a run.
 */
final class Schema {
    private static final String DIALECT = "org.hibernate.dialect.PostgreSQLDialect";

    private Schema() {}

    public static void main(String[] arguments) throws Exception {
        LogManager.getLogManager().reset();
        for (String settings : Arrays.asList(arguments).subList(1, arguments.length)) {
            System.out.println(export(Path.of(arguments[0]), settings) + "\n====");
        }
    }

    private static String export(Path folder, String settings) throws Exception {
        Class<?> type = Class.forName("org.hibernate.cfg.Configuration");
        Object configuration = type.getConstructor().newInstance();
        for (Class<?> entity : entities(folder, Schema.class.getClassLoader())) {
            type.getMethod("addAnnotatedClass", Class.class).invoke(configuration, entity);
        }
        if (Files.exists(folder.resolve("META-INF/orm.xml"))) {
            type.getMethod("addResource", String.class).invoke(configuration, "META-INF/orm.xml");
        }
        Properties properties = (Properties) type.getMethod("getProperties").invoke(configuration);
        properties.load(new java.io.StringReader(settings.replace(',', '\n')));
        String oldStrategy = properties.getProperty("hibernate.ejb.naming_strategy");
        if (oldStrategy != null) {
            type.getMethod("setNamingStrategy", Class.forName("org.hibernate.cfg.NamingStrategy")).invoke(configuration, make(oldStrategy));
            Object script = type.getMethod("generateSchemaCreationScript", Class.forName("org.hibernate.dialect.Dialect")).invoke(configuration, make(DIALECT));
            return String.join(";\n", (String[]) script);
        }
        // Hibernate 5's Configuration passes over these two settings, and takes the strategies only as objects.
        for (String kind : List.of("Implicit", "Physical")) {
            String name = properties.getProperty("hibernate." + kind.toLowerCase() + "_naming_strategy");
            if (name != null) {
                Class<?> strategy = Class.forName("org.hibernate.boot.model.naming." + kind + "NamingStrategy");
                type.getMethod("set" + kind + "NamingStrategy", strategy).invoke(configuration, make(name));
            }
        }
        StringWriter script = new StringWriter();
        properties.put("hibernate.dialect", DIALECT);
        properties.put("hibernate.temp.use_jdbc_metadata_defaults", "false");
        properties.put("hibernate.boot.allow_jdbc_metadata_access", "false");
        properties.put("javax.persistence.schema-generation.scripts.action", "create");
        properties.put("javax.persistence.schema-generation.scripts.create-target", script);
        type.getMethod("buildSessionFactory").invoke(configuration);
        return script.toString();
    }

    private static Object make(String name) throws ReflectiveOperationException {
        return Class.forName(name).getConstructor().newInstance();
    }

    static List<Class<?>> entities(Path folder, ClassLoader loader) throws Exception {
        List<Class<?>> entities = new java.util.ArrayList<>();
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.filter(path -> path.toString().endsWith(".class")).sorted().toList()) {
                Class<?> candidate = loader.loadClass(folder.relativize(file).toString().replace(".class", "").replace('/', '.'));
                if (Stream.of(candidate.getAnnotations()).anyMatch(it -> it.annotationType().getSimpleName().equals("Entity"))) {
                    entities.add(candidate);
                }
            }
        }
        return entities;
    }
}
