package overlay.surely.vm.junit;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.runner.Description;
import org.junit.runner.Request;
import org.junit.runner.Runner;
import org.junit.runner.manipulation.Filter;
import org.junit.runner.manipulation.NoTestsRemainException;
import org.junit.runner.notification.Failure;
import org.junit.runner.notification.RunListener;
import org.junit.runner.notification.RunNotifier;

/**
 * Runs one method of a JUnit 4 or JUnit 3 class, with the runner that the class asks for.
 *
 * <p>A runner names its cases as it likes, and some cannot be filtered. So every failure counts, unless it is that of a
 * case which plainly belongs to another method.
 */
final class JUnit4 extends RunListener {
    /** One of the runner's cases. The owner is as "pkg.Class#method", or null if the case names no method. */
    private record Case(Description description, String owner) {}

    private final String method;
    /** The cases of other methods. */
    private final Set<Description> foreign = new HashSet<>();
    private boolean isAborted;
    private boolean hasHeard;

    private JUnit4(String method) {
        this.method = method;
    }

    static void run(Class<?> type) {
        Runner runner = Request.aClass(type).getRunner();
        List<Case> cases = new ArrayList<>();
        new Owners(type).collect(runner.getDescription(), cases);
        RunNotifier notifier = new RunNotifier();

        String test = Harness.begin();
        JUnit4 listener = new JUnit4(test.substring(test.indexOf('#') + 1));
        boolean hasOwnCases = false;
        for (Case known : cases) {
            hasOwnCases |= test.equals(known.owner);
        }
        // Without cases of its own, the test gets those that tell of an invalid or an ignored class.
        for (Case known : cases) {
            boolean isOfTheClass = known.owner == null && (known.description.getMethodName() == null || isComplaint(known.description));
            if (hasOwnCases ? !test.equals(known.owner) : !isOfTheClass) {
                listener.foreign.add(known.description);
            }
        }
        try {
            // Some runners check less once they are filtered.
            if (!listener.foreign.isEmpty()) {
                listener.new Selection().apply(runner);
            }
        } catch (NoTestsRemainException absent) {
            throw Harness.notFound();
        }
        notifier.addListener(listener);
        runner.run(notifier);
        if (!listener.hasHeard && cases.size() > 1) {
            throw Harness.notFound();
        } else if (!listener.hasHeard) {
            Harness.skipped("its runner has no case for it");
        }
    }

    /** Whether a case is one that JUnit makes up to report a class or a method that it cannot run. */
    private static boolean isComplaint(Description description) {
        return description.getMethodName().equals("initializationError") || description.getMethodName().equals("warning");
    }

    private boolean hears(Description description) {
        boolean isOurs = !foreign.contains(description);
        hasHeard |= isOurs;
        return isOurs;
    }

    @Override
    public void testStarted(Description description) {
        isAborted = false;
    }

    @Override
    public void testFinished(Description description) {
        if (hears(description) && !isAborted) {
            Harness.ran();
        }
        isAborted = false;
    }

    @Override
    public void testFailure(Failure failure) {
        if (hears(failure.getDescription())) {
            String name = failure.getDescription().getMethodName();
            Harness.fail(failure.getException(), method.equals(name) ? null : name);
        }
    }

    @Override
    public void testAssumptionFailure(Failure failure) {
        isAborted = true;
        if (hears(failure.getDescription())) {
            Harness.skipped(Harness.ASSUMPTION_FAILS);
        }
    }

    @Override
    public void testIgnored(Description description) {
        if (hears(description)) {
            Harness.skipped("it is ignored");
        }
    }

    /** Tells which method a case is of. */
    private static final class Owners {
        private final Class<?> outermost;
        /** The class that was last asked about, and the names of its methods. */
        private Class<?> type;
        private final Set<String> methods = new HashSet<>();

        Owners(Class<?> outermost) {
            this.outermost = outermost;
        }

        void collect(Description description, List<Case> cases) {
            List<Description> children = description.getChildren();
            if (children.isEmpty()) {
                cases.add(new Case(description, of(description)));
            }
            for (Description child : children) {
                collect(child, cases);
            }
        }

        private String of(Description description) {
            String name = description.getMethodName();
            if (name == null || isComplaint(description) && !outermost.getName().equals(description.getClassName())) {
                return null;
            }
            Class<?> named = description.getTestClass();
            turnTo(named != null ? named : outermost);
            // Runners write a case as "test", "test[0]", "test(1, 2)", "test again" or "[0] 1, 2 (test)".
            for (int end = name.length(); end > 0; end--) {
                boolean endsWord = end == name.length() || !Character.isLetterOrDigit(name.charAt(end));
                if (endsWord && methods.contains(name.substring(0, end))) {
                    return type.getName() + "#" + name.substring(0, end);
                }
            }
            String last = name.endsWith(")") ? name.substring(name.lastIndexOf('(') + 1, name.length() - 1) : "";
            return methods.contains(last) ? type.getName() + "#" + last : null;
        }

        private void turnTo(Class<?> wanted) {
            if (type != wanted) {
                type = wanted;
                methods.clear();
                for (Method method : wanted.getMethods()) {
                    methods.add(method.getName());
                }
            }
        }
    }

    private final class Selection extends Filter {
        @Override
        public boolean shouldRun(Description description) {
            List<Description> children = description.getChildren();
            for (Description child : children) {
                if (shouldRun(child)) {
                    return true;
                }
            }
            return children.isEmpty() && !foreign.contains(description);
        }

        @Override
        public String describe() {
            return method;
        }
    }
}
