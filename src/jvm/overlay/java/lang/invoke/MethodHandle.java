package overlay.java.lang.invoke;

import java.lang.invoke.MethodType;

/** Only declares what a subclass needs. */
public abstract class MethodHandle {
    protected MethodHandle(MethodType type, LambdaForm form) {}

    public native MethodType type();
}
