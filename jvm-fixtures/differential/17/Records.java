import java.lang.reflect.RecordComponent;
import java.util.List;
import java.util.Set;

public class Records {
    record Everything(boolean z, byte b, char c, short s, int i, long j, float f, double d, String text) {}

    record Pair<T>(T first, List<T> rest) {
        Pair {
            if (first == null) throw new IllegalArgumentException("no first");
        }
    }

    record Empty() {}

    static Everything make(double d) {
        return new Everything(true, (byte) -1, 'c', (short) 300, 7, 1L << 40, 0.5f, d, null);
    }

    public static void main(String[] args) throws Exception {
        Show.show(make(1), make(1).hashCode(), make(0.0).equals(make(-0.0)), make(Double.NaN).equals(make(Double.NaN)));
        Show.show(new Empty(), new Empty().hashCode(), new Empty().equals(null), Set.of(new Empty()).contains(new Empty()));
        Show.attempt(() -> new Pair<>(null, List.of()));
        Pair<String> pair = new Pair<>("a", List.of("b"));
        for (RecordComponent component : Pair.class.getRecordComponents()) {
            Show.show(component, component.getGenericType(), component.getAccessor().invoke(pair));
        }
        Show.show(Pair.class.isRecord(), String.class.isRecord(), Empty.class.getRecordComponents());
    }
}
