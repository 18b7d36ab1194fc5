package overlay.jdk.internal.reflect;

import java.lang.reflect.Method;

/** Up to JDK 21. It no longer counts its calls, which would keep a loop from closing, nor generates code. */
class NativeMethodAccessorImpl {
    private Method method;

    public Object invoke(Object receiver, Object[] arguments) {
        return invoke0(method, receiver, arguments);
    }

    private static native Object invoke0(Method method, Object receiver, Object[] arguments);
}
