import java.lang.reflect.*;
import java.util.*;

public class Generics<K extends Comparable<K> & Cloneable> extends ArrayList<Map<K, int[]>> {
    List<? super K[]> field;

    <E extends Exception> Set<? extends K> method(Map.Entry<K, E> entry) throws E {
        return null;
    }

    public static void main(String[] args) throws Exception {
        Show.show(Generics.class.toGenericString(), Generics.class.getGenericSuperclass());
        Show.show(Generics.class.getTypeParameters()[0].getBounds(), Generics.class.getDeclaredField("field").getGenericType());
        Method method = Generics.class.getDeclaredMethod("method", Map.Entry.class);
        Show.show(method.toGenericString(), method.getParameters(), method.getGenericExceptionTypes());
        ParameterizedType token = (ParameterizedType) new ArrayList<List<String>>() {}.getClass().getGenericSuperclass();
        Show.show(token.getActualTypeArguments(), String.class.getGenericInterfaces());
    }
}
