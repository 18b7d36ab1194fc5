package overlay.java.lang;

/** With one thread, the value can live in the variable itself, and the library's scratch buffers stay with their owners. */
public class ThreadLocal<T> {
    private T value;
    private boolean isSet;

    protected native T initialValue();

    private static int nextHashCode() {
        return 0;
    }

    public T get() {
        if (!isSet) {
            T initial = initialValue();
            value = initial;
            isSet = true;
        }
        return value;
    }

    public void set(T value) {
        this.value = value;
        isSet = true;
    }

    public void remove() {
        value = null;
        isSet = false;
    }
}
