import java.io.IOException;
import java.io.InputStream;
import java.lang.invoke.MethodHandles;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.util.Random;
import java.util.function.Function;
import java.util.function.IntSupplier;
import javax.management.MBeanServer;
import javax.management.ObjectName;

/** What one branch defines or registers, no other sees. A method named like name_1_6 fails with probability 1/6. */
public class Branches {
    static final Random RANDOM = new Random();

    /** The class file of a class on the class path, in which texts have been replaced by others of the same length. */
    static byte[] bytesOf(String name, String... replacements) {
        try (InputStream in = Branches.class.getResourceAsStream("/" + name + ".class")) {
            String text = new String(in.readAllBytes(), StandardCharsets.ISO_8859_1);
            for (int i = 0; i < replacements.length; i += 2) {
                text = text.replace(replacements[i], replacements[i + 1]);
            }
            return text.getBytes(StandardCharsets.ISO_8859_1);
        } catch (IOException unreadable) {
            throw new AssertionError(unreadable);
        }
    }

    /** Defines each class whose name starts with "Guest" from the bytes that it is given, or finds none for null. */
    static class Loader extends ClassLoader {
        final Function<String, byte[]> source;

        Loader(Function<String, byte[]> source) {
            this.source = source;
        }

        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (!name.startsWith("Guest")) {
                return super.loadClass(name, resolve);
            }
            Class<?> loaded = findLoadedClass(name);
            byte[] bytes = loaded == null ? source.apply(name) : null;
            if (loaded == null && bytes == null) {
                throw new ClassNotFoundException(name);
            }
            return loaded != null ? loaded : defineClass(name, bytes, 0, bytes.length);
        }
    }

    static Object make(Class<?> type) throws ReflectiveOperationException {
        var constructor = type.getDeclaredConstructor();
        constructor.setAccessible(true);
        return constructor.newInstance();
    }

    static IntSupplier guest(String name, Function<String, byte[]> source) throws ReflectiveOperationException {
        return (IntSupplier) make(new Loader(source).loadClass(name));
    }

    static byte[] withDigit(String name, int digit) {
        return bytesOf(name, "digit0", "digit" + digit);
    }

    /** The caller is one class in all branches, and its loader draws which class it calls. */
    static void loaderDraws_1_4() throws Exception {
        IntSupplier caller = guest("GuestCaller", name -> withDigit(name, name.equals("GuestDigit") ? RANDOM.nextInt(4) : 0));
        RANDOM.nextBoolean();
        int first = caller.getAsInt();
        RANDOM.nextBoolean();
        if (caller.getAsInt() != first) {
            throw new IllegalStateException("the loader was asked twice");
        }
        assert first != 2;
    }

    static void missingInOneBranch_1_3() throws Exception {
        boolean[] has = {true};
        IntSupplier caller = guest("GuestCaller", name -> has[0] ? bytesOf(name) : null);
        has[0] = RANDOM.nextInt(3) != 1;
        caller.getAsInt();
    }

    static void twoLoaders_1_3() throws Exception {
        int first = RANDOM.nextInt(3);
        IntSupplier one = guest("GuestCaller", name -> withDigit(name, first));
        int second = RANDOM.nextInt(3);
        IntSupplier other = guest("GuestCaller", name -> withDigit(name, second));
        assert one.getAsInt() != other.getAsInt();
    }

    /** One byte of the class file is a draw that is wide enough to stay a range until the class is defined. */
    static void drawnByte_1_5() throws Exception {
        byte[] bytes = bytesOf("GuestDigit");
        int place = new String(bytes, StandardCharsets.ISO_8859_1).indexOf("digit0") + 5;
        bytes[place] = (byte) ('0' + RANDOM.nextInt(1000) / 200);
        assert guest("GuestDigit", name -> bytes).getAsInt() != 3;
    }

    /** The defined class draws in its initialiser, and then until it gets a 0 or a 1, in a lambda. */
    static void drawsInside_1_4() throws Exception {
        assert guest("GuestDrawer", Branches::bytesOf).getAsInt() != 2;
    }

    /** The test takes the class Latecomer0 off the class path. */
    static void classPathSeesDefinition_2_3() throws Exception {
        int digit = RANDOM.nextInt(3);
        if (digit != 1) {
            MethodHandles.lookup().defineClass(bytesOf("GuestDigit", "GuestDigit", "Latecomer0", "digit0", "digit" + digit));
        }
        RANDOM.nextBoolean();
        try {
            digit = new Latecomer0().getAsInt();
        } catch (NoClassDefFoundError missing) {
            digit = -1;
        }
        assert digit == 2;
    }

    /** An instruction that has failed to find its class fails again, also once the class is there. */
    static void failureStays_1_3() throws Exception {
        boolean[] has = {true};
        IntSupplier caller = guest("GuestCaller", name -> has[0] ? bytesOf(name) : null);
        if (RANDOM.nextInt(3) == 1) {
            has[0] = false;
            try {
                caller.getAsInt();
            } catch (NoClassDefFoundError missing) {
                has[0] = true;
            }
        }
        caller.getClass().getClassLoader().loadClass("GuestDigit");
        caller.getAsInt();
    }

    static void hidden_1_3() throws Exception {
        byte[] bytes = withDigit("GuestDigit", RANDOM.nextInt(3));
        IntSupplier digit = (IntSupplier) make(MethodHandles.lookup().defineHiddenClass(bytes, true).lookupClass());
        RANDOM.nextBoolean();
        assert digit.getAsInt() != 1;
    }

    /** A hook that is there in half of the runs, and fails in a third of those. */
    static void hook_1_6() {
        Thread hook = new Thread(() -> {
            assert RANDOM.nextInt(3) != 0 && Thread.currentThread().getName().equals("hook");
        }, "hook");
        Runtime.getRuntime().addShutdownHook(hook);
        switch (RANDOM.nextInt(4)) {
            case 0 -> Runtime.getRuntime().removeShutdownHook(hook);
            case 1 -> Runtime.getRuntime().halt(0);
            case 2 -> System.exit(0);
            default -> {}
        }
    }

    public interface MarkMBean {}

    public static class Mark implements MarkMBean {}

    static void bean_1_3() throws Exception {
        MBeanServer server = ManagementFactory.getPlatformMBeanServer();
        ObjectName name = new ObjectName("example:type=Mark");
        if (RANDOM.nextInt(3) == 1) {
            server.registerMBean(new Mark(), name);
        }
        RANDOM.nextBoolean();
        assert !server.isRegistered(name);
    }

    static void evenProcessId() {
        assert ProcessHandle.current().pid() % 2 == 0;
    }

    static void twoHooks() {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            throw new IllegalStateException("first");
        }));
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("second")));
    }

    /** Every run does one thing that cannot be followed, and tries to hide it. */
    static void unfollowed() {
        try {
            switch (RANDOM.nextInt(4)) {
                case 0 -> guest("GuestConfused", name -> bytesOf(name, "()Ljava/lang/Object;", "()Ljava/lang/Number;")).getAsInt();
                case 1 -> guest("GuestPasser", Branches::bytesOf).getAsInt();
                case 2 -> MethodHandles.lookup().defineClass(withDigit("GuestDigit", 1));
                default -> Runtime.getRuntime().addShutdownHook(new Thread(() -> System.exit(1)));
            }
        } catch (Throwable hidden) {
            return;
        }
    }

    /** Flips the bits that the argument names in a random byte of a class file. */
    public static void main(String[] args) {
        byte[] bytes = bytesOf("GuestDigit");
        bytes[RANDOM.nextInt(bytes.length)] ^= Integer.parseInt(args[0]);
        try {
            guest("GuestDigit", name -> bytes).getAsInt();
        } catch (LinkageError | ReflectiveOperationException | RuntimeException refused) {
            return;
        }
    }

    public static class Host {
        public static int take(GuestDigit digit) {
            return digit.getAsInt();
        }
    }
}

class GuestDigit implements IntSupplier {
    public int getAsInt() {
        return "digit0".charAt(5) - '0';
    }
}

class Latecomer0 {
    int getAsInt() {
        return -1;
    }
}

class GuestCaller implements IntSupplier {
    public int getAsInt() {
        return new GuestDigit().getAsInt();
    }
}

class GuestDrawer implements IntSupplier {
    static final int FIRST = new Random().nextInt(2);

    public int getAsInt() {
        IntSupplier draw = () -> new Random().nextInt(3);
        int second;
        do {
            second = draw.getAsInt();
        } while (second == 2);
        return FIRST + second;
    }
}

class GuestConfused implements IntSupplier {
    Object text() {
        return "text";
    }

    public int getAsInt() {
        return text().hashCode();
    }
}

class GuestPasser implements IntSupplier {
    public int getAsInt() {
        return Branches.Host.take(new GuestDigit());
    }
}
