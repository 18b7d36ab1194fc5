import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.concurrent.locks.*;

/** Threads that run the same code. In the second half, the program can tell them apart. */
public class Peers {
    static final Random random = new Random();
    static final AtomicInteger counter = new AtomicInteger();
    static int plain;

    static Thread[] start(int count, Runnable body) {
        Thread[] threads = new Thread[count];
        for (int i = 0; i < count; i++) (threads[i] = new Thread(body)).start();
        return threads;
    }

    static void join(Thread... threads) throws InterruptedException {
        for (Thread thread : threads) thread.join();
    }

    static void toss() {
        counter.get();
        if (random.nextBoolean()) counter.incrementAndGet();
    }

    /** Four heads have probability 1/16. */
    static void coins() throws Exception {
        join(start(4, Peers::toss));
        assert counter.get() < 4;
    }

    /** Likewise, with a subclass and a list. */
    static void subclass() throws Exception {
        List<Thread> threads = new ArrayList<>();
        AtomicInteger heads = new AtomicInteger();
        for (int i = 0; i < 4; i++) {
            threads.add(new Thread() {
                @Override
                public void run() {
                    heads.get();
                    if (random.nextBoolean()) heads.incrementAndGet();
                }
            });
        }
        threads.forEach(Thread::start);
        for (Thread thread : threads) thread.join();
        assert heads.get() < 4;
    }

    static class Worker implements Runnable {
        final Lock lock;
        int rounds;

        Worker(Lock lock) {
            this.lock = lock;
        }

        @Override
        public void run() {
            for (; rounds < 2; rounds++) {
                lock.lock();
                plain++;
                lock.unlock();
            }
        }
    }

    static void locked() throws Exception {
        Lock lock = new ReentrantLock();
        Thread[] threads = new Thread[3];
        for (int i = 0; i < 3; i++) (threads[i] = new Thread(new Worker(lock))).start();
        join(threads);
        assert plain == 6;
    }

    static void lostUpdate() throws Exception {
        join(start(3, () -> counter.set(counter.get() + 1)));
        assert counter.get() == 3;
    }

    /** The last thread to arrive dies with probability 1/2. */
    static void lastDies() throws Exception {
        join(start(3, () -> {
            assert counter.incrementAndGet() < 3 || random.nextBoolean();
        }));
    }

    /** Only one thread is woken. */
    static void oneIsWoken() throws Exception {
        Object gate = new Object();
        join(start(3, () -> {
            synchronized (gate) {
                try {
                    if (++plain < 3) gate.wait();
                    else gate.notify();
                } catch (InterruptedException never) {
                    throw new AssertionError(never);
                }
            }
        }));
    }

    /** Every fair scheduler lets all through the spin lock, and then three heads have probability 1/8. */
    static void spinLock() throws Exception {
        AtomicBoolean isTaken = new AtomicBoolean();
        join(start(3, () -> {
            while (isTaken.getAndSet(true)) {}
            if (random.nextBoolean()) plain++;
            isTaken.set(false);
        }));
        assert plain < 3;
    }

    /** The main thread opens the way once the first thread has ended, which may be the one that waits. */
    static void opensBetweenJoins() throws Exception {
        CountDownLatch gate = new CountDownLatch(1);
        Thread[] threads = start(2, () -> {
            try {
                if (counter.getAndIncrement() > 0) gate.await();
            } catch (InterruptedException never) {
                throw new AssertionError(never);
            }
        });
        threads[0].join();
        gate.countDown();
        threads[1].join();
    }

    /** The writer may be the thread that has not been joined. */
    static void joinsOnlyOne() throws Exception {
        Thread[] threads = start(2, () -> {
            if (counter.getAndIncrement() == 0) plain = 1;
        });
        threads[0].join();
        assert plain == 1;
    }

    static class Filler implements Runnable {
        final char[] letters = new char[1];

        @Override
        public void run() {
            counter.get();
            letters[0] = 'x';
        }
    }

    /** Each result is read after its own join, by the program or by the library. */
    static void collects() throws Exception {
        Filler[] fillers = {new Filler(), new Filler()};
        Thread[] threads = {new Thread(fillers[0]), new Thread(fillers[1])};
        for (Thread thread : threads) thread.start();
        boolean isByLibrary = random.nextBoolean();
        for (int i = 0; i < 2; i++) {
            threads[i].join();
            assert isByLibrary ? new String(fillers[i].letters).equals("x") : fillers[i].letters[0] == 'x';
        }
    }

    static void comparesItself() throws Exception {
        Thread[] threads = new Thread[2];
        Runnable body = () -> {
            if (Thread.currentThread() == threads[1]) counter.incrementAndGet();
        };
        Arrays.setAll(threads, i -> new Thread(body));
        for (Thread thread : threads) thread.start();
        join(threads);
        assert counter.get() == 1;
    }

