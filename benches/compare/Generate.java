import java.io.File;
import java.util.Properties;
import java.util.logging.LogManager;
import org.hibernate.tool.reveng.api.core.RevengSettings;
import org.hibernate.tool.reveng.api.core.RevengStrategy;
import org.hibernate.tool.reveng.api.core.RevengStrategyFactory;
import org.hibernate.tool.reveng.api.export.Exporter;
import org.hibernate.tool.reveng.api.export.ExporterConstants;
import org.hibernate.tool.reveng.api.export.ExporterFactory;
import org.hibernate.tool.reveng.api.export.ExporterType;
import org.hibernate.tool.reveng.api.metadata.MetadataDescriptorFactory;

/** Has Hibernate Tools write annotated classes for a database. Arguments: a JDBC URL and the output folder. */
final class Generate {
    private Generate() {}

    public static void main(String[] arguments) {
        LogManager.getLogManager().reset();
        RevengStrategy strategy = RevengStrategyFactory.createReverseEngineeringStrategy();
        strategy.setSettings(new RevengSettings(strategy).setDefaultPackageName("wide"));
        Properties settings = new Properties();
        settings.put("hibernate.connection.url", arguments[0]);
        settings.put("hibernate.default_schema", "public");
        Exporter exporter = ExporterFactory.createExporter(ExporterType.JAVA);
        Properties properties = exporter.getProperties();
        properties.put(ExporterConstants.METADATA_DESCRIPTOR, MetadataDescriptorFactory.createReverseEngineeringDescriptor(strategy, settings));
        properties.put(ExporterConstants.DESTINATION_FOLDER, new File(arguments[1]));
        properties.put("ejb3", "true");
        properties.put("jdk5", "true");
        exporter.start();
    }
}
