package overlay.sun.nio.fs;

/** Only declares members of the JDK's class, which stands for a system call that has failed. */
public class UnixException extends Exception {
    public UnixException(int errno) {}

    public native int errno();
}
