/** As many producers as consumers share a bounded buffer, with wait and notifyAll. Every item arrives once. */
public class Buffer {
    private final int[] items = new int[2];
    private int first, size, received;

    synchronized void put(int item) throws InterruptedException {
        while (size == items.length) wait();
        items[(first + size++) % items.length] = item;
        notifyAll();
    }

    synchronized void take() throws InterruptedException {
        while (size == 0) wait();
        received += items[first];
        first = (first + 1) % items.length;
        size--;
        notifyAll();
    }

    public static void main(String[] args) throws InterruptedException {
        int pairs = Integer.parseInt(args[0]), each = Integer.parseInt(args[1]);
        Buffer buffer = new Buffer();
        Thread[] threads = new Thread[2 * pairs];
        for (int i = 0; i < threads.length; i++) {
            int number = i;
            threads[i] = new Thread(() -> {
                try {
                    for (int done = 0; done < each; done++) {
                        if (number < pairs) buffer.put(number + 1);
                        else buffer.take();
                    }
                } catch (InterruptedException stopped) {
                    throw new AssertionError(stopped);
                }
            });
        }
        for (Thread thread : threads) thread.start();
        for (Thread thread : threads) thread.join();
        assert buffer.received == each * pairs * (pairs + 1) / 2;
    }
}
