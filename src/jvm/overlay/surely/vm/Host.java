package overlay.surely.vm;

import java.io.InputStream;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;

/** What a program sees of the host besides files: its input, and an empty environment. */
public final class Host {
    public static InputStream standardInput() {
        return new StandardInput();
    }

    static Map<String, String> getenv() {
        return Collections.unmodifiableMap(new HashMap<>());
    }
}
