import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ServiceLoader;
import java.util.function.Supplier;
import java.util.jar.Attributes;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;

/** A URLClassLoader over a jar and over a folder that the program has written. */
public class UrlLoaders {
    public static void main(String[] args) throws Exception {
        byte[] bytes;
        try (InputStream in = UrlLoaders.class.getResourceAsStream("UrlLoaders$Isolated.class")) {
            bytes = in.readAllBytes();
        }
        Path folder = Files.createTempDirectory("plugins");
        Path file = Files.write(folder.resolve("UrlLoaders$Isolated.class"), bytes);
        Path jar = folder.resolve("plugin.jar");
        Manifest manifest = new Manifest();
        manifest.getMainAttributes().put(Attributes.Name.MANIFEST_VERSION, "1.0");
        try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar), manifest)) {
            out.putNextEntry(new JarEntry("UrlLoaders$Isolated.class"));
            out.write(bytes);
            out.putNextEntry(new JarEntry("META-INF/services/java.util.function.Supplier"));
            out.write("UrlLoaders$Isolated".getBytes());
        }
        use(jar.toUri().toURL());
        use(folder.toUri().toURL());
        Files.delete(jar);
        Files.delete(file);
        Files.delete(folder);
    }

    static void use(URL place) throws Exception {
        try (URLClassLoader loader = new URLClassLoader(new URL[] {place}, new Screen())) {
            Class<?> type = loader.loadClass("UrlLoaders$Isolated");
            Show.show(type == Isolated.class, type.getClassLoader() == loader, type == loader.loadClass(type.getName()));
            Show.show(type.getProtectionDomain().getCodeSource().getLocation().equals(place));
            Show.show(((Supplier<?>) type.getConstructor().newInstance()).get(), loader.getDefinedPackages().length);
            Show.show(ServiceLoader.load(Supplier.class, loader).stream().map(it -> it.get().get()).toList());
            Show.show(type.getResource("/UrlLoaders.class"), type.getResourceAsStream("/UrlLoaders.class"));
            Show.refuse(() -> loader.loadClass("UrlLoaders"));
        }
    }

    /** Gives the classes of the class path but for those of this program, and none of its resources. */
    static class Screen extends ClassLoader {
        Screen() {
            super(ClassLoader.getPlatformClassLoader());
        }

        @Override
        protected Class<?> findClass(String name) throws ClassNotFoundException {
            return name.startsWith("UrlLoaders") ? super.findClass(name) : Class.forName(name);
        }
    }

    public static class Isolated implements Supplier<String>, Serializable {
        static int calls;

        /** A stream that this class reads finds classes through this class's loader. */
        public String get() {
            try {
                ByteArrayOutputStream bytes = new ByteArrayOutputStream();
                new ObjectOutputStream(bytes).writeObject(this);
                Object copy = new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
                return ++calls + " " + (copy instanceof Isolated);
            } catch (Exception thrown) {
                return thrown.toString();
            }
        }
    }
}
