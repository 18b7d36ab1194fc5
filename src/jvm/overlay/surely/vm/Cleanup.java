package overlay.surely.vm;

import java.lang.ref.Cleaner;

/** An action of the library's common cleaner. It runs only when it is asked to, so no list has to keep it. */
public final class Cleanup implements Cleaner.Cleanable {
    private Runnable action;

    public Cleanup(Runnable action) {
        this.action = action;
    }

    @Override
    public void clean() {
        Runnable pending = action;
        action = null;
        if (pending != null) {
            pending.run();
        }
    }
}
