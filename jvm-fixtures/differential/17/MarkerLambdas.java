import java.io.Serializable;
import java.lang.invoke.SerializedLambda;
import java.lang.reflect.Method;
import java.util.Comparator;
import java.util.function.Supplier;

public class MarkerLambdas {
    interface Marker {}

    interface Loose {
        Object get();
    }

    interface Tight {
        String get();
    }

    interface Bridged extends Loose, Tight {}

    public static void main(String[] args) throws Exception {
        int captured = args.length + 7;
        Supplier<Integer> supplier = (Supplier<Integer> & Serializable & Marker) () -> captured;
        Show.show(supplier.get(), supplier instanceof Marker, supplier instanceof Serializable);
        Bridged bridged = () -> "bridged";
        Show.show(((Loose) bridged).get(), ((Tight) bridged).get(), Comparator.comparing(String::length) instanceof Serializable);
        Method replace = supplier.getClass().getDeclaredMethod("writeReplace");
        replace.setAccessible(true);
        SerializedLambda form = (SerializedLambda) replace.invoke(supplier);
        Show.show(form, form.getCapturedArg(0));
    }
}
