package overlay.surely.vm.files;

import overlay.sun.nio.fs.UnixException;

/**
 * The open files that the library knows by a number. A file leaves this table once a {@code FileDescriptor} has it, so
 * a stream that is never closed becomes garbage like any other object.
 */
public final class Descriptors {
    private static Slots open;

    static int add(OpenFile file) {
        if (open == null) {
            open = new Slots();
        }
        return open.add(file) + OpenFile.FIRST_DESCRIPTOR;
    }

    static OpenFile get(long descriptor) throws UnixException {
        OpenFile file = (OpenFile) Slots.get(open, descriptor - OpenFile.FIRST_DESCRIPTOR);
        Errno.failIf(file == null, Errno.EBADF);
        return file;
    }

    /** Null if the descriptor is not in the table. */
    public static OpenFile take(int descriptor) {
        OpenFile file = (OpenFile) Slots.get(open, descriptor - OpenFile.FIRST_DESCRIPTOR);
        if (file != null) {
            open = open.without(descriptor - OpenFile.FIRST_DESCRIPTOR);
        }
        return file;
    }
}
