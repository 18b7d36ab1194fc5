package overlay.surely.vm;

import java.text.DecimalFormatSymbols;
import java.util.Locale;

/** Locale data that an initialiser loads once for all states. Otherwise each branch that formats a number would load it. */
public final class Symbols {
    /** Only {@code Formatter} reads it. Null if the program may provide locale data, since an initialiser cannot call it. */
    public static final DecimalFormatSymbols US =
            System.getProperty("java.locale.providers") == null ? DecimalFormatSymbols.getInstance(Locale.US) : null;
}
