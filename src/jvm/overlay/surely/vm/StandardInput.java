package overlay.surely.vm;

import java.io.InputStream;
import java.util.Objects;

/** {@code System.in}. It has no buffer, so all that a state holds of it is a position. */
final class StandardInput extends InputStream {
    @Override
    public int read() {
        byte[] one = new byte[1];
        return fill(one, 0, 1) == 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] bytes, int start, int count) {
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
