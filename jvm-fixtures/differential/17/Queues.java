import java.util.*;

public class Queues {
    public static void main(String[] args) {
        PriorityQueue<Integer> heap = new PriorityQueue<>(Collections.reverseOrder());
        Deque<Integer> deque = new ArrayDeque<>();
        BitSet bits = new BitSet();
        for (int i = 0; i < 50; i++) {
            heap.add(i * i % 53);
            if (i % 3 == 0) deque.addFirst(heap.poll());
            else deque.addLast(i);
            bits.flip(i, 3 * i);
        }
        NavigableSet<Integer> set = new TreeSet<>(heap);
        Show.show(heap, deque, bits, set.floor(20), set.headSet(10), new HashSet<>(deque));
        Show.attempt(() -> new Stack<>().pop());
    }
}
