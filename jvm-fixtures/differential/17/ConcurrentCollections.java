import java.util.*;
import java.util.concurrent.*;

public class ConcurrentCollections {
    public static void main(String[] args) throws Exception {
        for (Map<Integer, Integer> map : List.<Map<Integer, Integer>>of(new ConcurrentHashMap<>(), new ConcurrentSkipListMap<>())) {
            for (int i = 0; i < 60; i++) {
                map.merge(i * i % 37, 1, Integer::sum);
            }
            map.keySet().removeIf(key -> key % 4 == 0);
            Show.show(map);
        }
        List<Queue<Integer>> queues = List.of(
                new ConcurrentLinkedQueue<>(), new ConcurrentLinkedDeque<>(), new ArrayBlockingQueue<>(2),
                new LinkedBlockingQueue<>(), new PriorityBlockingQueue<>(), new LinkedTransferQueue<>());
        for (Queue<Integer> queue : queues) {
            Show.show(queue.offer(3), queue.offer(1), queue.offer(2), queue.poll(), queue);
        }
        List<String> list = new CopyOnWriteArrayList<>(List.of("a", "b"));
        for (String element : list) {
            list.add(element + element);
        }
        Show.show(list, new LinkedBlockingDeque<>().poll(1, TimeUnit.MILLISECONDS));
    }
}
