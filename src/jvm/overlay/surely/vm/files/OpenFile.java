package overlay.surely.vm.files;

import java.io.IOException;
import overlay.java.io.FileDescriptor;
import overlay.sun.nio.fs.UnixConstants;
import overlay.sun.nio.fs.UnixException;
import overlay.surely.vm.Host;
import overlay.surely.vm.Machine;

/** An open file or folder with its position, or one of the standard streams. */
public final class OpenFile {
    /** The flags of {@link #open}, besides {@link Node#READ} and {@link Node#WRITE}. */
    static final int APPEND = 1 << 3;
    static final int CREATE = 1 << 4;
    static final int EXCLUSIVE = 1 << 5;
    static final int TRUNCATE = 1 << 6;
    static final int NO_FOLLOW = 1 << 7;
    /** In place of a position, for the file's own. */
    static final long HERE = -1;
    /** The lowest descriptor that is not that of a standard stream. */
    static final int FIRST_DESCRIPTOR = 3;

    /** Null for a standard stream. */
    private final Node node;
    private final int flags;
    /** For a standard stream, its descriptor. For a folder, the index of the next name. */
    long position;
    /** The path by which a folder was opened. */
    String path;
    /** The names that a folder had when its listing began. */
    String[] names;

    private OpenFile(Node node, int flags) {
        this.node = node;
        this.flags = flags & (Node.READ | Node.WRITE | APPEND);
    }

    static OpenFile open(String path, int flags, int permissions) throws UnixException {
        boolean isExclusive = (flags & (CREATE | EXCLUSIVE)) == (CREATE | EXCLUSIVE);
        Place place = Place.of(path, (flags & NO_FOLLOW) == 0 && !isExclusive);
        if (isExclusive || place.node == null && (flags & CREATE) != 0) {
            return new OpenFile(Folders.create(place, Node.REGULAR, permissions), flags);
        }
        Node node = place.existing();
        if (node.is(Node.LINK)) {
            throw new UnixException(UnixConstants.ELOOP);
        }
        Errno.failIf(node.is(Node.FOLDER) && (flags & (Node.WRITE | CREATE)) != 0, Errno.EISDIR);
        node.require(flags & (Node.READ | Node.WRITE));
        if ((flags & Node.WRITE) != 0) {
            WrittenResources.refuseClassFile(place);
        }
        OpenFile file = new OpenFile(node, flags);
        if (node.is(Node.FOLDER)) {
            file.path = place.path();
        } else if (!node.is(Node.REGULAR) && !"/dev/null".equals(node.origin)) {
            throw Machine.unsupported("opening a device, a pipe or a socket");
        } else if ((flags & TRUNCATE) != 0 && node.is(Node.REGULAR)) {
            file.forChange().resize(0);
        }
        return file;
    }

    static OpenFile of(java.io.FileDescriptor descriptor) throws IOException {
        FileDescriptor own = (FileDescriptor) (Object) descriptor;
        if (own.file != null) {
            return own.file;
        } else if (own.fd < 0) {
            throw new IOException("Stream Closed");
        } else if (own.fd >= FIRST_DESCRIPTOR) {
            throw Machine.unsupported("a file descriptor that the program has made up");
        }
        OpenFile stream = new OpenFile(null, own.fd == 0 ? Node.READ : Node.WRITE);
        stream.position = own.fd;
        return stream;
    }

    boolean isStandard() {
        return node == null;
    }

    Node node() {
        if (node == null) {
            throw Machine.unsupported("using a standard stream as a file");
        }
        return node.current();
    }

    /** Gives the number of bytes read, or -1 at the end. The count must be positive. */
    int read(long from, byte[] bytes, int start, int count) throws IOException {
        require((flags & Node.READ) != 0, Errno.EBADF);
        if (node == null && from == HERE) {
            return Host.standardInput().read(bytes, start, count);
        }
        Node file = node();
        require(!file.is(Node.FOLDER), Errno.EISDIR);
        int read = file.contents == null ? 0 : file.contents.read(from == HERE ? position : from, bytes, start, count);
        position += from == HERE ? read : 0;
        return read == 0 ? -1 : read;
    }

    /** The count must be positive. */
    void write(long to, byte[] bytes, int start, int count) throws IOException {
        require((flags & Node.WRITE) != 0, Errno.EBADF);
        if (node == null && to == HERE) {
            emit((int) position, bytes, start, count);
        } else if (node().is(Node.REGULAR)) {
            Contents contents = forChange();
            long first = (flags & APPEND) != 0 ? contents.size : to == HERE ? position : to;
            contents.write(first, bytes, start, count);
            position = to == HERE ? first + count : position;
        }
    }

    private static native void emit(int descriptor, byte[] bytes, int start, int count);

    long seek(long to) throws IOException {
        require(to >= 0, Errno.EINVAL);
        position = node().is(Node.REGULAR) ? to : 0;
        return position;
    }

    long position() {
        node();
        return position;
    }

    int available() throws IOException {
        if (node == null) {
            return Host.standardInput().available();
        }
        return (int) Math.max(0, Math.min(Integer.MAX_VALUE, node().size() - position));
    }

    void truncate(long size) throws IOException {
        require(size >= 0 && (flags & Node.WRITE) != 0 && node().is(Node.REGULAR), Errno.EINVAL);
        forChange().resize(size);
    }

    /** The contents of a regular file, which are about to change. */
    Contents forChange() {
        Node file = node().forChange();
        file.touch();
        return file.contents;
    }

    private static void require(boolean holds, int errno) throws IOException {
        if (!holds) {
            throw new IOException(Errno.text(errno));
        }
    }
}
