package surely.maven;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a project's configuration of Surefire gives its tests. */
final class Surefire {
    /** A word of a command line, parts of which may be in quotes. */
    private static final Pattern WORD = Pattern.compile("(?:\"[^\"]*\"|'[^']*'|[^\\s\"'])+");

    private final Handle project;
    private final Handle configuration;

    Surefire(Handle project) {
        this.project = project;
        Handle plugin = project.call("getPlugin", "org.apache.maven.plugins:maven-surefire-plugin");
        Handle ofExecution = new Handle(null);
        for (Handle execution : plugin.list("getExecutions")) {
            if (execution.text("getId").equals("default-test")) {
                ofExecution = execution.call("getConfiguration");
            }
        }
        configuration = ofExecution.isNull() ? plugin.call("getConfiguration") : ofExecution;
    }

    /** The value of a setting, or {@code usual} if it has none that is known before the build runs. */
    String setting(String name, String usual) {
        String value = configuration.call("getChild", name).text("getValue");
        return value.isEmpty() || !isKnown(value) ? usual : value;
    }

    List<String> values(String name) {
        List<String> values = new ArrayList<>();
        configuration.call("getChild", name).list("getChildren").forEach(child -> values.add(child.text("getValue")));
        return values;
    }

    List<String> jvmArguments() {
        List<String> arguments = new ArrayList<>();
        Handle argLine = configuration.call("getChild", "argLine").call("getValue");
        Object line = argLine.isNull() ? project.call("getProperties").call("getProperty", "argLine") : argLine;
        for (Matcher words = WORD.matcher(line.toString()); words.find(); ) {
            arguments.add(words.group().replaceAll("\"([^\"]*)\"|'([^']*)'", "$1$2"));
        }
        return arguments;
    }

    Map<String, String> systemProperties() {
        Map<String, String> properties = new LinkedHashMap<>();
        for (String word : jvmArguments()) {
            if (word.startsWith("-D")) {
                String[] parts = word.substring(2).split("=", 2);
                properties.put(parts[0], parts.length == 2 ? parts[1] : "");
            }
        }
        properties.put("basedir", project.text("getBasedir"));
        for (Handle property : configuration.call("getChild", "systemProperties").list("getChildren")) {
            Handle name = property.call("getChild", "name");
            if (name.isNull()) {
                properties.put(property.text("getName"), property.text("getValue"));
            } else {
                properties.put(name.text("getValue"), property.call("getChild", "value").text("getValue"));
            }
        }
        for (Handle variable : configuration.call("getChild", "systemPropertyVariables").list("getChildren")) {
            properties.put(variable.text("getName"), variable.text("getValue"));
        }
        properties.values().removeIf(value -> !isKnown(value));
        return properties;
    }

    /** A reference that is still in a value is to a property that some plugin sets during the build. */
    private static boolean isKnown(String value) {
        return !value.contains("${") && !value.contains("@{");
    }
}
