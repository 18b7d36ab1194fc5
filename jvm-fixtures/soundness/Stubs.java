import java.io.*;
import java.lang.reflect.*;
import java.net.*;
import java.nio.file.*;
import java.security.*;
import java.util.*;
import java.util.concurrent.Callable;
import java.util.random.*;
import javax.crypto.*;

/** Prints what the library does around the initialisers, constructors and natives that surely replaces. */
public class Stubs {
    static void show(String name, Callable<?> probe) {
        try {
            System.out.println(name + ": " + probe.call());
        } catch (Throwable thrown) {
            System.out.println(name + " throws " + thrown.getClass().getName());
        }
    }

    @SuppressWarnings("unchecked")
    static <T> T copy(T object) throws Exception {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(object);
        }
        return (T) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    }

    static class Counting extends Random {
        int count = 7;
    }

    static class Broken {
        static int value = Integer.parseInt("x");
    }

    static class Sevens extends SecureRandomSpi {
        protected void engineSetSeed(byte[] seed) {}

        protected void engineNextBytes(byte[] bytes) {
            Arrays.fill(bytes, (byte) 7);
        }

        protected byte[] engineGenerateSeed(int count) {
            return new byte[count];
        }
    }

    static class Own extends Provider {
        Own() {
            super("Own", "1", "");
            putService(new Service(this, "SecureRandom", "Sevens", "Sevens", null, null) {
                @Override
                public Object newInstance(Object parameter) {
                    return new Sevens();
                }
            });
        }
    }

    public static void main(String[] args) {
        generators();
        secureGenerators();
        cryptography();
        corners();
    }

    static void generators() {
        show("unseeded copy", () -> copy(new Random()).nextInt(1));
        show("seeded copy", () -> copy(new Random(3)).nextInt());
        show("copy of a subclass", () -> copy(new Counting()).count);
        show("secure copy", () -> copy(new SecureRandom()).nextInt(1));
        show("thread's copy", () -> copy(java.util.concurrent.ThreadLocalRandom.current()).nextInt(1));
        show("splits", () -> new SplittableRandom().splits(2).map(it -> it.getClass().getName() + it.nextInt(1)).toList());
        show("endless splits", () -> new SplittableRandom().splits().limit(2).count());
        show("size of splits", () -> new SplittableRandom().splits(5).spliterator().getExactSizeIfKnown());
        show("negative splits", () -> new SplittableRandom().splits(-1));
        show("seeded splits", () -> new SplittableRandom(1).splits(2).map(it -> it.nextInt()).toList());
        show("mixed splits", () -> new SplittableRandom(1).splits(2, new SplittableRandom()).toList().size());
        show("algorithm's splits", () -> RandomGenerator.SplittableGenerator.of("L64X128MixRandom").rngs(2).toList().size());
        show("jumps", () -> RandomGenerator.LeapableGenerator.of("Xoshiro256PlusPlus").leaps(2).map(it -> it.nextInt(1)).toList());
        show("factory", () -> RandomGeneratorFactory.of("SecureRandom").create().nextInt(1));
    }

    static String describe(SecureRandom generator) {
        return generator + " " + generator.getAlgorithm() + " " + generator.getProvider().getName() + " " + generator.getParameters();
    }

    static void secureGenerators() {
        SecureRandomParameters strong = DrbgParameters.instantiation(256, DrbgParameters.Capability.PR_AND_RESEED, null);
        show("default", () -> describe(new SecureRandom()));
        show("subclass", () -> describe(new SecureRandom() {}));
        show("strong", () -> describe(SecureRandom.getInstanceStrong()));
        for (String name : List.of("DRBG", "sha1prng", "NativePRNGNonBlocking", "absent")) {
            show(name, () -> describe(SecureRandom.getInstance(name)));
            show(name + " of SUN", () -> SecureRandom.getInstance(name, Security.getProvider("SUN")).nextInt(1));
            show(name + " with parameters", () -> describe(SecureRandom.getInstance(name, strong)));
            show(name + " reseeded", () -> {
                SecureRandom.getInstance(name).reseed();
                return true;
            });
            show(name + " asked for bytes", () -> {
                SecureRandom.getInstance(name).nextBytes(new byte[1], DrbgParameters.nextBytes(128, false, null));
                return true;
            });
        }
        show("null seed", () -> new SecureRandom(null));
        show("absent provider", () -> SecureRandom.getInstance("DRBG", "absent"));
        show("wrong provider", () -> SecureRandom.getInstance("DRBG", "SunJCE"));
        show("own provider", () -> SecureRandom.getInstance("Sevens", new Own()).nextInt());
        show("algorithms", () -> new TreeSet<>(Security.getAlgorithms("SecureRandom")));
    }

    static void cryptography() {
        show("longest key", () -> Cipher.getMaxAllowedKeyLength("AES"));
        show("largest parameters", () -> Cipher.getMaxAllowedParameterSpec("AES"));
        show("key", () -> KeyGenerator.getInstance("AES").generateKey().getEncoded().length);
        show("no cipher", () -> new NullCipher().doFinal(new byte[3]).length);
    }

    static void corners() {
        Object lock = new Object();
        show("interrupted wait", () -> {
            Thread.currentThread().interrupt();
            synchronized (lock) {
                try {
                    lock.wait();
                    return "woken";
                } catch (InterruptedException interrupted) {
                    return interrupted.getMessage();
                }
            }
        });
        show("negative wait", () -> {
            lock.wait(-1);
            return true;
        });
        show("first failure", () -> Broken.value);
        show("second failure", () -> {
            try {
                return Broken.value;
            } catch (NoClassDefFoundError error) {
                return error.getCause();
            }
        });
        Path absent = Path.of(System.getProperty("java.home"), "absent");
        show("absent file", () -> Files.newInputStream(absent));
        show("absent path", absent::toRealPath);
        Object proxy = java.lang.reflect.Proxy.newProxyInstance(
                Stubs.class.getClassLoader(), new Class<?>[] {Runnable.class}, (it, method, arguments) -> null);
        show("proxy by name", () -> Class.forName(proxy.getClass().getName()) == proxy.getClass());
        show("packages by name", () -> Package.getPackage("java.lang") + " " + Package.getPackage("absent"));
        show("lambda's methods", () -> Arrays.stream(((Runnable) () -> {}).getClass().getDeclaredMethods()).map(Method::getName).toList());
    }

    /** Needs the jar that its test makes. */
    static class InJar {
        public static void main(String[] args) {
            ClassLoader loader = Stubs.class.getClassLoader();
            show("folder", () -> loader.getResource("shelf"));
            show("folder with a slash", () -> loader.getResource("shelf/"));
            show("absent folder", () -> loader.getResource("shel"));
            show("entry", () -> {
                JarURLConnection connection = (JarURLConnection) loader.getResource("shelf/Book.class").openConnection();
                return connection.getEntryName() + " " + connection.getJarFileURL() + " " + connection.getContentLength();
            });
            show("version", () -> Class.forName("shelf.Book").getPackage().getImplementationVersion());
        }
    }
}
