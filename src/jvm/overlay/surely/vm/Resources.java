package overlay.surely.vm;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URL;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import overlay.surely.vm.files.WrittenResources;

/** Resources on the class path and in the JDK's modules. Their URLs read as on HotSpot, and open no file. */
final class Resources {
    /**
     * Where the resources of this name are in a module, or on the class path if that is null: the path of a folder
     * with a final slash, of a jar, or of a module.
     */
    private static native String[] locate(String module, String name);

    /** The contents of the one with this index among them, or null. */
    static native byte[] read(String module, String name, int index);

    /** Like {@link #locate}, after what the program has written to the class path's folders. */
    private static String[] places(String module, String name) {
        return module == null ? WrittenResources.correct(locate(null, name), name) : locate(module, name);
    }

    /** The contents of the resource in one of its places, or null if it is no longer there. */
    static byte[] contents(String module, String name, String place) {
        if (module == null && WrittenResources.isChanged(place)) {
            return WrittenResources.read(place, name);
        }
        return read(module, name, List.of(locate(module, name)).indexOf(place));
    }

    /** The module that owns the package of a resource, or null. */
    static native String moduleOf(String name);

    static URL findResource(ClassLoader loader, String name) {
        Enumeration<URL> all = findResources(loader, name);
        return all.hasMoreElements() ? all.nextElement() : null;
    }

    static Enumeration<URL> findResources(ClassLoader loader, String name) {
        String module = moduleOf(name);
        boolean isBoot = loader.getName() == null;
        // A module hides everything but its classes.
        boolean sees = isBoot ? module != null && name.endsWith(".class") : loader == Loaders.getSystemClassLoader();
        return Collections.enumeration(sees ? urls(isBoot ? module : null, name) : List.of());
    }

    static URL findResource(ClassLoader loader, String module, String name) {
        return module == null ? findResource(loader, name) : urls(module, name).stream().findFirst().orElse(null);
    }

    static InputStream findResourceAsStream(ClassLoader loader, String module, String name) {
        String[] places = places(module, name);
        return places.length == 0 ? null : new ByteArrayInputStream(contents(module, name, places[0]));
    }

    static InputStream getResourceAsStream(Class<?> type, String name) throws IOException {
        InputStream own = Modules.getResourceAsStream(type.getModule(), resolve(type, name));
        URL elsewhere = own == null ? getResource(type, name) : null;
        return elsewhere == null ? own : elsewhere.openStream();
    }

    static URL getResource(Class<?> type, String name) {
        ClassLoader loader = type.getClassLoader();
        String path = resolve(type, name).substring(1);
        return loader == null ? findResource(null, type.getModule().getName(), path) : loader.getResource(path);
    }

    /** Gives a name that starts with a slash. */
    private static String resolve(Class<?> type, String name) {
        String folder = type.getPackageName().replace('.', '/');
        return name.startsWith("/") ? name : folder.isEmpty() ? "/" + name : "/" + folder + "/" + name;
    }

    /** The folder or jar that a class comes from, or null. */
    static URL origin(Class<?> type) {
        String[] places = locate(null, type.getName().replace('.', '/') + ".class");
        return places.length == 0 ? null : url("file", "", places[0], null);
    }

    /** The manifest of the jar that a class comes from, or null. */
    static Manifest manifest(Class<?> type) throws IOException {
        String[] places = locate(null, type.getName().replace('.', '/') + ".class");
        boolean isInJar = places.length > 0 && !places[0].endsWith("/");
        int index = isInJar ? List.of(locate(null, JarFile.MANIFEST_NAME)).indexOf(places[0]) : -1;
        return index < 0 ? null : new Manifest(new ByteArrayInputStream(read(null, JarFile.MANIFEST_NAME, index)));
    }

    private static List<URL> urls(String module, String name) {
        List<URL> urls = new ArrayList<>();
        for (String place : places(module, name)) {
            ResourceHandler handler = new ResourceHandler(module, name, place);
            urls.add(module != null ? url("jrt", "", place + name, handler)
                    : place.endsWith("/") ? url("file", "", place + name, handler)
                    : url("jar", "file:", place + "!/" + name, handler));
        }
        return urls;
    }

    private static URL url(String protocol, String prefix, String path, ResourceHandler handler) {
        try {
            return new URL(protocol, "", -1, prefix + new URI(null, null, path, null).normalize().toASCIIString(), handler);
        } catch (IOException | URISyntaxException malformed) {
            throw Machine.unsupported("a resource whose name is not a path");
        }
    }
}
