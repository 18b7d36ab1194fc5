import java.lang.reflect.Method;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * Runs one generated program many times on HotSpot, and prints each result that it has seen.
 *
 * <p>The arguments are the class, the number of runs, and the milliseconds after which a run counts as stuck. Such a run
 * is the last, since its threads may still change the static fields.
 */
public class Repeat {
    public static void main(String[] args) throws Exception {
        Method main = Class.forName(args[0]).getMethod("main", String[].class);
        main.setAccessible(true);
        Set<String> results = new TreeSet<>();
        ThreadGroup group = new ThreadGroup("program");
        try {
            for (int run = 0; run < Integer.parseInt(args[1]); run++) {
                Base.reset();
                FutureTask<Object> task = new FutureTask<>(() -> main.invoke(null, (Object) new String[0]));
                Thread thread = new Thread(group, task);
                thread.setDaemon(true);
                thread.start();
                task.get(Long.parseLong(args[2]), TimeUnit.MILLISECONDS);
                results.add(Long.toString(Base.result));
                // After an interrupted join, a thread may outlive main. It must not write into the next run.
                while (group.activeCount() > 0) {
                    Thread.yield();
                }
            }
        } catch (TimeoutException stuck) {
            results.add("stuck");
        }
        results.forEach(System.out::println);
    }
}
