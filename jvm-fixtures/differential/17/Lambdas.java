import java.util.ArrayList;
import java.util.List;
import java.util.function.*;

public class Lambdas {
    int base = 10;

    static long widen(long value) {
        return value << 32;
    }

    static String join(String... parts) {
        return String.join("+", parts);
    }

    IntUnaryOperator adder(long wide, double real) {
        return x -> (int) (x + base + wide + real);
    }

    static Runnable constant() {
        return () -> {};
    }

    @SuppressWarnings({"unchecked", "rawtypes"})
    public static void main(String[] args) {
        Function<Integer, Long> unboxAndWiden = Lambdas::widen;
        ToDoubleFunction<String> length = String::length;
        Supplier<List<String>> make = ArrayList::new;
        IntFunction<int[][]> arrays = int[][]::new;
        BinaryOperator<String> varargs = Lambdas::join;
        Consumer<String> discard = make.get()::add;
        Function<Character, Integer> code = Integer::valueOf;
        ToLongFunction<Supplier<Integer>> generic = Supplier::get;
        discard.accept("x");
        Show.show(unboxAndWiden.apply(3), length.applyAsDouble("four"), arrays.apply(2), varargs.apply("a", "b"));
        Show.show(new Lambdas().adder(5, 2.5).andThen(x -> -x).applyAsInt(1), code.apply('a'), generic.applyAsLong(() -> 4));
        Show.show(constant() == constant(), constant().getClass().isSynthetic(), constant().getClass().isHidden());
        Show.attempt(() -> ((Function) unboxAndWiden).apply("text"));
        Show.refuse(() -> unboxAndWiden.apply(null));
    }
}
