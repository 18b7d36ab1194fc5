import java.text.Normalizer;

public class Characters {
    public static void main(String[] args) {
        for (int c : new int[] {'a', '7', '\u00e9', '\u0416', '\u0664', '\u4e16', 0x1F600, 0xE0001}) {
            Show.show(Character.getType(c), Character.isLetter(c), Character.toUpperCase(c), Character.digit(c, 16));
            Show.show(Character.UnicodeBlock.of(c), Character.UnicodeScript.of(c));
        }
        Show.show(Normalizer.normalize("\u00e9\ufb01", Normalizer.Form.NFKD).chars().toArray());
    }
}
