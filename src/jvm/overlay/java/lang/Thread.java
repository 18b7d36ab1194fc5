package overlay.java.lang;

import overlay.surely.vm.Loaders;

/** The main thread's context loader is made when it is first asked for, since few programs do. */
public class Thread {
    private ClassLoader contextClassLoader;
    private boolean hasOwnLoader;

    public ClassLoader getContextClassLoader() {
        return hasOwnLoader || contextClassLoader != null ? contextClassLoader : Loaders.getSystemClassLoader();
    }

    public void setContextClassLoader(ClassLoader loader) {
        hasOwnLoader = loader != Loaders.getSystemClassLoader();
        contextClassLoader = hasOwnLoader ? loader : null;
    }
}