    /** Random runs are unlikely to come upon the name, so the search must. */
    static void rarelyReadsItsName() throws Exception {
        join(start(2, () -> {
            assert random.nextInt(1000) > 0 || Thread.currentThread().getName().equals("Thread-0");
        }));
    }

    static void unparksEach() throws Exception {
        Thread[] threads = start(2, LockSupport::park);
        for (Thread thread : threads) LockSupport.unpark(thread);
        join(threads);
    }

    static void handlerSeesIt() throws Exception {
        List<Thread> dead = new CopyOnWriteArrayList<>();
        Thread.setDefaultUncaughtExceptionHandler((thread, exception) -> dead.add(thread));
        Thread[] threads = start(2, () -> {
            throw new IllegalStateException();
        });
        join(threads);
        if (!dead.containsAll(List.of(threads))) new CountDownLatch(1).await();
    }

    static class Summer extends Thread {
        int sum;

        @Override
        public void run() {
            sum = 1 + counter.get();
        }
    }

    static void keepsItsResult() throws Exception {
        Summer one = new Summer(), other = new Summer();
        one.start();
        other.start();
        join(one, other);
        assert one.sum + other.sum == 2;
    }

    static class OpenLock extends ReentrantLock {
        Thread owner() {
            return getOwner();
        }
    }

    static void lockShowsItsOwner() throws Exception {
        OpenLock lock = new OpenLock();
        List<Thread> owners = new ArrayList<>();
        Thread[] threads = start(2, () -> {
            lock.lock();
            owners.add(lock.owner());
            lock.unlock();
        });
        join(threads);
        assert owners.containsAll(List.of(threads));
    }

    static void nap(int millis) {
        try {
            Thread.sleep(millis);
        } catch (InterruptedException never) {
            throw new AssertionError(never);
        }
    }

    /** With exact timing, the limit of 50 ms counts from 100 ms, and then the daemon is left behind. */
    static void limitsAJoinInBetween() throws Exception {
        Thread[] threads = start(2, () -> nap(100));
        Thread other = new Thread(() -> nap(500));
        other.setDaemon(true);
        other.start();
        threads[0].join();
        other.join(50);
        threads[1].join();
    }

    static class Eager extends Thread {
        final CountDownLatch go;
        final int share;

        Eager(CountDownLatch go, int share) {
            this.go = go;
            start();
            this.share = share;
        }

        @Override
        public void run() {
            try {
                go.await();
            } catch (InterruptedException never) {
                throw new AssertionError(never);
            }
            counter.addAndGet(share);
        }
    }

    static void startsInItsConstructor() throws Exception {
        CountDownLatch go = new CountDownLatch(1);
        Thread[] threads = {new Eager(go, 0), new Eager(go, 1)};
        go.countDown();
        join(threads);
        assert counter.get() == 1;
    }

    static void dropsItsHandler() throws Exception {
        Thread[] threads = {null, null};
        Arrays.setAll(threads, i -> new Thread(Peers::toss));
        for (Thread thread : threads) thread.setUncaughtExceptionHandler((dead, exception) -> {});
        for (Thread thread : threads) thread.start();
        join(threads);
        assert threads[0].getUncaughtExceptionHandler() == null;
    }

    /** The text names the thread's group until the thread has ended. */
    static void showsItsEnd() throws Exception {
        CountDownLatch done = new CountDownLatch(2);
        Thread[] threads = start(2, () -> done.countDown());
        done.await();
        assert threads[0].toString().contains("main");
    }

    /** The wait returns if the thread ends after it has begun. */
    static void waitsForTheEnd() throws Exception {
        CountDownLatch done = new CountDownLatch(2);
        Thread[] threads = start(2, () -> done.countDown());
        done.await();
        synchronized (threads[1]) {
            threads[1].wait();
        }
        assert false;
    }

    static void note() {}

    /** The loop is long enough to be preempted. After the first join, one thread has counted. */
    static void callsBetweenJoins() throws Exception {
        Thread[] threads = start(2, () -> counter.incrementAndGet());
        for (int i = 0; i < 20_000; i++) plain += i;
        threads[0].join();
        note();
        threads[1].join();
    }

    /** The loop is never reached. */
    static void loopsBetweenJoins() throws Exception {
        Thread[] threads = start(2, () -> new Semaphore(0).acquireUninterruptibly());
        nap(10);
        threads[0].join();
        while (plain == 0) {}
        threads[1].join();
    }

    static void haveOneName() throws Exception {
        Runnable body = () -> counter.set(counter.get() + 1);
        Thread[] threads = {new Thread(body, "twin"), new Thread(body, "twin")};
        for (Thread thread : threads) thread.start();
        join(threads);
        assert counter.get() == 2;
    }

    static void sharesAReadLock() throws Exception {
        Lock lock = new ReentrantReadWriteLock().readLock();
        join(start(3, () -> {
            lock.lock();
            lock.unlock();
        }));
    }
}
