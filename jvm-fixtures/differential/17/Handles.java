import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.*;
import java.util.*;

public class Handles {
    static int total;
    private String name = "field";

    private static long twice(long value) {
        return 2 * value;
    }

    public String toString() {
        return "overridden";
    }

    public static void main(String[] args) throws Throwable {
        MethodHandles.Lookup lookup = MethodHandles.lookup();
        MethodHandle twice = lookup.findStatic(Handles.class, "twice", methodType(long.class, long.class));
        MethodHandle concat = lookup.findVirtual(String.class, "concat", methodType(String.class, String.class));
        MethodHandle make = lookup.findConstructor(ArrayList.class, methodType(void.class, Collection.class));
        MethodHandle asList = lookup.findStatic(Arrays.class, "asList", methodType(List.class, Object[].class));
        Show.show(lookup, twice, (long) twice.invokeExact(4L), twice.invoke('a'), concat.bindTo("a").invoke("b"));
        Show.show(make.invoke(Set.of(1)), asList.invoke(1, "two", 3.0), concat.invokeWithArguments("x", "y"));
        Handles self = new Handles();
        lookup.findSetter(Handles.class, "name", String.class).invoke(self, "set");
        lookup.findStaticSetter(Handles.class, "total", int.class).invokeExact(9);
        Show.show(lookup.unreflectGetter(Handles.class.getDeclaredField("name")).invoke(self), total);
        MethodHandle inherited = lookup.findSpecial(Object.class, "toString", methodType(String.class), Handles.class);
        Show.show(((String) inherited.invoke(self)).startsWith("Handles@"), lookup.revealDirect(twice));
        Show.show(lookup.unreflect(Object.class.getMethod("toString")).invoke(self), asList.isVarargsCollector());
        Show.attempt(() -> (int) twice.invokeExact(4));
        Show.attempt(() -> twice.invoke("text"));
        Show.refuse(() -> twice.invoke((Object) "text"));
        Show.refuse(() -> concat.invoke(null, "b"));
        Show.refuse(() -> lookup.findStatic(Handles.class, "missing", methodType(void.class)));
        Show.refuse(() -> lookup.findVirtual(Handles.class, "twice", twice.type()));
        Show.refuse(() -> MethodHandles.publicLookup().findStatic(Handles.class, "twice", twice.type()));
    }
}
