package overlay.java.io;

import java.io.SyncFailedException;
import overlay.surely.vm.files.Descriptors;
import overlay.surely.vm.files.OpenFile;

/** Holds its open file, so the file is part of a state for as long as the program can reach it. */
public final class FileDescriptor {
    public int fd;
    public boolean append;
    /** Null for a standard stream. */
    public OpenFile file;

    synchronized void set(int descriptor) {
        fd = descriptor;
        file = Descriptors.take(descriptor);
    }

    private void close0() {
        fd = -1;
        file = null;
    }

    public void sync() throws SyncFailedException {
        if (fd < 0) {
            throw new SyncFailedException("sync failed");
        }
    }
}
