import java.io.*;
import java.lang.invoke.*;
import java.lang.reflect.Proxy;
import java.math.BigDecimal;
import java.security.MessageDigest;
import java.text.*;
import java.time.*;
import java.time.format.DateTimeFormatter;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.stream.IntStream;

/** With an argument, each branch uses another part of the library. It has no more states for that. */
public class Warming {
    static final int PARTS = 24;

    static Object use(int part) throws Throwable {
        return switch (part) {
            case 0 -> String.format("%,.2f %s", 1e6, 2);
            case 1 -> new DecimalFormat("#.##").format(0.5);
            // No zone name: which one the library gives can depend on earlier lookups, so those are state.
            case 2 -> new SimpleDateFormat("EEE").format(new Date(0));
            case 3 -> LocalDate.EPOCH.format(DateTimeFormatter.ofPattern("MMMM"));
            case 4 -> Instant.EPOCH.atZone(ZoneId.of("Europe/Paris"));
            case 5 -> LocalDate.now();
            case 6 -> new Scanner("1 2").nextInt();
            case 7 -> "text".getBytes("UTF-16");
            case 8 -> MessageDigest.getInstance("SHA-256").digest();
            case 9 -> String.class.getMethod("length").invoke("text");
            case 10 -> Warming.class.getDeclaredField("PARTS").get(null);
            case 11 -> Runnable.class.getAnnotation(FunctionalInterface.class);
            case 12 -> Proxy.newProxyInstance(null, new Class<?>[] {Runnable.class}, (proxy, method, arguments) -> null);
            case 13 -> MethodHandles.lookup().findStatic(Math.class, "abs", MethodType.methodType(int.class, int.class)).invoke(1);
            case 14 -> new AtomicBoolean().compareAndSet(false, true);
            case 15 -> new ConcurrentSkipListMap<>(Map.of(1, 2)).put(3, 4);
            case 16 -> BigDecimal.TEN.pow(400).toString();
            case 17 -> EnumSet.allOf(DayOfWeek.class).toString() + DayOfWeek.valueOf("MONDAY");
            case 18 -> Class.forName("java.util.BitSet").getPackage() + " " + Warming.class.getResource("Warming.class");
            case 19 -> ServiceLoader.load(Runnable.class).findFirst();
            case 20 -> Locale.forLanguageTag("fr-CA").getDisplayName();
            case 21 -> IntStream.range(0, 100).parallel().sum();
            case 22 -> Calendar.getInstance().get(Calendar.YEAR);
            default -> {
                new ObjectOutputStream(new ByteArrayOutputStream()).writeObject(new ArrayList<>());
                yield null;
            }
        };
    }

    public static void main(String[] args) throws Throwable {
        // Whether the clock has started is state, and some parts read it.
        System.nanoTime();
        Random random = new Random();
        for (int round = 0; round < 3; round++) {
            int part = random.nextInt(PARTS);
            if (args.length > 0) {
                use(part);
            }
            // How often the clock has been read since the last sleep is state too.
            Thread.sleep(1);
        }
    }
}
