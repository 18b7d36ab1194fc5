import java.io.*;
import java.util.*;
import java.util.function.IntSupplier;

public class Serialization {
    static class Parent {
        int made = 1;
    }

    static class Node extends Parent implements Serializable {
        static final Object HAS_INITIALISER = new Object();
        final long number = System.identityHashCode(null) + 5;
        transient int skipped = 9;
        Node next = this;
        double[] values = {1.5};
    }

    record Point(int x, String label) implements Serializable {}

    @SuppressWarnings("unchecked")
    static <T> T copy(T value) throws Exception {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(value);
        }
        Show.show(bytes.size(), Arrays.hashCode(bytes.toByteArray()));
        return (T) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    }

    public static void main(String[] args) throws Exception {
        Node original = new Node();
        original.made = 2;
        Node node = copy(original);
        Show.show(node.made, node.number, node.skipped, node.next == node, node.values);
        Show.show(copy(new TreeMap<>(Map.of("a", List.of(1), "b", new HashSet<>(List.of(Thread.State.NEW))))));
        Show.show(copy(new Point(3, "three")));
        int captured = args.length + 4;
        Show.show(copy((IntSupplier & Serializable) () -> captured).getAsInt());
        Show.attempt(() -> copy(new Object()));
    }
}
