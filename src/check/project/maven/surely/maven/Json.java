package surely.maven;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.StringJoiner;

/** Writes maps, collections, booleans and texts as JSON in ASCII. */
final class Json {
    private Json() {}

    static Map<String, Object> object(Object... keysAndValues) {
        Map<String, Object> object = new LinkedHashMap<>();
        for (int i = 0; i < keysAndValues.length; i += 2) {
            object.put((String) keysAndValues[i], keysAndValues[i + 1]);
        }
        return object;
    }

    static String write(Object value) {
        if (value == null || value instanceof Boolean) {
            return String.valueOf(value);
        } else if (value instanceof Map) {
            StringJoiner members = new StringJoiner(",", "{", "}");
            ((Map<?, ?>) value).forEach((key, member) -> members.add(write(key) + ":" + write(member)));
            return members.toString();
        } else if (value instanceof Iterable) {
            StringJoiner elements = new StringJoiner(",", "[", "]");
            ((Iterable<?>) value).forEach(element -> elements.add(write(element)));
            return elements.toString();
        }
        StringBuilder quoted = new StringBuilder("\"");
        for (char unit : value.toString().toCharArray()) {
            boolean isPlain = unit >= ' ' && unit <= '~' && unit != '"' && unit != '\\';
            quoted.append(isPlain ? String.valueOf(unit) : String.format("\\u%04x", (int) unit));
        }
        return quoted.append('"').toString();
    }
}
