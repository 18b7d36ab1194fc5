package overlay.surely.vm;

import java.util.Formattable;
import java.util.Formatter;
import java.util.Locale;
import java.util.UUID;

/**
 * {@code String.format} for arguments that show lazy draws. It formats one specifier at a time, in the library's order.
 * Each argument that is not lazy is formatted at once and only once, so a call of {@code toString} or an exception comes
 * when it should. A lazy one becomes {@linkplain Text deferred text} if no value of its class can make the specifier throw.
 */
@SuppressWarnings("removal")
final class Formats {
    /** The recipe for one lazy value under one specifier, which has no argument index. */
    static final class Field {
        private final Locale locale;
        private final String specifier;
        final Object value;

        Field(Locale locale, String specifier, Object value) {
            this.locale = locale;
            this.specifier = specifier;
            this.value = value;
        }

        String text() {
            // This loads the locale's data before the draw is split, and not once for each of its values.
            if (locale != null && !locale.equals(Locale.US)) {
                formatNow(locale, specifier, standIn(value));
            }
            return formatNow(locale, specifier, Text.settle(value));
        }

        /** Whether it is a number or a UUID with no flag and no width, and so without white space at its ends. */
        boolean isBareNumber() {
            return !(value instanceof String) && (specifier.length() == 2 || specifier.charAt(1) == '.');
        }
    }

    /**
     * Whether the format is well formed and has all its arguments, and no argument can see the text before its own.
     * Every conversion accepts null, so the trial with nulls tests the format alone.
     */
    static boolean canSeparate(String format, Object[] arguments) {
        for (Object argument : arguments) {
            if (argument instanceof Formattable) {
                return false;
            }
        }
        return format != null && Text.accepts(Text.settle(format), new Object[arguments.length]);
    }

    /** Needs {@link #canSeparate}. A specifier is {@code %[index$][flags][width][.precision][t]conversion}. */
    static String separately(Locale locale, String format, Object[] arguments) {
        StringBuilder text = new StringBuilder();
        int done = 0, nextIndex = 0, lastIndex = 0;
        for (int start; (start = format.indexOf('%', done)) >= 0; ) {
            text.append(format.substring(done, start));
            int end = start + 1;
            while ("0123456789$<-#+ ,(.".indexOf(format.charAt(end)) >= 0) {
                end++;
            }
            char conversion = format.charAt(end);
            done = end + (conversion == 't' || conversion == 'T' ? 2 : 1);
            String written = format.substring(start, done);
            if (conversion == '%' || conversion == 'n') {
                text.append(formatNow(locale, written, null));
                continue;
            }
            int dollar = written.indexOf('$');
            if (written.indexOf('<') < 0) {
                lastIndex = dollar < 0 ? nextIndex++ : Integer.parseInt(written, 1, dollar, 10) - 1;
            }
            String specifier = "%".concat(written.substring(dollar < 0 ? 1 : dollar + 1).replace("<", ""));
            text.append(field(locale, specifier, conversion, arguments[lastIndex]));
        }
        return text.append(format.substring(done)).toString();
    }

    private static String field(Locale locale, String specifier, char conversion, Object value) {
        if (!Text.isLazy(value)) {
            return formatNow(locale, specifier, value);
        } else if (specifier.equals("%s")) {
            return value.toString();
        }
        // The default time zone and the default locale may change before the text is worked out.
        boolean readsDefaults = conversion == 't' || conversion == 'T' || locale == null && conversion <= 'Z';
        boolean mayBeEmpty = specifier.contains(".0") && "sSbBhH".indexOf(conversion) >= 0;
        if (readsDefaults || mayBeEmpty || !Text.accepts(specifier, new Object[] {standIn(value)})) {
            return formatNow(locale, specifier, value);
        }
        return Text.deferred(new Field(locale, specifier, value));
    }

    private static String formatNow(Locale locale, String specifier, Object value) {
        return new Formatter(locale).format(specifier, new Object[] {value}).toString();
    }

    /**
     * A plain value of the same class that no specifier accepts unless it accepts them all. Only {@code %c} looks at
     * more than the class, and it refuses -1.
     */
    private static Object standIn(Object value) {
        if (value instanceof Integer) {
            return new Integer(-1);
        } else if (value instanceof Long) {
            return new Long(-1);
        } else if (value instanceof Float) {
            return new Float(0);
        } else if (value instanceof Double) {
            return new Double(0);
        }
        return value instanceof UUID ? new UUID(0, 0) : "";
    }
}
