public class Monitors {
    static final Object LOCK = new Object();

    static synchronized boolean holdsClass() {
        return Thread.holdsLock(Monitors.class);
    }

    synchronized void fail() {
        throw new IllegalStateException();
    }

    public static void main(String[] args) throws Exception {
        synchronized (LOCK) {
            synchronized (LOCK) {
                LOCK.notifyAll();
                LOCK.wait(1);
            }
            Show.show(Thread.holdsLock(LOCK), holdsClass());
        }
        Monitors self = new Monitors();
        Show.perform(self::fail);
        Show.show(Thread.holdsLock(LOCK), Thread.holdsLock(self), Thread.holdsLock(Monitors.class));
        Show.perform(LOCK::notify);
        Show.perform(() -> LOCK.wait(1));
    }
}
