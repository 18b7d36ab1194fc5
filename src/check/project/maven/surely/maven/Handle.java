package surely.maven;

import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** An object of Maven's, used by reflection so that one build of the extension fits every version of Maven. */
final class Handle {
    final Object value;

    Handle(Object value) {
        this.value = value;
    }

    static Class<?> type(String name) {
        try {
            return Class.forName(name);
        } catch (ClassNotFoundException absent) {
            throw new IllegalStateException("this Maven has no class " + name);
        }
    }

    static Handle create(String name, Object... arguments) {
        for (Constructor<?> constructor : type(name).getConstructors()) {
            if (accepts(constructor.getParameterTypes(), arguments)) {
                try {
                    return new Handle(constructor.newInstance(arguments));
                } catch (ReflectiveOperationException failure) {
                    throw new IllegalStateException(failure);
                }
            }
        }
        throw new IllegalStateException("this Maven has no fitting constructor of " + name);
    }

    /** A call on null gives null, so a chain of calls can walk through settings that may be absent. */
    Handle call(String name, Object... arguments) {
        if (isNull()) {
            return this;
        }
        for (Method method : value.getClass().getMethods()) {
            if (method.getName().equals(name) && accepts(method.getParameterTypes(), arguments)) {
                try {
                    method.setAccessible(true);
                    return new Handle(method.invoke(value, arguments));
                } catch (InvocationTargetException thrown) {
                    throw new IllegalStateException(thrown.getCause().getMessage(), thrown.getCause());
                } catch (IllegalAccessException failure) {
                    throw new IllegalStateException(failure);
                }
            }
        }
        throw new IllegalStateException("this Maven has no method " + value.getClass().getName() + "." + name);
    }

    private static boolean accepts(Class<?>[] parameters, Object[] arguments) {
        boolean fits = parameters.length == arguments.length;
        for (int i = 0; fits && i < parameters.length; i++) {
            fits = parameters[i].isInstance(arguments[i]);
        }
        return fits;
    }

    boolean isNull() {
        return value == null;
    }

    /** What a method without parameters returns, as text. Null gives the empty text. */
    String text(String method) {
        return call(method).toString();
    }

    /** The elements of the array or the collection that a method returns. Null gives none. */
    List<Handle> list(String method, Object... arguments) {
        Object many = call(method, arguments).value;
        List<Handle> elements = new ArrayList<>();
        if (many != null) {
            for (Object element : many instanceof Object[] ? Arrays.asList((Object[]) many) : (Iterable<?>) many) {
                elements.add(new Handle(element));
            }
        }
        return elements;
    }

    @Override
    public String toString() {
        return isNull() ? "" : value.toString();
    }
}
