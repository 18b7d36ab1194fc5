package overlay.surely.vm.files;

import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Objects;
import overlay.java.io.FileDescriptor;
import overlay.sun.nio.fs.UnixException;
import overlay.surely.vm.Host;
import overlay.surely.vm.Machine;

/** The natives of {@code FileInputStream}, {@code FileOutputStream} and {@code RandomAccessFile}. */
final class Streams {
    /** In the mode of a {@code RandomAccessFile}. */
    private static final int READ_ONLY = 1;

    static void open(Object input, String path) throws FileNotFoundException {
        attach(input, path, Node.READ);
    }

    static void open(Object output, String path, boolean appends) throws FileNotFoundException {
        attach(output, path, Node.WRITE | OpenFile.CREATE | (appends ? OpenFile.APPEND : OpenFile.TRUNCATE));
    }

    static void open(Object random, String path, int mode) throws FileNotFoundException {
        attach(random, path, (mode & READ_ONLY) != 0 ? Node.READ : Node.READ | Node.WRITE | OpenFile.CREATE);
    }

    static InputStream openPath(Path path) throws FileNotFoundException {
        return new FileInputStream(path.toString());
    }

    private static void attach(Object stream, String path, int flags) throws FileNotFoundException {
        try {
            OpenFile file = OpenFile.open(path, flags, 0666);
            Errno.failIf(file.node().is(Node.FOLDER), Errno.EISDIR);
            FileDescriptor descriptor = (FileDescriptor) Machine.get(stream, "fd");
            descriptor.fd = OpenFile.FIRST_DESCRIPTOR;
            descriptor.append = (flags & OpenFile.APPEND) != 0;
            descriptor.file = file;
        } catch (UnixException error) {
            throw new FileNotFoundException(path + " (" + Errno.text(error.errno()) + ")");
        }
    }

    private static OpenFile fileOf(Object stream) throws IOException {
        return OpenFile.of((java.io.FileDescriptor) Machine.get(stream, "fd"));
    }

    static int read(Object stream) throws IOException {
        byte[] one = new byte[1];
        return fileOf(stream).read(OpenFile.HERE, one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    static int readBytes(Object stream, byte[] bytes, int start, int count) throws IOException {
        checkRange(bytes, start, count);
        return count == 0 ? 0 : fileOf(stream).read(OpenFile.HERE, bytes, start, count);
    }

    static void write(Object stream, int value) throws IOException {
        fileOf(stream).write(OpenFile.HERE, new byte[] {(byte) value}, 0, 1);
    }

    static void writeBytes(Object stream, byte[] bytes, int start, int count) throws IOException {
        checkRange(bytes, start, count);
        if (count > 0) {
            fileOf(stream).write(OpenFile.HERE, bytes, start, count);
        }
    }

    private static void checkRange(byte[] bytes, int start, int count) {
        Objects.requireNonNull(bytes);
        if (start < 0 || count < 0 || bytes.length - start < count) {
            throw new IndexOutOfBoundsException();
        }
    }

    static long length(Object stream) throws IOException {
        OpenFile file = fileOf(stream);
        return file.isStandard() ? 0 : file.node().size();
    }

    static void setLength(Object stream, long length) throws IOException {
        OpenFile file = fileOf(stream);
        file.truncate(length);
        file.position = Math.min(file.position, length);
    }

    static long position(Object stream) throws IOException {
        OpenFile file = fileOf(stream);
        return file.isStandard() ? 0 : file.position;
    }

    static long getFilePointer(Object stream) throws IOException {
        return position(stream);
    }

    static void seek(Object stream, long position) throws IOException {
        fileOf(stream).seek(position);
    }

    static long skip(Object stream, long count) throws IOException {
        OpenFile file = fileOf(stream);
        if (file.isStandard()) {
            return Host.standardInput().skip(count);
        }
        long before = file.position;
        return file.seek(before + count) - before;
    }

    static int available(Object stream) throws IOException {
        return fileOf(stream).available();
    }

    static boolean isRegularFile(Object stream, FileDescriptor descriptor) {
        return descriptor.file != null && descriptor.file.node().is(Node.REGULAR);
    }
}
