package overlay.surely.vm.junit;

import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.function.Function;
import org.junit.platform.engine.ConfigurationParameters;
import org.junit.platform.engine.EngineDiscoveryRequest;
import org.junit.platform.engine.ExecutionRequest;
import org.junit.platform.engine.TestDescriptor;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import overlay.surely.vm.Machine;

/**
 * What a platform launcher hands to an engine. These interfaces gain methods and parameters from one version of JUnit to
 * the next, so they are implemented by proxies and filled in by type.
 */
final class Requests {
    /** Only one test runs, so there is nothing to run in parallel. */
    private static final String PARALLEL = "junit.jupiter.execution.parallel.enabled";

    private final Object selector;
    private final Properties file = new Properties();
    private final Object configuration = implement(ConfigurationParameters.class, this::configure);

    Requests(Class<?> type) throws IOException {
        selector = DiscoverySelectors.selectClass(type);
        try (InputStream input = ClassLoader.getSystemResourceAsStream("junit-platform.properties")) {
            if (input != null) {
                file.load(input);
            }
        }
    }

    static Class<?> load(String name) throws ClassNotFoundException {
        return Class.forName(name, true, ClassLoader.getSystemClassLoader());
    }

    static <T> T implement(Class<T> type, InvocationHandler handler) {
        InvocationHandler withIdentity = (proxy, method, arguments) -> {
            if (method.getDeclaringClass() != Object.class) {
                return handler.invoke(proxy, method, arguments);
            } else if (method.getName().equals("equals")) {
                return proxy == arguments[0];
            }
            return method.getName().equals("hashCode") ? (Object) 1 : type.getName();
        };
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, withIdentity));
    }

    EngineDiscoveryRequest discovery() {
        return implement(EngineDiscoveryRequest.class, (request, method, arguments) -> {
            if (method.getReturnType() != List.class) {
                return supply(method.getReturnType());
            }
            return ((Class<?>) arguments[0]).isInstance(selector) ? List.of(selector) : List.of();
        });
    }

    /** Uses the factory with the most parameters, since JUnit keeps the older ones only for other engines. */
    ExecutionRequest execution(TestDescriptor root, Object listener) throws Exception {
        Executable fullest = null;
        for (Method method : ExecutionRequest.class.getMethods()) {
            boolean isFuller = fullest == null || method.getParameterCount() > fullest.getParameterCount();
            if (method.getName().equals("create") && isFuller) {
                fullest = method;
            }
        }
        if (fullest == null) {
            fullest = ExecutionRequest.class.getConstructors()[0];
        }
        Class<?>[] types = fullest.getParameterTypes();
        Object[] arguments = new Object[types.length];
        for (int i = 0; i < types.length; i++) {
            arguments[i] = types[i].isInstance(root) ? root : types[i].isInstance(listener) ? listener : supply(types[i]);
        }
        return (ExecutionRequest) (fullest instanceof Method factory
                ? factory.invoke(null, arguments)
                : ((Constructor<?>) fullest).newInstance(arguments));
    }

    private Object supply(Class<?> type) throws Exception {
        String name = type.getSimpleName();
        if (type == ConfigurationParameters.class) {
            return configuration;
        } else if (name.equals("EngineDiscoveryListener")) {
            return type.getField("NOOP").get(null);
        } else if (name.equals("CancellationToken")) {
            return type.getMethod("disabled").invoke(null);
        } else if (name.equals("NamespacedHierarchicalStore")) {
            // The store of a request lies within that of a session.
            Constructor<?> within = type.getConstructor(type);
            return within.newInstance(within.newInstance((Object) null));
        } else if (name.startsWith("OutputDirectory")) {
            return implement(type, (provider, method, arguments) ->
                    Files.createDirectories(Path.of(System.getProperty("java.io.tmpdir"), "junit-output")));
        }
        throw Machine.unsupported("a version of JUnit whose engine needs a " + name);
    }

    @SuppressWarnings("unchecked")
    private Object configure(Object parameters, Method method, Object[] arguments) {
        if (arguments == null) {
            Set<String> keys = new HashSet<>(file.stringPropertyNames());
            keys.addAll(System.getProperties().stringPropertyNames());
            return method.getName().equals("size") ? (Object) keys.size() : keys;
        }
        String key = (String) arguments[0];
        Optional<String> value = Optional.ofNullable(key.equals(PARALLEL) ? null : System.getProperty(key, file.getProperty(key)));
        if (method.getName().equals("getBoolean")) {
            return value.map(Boolean::parseBoolean);
        }
        return arguments.length == 1 ? value : value.map((Function<String, Object>) arguments[1]);
    }
}
