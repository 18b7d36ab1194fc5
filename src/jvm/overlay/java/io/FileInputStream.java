package overlay.java.io;

import java.io.FileDescriptor;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import overlay.surely.vm.Host;

/** Reads standard input, or one of the JDK's own files. */
public class FileInputStream {
    private FileDescriptor fd;
    private boolean closed;
    private InputStream source;

    private void open0(String path) throws FileNotFoundException {
        source = Host.open(path);
    }

    private InputStream source() throws IOException {
        if (closed || source == null && fd != FileDescriptor.in) {
            throw new IOException("Stream Closed");
        }
        return source == null ? Host.standardInput() : source;
    }

    private int read0() throws IOException {
        return source().read();
    }

    private int readBytes(byte[] bytes, int start, int count) throws IOException {
        return source().read(bytes, start, count);
    }

    private long skip0(long count) throws IOException {
        return source().skip(count);
    }

    private int available0() throws IOException {
        return source().available();
    }
}
