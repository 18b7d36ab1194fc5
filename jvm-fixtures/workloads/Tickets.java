/**
 * Threads take numbered tickets from one counter with a compare-and-set loop. Each ticket is taken once.
 *
 * <p>The counter is no AtomicInteger, because Java PathFinder does not switch threads at that class's operations.
 */
public class Tickets {
    static class Counter {
        volatile int value;

        synchronized boolean compareAndSet(int expected, int replacement) {
            if (value != expected) return false;
            value = replacement;
            return true;
        }

        int getAndAdd(int amount) {
            while (true) {
                int seen = value;
                if (compareAndSet(seen, seen + amount)) return seen;
            }
        }
    }

    public static void main(String[] args) throws InterruptedException {
        int count = Integer.parseInt(args[0]), each = Integer.parseInt(args[1]);
        Counter next = new Counter(), sum = new Counter();
        Thread[] threads = new Thread[count];
        for (int i = 0; i < count; i++) {
            threads[i] = new Thread(() -> {
                for (int done = 0; done < each; done++) sum.getAndAdd(next.getAndAdd(1));
            });
        }
        for (Thread thread : threads) thread.start();
        for (Thread thread : threads) thread.join();
        int taken = count * each;
        assert sum.value == taken * (taken - 1) / 2;
    }
}
