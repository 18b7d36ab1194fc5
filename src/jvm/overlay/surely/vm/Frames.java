package overlay.surely.vm;

import java.lang.StackWalker.StackFrame;
import java.lang.invoke.MethodType;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** {@link StackWalker}, on the frames that an exception would record. */
final class Frames {
    static Object walk(StackWalker walker, Function<Stream<StackFrame>, ?> function) {
        return function.apply(frames(walker).stream());
    }

    static void forEach(StackWalker walker, Consumer<StackFrame> action) {
        frames(walker).forEach(action);
    }

    static Class<?> getCallerClass(StackWalker walker) {
        List<StackFrame> frames = frames(walker);
        if (frames.size() < 2) {
            throw new IllegalCallerException("no caller frame");
        }
        return frames.get(1).getDeclaringClass();
    }

    private static List<StackFrame> frames(StackWalker walker) {
        Throwable here = new Throwable();
        Object[] backtrace = (Object[]) Machine.get(here, "backtrace");
        int[] places = (int[]) backtrace[backtrace.length - 1];
        List<StackFrame> frames = new ArrayList<>();
        StackTraceElement[] elements = here.getStackTrace();
        for (int i = 0; i < elements.length; i++) {
            Class<?> type = (Class<?>) backtrace[i];
            if (type != Method.class && type != Constructor.class && !type.getName().startsWith("jdk.internal.reflect.")) {
                frames.add(new Frame(elements[i], type, places[2 * i]));
            }
        }
        return frames;
    }

    private record Frame(StackTraceElement toStackTraceElement, Class<?> getDeclaringClass, int slot) implements StackFrame {
        public String getClassName() {
            return toStackTraceElement.getClassName();
        }

        public String getMethodName() {
            return toStackTraceElement.getMethodName();
        }

        public MethodType getMethodType() {
            return Handles.typeOf(Members.executable(getDeclaringClass, slot));
        }

        public String getDescriptor() {
            return getMethodType().descriptorString();
        }

        public int getByteCodeIndex() {
            throw Machine.unsupported("asking for a frame's position in its bytecode");
        }

        public String getFileName() {
            return toStackTraceElement.getFileName();
        }

        public int getLineNumber() {
            return toStackTraceElement.getLineNumber();
        }

        public boolean isNativeMethod() {
            return toStackTraceElement.isNativeMethod();
        }

        public String toString() {
            return toStackTraceElement.toString();
        }
    }
}
