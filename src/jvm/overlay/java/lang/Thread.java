package overlay.java.lang;

import overlay.surely.vm.Loaders;

/** The main thread's context loader is made when it is first asked for, since few programs do. */
public class Thread {
    /** Not zero in the main thread, once it has been constructed. */
    private long eetop;
    private ClassLoader contextClassLoader;
    private boolean hasOwnLoader;

    public ClassLoader getContextClassLoader() {
        return hasOwnLoader || eetop == 0 ? contextClassLoader : Loaders.getSystemClassLoader();
    }

    public void setContextClassLoader(ClassLoader loader) {
        hasOwnLoader = true;
        contextClassLoader = loader;
    }
}
