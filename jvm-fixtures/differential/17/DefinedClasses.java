import java.io.IOException;
import java.io.InputStream;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodHandles.Lookup.ClassOption;
import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.lang.reflect.Proxy;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.IntSupplier;
import java.util.function.Supplier;

/** Loaders of the program's own, lookups that define classes, and hidden classes. */
public class DefinedClasses {
    private static int secret = 41;

    /** The class file of a class on the class path, in which texts have been replaced by others of the same length. */
    static byte[] bytesOf(String name, String... replacements) {
        try (InputStream in = DefinedClasses.class.getResourceAsStream("/" + name + ".class")) {
            String text = new String(in.readAllBytes(), StandardCharsets.ISO_8859_1);
            for (int i = 0; i < replacements.length; i += 2) {
                text = text.replace(replacements[i], replacements[i + 1]);
            }
            return text.getBytes(StandardCharsets.ISO_8859_1);
        } catch (IOException unreadable) {
            throw new AssertionError(unreadable);
        }
    }

    /** Defines the classes of the plugin itself, and leaves all others to its parent. */
    static class ChildFirst extends ClassLoader {
        final List<String> defined = new ArrayList<>();
        final String[] replacements;

        ChildFirst(String name, String... replacements) {
            super(name, DefinedClasses.class.getClassLoader());
            this.replacements = replacements;
        }

        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (name.equals("PluginAbsent")) {
                throw new ClassNotFoundException(name);
            }
            Class<?> loaded = findLoadedClass(name);
            if (loaded != null || !name.startsWith("Plugin")) {
                return loaded != null ? loaded : super.loadClass(name, resolve);
            }
            defined.add(name);
            return define(name, bytesOf(name, replacements));
        }

        Class<?> define(String name, byte[] bytes) {
            return defineClass(name, bytes, 0, bytes.length);
        }
    }

    static Object make(Class<?> type) throws ReflectiveOperationException {
        var constructor = type.getDeclaredConstructor();
        constructor.setAccessible(true);
        return constructor.newInstance();
    }

    public static void main(String[] args) throws Throwable {
        loaders();
        reflection();
        refusals();
        lookups();
        hidden();
    }

    static void loaders() throws Exception {
        ChildFirst first = new ChildFirst("first");
        ChildFirst second = new ChildFirst(null, "apple", "lemon");
        Callable<?> one = (Callable<?>) make(first.loadClass("PluginMain"));
        Callable<?> two = (Callable<?>) make(Class.forName("PluginMain", true, second));
        Show.show(one.call(), two.call(), one.call(), new PluginMain().call());
        Show.show(one.getClass() == two.getClass(), one instanceof PluginMain, one.getClass().getName());
        Show.show(one.getClass().getClassLoader() == first, one.getClass().getModule() == first.getUnnamedModule());
        Show.show(first.defined.stream().sorted().toList());
        Show.refuse(() -> Show.show((PluginMain) one));
        Show.attempt(() -> ((Supplier<?>) make(first.loadClass("PluginNeedy"))).get());
        Show.refuse(() -> ((Runnable) make(first.loadClass("PluginIntruder"))).run());
        Show.show(((Visible) make(first.loadClass("PluginOverrider"))).viaPackage(), new PluginOverrider().viaPackage());
        Supplier<?> needy = (Supplier<?>) make(second.loadClass("PluginNeedy"));
        Show.refuse(needy::get);
        second.define("PluginAbsent", bytesOf("PluginAbsent"));
        Show.refuse(needy::get);
        Show.show(((IntSupplier) one).getAsInt(), ((IntSupplier) two).getAsInt());
        Show.show(one, two);
    }

    static void reflection() throws Exception {
        ChildFirst loader = new ChildFirst("mirror");
        Class<?> main = loader.loadClass("PluginMain");
        Class<?> part = main.getDeclaredField("part").getType();
        Show.show(part.getName(), part.getClassLoader() == loader, part.isRecord(), part.getPackage().getName());
        Show.show(part.getRecordComponents()[1].getType() == loader.loadClass("PluginKind"));
        Show.show(loader.loadClass("PluginKind").getEnumConstants());
        Show.show(main.getAnnotations()[0], main.getAnnotations()[0].annotationType().getClassLoader() == loader);
        Object array = Array.newInstance(main, 2, 3);
        Show.show(array.getClass() == Class.forName("[[LPluginMain;", false, loader), array instanceof Callable[][]);
        Show.show(array.getClass().getClassLoader() == loader, array instanceof PluginMain[][]);
        Class<?> inner = main.getDeclaredClasses()[0];
        Show.show(inner.getName(), inner.getNestHost() == main, inner.getDeclaringClass() == main);
        Class<?> shape = loader.loadClass("PluginShape");
        Object proxy = Proxy.newProxyInstance(loader, new Class<?>[] {shape}, (self, method, arguments) -> 6);
        Show.show(shape.isInstance(proxy), proxy instanceof PluginShape, proxy.getClass().getClassLoader() == loader);
        Show.refuse(() -> Proxy.newProxyInstance(loader.getParent(), new Class<?>[] {shape}, (a, b, c) -> 6));
        Show.show(main.getResource("/PluginMain.class") != null, main.getProtectionDomain().getClassLoader() == loader);
    }

    static void refusals() throws Exception {
        ChildFirst loader = new ChildFirst("strict");
        byte[] bytes = bytesOf("PluginShape");
        Show.refuse(() -> loader.define("Other", bytes));
        Show.refuse(() -> loader.define(null, new byte[] {1, 2, 3, 4, 5, 6, 7, 8, 9, 10}));
        Show.refuse(() -> loader.define(null, Arrays.copyOf(bytes, bytes.length / 2)));
        Show.refuse(() -> loader.define(null, new byte[0]));
        byte[] future = bytes.clone();
        future[7] = 120;
        Show.refuse(() -> loader.define(null, future));
        Show.refuse(() -> loader.define(null, bytesOf("PluginShape", "PluginShape", "java/xShape")));
        Show.refuse(() -> loader.define(null, bytesOf("PluginShape", "PluginShape", "PluginRound")));
        Show.refuse(() -> loader.define(null, bytesOf("PluginShape", "PluginShape", "PluginRound")));
        Show.refuse(() -> loader.define(null, bytesOf("PluginNeedy", "java/lang/Object", "java/lang/String")));
        Show.refuse(() -> loader.define(null, bytesOf("PluginNeedy", "java/lang/Object", "java/lang/Absent")));
        Show.refuse(() -> loader.define(null, bytesOf("PluginNeedy", "java/lang/Object", "java/io/Readable")));
        Show.refuse(() -> loader.loadClass("PluginFault").getDeclaredMethods());
    }

    static void lookups() throws Throwable {
        Lookup lookup = MethodHandles.lookup();
        Show.refuse(() -> Class.forName("PluginExtra"));
        Class<?> extra = lookup.defineClass(bytesOf("PluginNeedy", "PluginNeedy", "PluginExtra"));
        Show.show(Class.forName("PluginExtra") == extra, extra.getClassLoader() == DefinedClasses.class.getClassLoader());
        Show.show(((Supplier<?>) make(extra)).get());
        Show.refuse(() -> lookup.defineClass(bytesOf("PluginNeedy", "PluginNeedy", "PluginExtra")));
        Show.refuse(() -> lookup.defineClass(bytesOf("PluginNeedy", "PluginNeedy", "other/Extra")));
        Show.refuse(() -> MethodHandles.publicLookup().defineClass(bytesOf("PluginNeedy")));
        Show.refuse(() -> lookup.defineClass(bytesOf("PluginMain")));
    }

    static void hidden() throws Throwable {
        byte[] bytes = bytesOf("PluginCounter");
        Lookup one = MethodHandles.lookup().defineHiddenClassWithClassData(bytes, "data", true, ClassOption.NESTMATE);
        Lookup two = MethodHandles.lookup().defineHiddenClass(bytes, false);
        Class<?> type = one.lookupClass();
        Show.show(type.isHidden(), type == two.lookupClass(), type.getName().startsWith("PluginCounter/0x"));
        Show.show(type.getNestHost(), two.lookupClass().getNestHost() == two.lookupClass(), type.getCanonicalName());
        Show.refuse(() -> Class.forName(type.getName()));
        Supplier<?> counter = (Supplier<?>) one.findConstructor(type, MethodType.methodType(void.class)).invoke();
        Show.show(counter.get(), counter.get(), ((Supplier<?>) make(two.lookupClass())).get());
        Show.show((int) one.findStaticGetter(DefinedClasses.class, "secret", int.class).invokeExact());
        Show.refuse(() -> two.findStaticGetter(DefinedClasses.class, "secret", int.class));
    }

    public static class Visible {
        String withinPackage() {
            return "inherited";
        }

        public String viaPackage() {
            return withinPackage();
        }
    }
}

