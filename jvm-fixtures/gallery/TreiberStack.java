import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import surely.Property;

/**
 * Treiber's lock-free stack, with the elimination backoff of Hendler, Shavit and Yerushalmi. A thread that loses a race
 * for the top backs off to a random slot, where a push and a pop that meet cancel out. Two threads push and one pops.
 */
@Property(name = "every operation finishes", value = "F end")
@Property(name = "no item is lost or doubled", value = "G (end -> popped + sum() == 7)")
@Property(name = "most pops use the stack", value = "G !wasEliminated", maxViolation = 0.25)
public class TreiberStack {
    record Node(int item, Node next) {}

    static final int SLOTS = 4;
    static final AtomicReference<Node> top = new AtomicReference<>(new Node(1, null));
    static final AtomicReferenceArray<Node> offers = new AtomicReferenceArray<>(SLOTS);

    static int popped;
    static boolean wasEliminated;

    static void push(int item) {
        while (true) {
            Node node = new Node(item, top.get());
            if (top.compareAndSet(node.next, node)) {
                return;
            }
            int slot = ThreadLocalRandom.current().nextInt(SLOTS);
            if (offers.compareAndSet(slot, null, node)) {
                Thread.yield();
                if (!offers.compareAndSet(slot, node, null)) {
                    return;
                }
            }
        }
    }

    /** The stack must not be empty. */
    static int pop() {
        while (true) {
            Node node = top.get();
            if (top.compareAndSet(node, node.next)) {
                return node.item;
            }
            Node offer = offers.getAndSet(ThreadLocalRandom.current().nextInt(SLOTS), null);
            if (offer != null) {
                wasEliminated = true;
                return offer.item;
            }
        }
    }

    static int sum() {
        int sum = 0;
        for (Node node = top.get(); node != null; node = node.next) {
            sum += node.item;
        }
        return sum;
    }

    public static void main(String[] args) throws InterruptedException {
        Thread one = new Thread(() -> push(2)), other = new Thread(() -> push(4));
        one.start();
        other.start();
        popped = pop();
        one.join();
        other.join();
    }
}
