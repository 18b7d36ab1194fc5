public class MainThread {
    static final ThreadLocal<StringBuilder> LOCAL = ThreadLocal.withInitial(StringBuilder::new);

    public static void main(String[] args) throws Exception {
        Thread thread = Thread.currentThread();
        Show.show(thread.getName(), thread.isDaemon(), thread.getState(), thread.getPriority(), thread.getThreadGroup().getName());
        LOCAL.get().append("kept");
        Show.show(LOCAL.get());
        LOCAL.remove();
        InheritableThreadLocal<Integer> inherited = new InheritableThreadLocal<>();
        inherited.set(4);
        Show.show(LOCAL.get(), inherited.get(), thread.isAlive());
        long start = System.nanoTime();
        Thread.sleep(3);
        Thread.yield();
        Show.show(System.nanoTime() - start >= 3_000_000);
        thread.interrupt();
        Show.perform(() -> Thread.sleep(1000));
        Thread unstarted = new Thread(() -> Show.show(Thread.interrupted()));
        unstarted.run();
        Show.show(unstarted.getName(), unstarted.getState());
    }
}
