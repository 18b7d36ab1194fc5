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
 * What class loaders do. The machine has one namespace, in which the application's loader has what is on the class path
 * and the boot loader has the whole JDK.
 */
public final class Loaders {
    /** The class with this binary name, wherever it is, or null. */
    private static native Class<?> find(String name);

    static native boolean isOnClassPath(Class<?> type);

    public static ClassLoader getSystemClassLoader() {
        return ClassLoaders.appClassLoader();
    }

    static ClassLoader latestUserDefinedLoader0() {
        return getSystemClassLoader();
    }

    static ClassLoader getClassLoader(Class<?> type) {
        return isOnClassPath(type) ? getSystemClassLoader() : null;
    }

    static ClassLoader getClassLoader0(Class<?> type) {
        return getClassLoader(type);
    }

    static Class<?> forName0(String name, boolean initialize, ClassLoader loader) throws ClassNotFoundException {
        Class<?> type = loader == null ? findBootstrapClass(name)
                : name.startsWith("[") ? find(name)
                : (Object) loader instanceof BuiltinClassLoader ? loadClassOrNull(loader, name)
                : loader.loadClass(name);
        if (type == null) {
            throw new ClassNotFoundException(loader == null ? name.replace('.', '/') : name);
        }
        if (initialize) {
            Machine.initialize(type);
        }
        return type;
    }

    static Class<?> findBootstrapClass(String name) {
        Class<?> type = find(name);
        return type == null || isOnClassPath(type) ? null : type;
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
        URL location = isOnClassPath(type) ? Resources.origin(type) : null;
        CodeSource source = location == null ? null : new CodeSource(location, (Certificate[]) null);
        return new ProtectionDomain(source, new Permissions(), getClassLoader(type), null);
    }
}
