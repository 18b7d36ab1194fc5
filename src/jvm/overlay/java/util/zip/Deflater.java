package overlay.java.util.zip;

import java.nio.ByteBuffer;
import java.util.Arrays;
import overlay.surely.vm.files.NativeMemory;
import overlay.surely.vm.zip.Deflation;
import overlay.surely.vm.zip.Inflation;

/** Keeps its stream in the heap. What the JDK's class takes for the stream's address holds its first settings. */
public class Deflater {
    /** The flags of the settings. The level is above them. */
    private static final int WRAPPED = 1;
    private static final int RAW = 2;
    private static final int LEVEL_SHIFT = 2;

    private Deflation stream;

    private static long init(int level, int strategy, boolean isRaw) {
        if (level < -1 || level > 9) {
            throw new IllegalArgumentException();
        }
        return level << LEVEL_SHIFT | (isRaw ? RAW : WRAPPED);
    }

    private static int getAdler(long settings) {
        return (int) settings;
    }

    /** Fails if the deflater is closed, and otherwise gives the settings. */
    private native int getAdler$original();

    private Deflation stream() {
        int settings = getAdler$original();
        return stream == null ? stream = new Deflation((settings & WRAPPED) != 0, settings >> LEVEL_SHIFT, 0) : stream;
    }

    public int getAdler() {
        return stream().adler();
    }

    public void setDictionary(byte[] bytes, int start, int count) {
        // This only checks the arguments.
        setDictionary$original(bytes, start, count);
        stream().setDictionary(Arrays.copyOfRange(bytes, start, start + count));
    }

    private native void setDictionary$original(byte[] bytes, int start, int count);

    public void setDictionary(ByteBuffer buffer) {
        byte[] bytes = new byte[buffer.remaining()];
        buffer.get(buffer.position(), bytes);
        stream().setDictionary(bytes);
        buffer.position(buffer.limit());
    }

    public void reset() {
        reset$original();
        stream = stream().fresh();
    }

    private native void reset$original();

    public void end() {
        end$original();
        stream = null;
    }

    private native void end$original();

    private long deflateBytesBytes(
            long address, byte[] input, int from, int available, byte[] output, int to, int room, int flush, int settings) {
        return stream().deflate(input, from, available, output, to, room, flush, settings);
    }

    private long deflateBytesBuffer(
            long address, byte[] input, int from, int available, long target, int room, int flush, int settings) {
        byte[] output = new byte[room];
        long result = stream().deflate(input, from, available, output, 0, room, flush, settings);
        NativeMemory.write(target, output, (int) (result >>> Inflation.OUTPUT_SHIFT & Inflation.COUNT));
        return result;
    }

    private long deflateBufferBytes(
            long address, long input, int available, byte[] output, int to, int room, int flush, int settings) {
        return stream().deflate(NativeMemory.read(input, available), 0, available, output, to, room, flush, settings);
    }

    private long deflateBufferBuffer(long address, long input, int available, long target, int room, int flush, int settings) {
        return deflateBytesBuffer(address, NativeMemory.read(input, available), 0, available, target, room, flush, settings);
    }
}
