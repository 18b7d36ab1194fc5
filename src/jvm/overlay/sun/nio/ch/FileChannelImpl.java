package overlay.sun.nio.ch;

import java.io.FileDescriptor;
import java.io.IOException;
import overlay.surely.vm.files.Channels;

/** On JDK 17 the channel maps its file itself. */
public class FileChannelImpl {
    private FileDescriptor fd;

    private long map0(int mode, long position, long length, boolean isSync) throws IOException {
        return Channels.map(fd, mode, position);
    }
}
