import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.concurrent.locks.*;

/** Programs at the edges of the rules for interleaving. Each method says what a scheduler can do to it. */
public class Edges {
    static volatile boolean flag, other;
    static volatile int seen;
    static int plain, left, right;
    static boolean stop;

    static boolean coin() {
        return ThreadLocalRandom.current().nextBoolean();
    }

    static Thread start(Runnable job) {
        Thread thread = new Thread(job);
        thread.start();
        return thread;
    }

    static void together(Runnable... jobs) throws InterruptedException {
        List<Thread> threads = new ArrayList<>();
        for (Runnable job : jobs) threads.add(start(job));
        for (Thread thread : threads) thread.join();
    }

    /** A thread that never synchronises cannot hide the failure of another. */
    static void besideAnEndlessLoop() {
        start(() -> {
            while (true) {}
        });
        flag = true;
        assert coin();
    }

    static void besideEndlessDraws() {
        start(() -> {
            while (true) coin();
        });
        flag = true;
        assert coin();
    }

    /** Ends under sequential consistency, and races. */
    static void spinsOnAPlainField() throws Exception {
        together(() -> {
            while (!stop) {}
        }, () -> stop = true);
    }

    /** Both increments can read 0. */
    static void plainUpdateIsLost() throws Exception {
        together(() -> plain++, () -> plain++);
        assert plain == 2;
    }

    static void elementsAreApart() throws Exception {
        int[] cells = new int[2];
        together(() -> cells[0]++, () -> cells[1]++);
        assert cells[0] + cells[1] == 2;
    }

    static void copyRaces() throws Exception {
        int[] cells = new int[2];
        together(() -> System.arraycopy(new int[] {1, 1}, 0, cells, 0, 2), () -> {
            if (coin()) seen = cells[1];
        });
    }

    static void publishedByAVolatile() throws Exception {
        together(() -> {
            plain = 7;
            flag = true;
        }, () -> {
            assert !flag || plain == 7;
        });
    }

    /** The thread has ended, but nothing has waited for that. */
    static void racesWithTheDead() throws Exception {
        start(() -> seen = plain);
        Thread.sleep(10);
        plain = 1;
    }

    static void guardedByALock() throws Exception {
        Lock lock = new ReentrantLock();
        Map<Integer, Integer> counts = new HashMap<>();
        Runnable job = () -> {
            int key = coin() ? 1 : 0;
            lock.lock();
            try {
                counts.merge(key, 1, Integer::sum);
            } finally {
                lock.unlock();
            }
        };
        together(job, job);
        assert counts.size() == 2;
    }

    static void tryLockCanFail() throws Exception {
        Lock lock = new ReentrantLock();
        Runnable job = () -> {
            boolean has = lock.tryLock();
            assert has;
            lock.unlock();
        };
        together(job, job);
    }

    static void handOver() throws Exception {
        BlockingQueue<int[]> queue = new ArrayBlockingQueue<>(1);
        start(() -> {
            for (int i = 0; i < 2; i++) {
                try {
                    queue.put(new int[] {coin() ? 1 : 0});
                } catch (InterruptedException stopped) {
                    return;
                }
            }
        });
        assert queue.take()[0] + queue.take()[0] < 2;
    }

    static final class Cell {
        static final VarHandle VALUE;
        int value;

        static {
            try {
                VALUE = MethodHandles.lookup().findVarHandle(Cell.class, "value", int.class);
            } catch (ReflectiveOperationException absent) {
                throw new AssertionError(absent);
            }
        }
    }

    static void handlesAreAtomic() throws Exception {
        Cell cell = new Cell();
        Runnable job = () -> Cell.VALUE.getAndAdd(cell, 1);
        together(job, job);
        assert cell.value == 2;
    }

    static void handlesAreApart() throws Exception {
        Cell cell = new Cell();
        Runnable job = () -> Cell.VALUE.setVolatile(cell, (int) Cell.VALUE.getVolatile(cell) + 1);
        together(job, job);
        assert cell.value == 2;
    }

    static final class First {
        static final int VALUE = Second.VALUE + Integer.parseInt("1");
    }

    static final class Second {
        static final int VALUE = First.VALUE + Integer.parseInt("1");
    }

    static void initialisersWaitForEachOther() throws Exception {
        together(() -> seen = First.VALUE, () -> seen = Second.VALUE);
    }

    static final class Table {
        static final List<Integer> ITEMS = new ArrayList<>();

        static {
            ITEMS.add(coin() ? 1 : 2);
        }
    }

    static void initialisationOrders() throws Exception {
        together(() -> left = Table.ITEMS.get(0), () -> right = Table.ITEMS.get(0));
        assert left == right;
    }

