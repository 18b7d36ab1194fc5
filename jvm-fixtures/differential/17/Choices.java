import java.util.*;

/** Draws all along, and prints only what no outcome changes. */
public class Choices {
    public static void main(String[] args) {
        Random random = new Random();
        List<Integer> cards = new ArrayList<>();
        Map<Boolean, Set<String>> piles = new HashMap<>();
        for (int card = 0; card < 20; card++) {
            cards.add(random.nextInt(card + 1), card);
            piles.computeIfAbsent(random.nextBoolean(), side -> new TreeSet<>()).add("card " + card);
        }
        Collections.shuffle(cards);
        Show.show(new TreeSet<>(cards), piles.values().stream().mapToInt(Set::size).sum(), Math.random() < 1);
    }
}
