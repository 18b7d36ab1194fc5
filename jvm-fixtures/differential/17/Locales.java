import java.text.NumberFormat;
import java.util.Locale;

public class Locales {
    public static void main(String[] args) {
        Show.show(Locale.getDefault(), Locale.forLanguageTag("de-CH").getDisplayName(), String.format("%.1f", 0.5));
        Locale.setDefault(Locale.FRANCE);
        Show.show(Locale.getDefault(), String.format("%.1f", 0.5), NumberFormat.getInstance().format(1234.5));
        Show.show("i".toUpperCase(Locale.forLanguageTag("tr")), Locale.JAPAN.getDisplayCountry());
    }
}
