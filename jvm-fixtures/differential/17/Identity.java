import java.util.*;

public class Identity implements Cloneable {
    int[] shared = {1};
    long value = 5;

    public static void main(String[] args) throws Exception {
        Identity original = new Identity();
        int hash = original.hashCode();
        Map<Object, Integer> byIdentity = new IdentityHashMap<>();
        Set<Object> set = new HashSet<>();
        List<Object> keys = new ArrayList<>();
        for (int i = 0; i < 300; i++) {
            Object key = i % 2 == 0 ? new Object() : new int[i];
            keys.add(key);
            set.add(key);
            byIdentity.put(key, i);
        }
        Identity copy = (Identity) original.clone();
        copy.value++;
        Show.show(hash == System.identityHashCode(original), copy.shared == original.shared, original.value, copy.value);
        Show.show(set.containsAll(keys), set.size(), keys.stream().mapToInt(byIdentity::get).sum());
        Show.show(original.toString().equals("Identity@" + Integer.toHexString(hash)));
    }
}
