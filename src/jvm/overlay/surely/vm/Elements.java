package overlay.surely.vm;

import java.lang.reflect.Array;

/** The natives of {@link Array} that read and write elements. */
final class Elements {
    private static final String MISMATCH = "argument type mismatch";

    static Object get(Object array, int index) {
        return switch (Values.letter(componentOf(array))) {
            case 'Z' -> (Object) ((boolean[]) array)[index];
            case 'B' -> (Object) ((byte[]) array)[index];
            case 'C' -> (Object) ((char[]) array)[index];
            case 'S' -> (Object) ((short[]) array)[index];
            case 'I' -> (Object) ((int[]) array)[index];
            case 'J' -> (Object) ((long[]) array)[index];
            case 'F' -> (Object) ((float[]) array)[index];
            case 'D' -> (Object) ((double[]) array)[index];
            default -> ((Object[]) array)[index];
        };
    }

    static void set(Object array, int index, Object value) {
        Class<?> type = componentOf(array);
        store(array, index, Values.pass(value, type, type.isPrimitive() ? MISMATCH : "array element type mismatch"));
    }

    /** Stores a value that is of the elements' type, if that is primitive. */
    static void store(Object array, int index, Object value) {
        switch (Values.letter(componentOf(array))) {
            case 'Z' -> ((boolean[]) array)[index] = (Boolean) value;
            case 'B' -> ((byte[]) array)[index] = (Byte) value;
            case 'C' -> ((char[]) array)[index] = (Character) value;
            case 'S' -> ((short[]) array)[index] = (Short) value;
            case 'I' -> ((int[]) array)[index] = (Integer) value;
            case 'J' -> ((long[]) array)[index] = (Long) value;
            case 'F' -> ((float[]) array)[index] = (Float) value;
            case 'D' -> ((double[]) array)[index] = (Double) value;
            default -> ((Object[]) array)[index] = value;
        }
    }

    private static Class<?> componentOf(Object array) {
        Class<?> component = array.getClass().getComponentType();
        if (component == null) {
            throw new IllegalArgumentException("Argument is not an array");
        }
        return component;
    }

    private static Object primitive(Object array, int index, Class<?> type) {
        if (!componentOf(array).isPrimitive()) {
            throw new IllegalArgumentException("Argument is not an array of primitive type");
        }
        return Values.pass(get(array, index), type, MISMATCH);
    }

    private static void setPrimitive(Object array, int index, Object value) {
        if (!componentOf(array).isPrimitive()) {
            throw new IllegalArgumentException(MISMATCH);
        }
        set(array, index, value);
    }

    static boolean getBoolean(Object array, int index) { return (Boolean) primitive(array, index, boolean.class); }
    static byte getByte(Object array, int index) { return (Byte) primitive(array, index, byte.class); }
    static char getChar(Object array, int index) { return (Character) primitive(array, index, char.class); }
    static short getShort(Object array, int index) { return (Short) primitive(array, index, short.class); }
    static int getInt(Object array, int index) { return (Integer) primitive(array, index, int.class); }
    static long getLong(Object array, int index) { return (Long) primitive(array, index, long.class); }
    static float getFloat(Object array, int index) { return (Float) primitive(array, index, float.class); }
    static double getDouble(Object array, int index) { return (Double) primitive(array, index, double.class); }

    static void setBoolean(Object array, int index, boolean value) { setPrimitive(array, index, value); }
    static void setByte(Object array, int index, byte value) { setPrimitive(array, index, value); }
    static void setChar(Object array, int index, char value) { setPrimitive(array, index, value); }
    static void setShort(Object array, int index, short value) { setPrimitive(array, index, value); }
    static void setInt(Object array, int index, int value) { setPrimitive(array, index, value); }
    static void setLong(Object array, int index, long value) { setPrimitive(array, index, value); }
    static void setFloat(Object array, int index, float value) { setPrimitive(array, index, value); }
    static void setDouble(Object array, int index, double value) { setPrimitive(array, index, value); }
}
