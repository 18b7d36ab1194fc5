import java.util.Arrays;

/** What the programs of this suite print with. */
final class Show {
    interface Value {
        Object get() throws Throwable;
    }

    interface Action {
        void run() throws Throwable;
    }

    static void show(Object... values) {
        System.out.println(Arrays.deepToString(values));
    }

    /** Prints a value, or what computing it throws. */
    static void attempt(Value value) {
        try {
            show(value.get());
        } catch (Throwable thrown) {
            System.out.println(thrown);
        }
    }

    static void perform(Action action) {
        attempt(() -> {
            action.run();
            return "done";
        });
    }

    /** Prints only the class of what is thrown, for messages that hold addresses or differ between JVMs. */
    static void refuse(Action action) {
        try {
            action.run();
            show("allowed");
        } catch (Throwable thrown) {
            show(thrown.getClass());
        }
    }
}
