import java.util.stream.Collectors;

public class StackWalking {
    static class Callee {
        static void look() {
            StackWalker walker = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);
            Show.show(walker.getCallerClass());
            walker.forEach(frame -> Show.show(frame.getDeclaringClass(), frame.getMethodName(), frame.getLineNumber()));
            String top = walker.walk(frames -> frames.limit(2).map(Object::toString).collect(Collectors.joining(" < ")));
            Show.show(top);
        }
    }

    public static void main(String[] args) {
        Runnable task = () -> Callee.look();
        task.run();
    }
}
