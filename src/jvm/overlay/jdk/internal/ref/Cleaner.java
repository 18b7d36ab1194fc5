package overlay.jdk.internal.ref;

import overlay.sun.nio.ch.DirectBuffer;
import overlay.surely.vm.files.NativeMemory;

/** The cleaner of a direct buffer. No list keeps it, so the buffer can become garbage and its memory can be freed. */
public class Cleaner {
    private Object buffer;

    private Cleaner(Object buffer, Runnable action) {}

    public static Cleaner create(Object buffer, Runnable action) {
        if (action == null) {
            return null;
        }
        Cleaner cleaner = new Cleaner(buffer, action);
        if (buffer instanceof DirectBuffer direct) {
            cleaner.buffer = buffer;
            NativeMemory.own(buffer, direct.address());
        }
        return cleaner;
    }

    public void clean() {
        if (buffer != null) {
            NativeMemory.disown(buffer);
        }
        clean$original();
    }

    private native void clean$original();
}
