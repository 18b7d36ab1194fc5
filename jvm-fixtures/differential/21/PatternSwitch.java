import java.util.List;

public class PatternSwitch {
    sealed interface Expr {}

    record Literal(int value) implements Expr {}

    record Sum(Expr left, Expr right) implements Expr {}

    enum Unit implements Expr {
        ZERO,
        ONE
    }

    record Faulty(int value) {
        public int value() {
            throw new IllegalStateException("accessor");
        }
    }

    static int evaluate(Expr expr) {
        return switch (expr) {
            case Literal(int value) when value < 0 -> -value;
            case Literal literal -> literal.value();
            case Sum(Literal(var value), Unit unit) -> 100 + value + unit.ordinal();
            case Sum(Expr left, Expr right) -> evaluate(left) + evaluate(right);
            case Unit.ZERO -> 0;
            case Unit.ONE -> 1;
        };
    }

    static String describe(Object object) {
        return switch (object) {
            case null -> "null";
            case String text when text.isEmpty() -> "empty";
            case CharSequence text -> "text";
            case int[] numbers -> "ints";
            case Faulty(int value) -> "unreached";
            default -> "other";
        };
    }

    public static void main(String[] args) {
        Show.show(evaluate(new Sum(new Sum(new Literal(2), Unit.ONE), new Sum(Unit.ONE, new Literal(-4)))));
        for (Object object : new Object[] {null, "", "x", new int[0], 1, new Faulty(0)}) {
            Show.attempt(() -> describe(object));
        }
        for (Unit unit : Unit.values()) {
            Show.show(switch (unit) {
                case ONE -> "one";
                case Unit other -> "not one";
            });
        }
        for (Integer number : List.of(1, 2, 30)) {
            Show.show(switch (number) {
                case 1 -> "one";
                case Integer large when large > 9 -> "large";
                default -> "small";
            });
        }
        Show.attempt(() -> evaluate(null));
    }
}
