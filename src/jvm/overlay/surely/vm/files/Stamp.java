package overlay.surely.vm.files;

/** A time of a file. Writing one does not read the clock's origin, on which a result depends only if it is shown. */
public final class Stamp {
    private static final long LEAST_STEP = 1_000;

    /** Whether the nanoseconds count from 1970, and not from the start of the virtual clock. */
    private final boolean isDate;
    private final long nanos;

    private Stamp(boolean isDate, long nanos) {
        this.isDate = isDate;
        this.nanos = nanos;
    }

    static Stamp at(long date) {
        return new Stamp(true, date);
    }

    /**
     * The time of a change. Computing takes no time, so if the program has seen the last stamp, the new one is a little
     * later. Caches of files, such as that of open zip files, tell a change by that.
     */
    static Stamp after(Stamp last, boolean wasSeen) {
        long least = last == null || last.isDate ? 0 : last.nanos + (wasSeen ? LEAST_STEP : 0);
        return new Stamp(false, Math.max(elapsed(), least));
    }

    /** In nanoseconds since 1970. */
    long date() {
        return isDate ? nanos : dateAfter(nanos);
    }

    /** The nanoseconds since the clock started. It starts now if it has not yet. */
    private static native long elapsed();

    private static native long dateAfter(long elapsed);
}
