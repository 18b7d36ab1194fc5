import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

public class StackTraces {
    static class Custom extends Exception {
        Custom() {
            super("custom");
        }
    }

    static class Quiet extends RuntimeException {
        Quiet() {
            super("quiet", null, false, false);
        }
    }

    static class Built {
        final Throwable made = new Custom();
    }

    public static void main(String[] args) {
        new Built().made.printStackTrace(System.out);
        new Quiet().printStackTrace(System.out);
        Supplier<Throwable> supplier = Custom::new;
        supplier.get().printStackTrace(System.out);
        try {
            List.of("1", "x").forEach(text -> Optional.of(text).map(Integer::parseInt));
        } catch (NumberFormatException e) {
            e.printStackTrace(System.out);
            StackTraceElement top = e.getStackTrace()[0];
            Show.show(top.getModuleName(), top.getClassName(), top.getFileName(), top.isNativeMethod());
            e.fillInStackTrace();
            Show.show((Object) e.getStackTrace());
        }
        Show.show((Object) Thread.currentThread().getStackTrace());
    }
}
