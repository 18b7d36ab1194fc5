import java.util.Arrays;
import java.util.Random;

public class Shuffle {
    static int[] cards = {1, 2, 3};

    public static void main(String[] args) {
        Random random = new Random();
        for (int i = 0; i < cards.length; i++) {
            int j = random.nextInt(cards.length);
            int card = cards[i];
            cards[i] = cards[j];
            cards[j] = card;
        }
        System.out.print(Arrays.toString(cards));
    }
}
