package overlay.jdk.internal.ref;

import java.lang.ref.Cleaner;
import overlay.surely.vm.Machine;

/** The common cleaner needs no thread, since it never runs by itself. */
public final class CleanerFactory {
    private static final Cleaner commonCleaner = (Cleaner) Machine.allocate(Cleaner.class);

    public static Cleaner cleaner() {
        return commonCleaner;
    }
}
