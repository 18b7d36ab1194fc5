package overlay.surely.vm;

import java.lang.ref.Reference;

/** What follows an explicit collection. */
final class Collector {
    static void enqueue(Object[] references) {
        for (Object reference : references) {
            ((Reference<?>) reference).enqueue();
        }
    }
}
