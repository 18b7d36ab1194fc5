package overlay.jdk.internal.loader;

import java.net.URL;
import java.util.jar.Manifest;

/** Only declares methods that the JDK's class has or inherits. */
public class BuiltinClassLoader {
    public native Package definePackage(Class<?> member);

    public native Package definePackage(String name, Module module);

    public native Package defineOrCheckPackage(String name, Manifest manifest, URL origin);

    public native Package getDefinedPackage(String name);
}
