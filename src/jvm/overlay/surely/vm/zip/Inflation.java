package overlay.surely.vm.zip;

import java.util.Arrays;
import java.util.zip.Adler32;
import overlay.surely.vm.Machine;

/**
 * The state of an {@code Inflater}: the input that it has taken, and how much output it has given. The machine's decoder
 * follows from those, and is built again from them when a state is resumed that it has moved on from.
 */
public final class Inflation {
    /** A result has the input taken in its low bits, the output given from this bit on, and then a status. */
    public static final int OUTPUT_SHIFT = 31;
    public static final long COUNT = Integer.MAX_VALUE;
    private static final long FINISHED = 1L << 62;
    private static final long NEEDS_DICTIONARY = 1L << 63;
    /** In a zlib header. */
    private static final int DICTIONARY_ID = 2;

    private final boolean isWrapped;
    private byte[] taken = new byte[0];
    private int takenCount;
    private long givenCount;
    private byte[] dictionary;
    /** The machine's digest of the steps so far, by which it finds its decoder. */
    private long digestLow, digestHigh;
    /** zlib's message, once the input has turned out to be corrupt. */
    public String error;
    private long status;
    private final Adler32 checksum = new Adler32();

    public Inflation(boolean isWrapped) {
        this.isWrapped = isWrapped;
    }

    /** Gives the result in the form that the JDK's natives have. */
    public long inflate(byte[] input, int from, int available, byte[] output, int to, int room) {
        int read = 0;
        int written = 0;
        while (status == 0 && error == null) {
            long result = step(input, from + read, available - read, output, to + written, room - written);
            int nowRead = (int) (result & COUNT);
            int nowWritten = (int) (result >>> OUTPUT_SHIFT & COUNT);
            keep(input, from + read, nowRead);
            checksum.update(output, to + written, isWrapped ? nowWritten : 0);
            givenCount += nowWritten;
            read += nowRead;
            written += nowWritten;
            status = result & (FINISHED | NEEDS_DICTIONARY);
            if (written == room || nowRead == 0 && nowWritten == 0) {
                break;
            }
        }
        if (status == FINISHED || error != null) {
            taken = null;
            digestLow = digestHigh = 0;
        }
        return read | (long) written << OUTPUT_SHIFT | status;
    }

    /** Decodes some of the input, and sets the digest and perhaps the error. */
    private native long step(byte[] input, int from, int available, byte[] output, int to, int room);

    private void keep(byte[] input, int from, int count) {
        if (count > taken.length - takenCount) {
            if (count > (1 << 30) - takenCount) {
                throw Machine.unsupported("a compressed stream of more than 1 GiB");
            }
            taken = Arrays.copyOf(taken, Math.max(2 * taken.length, takenCount + count));
        }
        System.arraycopy(input, from, taken, takenCount, count);
        takenCount += count;
    }

    public void setDictionary(byte[] bytes) {
        if (isWrapped) {
            Adler32 id = new Adler32();
            id.update(bytes);
            if (status != NEEDS_DICTIONARY || (int) id.getValue() != adler()) {
                throw new IllegalArgumentException();
            }
            status = 0;
        } else if (takenCount > 0 || dictionary != null) {
            throw Machine.unsupported("a dictionary in the middle of a compressed stream");
        }
        dictionary = bytes;
    }

    public int adler() {
        if (status != NEEDS_DICTIONARY) {
            return isWrapped ? (int) checksum.getValue() : 0;
        }
        int id = 0;
        for (int i = 0; i < Integer.BYTES; i++) {
            id = id << Byte.SIZE | taken[DICTIONARY_ID + i] & 0xff;
        }
        return id;
    }
}
