import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;

/**
 * Runs SQL on a database that only Java can reach. The argument is its URL.
 * A line of input is a statement and then a kind and a value for each bind, between spaces; texts
 * are in Base64.
 * The answer is a line of JSON: the rows, the count of a change, or as a string why it is refused.
 */
final class Jdbc {
    private Jdbc() {}

    public static void main(String[] arguments) throws Exception {
        PrintStream out = new PrintStream(System.out, true, StandardCharsets.UTF_8);
        try (Connection connection = DriverManager.getConnection(arguments[0])) {
            connection.setAutoCommit(false);
            var in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
            for (String line = in.readLine(); line != null; line = in.readLine()) {
                String[] words = line.split(" ", -1);
                try (PreparedStatement statement = connection.prepareStatement(decoded(words[0]))) {
                    for (int at = 1; at < words.length; at += 2) {
                        statement.setObject(at / 2 + 1, bound(words[at], decoded(words[at + 1])));
                    }
                    out.println(statement.execute() ? rows(statement.getResultSet()) : statement.getUpdateCount());
                } catch (SQLException refusal) {
                    out.println(Hibernate.quote(refusal.getMessage().replaceAll("\\p{Cntrl}", " ")));
                }
            }
        }
    }

    private static String decoded(String word) {
        return new String(Base64.getDecoder().decode(word), StandardCharsets.UTF_8);
    }

    private static Object bound(String kind, String text) {
        return switch (kind) {
            case "Null" -> null;
            case "Boolean" -> Boolean.valueOf(text);
            case "Integer", "Long" -> Long.valueOf(text);
            case "Decimal", "BigInteger" -> new BigDecimal(text);
            case "Float", "Double" -> Double.valueOf(text);
            case "Date" -> LocalDate.parse(text);
            case "Time" -> LocalTime.parse(text);
            case "Timestamp" -> LocalDateTime.parse(text.replace(' ', 'T'));
            case "Instant" -> LocalDateTime.parse(text.replace(' ', 'T')).atOffset(ZoneOffset.UTC);
            case "Uuid" -> UUID.fromString(text);
            default -> text;
        };
    }

    private static List<List<String>> rows(ResultSet results) throws SQLException {
        List<List<String>> rows = new ArrayList<>();
        while (results.next()) {
            List<String> cells = new ArrayList<>();
            for (int column = 1; column <= results.getMetaData().getColumnCount(); column++) {
                Object value = results.getObject(column);
                cells.add(value instanceof java.sql.Clob ? Hibernate.quote(results.getString(column)) : json(value));
            }
            rows.add(cells);
        }
        return rows;
    }

    private static String json(Object value) {
        if (value instanceof BigDecimal decimal) {
            return "{\"exact\": \"" + decimal.toPlainString() + "\"}";
        } else if (value instanceof byte[] bytes) {
            return "{\"bytes\": \"" + HexFormat.of().formatHex(bytes) + "\"}";
        } else if (value instanceof Timestamp || value instanceof Time) {
            return Hibernate.quote(value.toString());
        } else if (value instanceof OffsetDateTime moment) {
            return Hibernate.quote(moment.toInstant().toString());
        }
        return value == null || value instanceof Number || value instanceof Boolean ? String.valueOf(value) : Hibernate.quote(value.toString());
    }
}
