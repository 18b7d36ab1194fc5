import java.lang.reflect.Array;

public class ReflectiveArrays {
    public static void main(String[] args) throws Exception {
        Object longs = Array.newInstance(long.class, 3);
        Array.set(longs, 0, 'a');
        Array.setInt(longs, 1, -5);
        Show.show(longs, Array.getLength(longs), Array.get(longs, 1), Array.getDouble(longs, 0));
        Show.show(Array.newInstance(String[].class, 2, 1), Class.forName("[[I").getComponentType(), int.class.arrayType());
        Show.show(Array.get(new boolean[] {true}, 0), Array.getInt(new char[] {'b'}, 0), String[].class.getInterfaces());
        Show.attempt(() -> Array.getInt(longs, 0));
        Show.refuse(() -> Array.get(longs, 3));
        Show.attempt(() -> Array.getLength("text"));
        Show.attempt(() -> Array.newInstance(int.class, -1));
        Show.refuse(() -> Array.newInstance(void.class, 1));
        Show.perform(() -> Array.set(new String[1], 0, 1));
        Show.refuse(() -> Array.set(longs, 0, null));
    }
}
