package overlay.java.lang;

import overlay.surely.vm.Machine;

/**
 * The main thread's value lives in the variable itself, so the library's scratch buffers stay with their owners. Other
 * threads, and variables that new threads inherit, use the library's own maps.
 */
public class ThreadLocal<T> {
    private T value;
    private boolean isSet;

    protected native T initialValue();

    private native T get$original();

    private native void set$original(T value);

    private native void remove$original();

    /** A counter would tell states apart by the number of variables ever made. */
    private static int nextHashCode() {
        return 0;
    }

    private boolean holdsValue() {
        return Machine.isOnMainThread() && !((Object) this instanceof InheritableThreadLocal);
    }

    public T get() {
        if (!holdsValue()) {
            return get$original();
        }
        if (!isSet) {
            T initial = initialValue();
            value = initial;
            isSet = true;
        }
        return value;
    }

    public void set(T value) {
        if (!holdsValue()) {
            set$original(value);
            return;
        }
        this.value = value;
        isSet = true;
    }

    public void remove() {
        if (!holdsValue()) {
            remove$original();
            return;
        }
        value = null;
        isSet = false;
    }
}
