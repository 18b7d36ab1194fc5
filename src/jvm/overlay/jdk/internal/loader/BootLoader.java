package overlay.jdk.internal.loader;

import overlay.jdk.internal.module.ServicesCatalog;

/** Only declares methods of the JDK's class. */
public class BootLoader {
    public static native ServicesCatalog getServicesCatalog();

    public static native Module getUnnamedModule();
}
