package overlay.jdk.internal.loader;

import overlay.jdk.internal.module.ServicesCatalog;

/** Only declares a method of the JDK's class. */
public class BootLoader {
    public static native ServicesCatalog getServicesCatalog();
}
