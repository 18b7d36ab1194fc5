import java.lang.ref.WeakReference;
import java.util.*;
import java.util.stream.Stream;

/** Each public method holds on every run, on HotSpot too. No two of them use the same text. */
public class Interning {
    static final Random random = new Random();

    static String fresh(char letter, int number) {
        return new StringBuilder().append("zq").append(letter).append(number).toString();
    }

    public static void firstComes() {
        String first = fresh('a', random.nextInt(2)), second = new String(first);
        assert first.intern() == first;
        random.nextBoolean();
        assert second.intern() == first;
    }

    public static void laterLiteral() {
        String first = fresh('b', 1);
        assert Stream.of(first).map(String::intern).findAny().get() == first;
        random.nextBoolean();
        assert first == "zqb1" && first == InterningLiterals.second();
    }

    /** Only the branch that has used the literal finds it. */
    public static void earlierLiteral() {
        boolean used = random.nextBoolean();
        if (used) {
            InterningLiterals.third().length();
        }
        random.nextBoolean();
        String text = fresh('c', 1);
        assert (text.intern() == text) != used;
    }

    /** The library's initialiser runs after the program has interned the name. */
    public static void nameOfALaterConstant() {
        String name = new StringBuilder("YADSENDEW").reverse().toString().intern();
        if (random.nextBoolean()) {
            random.nextBoolean();
        }
        assert java.time.DayOfWeek.WEDNESDAY.name() == name;
    }

    public static void manyStrings() {
        List<String> all = new ArrayList<>();
        for (int number = 0; number < 400; number++) {
            all.add(fresh('d', number).intern());
        }
        random.nextBoolean();
        for (int number = 0; number < 400; number++) {
            assert fresh('d', number).intern() == all.get(number);
        }
    }

    /** The loop closes, in whatever order it comes to the three texts. */
    public static void inALoop() {
        for (int draw; (draw = random.nextInt(4)) != 0; ) {
            assert fresh('e', draw).intern() == fresh('e', draw).intern();
        }
    }

    public static void collected() {
        String kept = fresh('f', 1).intern();
        WeakReference<String> lost = new WeakReference<>(fresh('f', 2).intern());
        random.nextBoolean();
        System.gc();
        String again = fresh('f', 2);
        assert lost.get() == null && again.intern() == again && fresh('f', 1).intern() == kept;
    }

    /** Fails in half of its runs, which differ only in what they have interned. */
    static void onlyInOneBranch() {
        fresh('g', random.nextInt(2)).intern();
        random.nextBoolean();
        String text = fresh('g', 0);
        assert text.intern() == text;
    }

    /** An argument is not interned. */
    public static void main(String[] names) throws Exception {
        for (String name : names) {
            assert name != "inALoop";
            Interning.class.getMethod(name).invoke(null);
        }
    }
}

class InterningLiterals {
    static String second() {
        return "zqb1";
    }

    static String third() {
        return "zqc1";
    }
}
