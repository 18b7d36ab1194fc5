public class Suppressed {
    record Resource(String name) implements AutoCloseable {
        public void close() {
            throw new IllegalStateException("closing " + name);
        }
    }

    public static void main(String[] args) {
        try (Resource a = new Resource("a"); Resource none = null; Resource b = new Resource("b")) {
            throw new RuntimeException("body", new Error("cause"));
        } catch (RuntimeException e) {
            e.printStackTrace(System.out);
        }
    }
}
