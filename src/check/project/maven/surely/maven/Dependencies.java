package surely.maven;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Resolves the dependencies of a project with Maven's own resolver, and so with the user's settings. */
final class Dependencies {
    private final Handle session;
    private final Handle resolver;
    /** The folder of classes that stands for each artifact that this build makes. */
    private final Map<String, String> reactor = new HashMap<>();

    Dependencies(Handle session, Handle resolver) {
        this.session = session;
        this.resolver = resolver;
        for (Handle project : session.list("getAllProjects")) {
            String name = name(project) + ":" + project.text("getVersion") + ":";
            reactor.put(name, project.call("getBuild").text("getOutputDirectory"));
            reactor.put(name + "tests", project.call("getBuild").text("getTestOutputDirectory"));
        }
    }

    /** The {@code group:artifact} of a project or an artifact. */
    static String name(Handle artifact) {
        return artifact.text("getGroupId") + ":" + artifact.text("getArtifactId");
    }

    /** The jars of all scopes, in the order of the class path. */
    List<Handle> resolve(Handle project) {
        Handle request = Handle.create("org.apache.maven.project.DefaultDependencyResolutionRequest",
                project.value, session.call("getRepositorySession").value);
        request.call("setResolutionFilter", outsideReactor());
        Handle result = resolver.call("resolve", request.value);
        List<Handle> jars = new ArrayList<>();
        addJarsBelow(result.call("getDependencyGraph"), jars);
        return jars;
    }

    /** Adds a test dependency to the project in memory. */
    static void declare(Handle project, String group, String artifact, String version) {
        Handle dependency = Handle.create("org.apache.maven.model.Dependency");
        dependency.call("setGroupId", group);
        dependency.call("setArtifactId", artifact);
        dependency.call("setVersion", version);
        dependency.call("setScope", "test");
        project.call("getModel").call("addDependency", dependency.value);
    }

    /** The entry of the class path for a resolved jar. */
    String path(Handle jar) {
        return reactor.getOrDefault(key(jar), jar.text("getFile"));
    }

    private static String key(Handle artifact) {
        return name(artifact) + ":" + artifact.text("getBaseVersion") + ":" + artifact.text("getClassifier");
    }

    private static void addJarsBelow(Handle node, List<Handle> jars) {
        for (Handle child : node.list("getChildren")) {
            Handle artifact = child.call("getArtifact");
            if (artifact.text("getExtension").equals("jar")) {
                jars.add(artifact);
            }
            addJarsBelow(child, jars);
        }
    }

    /** A filter that keeps Maven from looking for the jars of sibling modules, which may be old or not installed. */
    private Object outsideReactor() {
        Class<?> filter = Handle.type("org.eclipse.aether.graph.DependencyFilter");
        InvocationHandler handler = (proxy, method, arguments) -> method.getName().equals("accept")
                ? !reactor.containsKey(key(new Handle(arguments[0]).call("getArtifact")))
                : method.invoke(this, arguments);
        return Proxy.newProxyInstance(filter.getClassLoader(), new Class<?>[] {filter}, handler);
    }
}
