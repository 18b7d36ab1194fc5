package overlay.java.lang.ref;

import java.lang.ref.Cleaner.Cleanable;
import overlay.jdk.internal.ref.CleanerImpl;
import overlay.surely.vm.Cleanup;

/** The library's common cleaner has no implementation, and so keeps no list of the streams that are open. */
public final class Cleaner {
    CleanerImpl impl;

    public Cleanable register(Object object, Runnable action) {
        return impl == null ? new Cleanup(action) : register$original(object, action);
    }

    private native Cleanable register$original(Object object, Runnable action);
}
