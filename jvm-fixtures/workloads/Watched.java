import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** A walk that keeps the size of a list in a field too, so that a condition can ask either. */
public class Watched {
    static final List<Integer> list = new ArrayList<>();
    static int size;

    public static void main(String[] args) {
        Random random = new Random();
        int sum = 0;
        for (int steps = Integer.parseInt(args[0]); steps > 0; steps--) {
            sum += random.nextInt(2);
            if (size == 3) {
                list.clear();
            } else {
                list.add(size);
            }
            size = list.size();
        }
        assert sum >= 0;
    }
}
