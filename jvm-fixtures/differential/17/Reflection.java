import java.lang.reflect.*;
import java.util.*;

public class Reflection {
    public static class Target {
        public static long total = 1;
        private final String name;
        protected byte small;

        public Target() {
            this("default");
        }

        private Target(String name) {
            this.name = name;
        }

        public double scale(double factor, int... more) {
            return factor * more.length;
        }

        static void fail() throws java.io.IOException {
            throw new java.io.IOException("inside");
        }

        public String toString() {
            return name + small;
        }
    }

    static List<String> sorted(Object[] members) {
        return Arrays.stream(members).map(Object::toString).sorted().toList();
    }

    public static void main(String[] args) throws Exception {
        Class<?> type = Class.forName("Reflection$Target");
        Show.show(type.getDeclaredFields(), sorted(type.getMethods()), sorted(type.getDeclaredConstructors()));
        Object target = type.getDeclaredConstructor(String.class).newInstance("made");
        Method scale = type.getMethod("scale", double.class, int[].class);
        for (int round = 0; round < 20; round++) {
            Show.show(scale.invoke(target, round, new int[2]), type.getConstructor().newInstance());
        }
        Field name = type.getDeclaredField("name");
        Show.perform(() -> name.set(target, "refused"));
        name.setAccessible(true);
        name.set(target, "changed");
        type.getDeclaredField("small").setByte(target, (byte) -3);
        type.getField("total").set(null, 'a');
        Show.show(Object.class.getMethod("toString").invoke(target), type.getField("total").getDouble(null));
        Show.show(type.getDeclaredField("small").get(target), CharSequence.class.getMethod("length").invoke("four"));
        try {
            type.getDeclaredMethod("fail").invoke(null);
        } catch (InvocationTargetException e) {
            Show.show(e.getCause());
        }
        Show.refuse(() -> scale.invoke(target, 1.0));
        Show.refuse(() -> scale.invoke(target, "text", null));
        Show.refuse(() -> scale.invoke("text", 1.0, null));
        Show.refuse(() -> scale.invoke(null, 1.0, null));
        Show.refuse(() -> String.class.getDeclaredField("value").setAccessible(true));
        Show.refuse(() -> Number.class.getConstructor().newInstance());
        Show.perform(() -> name.set(target, 1));
        Show.attempt(() -> name.getInt(target));
        Show.attempt(() -> type.getMethod("missing", int.class));
        Show.show(Class.class.getMethod("forName", String.class).invoke(null, "Reflection"), int.class.describeConstable());
        Show.attempt(() -> Class.forName("no.Such"));
    }
}
