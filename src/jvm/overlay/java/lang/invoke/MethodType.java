package overlay.java.lang.invoke;

/** Only declares a method of the JDK's class. */
public final class MethodType {
    public native boolean isConvertibleTo(java.lang.invoke.MethodType other);
}
