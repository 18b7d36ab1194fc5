import static java.lang.invoke.MethodHandles.*;
import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.*;
import java.util.function.*;

public class Combinators {
    static int subtract(int a, int b) {
        return a - b;
    }

    static boolean positive(int a) {
        return a > 0;
    }

    static int cleanUp(Throwable thrown, int result) {
        return result + 1000;
    }

    @SuppressWarnings("unchecked")
    public static void main(String[] args) throws Throwable {
        MethodType binary = methodType(int.class, int.class, int.class);
        MethodHandle subtract = lookup().findStatic(Combinators.class, "subtract", binary);
        MethodHandle divide = lookup().findStatic(Math.class, "floorDiv", binary);
        MethodHandle positive = lookup().findStatic(Combinators.class, "positive", methodType(boolean.class, int.class));
        MethodHandle cleanUp =
                lookup().findStatic(Combinators.class, "cleanUp", methodType(int.class, Throwable.class, int.class));
        MethodHandle negate = insertArguments(subtract, 0, 0);
        MethodHandle minusOne = dropArguments(constant(int.class, -1), 0, ArithmeticException.class);
        MethodHandle[] handles = {
            permuteArguments(subtract, binary, 1, 0),
            filterArguments(subtract, 1, negate),
            filterReturnValue(subtract, positive),
            collectArguments(negate, 0, subtract),
            foldArguments(dropArguments(subtract, 2, int.class), divide),
            guardWithTest(positive, subtract, divide),
            catchException(divide, ArithmeticException.class, minusOne),
            tryFinally(subtract, cleanUp),
            dropArguments(identity(int.class), 0, int.class),
            explicitCastArguments(subtract, methodType(byte.class, double.class, long.class)),
            subtract.asSpreader(int[].class, 2).asCollector(int[].class, 2),
            invoker(binary).bindTo(subtract),
            empty(binary),
            dropReturn(divide),
            countedLoop(dropArguments(constant(int.class, 4), 0, int.class, int.class), subtract, subtract),
        };
        for (MethodHandle handle : handles) {
            Show.show(handle.type(), handle.invoke(300, 7));
            Show.attempt(() -> handle.invoke(-1, 0));
        }
        MutableCallSite site = new MutableCallSite(subtract);
        MethodHandle dynamic = site.dynamicInvoker();
        site.setTarget(divide);
        Show.show(dynamic.invoke(9, 3), arrayElementGetter(char[].class).invoke(new char[] {'c'}, 0));
        Show.attempt(() -> throwException(int.class, Error.class).invoke(new Error("thrown")));
        Show.show(MethodHandleProxies.asInterfaceInstance(IntBinaryOperator.class, subtract).applyAsInt(5, 1));
        CallSite factory = LambdaMetafactory.metafactory(
                lookup(), "applyAsInt", methodType(IntBinaryOperator.class), binary, subtract, binary);
        Show.show(((IntBinaryOperator) factory.getTarget().invokeExact()).applyAsInt(1, 5));
    }
}
