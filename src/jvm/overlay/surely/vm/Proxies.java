package overlay.surely.vm;

import static java.lang.invoke.MethodHandleInfo.REF_invokeSpecial;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.lang.reflect.UndeclaredThrowableException;
import java.util.Objects;

/** Dynamic proxies. The machine generates a class for each list of interfaces, whose methods call {@link #dispatch}. */
final class Proxies {
    private static native Class<?> generate(Class<?>[] interfaces);

    static Class<?> getProxyClass(ClassLoader loader, Class<?>[] given) {
        Class<?>[] interfaces = given.clone();
        for (int i = 0; i < interfaces.length; i++) {
            Class<?> type = interfaces[i];
            require(type.isInterface(), type.getName() + " is not an interface");
            require(!type.isSealed(), type.getName() + " is a sealed interface");
            for (int earlier = 0; earlier < i; earlier++) {
                require(interfaces[earlier] != type, "repeated interface: " + type.getName());
            }
        }
        for (Class<?> type : interfaces) {
            if (Loaders.isDefined(type)) {
                return Definitions.defineProxy(loader, interfaces);
            }
        }
        return generate(interfaces);
    }

    static Object newProxyInstance(ClassLoader loader, Class<?>[] interfaces, InvocationHandler handler) {
        Objects.requireNonNull(handler);
        Object proxy = Machine.allocate(getProxyClass(loader, interfaces));
        Machine.set(proxy, "h", handler);
        return proxy;
    }

    static boolean isProxyClass(Class<?> type) {
        return type.getSuperclass() == Proxy.class && type.isSynthetic();
    }

    /** Gives a result of exactly the method's type, if that is primitive. */
    static Object dispatch(Object proxy, Class<?> owner, int slot, Object[] arguments) throws Throwable {
        Method method = (Method) Members.executable(owner, slot);
        Object result;
        try {
            InvocationHandler handler = (InvocationHandler) Machine.get(proxy, "h");
            result = handler.invoke(proxy, method, arguments.length == 0 ? null : arguments);
        } catch (RuntimeException | Error unchecked) {
            throw unchecked;
        } catch (Throwable checked) {
            throw isDeclared(checked, proxy.getClass(), method) ? checked : new UndeclaredThrowableException(checked);
        }
        Object zero = Values.zero(method.getReturnType());
        return zero == null ? result : zero.getClass().cast(result);
    }

    /** Whether every interface that has the method lets it throw this. */
    private static boolean isDeclared(Throwable thrown, Class<?> proxy, Method method) {
        for (Class<?> type : proxy.getInterfaces()) {
            Object same = Members.resolve(type, method.getName(), Handles.typeOf(method).descriptorString());
            boolean allows = same == null;
            for (Class<?> declared : allows ? new Class<?>[0] : ((Method) same).getExceptionTypes()) {
                allows |= declared.isInstance(thrown);
            }
            if (!allows) {
                return false;
            }
        }
        return true;
    }

    static Object invokeDefault(Object proxy, Method method, Object[] arguments) {
        Class<?> owner = method.getDeclaringClass();
        require(isProxyClass(proxy.getClass()), "'proxy' is not a proxy instance");
        require(method.isDefault(), "\"" + method + "\" is not a default method");
        require(owner.isInstance(proxy), "Can't invoke method: " + method);
        Object[] passed = Arguments.prepend(proxy, Members.pass(method, arguments));
        return Members.run(REF_invokeSpecial, owner, Members.slot(method), Values.letter(method.getReturnType()), passed);
    }

    private static void require(boolean condition, String complaint) {
        if (!condition) {
            throw new IllegalArgumentException(complaint);
        }
    }
}
