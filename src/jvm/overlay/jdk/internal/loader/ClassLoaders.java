package overlay.jdk.internal.loader;

/** Only declares methods of the JDK's class. */
public class ClassLoaders {
    public static native BuiltinClassLoader bootLoader();

    public static native ClassLoader appClassLoader();
}
