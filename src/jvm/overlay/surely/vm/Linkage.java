package overlay.surely.vm;

/** Tests that generated classes call. */
final class Linkage {
    static boolean same(Object left, Object right) {
        return left == right;
    }

    /** Whether a value that is not null matches a constant label of a pattern switch. */
    static boolean matches(Object value, Object label) {
        if (label instanceof Integer number) {
            return value instanceof Number other && other.intValue() == number
                    || value instanceof Character letter && letter.charValue() == number.intValue();
        }
        if (label instanceof Enum.EnumDesc<?> constant) {
            return value instanceof Enum<?> other
                    && other.name().equals(constant.constantName())
                    && other.getDeclaringClass().descriptorString().equals(constant.constantType().descriptorString());
        }
        return label instanceof Class<?> primitive ? holds(primitive, value) : label.equals(value);
    }

    static boolean matchesName(Object value, Object label) {
        return label instanceof String name ? ((Enum<?>) value).name().equals(name) : matches(value, label);
    }

    /** Whether a boxed value converts to a primitive type without loss. */
    private static boolean holds(Class<?> type, Object value) {
        if (type == boolean.class || value instanceof Boolean) {
            return type == boolean.class && value instanceof Boolean;
        }
        if (value instanceof Double || value instanceof Float) {
            double real = ((Number) value).doubleValue();
            return type == double.class
                    || (type == float.class ? Double.compare((float) real, real) == 0
                            : real < 0x1p63 && Double.compare((long) real, real) == 0 && holds(type, (long) real));
        }
        if (!(value instanceof Number || value instanceof Character)) {
            return false;
        }
        long whole = value instanceof Number number ? number.longValue() : (Character) value;
        return type == long.class
                || type == int.class && whole == (int) whole
                || type == short.class && whole == (short) whole
                || type == char.class && whole == (char) whole
                || type == byte.class && whole == (byte) whole
                || type == float.class && whole != Long.MAX_VALUE && whole == (long) (float) whole
                || type == double.class && whole != Long.MAX_VALUE && whole == (long) (double) whole;
    }
}
