package overlay.java.lang;

import overlay.jdk.internal.misc.VM;
import overlay.surely.vm.Loaders;

/** The usual context loader is made when it is first asked for, since few programs do. */
public class Thread {
    private ClassLoader contextClassLoader;
    private boolean hasOwnLoader;
    /** Whether this is the copy on which one of several interchangeable threads runs. */
    private boolean isStandIn;
    /** Of the main thread: the program's shutdown hooks, and the one that runs in its place. */
    private Object hooks;
    private Thread runningHook;
    /** Of the main thread: how many threads have been given an id, and how many a default name. */
    private long threadsMade, threadsNamed;

    public ClassLoader getContextClassLoader() {
        boolean isUsual = contextClassLoader == null && !hasOwnLoader && VM.isBooted();
        return isUsual ? Loaders.getSystemClassLoader() : contextClassLoader;
    }

    public void setContextClassLoader(ClassLoader loader) {
        hasOwnLoader = true;
        contextClassLoader = loader;
    }
}
