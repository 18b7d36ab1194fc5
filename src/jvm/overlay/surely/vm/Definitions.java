package overlay.surely.vm;

import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodHandles.Lookup.ClassOption;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.security.ProtectionDomain;
import java.util.Arrays;
import java.util.Objects;
import java.util.Set;
import overlay.jdk.internal.loader.BuiltinClassLoader;

/** Defines classes at run time. The loaders run on the ordinary stack, so they may draw. */
final class Definitions {
    /** The names of a class file's class, of its superclass and of its interfaces. */
    private static native String[] namesIn(byte[] bytes);

    /** A hidden class has a serial number from 1 on, and may have the host of a nest. */
    private static native Class<?> build(int namespace, byte[] bytes, Class<?>[] supertypes, int serial, Class<?> nest);

    private static native Class<?> buildProxy(int namespace, Class<?>[] interfaces);

    /** A class of the class path whose file has these bytes, or null if it is in use. */
    private static native Class<?> adopt(Class<?> type, byte[] bytes);

    /** Pairs of names of which the class's code uses the first as the second. */
    private static native String[] assignments(Class<?> type);

    private static native void constrainOverrides(Class<?> type);

    /** The class that a name means in the code of a class, or null if its loader has to be asked. */
    private static native Class<?> knownIn(Class<?> from, String name);

    static Class<?> defineClass1(ClassLoader loader, String name, byte[] bytes, int start, int length, ProtectionDomain domain) {
        if (start < 0 || length < 0 || length > bytes.length - start) {
            throw new ArrayIndexOutOfBoundsException();
        }
        return define(loader, name, Arrays.copyOfRange(bytes, start, start + length), domain);
    }

    static Class<?> defineClass2(ClassLoader loader, String name, ByteBuffer buffer, int start, int length, ProtectionDomain domain) {
        byte[] bytes = new byte[length];
        buffer.get(start, bytes);
        return define(loader, name, bytes, domain);
    }

    static Class<?> defineClass0(
            Object unsafe, String name, byte[] bytes, int start, int length, ClassLoader loader, ProtectionDomain domain) {
        return defineClass1(loader, name, bytes, start, length, domain);
    }

    static Class<?> defineClass(Lookup lookup, byte[] given) throws IllegalAccessException {
        if ((lookup.lookupModes() & Lookup.PACKAGE) == 0) {
            throw new IllegalAccessException("Lookup does not have PACKAGE access");
        }
        byte[] bytes = given.clone();
        Class<?> neighbour = lookup.lookupClass();
        return define(neighbour.getClassLoader(), namesFor(lookup, bytes)[0], bytes, neighbour.getProtectionDomain());
    }

    static Lookup defineHiddenClass(Lookup lookup, byte[] bytes, boolean initialize, ClassOption[] options)
            throws IllegalAccessException {
        return defineHidden(lookup, bytes.clone(), null, initialize, options);
    }

    static Lookup defineHiddenClassWithClassData(
            Lookup lookup, byte[] bytes, Object data, boolean initialize, ClassOption[] options) throws IllegalAccessException {
        return defineHidden(lookup, bytes.clone(), Objects.requireNonNull(data), initialize, options);
    }

    private static Lookup defineHidden(Lookup lookup, byte[] bytes, Object data, boolean initialize, ClassOption[] options)
            throws IllegalAccessException {
        boolean joinsNest = Set.of(options).contains(ClassOption.NESTMATE);
        if (!lookup.hasFullPrivilegeAccess()) {
            throw new IllegalAccessException(lookup + " does not have full privilege access");
        }
        String[] names = namesFor(lookup, bytes);
        Class<?> neighbour = lookup.lookupClass();
        Namespace namespace = namespaceOf(neighbour.getClassLoader());
        Class<?>[] supertypes = loadSupertypes(namespace, names);
        Class<?> nest = joinsNest ? neighbour.getNestHost() : null;
        Class<?> type = build(namespace.number, bytes, supertypes, ++namespace.hiddenClasses, nest);
        namespace.domains.put(type.getName(), neighbour.getProtectionDomain());
        Machine.set(type, "classData", data);
        if (initialize) {
            Machine.initialize(type);
        }
        return Handles.lookup(type);
    }

    /** The names in a class file, which must belong to the package of the lookup's class. */
    private static String[] namesFor(Lookup lookup, byte[] bytes) {
        String[] names = namesIn(bytes);
        if (!names[0].substring(0, Math.max(names[0].lastIndexOf('.'), 0)).equals(lookup.lookupClass().getPackageName())) {
            throw new IllegalArgumentException(names[0] + " not in same package as lookup class");
        }
        return names;
    }

