package overlay.surely.vm;

import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;

/** {@code System.in}. It has no buffer, so all that a state holds of it is a position. */
final class StandardInput extends InputStream {
    private boolean isClosed;

    @Override
    public void close() {
        isClosed = true;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] bytes, int start, int count) throws IOException {
        if (isClosed) {
            throw new IOException("Stream closed");
        }
        Objects.checkFromIndexSize(start, count, bytes.length);
        if (count == 0) {
            return 0;
        }
        int read = fill(bytes, start, count);
        return read == 0 ? -1 : read;
    }

    @Override
    public native int available();

    private static native int fill(byte[] bytes, int start, int count);
}
