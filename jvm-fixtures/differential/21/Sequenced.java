import java.util.*;

public class Sequenced {
    public static void main(String[] args) {
        List<Integer> list = new ArrayList<>(List.of(1, 2, 3));
        list.reversed().addFirst(4);
        LinkedHashMap<String, Integer> map = new LinkedHashMap<>();
        map.put("a", 1);
        map.putFirst("b", 2);
        Show.show(list.getLast(), map.reversed(), map.firstEntry(), Math.clamp(9L, 0, 5), new StringBuilder().repeat("ab", 2));
        Show.show(Float.float16ToFloat(Float.floatToFloat16(0.1f)), Thread.currentThread().isVirtual(), 2e23);
    }
}
