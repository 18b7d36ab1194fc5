package overlay.jdk.internal.reflect;

import java.lang.reflect.Constructor;

/** Like {@link NativeMethodAccessorImpl}. */
class NativeConstructorAccessorImpl {
    private Constructor<?> c;

    public Object newInstance(Object[] arguments) {
        return newInstance0(c, arguments);
    }

    private static native Object newInstance0(Constructor<?> constructor, Object[] arguments);
}
