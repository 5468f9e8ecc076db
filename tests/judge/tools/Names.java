import java.io.File;
import java.util.Properties;
import java.util.logging.LogManager;
import org.hibernate.mapping.Component;
import org.hibernate.mapping.PersistentClass;
import org.hibernate.mapping.Property;
import org.hibernate.tool.reveng.api.core.RevengSettings;
import org.hibernate.tool.reveng.api.core.RevengStrategy;
import org.hibernate.tool.reveng.api.core.RevengStrategyFactory;
import org.hibernate.tool.reveng.api.metadata.MetadataConstants;
import org.hibernate.tool.reveng.api.metadata.MetadataDescriptorFactory;

/**
 * Prints a line for each property that Hibernate Tools makes of a database: its class and its path.
 * Arguments: a JDBC URL, the detections that are off, and perhaps a reveng.xml.
 */
final class Names {
    private Names() {}

    public static void main(String[] arguments) {
        LogManager.getLogManager().reset();
        String without = arguments[1];
        File[] rules = arguments.length > 2 ? new File[] {new File(arguments[2])} : null;
        RevengStrategy strategy = RevengStrategyFactory.createReverseEngineeringStrategy(null, rules);
        strategy.setSettings(new RevengSettings(strategy)
                .setDetectManyToMany(!without.contains("many-to-many"))
                .setDetectOneToOne(!without.contains("one-to-one")));
        Properties settings = new Properties();
        settings.put("hibernate.connection.url", arguments[0]);
        settings.put("hibernate.default_schema", "public");
        settings.put(MetadataConstants.PREFER_BASIC_COMPOSITE_IDS, !without.contains("basic-composite-ids"));
        for (PersistentClass entity : MetadataDescriptorFactory.createReverseEngineeringDescriptor(strategy, settings).createMetadata().getEntityBindings()) {
            print(entity.getClassName(), entity.getIdentifierProperty());
            entity.getProperties().forEach(property -> print(entity.getClassName(), property));
        }
    }

    private static void print(String owner, Property property) {
        String path = owner + "." + property.getName();
        System.out.println(path);
        if (property.getValue() instanceof Component id) {
            id.getProperties().forEach(part -> print(path, part));
        }
    }
}
