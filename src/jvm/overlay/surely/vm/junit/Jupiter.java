package overlay.surely.vm.junit;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.platform.engine.EngineExecutionListener;
import org.junit.platform.engine.TestDescriptor;
import org.junit.platform.engine.TestEngine;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.UniqueId;
import org.junit.platform.engine.support.descriptor.ClassSource;
import org.junit.platform.engine.support.descriptor.MethodSource;

/**
 * Runs one method of a JUnit 5 class on the Jupiter engine, whose listener this is. It needs no platform launcher, which
 * most projects leave to their build tool.
 *
 * <p>All tests are taken out of the tree that the engine has discovered. The wanted one is put back when the engine has
 * prepared the class, just before it looks at the class's children.
 */
final class Jupiter implements InvocationHandler {
    private static final String ENGINE = "org.junit.jupiter.engine.JupiterTestEngine";

    /** A node that has been taken out of the tree. The parent is null for the outermost class, which stays. */
    private static final class Node {
        final TestDescriptor descriptor;
        final Node parent;

        Node(TestDescriptor descriptor, Node parent) {
            this.descriptor = descriptor;
            this.parent = parent;
        }

        void putBack() {
            if (parent != null) {
                parent.putBack();
                parent.descriptor.addChild(descriptor);
            }
        }
    }

    /** The overloads of each test, by its name. Null once a test has begun. */
    private Map<String, List<Node>> tests = new HashMap<>();
    /** Whether the class itself is repeated or parameterized. */
    private boolean hasClassTemplate;

    static void run(Class<?> type) throws Exception {
        // Its initialiser fills caches that the engine fills too, so initialising it later would make the machine start again.
        new AtomicBoolean();
        TestEngine engine = (TestEngine) Requests.load(ENGINE).getConstructor().newInstance();
        Requests requests = new Requests(type);
        TestDescriptor root = engine.discover(requests.discovery(), UniqueId.forEngine(engine.getId()));
        Jupiter listener = new Jupiter();
        for (TestDescriptor top : root.getChildren()) {
            listener.takeApart(new Node(top, null), type.getName());
        }
        // A class template copies its children when it is pruned, which must come before the engine runs.
        if (listener.hasClassTemplate || listener.tests.isEmpty()) {
            listener.begin();
            prune(root);
        }
        engine.execute(requests.execution(root, Requests.implement(EngineExecutionListener.class, listener)));
    }

    private void takeApart(Node node, String className) {
        hasClassTemplate |= node.descriptor.getClass().getName().contains("ClassTemplate");
        for (TestDescriptor child : new ArrayList<TestDescriptor>(node.descriptor.getChildren())) {
            Object source = child.getSource().orElse(null);
            if (source instanceof MethodSource method) {
                String name = className + "#" + method.getMethodName();
                tests.computeIfAbsent(name, absent -> new ArrayList<>(1)).add(new Node(child, node));
            } else if (source instanceof ClassSource nested) {
                takeApart(new Node(child, node), className + "$" + nested.getJavaClass().getSimpleName());
            }
            node.descriptor.removeChild(child);
        }
    }

    private static void prune(TestDescriptor descriptor) {
        descriptor.prune();
        for (TestDescriptor child : new ArrayList<TestDescriptor>(descriptor.getChildren())) {
            prune(child);
        }
    }

    private void begin() {
        List<Node> overloads = tests.get(Harness.begin());
        tests = null;
        if (overloads == null) {
            throw Harness.notFound();
        }
        for (Node overload : overloads) {
            overload.putBack();
        }
    }

    @Override
    public Object invoke(Object listener, Method event, Object[] arguments) {
        if (arguments == null || !(arguments[0] instanceof TestDescriptor descriptor)) {
            return null;
        }
        if (tests != null && !descriptor.isRoot()) {
            begin();
        }
        if (event.getName().equals("executionSkipped")) {
            Harness.skipped(String.valueOf(arguments[1]));
        } else if (event.getName().equals("executionFinished")) {
            finished(descriptor, (TestExecutionResult) arguments[1]);
        }
        return null;
    }

    private static void finished(TestDescriptor descriptor, TestExecutionResult result) {
        String status = result.getStatus().name();
        if (status.equals("FAILED")) {
            Object above = descriptor.getParent().flatMap(TestDescriptor::getSource).orElse(null);
            String which = above instanceof MethodSource ? descriptor.getDisplayName() : null;
            Harness.fail(result.getThrowable().orElseGet(AssertionError::new), which);
        } else if (status.equals("ABORTED")) {
            Harness.skipped(Harness.ASSUMPTION_FAILS);
        } else if (descriptor.isTest()) {
            Harness.ran();
        }
    }
}
