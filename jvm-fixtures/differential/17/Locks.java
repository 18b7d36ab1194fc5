import java.util.concurrent.*;
import java.util.concurrent.locks.*;

public class Locks {
    public static void main(String[] args) throws Exception {
        ReentrantLock lock = new ReentrantLock(true);
        lock.lock();
        Show.show(lock.tryLock(), lock.getHoldCount(), lock.newCondition().await(2, TimeUnit.MILLISECONDS));
        lock.unlock();
        lock.unlock();
        Show.perform(lock::unlock);
        ReentrantReadWriteLock both = new ReentrantReadWriteLock();
        both.readLock().lock();
        StampedLock stamped = new StampedLock();
        long stamp = stamped.tryOptimisticRead();
        stamped.unlockWrite(stamped.writeLock());
        Show.show(both.writeLock().tryLock(), both.getReadHoldCount(), stamped.validate(stamp));
        Semaphore semaphore = new Semaphore(1);
        CountDownLatch latch = new CountDownLatch(1);
        latch.countDown();
        latch.await();
        Show.show(semaphore.tryAcquire(), semaphore.tryAcquire(1, TimeUnit.MILLISECONDS), new CyclicBarrier(1).await());
        LockSupport.unpark(Thread.currentThread());
        LockSupport.park();
    }
}
