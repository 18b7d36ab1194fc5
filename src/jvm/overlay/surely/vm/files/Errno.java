package overlay.surely.vm.files;

import java.io.IOException;
import overlay.sun.nio.fs.UnixConstants;
import overlay.sun.nio.fs.UnixException;

/** The errors of system calls, with Linux's messages. Those that the JDK's constants name may have other numbers. */
final class Errno {
    static final int EPERM = 1;
    static final int ENOENT = 2;
    static final int EBADF = 9;
    static final int EACCES = 13;
    static final int EBUSY = 16;
    static final int EEXIST = 17;
    static final int ENOTDIR = 20;
    static final int EISDIR = 21;
    static final int EINVAL = 22;
    static final int ENAMETOOLONG = 36;

    static String text(int errno) {
        return switch (errno) {
            case EPERM -> "Operation not permitted";
            case ENOENT -> "No such file or directory";
            case EBADF -> "Bad file descriptor";
            case EACCES -> "Permission denied";
            case EBUSY -> "Device or resource busy";
            case EEXIST -> "File exists";
            case ENOTDIR -> "Not a directory";
            case EISDIR -> "Is a directory";
            case EINVAL -> "Invalid argument";
            case ENAMETOOLONG -> "File name too long";
            default -> errno == UnixConstants.ELOOP ? "Too many levels of symbolic links"
                    : errno == UnixConstants.ENOTEMPTY ? "Directory not empty" : "No data available";
        };
    }

    static void failIf(boolean fails, int errno) throws UnixException {
        if (fails) {
            throw new UnixException(errno);
        }
    }

    static IOException asIOException(UnixException error) {
        return new IOException(text(error.errno()));
    }
}
