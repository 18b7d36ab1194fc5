package gov.nasa.jpf.vm;

import probabilistic.UniformChoice;

/** The choices of programs written for Java PathFinder. Each is uniform here. */
public final class Verify {
    private Verify() {}

    /** Returns false or true. */
    public static boolean getBoolean() {
        return UniformChoice.make(2) == 1;
    }

    /** Returns false or true; the order in which they are tried makes no difference here. */
    public static boolean getBoolean(boolean falseFirst) {
        return getBoolean();
    }

    /** Returns false or true. */
    public static boolean randomBool() {
        return getBoolean();
    }

    /** Returns one of {@code min} to {@code max}, both included. */
    public static int getInt(int min, int max) {
        return min + UniformChoice.make(Math.toIntExact((long) max - min + 1));
    }

    /** Returns one of 0 to {@code max}, both included. */
    public static int random(int max) {
        return getInt(0, max);
    }
}
