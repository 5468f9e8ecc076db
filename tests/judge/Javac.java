import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;

/** Compiles sources against a class path, into a scratch folder. */
final class Javac {
    private Javac() {}

    /** An application's own class is left out, as it would need all of Spring Boot. */
    static File folder(Path sources, List<File> path) throws IOException {
        Path out = Files.createTempDirectory("judge");
        String joined = path.stream().map(File::toString).collect(Collectors.joining(File.pathSeparator));
        List<String> arguments = new ArrayList<>(List.of("-proc:none", "-nowarn", "-sourcepath", out.toString(), "-cp", joined, "-d", out.toString()));
        try (Stream<Path> files = Files.walk(sources)) {
            for (Path file : files.filter(it -> it.toString().endsWith(".java")).toList()) {
                if (!Files.readString(file).contains("SpringApplication")) {
                    arguments.add(file.toString());
                }
            }
        }
        ByteArrayOutputStream messages = new ByteArrayOutputStream();
        if (ToolProvider.getSystemJavaCompiler().run(null, null, messages, arguments.toArray(String[]::new)) != 0) {
            throw new IOException(messages.toString().lines().findFirst().orElse("it does not compile"));
        }
        return out.toFile();
    }

    static Class<?> snippet(String source, List<File> path, ClassLoader parent) throws IOException, ClassNotFoundException {
        Path folder = Files.createTempDirectory("judge");
        Files.writeString(folder.resolve("Snippet.java"), source);
        return loader(List.of(folder(folder, path)), parent).loadClass("Snippet");
    }

    static ClassLoader loader(List<File> path, ClassLoader parent) throws IOException {
        List<URL> urls = new ArrayList<>();
        for (File entry : path) {
            urls.add(entry.toURI().toURL());
        }
        return new URLClassLoader(urls.toArray(URL[]::new), parent);
    }
}
