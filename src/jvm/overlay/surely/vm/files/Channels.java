package overlay.surely.vm.files;

import java.io.FileDescriptor;
import java.io.IOException;
import java.nio.ByteBuffer;
import overlay.surely.vm.Machine;

/**
 * What a file channel asks of the system. Bytes go straight between the file and the program's buffer, since the
 * library's cache of temporary direct buffers would keep old bytes in the state.
 */
public final class Channels {
    /** The modes of a mapping. */
    private static final int SHARED_WRITABLE = 1;
    private static final int PRIVATE = 2;

    static int read(FileDescriptor descriptor, ByteBuffer buffer, long position) throws IOException {
        if (buffer.isReadOnly()) {
            throw new IllegalArgumentException("Read-only buffer");
        }
        OpenFile file = OpenFile.of(descriptor);
        int room = buffer.remaining();
        if (room == 0) {
            return 0;
        } else if (buffer.hasArray()) {
            int read = file.read(position, buffer.array(), buffer.arrayOffset() + buffer.position(), room);
            buffer.position(buffer.position() + Math.max(read, 0));
            return read;
        }
        byte[] bytes = new byte[room];
        int read = file.read(position, bytes, 0, room);
        buffer.put(bytes, 0, Math.max(read, 0));
        return read;
    }

    static long read(FileDescriptor descriptor, ByteBuffer[] buffers, int first, int count) throws IOException {
        for (int i = first; i < first + count; i++) {
            if (buffers[i].isReadOnly()) {
                throw new IllegalArgumentException("Read-only buffer");
            }
        }
        long total = 0;
        for (int i = first; i < first + count; i++) {
            int read = read(descriptor, buffers[i], OpenFile.HERE);
            if (read < 0) {
                return total == 0 ? read : total;
            }
            total += read;
        }
        return total;
    }

    static int write(FileDescriptor descriptor, ByteBuffer buffer, long position) throws IOException {
        byte[] bytes = new byte[buffer.remaining()];
        if (bytes.length > 0) {
            buffer.get(buffer.position(), bytes);
            OpenFile.of(descriptor).write(position, bytes, 0, bytes.length);
            buffer.position(buffer.limit());
        }
        return bytes.length;
    }

    static long write(FileDescriptor descriptor, ByteBuffer[] buffers, int first, int count) throws IOException {
        long total = 0;
        for (int i = first; i < first + count; i++) {
            total += write(descriptor, buffers[i], OpenFile.HERE);
        }
        return total;
    }

    static long seek(FileDescriptor descriptor, long position) throws IOException {
        OpenFile file = OpenFile.of(descriptor);
        return position < 0 ? file.position() : file.seek(position);
    }

    static long size(FileDescriptor descriptor) throws IOException {
        return OpenFile.of(descriptor).node().size();
    }

    static int truncate(FileDescriptor descriptor, long size) throws IOException {
        OpenFile.of(descriptor).truncate(size);
        return 0;
    }

    static int available(FileDescriptor descriptor) throws IOException {
        return OpenFile.of(descriptor).available();
    }

    static boolean isOther(FileDescriptor descriptor) throws IOException {
        OpenFile file = OpenFile.of(descriptor);
        return file.isStandard() || !file.node().is(Node.REGULAR) && !file.node().is(Node.FOLDER);
    }

    /** The inode number, by which the library keeps the locks on a file. */
    public static long number(FileDescriptor descriptor) throws IOException {
        return OpenFile.of(descriptor).node().keptNumber();
    }

    /** A shared mapping is the file's own contents under an address. */
    public static long map(FileDescriptor descriptor, int mode, long position) throws IOException {
        OpenFile file = OpenFile.of(descriptor);
        if (!file.node().is(Node.REGULAR)) {
            throw Machine.unsupported("mapping what is not a regular file");
        }
        Contents contents;
        if (mode == PRIVATE) {
            contents = new Contents();
            contents.copyFrom(file.node().contents);
        } else {
            contents = mode == SHARED_WRITABLE ? file.forChange() : file.node().forChange().contents;
        }
        contents.resize(contents.size);
        return NativeMemory.add(contents) + position;
    }

    static int unmap(long address) {
        NativeMemory.free(address);
        return 0;
    }
}
