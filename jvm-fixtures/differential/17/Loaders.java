import java.util.logging.Logger;

public class Loaders {
    static class Lazy {
        static {
            Show.show("initialised");
        }
    }

    public static void main(String[] args) throws Exception {
        ClassLoader loader = Loaders.class.getClassLoader();
        Show.show(loader.getName(), loader.getParent().getName(), loader == ClassLoader.getSystemClassLoader());
        Show.show(loader == Thread.currentThread().getContextClassLoader(), String.class.getClassLoader(), Lazy[].class.getClassLoader() == loader);
        Show.show(loader.loadClass("Loaders$Lazy"), Class.forName("Loaders$Lazy", false, loader), loader.loadClass("java.util.Map"));
        Class.forName("Loaders$Lazy");
        Show.show(String.class.getModule(), Logger.class.getModule(), Loaders.class.getModule().isNamed(), int[].class.getModule());
        Show.show(String.class.getPackage().getName(), Loaders.class.getPackage().getName(), Logger.class.getPackageName());
        Module base = Object.class.getModule();
        Show.show(base.isExported("java.lang"), base.isExported("jdk.internal.misc"), base.isOpen("java.lang"));
        Show.show(new ClassLoader(loader) {}.loadClass("Loaders"), Loaders.class.getProtectionDomain() != null);
        Show.attempt(() -> loader.loadClass("Missing"));
        Show.attempt(() -> Class.forName("Loaders", false, null));
        Show.attempt(() -> Class.forName("java/lang/String"));
    }
}
