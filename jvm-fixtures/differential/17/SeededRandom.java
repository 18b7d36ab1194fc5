import java.util.*;

public class SeededRandom {
    public static void main(String[] args) {
        Random random = new Random(42);
        Show.show(random.nextInt(), random.nextInt(10), random.nextLong(), random.nextDouble(), random.nextBoolean());
        Show.show(random.nextGaussian(), random.nextFloat(), random.ints(3, 0, 100).toArray(), random.nextInt(5, 9));
        List<Integer> cards = new ArrayList<>(List.of(1, 2, 3, 4, 5, 6));
        Collections.shuffle(cards, random);
        SplittableRandom splittable = new SplittableRandom(7);
        Show.show(cards, splittable.nextInt(100), splittable.split().nextDouble());
    }
}
