import java.io.File;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.logging.LogManager;
import java.util.regex.Pattern;

/**
 * Records Hibernate's answers to a file of queries as conformance cases.
 * Arguments: the folder of jars, the project, the JDBC URL, the queries, the file to write.
 * With -Dsql=true it also prints each generation's SQL and refusals.
 */
final class Recorder {
    private static final Pattern OUTER_ORDER = Pattern.compile(" order by |\\.addOrder|\\.orderBy");

    private Recorder() {}

    public static void main(String[] arguments) throws Exception {
        LogManager.getLogManager().reset();
        Map<Integer, Hibernate> generations = new LinkedHashMap<>();
        for (int generation : Files.isDirectory(Path.of(arguments[1], "src")) ? List.of(6, 7) : List.of(3, 5, 6, 7)) {
            generations.put(generation, new Hibernate(new File(arguments[0], "lib" + generation), Path.of(arguments[1]), arguments[2]));
        }
        try (PrintWriter out = new PrintWriter(arguments[4], "UTF-8")) {
            String group = "";
            int number = 0;
            for (String line : Files.readAllLines(Path.of(arguments[3]))) {
                if (line.startsWith("# ")) {
                    group = line.substring(2);
                    number = 0;
                } else if (!line.isBlank()) {
                    record(group + "-" + ++number, line, generations, out);
                }
            }
        }
        System.exit(0);
    }

    /** A line is a query, then optionally " -- " and more JSON members for its cases. */
    private static void record(String id, String line, Map<Integer, Hibernate> generations, PrintWriter out) {
        String[] parts = line.split(" -- ");
        String query = parts[0];
        boolean ordered = query.contains(" ;; ") || OUTER_ORDER.matcher(withoutBrackets(query)).find();
        Map<List<String>, List<Integer>> answers = new LinkedHashMap<>();
        trace("== " + query);
        generations.forEach((generation, hibernate) -> {
            try {
                List<String> rows = hibernate.rows(query, id.startsWith("whole"));
                answers.computeIfAbsent(ordered ? rows : rows.stream().sorted().toList(), unused -> new ArrayList<>()).add(generation);
                trace("   " + generation + ": " + rows.size() + " rows " + rows.subList(0, Math.min(3, rows.size())));
            } catch (Exception refusal) {
                trace("   " + generation + " refuses: " + (refusal.getCause() == null ? refusal : refusal.getCause()));
            }
        });
        String head = "{\"id\": \"" + id + "\", \"query\": " + Hibernate.quote(query) + (parts.length > 1 ? ", " + parts[1] : "");
        answers.forEach((rows, agreeing) ->
            out.println(head + ", \"hibernate\": " + agreeing + ", \"ordered\": " + ordered + ", \"rows\": " + rows + "}"));
        if (answers.isEmpty() && id.startsWith("invalid")) {
            out.println(head + ", \"hibernate\": " + generations.keySet() + ", \"invalid\": true}");
        } else if (answers.isEmpty()) {
            System.err.println("no generation answers " + query);
        }
    }

    private static String withoutBrackets(String query) {
        String flatter = query.replaceAll("\\([^()]*\\)", "");
        return flatter.equals(query) ? query : withoutBrackets(flatter);
    }

    private static void trace(String text) {
        if (Boolean.getBoolean("sql")) {
            System.out.println(text);
        }
    }
}
