import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.concurrent.locks.*;
import java.util.stream.*;

/** Uses the concurrent library in ways whose output does not depend on the schedule. */
public class Tour {
    static final ThreadLocal<Integer> OWN = ThreadLocal.withInitial(() -> 0);
    static final InheritableThreadLocal<String> INHERITED = new InheritableThreadLocal<>();
    static int total;

    static synchronized void add(int amount) {
        total += amount;
    }

    static void threads() throws Exception {
        OWN.set(5);
        INHERITED.set("from main");
        Thread thread = new Thread(() -> System.out.println(Thread.currentThread().getName() + " " + OWN.get() + " " + INHERITED.get()));
        System.out.println(thread.getState() + " " + thread.isAlive());
        thread.start();
        thread.join();
        System.out.println(thread.getState() + " " + thread.isAlive() + " " + OWN.get());
        try {
            thread.start();
        } catch (IllegalThreadStateException again) {
            System.out.println("started twice");
        }

        Thread sleeper = new Thread(() -> {
            try {
                Thread.sleep(1_000_000);
            } catch (InterruptedException stopped) {
                System.out.println(stopped.getMessage() + " " + Thread.currentThread().isInterrupted());
            }
        });
        sleeper.start();
        while (sleeper.getState() != Thread.State.TIMED_WAITING) Thread.sleep(1);
        System.out.println(Thread.activeCount());
        sleeper.interrupt();
        sleeper.join();

        Thread failing = new Thread(() -> {
            throw new IllegalStateException("on purpose");
        }, "failing");
        failing.setUncaughtExceptionHandler((who, what) -> System.out.println(who.getName() + " " + what));
        failing.start();
        failing.join(100_000);
    }

    static void pools() throws Exception {
        for (ExecutorService pool : List.of(Executors.newFixedThreadPool(3), Executors.newCachedThreadPool(), new ForkJoinPool(3))) {
            LongAdder sum = new LongAdder();
            Map<Integer, Integer> counts = new ConcurrentHashMap<>();
            List<Callable<Integer>> jobs = IntStream.range(0, 12).<Callable<Integer>>mapToObj(i -> () -> {
                add(i);
                sum.add(i);
                counts.merge(i % 3, 1, Integer::sum);
                return i * i;
            }).toList();
            int squares = 0;
            for (Future<Integer> square : pool.invokeAll(jobs)) squares += square.get();
            pool.shutdown();
            System.out.println(pool.awaitTermination(1, TimeUnit.MINUTES) + " " + squares + " " + sum + " " + counts + " " + total);
        }
        System.out.println(CompletableFuture.supplyAsync(() -> 6).thenApplyAsync(it -> it * 7).join());
        System.out.println(new CompletableFuture<String>().completeOnTimeout("late", 20, TimeUnit.MILLISECONDS).get());
        System.out.println(ForkJoinPool.commonPool().submit(() -> "common").get());
    }

    static void synchronizers() throws Exception {
        CyclicBarrier barrier = new CyclicBarrier(2, () -> System.out.println("met"));
        Exchanger<String> exchanger = new Exchanger<>();
        SynchronousQueue<Integer> channel = new SynchronousQueue<>();
        Phaser phaser = new Phaser(2);
        Semaphore permits = new Semaphore(0);
        ReadWriteLock lock = new ReentrantReadWriteLock();
        FutureTask<String> partner = new FutureTask<>(() -> {
            barrier.await();
            String got = exchanger.exchange("left");
            channel.put(4);
            phaser.arriveAndAwaitAdvance();
            lock.readLock().lock();
            lock.readLock().unlock();
            permits.release(2);
            return got;
        });
        new Thread(partner).start();
        barrier.await();
        System.out.println(exchanger.exchange("right") + " " + channel.take() + " " + phaser.arriveAndAwaitAdvance());
        lock.writeLock().lock();
        lock.writeLock().unlock();
        permits.acquire(2);
        System.out.println(partner.get() + " " + permits.tryAcquire(5, TimeUnit.MILLISECONDS));
    }

    static void timers() throws Exception {
        CountDownLatch ticks = new CountDownLatch(3);
        Timer timer = new Timer();
        timer.scheduleAtFixedRate(new TimerTask() {
            public void run() {
                ticks.countDown();
            }
        }, 5, 5);
        ticks.await();
        timer.cancel();
        ScheduledExecutorService pool = Executors.newScheduledThreadPool(1);
        Future<String> later = pool.schedule(() -> "later", 1, TimeUnit.HOURS);
        System.out.println(pool.schedule(() -> "sooner", 10, TimeUnit.MILLISECONDS).get() + " " + later.cancel(true));
        pool.shutdownNow();
    }

    public static void main(String[] args) throws Exception {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("hook " + total)));
        threads();
        pools();
        synchronizers();
        timers();
        Thread main = Thread.currentThread();
        new Thread(() -> {
            try {
                main.join();
            } catch (InterruptedException never) {
                throw new AssertionError(never);
            }
            System.out.println("after main " + main.isAlive());
        }).start();
    }
}
