import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Random;

/**
 * Runs each program that its arguments name once for every sequence of draws. Each line of the output has a program,
 * an exact probability, whether an exception was uncaught, and the bytes that the program printed, in hexadecimal.
 */
public class Oracle {
    record Outcome(long denominator, boolean threw, String output) {}

    /** Gives every sequence of draws in turn, in lexicographic order. */
    static final class Script extends Random {
        private final int[] values = new int[64], bounds = new int[64];
        private int length, position;

        @Override
        public int nextInt(int bound) {
            if (bound <= 0) throw new IllegalArgumentException("bound must be positive");
            if (position == length) {
                values[length] = 0;
                bounds[length++] = bound;
            }
            if (bounds[position] != bound) throw new InternalError("equal draws led to different runs");
            return values[position++];
        }

        @Override
        public int nextInt(int origin, int bound) {
            return origin + nextInt(bound - origin);
        }

        @Override
        public long nextLong(long bound) {
            return nextInt(Math.toIntExact(bound));
        }

        @Override
        public boolean nextBoolean() {
            return nextInt(2) == 1;
        }

        @Override
        protected int next(int bits) {
            throw new InternalError("this kind of draw is not enumerated");
        }

        /** The inverse of the probability of the run that has just ended. */
        long denominator() {
            long product = 1;
            for (int i = 0; i < length; i++) product *= bounds[i];
            return product;
        }

        boolean advance() {
            position = 0;
            while (length > 0 && ++values[length - 1] == bounds[length - 1]) length--;
            return length > 0;
        }
    }

    /** Defines the classes with initialisers anew, so that each run initialises them. */
    static final class FreshLoader extends ClassLoader {
        private static final Map<String, byte[]> FILES = new HashMap<>();

        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (!name.contains("$Fresh")) return Oracle.class.getClassLoader().loadClass(name);
            Class<?> loaded = findLoadedClass(name);
            if (loaded != null) return loaded;
            byte[] file = FILES.computeIfAbsent(name, FreshLoader::read);
            return defineClass(name, file, 0, file.length);
        }

        private static byte[] read(String name) {
            try (InputStream file = Oracle.class.getResourceAsStream(name + ".class")) {
                return file.readAllBytes();
            } catch (IOException e) {
                throw new InternalError(e);
            }
        }
    }

    public static void main(String[] programs) throws ReflectiveOperationException {
        PrintStream results = System.out;
        ByteArrayOutputStream output = new ByteArrayOutputStream();
        System.setOut(new PrintStream(output, false, StandardCharsets.UTF_8));
        long runs = 0;
        for (String program : programs) {
            Method main = Class.forName(program).getMethod("main", String[].class);
            main.setAccessible(true);
            Map<Outcome, Integer> counts = new HashMap<>();
            Script script = new Script();
            Base.random = script;
            do {
                Base.loader = new FreshLoader();
                Base.unique = "run" + runs++ + ":";
                output.reset();
                boolean threw = false;
                try {
                    main.invoke(null, (Object) new String[0]);
                } catch (InvocationTargetException e) {
                    if (e.getCause() instanceof VirtualMachineError) throw e;
                    threw = true;
                }
                String printed = HexFormat.of().formatHex(output.toByteArray());
                counts.merge(new Outcome(script.denominator(), threw, printed), 1, Integer::sum);
            } while (script.advance());
            StringBuilder lines = new StringBuilder();
            counts.forEach((it, count) ->
                    lines.append(program + " " + count + "/" + it.denominator + " " + it.threw + " " + it.output + "\n"));
            results.print(lines);
        }
    }
}
