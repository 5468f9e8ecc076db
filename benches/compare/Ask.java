import java.util.Arrays;
import java.util.logging.LogManager;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.hibernate.engine.spi.LoadQueryInfluencers;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.query.spi.QueryEngine;
import org.hibernate.query.spi.QueryOptions;
import org.hibernate.query.spi.QueryParameterBindings;
import org.hibernate.query.sqm.internal.DomainParameterXref;
import org.hibernate.query.sqm.tree.select.SqmSelectStatement;
import org.hibernate.sql.ast.tree.select.SelectStatement;

/** Boots Hibernate on the class path's hibernate.cfg.xml. Arguments: a JDBC URL, `rows` or `translate`, and a query. */
final class Ask {
    private static final int BATCH = 10_000;

    private Ask() {}

    public static void main(String[] arguments) {
        LogManager.getLogManager().reset();
        Configuration configuration = new Configuration().configure().setProperty("hibernate.connection.url", arguments[0]);
        SessionFactory factory = configuration.buildSessionFactory();
        if (arguments[1].equals("rows")) {
            Session session = factory.openSession();
            System.out.println("rows");
            session.createQuery(arguments[2], Object[].class).list().forEach(row -> System.out.println(Arrays.toString(row)));
        } else {
            System.out.println(microseconds(factory.unwrap(SessionFactoryImplementor.class), arguments[2]));
        }
        // Shutting down is no part of the wait for rows.
        Runtime.getRuntime().halt(0);
    }

    private static double microseconds(SessionFactoryImplementor factory, String query) {
        double[] batches = new double[100];
        for (int batch = 0; batch < batches.length; batch++) {
            long started = System.nanoTime();
            for (int turn = 0; turn < BATCH; turn++) {
                if (!sql(factory, query).startsWith("select")) {
                    throw new IllegalStateException("this is no select");
                }
            }
            batches[batch] = (System.nanoTime() - started) / 1e3 / BATCH;
        }
        Arrays.sort(batches, 50, 100);
        return batches[75];
    }

    /** The steps that a miss in the query plan cache takes. */
    private static String sql(SessionFactoryImplementor factory, String query) {
        QueryEngine engine = factory.getQueryEngine();
        SqmSelectStatement<?> parsed = (SqmSelectStatement<?>) engine.getHqlTranslator().translate(query, Object[].class);
        SelectStatement tree = engine.getSqmTranslatorFactory()
            .createSelectTranslator(parsed, QueryOptions.NONE, DomainParameterXref.from(parsed), QueryParameterBindings.empty(),
                new LoadQueryInfluencers(factory), factory.getSqlTranslationEngine(), true)
            .translate().getSqlAst();
        return factory.getJdbcServices().getJdbcEnvironment().getSqlAstTranslatorFactory()
            .buildSelectTranslator(factory, tree).translate(null, QueryOptions.NONE).getSqlString();
    }
}
