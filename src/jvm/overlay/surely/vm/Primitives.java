package overlay.surely.vm;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.CallSite;
import java.lang.invoke.ConstantCallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;

/** Handles that stand for no member: constants, array accesses, invokers and call sites; and objects made of handles. */
final class Primitives {
    static MethodHandle constant(Class<?> type, Object value) {
        Combinators.require(type != void.class, "void type");
        Object converted = Values.convert(value, type);
        return Handle.of(methodType(type), arguments -> converted);
    }

    static MethodHandle identity(Class<?> type) {
        return Handle.of(methodType(type, type), arguments -> arguments[0]);
    }

    static MethodHandle zero(Class<?> type) {
        return empty(methodType(type));
    }

    static MethodHandle empty(MethodType type) {
        return Handle.of(type, arguments -> Values.zero(type.returnType()));
    }

    static Class<?> componentOf(Class<?> arrayType) {
        Combinators.require(arrayType.isArray(), "not an array: " + arrayType);
        return arrayType.getComponentType();
    }

    static MethodHandle arrayConstructor(Class<?> type) {
        Class<?> component = componentOf(type);
        return Handle.of(methodType(type, int.class), arguments -> Array.newInstance(component, (Integer) arguments[0]));
    }

    static MethodHandle arrayLength(Class<?> type) {
        componentOf(type);
        return Handle.of(methodType(int.class, type), arguments -> Array.getLength(arguments[0]));
    }

    static MethodHandle arrayElementGetter(Class<?> type) {
        MethodType getter = methodType(componentOf(type), type, int.class);
        return Handle.of(getter, arguments -> Elements.get(arguments[0], (Integer) arguments[1]));
    }

    static MethodHandle arrayElementSetter(Class<?> type) {
        return Handle.of(methodType(void.class, type, int.class, componentOf(type)), arguments -> {
            Elements.store(arguments[0], (Integer) arguments[1], arguments[2]);
            return null;
        });
    }

    static MethodHandle invoker(MethodType type) {
        return invoker(type, false);
    }

    static MethodHandle exactInvoker(MethodType type) {
        return invoker(type, true);
    }

    static MethodHandle invoker(MethodType type, boolean exact) {
        return Handle.of(type.insertParameterTypes(0, MethodHandle.class), arguments ->
                Handles.invoke((MethodHandle) arguments[0], type, Arguments.slice(arguments, 1, arguments.length - 1), exact));
    }

    static MethodHandle spreadInvoker(MethodType type, int leading) {
        return invoker(type).asSpreader(Object[].class, type.parameterCount() - leading);
    }

    static MethodHandle makeDynamicInvoker(CallSite site) {
        return Handle.of(site.type(), arguments -> Handle.apply(site.getTarget(), arguments));
    }

    static MethodHandle makeUninitializedCallSite(CallSite site, MethodType type) {
        return Handle.of(type, arguments -> {
            throw new IllegalStateException("uninitialized call site");
        });
    }

    static CallSite metafactory(
            Lookup lookup, String name, MethodType factory, MethodType erased, MethodHandle target, MethodType actual) {
        MethodHandle adapted = target.asType(actual.insertParameterTypes(0, factory.parameterList()));
        return new ConstantCallSite(Handle.of(factory, captured ->
                asInterfaceInstance(factory.returnType(), Combinators.insertArguments(adapted, 0, captured))));
    }

    static Object asInterfaceInstance(Class<?> type, MethodHandle target) {
        return Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, new Wrapper(target));
    }

    static boolean isWrapperInstance(Object object) {
        return object instanceof Proxy && Machine.get(object, "h") instanceof Wrapper;
    }

    static MethodHandle wrapperInstanceTarget(Object object) {
        Combinators.require(isWrapperInstance(object), "not a wrapper instance");
        return ((Wrapper) Machine.get(object, "h")).target;
    }

    static Class<?> wrapperInstanceType(Object object) {
        wrapperInstanceTarget(object);
        return object.getClass().getInterfaces()[0];
    }

    private record Wrapper(MethodHandle target) implements InvocationHandler {
        public Object invoke(Object proxy, Method method, Object[] given) throws Throwable {
            Object[] arguments = given == null ? new Object[0] : given;
            if (method.isDefault()) {
                return Proxies.invokeDefault(proxy, method, arguments);
            }
            if (method.getDeclaringClass() != Object.class) {
                return Handles.invoke(target, Handles.typeOf(method), arguments, false);
            }
            return switch (method.getName()) {
                case "equals" -> proxy == arguments[0];
                case "hashCode" -> System.identityHashCode(proxy);
                default -> proxy.getClass().getName() + "@" + Integer.toHexString(System.identityHashCode(proxy));
            };
        }
    }
}
