package overlay.jdk.internal.loader;

/** Only declares a method that the JDK's class inherits. */
public class BuiltinClassLoader {
    public native Package definePackage(Class<?> member);
}
