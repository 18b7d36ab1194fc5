package overlay.surely.vm;

import java.util.Arrays;

/** Lists of boxed arguments. None is changed once it has been passed on. */
final class Arguments {
    static Object[] prepend(Object first, Object[] rest) {
        return splice(rest, 0, 0, new Object[] {first});
    }

    static Object[] slice(Object[] arguments, int start, int count) {
        return Arrays.copyOfRange(arguments, start, start + count);
    }

    /** Replaces {@code count} arguments from {@code start} on. */
    static Object[] splice(Object[] arguments, int start, int count, Object[] inserted) {
        Object[] result = new Object[arguments.length - count + inserted.length];
        System.arraycopy(arguments, 0, result, 0, start);
        System.arraycopy(inserted, 0, result, start, inserted.length);
        System.arraycopy(arguments, start + count, result, start + inserted.length, arguments.length - start - count);
        return result;
    }
}
