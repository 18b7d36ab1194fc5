package overlay.surely.vm;

/** Converts boxed values. A value of a primitive type is always in that type's own wrapper. */
final class Values {
    private static final String WIDENING = "BSIJFD";

    /** The descriptor of a primitive type or {@code void}, and {@code L} for any other type. */
    static native char letter(Class<?> type);

    static char letterOf(Object value) {
        return value instanceof Integer ? 'I'
                : value instanceof Long ? 'J'
                : value instanceof Boolean ? 'Z'
                : value instanceof Double ? 'D'
                : value instanceof Character ? 'C'
                : value instanceof Byte ? 'B'
                : value instanceof Short ? 'S'
                : value instanceof Float ? 'F'
                : 'L';
    }

    /** Unboxes and widens, as a method call does. Gives null if that is not possible. */
    static Object widen(Object value, char to) {
        char from = letterOf(value);
        if (from == to) {
            return value;
        }
        int rank = WIDENING.indexOf(from == 'C' ? 'S' : from);
        return rank >= 0 && rank < WIDENING.indexOf(to) ? cast(value, to) : null;
    }

    /** Converts as a cast between primitive types does. A boolean is the lowest bit of a number, and null is zero. */
    static Object cast(Object value, char to) {
        Number number = value == null ? (Number) 0
                : value instanceof Boolean truth ? (Number) (truth ? 1 : 0)
                : value instanceof Character letter ? (Number) (int) letter
                : (Number) value;
        return switch (to) {
            case 'Z' -> (Object) ((number.intValue() & 1) != 0);
            case 'B' -> (Object) number.byteValue();
            case 'C' -> (Object) (char) number.intValue();
            case 'S' -> (Object) number.shortValue();
            case 'I' -> (Object) number.intValue();
            case 'J' -> (Object) number.longValue();
            case 'F' -> (Object) number.floatValue();
            case 'D' -> (Object) number.doubleValue();
            default -> null;
        };
    }

    static Object zero(Class<?> type) {
        return cast(null, letter(type));
    }

    /** Converts as {@code MethodHandle.asType} does. */
    static Object convert(Object value, Class<?> type) {
        char to = letter(type);
        if (to == 'L' || to == 'V') {
            return to == 'L' ? type.cast(value) : null;
        }
        Class<?> actual = value.getClass();
        Object widened = widen(value, to);
        if (widened == null) {
            throw new ClassCastException("Cannot cast " + actual.getName() + " to " + zero(type).getClass().getName());
        }
        return widened;
    }

    /** Converts as {@code MethodHandles.explicitCastArguments} does. */
    static Object force(Object value, Class<?> type) {
        return type.isPrimitive() ? cast(value, letter(type)) : type.isInterface() ? value : type.cast(value);
    }

    /** Converts as reflection does, for which a value that does not fit is an illegal argument. */
    static Object pass(Object value, Class<?> type, String complaint) {
        if (!type.isPrimitive() && (value == null || type.isInstance(value))) {
            return value;
        }
        Object widened = type.isPrimitive() ? widen(value, letter(type)) : null;
        if (widened == null) {
            throw new IllegalArgumentException(value == null ? null : complaint);
        }
        return widened;
    }
}
