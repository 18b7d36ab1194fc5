package overlay.surely.vm;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.util.List;

/**
 * Handles that branch, loop and catch. The JDK has checked the parts, and has padded them to take all the arguments.
 */
final class Control {
    static MethodHandle makeGuardWithTest(MethodHandle test, MethodHandle target, MethodHandle fallback) {
        return Handle.of(target.type(), arguments ->
                Handle.apply((Boolean) Handle.apply(test, arguments) ? target : fallback, arguments));
    }

    static MethodHandle makeGuardWithCatch(MethodHandle target, Class<?> caught, MethodHandle handler) {
        return Handle.of(target.type(), arguments -> {
            try {
                return Handle.apply(target, arguments);
            } catch (Throwable thrown) {
                if (!caught.isInstance(thrown)) {
                    throw thrown;
                }
                return Handle.apply(handler, Arguments.prepend(thrown, arguments));
            }
        });
    }

    static MethodHandle makeTryFinally(MethodHandle target, MethodHandle cleanup) {
        return Handle.of(target.type(), arguments -> {
            Object[] result;
            try {
                result = Combinators.resultOf(target, arguments);
            } catch (Throwable thrown) {
                result = Combinators.resultOf(Primitives.zero(target.type().returnType()), new Object[0]);
                Object accepted = cleanup.type().parameterType(0).cast(thrown);
                Handle.apply(cleanup, Arguments.prepend(accepted, Arguments.splice(arguments, 0, 0, result)));
                throw thrown;
            }
            return Handle.apply(cleanup, Arguments.prepend(null, Arguments.splice(arguments, 0, 0, result)));
        });
    }

    static MethodHandle throwException(MethodType type) {
        return Handle.of(type, arguments -> {
            throw (Throwable) arguments[0];
        });
    }

    static MethodHandle makeTableSwitch(MethodType type, MethodHandle fallback, MethodHandle[] cases) {
        return Handle.of(type, arguments -> {
            int key = (Integer) arguments[0];
            return Handle.apply(key >= 0 && key < cases.length ? cases[key] : fallback, arguments);
        });
    }

    /** Each clause has a variable unless its initialiser is void. The variables come before the arguments. */
    static MethodHandle makeLoop(
            Class<?> result,
            List<Class<?>> parameters,
            List<MethodHandle> initialisers,
            List<MethodHandle> steps,
            List<MethodHandle> tests,
            List<MethodHandle> finishers) {
        return Handle.of(MethodType.methodType(result, parameters), arguments -> {
            Object[] all = arguments;
            for (MethodHandle initialiser : initialisers) {
                all = Arguments.splice(all, all.length - arguments.length, 0, Combinators.resultOf(initialiser, arguments));
            }
            while (true) {
                for (int clause = 0, variable = 0; clause < steps.size(); clause++) {
                    Object[] next = Combinators.resultOf(steps.get(clause), all);
                    all = Arguments.splice(all, variable, next.length, next);
                    variable += next.length;
                    if (!(Boolean) Handle.apply(tests.get(clause), all)) {
                        return Handle.apply(finishers.get(clause), all);
                    }
                }
            }
        });
    }
}
