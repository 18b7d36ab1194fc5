package overlay.surely.vm;

import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Which class each name means to one loader, in the current state. A loader gets a namespace when it first defines a
 * class. That of the application's loader holds only what has been defined in it, and not the class path.
 */
final class Namespace {
    /** By number. The first place is kept for the application's loader. The machine reads this field. */
    private static Namespace[] all;
    /** For a name, the pairs of namespaces that must agree on it once both know it. */
    private static Map<String, List<int[]>> constraints;

    /** Each class whose instructions have failed to resolve a name, followed by that name. The machine reads this. */
    private static Object[] failures;

    final int number;
    /** The machine reads this field and the next. */
    final ClassLoader loader;
    /** In the order of their names. */
    private Class<?>[] classes = {};
    /** The domains of the classes that the loader has defined, by name. */
    final Map<String, ProtectionDomain> domains = new HashMap<>();
    /** The names of the classes whose supertypes are being loaded. */
    final List<String> unfinished = new ArrayList<>();
    /** The classes that have been defined in the boot loader, which the application's namespace records for it. */
    final List<Class<?>> bootClasses = new ArrayList<>();
    int hiddenClasses;

    private Namespace(int number, ClassLoader loader) {
        this.number = number;
        this.loader = loader;
    }

    /** The number of the namespace in which the code of a class resolves names. */
    static native int numberOf(Class<?> type);

    /** The class that a namespace has for this binary name, or null. */
    static native Class<?> recorded(int number, String name);

    /** Like {@link #recorded}, but the application's loader also knows the class path and the JDK. */
    static native Class<?> known(int number, String name);

    private static native int position(Class<?>[] classes, Class<?> type);

    /** Null if the loader has defined no class. */
    static Namespace find(ClassLoader loader) {
        for (int i = all == null ? -1 : all.length - 1; i >= 0; i--) {
            if (all[i] != null && all[i].loader == loader) {
                return all[i];
            }
        }
        return null;
    }

    static Namespace of(ClassLoader loader) {
        Namespace found = find(loader);
        if (found != null) {
            return found;
        }
        int count = all == null ? 1 : all.length;
        int number = loader == Loaders.getSystemClassLoader() ? 0 : count;
        all = Arrays.copyOf(all == null ? new Namespace[0] : all, Math.max(count, number + 1));
        return all[number] = new Namespace(number, loader);
    }

    /** The namespace of a class that has been defined at run time. */
    static Namespace of(Class<?> type) {
        return all[numberOf(type)];
    }

    /** Whether the class has been defined at run time in the boot loader. */
    static boolean isInBootLoader(Class<?> type) {
        return Loaders.isDefined(type) && of(type).bootClasses.contains(type);
    }

    static Class<?> findLoaded(ClassLoader loader, String name) {
        Namespace namespace = find(loader);
        return namespace == null || name == null ? null : recorded(namespace.number, name);
    }

    /**
     * Has a loader load a class that an operation needs, and that runs again when this returns. If the operation is an
     * instruction, {@code user} is its class, and otherwise null.
     */
    static void resolve(int number, String name, Class<?> user) {
        try {
            all[number].require(name);
        } catch (NoClassDefFoundError missing) {
            if (user != null) {
                noteFailure(user, name);
            }
            throw missing;
        }
    }

    /** A name that the instructions of a class have failed to resolve stays unresolved for them. */
    static void noteFailure(Class<?> user, String name) {
        int count = failures == null ? 0 : failures.length;
        failures = Arrays.copyOf(count == 0 ? new Object[0] : failures, count + 2);
        failures[count] = user;
        failures[count + 1] = name;
    }

    Class<?> require(String name) {
        try {
            return load(name);
        } catch (ClassNotFoundException missing) {
            throw (Error) new NoClassDefFoundError(name.replace('.', '/')).initCause(missing);
        }
    }

    /** Asks the loader for a class, unless it has given one for this name before. */
    Class<?> load(String name) throws ClassNotFoundException {
        Class<?> type = number == 0 ? null : recorded(number, name);
        if (type == null) {
            type = loader.loadClass(name);
            if (type == null || !type.getName().equals(name)) {
                throw new ClassNotFoundException(name);
            }
            if (number != 0 && recorded(number, name) != type) {
                add(type);
            }
        }
        return type;
    }

    void add(Class<?> type) {
        String name = type.getName();
        if (recorded(number, name) != null) {
            throw duplicate(name);
        }
        int position = position(classes, type);
        Class<?>[] grown = Arrays.copyOf(classes, classes.length + 1);
        System.arraycopy(classes, position, grown, position + 1, classes.length - position);
        grown[position] = type;
        classes = grown;
        if (constraints != null) {
            for (int[] pair : constraints.getOrDefault(name, List.of())) {
                check(name, pair[0], pair[1]);
            }
        }
    }

    LinkageError duplicate(String name) {
        return new LinkageError(
                "loader " + Machine.get(loader, "nameAndId") + " attempted duplicate class definition for " + name + ".");
    }

    /** Requires two namespaces to have the same class for a name, since they pass each other values of that name. */
    static void constrain(String name, int first, int second) {
        check(name, first, second);
        if (constraints == null) {
            constraints = new TreeMap<>();
        }
        constraints.putIfAbsent(name, new ArrayList<>());
        List<int[]> pairs = constraints.get(name);
        for (int[] pair : pairs) {
            if (pair[0] == first && pair[1] == second) {
                return;
            }
        }
        pairs.add(new int[] {first, second});
    }

    /** HotSpot throws a LinkageError, but when it does depends on the moment at which it loads the two classes. */
    private static void check(String name, int first, int second) {
        Class<?> one = known(first, name);
        Class<?> other = known(second, name);
        if (one != null && other != null && one != other) {
            throw Machine.unsupported("passing a " + name + " between loaders that have different classes of that name");
        }
    }
}