@Retention(RetentionPolicy.RUNTIME)
@interface PluginMark {
    PluginKind value();
}

enum PluginKind { SMALL, LARGE }

record PluginPart(String name, PluginKind kind) {}

interface PluginShape {
    int sides();
}

class PluginFault extends Exception {}

class PluginAbsent {}

@PluginMark(PluginKind.LARGE)
class PluginMain implements Callable<String>, IntSupplier {
    static int calls;
    private final PluginPart part = new PluginPart("apple", PluginKind.SMALL);

    class Inner {
        String name() {
            return part.name();
        }
    }

    public String call() {
        PluginShape shape = () -> ++calls;
        PluginPart[][] parts = {{part}};
        try {
            throw new PluginFault();
        } catch (PluginFault fault) {
            return parts[0][0] + " " + shape.sides() + " " + new Inner().name() + " " + fault.getStackTrace()[0];
        }
    }

    public int getAsInt() {
        try {
            MethodType type = MethodType.methodType(int.class, PluginPart.class);
            return (int) MethodHandles.lookup().findStatic(PluginMain.class, "weigh", type).invokeExact(part);
        } catch (Throwable thrown) {
            throw new AssertionError(thrown);
        }
    }

    private static int weigh(PluginPart part) {
        return part.name().charAt(0);
    }

    @Override
    public String toString() {
        try {
            return "finds itself: " + (Class.forName("PluginMain") == getClass());
        } catch (ClassNotFoundException missing) {
            return missing.toString();
        }
    }
}

class PluginNeedy implements Supplier<Object> {
    public Object get() {
        return new PluginAbsent().getClass();
    }
}

class PluginIntruder implements Runnable {
    public void run() {
        DefinedClasses.bytesOf("Show");
    }
}

class PluginOverrider extends DefinedClasses.Visible {
    @Override
    String withinPackage() {
        return "overridden";
    }
}

class PluginCounter implements Supplier<Object> {
    static int count;

    public Object get() {
        try {
            return List.of(++count, String.valueOf(MethodHandles.classData(MethodHandles.lookup(), "_", Object.class)));
        } catch (IllegalAccessException refused) {
            return refused;
        }
    }
}
