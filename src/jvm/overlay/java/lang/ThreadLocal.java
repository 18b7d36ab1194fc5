package overlay.java.lang;

import overlay.surely.vm.Machine;

/**
 * With one thread at a time, the value can live in the variable itself, and the library's scratch buffers stay with
 * their owners. No thread runs again once a shutdown hook has started, so a hook can overwrite an earlier thread's value.
 */
public class ThreadLocal<T> {
    /** The number of the current thread, which is 0 for the main thread. */
    public static int hooksStarted;

    private T value;
    /** One more than the number of the thread that has set the value, or 0 if there is none. */
    private int owner;

    protected native T initialValue();

    private static int nextHashCode() {
        return 0;
    }

    public T get() {
        if (owner != hooksStarted + 1) {
            // A hook inherits the value from the moment at which its thread was made, which nothing has kept.
            if (owner != 0 && (Object) this instanceof InheritableThreadLocal) {
                throw Machine.unsupported("an inheritable thread-local variable in a shutdown hook");
            }
            T initial = initialValue();
            value = initial;
            owner = hooksStarted + 1;
        }
        return value;
    }

    public void set(T value) {
        this.value = value;
        owner = hooksStarted + 1;
    }

    public void remove() {
        value = null;
        owner = 0;
    }
}
