import java.util.*;

public class Lists {
    public static void main(String[] args) {
        for (List<Integer> list : List.<List<Integer>>of(new ArrayList<>(), new LinkedList<>(), new Vector<>())) {
            for (int i = 0; i < 70; i++) {
                list.add(i / 2, i * 37 % 41);
            }
            list.subList(3, 9).clear();
            list.removeIf(x -> x % 5 == 0);
            list.sort(Comparator.comparing((Integer x) -> x % 3).thenComparing(Comparator.reverseOrder()));
            Collections.rotate(list, 4);
            Show.show(list, list.hashCode(), list.toArray(new Number[0]).length);
            Show.perform(() -> {
                for (Integer element : list) {
                    list.remove(element);
                }
            });
            Show.attempt(() -> list.get(100));
        }
        Show.attempt(() -> List.of(1).add(2));
        Show.attempt(() -> Collections.emptyIterator().next());
    }
}
