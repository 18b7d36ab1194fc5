package overlay.sun.nio.fs;

/** Only declares constants of the JDK's class, whose values depend on the platform that the JDK was built for. */
public class UnixConstants {
    public static int O_WRONLY, O_RDWR, O_APPEND, O_CREAT, O_EXCL, O_TRUNC, O_NOFOLLOW, O_DIRECT;
    public static int AT_SYMLINK_NOFOLLOW, AT_REMOVEDIR;
    public static int ELOOP, ENOTEMPTY, ENODATA;
}
