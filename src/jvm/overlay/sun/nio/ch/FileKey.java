package overlay.sun.nio.ch;

import java.io.FileDescriptor;
import java.io.IOException;
import overlay.surely.vm.files.Channels;

/** Tells files apart for their locks. JDK 17 has the first native, and JDK 25 the second. */
public class FileKey {
    private long st_ino;

    private void init(FileDescriptor descriptor) throws IOException {
        st_ino = Channels.number(descriptor);
    }

    private static void init(FileDescriptor descriptor, long[] deviceAndNumber) throws IOException {
        deviceAndNumber[1] = Channels.number(descriptor);
    }
}
