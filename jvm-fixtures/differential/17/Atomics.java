import java.util.concurrent.atomic.*;

public class Atomics {
    volatile int field;
    volatile String text;

    public static void main(String[] args) {
        AtomicInteger integer = new AtomicInteger();
        AtomicLongArray longs = new AtomicLongArray(3);
        AtomicReference<String> reference = new AtomicReference<>("a");
        AtomicStampedReference<String> stamped = new AtomicStampedReference<>("a", 0);
        LongAdder adder = new LongAdder();
        DoubleAccumulator greatest = new DoubleAccumulator(Math::max, 0);
        for (int i = 0; i < 10; i++) {
            longs.addAndGet(i % 3, integer.accumulateAndGet(i, Integer::sum));
            adder.add(i);
            greatest.accumulate(i * 7 % 10);
        }
        Show.show(integer, longs, adder, greatest, reference.updateAndGet(s -> s + "b"), stamped.compareAndSet("a", "b", 0, 1));
        Atomics self = new Atomics();
        Show.show(AtomicIntegerFieldUpdater.newUpdater(Atomics.class, "field").incrementAndGet(self));
        Show.show(AtomicReferenceFieldUpdater.newUpdater(Atomics.class, String.class, "text").getAndSet(self, "x"), self.text);
        Show.show(new AtomicBoolean().compareAndSet(false, true), new AtomicReferenceArray<>(new String[] {"e"}).getAndSet(0, "f"));
    }
}
