import java.io.File;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import javax.xml.parsers.DocumentBuilder;
import javax.xml.parsers.DocumentBuilderFactory;
import org.w3c.dom.Element;
import org.w3c.dom.Node;
import org.xml.sax.InputSource;

/**
 * Writes and compiles the plain classes that Hibernate needs to boot a model kept as hbm.xml alone.
 */
final class Classes {
    private static final Set<String> ENTITIES = Set.of("class", "subclass", "joined-subclass", "union-subclass");
    private static final Map<String, String> TYPES = Map.ofEntries(
        Map.entry("string", "String"), Map.entry("text", "String"), Map.entry("long", "Long"),
        Map.entry("integer", "Integer"), Map.entry("short", "Short"), Map.entry("double", "Double"),
        Map.entry("float", "Float"), Map.entry("character", "Character"), Map.entry("boolean", "Boolean"),
        Map.entry("yes_no", "Boolean"), Map.entry("true_false", "Boolean"), Map.entry("numeric_boolean", "Boolean"),
        Map.entry("big_decimal", "java.math.BigDecimal"), Map.entry("date", "java.util.Date"),
        Map.entry("time", "java.util.Date"), Map.entry("timestamp", "java.util.Date"));

    /** One class: its fields by name, and which of them form an id that has no class of its own. */
    static final class Shape {
        final Map<String, String> fields = new LinkedHashMap<>();
        final List<String> keyFields = new ArrayList<>();
        String parent = "Object";
        boolean entity;
    }

    final Map<String, Shape> shapes = new HashMap<>();
    private final Map<String, String> typedefs = new HashMap<>();
    String packageName = "";

    Classes(Path project) throws Exception {
        DocumentBuilder parser = DocumentBuilderFactory.newInstance().newDocumentBuilder();
        parser.setEntityResolver((name, address) -> address.endsWith(".dtd") ? new InputSource(new StringReader("")) : null);
        try (Stream<Path> files = Files.walk(project)) {
            for (Path file : files.filter(f -> f.toString().endsWith(".hbm.xml")).toList()) {
                Element root = parser.parse(file.toFile()).getDocumentElement();
                packageName = root.getAttribute("package");
                read(root, null);
            }
        }
    }

    private Shape shape(String name) {
        return shapes.computeIfAbsent(name, unused -> new Shape());
    }

    private void read(Element parent, String owner) {
        for (Node node = parent.getFirstChild(); node != null; node = node.getNextSibling()) {
            if (node instanceof Element element) {
                readElement(element, owner);
            }
        }
    }

    private void readElement(Element element, String owner) {
        String tag = element.getTagName();
        String name = element.getAttribute("name");
        String type = element.getAttribute("class");
        if (ENTITIES.contains(tag)) {
            shape(name).entity = true;
            shape(name).parent = owner != null ? owner : element.hasAttribute("extends") ? element.getAttribute("extends") : "Object";
            read(element, name);
            return;
        }
        String field = switch (tag) {
            case "id", "property", "version", "key-property" -> element.getAttribute("type");
            case "many-to-one", "one-to-one", "key-many-to-one", "component", "nested-composite-element", "composite-id" ->
                type.isEmpty() ? "Object" : type;
            case "any" -> "Object";
            case "set" -> "java.util.Set<Object>";
            case "list", "bag", "idbag" -> "java.util.List<Object>";
            case "map" -> "java.util.Map<Object, Object>";
            default -> null;
        };
        if (tag.equals("typedef")) {
            typedefs.put(name, type);
        }
        if (field != null && !name.isEmpty()) {
            shape(owner).fields.put(name, field);
            if (tag.startsWith("key-") && shape(owner).entity) {
                shape(owner).keyFields.add(name);
            }
        }
        read(element, tag.contains("compo") && !type.isEmpty() ? type : owner);
    }

    private String source(String name, Shape shape) {
        StringBuilder body = new StringBuilder();
        shape.fields.forEach((field, type) ->
            body.append("public ").append(TYPES.getOrDefault(typedefs.getOrDefault(type, type), type)).append(" " + field + ";\n"));
        String identity = String.join(", ", shape.entity ? shape.keyFields : shape.fields.keySet());
        if (!identity.isEmpty()) {
            body.append("Object[] identity() { return new Object[] {" + identity + "}; }\n")
                .append("public int hashCode() { return 0; }\n")
                .append("public boolean equals(Object o) { return o instanceof " + name)
                .append(" that && java.util.Arrays.equals(identity(), that.identity()); }\n");
        }
        return "package %s; public class %s extends %s implements java.io.Serializable {%n%s}".formatted(packageName, name, shape.parent, body);
    }

    /** Returns the folder of compiled classes. */
    File compile() throws IOException {
        Path out = Files.createTempDirectory("judge");
        Path sources = Files.createTempDirectory("judge");
        List<String> arguments = new ArrayList<>(List.of("-d", out.toString()));
        for (Map.Entry<String, Shape> entry : shapes.entrySet()) {
            arguments.add(Files.writeString(sources.resolve(entry.getKey() + ".java"), source(entry.getKey(), entry.getValue())).toString());
        }
        if (ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(String[]::new)) != 0) {
            throw new IOException("the classes written to " + sources + " do not compile");
        }
        return out.toFile();
    }
}
