import java.io.File;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.logging.LogManager;
import java.util.stream.Stream;
import javax.tools.ToolProvider;

/**
 * Compiles generated code, boots the Hibernate on the class path on it, has it validate the schema,
 * and loads every row.
 * Arguments: pairs of a folder with a hibernate.cfg.xml, and a JDBC URL. For each it prints a line
 * of entities and their counts.
 */
final class Boot {
    private Boot() {}

    public static void main(String[] arguments) throws Exception {
        LogManager.getLogManager().reset();
        for (int at = 0; at < arguments.length; at += 2) {
            try {
                compile(Path.of(arguments[at]));
                System.out.println(load(new File(arguments[at]), arguments[at + 1]));
            } catch (Exception | LinkageError fault) {
                StringBuilder line = new StringBuilder("failed");
                for (Throwable cause = fault; cause != null; cause = cause.getCause()) {
                    line.append(": ").append(cause.getMessage() == null ? cause : cause.getMessage());
                }
                System.out.println(line.toString().replace('\n', ' '));
            }
        }
    }

    private static void compile(Path folder) throws Exception {
        List<String> arguments = new ArrayList<>(List.of("-proc:none", "-Xlint:all,-path,-classfile,-deprecation,-removal,-serial", "-Werror"));
        try (Stream<Path> files = Files.walk(folder)) {
            files.map(Path::toString).filter(name -> name.endsWith(".java")).forEach(arguments::add);
        }
        if (ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(String[]::new)) != 0) {
            throw new IllegalStateException("it does not compile");
        }
    }

    private static Object call(Object target, String name) throws ReflectiveOperationException {
        return target.getClass().getMethod(name).invoke(target);
    }

    private static Map<String, Integer> load(File folder, String url) throws Exception {
        Thread.currentThread().setContextClassLoader(new URLClassLoader(new URL[] {folder.toURI().toURL()}));
        Object configuration = Class.forName("org.hibernate.cfg.Configuration").getConstructor().newInstance();
        call(configuration, "configure");
        Method set = configuration.getClass().getMethod("setProperty", String.class, String.class);
        set.invoke(configuration, "hibernate.connection.url", url);
        set.invoke(configuration, "hibernate.hbm2ddl.auto", "validate");
        if (url.startsWith("jdbc:sqlite:")) {
            set.invoke(configuration, "hibernate.dialect", "org.hibernate.community.dialect.SQLiteDialect");
        }
        Map<String, Integer> counts = new TreeMap<>();
        try (AutoCloseable factory = (AutoCloseable) call(configuration, "buildSessionFactory")) {
            for (Object type : (Collection<?>) call(call(factory, "getMetamodel"), "getEntities")) {
                String name = ((Class<?>) call(type, "getJavaType")).getName();
                Object session = call(factory, "openSession");
                Object query = session.getClass().getMethod("createQuery", String.class).invoke(session, "from " + name);
                List<?> rows = (List<?>) call(query, "list");
                for (Object row : rows.subList(0, Math.min(rows.size(), 50))) {
                    touch(row);
                }
                counts.put(name.replaceAll(".*[.$]", ""), rows.size());
                call(session, "close");
            }
        }
        return counts;
    }

    /** Loads whatever is lazy. */
    private static void touch(Object entity) throws ReflectiveOperationException {
        for (Method method : entity == null ? new Method[0] : entity.getClass().getMethods()) {
            if (method.getName().startsWith("get") && method.getParameterCount() == 0 && !Modifier.isStatic(method.getModifiers())) {
                String.valueOf(method.invoke(entity));
            }
        }
    }
}
