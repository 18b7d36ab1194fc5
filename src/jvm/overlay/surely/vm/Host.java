package overlay.surely.vm;

import java.io.ByteArrayInputStream;
import java.io.FileNotFoundException;
import java.io.InputStream;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;

/** The little that a program sees of the host: its input, the JDK's own files, and an empty environment. */
public final class Host {
    /** Null if the JDK has no such file. A file outside the JDK is unsupported. */
    private static native byte[] read(String path);

    private static native boolean exists(String path);

    public static InputStream open(String path) throws FileNotFoundException {
        byte[] contents = read(path);
        if (contents == null) {
            throw new FileNotFoundException(path + (exists(path) ? " (Is a directory)" : " (No such file or directory)"));
        }
        return new ByteArrayInputStream(contents);
    }

    public static InputStream standardInput() {
        return new StandardInput();
    }

    static InputStream newInputStream(Path path) throws NoSuchFileException {
        byte[] contents = read(path.toString());
        if (contents == null) {
            toRealPath(path);
            throw Machine.unsupported("reading a folder as a file");
        }
        return new ByteArrayInputStream(contents);
    }

    static boolean isRegularFile(Path path) {
        return read(path.toString()) != null;
    }

    static Path toRealPath(Path path) throws NoSuchFileException {
        if (!exists(path.toString())) {
            throw new NoSuchFileException(path.toString());
        }
        return path;
    }

    static Map<String, String> getenv() {
        return Collections.unmodifiableMap(new HashMap<>());
    }
}
