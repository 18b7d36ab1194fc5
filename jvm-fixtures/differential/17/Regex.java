import java.util.regex.*;

public class Regex {
    public static void main(String[] args) {
        Matcher matcher = Pattern.compile("(?<user>[\\w.]+)@(\\p{Alpha}+)(?=\\.)").matcher("to a.b@one.test, c@two.test");
        while (matcher.find()) {
            Show.show(matcher.group("user"), matcher.group(2), matcher.start());
        }
        Show.show(matcher.replaceAll(found -> found.group(2).toUpperCase()), "a1b22c".split("(?<=\\d)(?!\\d)"));
        Show.show("abab".matches("(ab)\\1"), "\u00c9".matches("(?iu)\u00e9"), "x  y".replaceAll("\\s++", "\\$"));
        Show.attempt(() -> Pattern.compile("(unclosed"));
    }
}