    static void interruptEndsAWait() throws Exception {
        Object lock = new Object();
        Thread waiter = start(() -> {
            synchronized (lock) {
                try {
                    lock.wait();
                } catch (InterruptedException stopped) {
                    flag = true;
                }
            }
        });
        waiter.interrupt();
        waiter.join();
        assert flag;
    }

    /** The thread can be seen alive after its last write. */
    static void aliveAfterItsWork() {
        Thread thread = start(() -> flag = true);
        assert !(flag && thread.isAlive());
    }

    static void daemonOutlivesMain() {
        Thread daemon = new Thread(LockSupport::park);
        daemon.setDaemon(true);
        daemon.start();
    }

    static void poolIsNeverShutDown() {
        Executors.newSingleThreadExecutor().execute(() -> {});
    }

    static void timeoutExpiresWhenAllWait() throws Exception {
        start(() -> flag = true);
        assert !new CountDownLatch(1).await(1, TimeUnit.SECONDS) && flag;
    }

    static void pollsATimer() throws Exception {
        ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
        timer.schedule(() -> flag = true, 30, TimeUnit.MILLISECONDS);
        while (!flag) Thread.sleep(10);
        timer.shutdown();
    }

    static void skipListPublishes() throws Exception {
        Map<Integer, Integer> map = new ConcurrentSkipListMap<>(Map.of(0, 0));
        together(() -> {
            plain = 1;
            map.put(0, 1);
        }, () -> {
            int first = map.get(0);
            assert first == 0 || plain == 1;
            assert first == map.get(0);
        });
    }

    static void skipListGrows() throws Exception {
        Map<Integer, Integer> map = new ConcurrentSkipListMap<>(Map.of(0, 0));
        together(() -> {
            plain = 1;
            map.put(1, 1);
        }, () -> {
            assert map.get(1) == null || plain == 1;
        });
    }

    static void bufferUpdateIsLost() throws Exception {
        java.nio.ByteBuffer buffer = java.nio.ByteBuffer.allocate(4);
        Runnable job = () -> buffer.putInt(0, buffer.getInt(0) + 1);
        together(job, job);
        assert buffer.getInt(0) == 2;
    }

    static void checksumIsShared() throws Exception {
        java.util.zip.CRC32 sum = new java.util.zip.CRC32();
        together(() -> sum.update(1), () -> sum.update(2));
    }

    static void handleRacesWithAPlainRead() throws Exception {
        Cell cell = new Cell();
        together(() -> Cell.VALUE.setVolatile(cell, 1), () -> {
            assert cell.value == cell.value;
        });
    }

    static final class Escaping implements Cloneable {
        final int value;

        Escaping() {
            start(() -> {
                try {
                    assert ((Escaping) clone()).value == 5;
                } catch (CloneNotSupportedException never) {
                    return;
                }
            });
            value = 5;
        }
    }

    static void finalFieldIsCopiedTooSoon() {
        new Escaping();
    }

    static void joinsWithTheMonitor() throws Exception {
        Thread thread = start(() -> flag = true);
        synchronized (thread) {
            thread.join();
        }
    }

    static void formatsApart() throws Exception {
        Runnable job = () -> new java.text.DecimalFormat("#.0").format(1.5);
        together(job, job);
    }

    static void worksUntilStopped() throws Exception {
        start(() -> {
            while (!flag) {}
        });
        Thread.sleep(50);
        flag = true;
    }

    /** No thread can tell the order of the writes, and a property can. */
    static void unrelatedWrites() throws Exception {
        together(() -> left = 1, () -> right = 1);
    }

    static void a() {}

    static void b() {}

    static void unrelatedCalls() throws Exception {
        together(Edges::a, Edges::b);
    }

    static void unrelatedEvents() throws Exception {
        together(() -> surely.Surely.event("a"), () -> surely.Surely.event("b"));
    }

    static void prints() throws Exception {
        together(() -> System.out.print("a"), () -> System.out.print("b"));
    }

    /** The scheduler has seen the number by the time that it decides. */
    static void seesAWideDraw() throws Exception {
        int secret = ThreadLocalRandom.current().nextInt(3_000_000);
        together(() -> seen = 0, () -> seen = 1);
        assert seen != secret / 1_000_000;
    }

    /** Each gives way to the other, which a fair scheduler can keep up forever. */
    static void livelock() throws Exception {
        together(() -> {
            do {
                flag = false;
                flag = true;
            } while (other);
            flag = false;
        }, () -> {
            do {
                other = false;
                other = true;
            } while (flag);
            other = false;
        });
    }
}
