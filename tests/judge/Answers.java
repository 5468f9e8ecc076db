import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.logging.LogManager;

/**
 * Answers each line of standard input with a line of JSON: the query's rows, or as a string why it
 * is refused.
 * Arguments: the folder of one Hibernate version's jars, the project, the JDBC URL.
 */
final class Answers {
    private Answers() {}

    public static void main(String[] arguments) throws Exception {
        LogManager.getLogManager().reset();
        Hibernate hibernate = new Hibernate(new File(arguments[0]), Path.of(arguments[1]), arguments[2]);
        PrintStream out = new PrintStream(System.out, true, StandardCharsets.UTF_8);
        var in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String query = in.readLine(); query != null; query = in.readLine()) {
            try {
                out.println(hibernate.rows(query, false));
            } catch (ReflectiveOperationException refusal) {
                out.println(Hibernate.quote(String.valueOf(refusal.getCause()).replaceAll("\\p{Cntrl}", " ")));
            }
        }
        System.exit(0);
    }
}
