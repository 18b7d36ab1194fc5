package overlay.java.security;

import java.security.Provider;

/** The list of providers counts as a cache, so the program's own changes to it are also kept here, where they count. */
public final class Security {
    private static Provider[] chosen;

    public static native Provider[] getProviders();

    public static native Provider getProvider(String name);

    public static int insertProviderAt(Provider provider, int position) {
        int actual = insertProviderAt$original(provider, position);
        chosen = getProviders();
        return actual;
    }

    public static void removeProvider(String name) {
        removeProvider$original(name);
        chosen = getProviders();
    }

    private static native int insertProviderAt$original(Provider provider, int position);

    private static native void removeProvider$original(String name);
}
