package overlay.surely.vm.junit;

import overlay.surely.vm.Machine;

/**
 * Runs one test method through the JUnit on the class path.
 *
 * <p>JUnit first prepares the whole class. Only then is the harness told which test is wanted, so all that comes before
 * is the same for each test of a class, and the machine can keep that state.
 */
final class Harness {
    static final String ASSUMPTION_FAILS = "an assumption fails";

    /** The arguments are the framework and the outermost class of the test. */
    static void launch(String[] arguments) {
        try {
            Class<?> type = Class.forName(arguments[1], false, ClassLoader.getSystemClassLoader());
            if (arguments[0].equals("Jupiter")) {
                Jupiter.run(type);
            } else {
                JUnit4.run(type);
            }
        } catch (Throwable exception) {
            fail(exception, null);
        }
        pass();
    }

    /** Begins the test, and gives its name as in "pkg.Outer$Nested#method". */
    static String begin() {
        String name = select();
        try {
            initializeClasses();
        } catch (Throwable exception) {
            fail(exception, null);
        }
        started();
        return name;
    }

    /** Ends the run, since nothing that follows can mend a failure. The case names a repetition or a set of parameters. */
    static void fail(Throwable exception, String which) {
        if (which != null) {
            narrateCase(which);
        }
        if (died(exception)) {
            Machine.beginUnobserved();
            System.err.print(which == null ? "The test fails: " : "The test fails in " + which + ": ");
            exception.printStackTrace();
            Machine.endSection();
        }
        end();
    }

    static Error notFound() {
        throw Machine.unsupported("a test that neither JUnit 4 nor JUnit Jupiter finds in its class");
    }

    /** The test, or one of its cases, has run to its end. */
    static native void ran();

    static native void skipped(String reason);

    private static native String select();

    private static native void initializeClasses();

    private static native void started();

    private static native void narrateCase(String which);

    /** Tells whether anyone would see the exception being printed. */
    private static native boolean died(Throwable exception);

    private static native void pass();

    private static native void end();
}
