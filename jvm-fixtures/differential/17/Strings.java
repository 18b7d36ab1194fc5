import java.util.*;

public class Strings {
    public static void main(String[] args) {
        for (String text : List.of("  Hello, World  ", "Stra\u00dfe \u0130 \u03a3\u03a3", "a\ud83d\ude00b\0", "")) {
            Show.show(text.strip(), text.toUpperCase(), text.toLowerCase(Locale.ROOT), text.hashCode(), text.indexOf("l"));
            Show.show(text.codePoints().toArray(), text.split(" "), new StringBuilder(text).reverse(), text.repeat(2));
            Show.show(text.replace("l", "\u20ac"), text.compareToIgnoreCase("hello"), text.isBlank(), text.indent(2));
        }
        StringBuffer buffer = new StringBuffer("abc").insert(1, 2.5).append('\u4e16').deleteCharAt(0);
        Show.show(buffer, new StringJoiner(",", "[", "]").add("x").add("y"), "a\nb\r\nc".lines().count());
        Show.show((int) "\ud800".charAt(0), Collections.list(new StringTokenizer("a b,c", " ,")), "\\t".translateEscapes());
        Show.attempt(() -> "abc".substring(2, 1));
    }
}
