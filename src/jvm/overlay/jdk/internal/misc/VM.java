package overlay.jdk.internal.misc;

/** Only declares a method of the JDK's class. */
public class VM {
    public static native boolean isBooted();
}
