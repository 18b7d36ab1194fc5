import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.Locale;

public class Formatting {
    public static void main(String[] args) {
        System.out.printf("%5d|%-5d|%05d|%,d|%x|%o|%+d%n", 42, 42, -42, 1234567890123L, -1, 8, 1);
        System.out.printf("%.3f|%10.2e|%g|%a|%,.2f|%(.1f%n", Math.PI, 12345.678, 1e-5, 0.5, new BigDecimal("1e7"), -2.25);
        System.out.printf("%s|%10S|%.2s|%c|%b|%%|%2$s%n", null, "up", "cut", 0x20AC, "x");
        System.out.printf("%tF %<tA %<tB%n", LocalDate.of(2024, 2, 29));
        Show.show(String.format(Locale.GERMANY, "%,.2f", 1234.5), "%08.3f".formatted(-1.5));
        Show.attempt(() -> String.format("%d", "text"));
    }
}
