package overlay.surely.vm.zip;

import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.zip.Adler32;
import java.util.zip.Deflater;
import overlay.surely.vm.Machine;

/**
 * The state of a {@code Deflater}. It collects its input until a flush, and the machine then compresses that in one go
 * with the input before it as the dictionary. So the machine keeps nothing between calls.
 */
public final class Deflation {
    private static final int FINISH = 4;
    private static final long FINISHED = 1L << 62;
    /** How far back a match can reach. */
    private static final int WINDOW = 1 << 15;
    /** This much input is compressed without waiting for a flush. */
    private static final int MOST_COLLECTED = 1 << 20;
    private static final int DEFAULT_LEVEL = 6;
    private static final byte[] NOTHING = {};

    private final boolean isWrapped;
    private int level;
    private int strategy;
    private byte[] window = NOTHING;
    /** Null if there is no input to compress. */
    private ByteArrayOutputStream collected;
    /** Output that the program has not taken yet, from the index {@link #delivered} on. */
    private byte[] pending = NOTHING;
    private int delivered;
    private final Adler32 checksum = new Adler32();
    private boolean hasDictionary, hasStarted, hasEnded;
    /** The strongest flush since the last input. One that is no stronger has nothing to do. */
    private int lastFlush;

    public Deflation(boolean isWrapped, int level, int strategy) {
        this.isWrapped = isWrapped;
        this.level = level == Deflater.DEFAULT_COMPRESSION ? DEFAULT_LEVEL : level;
        this.strategy = strategy;
    }

    /** A new stream with the same settings. */
    public Deflation fresh() {
        return new Deflation(isWrapped, level, strategy);
    }

    /**
     * Takes its last two arguments and gives its result as the JDK's natives do. A call with new settings only applies
     * them.
     */
    public long deflate(byte[] input, int from, int available, byte[] output, int to, int room, int flush, int settings) {
        int read = 0;
        if (settings != 0) {
            if (collected != null) {
                compress(false);
            }
            level = settings >> 3 == Deflater.DEFAULT_COMPRESSION ? DEFAULT_LEVEL : settings >> 3;
            strategy = settings >> 1 & 3;
        } else if (room > 0 && !hasEnded) {
            take(input, from, available, flush);
            read = available;
        }
        int written = Math.min(room, pending.length - delivered);
        System.arraycopy(pending, delivered, output, to, written);
        delivered += written;
        if (delivered == pending.length) {
            pending = NOTHING;
            delivered = 0;
        }
        return read | (long) written << Inflation.OUTPUT_SHIFT | (hasEnded && pending == NOTHING ? FINISHED : 0);
    }

    private void take(byte[] input, int from, int count, int flush) {
        if (!hasStarted && isWrapped) {
            writeHeader();
        }
        hasStarted = true;
        if (count > 0) {
            collected = collected == null ? new ByteArrayOutputStream(count) : collected;
            collected.write(input, from, count);
            checksum.update(input, from, isWrapped ? count : 0);
            lastFlush = Deflater.NO_FLUSH;
        }
        if (flush > lastFlush || collected != null && collected.size() >= MOST_COLLECTED) {
            hasEnded = flush == FINISH;
            compress(hasEnded);
            window = flush >= Deflater.FULL_FLUSH ? NOTHING : window;
            lastFlush = flush;
            if (hasEnded && isWrapped) {
                writeNumber(adler(), Integer.BYTES);
            }
        }
    }

    /** The header of RFC 1950. Its last five bits make it a multiple of 31. */
    private void writeHeader() {
        int effort = strategy == Deflater.HUFFMAN_ONLY || level < 2 ? 0 : level < 6 ? 1 : level == 6 ? 2 : 3;
        int header = 0x7800 | effort << 6 | (hasDictionary ? 0x20 : 0);
        writeNumber(header + 31 - header % 31, Short.BYTES);
        if (hasDictionary) {
            writeNumber(adler(), Integer.BYTES);
            checksum.reset();
        }
    }

    private void writeNumber(int number, int count) {
        byte[] bytes = new byte[count];
        for (int i = 0; i < count; i++) {
            bytes[i] = (byte) (number >> Byte.SIZE * (count - 1 - i));
        }
        pending = joined(pending, bytes);
    }

    private void compress(boolean isLast) {
        byte[] input = collected == null ? NOTHING : collected.toByteArray();
        collected = null;
        if (input.length > 0) {
            Machine.assume("Compressed data has the bytes that zlib-rs gives, which may differ from those of Java's zlib.");
        }
        pending = joined(pending, blocks(window, input, level, strategy, isLast));
        remember(input);
    }

    /** Raw blocks that end on a whole byte. */
    private static native byte[] blocks(byte[] window, byte[] input, int level, int strategy, boolean isLast);

    private void remember(byte[] input) {
        byte[] all = joined(window, input);
        window = Arrays.copyOfRange(all, Math.max(0, all.length - WINDOW), all.length);
    }

    private static byte[] joined(byte[] first, byte[] second) {
        byte[] both = Arrays.copyOf(first, first.length + second.length);
        System.arraycopy(second, 0, both, first.length, second.length);
        return both;
    }

    public void setDictionary(byte[] bytes) {
        if (isWrapped && hasStarted || collected != null) {
            throw new IllegalArgumentException();
        }
        checksum.update(bytes, 0, isWrapped ? bytes.length : 0);
        hasDictionary |= bytes.length > 0;
        remember(bytes);
    }

    public int adler() {
        return (int) checksum.getValue();
    }
}
