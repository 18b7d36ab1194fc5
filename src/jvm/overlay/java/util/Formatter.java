package overlay.java.util;

import java.text.DecimalFormatSymbols;
import java.util.Locale;
import overlay.surely.vm.Symbols;

/** Takes the symbols of the usual locale from the base. A JDK without this method formats for that locale without any. */
public final class Formatter {
    private static DecimalFormatSymbols getDecimalFormatSymbols(Locale locale) {
        return Locale.US.equals(locale) && Symbols.US != null ? Symbols.US : getDecimalFormatSymbols$original(locale);
    }

    private static native DecimalFormatSymbols getDecimalFormatSymbols$original(Locale locale);
}
