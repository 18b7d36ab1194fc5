import java.time.DayOfWeek;
import java.util.EnumMap;
import java.util.EnumSet;

public class Enums {
    enum Operation {
        ADD {
            int apply(int a) {
                return a + a;
            }
        },
        SQUARE,
        NOTHING;

        int apply(int a) {
            return a * a;
        }
    }

    public static void main(String[] args) {
        EnumMap<Operation, Integer> results = new EnumMap<>(Operation.class);
        for (Operation operation : EnumSet.complementOf(EnumSet.of(Operation.NOTHING))) {
            results.put(operation, switch (operation) {
                case ADD, SQUARE -> operation.apply(5);
                case NOTHING -> 0;
            });
        }
        Show.show(results, Operation.valueOf("ADD").getDeclaringClass(), Operation.class.getEnumConstants());
        Show.show(EnumSet.range(DayOfWeek.TUESDAY, DayOfWeek.FRIDAY), Operation.ADD.compareTo(Operation.NOTHING));
        Show.attempt(() -> Operation.valueOf("MISSING"));
    }
}
