import java.text.*;
import java.util.*;

public class TextFormats {
    public static void main(String[] args) throws Exception {
        Show.show(new DecimalFormat("#,##0.00;(#)").format(-1234.565), new DecimalFormat("0.###E0").format(0.00012345));
        Show.show(NumberFormat.getPercentInstance().format(0.256), NumberFormat.getInstance().parse("1,234.5x"));
        Show.show(NumberFormat.getCurrencyInstance(Locale.US).format(9.5), Currency.getInstance("EUR").getNumericCode());
        Show.show(MessageFormat.format("{0} has {1,choice,0#none|1#one|1<{1,number}}", "It", 1200));
        SimpleDateFormat format = new SimpleDateFormat("EEE, d MMM yyyy HH:mm:ss Z");
        Show.show(format.format(new Date(86_400_000L * 365)), format.parse("Fri, 1 Jan 2021 10:00:00 +0100").getTime());
        List<String> words = new ArrayList<>(List.of("zebra", "\u00c9clair", "apple", "Egg"));
        words.sort(Collator.getInstance(Locale.US));
        BreakIterator breaks = BreakIterator.getWordInstance();
        breaks.setText("Two words.");
        Show.show(words, breaks.next(), breaks.next());
    }
}
