import java.util.HashMap;
import java.util.List;
import java.util.Map;

public class NullMessages {
    static NullMessages nobody;
    static int[][] rows = new int[3][];
    static int index = 1;
    NullMessages next;
    long[] longs;
    int count;

    static String none(int a, String[] b, List<?> c) {
        return null;
    }

    int viaThis(NullMessages parameter, boolean first) {
        return first ? next.count : parameter.next.next.count;
    }

    public static void main(String[] args) {
        NullMessages self = new NullMessages();
        Map<String, Integer> map = new HashMap<>();
        Show.attempt(() -> nobody.count);
        Show.attempt(() -> self.next.count = 1);
        Show.attempt(() -> self.longs[0]);
        Show.attempt(() -> self.longs[0] = 1);
        Show.attempt(() -> self.longs.length);
        Show.attempt(() -> rows[2][0]);
        Show.attempt(() -> rows[index][0]++);
        Show.attempt(() -> rows[index + 1].length);
        Show.attempt(() -> none(1, null, null).substring(1, 2));
        Show.attempt(() -> map.get("absent") + 1);
        Show.attempt(() -> self.viaThis(self, true));
        Show.attempt(() -> self.viaThis(self, false));
        Show.attempt(() -> self.viaThis(null, false));
        Show.attempt(() -> (index > 0 ? nobody : self).count);
        Show.attempt(() -> ((String) (Object) nobody).concat("x"));
        Show.attempt(() -> new String((char[]) null));
        Show.attempt(() -> new NullPointerException().getMessage());
        Show.attempt(() -> List.of(1, null));
        Show.perform(() -> {
            RuntimeException missing = null;
            throw missing;
        });
        Show.perform(() -> {
            Object[] objects = null;
            synchronized (nobody) {
                objects[0] = "unreached";
            }
        });
        Show.perform(() -> {
            byte[] bytes = null;
            bytes[0] = 1;
        });
    }
}
