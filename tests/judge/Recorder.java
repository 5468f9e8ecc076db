import java.io.File;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.logging.LogManager;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Records Hibernate's answers to a file of queries as conformance cases.
 * Arguments: the folder of jars, the project, the JDBC URL, the queries, the file to write.
 * With -Dsql=true it also prints each Hibernate version's SQL and refusals.
 */
final class Recorder {
    private static final Pattern OUTER_ORDER = Pattern.compile(" order by |\\.addOrder|\\.orderBy");
    /**
     * Names the Hibernate version that gives the right rows, to the same query or to an equivalent
     * one.
     */
    private static final Pattern RIGHT = Pattern.compile("\"right\": \\{\"hibernate\": (?<version>\\d)(, \"query\": \"(?<query>[^\"]*)\")?");

    /** Entities hold their properties only if {@code whole}. */
    private record Query(String text, boolean ordered, boolean whole) {
        List<String> rows(Hibernate hibernate) throws Exception {
            List<String> rows = hibernate.rows(text, whole);
            return ordered ? rows : rows.stream().sorted().toList();
        }
    }

    private Recorder() {}

    public static void main(String[] arguments) throws Exception {
        LogManager.getLogManager().reset();
        // Hibernate's own threads would keep the process alive after a failure.
        Thread.currentThread().setUncaughtExceptionHandler((thread, failure) -> {
            failure.printStackTrace();
            System.exit(1);
        });
        Map<Integer, Hibernate> versions = new LinkedHashMap<>();
        for (int version : Files.isDirectory(Path.of(arguments[1], "src")) ? List.of(6, 7) : List.of(3, 5, 6, 7)) {
            versions.put(version, new Hibernate(new File(arguments[0], "lib" + version), Path.of(arguments[1]), arguments[2]));
        }
        // The file is written last, so that a failure leaves the old recording.
        StringWriter cases = new StringWriter();
        try (PrintWriter out = new PrintWriter(cases)) {
            String group = "";
            int number = 0;
            for (String line : Files.readAllLines(Path.of(arguments[3]))) {
                if (line.startsWith("# ")) {
                    group = line.substring(2);
                    number = 0;
                } else if (!line.isBlank()) {
                    record(group + "-" + ++number, line, versions, out);
                }
            }
        }
        Files.writeString(Path.of(arguments[4]), cases.toString());
        System.exit(0);
    }

    /** A line is a query, then optionally " -- " and more JSON members for its cases. */
    private static void record(String id, String line, Map<Integer, Hibernate> versions, PrintWriter out) throws Exception {
        String[] parts = line.split(" -- ");
        String text = parts[0];
        boolean ordered = text.contains(" ;; ") || OUTER_ORDER.matcher(withoutBrackets(text)).find();
        Query query = new Query(text, ordered, id.startsWith("whole"));
        String members = parts.length > 1 ? ", " + withRightRows(parts[1], query, versions) : "";
        require(!members.contains("\"bug\": ") || members.contains("\"right\": "), "add \"right\" to", text);

        Map<List<String>, List<Integer>> answers = answers(query, versions);
        String head = "{\"id\": \"" + id + "\", \"query\": " + Hibernate.quote(text) + members;
        if (id.startsWith("invalid")) {
            require(answers.isEmpty(), "Hibernate " + answers.values() + " answers", text);
            require(members.contains("\"error\": ") && members.contains("\"at\": "), "add \"error\" and \"at\" to", text);
            out.println(head + ", \"hibernate\": " + versions.keySet() + ", \"invalid\": true}");
            return;
        }
        if (answers.isEmpty()) {
            System.err.println("no Hibernate version answers " + text);
            out.println(head + ", \"hibernate\": []}");
        }
        answers.forEach((rows, agreeing) ->
            out.println(head + ", \"hibernate\": " + agreeing + ", \"ordered\": " + ordered + ", \"rows\": " + rows + "}"));
    }

    /** Each answer, with the versions that give it. */
    private static Map<List<String>, List<Integer>> answers(Query query, Map<Integer, Hibernate> versions) {
        Map<List<String>, List<Integer>> answers = new LinkedHashMap<>();
        trace("== " + query.text());
        versions.forEach((version, hibernate) -> {
            try {
                List<String> rows = query.rows(hibernate);
                answers.computeIfAbsent(rows, unused -> new ArrayList<>()).add(version);
                trace("   " + version + ": " + rows.size() + " rows " + rows.subList(0, Math.min(3, rows.size())));
            } catch (Exception refusal) {
                trace("   " + version + " refuses: " + (refusal.getCause() == null ? refusal : refusal.getCause()));
            }
        });
        return answers;
    }

    /** Fills in the rows of each "right" among the members. */
    private static String withRightRows(String members, Query query, Map<Integer, Hibernate> versions) throws Exception {
        StringBuilder filled = new StringBuilder();
        Matcher right = RIGHT.matcher(members);
        while (right.find()) {
            String text = Objects.requireNonNullElse(right.group("query"), query.text());
            Hibernate judge = versions.get(Integer.valueOf(right.group("version")));
            List<String> rows = new Query(text, query.ordered(), query.whole()).rows(judge);
            right.appendReplacement(filled, Matcher.quoteReplacement(right.group() + ", \"rows\": " + rows));
        }
        return right.appendTail(filled).toString();
    }

    private static void require(boolean holds, String problem, String query) {
        if (!holds) {
            throw new IllegalArgumentException(problem + ": " + query);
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
