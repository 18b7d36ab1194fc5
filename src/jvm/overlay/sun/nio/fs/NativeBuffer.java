package overlay.sun.nio.fs;

/** Only declares a method of the JDK's class, which holds the path of a system call. */
class NativeBuffer {
    native void free();
}
