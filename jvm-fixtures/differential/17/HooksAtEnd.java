/** A shutdown hook runs after main has ended, as a thread of its own. */
public class HooksAtEnd {
    static final ThreadLocal<String> LOCAL = ThreadLocal.withInitial(() -> "initial");

    public static void main(String[] args) {
        Runtime runtime = Runtime.getRuntime();
        Thread main = Thread.currentThread();
        Thread removed = new Thread(() -> Show.show("removed"));
        Thread hook = new Thread(() -> finish(main, removed), "closer");
        runtime.addShutdownHook(removed);
        runtime.addShutdownHook(hook);
        Show.perform(() -> runtime.addShutdownHook(hook));
        Show.perform(() -> runtime.addShutdownHook(main));
        Show.refuse(() -> runtime.addShutdownHook(null));
        Show.refuse(() -> runtime.removeShutdownHook(null));
        Show.show(runtime.removeShutdownHook(removed), runtime.removeShutdownHook(removed));
        LOCAL.set("main's");
        Show.show(hook.getState(), hook.isAlive());
        main.interrupt();
    }

    static void finish(Thread main, Thread removed) {
        Thread self = Thread.currentThread();
        Show.show(self.getName(), self.getState(), self.isAlive(), self.isInterrupted(), LOCAL.get());
        Show.perform(main::join);
        Show.show(main.getState(), main.isAlive());
        Show.perform(() -> Thread.sleep(1));
        Show.perform(() -> Runtime.getRuntime().addShutdownHook(removed));
        Show.perform(() -> Runtime.getRuntime().removeShutdownHook(self));
    }
}
