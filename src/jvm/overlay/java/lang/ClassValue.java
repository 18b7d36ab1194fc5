package overlay.java.lang;

import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Objects;

/** The values live in the variable itself, so that the library's own stay among its caches. */
public abstract class ClassValue<T> {
    private Map<Class<?>, T> values;

    protected abstract T computeValue(Class<?> type);

    public T get(Class<?> type) {
        if (values == null) {
            values = new IdentityHashMap<>();
        }
        if (!values.containsKey(Objects.requireNonNull(type))) {
            values.putIfAbsent(type, computeValue(type));
        }
        return values.get(type);
    }

    public void remove(Class<?> type) {
        if (values != null) {
            values.remove(type);
        }
    }
}
