package overlay.surely.vm;

import java.io.InputStream;
import java.lang.module.ModuleDescriptor;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import overlay.jdk.internal.loader.BootLoader;
import overlay.jdk.internal.loader.BuiltinClassLoader;

/** The JDK's modules. The library may use all of itself, and the program what is exported. */
public final class Modules {
    private static final Module[] ALL = all();
    private static final ModuleLayer BOOT_LAYER = (ModuleLayer) Machine.allocate(ModuleLayer.class);

    private static Module[] all() {
        String[] names = names();
        Module[] modules = new Module[names.length];
        for (int i = 0; i < names.length; i++) {
            modules[i] = (Module) Machine.allocate(Module.class);
            Machine.set(modules[i], "name", names[i]);
        }
        return modules;
    }

    private static native String[] names();

    /** The position of a JDK class's module among the names. */
    private static native int indexOf(Class<?> type);

    private static native boolean offers(String module, String packageName, boolean opens);

    /** The names of the JDK's classes that provide a service. */
    public static native String[] providers(String service);

    static Module getModule(Class<?> type) {
        if (!Loaders.isOnClassPath(type)) {
            return ALL[indexOf(type)];
        }
        ClassLoader loader = Loaders.getClassLoader(type);
        if (loader != null) {
            return loader.getUnnamedModule();
        }
        String owner = Resources.moduleOf(type.getName().replace('.', '/'));
        return owner == null ? BootLoader.getUnnamedModule() : named(owner);
    }

    /** A layer in which modules can be found by name, and which can do nothing else. */
    static ModuleLayer boot() {
        return BOOT_LAYER;
    }

    static Optional<Module> findModule(ModuleLayer layer, String name) {
        // HotSpot leaves these out of its layer unless it is told otherwise.
        boolean isLeftOut = name.startsWith("jdk.incubator.") || name.equals("java.se");
        int index = layer != BOOT_LAYER || isLeftOut ? -1 : List.of(names()).indexOf(name);
        return index < 0 ? Optional.empty() : Optional.of(ALL[index]);
    }

    static Module named(String name) {
        return ALL[List.of(names()).indexOf(name)];
    }

    static boolean implIsExportedOrOpen(Module module, String packageName, Module other, boolean opens) {
        return !module.isNamed() || other.isNamed() || offers(module.getName(), packageName, opens);
    }

    static ModuleDescriptor getDescriptor(Module module) {
        if (module.isNamed() && Machine.get(module, "descriptor") == null) {
            ByteBuffer bytes = ByteBuffer.wrap(Resources.read(module.getName(), "module-info.class", 0));
            Machine.set(module, "descriptor", ModuleDescriptor.read(bytes));
        }
        return (ModuleDescriptor) Machine.get(module, "descriptor");
    }

    static Set<String> getPackages(Module module) {
        if (!module.isNamed()) {
            throw Machine.unsupported("listing the packages of an unnamed module");
        }
        return getDescriptor(module).packages();
    }

    static InputStream getResourceAsStream(Module module, String name) {
        String path = name.startsWith("/") ? name.substring(1) : name;
        ClassLoader loader = module.getClassLoader();
        boolean isOwn = loader != null && !((Object) loader instanceof BuiltinClassLoader);
        return isOwn ? loader.getResourceAsStream(path) : Resources.findResourceAsStream(null, module.getName(), path);
    }

    static boolean inExplicitModule(Object serviceLoader, Class<?> type) {
        return !Loaders.isOnClassPath(type);
    }

    /** The module of the JDK class with this name. */
    public static Module of(String className) {
        return getModule(Loaders.findBootstrapClass(className));
    }
}
