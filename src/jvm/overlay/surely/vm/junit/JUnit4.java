package overlay.surely.vm.junit;

import org.junit.runner.Description;
import org.junit.runner.Request;
import org.junit.runner.Runner;
import org.junit.runner.manipulation.Filter;
import org.junit.runner.manipulation.NoTestsRemainException;
import org.junit.runner.notification.Failure;
import org.junit.runner.notification.RunListener;
import org.junit.runner.notification.RunNotifier;

/** Runs one method of a JUnit 4 or JUnit 3 class, with the runner that the class asks for. */
final class JUnit4 extends RunListener {
    /** The name under which JUnit reports a class that it cannot run. */
    private static final String INVALID_CLASS = "initializationError";

    private final String method;
    private boolean isAborted;
    private boolean hasHeard;

    private JUnit4(String method) {
        this.method = method;
    }

    static void run(Class<?> type) {
        Runner runner = Request.aClass(type).getRunner();
        RunNotifier notifier = new RunNotifier();
        String name = Harness.begin();
        JUnit4 listener = new JUnit4(name.substring(name.indexOf('#') + 1));
        try {
            listener.new Selection().apply(runner);
        } catch (NoTestsRemainException absent) {
            // A parameterized class without parameters has no tests at all.
            if (listener.hasHeard) {
                throw Harness.notFound();
            }
            Harness.skipped("its runner has no case for it");
            return;
        }
        listener.hasHeard = false;
        notifier.addListener(listener);
        runner.run(notifier);
        if (!listener.hasHeard) {
            throw Harness.notFound();
        }
    }

    /** Whether a description is of the test, one of its cases, or what surrounds them. Some runners cannot be filtered. */
    private boolean concerns(Description description) {
        String name = description.getMethodName();
        if (name == null || name.equals(INVALID_CLASS)) {
            return true;
        }
        // Runners write a case as "test[0]", "test(1, 2)" or "[0] 1, 2 (test)".
        int end = method.length();
        return name.startsWith(method) && (name.length() == end || name.charAt(end) == '[' || name.charAt(end) == '(')
                || name.startsWith("[") && name.endsWith("(" + method + ")");
    }

    private boolean hears(Description description) {
        boolean concerns = concerns(description);
        hasHeard |= concerns;
        return concerns;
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

    private final class Selection extends Filter {
        @Override
        public boolean shouldRun(Description description) {
            boolean isCase = description.getMethodName() != null;
            hasHeard |= isCase;
            if (isCase && concerns(description)) {
                return true;
            }
            for (Description child : description.getChildren()) {
                if (shouldRun(child)) {
                    return true;
                }
            }
            // Some runners group the cases of a method under its bare name.
            return method.equals(description.getDisplayName());
        }

        @Override
        public String describe() {
            return method;
        }
    }
}
