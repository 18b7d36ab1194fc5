package overlay.surely.vm;

/**
 * Frames that the machine puts between a watched built-in method and its caller, so that its return passes a probe.
 * The parameters name the method and the class of its receiver. No method here is ever entered: a frame starts out in
 * the middle of the call, which stands for the watched one.
 */
final class Returns {
    static void ofVoid(Class<?> owner, int index, Class<?> receiver) {
        ofVoid(null, 0, null);
    }

    static int ofInt(Class<?> owner, int index, Class<?> receiver) {
        return ofInt(null, 0, null);
    }

    static long ofLong(Class<?> owner, int index, Class<?> receiver) {
        return ofLong(null, 0, null);
    }

    static float ofFloat(Class<?> owner, int index, Class<?> receiver) {
        return ofFloat(null, 0, null);
    }

    static double ofDouble(Class<?> owner, int index, Class<?> receiver) {
        return ofDouble(null, 0, null);
    }

    static Object ofReference(Class<?> owner, int index, Class<?> receiver) {
        return ofReference(null, 0, null);
    }
}
