package overlay.surely.vm.files;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import overlay.surely.vm.Machine;

/**
 * Memory that has addresses, kept in arrays so that it is part of the state. The high half of an address is one more
 * than the number of its block, and the low half is the offset. The machine's {@code Unsafe} reads {@link #blocks}.
 */
public final class NativeMemory {
    /** The unreachable buffers are looked for once there are this many buffers, or twice as many as were left. */
    private static final int FEWEST_BUFFERS = 8;

    /** Of {@link Contents}. */
    private static Slots blocks;
    /** The direct buffers that own a block, and the address of each. */
    private static Object[] owners;
    private static long[] addresses;
    private static int owned;

    static long add(Contents block) {
        if (blocks == null) {
            blocks = new Slots();
        }
        return blocks.add(block) + 1L << 32;
    }

    private static int indexOf(long address) {
        return (int) (address >> 32) - 1;
    }

    private static Contents block(long address) {
        Contents block = (Contents) Slots.get(blocks, indexOf(address));
        if (block == null) {
            throw Machine.unsupported("memory that is not allocated");
        }
        return block;
    }

    static void free(long address) {
        block(address);
        blocks = blocks.without(indexOf(address));
    }

    static long allocateMemory(Object unsafe, long size) {
        return add(new Contents(size));
    }

    static long reallocateMemory(Object unsafe, long address, long size) {
        block(address).resize(size);
        return address;
    }

    static void freeMemory(Object unsafe, long address) {
        free(address);
    }

    /** The C string at an address. */
    static String string(long address) {
        return new String(untilZero(address), StandardCharsets.UTF_8);
    }

    private static native byte[] untilZero(long address);

    public static byte[] read(long address, int count) {
        byte[] bytes = new byte[count];
        if (count > 0) {
            block(address).read((int) address, bytes, 0, count);
        }
        return bytes;
    }

    public static native void write(long address, byte[] bytes, int count);

    /** Has a block freed some time after nothing reaches its buffer any more, as a real JVM's collector would. */
    public static void own(Object buffer, long address) {
        if (owners == null) {
            owners = new Object[FEWEST_BUFFERS];
            addresses = new long[FEWEST_BUFFERS];
        } else if (owned == owners.length) {
            freeUnreachable();
        }
        owners[owned] = buffer;
        addresses[owned++] = address;
    }

    /** Notes that a buffer frees its block itself. */
    public static void disown(Object buffer) {
        for (int i = 0; i < owned; i++) {
            if (owners[i] == buffer) {
                owners[i] = owners[--owned];
                addresses[i] = addresses[owned];
                owners[owned] = null;
                addresses[owned] = 0;
            }
        }
    }

    private static void freeUnreachable() {
        clearUnreachable(owners);
        int left = 0;
        for (int i = 0; i < owned; i++) {
            if (owners[i] == null) {
                free(addresses[i]);
            } else {
                owners[left] = owners[i];
                addresses[left++] = addresses[i];
            }
        }
        owned = left;
        int room = Math.max(FEWEST_BUFFERS, 2 * left);
        owners = Arrays.copyOf(Arrays.copyOf(owners, left), room);
        addresses = Arrays.copyOf(Arrays.copyOf(addresses, left), room);
    }

    /** Sets each element to null that nothing but this array reaches. */
    private static native void clearUnreachable(Object[] objects);
}
