import java.util.Arrays;
import java.util.Random;
import surely.Property;

@Property(name = "the 2 is not favoured", value = "G (end -> cards[0] != 2)", maxViolation = 0.34)
public class FairShuffle {
    static int[] cards = {1, 2, 3};

    public static void main(String[] args) {
        Random random = new Random();
        for (int i = 0; i < cards.length; i++) {
            int j = i + random.nextInt(cards.length - i);
            int card = cards[i];
            cards[i] = cards[j];
            cards[j] = card;
        }
        System.out.print(Arrays.toString(cards));
    }
}
