package overlay.surely.vm;

import java.io.IOException;
import java.net.URL;
import java.security.CodeSource;
import java.security.Permissions;
import java.security.ProtectionDomain;
import java.security.cert.Certificate;
import java.util.jar.Manifest;
import overlay.jdk.internal.loader.BuiltinClassLoader;
import overlay.jdk.internal.loader.ClassLoaders;

/**
 * What class loaders do. The application's loader has what is on the class path, and the boot loader has the whole JDK.
 * A {@link Namespace} records what a loader defines at run time.
 */
public final class Loaders {
    /** Whether Mockito has been given plugins that need no agent in place of its own. The machine sets these. */
    private static boolean replacesMockMaker;
    private static boolean replacesMemberAccessor;

    /** The class with this binary name, wherever it is, or null. */
    private static native Class<?> find(String name);

    /** Whether the class is not the JDK's. */
    static native boolean isOnClassPath(Class<?> type);

    /** Whether the class, its element type or the host of its lambda has been defined at run time. */
    static native boolean isDefined(Class<?> type);

    /** The loader that has defined a class, or null if that is one of the JDK's. */
    static native ClassLoader ownLoader(Class<?> type);

    /** {@link #ownLoader} of the innermost frame that is not the JDK's. */
    private static native ClassLoader latestOwnLoader();

    private static native Package definePackage(ClassLoader loader, Class<?> type);

    public static ClassLoader getSystemClassLoader() {
        return ClassLoaders.appClassLoader();
    }

    static ClassLoader latestUserDefinedLoader0() {
        ClassLoader own = latestOwnLoader();
        return own != null ? own : getSystemClassLoader();
    }

    static ClassLoader getClassLoader(Class<?> type) {
        if (!isOnClassPath(type)) {
            return null;
        }
        if (!isDefined(type)) {
            return getSystemClassLoader();
        }
        return Namespace.isInBootLoader(type) ? null : Namespace.of(type).loader;
    }

    static ClassLoader getClassLoader0(Class<?> type) {
        return getClassLoader(type);
    }

    static Class<?> forName0(String name, boolean initialize, ClassLoader loader) throws ClassNotFoundException {
        Class<?> type = loader == null ? findBootstrapClass(name)
                : name.startsWith("[") ? findArray(name, loader)
                : (Object) loader instanceof BuiltinClassLoader ? loadClassOrNull(loader, name)
                : ask(loader, name);
        if (type == null) {
            throw new ClassNotFoundException(loader == null ? name.replace('.', '/') : name);
        }
        if (initialize) {
            Machine.initialize(type);
        }
        return type;
    }

    private static Class<?> findArray(String name, ClassLoader loader) throws ClassNotFoundException {
        int dimensions = name.lastIndexOf('[') + 1;
        if (!name.startsWith("[".repeat(dimensions) + "L") || !name.endsWith(";") || dimensions > 255) {
            return find(name);
        }
        Class<?> type = forName0(name.substring(dimensions + 1, name.length() - 1), false, loader);
        for (int i = 0; i < dimensions; i++) {
            type = type.arrayType();
        }
        return type;
    }

    /** A loader that has defined a class is asked for each name only once. */
    private static Class<?> ask(ClassLoader loader, String name) throws ClassNotFoundException {
        Namespace namespace = Namespace.find(loader);
        return namespace == null ? loader.loadClass(name) : namespace.load(name);
    }

    static Class<?> findBootstrapClass(String name) {
        Class<?> type = find(name);
        return type == null || isOnClassPath(type) && !(isDefined(type) && Namespace.isInBootLoader(type)) ? null : type;
    }

    static Class<?> loadClassOrNull(ClassLoader loader, String name) {
        return name.startsWith("[") ? null : loader == getSystemClassLoader() ? find(name) : findBootstrapClass(name);
    }

    static Class<?> findClass(ClassLoader loader, String module, String name) {
        return module == null ? loadClassOrNull(loader, name) : null;
    }

    static Package getPackage(Class<?> type) {
        if (!isOnClassPath(type)) {
            return ClassLoaders.bootLoader().definePackage(type);
        }
        if (isDefined(type)) {
            ClassLoader loader = getClassLoader(type);
            return loader == null ? ClassLoaders.bootLoader().definePackage(type) : definePackage(loader, type);
        }
        BuiltinClassLoader loader = (BuiltinClassLoader) (Object) getSystemClassLoader();
        String name = type.getPackageName();
        if (!name.isEmpty() && loader.getDefinedPackage(name) == null) {
            try {
                Manifest manifest = Resources.manifest(type);
                if (manifest != null) {
                    loader.defineOrCheckPackage(name, manifest, Resources.origin(type));
                }
            } catch (IOException malformed) {
                throw Machine.unsupported("a jar with a malformed manifest");
            }
        }
        return loader.definePackage(type);
    }

    /** One of the JDK's packages, or null. HotSpot knows a package only once it has loaded a class of it. */
    static Package getDefinedPackage(String name) {
        String module = name.contains("/") ? null : Resources.moduleOf(name.replace('.', '/') + "/");
        return module == null ? null : ClassLoaders.bootLoader().definePackage(name, Modules.named(module));
    }

    static ProtectionDomain getProtectionDomain(Class<?> type) {
        ProtectionDomain given = isDefined(type) ? Namespace.of(type).domains.get(type.getName()) : null;
        if (given != null) {
            return given;
        }
        URL location = isOnClassPath(type) && !isDefined(type) ? Resources.origin(type) : null;
        CodeSource source = location == null ? null : new CodeSource(location, (Certificate[]) null);
        return new ProtectionDomain(source, new Permissions(), getClassLoader(type), null);
    }
}
