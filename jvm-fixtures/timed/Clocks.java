import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Prints how many nanoseconds each way to wait takes. */
public class Clocks {
    interface Wait {
        void run() throws InterruptedException;
    }

    static void time(String name, Wait wait) {
        long start = System.nanoTime();
        String outcome = "";
        try {
            wait.run();
        } catch (InterruptedException | IllegalArgumentException e) {
            outcome = " " + e.getClass().getSimpleName();
        }
        System.out.println(name + " " + (System.nanoTime() - start) + outcome);
    }

    public static void main(String[] args) {
        Instant instant = Instant.now();
        long millis = System.currentTimeMillis();
        Thread self = Thread.currentThread();
        time("sleep", () -> Thread.sleep(3));
        time("unit", () -> TimeUnit.MICROSECONDS.sleep(1500));
        time("park", () -> LockSupport.parkNanos(500_000));
        time("until", () -> LockSupport.parkUntil(millis + 7));
        time("poll", () -> new ArrayBlockingQueue<String>(1).poll(2, TimeUnit.SECONDS));
        time("wait", () -> {
            synchronized (self) {
                self.wait(4);
            }
        });
        time("negative", () -> Thread.sleep(-1));
        LockSupport.unpark(self);
        time("permit", () -> LockSupport.parkNanos(9));
        self.interrupt();
        time("interrupted", () -> Thread.sleep(9));
        System.out.println(System.currentTimeMillis() - millis + " " + Duration.between(instant, Instant.now()));
    }
}