    private static Class<?> define(ClassLoader loader, String expected, byte[] bytes, ProtectionDomain domain) {
        String[] names = namesIn(bytes);
        String name = names[0];
        if (expected != null && !expected.replace('/', '.').equals(name)) {
            throw wrongName(name.replace('.', '/'), expected.replace('.', '/'));
        }
        // Every loader can see a class of the boot loader, and so can the class path.
        Namespace namespace = namespaceOf(loader == null ? Loaders.getSystemClassLoader() : loader);
        if (loader != null && name.startsWith("java.")) {
            throw new SecurityException("Prohibited package name: " + name.substring(0, name.lastIndexOf('.')));
        }
        Class<?>[] supertypes = loadSupertypes(namespace, names);
        Class<?> earlier = Namespace.known(namespace.number, name);
        Class<?> type = earlier == null ? build(namespace.number, bytes, supertypes, 0, null)
                : Namespace.recorded(namespace.number, name) == null ? adopt(earlier, bytes)
                : null;
        if (type == null) {
            throw namespace.duplicate(name);
        }
        namespace.add(type);
        namespace.domains.put(name, domain);
        if (loader == null) {
            namespace.bootClasses.add(type);
        }
        return type;
    }

    private static Error wrongName(String actual, String expected) {
        boolean actualFirst = Runtime.version().feature() < 22;
        return new NoClassDefFoundError(
                (actualFirst ? actual : expected) + " (wrong name: " + (actualFirst ? expected : actual) + ")");
    }

    private static Namespace namespaceOf(ClassLoader loader) {
        if (loader == null || (Object) loader instanceof BuiltinClassLoader && loader != Loaders.getSystemClassLoader()) {
            throw Machine.unsupported("defining a class among those of the JDK");
        }
        return Namespace.of(loader);
    }

    /** Loads the interfaces before the superclass, as HotSpot does. */
    private static Class<?>[] loadSupertypes(Namespace namespace, String[] names) {
        if (namespace.unfinished.contains(names[0])) {
            throw new ClassCircularityError(names[0].replace('.', '/'));
        }
        namespace.unfinished.add(names[0]);
        try {
            Class<?>[] supertypes = new Class<?>[names.length - 1];
            for (int i = 1; i < supertypes.length; i++) {
                supertypes[i] = namespace.require(names[i + 1]);
            }
            supertypes[0] = namespace.require(names[1]);
            return supertypes;
        } finally {
            namespace.unfinished.remove(names[0]);
        }
    }

    /** The class of a proxy that has an interface which was defined at run time. */
    static Class<?> defineProxy(ClassLoader loader, Class<?>[] interfaces) {
        for (Class<?> type : interfaces) {
            if (!isVisible(type, loader)) {
                throw new IllegalArgumentException(type.getName() + " referenced from a method is not visible from class loader");
            }
        }
        return buildProxy(namespaceOf(loader).number, interfaces);
    }

    private static boolean isVisible(Class<?> type, ClassLoader loader) {
        try {
            return Class.forName(type.getName(), false, loader) == type;
        } catch (ClassNotFoundException missing) {
            return false;
        }
    }

    /** Completes the verification of a defined class with what its names mean in this state. */
    static void verify(Class<?> type) {
        String[] names = assignments(type);
        for (int i = 0; i < names.length; i += 2) {
            // A call on an interface is checked when it is made, and a missing class has no instances.
            Class<?> wanted = loadIfPresent(type, names[i + 1]);
            Class<?> given = wanted == null || wanted.isInterface() ? null : loadIfPresent(type, names[i]);
            if (given != null && !wanted.isAssignableFrom(given)) {
                throw Machine.unsupported("the class " + type.getName() + ", which is defined at run time and is malformed"
                        + " (it uses a " + names[i] + " as a " + names[i + 1] + ")");
            }
        }
        constrainOverrides(type);
    }

    private static Class<?> loadIfPresent(Class<?> from, String name) {
        try {
            Class<?> known = name.startsWith("[") ? Object[].class : knownIn(from, name);
            return known != null ? known : Namespace.of(from).load(name);
        } catch (ClassNotFoundException | NoClassDefFoundError missing) {
            return null;
        }
    }

    static Object invoke(Method method, Object receiver, Object[] arguments) throws ReflectiveOperationException {
        return method.invoke(receiver, arguments);
    }
}
