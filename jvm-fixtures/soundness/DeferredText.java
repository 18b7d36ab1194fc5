import java.lang.ref.WeakReference;
import java.util.*;
import java.util.function.IntFunction;

/**
 * Ways in which a program could tell deferred text from text that is made at once. Each case takes one draw that is just
 * wide enough to stay lazy. {@code main} gives one case's result, and {@code Census} counts all results without drawing.
 */
public class DeferredText {
    static final int VALUES = 1025;
    static String result;

    /** Counts the calls of {@code toString}, and shows a value that can change. */
    static class Counter {
        int calls, value;

        @Override
        public String toString() {
            calls++;
            return "<" + value + ">";
        }
    }

    /** Lets a slow case go on with only two of its values. They are still lazy afterwards. */
    static boolean skips(int n) {
        return n < 99 || n > 100;
    }

    static String failure(Runnable action) {
        try {
            action.run();
            return "none";
        } catch (RuntimeException e) {
            return e.getClass().getSimpleName();
        }
    }

    static final List<IntFunction<Object>> CASES = List.of(
            n -> ("a" + (char) n).length() + " " + (("a" + (char) n).charAt(1) < 256),
            n -> new StringBuilder(100).append(n).capacity() + " " + new StringBuilder(2).append("a").append(n).append(true).capacity(),
            n -> {
                StringBuilder builder = new StringBuilder(1).append(n / 8.0).append('\u0100').append((long) n).append(n / 4f);
                return skips(n) ? -1 : builder.capacity();
            },
            n -> {
                StringBuilder builder = new StringBuilder("x").append(n);
                String before = builder.toString();
                builder.append((String) null).setCharAt(0, 'y');
                return before.charAt(0) + " " + before.length() + " " + builder.length() + " " + (before == builder.toString());
            },
            n -> {
                StringBuilder builder = new StringBuilder(2000);
                if (skips(n)) {
                    return -1;
                }
                builder.setLength(n);
                return builder.append(n).length();
            },
            n -> {
                String text = "" + n;
                return (text.concat("") == text) + " " + ("".concat(text) == text) + " " + (String.format("%s", text) == text)
                        + " " + (text.trim() == text) + " " + failure(() -> text.concat(null));
            },
            n -> {
                String text = "v" + n, none = skips(n) ? "" : String.format("%.0s", n);
                return (text.concat(none) == text) + " " + none.isEmpty() + " " + text.isEmpty() + " " + (text.length() > 0);
            },
            n -> skips(n) ? -1 : (" " + n).trim().length() + " " + (n + "\u2003").strip().length() + " " + String.format("%3d", n).trim().length(),
            n -> n > 40 ? -1 : ("" + (char) n).isBlank() + " " + ((char) n + "x").trim().length(),
            n -> "500".equals(String.valueOf(n)) + " " + String.valueOf(n).equals("+7") + " " + String.valueOf(n).equals("0")
                    + " " + String.valueOf(n).equals(String.valueOf(1000 - n)) + " " + String.valueOf(n).equals(String.valueOf((long) n)),
            n -> "2.5".equals(String.valueOf(n / 4.0)) + " " + "2.50".equals(String.valueOf(n / 4.0)) + " " + "0.1".equals(String.valueOf(n / 10f))
                    + " " + "0.0".equals(String.valueOf(-(n / 4.0))) + " " + "NaN".equals(String.valueOf(Math.sqrt(n - 100))),
            n -> {
                Counter counter = new Counter();
                String text = String.format((Locale) null, "%s %d %1$s", counter, n);
                counter.value = 77;
                return skips(n) ? -1 : counter.calls + " " + text.startsWith("<0> ") + " " + text.length() + " " + counter.calls;
            },
            n -> {
                Counter counter = new Counter();
                if (skips(n)) {
                    return -1;
                }
                System.err.printf("%s %c%n", counter, n);
                return failure(() -> System.err.printf("%s %f", counter, n)) + " " + counter.calls;
            },
            n -> {
                int code = n - 100;
                return skips(n) ? -1 : failure(() -> String.format("%c", code)) + " " + failure(() -> String.format("%d %d", n)) + " "
                        + failure(() -> String.format("%-d", n)) + " " + failure(() -> String.format("%d %d", n, "x"));
            },
            n -> {
                String text = String.format((Locale) null, "%2$s|%s|%<+05d|%%|%n%s|%1$,d|%3$-6b|%3$.2s", n, "b", "c" + n);
                return skips(n) ? -1 : text;
            },
            n -> {
                Object[] arguments = {n};
                String text = String.format("%x", arguments);
                arguments[0] = -1;
                return skips(n) ? -1 : text;
            },
            n -> {
                TimeZone.setDefault(TimeZone.getTimeZone("UTC"));
                long time = n * 3_600_000L;
                String hour = skips(n) ? "" : String.format("%tH", time);
                TimeZone.setDefault(new SimpleTimeZone(5 * 3_600_000, "east"));
                return hour;
            },
            n -> (Double.toString(n / (double) n) == "NaN") + " " + ("-Infinity" != Float.toString(-1f / (n - 1))) + " "
                    + (Double.toString(n - 2.0) == "0.0") + " " + (Float.toString(1f / (n - 3)) == Double.toString(1.0 / (n - 3))),
            n -> {
                String text = Double.toString(1.0 / (n - 100));
                List<String> held = new ArrayList<>(List.of(text));
                return skips(n) ? -1 : text.charAt(0) + " " + (text == "Infinity") + " " + (held.get(0) == text);
            },
            n -> new IdentityHashMap<>(Map.of("NaN", 1)).get(Double.toString(n / (double) n)),
            n -> {
                String piece = "v" + n;
                WeakReference<String> weak = new WeakReference<>(piece);
                StringBuilder builder = new StringBuilder().append(piece);
                piece = null;
                if (skips(n)) {
                    return -1;
                }
                System.gc();
                return (weak.get() == null) + " " + builder;
            },
            n -> {
                String text = String.format("%,d", 1000 + n) + String.format(Locale.GERMANY, " %,d", 1000 + n);
                return skips(n) ? -1 : text;
            });

    public static void main(String[] args) {
        result = String.valueOf(CASES.get(Integer.parseInt(args[0])).apply(new Random().nextInt(VALUES)));
    }

    /** Prints a line for each case and each value of its draw. */
    public static class Census {
        public static void main(String[] args) {
            for (IntFunction<Object> each : CASES) {
                for (int n = 0; n < VALUES; n++) {
                    System.out.println(String.valueOf(each.apply(n)).replace("\n", "\\n"));
                }
            }
        }
    }
}
