package overlay.jdk.internal.misc;

/** Only declares methods of the JDK's class. */
public class VM {
    public static native boolean isBooted();

    public static native String getSavedProperty(String name);
}
