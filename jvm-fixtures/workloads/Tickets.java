import java.util.concurrent.atomic.AtomicInteger;

/** Threads take numbered tickets from one counter with a compare-and-set loop. Each ticket is taken once. */
public class Tickets {
    static int take(AtomicInteger next) {
        while (true) {
            int ticket = next.get();
            if (next.compareAndSet(ticket, ticket + 1)) return ticket;
        }
    }

    public static void main(String[] args) throws InterruptedException {
        int count = Integer.parseInt(args[0]), each = Integer.parseInt(args[1]);
        AtomicInteger next = new AtomicInteger(), sum = new AtomicInteger();
        Thread[] threads = new Thread[count];
        for (int i = 0; i < count; i++) {
            threads[i] = new Thread(() -> {
                for (int done = 0; done < each; done++) sum.addAndGet(take(next));
            });
        }
        for (Thread thread : threads) thread.start();
        for (Thread thread : threads) thread.join();
        int taken = count * each;
        assert sum.get() == taken * (taken - 1) / 2;
    }
}
