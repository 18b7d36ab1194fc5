package overlay.java.util.zip;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.DataFormatException;
import overlay.surely.vm.files.NativeMemory;
import overlay.surely.vm.zip.Inflation;

/** Keeps its stream in the heap. What the JDK's class takes for the stream's address only says which format it has. */
public class Inflater {
    private static final int WRAPPED = 1;
    private static final int RAW = 2;

    private Inflation stream;
    private boolean needDict;
    private int inputConsumed, outputConsumed;

    private static long init(boolean isRaw) {
        return isRaw ? RAW : WRAPPED;
    }

    private static int getAdler(long format) {
        return (int) format;
    }

    /** Fails if the inflater is closed, and otherwise gives the format. */
    private native int getAdler$original();

    private Inflation stream() {
        int format = getAdler$original();
        return stream == null ? stream = new Inflation(format == WRAPPED) : stream;
    }

    public int getAdler() {
        return stream().adler();
    }

    public void setDictionary(byte[] bytes, int start, int count) {
        boolean wasNeeded = needDict;
        // This only checks the arguments.
        setDictionary$original(bytes, start, count);
        needDict = wasNeeded;
        stream().setDictionary(Arrays.copyOfRange(bytes, start, start + count));
        needDict = false;
    }

    private native void setDictionary$original(byte[] bytes, int start, int count);

    public void setDictionary(ByteBuffer buffer) {
        byte[] bytes = new byte[buffer.remaining()];
        buffer.get(buffer.position(), bytes);
        setDictionary(bytes, 0, bytes.length);
        buffer.position(buffer.limit());
    }

    public void reset() {
        reset$original();
        stream = null;
    }

    private native void reset$original();

    public void end() {
        end$original();
        stream = null;
    }

    private native void end$original();

    private long inflateBytesBytes(long format, byte[] input, int from, int available, byte[] output, int to, int room)
            throws DataFormatException {
        return checked(stream().inflate(input, from, available, output, to, room));
    }

    private long inflateBytesBuffer(long format, byte[] input, int from, int available, long address, int room)
            throws DataFormatException {
        byte[] output = new byte[room];
        long result = stream().inflate(input, from, available, output, 0, room);
        NativeMemory.write(address, output, (int) (result >>> Inflation.OUTPUT_SHIFT & Inflation.COUNT));
        return checked(result);
    }

    private long inflateBufferBytes(long format, long input, int available, byte[] output, int to, int room)
            throws DataFormatException {
        return inflateBytesBytes(format, NativeMemory.read(input, available), 0, available, output, to, room);
    }

    private long inflateBufferBuffer(long format, long input, int available, long output, int room)
            throws DataFormatException {
        return inflateBytesBuffer(format, NativeMemory.read(input, available), 0, available, output, room);
    }

    private long checked(long result) throws DataFormatException {
        if (stream.error != null) {
            inputConsumed = (int) (result & Inflation.COUNT);
            outputConsumed = (int) (result >>> Inflation.OUTPUT_SHIFT & Inflation.COUNT);
            throw new DataFormatException(stream.error);
        }
        return result;
    }
}
