package overlay.surely.vm.files;

import java.util.Arrays;
import overlay.surely.vm.Machine;

/**
 * The bytes of a file or of a block of native memory. Those of a host file stay outside the state until they change.
 * The array's length follows from the size and its spare bytes are zero, so equal contents match.
 */
final class Contents {
    private static final int MOST_BYTES = 1 << 30;

    /** The host file that has the bytes, if the array is null. */
    private String source;
    private byte[] bytes;
    long size;

    Contents() {}

    Contents(String source) {
        this.source = source;
        size = HostFiles.size(source);
    }

    /** Zeroed memory. */
    Contents(long size) {
        bytes = allocate(checked(size));
        this.size = size;
    }

    /** Gives the number of bytes read, which is 0 at the end. */
    int read(long position, byte[] target, int start, int count) {
        int read = (int) Math.max(0, Math.min(count, size - position));
        if (source != null) {
            // Even reading nothing shows that the file has no more bytes than its size says.
            HostFiles.read(source, Math.min(position, size), target, start, read);
        } else if (read > 0) {
            System.arraycopy(bytes, (int) position, target, start, read);
        }
        return read;
    }

    void write(long position, byte[] from, int start, int count) {
        resize(Math.max(size, (long) checked(position) + count));
        System.arraycopy(from, start, bytes, (int) position, count);
    }

    /** Afterwards the bytes are in the state. */
    void resize(long newSize) {
        int length = checked(newSize);
        int capacity = length <= 1 ? length : Integer.highestOneBit(length - 1) << 1;
        if (bytes == null || bytes.length != capacity) {
            byte[] resized = length == 0 ? null : allocate(capacity);
            if (length > 0) {
                read(0, resized, 0, length);
            }
            bytes = resized;
            source = null;
        } else if (length < size) {
            Arrays.fill(bytes, length, (int) size, (byte) 0);
        }
        size = length;
    }

    void copyFrom(Contents other) {
        source = other.source;
        bytes = other.bytes == null ? null : allocate(other.bytes.length);
        size = other.size;
        if (bytes != null) {
            other.read(0, bytes, 0, bytes.length);
        }
    }

    /** A real JVM keeps these bytes outside its heap, so the program must not see the heap run out. */
    private static byte[] allocate(int length) {
        try {
            return new byte[length];
        } catch (OutOfMemoryError full) {
            throw Machine.unsupported("more files and native memory than the heap holds (a larger --memory allows more)");
        }
    }

    private static int checked(long size) {
        if (size > MOST_BYTES) {
            throw Machine.unsupported("more than 1 GiB in a written file or in one block of native memory");
        }
        return (int) size;
    }
}
